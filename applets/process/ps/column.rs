//! The columns, and the formats that are made of them.

use super::{Bsd, Options};
use crate::prelude::*;
use text::bytes::{span, split, split_once, words};
use text::number::parse_unsigned;

/// Each row is a field, its width, and its names. A name's header is the name in capitals, unless it follows `=`.
macro_rules! fields {
    ($($field:ident $width:literal $names:literal)*) => {
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Field { $($field),* }

        const FIELDS: &[(Field, u8)] = &[$((Field::$field, $width)),*];
        const NAMES: &str = concat!($($names, ","),*);
    };
}

// The width 0 is that of the highest process id. The fields from `User` on are text.
fields! {
    Id 0 "pid tgid"
    Thread 0 "lwp tid spid"
    Parent 0 "ppid"
    ProcessGroup 0 "pgid pgrp"
    Session 0 "sid sess session=SESS"
    ForegroundGroup 0 "tpgid"
    UserId 5 "uid euid"
    RealUserId 5 "ruid"
    GroupId 5 "gid egid"
    RealGroupId 5 "rgid"
    Time 8 "time cputime=TIME"
    Seconds 8 "times=TIME cputimes=TIME"
    ShortTime 6 "bsdtime=TIME"
    Elapsed 11 "etime=ELAPSED"
    ElapsedSeconds 7 "etimes=ELAPSED"
    Start 8 "start=STARTED"
    LongStart 24 "lstart=STARTED"
    ShortStart 5 "stime start_time=START"
    BsdStart 6 "bsdstart=START"
    ProcessorShare 4 "%cpu pcpu=%CPU"
    WholeProcessorShare 2 "c"
    MemoryShare 4 "%mem pmem=%MEM"
    Resident 5 "rss rssize=RSS rsz"
    Virtual 6 "vsz vsize=VSZ"
    Pages 5 "sz"
    Writable 5 "size"
    Niceness 3 "ni nice=NI"
    Urgency 3 "pri"
    Priority 3 "priority=PRI"
    OldPriority 3 "opri=PRI"
    RealTimePriority 6 "rtprio"
    Class 3 "cls class=CLS policy=POL"
    Threads 4 "nlwp thcount=THCNT"
    Processor 3 "psr"
    Flags 1 "f flag=F flags=F"
    MajorFaults 6 "maj_flt=MAJFL majflt"
    MinorFaults 6 "min_flt=MINFL minflt"
    Address 1 "addr"
    Pending 16 "pending sig=PENDING sig_pend=SIGNAL"
    Blocked 16 "blocked sigmask=BLOCKED sig_block=BLOCKED"
    Ignored 16 "ignored sigignore=IGNORED sig_ignore=IGNORED"
    Caught 16 "caught sigcatch=CAUGHT sig_catch=CATCHED"
    OomScore 4 "oom"
    OomAdjustment 6 "oomadj"
    User 8 "user euser uname=USER"
    RealUser 8 "ruser"
    Group 8 "group egroup"
    RealGroup 8 "rgroup"
    Name 15 "comm=COMMAND ucomm=COMMAND ucmd=CMD"
    Arguments 27 "args=COMMAND command cmd"
    Executable 27 "exe"
    ShortName 8 "fname=COMMAND"
    ControlGroups 27 "cgroup"
    OtherGroupIds 20 "supgid"
    OtherGroups 40 "supgrp"
    Label 31 "label context"
    Terminal 8 "tty=TT tt tname=TTY"
    State 1 "s state=S"
    FullState 4 "stat"
    WaitChannel 6 "wchan"
}

impl Field {
    pub fn is_text(self) -> bool {
        self >= Field::User
    }

    pub fn is_account(self) -> bool {
        matches!(self, Field::User | Field::RealUser | Field::Group | Field::RealGroup)
    }

    /// Whether a value that is too wide is cut, and does not push the next column aside.
    pub fn may_be_cut(self) -> bool {
        self.is_text() && !matches!(self, Field::Label | Field::Terminal | Field::State | Field::FullState)
    }
}

pub struct Column {
    pub field: Field,
    pub header: Vec<u8>,
    pub width: usize,
}

impl Column {
    pub fn named(name: &[u8]) -> Option<Column> {
        split(NAMES.as_bytes(), b',').zip(FIELDS).find_map(|(names, &(field, width))| {
            let mut names = words(names).map(|each| split_once(each, b'=').unwrap_or((each, each)));
            let (_, header) = names.find(|(each, _)| *each == name)?;
            Some(Column { field, header: header.to_ascii_uppercase(), width: width.into() })
        })
    }

