mod list;

use super::deflate::{Compressor, Decompressor, Ending, MAGIC, Origin};
use crate::prelude::*;
use crate::walk::{Follow, Step, Walk};
use list::{Listing, Sizes};
use sys::fs::{self, OFlags, Target};
use sys::signal::{Action, Signal};
use text::path::base_name;

applet! {
    /// Compress each file into FILE.gz, or restore it. gunzip is gzip -d, and zcat is gzip -dc.
    /// GZIP may hold a default level, -nNqv and --rsyncable.
    gzip "[FILE]...", like Gzip, prepare add_presets {
        to_stdout: bool = "c", "stdout|to-stdout", "write to standard output, and keep the files";
        decompress: bool = "d", "decompress|uncompress", "restore";
        force: bool = "f", "force", "overwrite files, accept links and terminals; with -dc, pass plain data on";
        keep: bool = "k", "keep", "keep the input files";
        list: bool = "l", "list", "print the sizes of compressed files";
        names: Option<bool> = "n", "no-name", "store no name or time" => false;
        names = "N", "name", "restore the stored name and time" => true;
        verbosity: Verbosity = "q", "quiet|silent", "print no warnings" => Verbosity::Quiet;
        recursive: bool = "r", "recursive", "work on all files in directories";
        rsyncable: bool = "", "rsyncable", "let a small change in the input change little of the output";
        suffix: Option<&'a [u8]> = "S", "suffix=TEXT", "use TEXT in place of .gz";
        synchronous: bool = "", "synchronous", "have the output on disk before the input goes";
        test: bool = "t", "test", "check compressed files";
        verbosity = "v", "verbose", "report each file" => Verbosity::Verbose;
        level: Option<usize> = "#", "", "from 1, fastest, to 9, smallest; 6 by default";
        level = "", "fast", "as -1" => 1;
        level = "", "best", "as -9" => 9;
    }
}

const WARNING: Status = 2;
/// Those that start with `.t` stand for `.tar`.
const SUFFIXES: &str = ".gz .z .taz .tgz -gz -z _z";
const FATAL_SIGNALS: [Signal; 3] = [Signal::HUP, Signal::INT, Signal::TERM];

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Verbosity {
    Quiet,
    #[default]
    Usual,
    Verbose,
}

struct Job<'a> {
    opts: &'a Options,
    decompresses: bool,
    /// Each file is replaced by its counterpart.
    in_place: bool,
    level: usize,
    suffix: Arg,
    status: Status,
    listing: Listing,
}

/// Takes the options in the variable `GZIP`. It may hold none that changes what happens to files.
fn add_presets(opts: &mut Options, cx: &mut Context) -> Result {
    let words: Vec<Arg> = text::bytes::words(cx.variable("GZIP").unwrap_or_default()).collect();
    if words.is_empty() {
        return Ok(());
    }

    let operands = cx.parse_other(words, opts)?;
    let refused = [
        opts.to_stdout,
        opts.decompress,
        opts.force,
        opts.keep,
        opts.list,
        opts.recursive,
        opts.synchronous,
        opts.test,
    ];
    if refused.contains(&true) || opts.suffix.is_some() || !operands.is_empty() {
        return Err(cx.misuse(fail!("the GZIP environment variable may only hold levels, -nNqv and --rsyncable")));
    } else if opts.verbosity != Verbosity::Quiet {
        cx.warn(fail!("warning: GZIP environment variable is deprecated; use an alias or script"));
    }
    Ok(())
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    let only_reads = opts.test || opts.list;
    let mut job = Job {
        opts,
        decompresses: opts.decompress || only_reads || cx.applet.name() != "gzip",
        in_place: !(opts.to_stdout || only_reads || cx.applet.name() == "zcat"),
        level: opts.level.unwrap_or(6),
        suffix: opts.suffix.unwrap_or(b".gz"),
        status: 0,
        listing: Listing::new(opts.verbosity),
    };
    if !(1..=9).contains(&job.level) {
        return Err(cx.misuse(fail!("invalid level {}", job.level)));
    } else if job.suffix.is_empty() {
        return Err(fail!("invalid suffix ''"));
    } else if cx.operands.is_empty() {
        cx.operands.push(b"-");
    }
    cx.for_each_operand(&mut |name, cx| if name == b"-" { job.filter(cx) } else { job.operand(name, cx) })?;
    job.listing.finish(cx)?;
    Ok(if cx.failed { 1 } else { job.status })
}

