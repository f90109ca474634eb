//! What a command inherits from those around it.
//!
//! Only `exec` sees the fields. Whoever changes one for the time of a command puts it back afterwards.

use state::traps::Event;

/// How deep variables may refer to expressions in other variables.
const DEEPEST_ARITHMETIC: u32 = 1024;

/// What a process was made for, until its simple command turns out to be a program or the shell's own.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Stage {
    #[default]
    None,
    Piped,
    /// In the background without job control.
    Detached,
}

#[derive(Clone, Copy, Default)]
pub struct Context {
    /// The name of the running builtin, for messages.
    pub(super) builtin: &'static str,
    pub(super) is_subshell: bool,
    pub(super) subshell_depth: i64,
    pub(super) is_in_substitution: bool,
    /// The status is being tested, so a failure neither exits nor runs the `ERR` trap.
    pub(super) is_tested: bool,
    pub(super) is_in_tested_substitution: bool,
    /// An `eval`, `source` or `command` is being tested, so not even an error in an expansion exits.
    pub(super) suspends_errexit: bool,
    /// A function or a builtin that has redirections is running.
    pub(super) is_in_redirected_call: bool,
    /// `set -e` is ending the shell, once that call has been left.
    pub(super) exits_outside_call: bool,
    /// Background jobs share standard input, because the latest compound command with redirections had one for input.
    pub(super) keeps_input: bool,
    pub(super) stage: Stage,
    /// A `${ list; }` is running, which `return` can leave.
    pub(super) is_in_inline: bool,
    /// The builtin was started by `command`, so its errors are not fatal in POSIX mode.
    pub(super) is_commanded: bool,
    /// A builtin is running as a program, with no script around it.
    pub(super) is_standalone: bool,
    /// `exec` wants its redirections to stay.
    pub(super) keeps_redirections: bool,
    /// Something may read `BASH_COMMAND`, or there is a `DEBUG` trap.
    pub(super) tracks_commands: bool,
    pub(super) loop_depth: u32,
    /// How often the first character of `PS4` is repeated.
    pub(super) trace_depth: u32,
    pub(super) arithmetic_depth: u32,
}

impl Context {
    /// The name of the running builtin, or nothing.
    pub fn builtin(&self) -> &'static str {
        self.builtin
    }

    /// Returns the name before.
    #[inline(always)]
    pub fn replace_builtin(&mut self, name: &'static str) -> &'static str {
        std::mem::replace(&mut self.builtin, name)
    }

    pub fn is_subshell(&self) -> bool {
        self.is_subshell
    }

    /// `BASH_SUBSHELL`
    pub fn subshell_depth(&self) -> i64 {
        self.subshell_depth
    }

    pub fn set_subshell_depth(&mut self, depth: i64) {
        self.subshell_depth = depth;
    }

    pub fn is_in_substitution(&self) -> bool {
        self.is_in_substitution
    }

    pub fn is_tested(&self) -> bool {
        self.is_tested
    }

    pub fn suspends_errexit(&self) -> bool {
        self.suspends_errexit
    }

    pub fn loop_depth(&self) -> u32 {
        self.loop_depth
    }

    pub fn is_standalone(&self) -> bool {
        self.is_standalone
    }

    pub fn make_standalone(&mut self) {
        self.is_standalone = true;
    }

    pub fn track_commands(&mut self) {
        self.tracks_commands = true;
    }

    /// `exec` has no command.
    pub fn keep_redirections(&mut self) {
        self.keeps_redirections = self.is_in_redirected_call;
    }

    /// A command of the main input is about to run.
    pub fn begin_main_command(&mut self) {
        self.keeps_input = false;
    }

    pub fn enter_subshell(&mut self) {
        self.is_subshell = true;
        self.subshell_depth += 1;
        self.is_in_redirected_call = false;
        self.stage = Stage::None;
    }

    /// `$( )`
    pub fn enter_substitution(&mut self) {
        self.is_in_substitution = true;
        self.enter_process_substitution();
    }

    pub fn enter_process_substitution(&mut self) {
        self.is_in_tested_substitution = self.is_tested;
        self.trace_depth += 1;
    }

    /// `${ list; }`. This and those that follow return what [`Context::leave`] needs.
    pub fn enter_inline(&mut self, inherits_errexit: bool) -> Outer {
        let outer = self.outer();
        self.is_in_inline = true;
        self.builtin = "";
        self.suspends_errexit |= !inherits_errexit;
        self.trace_depth += 1;
        outer
    }

    pub fn enter_trap(&mut self, event: Event) -> Outer {
        let outer = self.outer();
        self.is_tested = false;
        if event != Event::EXIT {
            self.trace_depth += 1;
        }
        outer
    }

    /// `eval` and `source`
    #[inline]
    pub fn enter_evaluation(&mut self) -> Outer {
        let outer = self.outer();
        self.suspends_errexit |= self.is_tested;
        self.trace_depth += 1;
        outer
    }

    /// `command`
    pub fn enter_command(&mut self) -> Outer {
        let outer = self.outer();
        self.suspends_errexit |= self.is_tested;
        self.is_commanded = true;
        outer
    }

    /// Commands are read and run on behalf of a builtin, which is not what their messages name.
    #[inline]
    pub fn enter_input(&mut self) -> Outer {
        let outer = self.outer();
        self.builtin = "";
        self.is_commanded = false;
        outer
    }

    #[inline]
    fn outer(&self) -> Outer {
        let Context { builtin, trace_depth, is_tested, suspends_errexit, is_commanded, is_in_inline, .. } = *self;
        Outer { builtin, trace_depth, is_tested, suspends_errexit, is_commanded, is_in_inline }
    }

    #[inline]
    pub fn leave(&mut self, outer: Outer) {
        let Outer { builtin, trace_depth, is_tested, suspends_errexit, is_commanded, is_in_inline } = outer;
        *self = Context { builtin, trace_depth, is_tested, suspends_errexit, is_commanded, is_in_inline, ..*self };
    }

    /// Returns false if it is nested too deeply. Otherwise [`Context::leave_arithmetic`] must follow.
    pub fn enter_arithmetic(&mut self) -> bool {
        let fits = self.arithmetic_depth < DEEPEST_ARITHMETIC;
        if fits {
            self.arithmetic_depth += 1;
        }
        fits
    }

    pub fn leave_arithmetic(&mut self) {
        self.arithmetic_depth -= 1;
    }
}

/// What commands that run within another may have otherwise.
#[must_use]
pub struct Outer {
    builtin: &'static str,
    trace_depth: u32,
    is_tested: bool,
    suspends_errexit: bool,
    is_commanded: bool,
    is_in_inline: bool,
}
