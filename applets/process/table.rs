//! The processes that `/proc` shows.

use super::ids::Ids;
use crate::prelude::*;
use sys::fs::{self, Directory};
use sys::signal::Signal;
use text::bytes::{find_byte, rfind_byte, split, words};
use text::number::{parse_signed, parse_unsigned};

/// The unit of times in `/proc`, on every supported architecture.
pub const TICKS_PER_SECOND: i64 = 100;
/// The kernel cuts a process's name to this.
pub const NAME_LEN: usize = 15;

/// The numbers in a `stat` file, by their place in it.
#[derive(Clone, Copy)]
pub enum Stat {
    Parent = 4,
    Group = 5,
    Session = 6,
    Terminal = 7,
    ForegroundGroup = 8,
    Flags = 9,
    MinorFaults = 10,
    MajorFaults = 12,
    UserTime = 14,
    SystemTime = 15,
    Priority = 18,
    Niceness = 19,
    Threads = 20,
    StartTime = 22,
    VirtualBytes = 23,
    Processor = 39,
    RealTimePriority = 40,
    Policy = 41,
}

pub struct Process {
    pub id: u32,
    /// The same as `id`, unless this stands for another of its threads.
    pub thread: u32,
    pub name: Vec<u8>,
    pub state: u8,
    numbers: Vec<i64>,
    status: Vec<u8>,
}

/// The number at `index` on the line that starts with `label` and a colon, or 0.
pub fn labelled(content: &[u8], label: &str, index: usize) -> i64 {
    words(labelled_line(content, label)).nth(index).and_then(parse_signed).unwrap_or(0)
}

fn labelled_line<'a>(content: &'a [u8], label: &str) -> &'a [u8] {
    let line = split(content, b'\n').find_map(|line| line.strip_prefix(label.as_bytes())?.strip_prefix(b":"));
    line.unwrap_or_default().trim_ascii()
}

/// When the system started, in milliseconds since 1970.
pub fn boot_millis() -> i64 {
    let (now, up) = (sys::clock::now(), sys::system::uptime());
    (now.seconds - up.as_secs() as i64) * 1000 + i64::from(now.nanos / 1_000_000) - i64::from(up.subsec_millis())
}

pub fn parse_id(text: &[u8]) -> Result<u32> {
    parse_unsigned(text).ok_or_else(|| fail!("invalid process ID: '{}'", text))
}

/// The device number of a terminal such as `pts/1`, `tty1` or `S0`, and 0 for none.
pub fn parse_terminal(name: &[u8]) -> Result<u32> {
    if matches!(name, b"?" | b"-") {
        return Ok(0);
    }
    let prefixes: &[&str] = if name.starts_with(b"/") { &[""] } else { &["/dev/pts/", "/dev/", "/dev/tty"] };
    let found = prefixes.iter().find_map(|prefix| fs::status(&text!("{}{}", prefix, name)).ok());
    found.map(|status| status.node_device as u32).ok_or_else(|| fail!("TTY could not be found: '{}'", name))
}

/// Removes the first argument that is a dash and a signal, and returns the signal.
pub fn take_signal(args: &mut Vec<Arg>) -> Option<Arg> {
    let is_signal = |arg: &Arg| arg.strip_prefix(b"-").and_then(Signal::parse).is_some();
    let at = args.iter().take_while(|&&arg| arg != b"--").position(is_signal)?;
    args.remove(at).get(1..)
}

/// Every process, or every thread, in the order of their ids.
pub fn all(threads: bool) -> Result<Vec<Process>> {
    let mut found = Vec::new();
    for id in numbered_entries(b"/proc") {
        if threads {
            for thread in numbered_entries(&text!("/proc/{}/task", id)) {
                found.extend(Process::load(id, Some(thread)));
            }
        } else {
            found.extend(Process::load(id, None));
        }
    }
    if found.is_empty() { Err(fail!("/proc is not mounted")) } else { Ok(found) }
}

