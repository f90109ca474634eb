//! Taking the terminal for editing, giving it back, and finding its size.

use crate::Keymap;
use crate::prelude::*;
use crate::screen::ENDLESS;
use std::time::Duration;
use sys::terminal::{InputModes, LocalModes, SpecialCodeIndex as Code};
use text::number::parse_unsigned;

const ANSWER_TIME: Duration = Duration::from_millis(500);

impl Editor<'_> {
    /// The key that the terminal has for a purpose.
    pub fn special_key(&self, code: Code) -> Option<u8> {
        Some(self.modes.as_ref()?.special_codes[code]).filter(|&key| key != 0)
    }

    /// With `passes_signal_keys`, Ctrl-C and the like arrive as they are.
    pub fn set_raw_modes(&self, passes_signal_keys: bool) {
        let Some(mut modes) = self.modes.clone() else { return };
        modes.local_modes.remove(LocalModes::ICANON | LocalModes::ECHO);
        // A terminal that controls no process would swallow those keys.
        if passes_signal_keys || self.request.input.foreground_group().is_err() {
            modes.local_modes.remove(LocalModes::ISIG);
        }
        modes.input_modes.remove(InputModes::ICRNL | InputModes::INLCR | InputModes::ISTRIP);
        modes.special_codes[Code::VMIN] = 1;
        modes.special_codes[Code::VTIME] = 0;
        let _ = self.request.input.set_modes(&modes);
    }

    fn switch_features(&mut self, is_on: bool) {
        if !self.screen.is_dumb && self.is(Flag::BracketedPaste) {
            put!(&mut self.screen.out, "\x1b[?2004{}", if is_on { "h" } else { "l" });
        }
        if !self.screen.is_dumb && self.is(Flag::Keypad) {
            put!(&mut self.screen.out, "\x1b[?1{}", if is_on { "h\x1b=" } else { "l\x1b>" });
        }
    }

    pub fn take_terminal(&mut self) {
        self.modes = self.request.input.modes().ok();
        let kind = self.host.variable("TERM").unwrap_or_default();
        self.screen.is_dumb = self.modes.is_none() || matches!(&kind[..], b"" | b"dumb" | b"unknown");
        self.screen.is_one_row = self.screen.is_dumb || self.is(Flag::HorizontalScroll);
        self.set_raw_modes(false);
        self.switch_features(true);
        if self.is(Flag::BindTtyChars) {
            self.bind_special_key(Code::VERASE, Command::BackwardDeleteChar);
            self.bind_special_key(Code::VKILL, Command::LineDiscard);
            self.bind_special_key(Code::VLNEXT, Command::QuotedInsert);
            self.bind_special_key(Code::VWERASE, Command::WordRubout);
        }
    }

    /// A key that does something other than insert itself keeps its meaning.
    fn bind_special_key(&mut self, code: Code, command: Command) {
        let Some(key) = self.special_key(code) else { return };
        let bindings = &mut self.host.settings_mut().bindings;
        for keymap in [Keymap::Emacs, Keymap::ViInsert] {
            if let (None | Some(Action::Command(Command::SelfInsert)), false) = bindings.find(keymap, &[key]) {
                bindings.bind(keymap, &[key], Some(Action::Command(command)));
            }
        }
    }

    pub fn release_terminal(&mut self) {
        self.switch_features(false);
        // Whoever types on seeing the end of the line must find the usual modes.
        if let Some(modes) = &self.modes {
            let _ = self.request.input.set_modes(modes);
        }
        self.screen.flush();
    }

    pub fn echoes(&self) -> bool {
        !self.request.is_silent && self.modes.as_ref().is_none_or(|modes| modes.local_modes.contains(LocalModes::ECHO))
    }

    pub fn measure(&mut self) {
        let input = self.request.input;
        let known = input.window_size().ok().filter(|&(_, columns)| columns > 0).or_else(|| self.ask_size());
        let mut variable = |name, default| {
            self.host.variable(name).and_then(|text| parse_unsigned(&text)).filter(|&size| size > 0).unwrap_or(default)
        };
        let (rows, columns) = known.unwrap_or_else(|| (variable("LINES", 24), variable("COLUMNS", 80)));
        self.screen.rows = rows.into();
        self.screen.columns = if self.modes.is_some() { columns.max(2).into() } else { ENDLESS };
        if known.is_some() {
            self.host.resized(rows.into(), columns.into());
        }
    }

    /// On a serial line the kernel has no size. Sends the cursor to the far corner and asks where that is, once.
    fn ask_size(&mut self) -> Option<(u16, u16)> {
        let input = self.request.input;
        if self.screen.is_dumb
            || self.has_input(Duration::ZERO)
            || std::mem::replace(&mut self.memory.has_asked_size, true)
        {
            return None;
        }
        put!(&mut self.screen.out, "\x1b7\x1b[999;999H\x1b[6n\x1b8");
        self.screen.flush();
        let mut answer = Vec::new();
        while matches!(answer[..], [] | [ESCAPE] | [ESCAPE, b'['] | [ESCAPE, b'[', .., b'0'..=b';'])
            && self.has_input(ANSWER_TIME)
            && input.append(&mut answer, 1) == Ok(1)
        {}
        let size = self.take_size(&answer);
        if size.is_none() {
            self.unread(&answer);
        }
        size
    }

    /// Tells the kernel the size, if `keys` are the terminal's answer.
    pub fn take_size(&self, keys: &[u8]) -> Option<(u16, u16)> {
        let (rows, columns) = text::bytes::split_once(keys.strip_prefix(b"\x1b[")?.strip_suffix(b"R")?, b';')?;
        // Function keys with modifiers look like an answer from the first row.
        let (rows, columns) = (parse_unsigned(rows).filter(|&rows| rows > 1)?, parse_unsigned(columns)?);
        let _ = self.request.input.set_window_size(Some(rows), Some(columns));
        Some((rows, columns))
    }

    pub fn ring_bell(&mut self) {
        match self.host.settings().text(Text::BellStyle) {
            b"none" => {}
            b"visible" if !self.screen.is_dumb => {
                put!(&mut self.screen.out, "\x1b[?5h");
                self.screen.flush();
                self.has_input(Duration::from_millis(100));
                put!(&mut self.screen.out, "\x1b[?5l");
            }
            _ => self.screen.out.push(BELL),
        }
    }
}
