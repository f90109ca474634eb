//! Starting programs, and falling back on the ones inside this binary.

use crate::interpreter::{Interpreter, start_of};
use crate::process::{self, Pid};
use crate::signal::Blocked;
use crate::{Errno, Fd, File, Result, fs, raw, runtime};
use std::ffi::CStr;
use std::mem::MaybeUninit;
use std::prelude::v1::*;
use text::Arg;
use text::bytes::split;
use text::path::base_name;

/// Where commands are looked for when `PATH` is not set.
pub const DEFAULT_PATH: &[u8] = b"/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin";

/// The commands inside this binary: the applets, and the shell under its names.
pub struct Multicall {
    pub provides: fn(name: &[u8]) -> bool,
    /// Whether that is an applet that takes no interest in the processes around it.
    pub is_self_contained: fn(name: &[u8]) -> bool,
    /// The declaration of each applet in turn, for completion.
    pub applet: fn(index: usize) -> Option<&'static text::options::Declaration>,
    /// Runs the command that the first argument names, and returns its status.
    pub run: fn(args: Vec<Arg>, env: Vec<Arg>) -> u8,
}

/// Arguments or an environment, as the kernel wants them: each followed by NUL.
#[derive(Default, Clone)]
pub struct Strings(pub Vec<u8>);

impl Strings {
    pub fn of(strings: &[&[u8]]) -> Strings {
        let mut packed = Strings::default();
        strings.iter().for_each(|string| packed.push(string));
        packed
    }

    pub fn push(&mut self, string: &[u8]) {
        self.0.extend_from_slice(string);
        self.0.push(0);
    }

    fn pointers(&self) -> Vec<*const u8> {
        let mut pointers = Vec::with_capacity(64);
        let mut rest = &self.0[..];
        while let Some((string, after)) = text::bytes::split_once(rest, 0) {
            pointers.push(string.as_ptr());
            rest = after;
        }
        pointers.push(std::ptr::null());
        pointers
    }

    /// For a process that is about to become another command, and so never frees them.
    pub fn leak(self) -> Vec<Arg> {
        let mut strings: Vec<Arg> = split(self.0.leak(), 0).collect();
        strings.pop();
        strings
    }
}

/// What a new process does to its descriptors before it runs its program.
pub enum Setup {
    Copy {
        from: Fd,
        to: Fd,
    },
    Close(Fd),
    /// This fails for a file whose opening could block, since the parent sleeps until the program runs.
    Open {
        path: Vec<u8>,
        flags: fs::OFlags,
        to: Fd,
    },
}

impl Setup {
    fn apply(&self) -> Result<()> {
        match *self {
            Setup::Copy { from, to } => from.copy_to(to),
            Setup::Close(fd) => {
                fd.close();
                Ok(())
            }
            Setup::Open { ref path, mut flags, to } => {
                if fs::StandIn::named(path).is_some() {
                    flags -= fs::OFlags::CREATE;
                }
                if path != b"/dev/null" && fs::status(path).is_ok_and(|status| !status.is_regular()) {
                    return Err(Errno::EAGAIN);
                }
                let mode = rustix::fs::Mode::from_bits_retain(0o666);
                File::from(fs::with_path(path, |path| rustix::fs::openat(Fd::CWD.borrow(), path, flags, mode))?)
                    .move_to(to)
            }
        }
    }
}

struct Launch<'a> {
    path: &'a CStr,
    args: Vec<*const u8>,
    env: Vec<*const u8>,
}

impl<'a> Launch<'a> {
    fn new(path: &'a CStr, args: &Strings, env: &Strings) -> Launch<'a> {
        Launch { path, args: args.pointers(), env: env.pointers() }
    }

    fn exec(&self) -> Errno {
        // SAFETY: both lists end in null, and point into `Strings` that outlive this.
        unsafe { runtime::execve(self.path, self.args.as_ptr(), self.env.as_ptr()) }.into()
    }
}

/// Replaces this process with the file at `path`. Returns only if that fails.
pub fn exec(path: &[u8], args: &Strings, env: &Strings) -> Errno {
    let launch = |path: &CStr| Err(Launch::new(path, args, env).exec());
    let Err(error) = fs::with_path::<std::convert::Infallible, Errno>(path, launch);
    error
}

/// Runs the file at `path` in a new process, more cheaply than a fork and an exec.
#[inline(never)]
pub fn spawn(path: &[u8], args: &Strings, env: &Strings, setup: &[Setup]) -> Result<Pid> {
    #[repr(align(16))]
    struct Stack([MaybeUninit<u8>; 16 << 10]);

    struct Task<'a> {
        launch: Launch<'a>,
        setup: &'a [Setup],
        blocked: Blocked,
        error: Option<Errno>,
    }

