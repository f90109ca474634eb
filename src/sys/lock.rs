//! Advisory locks on whole files.

use crate::{Fd, Result};
pub use rustix::fs::FlockOperation as Lock;

impl Fd {
    /// A signal may interrupt the wait.
    pub fn lock(self, lock: Lock) -> Result<()> {
        Ok(rustix::fs::flock(self.borrow(), lock)?)
    }
}
