//! The words of a command, and the values among them.

use super::super::tables::Names;
use crate::prelude::*;
use core::net::IpAddr;
use sys::net::Family;
use text::net::address::{self, Hardware, Prefix};

pub struct Words<'a>(pub &'a [&'a [u8]]);

impl<'a> Words<'a> {
    pub fn next(&mut self) -> Option<&'a [u8]> {
        self.0.split_off_first().copied()
    }

    pub fn value(&mut self) -> Result<&'a [u8]> {
        self.next().ok_or_else(|| fail!("Command line is not complete. Try option \"help\""))
    }

    /// The value that `word` announces if it is `keyword`, and else `word` itself.
    pub fn value_after(&mut self, keyword: &str, word: &'a [u8]) -> Result<&'a [u8]> {
        if word == keyword.as_bytes() { self.value() } else { Ok(word) }
    }

    pub fn number(&mut self) -> Result<u32> {
        self.named(Names(""))
    }

    /// A number, or one of its names.
    pub fn named(&mut self, names: Names) -> Result<u32> {
        let word = self.value()?;
        let number = text::printf::read_unsigned(word);
        let is_plain = number.rest.is_empty() && word.first().is_some_and(u8::is_ascii_digit);
        names.find(word).or(number.value.try_into().ok().filter(|_| is_plain)).ok_or_else(|| wrong(word))
    }

    pub fn byte(&mut self, names: Names) -> Result<u8> {
        let number = self.named(names)?;
        number.try_into().map_err(|_| wrong(&text!("{}", number)))
    }

    pub fn switch(&mut self) -> Result<bool> {
        let word = self.value()?;
        Ok(Names("off=0 on=1").find(word).ok_or_else(|| wrong(word))? != 0)
    }

    pub fn hardware(&mut self) -> Result<Vec<u8>> {
        let word = self.value()?;
        Hardware::parse(word).ok_or_else(|| fail!("\"{}\" is invalid lladdr.", word))
    }

    /// It must be of `family`, which it also settles.
    pub fn address(&mut self, family: &mut Family) -> Result<IpAddr> {
        host(self.value()?, family)
    }
}

pub fn host(word: &[u8], family: &mut Family) -> Result<IpAddr> {
    let found = prefix(word, family).ok().filter(|prefix| prefix.len == address::bits(prefix.address));
    Ok(found.ok_or_else(|| fail!("Error: any valid address is expected rather than \"{}\".", word))?.address)
}

pub fn prefix(word: &[u8], family: &mut Family) -> Result<Prefix> {
    let prefix = Prefix::parse(word).filter(|prefix| family.includes(Family::of(prefix.address)));
    let prefix = prefix.ok_or_else(|| fail!("Error: any valid prefix is expected rather than \"{}\".", word))?;
    *family = Family::of(prefix.address);
    Ok(prefix)
}

/// Takes the one operand that needs no keyword.
pub fn set_once<'a>(slot: &mut Option<&'a [u8]>, word: &'a [u8]) -> Result {
    slot.replace(word).map_or(Ok(()), |_| Err(garbage(word)))
}

pub fn garbage(word: &[u8]) -> Error {
    fail!("Error: \"{}\" is unknown here, or is given twice.", word)
}

pub fn wrong(word: &[u8]) -> Error {
    fail!("Error: argument \"{}\" is wrong.", word)
}

pub fn missing(what: &str) -> Error {
    fail!("Not enough information: \"{}\" argument is required.", what)
}