impl Job<'_> {
    fn warn(&mut self, warning: Error, cx: &mut Context) -> Result {
        self.status = WARNING;
        if self.opts.verbosity != Verbosity::Quiet {
            cx.warn(warning);
        }
        Ok(())
    }

    fn filter(&mut self, cx: &mut Context) -> Result {
        let input = cx.stdin();
        let (packed, verb) = if self.decompresses { (input.fd(), "read from") } else { (cx.out.fd(), "written to") };
        if !self.opts.force && packed.is_some_and(Fd::is_terminal) {
            return Err(fail!("compressed data not {} a terminal. Use -f to force it.", verb));
        }
        let status = input.fd().map(Fd::status).transpose().about(b"stdin")?;
        self.convert(input, &status.unwrap_or_default(), None, cx)
    }

    fn operand(&mut self, name: &[u8], cx: &mut Context) -> Result {
        let is_abbreviated = self.decompresses && fs::link_status(name).is_err() && self.restored_name(name).is_none();
        let name = text!("{}{}", name, if is_abbreviated { self.suffix } else { b"" });
        let mut walk = Walk::new(&name, if self.opts.force || !self.in_place { Follow::Root } else { Follow::Never });
        while let Some(step) = walk.advance() {
            let result = match step {
                Ok(Step::Enter) if !self.opts.recursive => {
                    return self.warn(fail!("{} is a directory -- ignored", name), cx);
                }
                Ok(Step::File) => self.file(&mut walk, cx),
                Ok(_) => Ok(()),
                Err(crate::walk::Trouble::Inaccessible(errno)) => Err(errno).about(walk.path()),
                Err(trouble) => Err(walk.describe(trouble)),
            };
            cx.carry_on(result)?;
        }
        Ok(())
    }

    fn file(&mut self, walk: &mut Walk, cx: &mut Context) -> Result {
        let status = walk.status().copied().about(walk.path())?;
        let (path, force) = (walk.path(), self.opts.force);
        let has_suffix = self.restored_name(walk.name()).is_some();
        let objection = match status.links {
            _ if self.opts.recursive && has_suffix != self.decompresses && (self.in_place || self.opts.test) => {
                return Ok(());
            }
            _ if status.is_symlink() || !self.in_place && walk.depth() == 0 => None,
            _ if !status.is_regular() => Some(fail!("{} is not a directory or a regular file - ignored", path)),
            _ if !self.in_place => None,
            _ if status.mode & text::mode::SET_IDS != 0 => Some(fail!("{} is set-ID on execution - ignored", path)),
            links @ 2.. if !force => {
                Some(fail!("{} has {} other link{} -- file ignored", path, links - 1, if links > 2 { "s" } else { "" }))
            }
            _ if self.decompresses && !has_suffix => Some(fail!("{}: unknown suffix -- ignored", path)),
            _ if !self.decompresses && has_suffix && !force => {
                let status = self.status;
                self.warn(fail!("{} already has {} suffix -- unchanged", path, self.suffix), cx)?;
                self.status = status;
                return Ok(());
            }
            _ => None,
        };
        match objection {
            Some(objection) => self.warn(objection, cx),
            None => self.convert(Reader::owning(walk.open().about(path)?), &status, Some(walk), cx),
        }
    }

    fn restored_name(&self, name: &[u8]) -> Option<Vec<u8>> {
        [self.suffix].into_iter().chain(text::bytes::split(SUFFIXES.as_bytes(), b' ')).find_map(|suffix| {
            let (stem, ending) = name.split_at_checked(name.len().checked_sub(suffix.len())?)?;
            let is_match = ending.eq_ignore_ascii_case(suffix) && !matches!(stem, [] | [.., b'/']);
            is_match.then(|| text!("{}{}", stem, if matches!(suffix, b".tgz" | b".taz") { ".tar" } else { "" }))
        })
    }

    /// Converts a file that the walk has reached, or else standard input.
    fn convert(&mut self, mut input: Reader, status: &fs::Status, walk: Option<&Walk>, cx: &mut Context) -> Result {
        let (opts, path) = (self.opts, walk.map_or(&b"stdin"[..], Walk::path));
        let blame = |error| match error {
            Error::Write(_) if walk.is_none() || opts.to_stdout => error,
            error => fail!("{}: {}", path, error),
        };
        let (mut status, mut new_path, mut unpacker) = (*status, text!("{}{}", path, self.suffix), None);
        if self.decompresses {
            if opts.force && !(self.in_place && walk.is_some()) && !input.peek(2).about(path)?.starts_with(MAGIC) {
                let mut write = |block: &[u8]| if opts.test { Ok(()) } else { cx.out.write_now(block) };
                return input.for_each_block(u64::MAX, &mut write).map(drop).map_err(blame);
            }
            let unpacker = unpacker.insert(Decompressor::new(std::mem::take(&mut input)).map_err(blame)?);
            unpacker.rest = (opts.force && !(self.in_place && walk.is_some())).then(Vec::new);
            new_path = self.restored_name(path).unwrap_or(walk.map_or(&b"stdout"[..], Walk::path).to_vec());
            if opts.names == Some(true) {
                restore_origin(&unpacker.origin, &mut new_path, &mut status);
            }
        }
        let origin = Origin {
            name: walk.map_or(Vec::new(), |walk| base_name(walk.name()).to_vec()),
            modified: status.modified.seconds.try_into().ok().filter(|_| status.is_regular()).unwrap_or(0),
        };
        let origin = if opts.names == Some(false) { Origin::default() } else { origin };
        let level = self.level;
        let mut produce = |output: Option<&mut Output>| match (&mut unpacker, output) {
            (Some(unpacker), output) => unpack(unpacker, status.size, output).map_err(blame),
            (None, Some(output)) => pack(&mut input, output, level, opts.rsyncable, &origin).map_err(blame),
            (None, None) => Ok(Sizes::default()),
        };
        let sizes = match walk.filter(|_| self.in_place) {
            None => produce((!opts.test && !opts.list).then_some(&mut cx.out))?,
            Some(walk) => match self.replace(walk, &status, &new_path, &mut produce)? {
                Some(sizes) => sizes,
                None => {
                    self.status = WARNING;
                    cx.warn(fail!("{} already exists; not overwritten", new_path));
                    return Ok(());
                }
            },
        };
        if unpacker.as_ref().is_some_and(|unpacker| unpacker.ending == Some(Ending::Garbage)) {
            self.warn(fail!("{}: decompression OK, trailing garbage ignored", path), cx)?;
        }
        if let Some(unpacker) = unpacker.filter(|_| opts.list) {
            return self.listing.add(sizes, &new_path, unpacker.checksum(), status.modified, cx);
        } else if opts.verbosity == Verbosity::Verbose {
            let verb = if opts.keep { "created" } else { "replaced with" };
            let _ = Fd::STDERR.write_all(&match walk {
                _ if opts.test => text!("{}:\t OK\n", path),
                Some(_) if self.in_place => text!("{}:\t{} -- {} {}\n", path, sizes.ratio(), verb, new_path),
                None => text!("{}\n", sizes.ratio()),
                _ => text!("{}:\t{}\n", path, sizes.ratio()),
            });
        }
        Ok(())
    }

    /// Has `produce` fill a file beside the walk's, which goes only once that is whole. `None` if a file is in the way.
    fn replace(
        &self,
        walk: &Walk,
        status: &fs::Status,
        new_path: &[u8],
        produce: &mut dyn FnMut(Option<&mut Output>) -> Result<Sizes>,
    ) -> Result<Option<Sizes>> {
        let (directory, name) = (walk.directory(), &new_path[walk.path().len() - walk.name().len()..]);
        if self.opts.force && name != walk.name() {
            let _ = fs::unlink_at(directory, name);
        }
        let output = match fs::open_at(directory, name, OFlags::WRONLY | OFlags::CREATE | OFlags::EXCL, 0o600) {
            Err(Errno::EEXIST) => return Ok(None),
            output => output.about(new_path)?,
        };
        for signal in FATAL_SIGNALS.into_iter().filter(|signal| !signal.is_ignored()) {
            signal.set_action(Action::CatchQuietly)?;
        }
        let result = produce(Some(&mut Output::new(*output))).and_then(|sizes| {
            // Not every user or file system can keep these, and the data matters more.
            let target = Target::Open(*output);
            let _ = target.set_times(status.accessed, status.modified);
            let _ = target.set_owner(None, Some(status.group));
            let _ = target.set_mode(status.mode & 0o777);
            let _ = target.set_owner(Some(status.user), None);
            let synced = if self.opts.synchronous { output.sync() } else { Ok(()) };
            synced.and(output.close_checked()).about(new_path).map(|()| Some(sizes))
        });
        if result.is_err() {
            let _ = fs::unlink_at(directory, name);
        } else if !self.opts.keep {
            fs::unlink_at(directory, walk.name()).about(walk.path())?;
        }
        if let Some(signal) = FATAL_SIGNALS.into_iter().find(|signal| signal.is_pending()) {
            signal.die();
        }
        sys::signal::reset_caught();
        result
    }
}

