//! Starting child processes, waiting for them, and telling the user about them.

mod control;
mod listing;
mod start;
mod wait;

pub use control::Control;
pub use listing::Format;
