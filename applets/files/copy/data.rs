//! Copying what a file holds.

use super::attributes::ACCESS_LISTS;
use super::{Copier, Method, Source, drop_extra_permissions};
use crate::files::place::Place;
use crate::prelude::*;
use crate::streams::transfer;
use sys::Whence;
use sys::fs::{self, Extended, OFlags, Target};

keywords! {
    /// Whether a copy shares its source's blocks.
    #[derive(Default)]
    pub enum Reflink {
        #[default]
        Auto "auto",
        Always "always",
        Never "never",
    }
}

keywords! {
    /// Whether a copy has holes: where its source has, wherever there are zeros, or nowhere.
    #[derive(Default)]
    pub enum Sparse {
        #[default]
        Auto "auto",
        Always "always",
        Never "never",
    }
}

const SMALLEST_HOLE: usize = 4096;

impl Copier {
    pub(super) fn copy_regular(&self, source: &Source, target: Place, exists: bool, cx: &mut Context) -> Result {
        let from = source.place;
        let follow = if source.followed { OFlags::empty() } else { OFlags::NOFOLLOW };
        let input = fs::open_at(from.directory, from.name, OFlags::RDONLY | OFlags::NOCTTY | follow, 0)
            .map_err(|errno| fail!("cannot open '{}' for reading: {}", from.path, errno))?;
        let (output, extra) = self.open_output(&source.status, target, exists, cx)?;
        if self.reflink == Reflink::Always {
            let cloned = output.clone_blocks(*input);
            cloned.map_err(|errno| fail!("failed to clone '{}' from '{}': {}", target.path, from.path, errno))?;
        } else if self.method == Method::Contents {
            self.copy_data(*input, &source.status, *output).map_err(|error| match error {
                Error::Write(errno) => fail!("error writing '{}': {}", target.path, errno),
                error => fail!("error reading '{}': {}", from.path, error),
            })?;
        }
        self.copy_attributes(&source.status, Some(Extended::Open(*input)), Target::Open(*output), target.path, cx)?;
        drop_extra_permissions(extra, *output, target.path)?;
        output.close_checked().map_err(|errno| fail!("failed to close '{}': {}", target.path, errno))
    }

    /// Also returns the permission that a new file has only so that it can be given extended attributes.
    fn open_output(&self, status: &fs::Status, target: Place, exists: bool, cx: &mut Context) -> Result<(File, u32)> {
        let mode = self.first_mode(status);
        let extra = if self.preserve.extended { 0o200 & !mode } else { 0 };
        let open = |flags| fs::open_at(target.directory, target.name, OFlags::WRONLY | flags, mode | extra);
        if exists {
            match open(if self.method == Method::Contents { OFlags::TRUNC } else { OFlags::empty() }) {
                Err(Errno::ENOENT) if cx.is_posix() => {
                    return open(OFlags::CREATE).map(|file| (file, extra)).cannot("create regular file", target.path);
                }
                Err(_) if self.force => self.remove(target, cx)?,
                result => return result.map(|file| (file, 0)).cannot("create regular file", target.path),
            }
        }
        let created = match open(OFlags::CREATE | OFlags::EXCL) {
            Err(Errno::EISDIR) if target.name.ends_with(b"/") => Err(Errno::ENOTDIR),
            created => created,
        };
        let file = created.cannot("create regular file", target.path)?;
        // A mode of its own holds exactly, whatever the directory passes on.
        if self.new_mode.is_some() && Extended::Open(*file).remove(ACCESS_LISTS[0]).is_ok() {
            let _ = Target::Open(*file).set_mode(mode & !fs::umask());
        }
        Ok((file, extra))
    }

    fn copy_data(&self, input: Fd, status: &fs::Status, output: Fd) -> Result {
        // The files of /sys have a size and no blocks, and yet no holes, so the kernel is asked too.
        let has_holes = status.is_regular()
            && status.blocks < status.size / 512
            && input.seek_data(0).is_ok_and(|run| run != Some((0, status.size)));
        let wants_holes = self.sparse == Sparse::Always || self.sparse == Sparse::Auto && has_holes;
        if !wants_holes || !output.status()?.is_regular() {
            if has_holes {
                input.seek(Whence::Start, 0)?;
            }
            return self.copy_run(input, output, u64::MAX, false);
        }
        let mut len = 0;
        if has_holes {
            while let Some((start, end)) = input.seek_data(len)? {
                output.seek(Whence::Start, start as i64).map_err(Error::Write)?;
                self.copy_run(input, output, end.saturating_sub(start), self.sparse == Sparse::Always)?;
                len = end;
            }
            len = len.max(status.size);
        } else {
            self.copy_run(input, output, u64::MAX, true)?;
            len = output.seek(Whence::Current, 0)?;
        }
        output.set_size(len).map_err(Error::Write)
    }

    fn copy_run(&self, input: Fd, output: Fd, most: u64, skips_zeros: bool) -> Result {
        let mut reader = Reader::new(input);
        if !skips_zeros && self.reflink == Reflink::Auto && self.sparse == Sparse::Auto {
            return transfer(&mut reader, &mut Output::new(output), most);
        }
        let write = |block: &[u8]| match skips_zeros {
            true => block.chunks(SMALLEST_HOLE).try_for_each(|piece| match piece.iter().all(|&byte| byte == 0) {
                true => output.seek(Whence::Current, piece.len() as i64).map(drop),
                false => output.write_all(piece),
            }),
            false => output.write_all(block),
        };
        reader.for_each_block(most, &mut |block| write(block).map_err(Error::Write)).map(drop)
    }
}
