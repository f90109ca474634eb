//! This process and its children.

use crate::signal::{Action, Signal};
use crate::{Errno, Result, raw, runtime};
use rustix::process::{self as kernel, Gid, Rlimit, Uid, WaitOptions};
use std::prelude::v1::*;
use std::time::Duration;

pub use rustix::process::Resource;

pub type Pid = i32;

/// Lets rustix find the vDSO.
///
/// # Safety
/// `envp` is the environment that the kernel passed, and nothing else in this crate has been called.
pub unsafe fn init(envp: *mut *mut u8) {
    // SAFETY: the caller's promise.
    unsafe { rustix::param::init(envp) }
}

pub fn exit(status: u8) -> ! {
    runtime::exit_group(status.into())
}

/// A process can be started with `CHLD` ignored, and the kernel then discards the statuses of its children.
pub(crate) fn keep_statuses() {
    if !Signal::CHLD.is_caught() {
        let _ = Signal::CHLD.set_action(Action::Default);
    }
}

/// Returns the child's id in the parent, and `None` in the child.
pub fn fork() -> Result<Option<Pid>> {
    keep_statuses();
    // SAFETY: there is one thread and no libc whose state could go stale.
    Ok(match unsafe { runtime::kernel_fork() }? {
        runtime::Fork::Child(_) => None,
        runtime::Fork::ParentOf(child) => Some(child.as_raw_pid()),
    })
}

pub(crate) fn to_pid(pid: Pid) -> Option<kernel::Pid> {
    kernel::Pid::from_raw(pid.max(0))
}

/// What happened to a child.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Change {
    Exited(u8),
    Killed { signal: Signal, dumped_core: bool },
    Stopped(Signal),
    Continued,
}

impl Change {
    /// As `$?` shows it.
    pub fn status(self) -> u8 {
        match self {
            Change::Exited(status) => status,
            Change::Killed { signal, .. } | Change::Stopped(signal) => 128 + signal.0,
            Change::Continued => 0,
        }
    }
}

#[derive(Clone, Copy, Default)]
pub struct Wait {
    /// Any child, if `None`.
    pub child: Option<Pid>,
    /// Return `None` at once when nothing has happened.
    pub no_block: bool,
    /// Report stopped and continued children too.
    pub stops: bool,
}

/// Waits once; a signal may interrupt.
pub fn wait(wait: Wait) -> Result<Option<(Pid, Change)>> {
    let mut options = WaitOptions::empty();
    options.set(WaitOptions::NOHANG, wait.no_block);
    options.set(WaitOptions::UNTRACED | WaitOptions::CONTINUED, wait.stops);
    let found = match wait.child {
        Some(child) => kernel::waitpid(to_pid(child), options)?,
        None => kernel::wait(options)?,
    };
    Ok(found.map(|(pid, status)| {
        let change = match (status.as_raw() as u8, (status.as_raw() >> 8) as u8) {
            (0, status) => Change::Exited(status),
            (0xFF, _) => Change::Continued,
            (0x7F, signal) => Change::Stopped(Signal(signal)),
            (low, _) => Change::Killed { signal: Signal(low & 0x7F), dumped_core: low & 0x80 != 0 },
        };
        (pid.as_raw_pid(), change)
    }))
}

/// Waits until `child` has ended.
pub fn wait_for(child: Pid) -> Result<Change> {
    let found = crate::errno::uninterrupted(|| wait(Wait { child: Some(child), ..Wait::default() }))?;
    found.map(|(_, change)| change).ok_or(Errno::ECHILD)
}

pub fn id() -> Pid {
    kernel::getpid().as_raw_pid()
}

pub fn parent_id() -> Pid {
    kernel::Pid::as_raw(kernel::getppid())
}

/// 0 if the group's leader is outside this PID namespace.
pub fn group() -> Pid {
    raw::process_group()
}

/// Moves `pid` to `group`. 0 stands for this process, and for a group of its own.
pub fn set_group(pid: Pid, group: Pid) -> Result<()> {
    Ok(kernel::setpgid(to_pid(pid), to_pid(group))?)
}

pub fn new_session() -> Result<()> {
    Ok(kernel::setsid().map(drop)?)
}

pub fn user() -> u32 {
    kernel::getuid().as_raw()
}

