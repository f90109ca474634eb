//! The kill ring.

use crate::line::is_blank;
use crate::prelude::*;
use crate::session::Sequel;
use Command::*;

const RING_SIZE: usize = 10;

impl Editor<'_> {
    /// Saves the text between the cursor and `end`. In emacs mode, kills in a row make one piece.
    pub fn copy(&mut self, end: usize) {
        let (kills, text) = (&mut self.memory.kills, self.line.part(self.line.point, end));
        match kills.last_mut().filter(|_| matches!(self.previous, Sequel::Kill) && !self.host.settings().is_vi) {
            Some(last) if end < self.line.point => *last = text!("{}{}", text, *last),
            Some(last) => last.extend_from_slice(text),
            None if text.is_empty() => return,
            None => kills.push(text.to_vec()),
        }
        if kills.len() > RING_SIZE {
            kills.remove(0);
        }
        self.sequel = Sequel::Kill;
    }

    pub fn kill(&mut self, end: usize) {
        self.copy(end);
        self.line.replace(self.line.point, end, b"");
    }

    /// Where the text ends that a command kills or copies. `None` if it is no such command.
    pub fn kill_target(&mut self, command: Command, count: i32) -> Step<Option<usize>> {
        let line = &self.line;
        let rub_out = |step: &dyn Fn(usize) -> usize| {
            (0..line.len().min(count.max(1) as usize)).fold(line.point, |at, _| step(at))
        };
        let back_over =
            |is_gap: fn(u8) -> bool| rub_out(&|at| line.skip_back(line.skip_back(at, &is_gap), &|byte| !is_gap(byte)));
        Ok(Some(match command {
            KillWord | CopyForwardWord => return self.target(ForwardWord, count),
            BackwardKillWord | CopyBackwardWord => return self.target(BackwardWord, count),
            ShellKillWord => return self.target(ShellForwardWord, count),
            ShellBackwardKillWord => return self.target(ShellBackwardWord, count),
            ViDelete => return self.target(ForwardChar, count),
            ViRubout => return self.target(BackwardChar, count),
            KillLine | BackwardKillLine if (command == KillLine) == (count >= 0) => line.len(),
            KillLine | BackwardKillLine | LineDiscard => 0,
            KillRegion | CopyRegion => line.mark,
            WordRubout => back_over(is_blank),
            FilenameRubout => back_over(|byte| is_blank(byte) || byte == b'/'),
            ViWordRubout => rub_out(&|at| line.previous_vi_word(at, false)),
            KillWholeLine => {
                self.line.point = 0;
                self.line.len()
            }
            _ => return Ok(None),
        }))
    }

    pub fn yank(&mut self) -> Step {
        let text = self.memory.kills.last().ok_or(Stop::Bell)?;
        self.sequel = Sequel::Yank(self.line.point);
        self.line.mark = self.line.point;
        self.line.insert(text);
        Ok(())
    }

    /// Exchanges what has just been yanked for the kill before it.
    pub fn yank_older(&mut self) -> Step {
        let Sequel::Yank(start) = self.previous else { return Err(Stop::Bell) };
        let newest = self.memory.kills.pop().ok_or(Stop::Bell)?;
        self.line.replace(start, start + newest.len(), b"");
        self.memory.kills.insert(0, newest);
        self.yank()
    }
}
