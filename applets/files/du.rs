use super::scale::Scale;
use super::times::{TimeKind, time_format};
use crate::inodes::{Inodes, identity};
use crate::prelude::*;
use crate::size::{Sign, SignedSize};
use crate::walk::{Follow, Step, Trouble, Walk};
use sys::fs;
use text::bytes::split;
use text::glob::{Flags, Pattern};
use text::time::{Time, Zone};

applet! {
    /// Print the space that each directory takes up.
    du "[FILE]...", like Coreutils {
        zero: bool = "0", "null", "end each line with NUL, not newline";
        all: bool = "a", "all", "print files too";
        apparent: bool = "", "apparent-size", "add up lengths, not blocks in use";
        block_size: Option<&'a [u8]> = "B", "block-size=SIZE", "count in blocks of SIZE";
        block_size = "b", "bytes", "as --apparent-size -B1" => "1", and apparent => true;
        total: bool = "c", "total", "print a total";
        follow: Follow = "DH", "dereference-args", "follow links that are operands" => Follow::Root;
        depth: Option<usize> = "d", "max-depth=N", "print only N levels down";
        list: Option<&'a [u8]> = "", "files0-from=FILE", "read names that end in NUL from FILE";
        block_size = "h", "human-readable", "print sizes like 1K and 234M" => "human-readable";
        block_size = "", "si", "as -h, in powers of 1000" => "si";
        inodes: bool = "", "inodes", "count files, not space";
        block_size = "k", "", "as -B1K" => "1K";
        block_size = "m", "", "as -B1M" => "1M";
        follow = "L", "dereference", "follow all links" => Follow::Always;
        follow = "P", "no-dereference", "follow no links (the default)" => Follow::Never;
        count_links: bool = "l", "count-links", "count a file once for each name";
        separate: bool = "S", "separate-dirs", "leave subdirectories out of each size";
        summarize: bool = "s", "summarize", "print only the operands";
        threshold: Option<SignedSize> = "t", "threshold=SIZE", "omit what is smaller, or with -SIZE larger";
        time: Option<TimeKind> = "", "time[=WHICH]", "print the latest mtime, atime or ctime"
            => TimeKind::Modified, as Some::<TimeKind>;
        time_style: Option<&'a [u8]> = "", "time-style=STYLE", "+FORMAT as for date, or iso, long-iso or full-iso";
        exclude: Vec<&'a [u8]> = "", "exclude=PATTERN", "skip the files that match";
        exclude_from: Vec<&'a [u8]> = "X", "exclude-from=FILE", "read such patterns from FILE";
        one_file_system: bool = "x", "one-file-system", "skip other file systems";
    }
}

#[derive(Clone, Copy, Default)]
struct Usage {
    size: u64,
    latest: Option<Time>,
}

impl Usage {
    fn add(&mut self, other: Usage) {
        *self = Usage { size: self.size.saturating_add(other.size), latest: self.latest.max(other.latest) };
    }
}

struct Counter<'a> {
    opts: &'a Options,
    scale: Scale,
    excluded: Vec<Pattern>,
    time_format: Option<(Arg, Zone)>,
    seen: Inodes,
    /// Any file may be met twice, not only one with several links.
    may_overlap: bool,
    total: Usage,
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    if opts.summarize && (opts.all || opts.depth > Some(0)) {
        return Err(cx.misuse(fail!("cannot both summarize and show more entries")));
    }
    if let Some(list) = opts.list {
        lists::take_operands_from(list, cx)?;
    } else if cx.operands.is_empty() {
        cx.operands.push(b".");
    }
    let mut counter = Counter::new(opts, cx)?;
    cx.for_each_operand(&mut |root, cx| counter.measure(root, cx))?;
    if opts.total {
        counter.print(counter.total, b"total", cx)?;
    }
    Ok(0)
}

