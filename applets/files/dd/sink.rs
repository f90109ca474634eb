//! Converting what `dd` has read, and writing it in blocks.

use super::Block;
use super::plan::{Conversion, Plan};
use super::report::Counts;
use crate::prelude::*;
use sys::Whence;
use sys::fs::OFlags;

pub struct Sink<'a> {
    plan: &'a Plan,
    output: Fd,
    block: Block,
    filled: usize,
    /// The first of a pair that `swab` has yet to see whole.
    odd_byte: Option<u8>,
    /// How far `block` or `unblock` is into its record.
    column: usize,
    /// What `unblock` drops, unless more follows.
    held_spaces: usize,
    ends_in_hole: bool,
}

impl Sink<'_> {
    pub fn new(plan: &Plan, output: Fd) -> Result<Sink<'_>> {
        let block = Block::new(if plan.keeps_blocks { 0 } else { plan.output.block_size })?;
        Ok(Sink { plan, output, block, filled: 0, odd_byte: None, column: 0, held_spaces: 0, ends_in_hole: false })
    }

    pub fn add(&mut self, data: &mut [u8], counts: &mut Counts) -> Result {
        if self.plan.has(Conversion::Lower) {
            data.make_ascii_lowercase();
        } else if self.plan.has(Conversion::Upper) {
            data.make_ascii_uppercase();
        }
        if self.plan.keeps_blocks {
            return write(self.plan, self.output, data, counts).map(|skipped| self.ends_in_hole = skipped);
        } else if !self.plan.has(Conversion::Swap) {
            return self.add_to_records(data, counts);
        }
        data.iter().try_for_each(|&byte| match self.odd_byte.take() {
            Some(first) => self.add_to_records(&[byte, first], counts),
            None => {
                self.odd_byte = Some(byte);
                Ok(())
            }
        })
    }

    pub fn finish(&mut self, counts: &mut Counts) -> Result {
        if let Some(byte) = self.odd_byte {
            self.add_to_records(&[byte], counts)?;
        }
        if self.column > 0 {
            self.end_record(counts)?;
        }
        if self.filled > 0 {
            self.write_block(counts)?;
        }
        if self.ends_in_hole {
            let (end, status) = (self.output.seek(Whence::Current, 0)?, self.output.status()?);
            if status.is_regular() && status.size < end {
                self.output.set_size(end).cannot("extend", self.plan.output.name())?;
            }
        }
        Ok(())
    }

    fn add_to_records(&mut self, data: &[u8], counts: &mut Counts) -> Result {
        let size = self.plan.record_size;
        if size == 0 {
            return self.gather(data, counts);
        }
        let pads = !self.plan.has(Conversion::Unblock);
        for &byte in data {
            if pads && byte == b'\n' {
                self.end_record(counts)?;
                continue;
            }
            self.column = self.column.saturating_add(1);
            if self.column > size {
                counts.truncated += u64::from(self.column == size + 1);
            } else if !pads && byte == b' ' {
                self.held_spaces += 1;
            } else {
                self.release_spaces(counts)?;
                self.gather(&[byte], counts)?;
            }
            if !pads && self.column == size {
                self.end_record(counts)?;
            }
        }
        Ok(())
    }

    fn end_record(&mut self, counts: &mut Counts) -> Result {
        let missing = self.plan.record_size.saturating_sub(std::mem::take(&mut self.column));
        let pads = self.plan.has(Conversion::Block);
        self.held_spaces = if pads { missing } else { 0 };
        if pads { self.release_spaces(counts) } else { self.gather(b"\n", counts) }
    }

    fn release_spaces(&mut self, counts: &mut Counts) -> Result {
        (0..std::mem::take(&mut self.held_spaces)).try_for_each(|_| self.gather(b" ", counts))
    }

    fn gather(&mut self, mut data: &[u8], counts: &mut Counts) -> Result {
        while !data.is_empty() {
            let room = &mut self.block.get()[self.filled..];
            let len = room.len().min(data.len());
            room[..len].copy_from_slice(&data[..len]);
            self.filled += len;
            data = &data[len..];
            if len == room.len() {
                self.write_block(counts)?;
            }
        }
        Ok(())
    }

    fn write_block(&mut self, counts: &mut Counts) -> Result {
        let data = &self.block.get()[..std::mem::take(&mut self.filled)];
        write(self.plan, self.output, data, counts).map(|skipped| self.ends_in_hole = skipped)
    }
}

/// Returns whether it left a hole instead.
fn write(plan: &Plan, output: Fd, data: &[u8], counts: &mut Counts) -> Result<bool> {
    let is_short = data.len() < plan.output.block_size;
    if is_short && plan.output.flags.contains(OFlags::DIRECT) {
        output.switch_flags(OFlags::DIRECT, false)?;
    }
    let is_hole = plan.has(Conversion::Sparse)
        && data.iter().all(|&byte| byte == 0)
        && output.seek(Whence::Current, data.len() as i64).is_ok();
    let mut done = if is_hole { data.len() } else { 0 };
    let mut result = Ok(is_hole);
    while done < data.len() && result.is_ok() {
        match output.write_interruptibly(&data[done..]) {
            Ok(len) => done += len,
            Err(Errno::EINTR) => {}
            Err(errno) => result = Err(errno),
        }
        if done < data.len() {
            counts.report_if_due();
        }
    }
    counts.bytes += done as u64;
    if done > 0 {
        counts.written.add(done, plan.output.block_size);
    }
    result.map_err(|errno| fail!("error writing '{}': {}", plan.output.name(), errno))
}
