mod plan;
mod report;
mod sink;

use crate::prelude::*;
use plan::{Conversion, Plan, Side};
use report::Counts;
use sink::Sink;
use sys::Whence;
use sys::fs::{self, OFlags};
use sys::signal::{Action, Signal};

applet! {
    /// Copy data in blocks.
    /// if=FILE of=FILE, block sizes bs=N ibs=N obs=N cbs=N, in blocks count=N skip=N seek=N (in bytes after B),
    /// status=none|noxfer|progress, conv=notrunc,nocreat,excl,sync,noerror,fsync,fdatasync,sparse,swab,lcase,
    /// ucase,block,unblock, and iflag= oflag=append,direct,sync,dsync,nonblock,nofollow,noatime,nocache,fullblock
    dd "[NAME=VALUE]...", like Coreutils {}
}

/// What `O_DIRECT` may ask of a buffer's address.
const ALIGNMENT: usize = 4096;

/// Memory for one block.
struct Block {
    bytes: Vec<u8>,
    start: usize,
}

impl Block {
    fn new(size: usize) -> Result<Block> {
        let mut bytes = Vec::<u8>::new();
        let reserved = bytes.try_reserve_exact(size.saturating_add(ALIGNMENT));
        reserved.map_err(|_| fail!("memory exhausted by buffer of size {} bytes", size))?;
        let start = bytes.as_ptr().align_offset(ALIGNMENT) % ALIGNMENT;
        bytes.resize(start + size, 0);
        Ok(Block { bytes, start })
    }

    fn get(&mut self) -> &mut [u8] {
        &mut self.bytes[self.start..]
    }
}

fn run(_: &Options, cx: &mut Context) -> Result<Status> {
    let plan = Plan::parse(&cx.operands).map_err(|error| cx.misuse(error))?;
    let input = open(&plan.input, Fd::STDIN, OFlags::RDONLY)?;
    let output = open_output(&plan)?;
    let mut counts = Counts::start(plan.verbosity);
    if !cx.is_posix() {
        Signal::USR1.set_action(Action::Catch)?;
    }
    if !Signal::INT.is_ignored() {
        Signal::INT.set_action(Action::Catch)?;
    }
    let result = copy(&plan, *input, *output, &mut counts, cx).and_then(|()| flush(&plan, *input, *output));
    cx.carry_on(result)?;
    counts.print();
    output.close_checked().about(plan.output.name()).map(|()| 0)
}

fn open(side: &Side, standard: Fd, flags: OFlags) -> Result<File> {
    match side.path {
        Some(path) => fs::open_at(Fd::CWD, path, flags | side.flags, 0o666),
        None if side.flags.is_empty() => standard.duplicate(3),
        None => standard.switch_flags(side.flags, true).and_then(|()| standard.duplicate(3)),
    }
    .map_err(|errno| fail!("failed to open '{}': {}", side.name(), errno))
}

fn open_output(plan: &Plan) -> Result<File> {
    let (truncates, offset) = (!plan.has(Conversion::NoTruncate), plan.output.offset);
    let mut flags = OFlags::WRONLY;
    flags.set(OFlags::CREATE, !plan.has(Conversion::NoCreate));
    flags.set(OFlags::EXCL, plan.has(Conversion::Exclusive));
    flags.set(OFlags::TRUNC, truncates && offset == 0);
    let output = open(&plan.output, Fd::STDOUT, flags)?;
    if offset > 0 {
        if truncates && plan.output.path.is_some() && output.status()?.is_regular() {
            output.set_size(offset).cannot("truncate", plan.output.name())?;
        }
        output.seek(Whence::Current, offset as i64).cannot("seek in", plan.output.name())?;
    }
    Ok(output)
}

fn copy(plan: &Plan, input: Fd, output: Fd, counts: &mut Counts, cx: &mut Context) -> Result {
    if !skip(input, plan.input.offset).cannot("skip in", plan.input.name())? && counts.is_shown() {
        cx.warn(fail!("'{}': cannot skip to specified offset", plan.input.name()));
    }
    let size = plan.input.block_size;
    let mut left = plan.count;
    if left == 0 {
        return Ok(());
    }
    let (mut block, mut sink) = (Block::new(size)?, Sink::new(plan, output)?);
    while left > 0 {
        let wanted = left.min(size as u64) as usize;
        left -= wanted as u64;
        let mut len = match read(input, &mut block.get()[..wanted], plan.input.full_blocks, counts) {
            Ok(0) => break,
            Ok(len) => len,
            Err(errno) => {
                let error = fail!("error reading '{}': {}", plan.input.name(), errno);
                // Going on makes sense only past a bad spot in a medium.
                if !plan.has(Conversion::NoError)
                    || errno != Errno::EIO
                    || input.seek(Whence::Current, wanted as i64).is_err()
                {
                    return sink.finish(counts).and(Err(error));
                }
                cx.warn(error);
                if !plan.has(Conversion::Pad) {
                    continue;
                }
                0
            }
        };
        counts.read.add(len, size);
        if plan.has(Conversion::Pad) {
            block.get()[len..].fill(if plan.record_size > 0 { b' ' } else { 0 });
            len = size;
        }
        sink.add(&mut block.get()[..len], counts)?;
    }
    sink.finish(counts)
}

/// Returns false if the input ends first.
fn skip(input: Fd, len: u64) -> Result<bool> {
    if len == 0 {
        return Ok(true);
    } else if let Ok(offset) = input.seek(Whence::Current, len as i64) {
        let status = input.status()?;
        return Ok(!status.is_regular() || status.size == 0 || offset <= status.size);
    }
    Ok(Reader::new(input).skip(len)? == len)
}

fn read(input: Fd, block: &mut [u8], until_full: bool, counts: &mut Counts) -> sys::Result<usize> {
    let mut len = 0;
    loop {
        counts.report_if_due();
        match input.read_interruptibly(&mut block[len..]) {
            Err(Errno::EINTR) => {}
            Ok(more) if more == 0 || !until_full || len + more == block.len() => return Ok(len + more),
            more => len += more?,
        }
    }
}

fn flush(plan: &Plan, input: Fd, output: Fd) -> Result {
    for (conversion, sync) in [(Conversion::SyncData, Fd::sync_data as fn(Fd) -> _), (Conversion::Sync, Fd::sync)] {
        if plan.has(conversion) {
            sync(output).cannot("sync", plan.output.name())?;
        }
    }
    for (side, fd) in [(&plan.input, input), (&plan.output, output)] {
        if side.drops_cache
            && let Err(errno) = fd.drop_cache()
            && plan.count == 0
        {
            return Err(errno).cannot("discard cache for", side.name());
        }
    }
    Ok(())
}
