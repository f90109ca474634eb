//! Removing members from a tar archive.

use super::Options;
use crate::archive::stream::Sink;
use crate::prelude::*;
use std::ops::Range;
use sys::Whence;
use sys::fs::{self, OFlags};

/// Closes up the `doomed` parts of an archive whose members go up to `end`. Standard input is left as it is, and
/// the result goes to standard output.
pub fn cut_out(path: &[u8], archive: Fd, doomed: &[Range<u64>], end: u64, opts: &Options) -> Result {
    let file = (path != b"-").then(|| fs::open_at(Fd::CWD, path, OFlags::WRONLY, 0).about(path)).transpose()?;
    let mut sink = Sink::new(file.as_ref().map_or(Fd::STDOUT, File::fd), false);
    let mut start = 0;
    // Writing never overtakes reading.
    for gap in doomed.iter().chain([&(end..end)]) {
        archive.seek(Whence::Start, start as i64)?;
        sink.copy(archive, gap.start.saturating_sub(start), path)?;
        start = gap.end;
    }
    super::create::close(&mut sink, opts)?;
    file.map_or(Ok(()), |file| file.set_size(sink.offset)).about(path)
}
