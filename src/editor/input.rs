//! Reading keys. They are taken one byte at a time, so that what is typed ahead is left for the command.

use crate::prelude::*;
use crate::{Keymap, Urgency};
use std::time::Duration;
use sys::Errno;
use sys::signal::{self, Blocked, Signal};
use sys::terminal::SpecialCodeIndex as Code;

const GREATEST_COUNT: i32 = 1_000_000;
/// How many macros may be expanded before another key is typed. One that calls itself would never end.
const MOST_EXPANSIONS: u32 = 1000;

impl Editor<'_> {
    /// Whether a key comes within `time`.
    pub fn has_input(&self, time: Duration) -> bool {
        !self.memory.unread.is_empty() || self.request.input.wait_readable(Some(time)) == Ok(true)
    }

    /// Whether more follows a key that may be the start of a sequence.
    pub fn sequence_goes_on(&self) -> bool {
        match self.host.settings().number(Text::KeyTimeout) {
            _ if self.expansions > 0 => !self.memory.unread.is_empty(),
            None | Some(0) => true,
            Some(time) => self.has_input(Duration::from_millis(time as u64)),
        }
    }

    pub fn unread(&mut self, keys: &[u8]) {
        self.memory.unread.extend(keys.iter().rev());
    }

    /// Puts back the last keys that were read.
    pub fn retract(&mut self, count: usize) {
        let keys = self.keys.split_off(self.keys.len().saturating_sub(count));
        self.unread(&keys);
    }

    /// Types keys for the user.
    pub fn replay(&mut self, keys: &[u8], times: i32) -> Step {
        self.expansions += 1;
        if self.expansions > MOST_EXPANSIONS || keys.len().saturating_mul(times as usize) > GREATEST_COUNT as usize {
            self.memory.unread.clear();
            return Err(Stop::Bell);
        }
        for _ in 0..times {
            self.unread(keys);
        }
        Ok(())
    }

    fn handle_signals(&mut self) -> Step {
        let has_resized = Signal::WINCH.is_pending();
        let urgency = self.host.check_signals();
        if has_resized {
            self.follow_resize();
        }
        match urgency {
            Urgency::None => Ok(()),
            Urgency::Attention => self.step_aside(&mut |editor| editor.host.attend()),
            Urgency::Interrupt => Err(Stop::Over(Outcome::Interrupted)),
        }
    }

    /// Draws the line if nothing more is there to be read, and waits for a byte.
    fn fetch(&mut self) -> Step<u8> {
        let input = self.request.input;
        loop {
            if signal::any_pending() {
                self.handle_signals()?;
            }
            if !self.has_input(Duration::ZERO) {
                self.draw();
                self.screen.flush();
                let left = self.request.deadline.map(|deadline| deadline.saturating_sub(sys::clock::monotonic()));
                if left == Some(Duration::ZERO) {
                    return Err(Stop::Over(Outcome::TimedOut));
                }
                let blocked = Blocked::all();
                if signal::any_pending() || !blocked.wait_readable(Some(input), left) {
                    continue;
                }
            }
            let mut byte = [0];
            match input.read_interruptibly(&mut byte) {
                Ok(1) => return Ok(byte[0]),
                Err(Errno::EINTR | Errno::EAGAIN) => {}
                // Half a line from a terminal that has hung up must not run.
                _ if self.line.text.is_empty() || self.modes.is_some() => return Err(Stop::Over(Outcome::EndOfInput)),
                _ => return Err(Stop::Over(Outcome::Accepted)),
            }
        }
    }

    pub fn read_raw_byte(&mut self) -> Step<u8> {
        let byte = match self.memory.unread.pop() {
            Some(byte) => byte,
            None => {
                let byte = self.fetch()?;
                self.expansions = 0;
                self.memory.recorded_keys.extend(self.memory.is_recording.then_some(byte));
                byte
            }
        };
        self.keys.push(byte);
        Ok(byte)
    }

    pub fn read_byte(&mut self) -> Step<u8> {
        match self.read_raw_byte()? {
            byte if Some(byte) == self.special_key(Code::VINTR) => {
                Signal::INT.mark_pending();
                self.handle_signals().and(Err(Stop::Bell))
            }
            byte if !self.is(Flag::InputMeta) => Ok(byte & 0x7F),
            byte @ 0x80.. if self.is(Flag::ConvertMeta) => {
                self.unread(&[byte & 0x7F]);
                Ok(ESCAPE)
            }
            byte => Ok(byte),
        }
    }

    /// The whole of the character that starts with `first`.
    pub fn finish_char(&mut self, first: u8) -> Step<Vec<u8>> {
        let mut char = vec![first];
        while self.line.charset == Charset::Utf8 && char.len() < text::charset::sequence_len(first) {
            match self.read_byte()? {
                byte @ 0x80..0xC0 => char.push(byte),
                _ => {
                    self.retract(1);
                    break;
                }
            }
        }
        Ok(char)
    }

    /// The character that a command takes as its operand. Escape calls the command off.
    pub fn read_char(&mut self) -> Step<Vec<u8>> {
        match self.read_byte()? {
            ESCAPE => Err(Stop::Bell),
            first => self.finish_char(first),
        }
    }

    pub fn skip_control_sequence(&mut self) -> Step {
        while (0x20..0x40).contains(&self.read_byte()?) {}
        Ok(())
    }

    /// Reads the longest sequence that is bound. Leaves its last byte in `key`, and its length in `key_len`.
    pub fn read_action(&mut self, keymap: Keymap) -> Step<Action> {
        let (mut keys, mut best) = (Vec::new(), None);
        loop {
            let byte = self.read_byte()?;
            keys.push(byte);
            let (action, goes_on) = self.host.settings().bindings.find(keymap, &keys);
            if let Some(action) = action {
                best = Some((action.clone(), keys.len()));
            }
            if !goes_on || action.is_some() && !self.sequence_goes_on() {
                break;
            }
        }
        // A special key that is not bound must not leave its tail in the line.
        if let [ESCAPE, b'[', .., last] = keys[..]
            && best.as_ref().is_none_or(|&(_, len)| len < 2)
        {
            let start = self.keys.len() - keys.len();
            if (0x20..0x40).contains(&last) {
                self.skip_control_sequence()?;
            }
            if self.memory.has_asked_size && self.take_size(&self.keys[start..]).is_some() {
                self.follow_resize();
            }
            return Err(Stop::Bell);
        }
        let (action, len) = best.ok_or(Stop::Bell)?;
        self.retract(keys.len() - len);
        self.key = keys[len - 1];
        self.key_len = len;
        Ok(action)
    }

    /// Reads an action, after any numeric argument and through any macros.
    pub fn read_counted_action(&mut self, keymap: Keymap) -> Step<(Action, Option<i32>)> {
        let (mut digits, mut factor) = (None::<i32>, None::<i32>);
        let (start, mut takes_digits) = (self.keys.len(), false);
        loop {
            let count = digits.map(|digits| digits * factor.map_or(1, i32::signum)).or(factor);
            if count.is_some_and(|count| count.abs() > GREATEST_COUNT) {
                return Err(Stop::Bell);
            }
            self.notice = count.map(|count| text!("(arg: {}) ", count));
            self.action_start = if count.is_some() { self.keys.len() } else { start };
            let action = self.read_action(keymap);
            self.notice = None;
            let action = action?;
            let is_plain = takes_digits && self.key_len == 1;
            let is_argument = matches!(action, Action::Command(Command::DigitArgument | Command::ViArgDigit));
            match (action, self.key) {
                (_, key @ b'0'..=b'9') if is_argument || is_plain => {
                    digits = Some(digits.unwrap_or(0) * 10 + i32::from(key - b'0'));
                }
                (_, b'-') if digits.is_none() && (is_argument || is_plain) => factor = Some(-1),
                (Action::Command(Command::UniversalArgument), _) if digits.is_some() => {
                    takes_digits = false;
                    continue;
                }
                (Action::Command(Command::UniversalArgument), _) => factor = Some(factor.unwrap_or(1) * 4),
                (Action::Command(Command::DoLowercase), key @ b'A'..=b'Z') => {
                    self.keys.pop();
                    self.unread(&[key.to_ascii_lowercase()]);
                    self.retract(self.key_len - 1);
                    continue;
                }
                (Action::Macro(keys), _) => {
                    self.keys.truncate(self.action_start);
                    self.replay(&keys, 1)?;
                    continue;
                }
                (action, _) => return Ok((action, count)),
            }
            takes_digits = true;
        }
    }

    /// What the terminal sends between the marks of a paste.
    pub fn read_paste(&mut self) -> Step<Vec<u8>> {
        const END: &[u8] = b"\x1b[201~";
        let mut pasted = Vec::new();
        while !pasted.ends_with(END) {
            let byte = self.read_raw_byte()?;
            pasted.push(if byte == b'\r' { b'\n' } else { byte });
        }
        pasted.truncate(pasted.len() - END.len());
        Ok(pasted)
    }
}
