//! Removing members from a tar archive.

use super::Options;
use super::header::BLOCK;
use super::pattern::Chooser;
use super::read::Members;
use crate::archive::stream::{Sink, Source};
use crate::prelude::*;
use sys::fs::{self, OFlags};

/// Standard input is left as it is, and the result goes to standard output.
pub fn run(
    path: Arg,
    members: &mut Members,
    chooser: Option<&mut Chooser>,
    opts: &Options,
    cx: &mut Context,
) -> Result {
    if path == b"-" {
        return filter(members, chooser, Fd::STDOUT, opts, cx).map(drop);
    } else if !fs::status(path).about(path)?.is_regular() {
        return Err(fail!("Cannot update a piped archive"));
    }
    // A damaged archive is not touched.
    while members.next(cx)?.is_some() {}
    if cx.failed {
        return Err(fail!("Cannot update a damaged archive"));
    }
    let file = fs::open_at(Fd::CWD, path, OFlags::WRONLY, 0).about(path)?;
    let source = Source::plain(cx.open(path).about(path)?.reader);
    *members = Members::new(source, opts.ignore_zeros, members.keywords);
    file.set_size(filter(members, chooser, *file, opts, cx)?).about(path)
}

/// Copies the members that are not chosen to `output`, which may be the archive itself: writing never overtakes
/// reading. Returns the new size.
fn filter(
    members: &mut Members,
    mut chooser: Option<&mut Chooser>,
    output: Fd,
    opts: &Options,
    cx: &mut Context,
) -> Result<u64> {
    let mut sink = Sink::new(Output::new(output), false);
    loop {
        members.source.log = Some(Vec::new());
        let Some(member) = members.next(cx)? else { break };
        let (headers, end) =
            (members.source.log.take().unwrap_or_default(), members.end.next_multiple_of(BLOCK as u64));
        if chooser.as_mut().is_none_or(|chooser| chooser.choose(&member.name).is_none()) {
            sink.write(&headers)?;
            members.source.pour(end.saturating_sub(members.source.offset), &mut |piece| sink.write(piece))?;
        }
        members.source.skip_to(end)?;
    }
    members.source.log = None;
    super::create::close(&mut sink, opts).map(|()| sink.offset)
}
