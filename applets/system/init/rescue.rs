//! Who may have a shell when the boot cannot go on.

use super::inittab::{Action, Entry};
use super::supervisor::Supervisor;
use super::{launch, setup};
use crate::interval::pause;
use crate::prelude::*;
use crate::system::{config_files, kernel_files, power, switch_root};
use std::time::Duration;
use sys::clock::monotonic;
use sys::fs;
use sys::program::{DEFAULT_PATH, candidates, is_executable};
use text::bytes::split;

/// In the environment, where the kernel puts it from its command line.
const SWITCH: &str = "PITH_RESCUE";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Occasion {
    Failure,
    /// The kernel's command line asks for the shell.
    Request,
}

enum Verdict {
    Admit,
    Refuse(Error),
    /// After this many seconds.
    Reboot(u64),
}

impl Supervisor<'_> {
    /// From now on keeps a shell on the console, if that is allowed.
    pub fn add_rescue_shell(&mut self, reason: Error) {
        if self.may_rescue(reason, Occasion::Failure) {
            self.add(Entry::RESCUE_SHELL, None);
        }
    }

    /// Holds the boot up until the shell is left. Returns whether there was one.
    pub fn run_rescue_shell(&mut self, reason: Error, occasion: Occasion) -> bool {
        let is_allowed = self.may_rescue(reason, occasion);
        if is_allowed {
            let _ = self.run(Entry::RESCUE_SHELL);
            // Without a console the shell ends at once.
            pause(Duration::from_secs(1));
        }
        is_allowed
    }

    fn may_rescue(&mut self, reason: Error, occasion: Occasion) -> bool {
        self.cx.warn(reason);
        setup::provide(&[setup::Part::Loopback], self.owns_machine);
        match judge(occasion, self.owns_machine, self.new_root(), self.cx) {
            Verdict::Admit => {
                self.cx.warn(fail!("starting a rescue shell"));
                return true;
            }
            Verdict::Refuse(why) => self.cx.warn(fail!("no rescue shell: {}", why)),
            Verdict::Reboot(seconds) => {
                self.cx.warn(fail!("rebooting in {} seconds, as panic= asks", seconds));
                self.wait_until(None, Some(monotonic().saturating_add(Duration::from_secs(seconds))));
                self.shut_down(power::REBOOT)
            }
        }
        false
    }
}

/// `new_root` is the system that was about to take over, if any. A shell could reach its files.
fn judge(occasion: Occasion, owns_machine: bool, new_root: Option<Arg>, cx: &Context) -> Verdict {
    // A container sees the command line of its host.
    let parameters = if owns_machine { kernel_files::parameters() } else { Vec::new() };
    let parameter = |name: &str| parameters.iter().rev().find_map(|each| sys::program::variable(&[each], name));
    // As for the kernel, a negative time is none, and 0 is for ever.
    match parameter("panic").filter(|_| occasion == Occasion::Failure).map(text::number::parse_signed) {
        Some(Some(0) | None) => return Verdict::Refuse(fail!("panic= is on the kernel command line")),
        Some(Some(seconds)) => return Verdict::Reboot(seconds.max(0) as u64),
        None => {}
    }
    if cx.variable(SWITCH).or_else(|| parameter(SWITCH)).is_some_and(|value| value != b"yes") {
        return Verdict::Refuse(fail!("{} turns it off", SWITCH));
    }
    find_sulogin(new_root).map_or_else(Verdict::Refuse, |_| Verdict::Admit)
}

/// Becomes the shell, or what asks for the password. The accounts are read again, as they may have changed.
pub fn exec(owns_machine: bool, new_root: Option<Arg>, cx: &mut Context) -> Result<std::convert::Infallible> {
    let (system, program) = find_sulogin(new_root)?.unwrap_or((b"", b"sh"));
    let entry = Entry::on_console(Action::Rescue, program);
    launch::attach_terminal(&entry, owns_machine, cx)?;
    if !system.is_empty() {
        sys::system::change_root(system).and_then(|()| fs::change_directory(b"/")).about(system)?;
    }
    Err(launch::exec_command(&entry, cx))
}

/// The system whose password has to be asked for, and the `sulogin` in it.
fn find_sulogin(new_root: Option<Arg>) -> Result<Option<(Arg, Arg)>> {
    let Some(system) = [&b""[..]].into_iter().chain(new_root).find(|system| !needs_no_password(system)) else {
        return Ok(None);
    };
    let is_there = |path: &Vec<u8>| match system {
        [] => is_executable(path),
        _ => switch_root::check_program(system, path).is_ok(),
    };
    match candidates(DEFAULT_PATH, b"sulogin").find(is_there) {
        Some(path) => Ok(Some((system, path.leak()))),
        None => Err(fail!("root has a password or is locked in {}/etc, and there is no sulogin", system)),
    }
}

/// Whether that is known of root. A file that cannot be read may hold a password.
fn needs_no_password(system: &[u8]) -> bool {
    // Until that system is the root, such a link leads to other files than its own.
    let leads_out = |target: Vec<u8>| target.starts_with(b"/") || split(&target, b'/').any(|name| name == b"..");
    if !system.is_empty() && fs::read_link_at(Fd::CWD, &text!("{}/etc", system)).is_ok_and(leads_out) {
        return false;
    }

    let passwords = |file: &str, is_root: fn(&[&[u8]]) -> bool| {
        let (path, mut found) = (text!("{}/etc/{}", system, file), Vec::new());
        if !matches!(fs::link_status(&path), Err(Errno::ENOENT)) {
            for (_, line) in config_files::lines(&path).ok()? {
                let fields: Vec<Arg> = split(line, b':').collect();
                if is_root(&fields) {
                    found.push(*fields.get(1)?);
                }
            }
        }
        Some(found)
    };
    let public = passwords("passwd", |fields| matches!(fields, [b"root", ..] | [_, _, b"0", ..]));
    let (Some(public), Some(hidden)) = (public, passwords("shadow", |fields| fields[0] == b"root")) else {
        return false;
    };
    hidden.iter().all(|password| password.is_empty())
        && public.iter().all(|password| password.is_empty() || password == b"x" && !hidden.is_empty())
}
