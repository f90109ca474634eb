//! The machine, and this process's share of it.

use crate::{Result, raw};
use linux_raw_sys::general as kernel;
use std::prelude::v1::*;
use std::time::Duration;

/// What `uname` tells.
pub struct Names {
    pub kernel: Vec<u8>,
    pub host: Vec<u8>,
    pub release: Vec<u8>,
    pub version: Vec<u8>,
    pub machine: Vec<u8>,
}

pub fn names() -> Names {
    let all = rustix::system::uname();
    let [kernel, host, release, version, machine] =
        [all.sysname(), all.nodename(), all.release(), all.version(), all.machine()]
            .map(|name| name.to_bytes().to_vec());
    Names { kernel, host, release, version, machine }
}

pub fn set_host_name(name: &[u8]) -> Result<()> {
    Ok(rustix::system::sethostname(name)?)
}

/// How many processors this process may run on.
pub fn usable_processors() -> u32 {
    let mut set = [0u32; 8192 / 32];
    // SAFETY: the kernel writes no more than the length given. rustix's set is too small beyond 1,024 processors.
    let _ = unsafe { raw::call(kernel::__NR_sched_getaffinity, [0, size_of_val(&set), set.as_mut_ptr() as usize]) };
    set.iter().map(|word| word.count_ones()).sum::<u32>().max(1)
}

/// The kernel's `AT_HWCAP`.
pub fn processor_capabilities() -> usize {
    rustix::param::linux_hwcap().0
}

pub fn page_size() -> u64 {
    rustix::param::page_size() as u64
}

/// The time since boot, counting any spent suspended.
pub fn uptime() -> Duration {
    let now = crate::clock::read(rustix::time::ClockId::Boottime);
    Duration::new(now.tv_sec as u64, now.tv_nsec as u32)
}

pub fn niceness() -> Result<i32> {
    Ok(rustix::process::getpriority_process(None)?)
}

pub fn set_niceness(niceness: i32) -> Result<()> {
    Ok(rustix::process::setpriority_process(None, niceness)?)
}

pub fn change_root(path: &[u8]) -> Result<()> {
    crate::fs::with_path(path, |path| rustix::process::chroot(path))
}

/// Raises `ALRM` after `delay` and then every `interval`. A zero delay cancels that.
pub fn set_alarm(delay: Duration, interval: Duration) -> Result<()> {
    let words = |time: Duration| [time.as_secs().min(i32::MAX as u64) as usize, time.subsec_micros() as usize];
    let timer = [words(interval), words(delay)];
    // SAFETY: rustix has no `setitimer`. It reads two `timeval`s, each of two words.
    unsafe { raw::call(kernel::__NR_setitimer, [kernel::ITIMER_REAL as usize, timer.as_ptr() as usize, 0]) }.map(drop)
}
