//! Sorted runs in files, for input that is larger than memory and for `-m`.

use super::super::lines::without_end;
use super::super::temporary;
use super::chunk::sorted_lines;
use super::key::Order;
use crate::prelude::*;

struct Run {
    reader: Reader,
    generation: u32,
    line: Vec<u8>,
}

pub struct Runs<'a> {
    order: &'a Order,
    directory: &'a [u8],
    end: u8,
    /// This many runs of one generation are merged into one of the next, which bounds the open files.
    batch: usize,
    runs: Vec<Run>,
}

impl Run {
    fn advance(&mut self, end: u8) -> Result<bool> {
        self.line.clear();
        Ok(self.reader.line(end)?.map(|line| self.line.extend_from_slice(without_end(line, end))).is_some())
    }
}

impl<'a> Runs<'a> {
    pub fn new(order: &'a Order, directory: &'a [u8], end: u8, batch: usize) -> Runs<'a> {
        Runs { order, directory, end, batch, runs: Vec::new() }
    }

    pub fn add(&mut self, reader: Reader) -> Result {
        self.push(reader, 0)
    }

    /// Sorts lines into a run. Returns false if there is no place for temporary files.
    pub fn spill(&mut self, text: &[u8]) -> Result<bool> {
        self.write_run(self.runs.len(), text, 0)
    }

    /// Writes all the runs and the lines of `text`, in order.
    pub fn finish(&mut self, text: &[u8], out: &mut Output) -> Result {
        self.merge(0, text, out)
    }

    fn push(&mut self, reader: Reader, generation: u32) -> Result {
        self.runs.push(Run { reader, generation, line: Vec::new() });
        match self.runs.len().checked_sub(self.batch) {
            Some(first) if self.runs[first].generation == generation => {
                self.write_run(first, &[], generation + 1).map(drop)
            }
            _ => Ok(()),
        }
    }

    fn write_run(&mut self, first: usize, text: &[u8], generation: u32) -> Result<bool> {
        let Ok((file, path)) = temporary::create(self.directory, "sort") else { return Ok(false) };
        sys::fs::unlink_at(Fd::CWD, &path)?;
        let mut out = Output::new(*file);
        let result = self.merge(first, text, &mut out).and_then(|()| out.flush());
        result.map_err(|error| fail!("temporary file in '{}': {}", self.directory, error))?;
        file.seek(sys::Whence::Start, 0)?;
        self.push(Reader::owning(file), generation).map(|()| true)
    }

    /// Uses up the runs from `first` on. Of equal lines, those of earlier runs come first, and those of `text` last.
    fn merge(&mut self, first: usize, text: &[u8], out: &mut Output) -> Result {
        let (order, end, mut runs) = (self.order, self.end, Vec::new());
        for mut run in self.runs.split_off(first) {
            if run.advance(end)? {
                runs.push(run);
            }
        }
        let lines = sorted_lines(text, end, order);
        let (mut lines, mut previous) = (&lines[..], None::<Vec<u8>>);
        loop {
            let (mut least, mut source) = (lines.first().map(|line| line.text), None);
            for (index, run) in runs.iter().enumerate().rev() {
                if least.is_none_or(|least| order.compare(&run.line, least, 0).is_le()) {
                    least = Some(&run.line[..]);
                    source = Some(index);
                }
            }
            let Some(line) = least else { return Ok(()) };
            if previous.as_ref().is_none_or(|previous| order.compare(previous, line, 0).is_ne()) {
                out.line(line, end)?;
                previous = order.is_unique.then(|| line.to_vec());
            }
            match source {
                Some(index) if !runs[index].advance(end)? => drop(runs.remove(index)),
                Some(_) => {}
                None => lines = &lines[1..],
            }
        }
    }
}