    /// `NAME[:WIDTH][=HEADER]`
    fn parse(spec: &[u8], id_width: usize) -> Option<Column> {
        let (name, rest) = span(spec, |byte| byte != b':' && byte != b'=');
        let (width, header) = span(rest, |byte| byte != b'=');
        let mut column = Column::named(name)?;
        if let [_, header @ ..] = header {
            column.header = header.to_vec();
        }
        column.width = match width {
            [_, digits @ ..] => parse_unsigned::<u16>(digits).filter(|&width| width > 0)?.into(),
            [] => column.header.len().max(if column.width == 0 { id_width } else { column.width }),
        };
        Some(column)
    }
}

pub fn choose(opts: &Options, bsd: &Bsd, cx: &Context) -> Result<Vec<Column>> {
    let is_chosen =
        opts.full || opts.extra_full || opts.long || opts.jobs || b"ujls".iter().any(|&letter| bsd.has(letter));
    let preset = cx.variable("PS_FORMAT").filter(|format| !format.is_empty() && !is_chosen);
    let mut lists = match (&opts.format[..], &opts.added[..]) {
        ([], []) => match preset {
            None => standard_format(opts, bsd),
            Some(b"DefBSD") => vec![&b"pid tname stat bsdtime args"[..]],
            Some(b"DefSysV") => vec![&b"pid tname time cmd"[..]],
            Some(format) => vec![format],
        },
        _ if opts.full || opts.long || opts.jobs || bsd.has(b'u') => return Err(fail!("conflicting format options")),
        ([], added) => {
            let rest: Arg = if bsd.0.is_some() { b"state tname bsdtime args" } else { b"state tname time args" };
            [&[&b"pid"[..]], added, &[rest]].concat()
        }
        (format, added) => [format, added].concat(),
    };
    if opts.label {
        lists.insert(0, b"label");
    }
    let id_width = sys::fs::read(b"/proc/sys/kernel/pid_max").map_or(5, |limit| limit.trim_ascii().len());
    let mut columns = Vec::new();
    for spec in lists::items(&lists) {
        columns.push(
            Column::parse(spec, id_width).ok_or_else(|| fail!("unknown user-defined format specifier \"{}\"", spec))?,
        );
    }
    if columns.is_empty() { Err(fail!("improper format list")) } else { Ok(columns) }
}

fn standard_format(opts: &Options, bsd: &Bsd) -> Vec<Arg> {
    let (full, long) = (opts.full || opts.extra_full, opts.long);
    let format: Arg = match bsd.0 {
        _ if bsd.has(b'u') => b"user pid %cpu %mem vsz rss tname stat start_time bsdtime args",
        _ if bsd.has(b'j') => b"ppid pid pgid sid tname tpgid stat uid bsdtime args",
        _ if bsd.has(b'l') => b"f uid pid ppid priority ni vsz rss wchan stat tname bsdtime args",
        _ if bsd.has(b's') => b"uid pid pending blocked ignored caught stat tname bsdtime args",
        Some(_) if !full && !long && !opts.jobs => b"pid tname stat bsdtime args",
        _ => b"",
    };
    if !format.is_empty() {
        return vec![format];
    }
    let parts: [(bool, Arg); _] = [
        (long, if opts.resident { b"s" } else { b"f s" }),
        (full, b"user=UID"),
        (long && !full, b"uid"),
        (true, b"pid"),
        (opts.system_threads, b"spid"),
        (full || long, b"ppid"),
        (opts.jobs, b"pgid sid"),
        (opts.threads, b"lwp"),
        (full || long, b"c"),
        (full && opts.threads, b"nlwp"),
        (long, if opts.resident { b"opri ni rss sz wchan" } else { b"opri ni addr:1 sz wchan" }),
        (opts.extra_full && !long, b"sz"),
        (opts.extra_full, b"rss psr"),
        (full, b"stime"),
        (true, if bsd.0.is_some() { b"tname stat bsdtime" } else { b"tname time" }),
        (true, if full || bsd.0.is_some() { b"cmd" } else { b"ucmd" }),
    ];
    parts.iter().filter(|(wanted, _)| *wanted).map(|&(_, part)| part).collect()
}