pub fn effective_user() -> u32 {
    kernel::geteuid().as_raw()
}

pub fn real_group() -> u32 {
    kernel::getgid().as_raw()
}

pub fn effective_group() -> u32 {
    kernel::getegid().as_raw()
}

pub fn supplementary_groups() -> Vec<u32> {
    let mut groups = vec![0; raw::groups(&mut []).unwrap_or(0)];
    let count = raw::groups(&mut groups).unwrap_or(0);
    groups.truncate(count);
    groups
}

/// Whether the program gained privileges on exec, as a set-uid one does. It costs no system call.
pub fn started_privileged() -> bool {
    runtime::linux_secure()
}

/// Makes the effective and saved ids the real ones, for good.
pub fn drop_privileges() -> Result<()> {
    let (user, group) = (Uid::from_raw(user()), Gid::from_raw(real_group()));
    rustix::thread::set_thread_res_gid(group, group, group)?;
    Ok(rustix::thread::set_thread_res_uid(user, user, user)?)
}

/// The path that was given to the exec. Unlike the first argument, it cannot be chosen freely.
pub fn started_as() -> &'static [u8] {
    rustix::param::linux_execfn().to_bytes()
}

/// The name that `ps` shows.
pub fn set_name(name: &[u8]) {
    let _ = crate::fs::with_path(name, rustix::thread::set_name);
}

pub const UNLIMITED: u64 = u64::MAX;

/// The soft limit and the hard one.
pub fn limit(resource: Resource) -> (u64, u64) {
    let limit = kernel::getrlimit(resource);
    (limit.current.unwrap_or(UNLIMITED), limit.maximum.unwrap_or(UNLIMITED))
}

/// Tells the checks of recursion how far the stack can grow.
pub fn note_stack_limit() {
    const USUAL: u64 = 8 << 20;
    let mut size = limit(Resource::Stack).0;
    // A large stack shares the address space with the heap. Start-up is spared the question otherwise.
    if size > USUAL {
        size = size.min(USUAL.max(limit(Resource::As).0 / 4));
    }
    text::stack::set_size(size);
}

pub fn set_limit(resource: Resource, (soft, hard): (u64, u64)) -> Result<()> {
    Ok(kernel::setrlimit(resource, Rlimit { current: Some(soft), maximum: Some(hard) })?)
}

/// Processor time in user mode and in the kernel, of this process or of the children that it has waited for.
pub fn times(of_children: bool) -> [Duration; 2] {
    let usage = raw::resource_usage(of_children);
    [usage.ru_utime, usage.ru_stime].map(|time| Duration::new(time.tv_sec as u64, time.tv_usec as u32 * 1000))
}

pub fn host_name() -> Vec<u8> {
    rustix::system::uname().nodename().to_bytes().to_vec()
}

/// From the kernel's generator. `getrandom` fails early in a boot and in some sandboxes, and the device may be
/// missing too; the clock is the last resort.
pub fn random() -> u64 {
    let mut bytes = [0; 8];
    if rustix::rand::getrandom(&mut bytes, rustix::rand::GetRandomFlags::NONBLOCK) == Ok(8)
        || read_random_device(&mut bytes) == Some(8)
    {
        return u64::from_ne_bytes(bytes);
    }
    (crate::clock::monotonic().as_nanos() as u64 ^ id() as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15).swap_bytes()
}

/// Random bytes that are fit for keys. It waits until the kernel's generator is seeded, and has no last resort.
pub fn fill_with_secret(mut bytes: &mut [u8]) -> Result<()> {
    while !bytes.is_empty() {
        let len = match rustix::rand::getrandom(&mut *bytes, rustix::rand::GetRandomFlags::empty()) {
            Ok(len) => len,
            Err(rustix::io::Errno::INTR) => 0,
            Err(error) => read_random_device(bytes).filter(|&len| len > 0).ok_or(error)?,
        };
        bytes = &mut bytes[len..];
    }
    Ok(())
}

fn read_random_device(bytes: &mut [u8]) -> Option<usize> {
    let device = crate::fs::open(b"/dev/urandom").ok()?;
    // A plain file of that name would give the same bytes every time.
    device.status().ok().filter(|status| status.kind() == crate::fs::FileType::CharacterDevice)?;
    device.read(bytes).ok()
}
