//! What each column holds for a process.

use super::Bsd;
use super::column::Field;
use crate::prelude::*;
use crate::process::table::{self, Process, Stat, TICKS_PER_SECOND};
use sys::accounts::Names;
use text::bytes::{span, split, words};
use text::number::{parse_signed, parse_unsigned};
use text::show::{Right, Zeros};
use text::time::{DAY, Time, Zone};

const NORMAL_POLICY: i64 = 0;
const BATCH_POLICY: i64 = 3;

/// What is the same for every process.
pub struct Facts {
    users: Names,
    groups: Names,
    zone: Zone,
    /// In KiB.
    total_memory: i64,
    boot: i64,
    names_only: bool,
    with_environment: bool,
}

impl Facts {
    pub fn new(bsd: &Bsd, cx: &Context) -> Facts {
        Facts {
            users: Names::of_users(),
            groups: Names::of_groups(),
            zone: cx.zone(),
            total_memory: table::labelled(&sys::fs::read(b"/proc/meminfo").unwrap_or_default(), "MemTotal", 0),
            boot: table::boot_millis() / 1000,
            names_only: bsd.has(b'c'),
            with_environment: bsd.has(b'e'),
        }
    }

    /// 0 for a field that is only text. Times are in ticks, and shares in thousandths.
    fn number(&self, field: Field, process: &Process) -> i64 {
        let ticks = process.get(Stat::UserTime) + process.get(Stat::SystemTime);
        process.get(match field {
            Field::Id => return process.id.into(),
            Field::Thread => return process.thread.into(),
            Field::UserId | Field::User => return process.user().effective.into(),
            Field::RealUserId | Field::RealUser => return process.user().real.into(),
            Field::GroupId | Field::Group => return process.group().effective.into(),
            Field::RealGroupId | Field::RealGroup => return process.group().real.into(),
            Field::Time | Field::Seconds | Field::ShortTime => return ticks,
            Field::Elapsed | Field::ElapsedSeconds => return process.age(),
            Field::ProcessorShare | Field::WholeProcessorShare => {
                return (ticks * 1000).checked_div(process.age()).unwrap_or(0);
            }
            Field::Resident | Field::MemoryShare => return process.memory("VmRSS"),
            Field::Writable => return process.memory("VmData") + process.memory("VmStk"),
            Field::OomScore | Field::OomAdjustment => {
                let file = process.file(if field == Field::OomScore { "oom_score" } else { "oom_score_adj" });
                return parse_signed(file.trim_ascii()).unwrap_or(0);
            }
            Field::Urgency => return 39 - process.get(Stat::Priority),
            Field::OldPriority => return 60 + process.get(Stat::Priority),
            Field::Start | Field::LongStart | Field::ShortStart | Field::BsdStart => Stat::StartTime,
            Field::Virtual | Field::Pages => Stat::VirtualBytes,
            Field::Parent => Stat::Parent,
            Field::ProcessGroup => Stat::Group,
            Field::Session => Stat::Session,
            Field::ForegroundGroup => Stat::ForegroundGroup,
            Field::Niceness => Stat::Niceness,
            Field::Priority => Stat::Priority,
            Field::RealTimePriority => Stat::RealTimePriority,
            Field::Class => Stat::Policy,
            Field::Threads => Stat::Threads,
            Field::Processor => Stat::Processor,
            Field::Flags => Stat::Flags,
            Field::MajorFaults => Stat::MajorFaults,
            Field::MinorFaults => Stat::MinorFaults,
            Field::Terminal => Stat::Terminal,
            _ => return 0,
        })
    }

    pub fn sort_key(&mut self, field: Field, process: &Process) -> (i64, Vec<u8>) {
        let text = if field.is_text() { self.text(field, process, b"") } else { Vec::new() };
        (if field.is_account() { 0 } else { self.number(field, process) }, text)
    }

