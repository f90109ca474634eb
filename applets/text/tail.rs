use super::ends::{self, Count, Headers, Unit};
use super::lines::count_byte;
use crate::prelude::*;
use crate::size::{Sign, SignedSize};
use std::convert::identity;
use std::time::Duration;
use sys::Whence;
use sys::fs::{self, FileType};
use sys::signal::Signal;
use sys::watch::{Watch, Watcher};

applet! {
    /// Print the last ten lines of each file.
    tail "[FILE]...", like Coreutils, prepare modernize {
        count: Option<Count> = "c", "bytes=N", "print N bytes; with +N, from byte N on", as Count::Bytes;
        count = "n", "lines=N", "print N lines; with +N, from line N on", as Count::Lines;
        count = "#", "", "the same as -n NUM", as Count::Lines;
        follow: bool = "f", "", "go on printing as the files grow";
        by: By = "", "follow[=HOW]", "as -f, by descriptor or by name" => By::Descriptor, as identity::<By>,
            and follow => true;
        by = "F", "", "the same as --follow=name --retry" => By::Name, and follow => true, and retry => true;
        retry: bool = "", "retry", "wait for a file that cannot be opened";
        pid: Option<i32> = "", "pid=PID", "with -f, stop when PID has ended";
        interval: Option<&'a [u8]> = "s", "sleep-interval=SECONDS", "with -f, poll this often, not every 0.1";
        _patience: Option<u64> = "", "max-unchanged-stats=N", "look for a new file within N polls; each poll does";
        headers: Option<bool> = "q", "quiet|silent", "print no file names" => false;
        headers = "v", "verbose", "always print file names" => true;
        zero: bool = "z", "zero-terminated", "lines end in NUL, not newline";
    }
}

keywords! {
    #[derive(Default)]
    enum By {
        #[default]
        Descriptor "descriptor",
        Name "name",
    }
}

#[derive(Default)]
struct Followed {
    name: Arg,
    watch: Option<Watch>,
    reader: Option<Reader>,
    /// Its file was moved away, as a log is before a new one takes the name.
    awaits_successor: bool,
}

struct Follower {
    headers: Headers,
    /// The file that the last header named.
    current: Option<Arg>,
    by_name: bool,
    retries: bool,
    /// Without one, the files are only polled.
    watcher: Option<Watcher>,
}

fn modernize(_: &mut Options, cx: &mut Context) -> Result {
    if cx.has_plus_options() || cx.operands.first().is_some_and(|first| first.starts_with(b"-")) {
        ends::modernize(&mut cx.operands);
    }
    Ok(())
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    let (unit, count) = ends::choose(opts.count, opts.zero);
    let interval = opts.interval.unwrap_or(b"0.1");
    let interval = match text::float::parse_double(interval) {
        (seconds @ 0.0.., len @ 1..) if len == interval.len() => Duration::from_micros((seconds * 1e6) as u64),
        _ => return Err(fail!("invalid number of seconds: '{}'", interval)),
    };
    let follows = opts.follow;
    if count.size == 0 && count.sign != Some(Sign::Plus) && !follows {
        return Ok(0);
    }
    let headers = Headers::new(opts.headers, cx);
    let watcher = follows.then(Watcher::new).and_then(|watcher| watcher.ok());
    let mut follower = Follower { headers, current: None, by_name: opts.by == By::Name, watcher, retries: opts.retry };
    if cx.operands.is_empty() {
        cx.operands.push(b"-");
    }
    let mut files = Vec::new();
    cx.for_each_operand(&mut |name, cx| {
        let input = cx.open(name).inspect_err(|_| files.push(Followed { name, ..Followed::default() }));
        let mut reader = input.map_err(|errno| fail!("cannot open '{}' for reading: {}", name, errno))?.reader;
        follower.headers.print(name, &mut cx.out)?;
        follower.current = Some(name);
        match print_end(&mut reader, unit, count, cx) {
            Err(Error::System(errno)) => {
                files.push(Followed { name, ..Followed::default() });
                return Err(fail!("error reading '{}': {}", name, errno));
            }
            result => result?,
        }
        if follows && !(name == b"-" && reader.fd().is_none_or(is_pipe)) {
            files.push(Followed { name, watch: follower.watch(name), reader: Some(reader), awaits_successor: false });
        }
        Ok(())
    })?;
    while follows && !files.is_empty() {
        let is_last_look = opts.pid.is_some_and(|pid| pid > 0 && Signal(0).send(pid) == Err(Errno::ESRCH));
        for file in &mut files {
            follower.look(file, cx)?;
        }
        cx.out.flush()?;
        if !follower.retries && files.iter().all(|file| file.reader.is_none() && !file.awaits_successor) {
            return Err(fail!("no files remaining"));
        } else if is_last_look {
            break;
        }
        // The writing end of a pipe is ready only when its reader has gone.
        if is_pipe(Fd::STDOUT)
            && Fd::STDOUT.wait_readable(Some(Duration::ZERO)) == Ok(true)
            && Fd::STDOUT.read(&mut []).is_err()
        {
            Signal::PIPE.die();
        }
        follower.wait(&mut files, interval, cx)?;
    }
    Ok(0)
}

