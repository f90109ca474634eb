//! The builtins for line editing, history and completion.

pub mod bind;
pub mod complete;
pub mod fc;
pub mod history;

use super::Args;