fn numbered_entries(path: &[u8]) -> Vec<u32> {
    Directory::list(path).unwrap_or_default().iter().filter_map(|entry| parse_unsigned(&entry.name)).collect()
}

impl Process {
    /// `None` if it has gone.
    pub fn load(id: u32, thread: Option<u32>) -> Option<Process> {
        let directory = thread.map_or_else(|| text!("/proc/{}", id), |thread| text!("/proc/{}/task/{}", id, thread));
        let stat = fs::read(&text!("{}/stat", directory)).ok()?;
        // The name may hold anything, parentheses too.
        let (open, close) = (find_byte(&stat, b'(')?, rfind_byte(&stat, b')')?);
        Some(Process {
            id,
            thread: thread.unwrap_or(id),
            name: stat.get(open + 1..close)?.to_vec(),
            state: *stat.get(close + 2)?,
            numbers: words(&stat[close + 1..]).map(|word| parse_signed(word).unwrap_or(0)).collect(),
            status: fs::read(&text!("{}/status", directory)).ok()?,
        })
    }

    pub fn get(&self, stat: Stat) -> i64 {
        self.numbers.get(stat as usize - 3).copied().unwrap_or(0)
    }

    /// An id or a device number.
    pub fn id_of(&self, stat: Stat) -> u32 {
        self.get(stat) as u32
    }

    /// A size in KiB from the `status` file.
    pub fn memory(&self, label: &str) -> i64 {
        labelled(&self.status, label, 0)
    }

    /// A line of the `status` file.
    pub fn line(&self, label: &str) -> &[u8] {
        labelled_line(&self.status, label)
    }

    /// Whether it is the kernel's own, for `LIBPROC_HIDE_KERNEL`.
    pub fn is_hidden(&self, cx: &Context) -> bool {
        const THREAD_MAKER: u32 = 2;
        cx.variable("LIBPROC_HIDE_KERNEL").is_some() && [self.id, self.id_of(Stat::Parent)].contains(&THREAD_MAKER)
    }

    pub fn user(&self) -> Ids {
        self.ids("Uid")
    }

    pub fn group(&self) -> Ids {
        self.ids("Gid")
    }

    fn ids(&self, label: &str) -> Ids {
        Ids { real: labelled(&self.status, label, 0) as u32, effective: labelled(&self.status, label, 1) as u32 }
    }

    /// In ticks.
    pub fn age(&self) -> i64 {
        let up = sys::system::uptime();
        let ticks = up.as_secs() as i64 * TICKS_PER_SECOND + i64::from(up.subsec_millis()) * TICKS_PER_SECOND / 1000;
        (ticks - self.get(Stat::StartTime)).max(0)
    }

    /// Empty if it cannot be read.
    pub fn file(&self, name: &str) -> Vec<u8> {
        fs::read(&text!("/proc/{}/{}", self.id, name)).unwrap_or_default()
    }

    /// A file of strings that end in NUL, as one line.
    pub fn joined(&self, name: &str) -> Vec<u8> {
        let mut line = self.file(name);
        while line.pop_if(|byte| *byte == 0).is_some() {}
        for byte in line.iter_mut().filter(|byte| byte.is_ascii_control()) {
            *byte = if matches!(byte, 0 | b'\n') { b' ' } else { b'?' };
        }
        line
    }

    /// The arguments, or the name in brackets for a process that has none.
    pub fn command_line(&self) -> Vec<u8> {
        let line = self.joined("cmdline");
        let mark = if self.state == b'Z' { " <defunct>" } else { "" };
        if line.is_empty() { text!("[{}]{}", self.name, mark) } else { line }
    }

    /// The path of the program that it runs.
    pub fn executable(&self) -> Option<Vec<u8>> {
        fs::read_link_at(Fd::CWD, &text!("/proc/{}/exe", self.id)).ok()
    }
}
