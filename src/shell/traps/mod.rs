//! Running traps, and acting on signals.

mod exit;
mod forward;
mod run;
