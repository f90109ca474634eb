//! Goes through the files of the main input, with `BEGINFILE` and `ENDFILE` around each.

use super::in_place::Draft;
use super::machine::{Machine, Run, Stop};
use super::tree::{Block, Flow};
use super::value::{Text, Value, shared};
use super::variables::{ARGC, ARGIND, ARGV, ERRNO, FILENAME, FNR};
use crate::prelude::*;

#[derive(Default)]
pub struct Files {
    pub reader: Option<Reader>,
    /// Whether reading may wait for another process.
    pub may_block: bool,
    /// The last entry of `ARGV` that was looked at.
    index: usize,
    any_opened: bool,
    pub draft: Option<Draft>,
}

impl Machine<'_> {
    /// Leaves the current file for the next. Returns false if there is none.
    #[inline(never)]
    pub fn next_file(&mut self) -> Run<bool> {
        self.leave_file()?;
        let Some(name) = self.next_name()? else { return Ok(false) };
        if self.settings.is_sandboxed && name[..] != *b"-" && !self.cx.operands.contains(&&name[..]) {
            return Err(self.forbid("adding a file to ARGV"));
        }
        self.variables[FILENAME] = Value::Text(name.clone());
        self.variables[FNR] = Value::count(0);
        self.files.any_opened = true;
        self.finish_draft()?;

        let path = if name[..] == *b"/dev/stdin" { &b"-"[..] } else { name.to_vec().leak() };
        let status = self.cx.open(path).and_then(|Input { reader, .. }| {
            match reader.fd().map(Fd::status).transpose()?.unwrap_or_default() {
                status if status.is_directory() => Err(Errno::EISDIR),
                status => {
                    self.files.reader = Some(reader);
                    self.files.may_block = !status.is_regular();
                    Ok(status)
                }
            }
        });
        if let Ok(status) = &status {
            self.begin_draft(&name, status)?;
        }
        if let Some(rules) = &self.program.begin_file {
            self.variables[ERRNO] = Value::text(b"");
            if let Err(errno) = status {
                self.note_error(errno);
            }
            self.record.set(Text::default(), false);
            if self.file_rules(rules)? == Flow::NextFile {
                return self.leave_file().map(|()| true);
            }
        }
        match status {
            Err(Errno::EISDIR) => self.cx.warn(fail!("warning: skipping the directory '{}'", *name)),
            status => _ = self.check(status.cannot("open", &name))?,
        }
        Ok(true)
    }

    pub fn leave_file(&mut self) -> Run {
        if let Some(mut reader) = self.files.reader.take() {
            reader.give_back();
            self.file_rules(self.program.end_file.as_deref().unwrap_or_default())?;
        }
        Ok(())
    }

    /// `exit` unwinds, since `getline` may have led here.
    fn file_rules(&mut self, rules: Block) -> Run<Flow> {
        let flow = self.block(rules)?;
        if flow == Flow::Exit {
            self.reason = Ok(flow);
            return Err(Stop);
        }
        Ok(flow)
    }

    /// Goes on through `ARGV`. If that names no file at all, there is standard input.
    fn next_name(&mut self) -> Run<Option<Text>> {
        while self.files.index + 1 < self.variables[ARGC].number(self.numerals) as u32 as usize {
            self.files.index += 1;
            self.variables[ARGIND] = Value::count(self.files.index);
            let argument = self.array_at(ARGV)?.borrow().get(&text!("{}", self.files.index)).cloned();
            let name = self.text_of(argument.unwrap_or_default());
            if !name.is_empty() && !self.assign_operand(&name)? {
                return Ok(Some(name));
            }
        }
        Ok((!self.files.any_opened).then(|| shared(b"-")))
    }

    fn begin_draft(&mut self, name: &[u8], status: &sys::fs::Status) -> Run {
        if !self.program.in_place.is_some_and(|controls| self.variables[controls.enable].is_true(self.numerals)) {
            return Ok(());
        } else if self.settings.is_sandboxed {
            return Err(self.forbid("editing in place"));
        } else if name == b"-" || !status.is_regular() {
            self.cx.warn(fail!("warning: '{}' is not a regular file, and is not edited in place", name));
            return Ok(());
        }
        let draft = Draft::begin(name, status, self.cx);
        self.files.draft = Some(self.check(draft)?);
        Ok(())
    }

    pub fn finish_draft(&mut self) -> Run {
        let (Some(draft), Some(controls)) = (self.files.draft.take(), self.program.in_place) else { return Ok(()) };
        let [own, old] = controls.suffixes.map(|slot| self.text_of(self.variables[slot].clone()));
        let result = draft.finish(if own.is_empty() { &old } else { &own }, self.cx);
        self.check(result)
    }
}
