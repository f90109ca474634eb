//! Bringing the machine down, for init and for `halt`, `poweroff` and `reboot`.

use super::{mount_table, swapon};
use crate::interval::pause;
use crate::prelude::*;
use std::time::Duration;
use sys::fs::OFlags;
use sys::kernel::RebootCommand;
use sys::mount::{MS_RDONLY, MS_REMOUNT, mount, unmount};
use sys::process::{self, Wait};
use sys::signal::Signal;
use text::bytes::{split, words};

#[derive(Clone, Copy)]
pub struct Ending {
    /// What asks init for it, as with BusyBox's.
    pub signal: Signal,
    pub command: RebootCommand,
}

pub const HALT: Ending = Ending { signal: Signal::USR1, command: RebootCommand::Halt };
pub const POWER_OFF: Ending = Ending { signal: Signal::USR2, command: RebootCommand::PowerOff };
pub const REBOOT: Ending = Ending { signal: Signal::TERM, command: RebootCommand::Restart };

/// Declares an applet that asks for an [`Ending`].
macro_rules! power_applet {
    ($(#[doc = $about:tt])* $name:ident $ending:ident) => {
        use super::power;
        use crate::prelude::*;

        applet! {
            $(#[doc = $about])*
            $name "" {
                force: bool = "f", "force", "at once, without init";
                no_sync: bool = "n", "no-sync", "with -f, do not sync";
                record_only: bool = "w", "wtmp-only", "only note the shutdown in /var/log/wtmp";
                delay: Option<u32> = "d", "=SECONDS", "wait first";
                power_off: bool = "p", "poweroff", "power off";
            }
        }

        fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
            let ending = if opts.power_off { power::POWER_OFF } else { power::$ending };
            cx.expect_operands(0, 0)?;
            crate::interval::pause(std::time::Duration::from_secs(opts.delay.unwrap_or(0).into()));
            let recorded = power::record_shutdown();
            if opts.record_only { recorded } else { power::request(ending, opts.force, opts.no_sync, cx) }.map(|()| 0)
        }
    };
}
pub(super) use power_applet;

/// Adds a record for `last`, if the system keeps such a log.
pub fn record_shutdown() -> Result {
    const PATH: &[u8] = b"/var/log/wtmp";
    const RUN_LEVEL: &[u8] = &[1];
    // glibc's `utmp` has 32-bit times everywhere else.
    let (len, time_at, time_len) = if cfg!(target_arch = "aarch64") { (400, 344, 8) } else { (384, 340, 4) };
    let (mut record, release) = (vec![0; len], &sys::system::names().release);
    let time = &sys::clock::now().seconds.to_le_bytes()[..time_len];
    for (at, field) in [(0, RUN_LEVEL), (8, b"~~"), (40, b"~~"), (44, b"shutdown"), (76, release), (time_at, time)] {
        record[at..][..field.len()].copy_from_slice(field);
    }
    match sys::fs::open_at(Fd::CWD, PATH, OFlags::WRONLY | OFlags::APPEND, 0) {
        Err(Errno::ENOENT) => Ok(()),
        file => file.and_then(|file| file.write_all(&record)).about(PATH),
    }
}

pub fn request(ending: Ending, force: bool, no_sync: bool, cx: &mut Context) -> Result {
    if force {
        if !no_sync {
            sys::fs::sync_all();
        }
        sys::kernel::reboot(ending.command)?;
    } else if process::id() == 1 {
        super::init::shut_down(ending, cx);
    } else if init_listens_to(ending.signal) == Some(false) {
        return Err(fail!("process 1 is not an init that listens; use -f"));
    } else {
        ending.signal.send(1).about(b"cannot signal init")?;
    }
    Ok(())
}

/// Process 1 never sees a signal that it neither catches nor blocks.
fn init_listens_to(signal: Signal) -> Option<bool> {
    let mut mask = 0;
    for line in split(&sys::fs::read(b"/proc/1/status").ok()?, b'\n') {
        if line.starts_with(b"SigBlk:") || line.starts_with(b"SigCgt:") {
            mask |= text::number::parse_in_base(words(line).nth(1)?, 16)?;
        }
    }
    Some(mask >> (signal.0 - 1) & 1 == 1)
}

/// Reaps every child that has ended, and returns whether any is left.
pub fn reap() -> bool {
    loop {
        match process::wait(Wait { no_block: true, ..Wait::default() }) {
            Ok(Some(_)) => {}
            result => return result.is_ok(),
        }
    }
}

/// Asks processes to end, and kills those that outlast `grace`. `send` signals them, and says whether any is left.
pub fn terminate(grace: Duration, send: &dyn Fn(Signal) -> bool) {
    for (signal, patience) in [(Signal::TERM, grace), (Signal::KILL, Duration::from_secs(1))] {
        let deadline = sys::clock::monotonic() + patience;
        send(signal);
        // A stopped process would not see the signal.
        send(Signal::CONT);
        loop {
            reap();
            if !send(Signal(0)) {
                return;
            } else if sys::clock::monotonic() >= deadline {
                break;
            }
            pause(Duration::from_millis(10));
        }
    }
}

/// Leaves every file system clean. What cannot be unmounted, as the root, becomes read-only.
pub fn release_storage(cx: &mut Context) {
    let _ = sys::fs::change_directory(b"/");
    sys::fs::sync_all();
    // A shutdown script may have unmounted it.
    if mount_table::mounted().is_err() {
        let _ = mount(b"proc", b"/proc", b"proc", 0, b"");
    }
    for area in swapon::active().iter() {
        let _ = sys::mount::swap_off(area);
    }
    let remount = |target| mount(b"", target, b"", MS_REMOUNT | MS_RDONLY, b"");
    let mut mounts = mount_table::mounted().unwrap_or_default();
    mounts.retain(|entry| entry.target != b"/");
    mounts.reverse();
    // A mount may be held by one that is listed earlier, through a loop device or after a move.
    let mut count = usize::MAX;
    while std::mem::replace(&mut count, mounts.len()) > mounts.len() {
        mounts.retain(|entry| unmount(entry.target, 0).is_err());
    }
    mounts.retain(|entry| entry.source.starts_with(b"/"));
    for target in mounts.iter().map(|entry| entry.target).chain([&b"/"[..]]) {
        if let Err(errno) = remount(target)
            && !super::switch_root::is_in_memory(target)
        {
            cx.warn(fail!("cannot make {} read-only: {}", target, errno));
        }
    }
    sys::fs::sync_all();
}
