//! `set -x`

use crate::prelude::*;
use text::quote::{Quoted, Single, Style, has_special};

/// A word as a trace shows it. Unlike elsewhere, plain quotes win over `$'...'`.
fn quote(word: &[u8], charset: Charset, out: &mut Vec<u8>) {
    if word.is_empty() || has_special(word) {
        Single(word).show(out)
    } else {
        Quoted(word, Style::SingleIfNeeded, charset).show(out)
    }
}

impl Shell {
    /// Writes a line after the expanded `PS4`.
    #[cold]
    pub fn trace(&mut self, line: &[u8]) {
        let prompt = self.text_of(known::PS4).unwrap_or_default();
        self.options.put(Opt::Xtrace, false);
        let prompt = self.expand_prompt(&prompt, false);
        self.options.put(Opt::Xtrace, true);
        let repeated = prompt[..self.charset.first_len(&prompt)].repeat(self.context.trace_depth as usize);
        let _ = self.descriptors.trace().write_all(&text!("{}{}{}\n", repeated, prompt, line));
    }

    pub(super) fn trace_words(&mut self, words: &Fields, site: super::Site) {
        if !self.is(Opt::Xtrace) {
            return;
        }
        let mut line = Vec::new();
        for (index, word) in words.iter().enumerate() {
            // An array literal has been traced by itself.
            let is_array = site.array(words.len() - 1 - index).is_some();
            quote(if is_array { &word[..syntax::name_len(word)] } else { word }, self.charset, &mut line);
            line.push(b' ');
        }
        line.pop();
        self.trace(&line);
    }

    pub fn trace_assignment(&mut self, name: &[u8], appends: bool, value: &[u8]) {
        if !self.is(Opt::Xtrace) {
            return;
        }
        let mut line = text!("{}{}=", name, if appends { "+" } else { "" });
        if !value.is_empty() {
            quote(value, self.charset, &mut line);
        }
        self.trace(&line);
    }

    /// Follows a change of `BASH_XTRACEFD`. Unsetting it closes the descriptor.
    pub fn read_trace_descriptor(&mut self) {
        let value = self.text_of(known::BASH_XTRACEFD).unwrap_or_default();
        match text::number::parse_unsigned(&value).map(Fd).filter(|fd| fd.is_open()) {
            Some(fd) => self.descriptors.set_trace(fd),
            None if value.is_empty() => self.descriptors.close_trace(),
            None => report!(self, "BASH_XTRACEFD: {}: invalid value for trace file descriptor", value),
        }
    }
}
