//! The builtins. A file that declares some needs a `mod` line here and nothing else: `build.rs` finds it by that.

#[macro_use]
mod declaration;

mod alias;
mod arguments;
mod cd;
mod command;
mod declare;
mod dirs;
mod echo;
#[cfg(feature = "interactive")]
mod editing;
mod eval;
mod flow;
mod getopts;
mod hash;
pub mod help;
mod jobs;
mod kill;
mod mapfile;
mod printf;
mod read;
mod resources;
mod set;
mod standalone;
mod table;
mod test;
mod trap;
mod unset;
mod wait;

pub use cd::{CD, find_working_directory};
pub use declaration::{Builtin, Trait};
pub use flow::EXIT;
pub use jobs::{BG, resume_named_job};
pub use read::{Request as ReadRequest, read_reply};
pub use set::{list_options, set_named_option};
pub use standalone::run_command;
pub use table::{ALL, COMMANDS};

use crate::exec::Site;
use crate::prelude::*;

pub type Args<'a> = &'a [&'a [u8]];

impl Shell {
    /// Runs a builtin that no command has named.
    pub fn run_builtin(&mut self, builtin: &'static Builtin, args: Args) -> Result {
        self.run_builtin_at(builtin, args, &Site::default())
    }

    pub fn run_builtin_at(&mut self, builtin: &'static Builtin, args: Args, site: &Site) -> Result {
        if self.captures.is_running() {
            self.prepare_capture_for(builtin)?;
        }
        let outer = self.context.replace_builtin(builtin.name());
        let mut result = (builtin.run)(self, args, site);
        if !self.out.is_empty()
            && let Err(error) = self.flush()
        {
            result = fail!(self, "write error: {}", error);
        }
        self.context.replace_builtin(outer);

        let status = match result {
            Ok(status) => status,
            Err(Unwind::Failed) => 1,
            Err(Unwind::Misused) if builtin.is(Trait::Special) => self.fail_as_special(2)?,
            Err(Unwind::Misused) => 2,
            Err(unwind) => return Err(unwind),
        };
        self.status.end_command(status);
        Ok(())
    }
}
