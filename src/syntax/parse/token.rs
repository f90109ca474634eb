//! Recognising keywords and operators where the grammar allows one.

use super::{Parser, Result};
use std::prelude::v1::*;

macro_rules! keywords {
    ($($variant:ident $text:literal)*) => {
        #[derive(Clone, Copy, PartialEq, Eq)]
        pub(super) enum Keyword {
            $($variant),*
        }

        impl Keyword {
            fn of(word: &[u8]) -> Option<Keyword> {
                match word {
                    $($text => Some(Keyword::$variant),)*
                    _ => None,
                }
            }
        }

        pub fn keywords() -> &'static [&'static [u8]] {
            &[$($text),*]
        }
    };
}

keywords! {
    If b"if" Then b"then" Else b"else" Elif b"elif" Fi b"fi" Case b"case" Esac b"esac" For b"for" Select b"select"
    While b"while" Until b"until" Do b"do" Done b"done" In b"in" Function b"function" Time b"time" OpenBrace b"{"
    CloseBrace b"}" Not b"!" OpenTest b"[[" CloseTest b"]]" Coproc b"coproc"
}

pub fn is_keyword(word: &[u8]) -> bool {
    Keyword::of(word).is_some()
}

/// Whether the character ends a word unless it is quoted.
#[inline(always)]
pub(super) fn is_delimiter(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\n' | b';' | b'&' | b'|' | b'(' | b')' | b'<' | b'>')
}

impl Parser<'_> {
    /// The length of the next word if nothing in it is quoted or expanded, or else 0.
    pub(super) fn plain_word_len(&mut self) -> usize {
        let len = self.count_from(0, |byte| !is_delimiter(byte) && !matches!(byte, b'\\' | b'\'' | b'"' | b'`' | b'$'));
        match self.peek_at(len) {
            Some(b'(') if len > 0 && self.opens_pattern_group(len - 1) => 0,
            Some(byte) if !is_delimiter(byte) => 0,
            _ => len,
        }
    }

    /// Whether `?(`, `*(`, `+(`, `@(` or `!(` is an extended pattern, `ahead` places on.
    pub(super) fn opens_pattern_group(&mut self, ahead: usize) -> bool {
        self.dialect.extglob
            && matches!(self.peek_at(ahead), Some(b'?' | b'*' | b'+' | b'@' | b'!'))
            && self.peek_at(ahead + 1) == Some(b'(')
    }

    /// Skips blanks, and tells which keyword comes next.
    pub(super) fn keyword(&mut self) -> Option<Keyword> {
        self.skip_blanks();
        if self.last_keyword.0 != self.at {
            let keyword = match self.unread() {
                [b'}', ..] if self.in_inline => Some(Keyword::CloseBrace),
                [b'a'..=b'z', b'a'..=b'z' | b'\\', ..] | [b'{' | b'}' | b'!' | b'[' | b']', ..] => {
                    let len = self.plain_word_len();
                    Keyword::of(self.ahead(len))
                }
                _ => None,
            };
            self.last_keyword = (self.at, keyword);
        }
        self.last_keyword.1
    }

    pub(super) fn skip_keyword(&mut self) {
        self.at += self.plain_word_len();
    }

    pub(super) fn eat_keyword(&mut self, keyword: Keyword) -> bool {
        let found = self.keyword() == Some(keyword);
        if found {
            self.skip_keyword();
        }
        found
    }

    pub(super) fn expect_keyword(&mut self, keyword: Keyword) -> Result<()> {
        if self.eat_keyword(keyword) { Ok(()) } else { self.unexpected() }
    }

    /// Skips blanks, and consumes `word` if it comes next, unquoted.
    pub(super) fn eat_word(&mut self, word: &[u8]) -> bool {
        self.skip_blanks();
        self.plain_word_len() == word.len() && self.eat_all(word)
    }

    pub(super) fn expect(&mut self, operator: u8) -> Result<()> {
        self.skip_blanks();
        if self.eat(operator) { Ok(()) } else { self.unexpected() }
    }

    /// Skips blanks, and tells whether a word comes next.
    pub(super) fn at_word(&mut self) -> bool {
        self.skip_blanks();
        match self.peek() {
            Some(b'<' | b'>') => self.peek_at(1) == Some(b'('),
            next => next.is_some_and(|byte| !is_delimiter(byte)),
        }
    }

    /// Consumes a newline if it comes next, and the here-documents that wait for it.
    pub(super) fn eat_newline(&mut self) -> bool {
        self.skip_blanks();
        let found = self.eat(b'\n');
        if found && !self.documents.is_empty() {
            self.read_documents();
        }
        found
    }

    pub(super) fn skip_newlines(&mut self) {
        while self.eat_newline() {}
    }

    /// Consumes a `;` that is not the start of `;;` or `;&`.
    pub(super) fn eat_semicolon(&mut self) -> bool {
        self.skip_blanks();
        self.peek() == Some(b';') && !matches!(self.peek_at(1), Some(b';' | b'&')) && self.eat(b';')
    }

    pub(super) fn end_of_line(&mut self) -> Result<()> {
        if !self.eat_newline() {
            if self.peek().is_some() {
                return self.unexpected();
            }
            self.read_documents();
        }
        Ok(())
    }

    /// The next token, for a message. `None` at the end of the input.
    pub(super) fn describe_token(&mut self) -> Option<Vec<u8>> {
        if self.at_word() {
            let start = self.checkpoint();
            let word = self.word().map(|word| self.tree[word.source].to_vec());
            self.rewind(start);
            return word.ok();
        }
        let operators = b";;& <<< <<- &>> ;; ;& && || |& << >> <& >& <> >| &>";
        match self.peek()? {
            b'\n' => Some(b"newline".to_vec()),
            byte => {
                Some(text::bytes::words(operators).find(|operator| self.sees(operator)).unwrap_or(&[byte]).to_vec())
            }
        }
    }
}