/// The stored name may not lead out of the file's directory.
fn restore_origin(origin: &Origin, path: &mut Vec<u8>, status: &mut fs::Status) {
    if let name @ [.., b'\x01'..=b'.' | b'0'..] = base_name(&origin.name) {
        path.truncate(text::bytes::rfind_byte(path, b'/').map_or(0, |slash| slash + 1));
        path.extend_from_slice(name);
    }
    if origin.modified != 0 {
        status.modified = text::time::Time::at(origin.modified.into());
    }
}

fn check_signals() -> Result {
    if sys::signal::any_pending() { Err(Error::Write(Errno::EINTR)) } else { Ok(()) }
}

fn framing(origin: &Origin) -> u64 {
    18 + origin.name.len() as u64 + u64::from(!origin.name.is_empty())
}

fn pack(input: &mut Reader, output: &mut Output, level: usize, is_rsyncable: bool, origin: &Origin) -> Result<Sizes> {
    let mut compressor = Compressor::new(level, origin);
    compressor.rolling_hash = is_rsyncable.then_some(0);
    let plain =
        input.for_each_block(u64::MAX, &mut |block| check_signals().and_then(|()| compressor.write(block, output)))?;
    compressor.finish(output)?;
    Ok(Sizes { plain, packed: compressor.written, framing: framing(origin) })
}

fn unpack(unpacker: &mut Decompressor, packed: u64, mut output: Option<&mut Output>) -> Result<Sizes> {
    let mut plain = 0;
    while let block @ [_, ..] = unpacker.fill_buf()? {
        let len = block.len();
        check_signals()?;
        if let Some(output) = &mut output {
            output.write_now(block)?;
        }
        unpacker.consume(len);
        plain += len as u64;
    }
    output.map_or(Ok(()), |output| unpacker.pass_rest(output))?;
    Ok(Sizes { plain, packed, framing: framing(&unpacker.origin) })
}
