//! Under the name `ash` the shell is `sh`, with the habits that scripts for BusyBox rely on.
//!
//! Those that no option or variable covers ask for [`Opt::Ash`]: `chdir`, `cd` with two operands, a quoted regular
//! expression, a NUL in a substitution, and a function whose body is a simple command.

use crate::prelude::*;

impl Shell {
    /// This comes before the start-up files, which ask `BASH_VERSION` whether they may use bash's syntax.
    pub(super) fn drop_bash_variables(&mut self) {
        self.drop_variables(&["BASH", "BASH_VERSION", "BASH_VERSINFO", "GROUPS"]);
        for name in [known::UID, known::EUID, self.names.intern_static(b"PPID")] {
            self.variable(name);
            self.vars.remove_attributes(name, Attributes::READONLY | Attributes::INTEGER);
        }
    }

    /// This comes after POSIX mode has been turned on.
    pub(super) fn adopt_ash_options(&mut self) {
        for option in [Opt::Braceexpand, Opt::PatsubReplacement, Opt::ShiftVerbose, Opt::InheritErrexit] {
            self.options.put(option, false);
        }
    }
}
