//! The text that is being edited. Places in it are byte offsets.

use crate::prelude::*;

#[derive(Clone, Default)]
pub struct Line {
    pub text: Vec<u8>,
    /// Where the cursor is.
    pub point: usize,
    pub mark: usize,
    pub(crate) charset: Charset,
}

/// Every byte of a character beyond ASCII counts, so that words never end inside one.
pub(crate) fn is_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte >= 0x80
}

pub(crate) fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\n')
}

impl Line {
    pub(crate) fn len(&self) -> usize {
        self.text.len()
    }

    pub(crate) fn byte(&self, at: usize) -> Option<u8> {
        self.text.get(at).copied()
    }

    /// The text between two places, which may be out of order or beyond the end.
    pub(crate) fn between(&self, one: usize, other: usize) -> Range<usize> {
        one.min(other).min(self.len())..one.max(other).min(self.len())
    }

    pub(crate) fn part(&self, one: usize, other: usize) -> &[u8] {
        &self.text[self.between(one, other)]
    }

    fn combines(&self, at: usize) -> bool {
        self.byte(at).is_some_and(|byte| byte >= 0xCC)
            && text::width::of_char(self.charset.decode(&self.text[at..]).0) == 0
    }

    /// The place after the character at `at`, and after those that combine with it.
    pub(crate) fn after(&self, mut at: usize) -> usize {
        while at < self.len() {
            at += self.charset.first_len(&self.text[at..]);
            if !self.combines(at) {
                break;
            }
        }
        at
    }

    pub(crate) fn before(&self, mut at: usize) -> usize {
        while at > 0 {
            at -= self.charset.last_len(self.part(0, at));
            if !self.combines(at) {
                break;
            }
        }
        at
    }

    /// The first place from `at` on whose byte fails `test`.
    pub(crate) fn skip(&self, mut at: usize, test: &dyn Fn(u8) -> bool) -> usize {
        while self.byte(at).is_some_and(test) {
            at += 1;
        }
        at
    }

    pub(crate) fn skip_back(&self, mut at: usize, test: &dyn Fn(u8) -> bool) -> usize {
        while self.byte(at.wrapping_sub(1)).is_some_and(test) {
            at -= 1;
        }
        at
    }

    /// Replaces the text between two places, and leaves the cursor after the new text.
    pub(crate) fn replace(&mut self, one: usize, other: usize, new: &[u8]) {
        let range = self.between(one, other);
        let tail = self.text.split_off(range.end);
        self.text.truncate(range.start);
        self.text.extend_from_slice(new);
        self.point = self.len();
        self.text.extend_from_slice(&tail);
    }

    pub(crate) fn insert(&mut self, new: &[u8]) {
        self.replace(self.point, self.point, new);
    }

    pub(crate) fn set(&mut self, new: &[u8]) {
        self.replace(0, self.len(), new);
    }

    /// Where the partner of the bracket at `at` is.
    pub(crate) fn partner(&self, mut at: usize) -> Option<usize> {
        let own = self.byte(at)?;
        let [open, close] = *[b"()", b"[]", b"{}"].into_iter().find(|pair| pair.contains(&own))?;
        let mut depth = 0;
        loop {
            match self.byte(at)? {
                byte if byte == own => depth += 1,
                byte if byte == open || byte == close => depth -= 1,
                _ => {}
            }
            if depth == 0 {
                return Some(at);
            }
            at = if own == open { at + 1 } else { at.checked_sub(1)? };
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bracket_finds_its_partner_past_nested_ones() {
        let line = Line { text: b"(a(b)[)".to_vec(), ..Line::default() };
        assert_eq!([0, 4, 6, 5, 1].map(|at| line.partner(at)), [Some(6), Some(2), Some(0), None, None]);
    }
}
