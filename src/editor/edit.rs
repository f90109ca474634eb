//! Carrying out commands, and those of them that change the text in simple ways.

use crate::keymap::Spelled;
use crate::line::{is_blank, is_word};
use crate::prelude::*;
use crate::session::Sequel;
use crate::{Expansion, Keymap, Report};
use Command::*;
use std::time::Duration;
use text::charset::{Char, push_char, to_lower, to_upper};

const ACCEPT: Step = Err(Stop::Over(Outcome::Accepted));

impl Editor<'_> {
    pub fn perform(&mut self, command: Command) -> Step {
        let (count, point) = (self.count.unwrap_or(1), self.line.point);
        if let Some(target) = self.target(command, count)? {
            self.line.point = target;
            return Ok(());
        }
        if let Some(end) = self.kill_target(command, count)? {
            match command {
                CopyForwardWord | CopyBackwardWord | CopyRegion => self.copy(end),
                _ => self.kill(end),
            }
            if matches!(command, ViDelete | ViRubout) {
                self.note_vi_change();
            }
            return Ok(());
        }
        let is_at_end = point == self.line.len();
        match command {
            AcceptLine | ViEofMaybe => return ACCEPT,
            EditAndExecute | ViEditAndExecute => return Err(Stop::Over(Outcome::Handover)),
            SelfInsert => self.type_key(self.key, count)?,
            TabInsert => self.type_key(b'\t', count)?,
            QuotedInsert => {
                self.set_raw_modes(true);
                let key = self.read_raw_byte();
                self.set_raw_modes(false);
                self.type_key(key?, count)?;
            }
            Paste => {
                let pasted = self.read_paste()?;
                self.line.insert(&pasted);
                self.line.mark = point;
                // What has scrolled off the screen could not be drawn plain again.
                let rows = pasted.iter().filter(|&&byte| byte == b'\n').count() + pasted.len() / self.screen.columns;
                if rows + 2 < self.screen.rows {
                    self.highlight = point..self.line.point;
                }
            }
            DeleteCharOrList if is_at_end => self.perform(ListCompletions)?,
            ForwardBackwardDeleteChar if is_at_end => self.delete(-count)?,
            DeleteChar | DeleteCharOrList | ForwardBackwardDeleteChar => self.delete(count)?,
            BackwardDeleteChar => self.delete(-count)?,
            DeleteSpace => {
                self.line.replace(self.line.skip_back(point, &is_blank), self.line.skip(point, &is_blank), b"")
            }
            TransposeChars => self.transpose(ForwardChar, BackwardChar, count)?,
            TransposeWords => self.transpose(ForwardWord, BackwardWord, count)?,
            ShellTransposeWords => self.transpose(ShellForwardWord, ShellBackwardWord, count)?,
            UpcaseWord => self.change_case(ForwardWord, count, |char, _| to_upper(char))?,
            DowncaseWord => self.change_case(ForwardWord, count, |char, _| to_lower(char))?,
            CapitalizeWord => self
                .change_case(ForwardWord, count, |char, starts| if starts { to_upper(char) } else { to_lower(char) })?,
            Yank => self.yank()?,
            YankPop | ViYankPop => self.yank_older()?,
            Undo | ViUndo => self.undo(count.max(1) as usize)?,
            RevertLine => self.undo(usize::MAX)?,
            SetMark => self.line.mark = self.count.map_or(point, |count| count.max(0) as usize),
            ExchangePointAndMark => {
                self.highlight = self.line.between(point, self.line.mark);
                self.line.point = self.line.mark;
                self.line.mark = point;
            }
            OverwriteMode => self.overwrites = self.count.map_or(!self.overwrites, |count| count > 0),
            InsertComment => {
                let comment = self.host.settings().text(Text::CommentBegin);
                match self.count.is_some() && self.line.text.starts_with(comment) {
                    true => self.line.replace(0, comment.len(), b""),
                    false => self.line.replace(0, 0, comment),
                }
                return ACCEPT;
            }
            HistoryExpandLine => self.expand(Expansion::History, 0..self.line.len())?,
            AliasExpandLine => self.expand(Expansion::Aliases, 0..self.line.len())?,
            HistoryAndAliasExpandLine | ShellExpandLine => {
                self.perform(HistoryExpandLine)?;
                self.perform(AliasExpandLine)?;
                if command == ShellExpandLine {
                    self.expand(Expansion::Everything, 0..self.line.len())?;
                }
            }
            MagicSpace => {
                let _ = self.expand(Expansion::History, 0..point);
                self.line.insert(b" ");
            }
            TildeExpand => self.expand(Expansion::Tilde, self.word_at_cursor())?,
            SpellCorrectWord => self.expand(Expansion::Spelling, self.word_at_cursor())?,
            StartMacro => {
                self.memory.is_recording = true;
                self.memory.recorded_keys = Vec::new();
            }
            EndMacro if self.memory.is_recording => {
                let memory = &mut *self.memory;
                memory.recorded_keys.truncate(memory.recorded_keys.len().saturating_sub(self.key_len));
                memory.is_recording = false;
            }
            CallMacro if !self.memory.is_recording => self.replay(&self.memory.recorded_keys.clone(), count.max(0))?,
            PrintMacro => self.print_below(&text!("{}\n", Spelled(&self.memory.recorded_keys))),
            Abort => {
                self.memory.is_recording = false;
                return Err(Stop::Bell);
            }
            SkipCsiSequence => self.skip_control_sequence()?,
            ClearScreen | ClearDisplay if self.screen.is_dumb => self.print_below(b""),
            ClearScreen | ClearDisplay if self.count.is_none() => {
                put!(&mut self.screen.out, "\x1b[H\x1b[2J{}", if command == ClearDisplay { "\x1b[3J" } else { "" });
                self.screen.forget();
                self.start_prompt();
            }
            ClearScreen | ClearDisplay | RedrawLine => self.screen.erase(),
            DisplayVersion => {
                let version = self.host.expand(Expansion::Version, b"").unwrap_or_default();
                self.print_below(&version);
            }
            DumpFunctions => self.dump(Report::Commands),
            DumpMacros => self.dump(Report::Macros),
            DumpVariables => self.dump(Report::Variables),
            RereadInitFile | EmacsEditingMode | ViEditingMode => {
                match command {
                    RereadInitFile => self.host.reload_settings(),
                    _ => self.host.settings_mut().set_vi(command == ViEditingMode),
                }
                self.keymap = if self.host.settings().is_vi { Keymap::ViInsert } else { Keymap::Emacs };
            }
            _ => return self.perform_recall(command, count),
        }
        Ok(())
    }

    fn type_key(&mut self, key: u8, count: i32) -> Step {
        let char = self.finish_char(key)?;
        for _ in 0..count {
            let point = self.line.point;
            self.line.replace(point, if self.overwrites { self.line.after(point) } else { point }, &char);
        }
        self.sequel = Sequel::Typing;
        if self.is(Flag::BlinkParen)
            && b")]}".contains(&key)
            && let Some(partner) = self.line.partner(self.line.point.wrapping_sub(1))
        {
            let point = std::mem::replace(&mut self.line.point, partner);
            self.draw();
            self.screen.flush();
            self.has_input(Duration::from_millis(500));
            self.line.point = point;
        }
        Ok(())
    }

    /// With an argument, the characters are killed.
    fn delete(&mut self, count: i32) -> Step {
        let end = self.target(ForwardChar, count)?.filter(|&end| end != self.line.point).ok_or(Stop::Bell)?;
        let leaves_blanks = self.overwrites && count < 0 && self.line.point < self.line.len();
        if self.count.is_some() {
            self.kill(end)
        } else {
            self.line.replace(self.line.point, end, b"")
        }
        if leaves_blanks {
            self.line.insert(&vec![b' '; count.unsigned_abs() as usize]);
            self.line.point = end;
        }
        Ok(())
    }

    /// Drags the unit before the cursor over the one after it, or at the end of the line swaps the last two.
    fn transpose(&mut self, forward: Command, backward: Command, count: i32) -> Step {
        for _ in 0..self.line.len().min(count.max(0) as usize) {
            let go = |motion, at| self.advance(motion, at).unwrap_or(at);
            let second_start = go(backward, go(forward, self.line.point));
            let first_start = go(backward, second_start);
            let (first_end, second_end) = (go(forward, first_start), go(forward, second_start));
            if first_start == second_start || first_end > second_start {
                return Err(Stop::Bell);
            }
            let part = |start, end| self.line.part(start, end);
            let swapped = text!(
                "{}{}{}",
                part(second_start, second_end),
                part(first_end, second_start),
                part(first_start, first_end)
            );
            self.line.replace(first_start, second_end, &swapped);
        }
        Ok(())
    }

    /// `change` also learns whether the character starts a word.
    pub fn change_case(&mut self, motion: Command, count: i32, change: fn(Char, bool) -> Char) -> Step {
        let end = self.target(motion, count)?.ok_or(Stop::Bell)?;
        let (mut changed, mut starts) = (Vec::new(), true);
        for (char, bytes) in self.line.charset.chars(self.line.part(self.line.point, end)) {
            match change(char, starts) {
                new if new == char || char >= 0x80 && bytes.len() == 1 => changed.extend_from_slice(bytes),
                new => push_char(&mut changed, new),
            }
            starts = !is_word(bytes[0]);
        }
        self.line.replace(self.line.point, end, &changed);
        Ok(())
    }

    fn word_at_cursor(&self) -> Range<usize> {
        let is_inside = |byte| !is_blank(byte);
        self.line.skip_back(self.line.point, &is_inside)..self.line.skip(self.line.point, &is_inside)
    }

    fn expand(&mut self, expansion: Expansion, range: Range<usize>) -> Step {
        let expanded = self.host.expand(expansion, self.line.part(range.start, range.end)).ok_or(Stop::Bell)?;
        self.line.replace(range.start, range.end, &expanded);
        Ok(())
    }

    fn dump(&mut self, report: Report) {
        let mut lines = Vec::new();
        self.host.settings().report(report, self.count.is_some(), &mut lines);
        self.print_below(&lines);
    }
}