    /// `branches` are drawn before a command.
    pub fn text(&mut self, field: Field, process: &Process, branches: &[u8]) -> Vec<u8> {
        let number = self.number(field, process);
        let (seconds, policy) = (number / TICKS_PER_SECOND, process.get(Stat::Policy));
        let shown = match field {
            Field::User | Field::RealUser => return self.users.or_number(number as u32),
            Field::Group | Field::RealGroup => return self.groups.or_number(number as u32),
            Field::Name | Field::Arguments => return text!("{}{}", branches, self.command(field, process)),
            Field::Executable => return process.executable().unwrap_or_else(dash),
            Field::ShortName => return text!("{}{}", branches, &process.name[..process.name.len().min(8)]),
            Field::ControlGroups => {
                let all = process.file("cgroup");
                return listed(&mut split(&all, b'\n').filter(|line| !line.ends_with(b":/")).map(<[u8]>::to_vec));
            }
            Field::OtherGroupIds | Field::OtherGroups => {
                return listed(&mut words(process.line("Groups")).map(|id| match parse_unsigned(id) {
                    Some(id) if field == Field::OtherGroups => self.groups.or_number(id),
                    _ => id.to_vec(),
                }));
            }
            Field::Label => {
                let label = span(&process.file("attr/current"), |byte| byte >= b' ').0.to_vec();
                return if label.is_empty() { dash() } else { label };
            }
            Field::Pending if process.thread == process.id => return process.line("ShdPnd").to_vec(),
            Field::Pending => return process.line("SigPnd").to_vec(),
            Field::Blocked => return process.line("SigBlk").to_vec(),
            Field::Ignored => return process.line("SigIgn").to_vec(),
            Field::Caught => return process.line("SigCgt").to_vec(),
            Field::Terminal => return terminal_name(number),
            Field::State => return vec![process.state],
            Field::FullState => return full_state(process),
            Field::WaitChannel => {
                return Some(process.file("wchan")).filter(|name| name.len() > 1).unwrap_or_else(dash);
            }
            Field::Time | Field::Elapsed => return clock(seconds, field == Field::Time),
            Field::ShortTime => return text!("{}:{}", Right(seconds / 60, 3), Zeros(seconds % 60, 2)),
            Field::Start | Field::LongStart | Field::ShortStart | Field::BsdStart => return self.start(field, seconds),
            Field::ProcessorShare => return percentage(number),
            Field::MemoryShare => return percentage((number * 1000 / self.total_memory.max(1)).min(999)),
            Field::Class => {
                return words(b"TS FF RR B ISO IDL DLN").nth(policy as usize).unwrap_or(b"?").to_vec();
            }
            Field::Address => return dash(),
            Field::Niceness if !matches!(policy, NORMAL_POLICY | BATCH_POLICY) => return dash(),
            Field::RealTimePriority if policy == NORMAL_POLICY => return dash(),
            Field::Seconds | Field::ElapsedSeconds => seconds,
            Field::WholeProcessorShare => (number / 10).min(99),
            Field::Virtual => number / 1024,
            Field::Pages => number / sys::system::page_size() as i64,
            Field::Flags => number >> 6 & 7,
            _ => number,
        };
        text!("{}", shown)
    }

    fn command(&self, field: Field, process: &Process) -> Vec<u8> {
        if field == Field::Name || self.names_only {
            return process.name.clone();
        }
        let environment = if self.with_environment { process.joined("environ") } else { Vec::new() };
        text!("{}{}{}", process.command_line(), if environment.is_empty() { "" } else { " " }, environment)
    }

    fn start(&self, field: Field, after_boot: i64) -> Vec<u8> {
        let (start, now) = (self.zone.local(Time::at(self.boot + after_boot)), self.zone.local(sys::clock::now()));
        let is_recent = now.time.seconds - start.time.seconds <= DAY;
        let format = match field {
            Field::LongStart => "%c",
            Field::Start if is_recent => "%T",
            Field::Start => "%b %d",
            Field::BsdStart if is_recent => "%R",
            Field::BsdStart => "%b %e",
            _ if start.civil.year != now.civil.year => "%Y",
            _ if start.civil.days() != now.civil.days() => "%b%d",
            _ => "%R",
        };
        let mut out = Vec::new();
        start.format(format.as_bytes(), &mut out);
        out
    }
}

fn dash() -> Vec<u8> {
    vec![b'-']
}

/// With commas, or a dash for none.
fn listed(items: &mut dyn Iterator<Item = Vec<u8>>) -> Vec<u8> {
    let mut list = Vec::new();
    for item in items.filter(|item| !item.is_empty()) {
        put!(&mut list, "{},", item);
    }
    if list.pop().is_some() { list } else { dash() }
}

fn percentage(thousandths: i64) -> Vec<u8> {
    if thousandths > 999 { text!("{}", thousandths / 10) } else { text!("{}.{}", thousandths / 10, thousandths % 10) }
}

/// `[[DD-]HH:]MM:SS`
fn clock(seconds: i64, always_hours: bool) -> Vec<u8> {
    let mut out = if seconds >= DAY { text!("{}-", seconds / DAY) } else { Vec::new() };
    if always_hours || seconds >= 3600 {
        put!(&mut out, "{}:", Zeros(seconds / 3600 % 24, 2));
    }
    put!(&mut out, "{}:{}", Zeros(seconds / 60 % 60, 2), Zeros(seconds % 60, 2));
    out
}

fn terminal_name(device: i64) -> Vec<u8> {
    const PSEUDO_TERMINALS: i64 = 136;
    if device >> 8 & 0xFFF == PSEUDO_TERMINALS {
        return text!("pts/{}", device & 0xFF | device >> 12 & 0xFFF00);
    }
    let path = if device == 0 { None } else { sys::line::find_device(device as u64) };
    path.as_deref().and_then(|path| path.strip_prefix(b"/dev/")).unwrap_or(b"?").to_vec()
}

fn full_state(process: &Process) -> Vec<u8> {
    let marks = [
        (true, process.state),
        (process.get(Stat::Niceness) < 0, b'<'),
        (process.get(Stat::Niceness) > 0, b'N'),
        (process.memory("VmLck") > 0, b'L'),
        (process.id_of(Stat::Session) == process.id, b's'),
        (process.get(Stat::Threads) > 1, b'l'),
        (process.get(Stat::Group) == process.get(Stat::ForegroundGroup), b'+'),
    ];
    marks.iter().filter(|(applies, _)| *applies).map(|&(_, mark)| mark).collect()
}
