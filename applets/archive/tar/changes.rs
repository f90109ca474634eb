//! Making an incremental archive.

use super::create::Archiver;
use super::incremental::{self, DIRECTORY, Dump, NOT_STORED, STORED, Snapshot};
use super::select::Selection;
use super::{Options, scan};
use crate::prelude::*;
use crate::walk::Trouble;
use sys::fs::{self, OFlags};
use text::time::Time;

pub fn read_snapshot(opts: &Options) -> Result<Snapshot> {
    let Some(path) = opts.snapshot else { return Ok(Snapshot::default()) };
    let mut content = Vec::new();
    fs::open_at(Fd::CWD, path, OFlags::RDWR | OFlags::CREATE, 0o666)
        .and_then(|it| it.read_to_end(&mut content))
        .about(path)?;
    let content = if opts.level == Some(0) { &[] } else { &content[..] };
    Snapshot::parse(content).ok_or_else(|| fail!("{}: Bad incremental file format", path))
}

impl Archiver<'_> {
    /// Stores every directory with its listing, and then the files that have changed.
    pub fn add_changes(&mut self, selection: &Selection, old: &Snapshot, cx: &mut Context) -> Result<Snapshot> {
        let (opts, mut new) = (self.opts, Snapshot { taken: Some(file_clock()), dumps: Vec::new() });
        for wanted in &selection.names {
            // For each directory that the walk is in: its place among the new ones, and the names that it had.
            let mut trail: Vec<(usize, Vec<&[u8]>)> = Vec::new();
            scan::visit(wanted, selection, opts, cx, &mut |walk, trouble, is_included, cx| {
                let status = walk.status().ok().copied().filter(|_| is_included && trouble.is_none());
                trail.truncate(walk.depth());
                let is_known = trail.last().is_none_or(|(_, names)| names.binary_search(&walk.name()).is_ok());
                let code = match status {
                    Some(status) if status.is_directory() => DIRECTORY,
                    Some(status) if !is_known || old.has_changed(&status) => STORED,
                    _ => NOT_STORED,
                };
                let is_listed = matches!(trouble, Some(Trouble::Unreadable(_) | Trouble::Lost(_)));
                if let Some((parent, _)) = trail.last().filter(|_| !is_listed) {
                    put!(&mut new.dumps[*parent].listing, "{}{}\0", code, walk.name());
                }
                if let (Some(status), DIRECTORY) = (status, code) {
                    let dump = Dump::new(wanted.directory, walk.path(), &status);
                    trail.push((new.dumps.len(), old.names_in(&dump, !opts.no_check_device)));
                    new.dumps.push(dump);
                } else if is_included && trouble.is_some() || code == STORED && trail.is_empty() {
                    self.try_to_add(walk, trouble, wanted.directory, None, cx)?;
                }
                Ok(())
            })?;
        }
        new.sort();
        for dump in &new.dumps {
            self.add_path(dump.root, &dump.path, Some(&text!("{}\0", dump.listing)), cx)?;
        }
        for dump in &new.dumps {
            for (_, name) in incremental::entries(&dump.listing).filter(|&(code, _)| code == STORED) {
                self.add_path(dump.root, &text::path::join(&dump.path, name), None, cx)?;
            }
        }
        Ok(new)
    }

    fn add_path(&mut self, root: Fd, path: &[u8], listing: Option<&[u8]>, cx: &mut Context) -> Result {
        let mut walk = scan::start(root, path, self.opts);
        let trouble = walk.advance().and_then(|step| step.err());
        self.try_to_add(&mut walk, trouble, root, listing, cx)
    }
}

/// A time that no later change of a file comes before. The clock that stamps files lags behind the exact one.
fn file_clock() -> Time {
    let now = sys::clock::now();
    crate::interval::pause(std::time::Duration::from_millis(10));
    now
}
