use crate::command;
use crate::interval;
use crate::prelude::*;
use std::time::Duration;
use sys::fs::OFlags;
use sys::lock::Lock;
use sys::signal::{Action, Signal};
use text::show::Zeros;

applet! {
    /// Run a command while holding a lock on a file, or lock an open descriptor.
    flock "FILE COMMAND [ARG]... | FILE -c SCRIPT | FD" First, failure 64, like UtilLinux {
        kind: Kind = "s", "shared", "take a shared lock" => Kind::Shared;
        kind = "xe", "exclusive", "take an exclusive lock, the default" => Kind::Exclusive;
        kind = "u", "unlock", "drop the lock" => Kind::None;
        no_wait: bool = "n", "nonblocking|nb", "give up at once if it is locked";
        timeout: Option<&'a [u8]> = "w", "timeout|wait=SECONDS", "fail after waiting so long";
        conflict: Option<u32> = "E", "conflict-exit-code=N", "the status if the lock is taken, instead of 1";
        close: bool = "o", "close", "keep the descriptor from the command";
        no_fork: bool = "F", "no-fork", "become the command";
        verbose: bool = "", "verbose", "say how it went";
    }
}

#[derive(Clone, Copy, Default)]
enum Kind {
    Shared,
    #[default]
    Exclusive,
    None,
}

/// From `sysexits.h`.
const BAD_DATA: usize = 65;
const NO_INPUT: usize = 66;
const UNAVAILABLE: Status = 69;
const SYSTEM_ERROR: usize = 71;
const CANNOT_CREATE: usize = 73;

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    let conflict =
        opts.conflict.unwrap_or(1).try_into().map_err(|_| fail!("exit code out of range (expected 0 to 255)"))?;
    if opts.close && opts.no_fork {
        return Err(fail!("the --no-fork and --close options are incompatible"));
    }
    let (name, command) = match cx.operands[..] {
        [] => return Err(cx.misuse(fail!("not enough arguments"))),
        [name, b"-c" | b"--command", script] => (name, vec![command::shell(cx), b"-c", script]),
        [_, b"-c" | b"--command", ..] => return Err(fail!("-c requires exactly one command argument")),
        [name, ref command @ ..] => (name, command.to_vec()),
    };
    let fd = match command[..] {
        [] => Fd(text::number::parse_unsigned(name).ok_or_else(|| fail!("bad file descriptor: '{}'", name))?),
        _ => open(name, cx)?,
    };
    if !acquire(fd, name, opts, cx)? {
        return Ok(conflict);
    }
    let Some(program) = command.first() else { return Ok(0) };
    if opts.verbose {
        print!(cx.out, "flock: executing {}\n", program)?;
    }
    cx.out.flush()?;
    if !opts.no_fork
        && let Some(child) = command::fork(cx)?
    {
        return Ok(sys::process::wait_for(child)?.status());
    }
    fd.set_close_on_exec(opts.close)?;
    let errno = cx.multicall.exec_command(program, &command, &cx.env);
    cx.warn(fail!("failed to execute {}: {}", program, errno));
    Ok(UNAVAILABLE)
}

fn open(name: &[u8], cx: &mut Context) -> Result<Fd> {
    let open = |flags| sys::fs::open_at(Fd::CWD, name, OFlags::RDONLY | OFlags::NOCTTY | flags, 0o666);
    let file =
        open(OFlags::CREATE).or_else(|errno| if errno == Errno::EISDIR { open(OFlags::empty()) } else { Err(errno) });
    file.map(File::keep).map_err(|errno| {
        cx.warn(fail!("cannot open lock file {}: {}", name, errno));
        Error::Exit(match errno {
            Errno::ENOMEM | Errno::EMFILE | Errno::ENFILE => SYSTEM_ERROR,
            Errno::EROFS | Errno::ENOSPC => CANNOT_CREATE,
            _ => NO_INPUT,
        })
    })
}

/// Returns false if another process holds the lock.
fn acquire(fd: Fd, name: &[u8], opts: &Options, cx: &mut Context) -> Result<bool> {
    let timeout = opts.timeout.map(interval::parse).transpose()?;
    let waits = !opts.no_wait && timeout.is_none_or(|timeout| timeout >= Duration::from_micros(1));
    let lock = match (opts.kind, waits) {
        (Kind::None, _) => Lock::Unlock,
        (Kind::Shared, true) => Lock::LockShared,
        (Kind::Shared, false) => Lock::NonBlockingLockShared,
        (Kind::Exclusive, true) => Lock::LockExclusive,
        (Kind::Exclusive, false) => Lock::NonBlockingLockExclusive,
    };
    let start = sys::clock::monotonic();
    let outcome = match timeout.filter(|_| waits) {
        Some(timeout) => lock_within(fd, lock, timeout),
        None => fd.lock(lock),
    };
    let took = sys::clock::monotonic() - start;
    match outcome {
        Ok(()) if opts.verbose => {
            print!(cx.out, "flock: getting lock took {}.{} seconds\n", took.as_secs(), Zeros(took.subsec_micros(), 6))?;
        }
        Err(Errno::EAGAIN) if opts.verbose => cx.warn(fail!("failed to get lock")),
        Err(Errno::EINTR) if opts.verbose => cx.warn(fail!("timeout while waiting to get lock")),
        Ok(()) | Err(Errno::EAGAIN | Errno::EINTR) => {}
        Err(errno) => {
            cx.warn(fail!("{}: {}", name, errno));
            return Err(Error::Exit(if matches!(errno, Errno::ENOLCK | Errno::ENOMEM) {
                SYSTEM_ERROR
            } else {
                BAD_DATA
            }));
        }
    }
    Ok(outcome.is_ok())
}

fn lock_within(fd: Fd, lock: Lock, timeout: Duration) -> sys::Result<()> {
    Signal::ALRM.set_action(Action::Catch)?;
    Signal::ALRM.set_blocked(false);
    // The alarm repeats, in case the first comes before the wait has begun.
    sys::system::set_alarm(timeout, Duration::from_millis(10))?;
    let outcome = fd.lock(lock);
    sys::system::set_alarm(Duration::ZERO, Duration::ZERO)?;
    sys::signal::reset_caught();
    outcome
}
