//! `$?`, `PIPESTATUS`, and the status of the current command's last substitution.

use crate::prelude::*;

pub type Status = u8;

#[derive(Default)]
pub struct Statuses {
    last: Status,
    pipeline: Vec<Status>,
    substitution: Option<Status>,
}

impl Statuses {
    /// `$?`
    #[inline(always)]
    pub fn last(&self) -> Status {
        self.last
    }

    /// Sets `$?` alone, as a compound command does.
    #[inline(always)]
    pub fn set(&mut self, status: Status) {
        self.last = status;
    }

    /// Ends a command that counts as a pipeline of one.
    #[inline(always)]
    pub fn end_command(&mut self, status: Status) {
        self.set(status);
        match &mut self.pipeline[..] {
            [only] => *only = status,
            _ => self.shorten_pipeline(),
        }
    }

    #[cold]
    fn shorten_pipeline(&mut self) {
        self.pipeline.clear();
        self.pipeline.push(self.last);
    }

    pub fn end_pipeline(&mut self, status: Status, stages: impl Iterator<Item = Status>) {
        self.set(status);
        self.pipeline.clear();
        self.pipeline.extend(stages);
    }

    pub fn end_substitution(&mut self, status: Status) {
        self.set(status);
        self.substitution = Some(status);
    }

    #[inline(always)]
    pub fn begin_command(&mut self) {
        self.substitution = None;
    }

    /// What a command that only assigns ends with.
    #[inline(always)]
    pub fn of_assignments(&self) -> Status {
        self.substitution.unwrap_or(0)
    }

    /// `PIPESTATUS`
    pub fn pipeline(&self) -> &[Status] {
        &self.pipeline
    }

    /// A copy, made in an empty `buffer` so that loops need not allocate.
    pub fn save(&self, mut buffer: Vec<u8>) -> Statuses {
        buffer.extend_from_slice(&self.pipeline);
        Statuses { pipeline: buffer, ..*self }
    }

    /// Returns a buffer in exchange.
    pub fn restore(&mut self, saved: Statuses) -> Vec<u8> {
        std::mem::replace(self, saved).pipeline
    }
}
