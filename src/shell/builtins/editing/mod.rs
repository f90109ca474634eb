//! The builtins for line editing, history and completion.

mod bind;
mod complete;
mod fc;
mod history;

pub use bind::BIND;
pub use complete::{COMPGEN, COMPLETE, COMPOPT};
pub use fc::FC;
pub use history::HISTORY;

use super::{Args, Builtin};
