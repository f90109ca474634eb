//! A way on for the one process that must not end: the kernel panics when its init does.

use crate::signal::Signal;
use std::cell::Cell;

type Recovery = &'static dyn Fn();

struct Slot(Cell<Option<Recovery>>);

// SAFETY: there is never a second thread, and signals are blocked while the slot is written.
unsafe impl Sync for Slot {}

static RECOVERY: Slot = Slot(Cell::new(None));

/// Builds without a panic handler stop at a trap instruction, which raises one of these too.
const FAULTS: [Signal; 5] = [Signal::ILL, Signal::TRAP, Signal::BUS, Signal::FPE, Signal::SEGV];

/// Has `recovery`, which should never return, take over after a panic, a fault or a failed allocation.
/// It is used once, and forgotten by [`reset_caught`](crate::signal::reset_caught).
pub fn set(recovery: Recovery) {
    extern "C" fn after_fault(_: i32) {
        give_up(134)
    }

    let _blocked = crate::signal::Blocked::all();
    RECOVERY.0.set(Some(recovery));
    for fault in FAULTS {
        let _ = fault.install(Some(after_fault), false);
    }
}

/// Ends the process with `status`, unless there is a way to recover.
pub fn give_up(status: u8) -> ! {
    if crate::process::id() == 1
        && Signal::SEGV.is_caught()
        && let Some(recovery) = RECOVERY.0.take()
    {
        crate::signal::unblock_all();
        recovery();
    }
    crate::process::exit(status)
}
