//! Process 1: of a container when given a command, and of a whole system otherwise.

mod boot;
mod claims;
mod container;
mod inittab;
mod launch;
mod rescue;
mod root;
mod setup;
mod supervisor;

pub use setup::with_proc;

use super::power::{self, Ending};
use crate::prelude::*;
use supervisor::Supervisor;
use sys::process;

text::options! {
    /// Run COMMAND as a container's init: pass signals on, reap orphans, and exit with its status.
    /// With no command, as process 1, boot the system and run /etc/inittab.
    Declared, "init", "[-- COMMAND [ARG]...]", First {
        subreaper: bool = "s", "subreaper", "adopt orphans even when not process 1";
        group: bool = "g", "group", "signal the command's whole process group";
        successes: Vec<u32> = "e", "success=STATUS", "exit with 0 in place of STATUS";
        rewrites: Vec<&'a [u8]> = "r", "rewrite=FROM:TO", "pass signal FROM on as TO; 0 drops it";
        parent_death: Option<&'a [u8]> = "p", "parent-death=SIGNAL", "receive SIGNAL when the parent ends";
        grace: Option<u32> = "t", "grace=SECONDS", "how long leftover processes get to end (3)";
        verbose: bool = "v", "verbose", "report signals and reaped processes";
    }
}

type Options = Declared<'static>;

/// Not made by `applet!`, which parses first: the kernel passes on any word that it does not know, and a usage
/// error would end in a panic.
pub static APPLET: crate::Applet =
    crate::Applet { declaration: Options::DECLARATION, failure: 1, origin: text::origin::Origin::Pith, main: run };

fn run(cx: &mut Context) -> Result<Status> {
    let owns_machine = owns_machine();
    if owns_machine && !cx.arguments.contains(&&b"--"[..]) || cx.arguments.is_empty() && process::id() == 1 {
        boot::boot(&mut Supervisor::new(owns_machine, cx));
    }
    let mut options = Options::default();
    let result = cx.parse(&mut options).and_then(|()| container::run(&options, cx));
    match result {
        Ok(_) if owns_machine => shut_down(power::POWER_OFF, cx),
        // A child that could not become the command comes here too.
        Err(error) if owns_machine && process::id() == 1 => rescue(error, None, cx),
        result => result,
    }
}

/// Whether this is process 1 of the machine, not of a container: only there can Ctrl-Alt-Del be made a signal.
pub fn owns_machine() -> bool {
    process::id() == 1 && sys::kernel::reboot(sys::kernel::RebootCommand::CadOff).is_ok()
}

/// For a process 1 that has failed and must not exit. `new_root` is where it wanted to go.
pub fn rescue(reason: Error, new_root: Option<Arg>, cx: &mut Context) -> ! {
    let new_root = new_root.map(|path| &*super::kernel_files::canonical(path).leak());
    let mut supervisor = Supervisor::new(owns_machine(), cx);
    supervisor.set_new_root(new_root);
    setup::prepare_process(supervisor.owns_machine, supervisor.cx);
    setup::provide(&[], supervisor.owns_machine);
    supervisor.add_rescue_shell(reason);
    supervisor.supervise()
}

/// For a process 1 that has no inittab to follow.
pub fn shut_down(ending: Ending, cx: &mut Context) -> ! {
    Supervisor::new(owns_machine(), cx).shut_down(ending)
}