impl Counter<'_> {
    fn new<'a>(opts: &'a Options, cx: &Context) -> Result<Counter<'a>> {
        let scale = match Scale::chosen(opts.block_size)?.or(Scale::preset("DU_BLOCK_SIZE", cx)) {
            Some(Scale::Blocks(..)) | None if opts.inodes => Scale::BYTES,
            scale => scale.unwrap_or(Scale::usual(cx)),
        };
        let compile = |pattern| Pattern::new(pattern, Flags { charset: cx.charset, ..Flags::default() });
        let mut excluded = Vec::new();
        opts.exclude.iter().for_each(|pattern| excluded.push(compile(pattern)));
        for file in &opts.exclude_from {
            let list = lists::read_script(file, cx).about(file)?;
            split(list.leak(), b'\n').for_each(|pattern| excluded.push(compile(pattern)));
        }
        let preset = cx.variable("TIME_STYLE").filter(|&style| style != b"locale");
        let preset = preset.map(|style| style.strip_prefix(b"posix-").unwrap_or(style));
        let time_format = match opts.time_style.or(preset).unwrap_or(b"long-iso") {
            _ if opts.time.is_none() => None,
            b"iso" => Some(&b"%F"[..]),
            style => Some(time_format(style, false)?),
        };
        Ok(Counter {
            opts,
            scale,
            excluded,
            time_format: time_format.map(|format| (format, cx.zone())),
            seen: Inodes::default(),
            may_overlap: cx.operands.len() > 1 || opts.follow == Follow::Always,
            total: Usage::default(),
        })
    }

    fn measure(&mut self, root: &[u8], cx: &mut Context) -> Result {
        let opts = self.opts;
        let deepest = if opts.summarize { 0 } else { opts.depth.unwrap_or(usize::MAX) };
        let mut walk = Walk::new(root, opts.follow);
        let mut open: Vec<Usage> = Vec::new();
        while let Some(step) = walk.advance() {
            let usage = match step {
                Err(Trouble::Loop(_)) => continue,
                Ok(Step::Leave) => open.pop().unwrap_or_default(),
                Ok(step) => match self.count(&mut walk) {
                    Ok(Some(usage)) if step == Step::File => usage,
                    Ok(Some(usage)) => {
                        open.push(usage);
                        continue;
                    }
                    skipped => {
                        walk.skip();
                        cx.carry_on(skipped.map(drop).cannot("access", walk.path()))?;
                        continue;
                    }
                },
                Err(trouble) => {
                    cx.report(walk.describe(trouble));
                    continue;
                }
            };
            let is_directory = step == Ok(Step::Leave);
            if let Some(parent) = open.last_mut().filter(|_| !(is_directory && opts.separate)) {
                parent.add(usage);
            }
            let passes = opts.threshold.is_none_or(|limit| match limit.sign {
                Some(Sign::Minus) => usage.size <= limit.size,
                _ => usage.size >= limit.size,
            });
            if passes && (walk.depth() == 0 || (is_directory || opts.all) && walk.depth() <= deepest) {
                self.print(usage, walk.path(), cx)?;
            }
        }
        Ok(())
    }

    /// What the current file itself takes up, or `None` if it is to be left out.
    fn count(&mut self, walk: &mut Walk) -> sys::Result<Option<Usage>> {
        if self.is_excluded(walk.path()) || self.opts.one_file_system && walk.has_left_file_system() {
            return Ok(None);
        }
        let status: fs::Status = *walk.status()?;
        if status.is_symlink() && walk.follows() {
            return Err(Errno::ENOENT);
        }
        let may_recur = self.may_overlap || status.links > 1 && !status.is_directory();
        if may_recur && !self.opts.count_links && !self.seen.insert(identity(&status), b"") {
            return Ok(None);
        }
        let size = match self.opts {
            Options { inodes: true, .. } => 1,
            Options { apparent: true, .. } => status.size,
            _ => status.blocks.saturating_mul(512),
        };
        let usage = Usage { size, latest: self.opts.time.map(|kind| kind.of(&status)) };
        self.total.add(usage);
        Ok(Some(usage))
    }

    /// A pattern may match from the start of any component.
    fn is_excluded(&self, path: &[u8]) -> bool {
        self.excluded.iter().any(|pattern| {
            (0..path.len()).any(|start| (start == 0 || path[start - 1] == b'/') && pattern.matches(&path[start..]))
        })
    }

    fn print(&self, usage: Usage, name: &[u8], cx: &mut Context) -> Result {
        print!(cx.out, "{}\t", self.scale.show(usage.size))?;
        if let Some((format, zone)) = &self.time_format {
            zone.format(usage.latest.unwrap_or_default(), format, cx.out.buffer());
            cx.out.write(b"\t")?;
        }
        cx.out.line(name, if self.opts.zero { 0 } else { b'\n' })
    }
}