    unsafe extern "C" fn child(task: *mut u8) -> ! {
        // SAFETY: the parent passed its `Task`, and sleeps until this process execs or exits.
        let task = unsafe { &mut *task.cast::<Task>() };
        task.error = task.setup.iter().try_for_each(Setup::apply).err();
        if task.error.is_none() {
            task.blocked.release_in_child();
            task.error = Some(task.launch.exec());
        }
        process::exit(127)
    }

    process::keep_statuses();
    fs::with_path(path, |path| {
        let mut task = Task { launch: Launch::new(path, args, env), setup, blocked: Blocked::all(), error: None };
        let mut stack = Stack([MaybeUninit::uninit(); _]);
        let top = stack.0.as_mut_ptr_range().end.cast();
        // SAFETY: nothing else uses that stack.
        let pid = unsafe { raw::clone_sharing_memory(top, child, (&raw mut task).cast()) }? as Pid;
        task.error.map_or(Ok(pid), |error| process::wait_for(pid).and(Err(error)))
    })
}

/// The value of `name` in a list of `NAME=VALUE` entries.
pub fn variable<'a>(env: &[&'a [u8]], name: &str) -> Option<&'a [u8]> {
    for entry in env {
        // Every applet asks as it starts, and the place of the `=` rules out most entries.
        if let Some((start, [b'=', value @ ..])) = entry.split_at_checked(name.len())
            && start == name.as_bytes()
        {
            return Some(value);
        }
    }
    None
}

/// The path that `name` would have in each directory of a `PATH`.
pub fn candidates<'a>(search_path: &'a [u8], name: &'a [u8]) -> impl Iterator<Item = Vec<u8>> + 'a {
    split(search_path, b':')
        .map(|directory| text::path::join(if directory.is_empty() { b"." } else { directory }, name))
}

pub fn is_executable(path: &[u8]) -> bool {
    fs::status(path).is_ok_and(|status| !status.is_directory()) && fs::check_access(path, fs::Access::EXEC_OK).is_ok()
}

/// Whether text that starts like this is a binary file and no script.
pub fn looks_binary(start: &[u8]) -> bool {
    let lines = if start.starts_with(b"#!") { 2 } else { 1 };
    start.starts_with(b"\x7fELF")
        || split(&start[..start.len().min(80)], b'\n').take(lines).any(|line| line.contains(&0))
}

impl Multicall {
    /// Turns this process into one of the binary's commands, as an exec would.
    pub fn become_command(&self, args: Strings, env: Strings) -> ! {
        process::set_name(base_name(split(&args.0, 0).next().unwrap_or_default()));
        self.run_in_place(args, env)
    }

    fn run_in_place(&self, args: Strings, env: Strings) -> ! {
        crate::signal::reset_caught();
        crate::fd::close_private();
        crate::title::set(&args.0);
        process::exit((self.run)(args.leak(), env.leak()))
    }

    /// As [`exec`], also for scripts without `#!` and those that [`Multicall::interpreter_for`] covers.
    pub fn exec_file(&self, path: &[u8], args: &[&[u8]], env: &Strings) -> Errno {
        let Interpreter { program, mut command } = match self.interpreter_for(path, env) {
            Some(interpreter) => interpreter,
            None => match exec(path, &Strings::of(args), env) {
                Errno::ENOEXEC if start_of(path).is_some_and(|start| !looks_binary(&text::script::clean(start))) => {
                    Interpreter::own(&[b"bash"])
                }
                error => return error,
            },
        };
        command.push(path);
        args.iter().skip(1).for_each(|arg| command.push(arg));
        match program {
            Some(program) => exec(&program, &command, env),
            None => {
                // The kernel too names a process after its script.
                process::set_name(base_name(path));
                self.run_in_place(command, env.clone())
            }
        }
    }

    /// Replaces this process with the command `name`: the first on the `PATH` in `env`, or else this binary's own.
    /// Returns only if that fails.
    pub fn exec_command(&self, name: &[u8], args: &[&[u8]], env: &[&[u8]]) -> Errno {
        let packed = Strings::of(env);
        if name.contains(&b'/') || name.is_empty() {
            return self.exec_file(name, args, &packed);
        }
        let mut failure = Errno::ENOENT;
        for path in candidates(variable(env, "PATH").unwrap_or(DEFAULT_PATH), name) {
            match self.exec_file(&path, args, &packed) {
                Errno::ENOENT | Errno::ENOTDIR => {}
                Errno::EACCES => failure = Errno::EACCES,
                error => return error,
            }
        }
        if (self.provides)(name) {
            let mut command = Strings::of(&[name]);
            args.iter().skip(1).for_each(|arg| command.push(arg));
            self.become_command(command, packed);
        }
        failure
    }
}
