//! `$"..."`: looking a string up in gettext's compiled catalogues.

use crate::prelude::*;
use text::bytes::{span, split};

const MAGIC: u32 = 0x9504_12DE;

/// The translation of `text` in the content of a `.mo` file.
fn look_up<'a>(catalogue: &'a [u8], text: &[u8]) -> Option<&'a [u8]> {
    let decode = if catalogue.starts_with(&MAGIC.to_le_bytes()) { u32::from_le_bytes } else { u32::from_be_bytes };
    let number = |at: usize| Some(decode(*catalogue.get(at..)?.first_chunk()?) as usize);
    // A table has a length and an offset for each string. Plural forms follow a NUL.
    let string = |table: usize, index: usize| {
        let entry = table.checked_add(index.checked_mul(8)?)?;
        let (len, start) = (number(entry)?, number(entry + 4)?);
        Some(span(catalogue.get(start..)?.get(..len)?, |byte| byte != 0).0)
    };
    let (count, originals, translations) =
        (number(8).filter(|_| number(0) == Some(MAGIC as usize))?, number(12)?, number(16)?);
    let index = (0..count).map_while(|index| string(originals, index)).position(|original| original == text)?;
    string(translations, index)
}

impl Shell {
    pub fn translate(&mut self, text: &[u8]) -> Option<Vec<u8>> {
        let mut setting = |name| self.setting(name).filter(|value| !value.is_empty());
        let domain = setting("TEXTDOMAIN").filter(|_| !text.is_empty())?;
        let locale = ["LC_ALL", "LC_MESSAGES", "LANG"].into_iter().find_map(&mut setting)?;
        let root = setting("TEXTDOMAINDIR").unwrap_or(b"/usr/share/locale".to_vec());
        if matches!(&locale[..], b"C" | b"POSIX") {
            return None;
        }
        let languages = setting("LANGUAGE").unwrap_or(locale);
        for language in split(&languages, b':') {
            // `de_AT.UTF-8`, then `de_AT`, then `de`.
            for ends in [&b""[..], b".@", b"_.@"] {
                let path =
                    text!("{}/{}/LC_MESSAGES/{}.mo", root, span(language, |byte| !ends.contains(&byte)).0, domain);
                if let Some(translation) =
                    sys::fs::read(&path).ok().and_then(|catalogue| Some(look_up(&catalogue, text)?.to_vec()))
                {
                    return Some(translation);
                }
            }
        }
        None
    }
}
