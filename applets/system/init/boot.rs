//! The steps from the kernel's hand-over to a running system.

use super::inittab::{self, Action};
use super::rescue::Occasion;
use super::setup::{self, Part};
use super::supervisor::Supervisor;
use super::{claims, root};
#[cfg(feature = "net")]
use crate::net::at_boot::NetworkRequest;
use crate::prelude::*;

pub fn boot(supervisor: &mut Supervisor) -> ! {
    let owns_machine = supervisor.owns_machine;
    setup::prepare_process(owns_machine, supervisor.cx);
    let mut root = None;
    if owns_machine {
        setup::with_proc(&mut || root = root::Request::of_kernel());
    }
    let is_request = |word: &&Arg| matches!(**word, b"single" | b"-s" | b"S" | b"1" | b"rescue" | b"emergency");
    // With a root to switch to, the word is meant for the init that is there.
    if let Some(&word) = supervisor.cx.arguments.iter().find(is_request).filter(|_| root.is_none()) {
        let provided = setup::provide(&[Part::Loopback], owns_machine);
        supervisor.run_rescue_shell(fail!("'{}' is on the kernel command line", word), Occasion::Request);
        setup::withdraw(&provided);
    }
    let table = inittab::read_or_default(&mut |error| supervisor.cx.warn(error));
    let mut pending = table.clone().unwrap_or_default();
    supervisor.adopt(&pending);
    pending.retain(|entry| entry.is_for_boot());
    if let Some(root) = root {
        pending.retain(|entry| entry.action == Action::SysInit);
        if !pending.is_empty() {
            setup::provide(&claims::of(&pending), owns_machine);
            supervisor.run_all(Action::SysInit);
        }
        // Whether loopback is init's business depends on the new root.
        setup::provide(&[Part::Loopback], owns_machine);
        root.enter(supervisor);
    }
    #[cfg(feature = "net")]
    let mut network = NetworkRequest::of_kernel(owns_machine);
    for action in [Action::SysInit, Action::Wait] {
        setup::provide(&claims::of(&pending), owns_machine);
        // The driver may be a module that `sysinit` loads.
        #[cfg(feature = "net")]
        if let Some(request) = network.take_if(|request| action == Action::Wait || request.has_device()) {
            supervisor.run_in_child(&|cx| request.carry_out(cx));
        }
        supervisor.run_all(action);
        pending.retain(|entry| entry.action != action);
    }
    setup::provide(&claims::of(&pending), owns_machine);
    supervisor.start_all(Action::Once);
    if let Err(errno) = table {
        supervisor.add_rescue_shell(fail!("nothing to do: {}: {}", inittab::PATH, errno));
    }
    supervisor.supervise()
}