fn is_pipe(fd: Fd) -> bool {
    fd.status().is_ok_and(|status| status.kind() == FileType::Fifo)
}

fn print_end(reader: &mut Reader, unit: Unit, count: SignedSize, cx: &mut Context) -> Result {
    if count.sign != Some(Sign::Plus) {
        seek_near_end(reader, unit, count.size)?;
        unit.all_but(reader, count.size, &mut |_| Ok(()))?;
        cx.out.write(reader.buffered())?;
        reader.consume(reader.buffered().len());
        return Ok(());
    }
    match unit {
        Unit::Bytes => drop(reader.skip(count.size.saturating_sub(1))?),
        Unit::Lines(_) => unit.first(reader, count.size.saturating_sub(1), &mut |_| Ok(()))?,
    }
    let source = reader.fd();
    reader
        .for_each_block(u64::MAX, &mut |block| cx.out.write(block).and_then(|()| cx.out.flush_before_reading(source)))
        .map(drop)
}

/// In a regular file, moves to a place that at least `count` units follow.
fn seek_near_end(reader: &Reader, unit: Unit, count: u64) -> sys::Result<()> {
    let Some((fd, mut skipped)) = reader.fd().zip(reader.remaining_size()) else { return Ok(()) };
    match unit {
        Unit::Bytes => skipped = skipped.saturating_sub(count),
        Unit::Lines(end) => {
            let (start, mut block, mut lines) = (fd.seek(Whence::Current, 0)?, [0; 8192], 0);
            while skipped > 0 && lines <= count {
                let len = skipped.min(block.len() as u64);
                skipped -= len;
                let len = fd.read_at(&mut block[..len as usize], start + skipped)?;
                lines += count_byte(&block[..len], end);
            }
        }
    }
    fd.seek(Whence::Current, skipped as i64).map(drop)
}

impl Follower {
    fn watch(&self, name: &[u8]) -> Option<Watch> {
        self.watcher.as_ref()?.add(name).ok()
    }

    /// Waits for writes, and prints them in their order.
    fn wait(&mut self, files: &mut [Followed], interval: Duration, cx: &mut Context) -> Result {
        let Some(watcher) = &self.watcher else { return sys::clock::sleep(interval).or(Ok(())) };
        for watch in watcher.wait(interval) {
            files
                .iter_mut()
                .filter(|file| file.watch == Some(watch))
                .try_for_each(|file| self.print_growth(file, cx))?;
        }
        Ok(())
    }

    fn look(&mut self, file: &mut Followed, cx: &mut Context) -> Result {
        let is_sought = if file.reader.is_some() { self.by_name } else { self.retries || file.awaits_successor };
        if file.name == b"-" || !is_sought {
            return self.print_growth(file, cx);
        }
        let held = file.reader.as_ref().and_then(Reader::status);
        let opened = match fs::status(file.name) {
            Ok(named) if held.is_some_and(|held| held.is_same_file(&named)) => return self.print_growth(file, cx),
            Ok(named) if named.is_directory() => Err(Errno::EISDIR),
            _ => fs::open(file.name),
        };
        // Only now, so that nothing is lost that was written before the name changed hands.
        self.print_growth(file, cx)?;
        file.awaits_successor = opened.is_err() && held.map_or(file.awaits_successor, |held| held.links > 0);
        match (&opened, held) {
            (Ok(_), Some(_)) => cx.warn(fail!("'{}' has been replaced;  following new file", file.name)),
            (Ok(_), None) => cx.warn(fail!("'{}' has appeared;  following new file", file.name)),
            (Err(errno), Some(_)) => cx.warn(fail!("'{}' has become inaccessible: {}", file.name, errno)),
            (Err(_), None) => {}
        }
        file.reader = opened.ok().map(Reader::owning);
        file.watch = file.reader.as_ref().and_then(|_| self.watch(file.name));
        self.print_growth(file, cx)
    }

    fn print_growth(&mut self, file: &mut Followed, cx: &mut Context) -> Result {
        let Some(reader) = &mut file.reader else { return Ok(()) };
        let Some(fd) = reader.fd() else { return Ok(()) };
        let status = fd.status()?;
        if status.is_regular() && status.size < fd.seek(Whence::Current, 0)? {
            cx.warn(fail!("{}: file truncated", file.name));
            fd.seek(Whence::Start, 0)?;
        }
        while fd.wait_readable(Some(Duration::ZERO))? && reader.read_more().about(file.name)? {
            if self.current.replace(file.name) != Some(file.name) {
                self.headers.print(file.name, &mut cx.out)?;
            }
            cx.out.write(reader.buffered())?;
            reader.consume(reader.buffered().len());
        }
        Ok(())
    }
}
