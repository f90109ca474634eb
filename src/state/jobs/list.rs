//! A list of jobs whose oldest can leave without moving the others, as they do when a script waits for each in turn.

use super::Job;
use std::ops::{Deref, DerefMut};
use std::prelude::v1::*;

#[derive(Default)]
pub struct List {
    jobs: Vec<Job>,
    /// How many at the start have left.
    gone: usize,
}

impl Deref for List {
    type Target = [Job];

    fn deref(&self) -> &[Job] {
        self.jobs.get(self.gone..).unwrap_or_default()
    }
}

impl DerefMut for List {
    fn deref_mut(&mut self) -> &mut [Job] {
        self.jobs.get_mut(self.gone..).unwrap_or_default()
    }
}

impl List {
    pub fn insert(&mut self, index: usize, job: Job) {
        if self.gone > self.len() {
            self.retain(&mut |_| true);
        }
        self.jobs.insert(self.gone + index, job);
    }

    pub fn remove(&mut self, index: usize) -> Job {
        if index > 0 {
            return self.jobs.remove(self.gone + index);
        }
        self.gone += 1;
        std::mem::take(&mut self.jobs[self.gone - 1])
    }

    pub fn retain(&mut self, keeps: &mut dyn FnMut(&Job) -> bool) {
        self.jobs.retain(|job| match self.gone.checked_sub(1) {
            Some(gone) => {
                self.gone = gone;
                false
            }
            None => keeps(job),
        });
    }
}
