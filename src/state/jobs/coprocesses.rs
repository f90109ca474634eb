//! The pipes and variables of coprocesses. Each end is closed once, by the script or when its process has ended.

use crate::names::{Hold, Names};
use crate::prelude::*;
use sys::process::Pid;

struct Coprocess {
    /// `None` once it has ended.
    pid: Option<Pid>,
    /// The shell's ends, until the script closes them.
    ends: [Option<Fd>; 2],
    /// The array and the `_PID` variable.
    variables: [Name; 2],
    _holds: Vec<Hold>,
}

impl Coprocess {
    fn close(&self) {
        self.ends.into_iter().flatten().for_each(Fd::close);
    }
}

#[derive(Default)]
pub struct Coprocesses(Vec<Coprocess>);

impl Coprocesses {
    pub fn add(&mut self, pid: Pid, ends: [Fd; 2], variables: [Name; 2], names: &Names) {
        let mut holds = Vec::new();
        variables.iter().for_each(|&name| names.hold(name, &mut holds));
        self.0.push(Coprocess { pid: Some(pid), ends: ends.map(Some), variables, _holds: holds });
    }

    pub fn note_ended(&mut self, pid: Pid) {
        for coprocess in &mut self.0 {
            coprocess.pid.take_if(|each| *each == pid);
        }
    }

    /// The script has closed `fd`. If that was an end, returns the array and the index that held its number.
    pub fn note_closed(&mut self, fd: Fd) -> Option<(Name, usize)> {
        self.0.iter_mut().find_map(|coprocess| {
            let index = coprocess.ends.iter().position(|&end| end == Some(fd))?;
            coprocess.ends[index] = None;
            Some((coprocess.variables[0], index))
        })
    }

    pub fn close_all(&mut self) {
        self.0.drain(..).for_each(|coprocess| coprocess.close());
    }

    /// Closes the pipes of those that have ended, and calls `unset` on the variables that no other has taken over.
    pub fn drop_ended(&mut self, unset: &mut dyn FnMut(Name)) {
        while let Some(index) = self.0.iter().position(|each| each.pid.is_none()) {
            let ended = self.0.swap_remove(index);
            ended.close();
            if self.0.iter().all(|other| other.variables != ended.variables) {
                ended.variables.into_iter().for_each(&mut *unset);
            }
        }
    }
}
