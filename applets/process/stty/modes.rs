//! The names of a terminal's settings.

use std::prelude::v1::*;
use sys::line::Settings;
use text::bytes::{span, split_once, words};
use text::number::parse_unsigned;

/// Indices of [`Settings::flags`].
const INPUT: usize = 0;
const OUTPUT: usize = 1;
pub const CONTROL: usize = 2;
pub const LOCAL: usize = 3;
pub const CANONICAL: u32 = 2;

/// For each word of flags, in the order shown: `NAME:BIT`, then `+` if `sane` sets it or `-` if that clears it.
/// A name that ends in digits is a field with those values.
const FLAGS: [(usize, &str); 4] = [
    (CONTROL, "parenb:8 parodd:9 cmspar:30 cs5678:4 hupcl:10 cstopb:6 cread:7+ clocal:11 crtscts:31"),
    (
        INPUT,
        "ignbrk:0- brkint:1+ ignpar:2 parmrk:3 inpck:4 istrip:5 inlcr:6- igncr:7- icrnl:8+ ixon:10 ixoff:12- iuclc:9- \
        ixany:11- imaxbel:13+ iutf8:14-",
    ),
    (
        OUTPUT,
        "opost:0+ olcuc:1- ocrnl:3- onlcr:2+ onocr:4- onlret:5- ofill:6- ofdel:7- nl01:8- cr0123:9- tab0123:11- \
        bs01:13- vt01:14- ff01:15-",
    ),
    (
        LOCAL,
        "isig:0+ icanon:1+ iexten:15+ echo:3+ echoe:4+ echok:5+ echonl:6- noflsh:7- xcase:2- tostop:8- echoprt:10- \
        echoctl:9+ echoke:11+ flusho:12- extproc:16-",
    ),
];

/// `NAME:INDEX=SANE`, in the order shown. The last two are numbers.
const CHARACTERS: &str = "intr:0=3 quit:1=28 erase:2=127 kill:3=21 eof:4=4 eol:11=0 eol2:16=0 swtch:7=0 start:8=17 \
    stop:9=19 susp:10=26 rprnt:12=18 werase:14=23 lnext:15=22 discard:13=15 min:6=1 time:5=0";

/// A line for each set of names for other settings.
const COMBINATIONS: &str = "\
    raw,-cooked -ignbrk -brkint -ignpar -parmrk -inpck -istrip -inlcr -igncr -icrnl -ixon -ixoff -iuclc -ixany \
    -imaxbel -iutf8 -opost -isig -icanon -xcase min 1 time 0\n\
    cooked,-raw brkint ignpar istrip icrnl ixon opost isig icanon\n\
    cbreak -icanon\n-cbreak icanon\n\
    evenp,parity parenb -parodd cs7\noddp parenb parodd cs7\n-evenp,-parity,-oddp -parenb cs8\n\
    pass8 -parenb -istrip cs8\n-pass8 parenb istrip cs7\n\
    litout pass8 -opost\n-litout -pass8 opost\n\
    nl -icrnl -onlcr\n-nl icrnl -inlcr -igncr onlcr -ocrnl -onlret\n\
    lcase,LCASE xcase iuclc olcuc\n-lcase,-LCASE -xcase -iuclc -olcuc\n\
    tabs tab0\n-tabs tab3\ndecctlq -ixany\n-decctlq ixany\n\
    ek erase ^? kill ^U\ncrt echoe echoctl echoke\ndec crt -ixany intr ^C ek";

/// Pairs of an old name and the usual one.
const ALIASES: &str = "hup=hupcl tandem=ixoff crterase=echoe prterase=echoprt ctlecho=echoctl crtkill=echoke";

/// By their code, which skips from 15 to 0o10001.
const SPEEDS: &str = "0 50 75 110 134 150 200 300 600 1200 1800 2400 4800 9600 19200 38400 57600 115200 230400 460800 \
    500000 576000 921600 1000000 1152000 1500000 2000000 2500000 3000000 3500000 4000000";
const SPEED_BITS: u32 = 0o10017;

pub struct Flag {
    pub word: usize,
    name: &'static [u8],
    /// Empty for a flag that is on or off.
    digits: &'static [u8],
    shift: u32,
    pub sane: Option<u32>,
}

pub fn flags() -> Vec<Flag> {
    let mut flags = Vec::new();
    for (word, entries) in FLAGS {
        for (name, rest) in words(entries.as_bytes()).filter_map(|entry| split_once(entry, b':')) {
            let (stem, digits) = span(name, |byte| !byte.is_ascii_digit());
            let (name, digits) = if digits.len() > 1 { (stem, digits) } else { (name, &[][..]) };
            let (shift, sane) = span(rest, |byte| byte.is_ascii_digit());
            let sane = sane.first().map(|&sign| u32::from(sign == b'+'));
            flags.push(Flag { word, name, digits, shift: parse_unsigned(shift).unwrap_or(0), sane });
        }
    }
    flags
}

impl Flag {
    pub fn highest(&self) -> u32 {
        self.digits.len().max(2) as u32 - 1
    }

    pub fn get(&self, settings: &Settings) -> u32 {
        settings.flags[self.word] >> self.shift & self.highest()
    }

    pub fn set(&self, value: u32, settings: &mut Settings) {
        settings.flags[self.word] = settings.flags[self.word] & !(self.highest() << self.shift) | value << self.shift;
    }

    /// Such as `-echo` or `cs8`.
    pub fn spell(&self, value: u32) -> Vec<u8> {
        match self.digits.get(value as usize) {
            Some(digit) => text::text!("{}{}", self.name, digit),
            None => text::text!("{}{}", if value == 0 { "-" } else { "" }, self.name),
        }
    }
}

pub struct Character {
    pub name: &'static [u8],
    pub index: usize,
    pub sane: u8,
}

impl Character {
    pub fn is_number(&self) -> bool {
        matches!(self.name, b"min" | b"time")
    }
}

pub fn characters() -> Vec<Character> {
    let parse = |entry| {
        let (name, rest) = split_once(entry, b':')?;
        let (index, sane) = split_once(rest, b'=')?;
        Some(Character { name, index: parse_unsigned(index)?, sane: parse_unsigned(sane)? })
    };
    words(CHARACTERS.as_bytes()).filter_map(parse).collect()
}

/// The settings that `name` is short for.
pub fn expansion(name: &[u8]) -> Option<Vec<&'static [u8]>> {
    for (names, settings) in
        text::bytes::split(COMBINATIONS.as_bytes(), b'\n').filter_map(|line| split_once(line, b' '))
    {
        if text::bytes::split(names, b',').any(|each| each == name) {
            return Some(words(settings).collect());
        }
    }
    let (dash, name) = span(name, |byte| byte == b'-');
    let usual = words(ALIASES.as_bytes()).find_map(|alias| alias.strip_prefix(name)?.strip_prefix(b"="))?;
    Some(vec![text::text!("{}{}", dash, usual).leak()])
}

pub fn speed(settings: &Settings) -> &'static [u8] {
    let code = settings.flags[CONTROL] & SPEED_BITS;
    words(SPEEDS.as_bytes()).nth(if code > 15 { 15 + (code & 15) } else { code } as usize).unwrap_or_default()
}

pub fn set_speed(baud: &[u8], settings: &mut Settings) -> Option<()> {
    let index = words(SPEEDS.as_bytes()).position(|speed| speed == baud)? as u32;
    let code = if index > 15 { 0o10000 + index - 15 } else { index };
    settings.flags[CONTROL] = settings.flags[CONTROL] & !SPEED_BITS | code;
    Some(())
}
