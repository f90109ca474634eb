//! `-i inplace`: what is printed while a file is read takes that file's place.

use crate::prelude::*;
use sys::fs::{self, Target};

/// The slots of the variables that steer it.
#[derive(Clone, Copy)]
pub struct Controls {
    pub enable: usize,
    /// The first that is not empty names a backup.
    pub suffixes: [usize; 2],
}

/// A file's next contents, which standard output leads to.
pub struct Draft {
    original: Vec<u8>,
    path: Vec<u8>,
    real_output: File,
}

impl Draft {
    pub fn begin(original: &[u8], status: &fs::Status, cx: &mut Context) -> Result<Draft> {
        cx.out.flush()?;
        let real_output = Fd::STDOUT.duplicate(3)?;
        let (file, path) = crate::temporary::create(text::path::dir_name(original), "awk").cannot("edit", original)?;
        let draft = Draft { original: original.to_vec(), path, real_output };
        let target = Target::Open(*file);
        let set_owner = |user| target.set_owner(user, Some(status.group));
        let _ = set_owner(Some(status.user)).or_else(|_| set_owner(None));
        target
            .set_mode(status.mode & text::mode::PERMISSIONS)
            .and(file.copy_to(Fd::STDOUT))
            .cannot("edit", original)?;
        Ok(draft)
    }

    pub fn finish(self, suffix: &[u8], cx: &mut Context) -> Result {
        cx.out.flush()?;
        if !suffix.is_empty() {
            let backup = text!("{}{}", self.original, suffix);
            let _ = fs::unlink_at(Fd::CWD, &backup);
            fs::link_at(Fd::CWD, &self.original, Fd::CWD, &backup, false).cannot("back up", &self.original)?;
        }
        fs::rename_at(Fd::CWD, &self.path, Fd::CWD, &self.original).cannot("replace", &self.original)
    }
}

/// A draft that is not finished leaves no trace.
impl Drop for Draft {
    fn drop(&mut self) {
        let _ = fs::unlink_at(Fd::CWD, &self.path);
        let _ = self.real_output.copy_to(Fd::STDOUT);
    }
}
