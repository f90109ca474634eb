//! The commands that only find a place in the line. Killing and vi's operators use them too.

use crate::Line;
use crate::line::{is_blank, is_word};
use crate::prelude::*;
use Command::*;

/// What a negative count turns a motion into.
fn opposite(motion: Command) -> Command {
    match motion {
        ForwardChar => BackwardChar,
        BackwardChar => ForwardChar,
        ForwardByte => BackwardByte,
        BackwardByte => ForwardByte,
        ForwardWord => BackwardWord,
        BackwardWord => ForwardWord,
        ShellForwardWord => ShellBackwardWord,
        ShellBackwardWord => ShellForwardWord,
        NextScreenLine => PreviousScreenLine,
        PreviousScreenLine => NextScreenLine,
        CharacterSearch => CharacterSearchBackward,
        CharacterSearchBackward => CharacterSearch,
        _ => motion,
    }
}

/// For vi, a word is a run of bytes of one class, other than blanks.
#[derive(PartialEq, Eq)]
enum Class {
    Blank,
    Word,
    Punctuation,
}

fn class(byte: u8, is_big: bool) -> Class {
    if is_blank(byte) {
        Class::Blank
    } else if is_big || is_word(byte) || byte == b'_' {
        Class::Word
    } else {
        Class::Punctuation
    }
}

impl Line {
    fn class_at(&self, at: usize, is_big: bool) -> Class {
        self.byte(at).map_or(Class::Blank, |byte| class(byte, is_big))
    }

    /// Where the run of vi's that `at` is in ends.
    pub(crate) fn end_of_run(&self, at: usize, is_big: bool) -> usize {
        self.skip(at, &|byte| class(byte, is_big) == self.class_at(at, is_big))
    }

    pub(crate) fn previous_vi_word(&self, at: usize, is_big: bool) -> usize {
        let end = self.skip_back(at, &is_blank);
        self.skip_back(end, &|byte| class(byte, is_big) == self.class_at(end.wrapping_sub(1), is_big))
    }

    /// The next place after `at`, or the last before it, where `char` stands.
    fn find(&self, at: usize, char: &[u8], is_forward: bool) -> Option<usize> {
        match is_forward {
            true => text::bytes::find(self.part(self.after(at), usize::MAX), char).map(|found| self.after(at) + found),
            false => text::bytes::rfind(self.part(0, at), char),
        }
    }
}

impl Editor<'_> {
    /// One step of a motion that can be repeated.
    pub fn advance(&self, motion: Command, at: usize) -> Option<usize> {
        let line = &self.line;
        let is_big =
            self.key.is_ascii_uppercase() || matches!(motion, ViForwardBigword | ViBackwardBigword | ViEndBigword);
        let words = || self.host.words(&line.text).into_iter();
        Some(match motion {
            ForwardChar => line.after(at),
            BackwardChar => line.before(at),
            ForwardByte => line.len().min(at + 1),
            BackwardByte => at.saturating_sub(1),
            ForwardWord => line.skip(line.skip(at, &|byte| !is_word(byte)), &is_word),
            BackwardWord => line.skip_back(line.skip_back(at, &|byte| !is_word(byte)), &is_word),
            ShellForwardWord => words().map(|word| word.end).find(|&end| end > at).unwrap_or(line.len()),
            ShellBackwardWord => words().map(|word| word.start).rfind(|&start| start < at).unwrap_or(0),
            NextScreenLine => at + line.charset.prefix_len(line.part(at, usize::MAX), self.screen.columns),
            PreviousScreenLine => (0..self.screen.columns.min(at)).fold(at, |at, _| line.before(at)),
            ViNextWord | ViForwardWord | ViForwardBigword => line.skip(line.end_of_run(at, is_big), &is_blank),
            ViPrevWord | ViBackwardWord | ViBackwardBigword => line.previous_vi_word(at, is_big),
            ViEndWord | ViEndBigword => line.before(line.end_of_run(line.skip(line.after(at), &is_blank), is_big)),
            _ => return None,
        })
    }

    /// Where `motion` leads from the cursor. `None` if the command is no motion.
    pub fn target(&mut self, mut motion: Command, count: i32) -> Step<Option<usize>> {
        if count < 0 {
            motion = opposite(motion);
        }
        let (times, line) = (count.unsigned_abs() as usize, &self.line);
        let found = match motion {
            BeginningOfLine => Some(0),
            EndOfLine => Some(line.len()),
            ViFirstPrint | ViBackToIndent => Some(line.skip(0, &is_blank)),
            ViColumn => Some(line.charset.prefix_len(&line.text, times.saturating_sub(1))),
            ViMatch => line.partner(line.skip(line.point, &|byte| !b"()[]{}".contains(&byte))),
            ViGotoMark => {
                let name = self.read_byte()?;
                self.vi.marks.iter().rfind(|(each, _)| *each == name).map(|&(_, at)| self.line.len().min(at))
            }
            CharacterSearch | CharacterSearchBackward => {
                let char = self.read_char()?;
                (0..times).try_fold(self.line.point, |at, _| self.line.find(at, &char, motion == CharacterSearch))
            }
            ViCharSearch => self.search_char(times)?,
            _ if self.advance(motion, line.point).is_none() => return Ok(None),
            _ => (0..times.min(line.len())).try_fold(line.point, |at, _| self.advance(motion, at)),
        };
        found.map(Some).ok_or(Stop::Bell)
    }

    /// vi's `f`, `F`, `t` and `T`, and their repetition by `;` and `,`.
    fn search_char(&mut self, times: usize) -> Step<Option<usize>> {
        let key = self.key;
        if key.is_ascii_alphabetic() {
            self.memory.vi.char_search = (key, self.read_char()?);
        }
        let (line, (kind, char)) = (&self.line, &self.memory.vi.char_search);
        let (is_forward, stops_short) = (kind.is_ascii_lowercase() != (key == b','), kind.eq_ignore_ascii_case(&b't'));
        let step = |at, is_forward| if is_forward { line.after(at) } else { line.before(at) };
        let start = if stops_short && key != *kind { step(line.point, is_forward) } else { line.point };
        let found = (0..times).try_fold(start, |at, _| line.find(at, char, is_forward)).filter(|_| !char.is_empty());
        Ok(found.map(|at| if stops_short { step(at, !is_forward) } else { at }))
    }
}
