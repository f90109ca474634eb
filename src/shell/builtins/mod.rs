//! The builtins. Each is declared once, and its option parsing and its help come from that declaration.

/// Declares a builtin as a constant. The rows are those of [`text::options!`].
///
/// With `Options => run`, the function gets the parsed options and the operands. With `=> run` alone it gets the
/// arguments as they are, and the rows only document them.
macro_rules! builtin {
    ($(#[doc = $about:literal])* $constant:ident $name:literal $usage:literal { $($rows:tt)* } => $run:expr) => {
        pub const $constant: super::Builtin = super::Builtin {
            declaration: ::text::declaration! { $(#[doc = $about])* [$name] $usage Unparsed { $($rows)* } },
            run: $run,
        };
    };
    ($(#[doc = $about:literal])* $constant:ident $name:literal $usage:literal $order:ident $options:ident { $($rows:tt)* } => $run:expr) => {
        ::text::options! { $(#[doc = $about])* $options, $name, $usage, $order { $($rows)* } }

        pub const $constant: super::Builtin = super::Builtin {
            declaration: $options::DECLARATION,
            run: |shell, args| {
                let mut options = $options::default();
                let operands = shell.parse_options(&$options::DECLARATION, args, &mut options)?;
                $run(shell, &options, operands)
            },
        };
    };
}

mod alias;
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
pub mod standalone;
mod test;
mod trap;
mod unset;
mod wait;

pub use flow::EXIT;
pub use jobs::BG;
pub use read::Request as ReadRequest;

use crate::prelude::*;
use crate::vars::Compound;
use text::options::{Declaration, Fields, Order, Stop};

pub type Args<'a> = &'a [&'a [u8]];

pub struct Builtin {
    pub declaration: Declaration,
    run: fn(&mut Shell, Args) -> Result<Status>,
}

/// In order of their names.
pub static ALL: &[Builtin] = &[
    eval::SOURCE.named("."),
    flow::TRUE.named(":"),
    test::BRACKET,
    alias::ALIAS,
    jobs::BG,
    #[cfg(feature = "interactive")]
    editing::BIND,
    flow::BREAK,
    command::BUILTIN,
    flow::CALLER,
    cd::CD,
    command::COMMAND,
    #[cfg(feature = "interactive")]
    editing::COMPGEN,
    #[cfg(feature = "interactive")]
    editing::COMPLETE,
    #[cfg(feature = "interactive")]
    editing::COMPOPT,
    flow::CONTINUE,
    declare::DECLARE,
    dirs::DIRS,
    jobs::DISOWN,
    echo::ECHO,
    hash::ENABLE,
    eval::EVAL,
    eval::EXEC,
    flow::EXIT,
    declare::EXPORT,
    flow::FALSE,
    #[cfg(feature = "interactive")]
    editing::FC,
    jobs::FG,
    getopts::GETOPTS,
    hash::HASH,
    help::HELP,
    #[cfg(feature = "interactive")]
    editing::HISTORY,
    jobs::JOBS,
    kill::KILL,
    eval::LET,
    declare::LOCAL,
    flow::LOGOUT,
    mapfile::MAPFILE,
    dirs::POPD,
    printf::PRINTF,
    dirs::PUSHD,
    cd::PWD,
    read::READ,
    mapfile::MAPFILE.named("readarray"),
    declare::READONLY,
    flow::RETURN,
    set::SET,
    flow::SHIFT,
    set::SHOPT,
    eval::SOURCE,
    jobs::SUSPEND,
    test::TEST,
    resources::TIMES,
    trap::TRAP,
    flow::TRUE,
    command::TYPE,
    declare::DECLARE.named("typeset"),
    resources::ULIMIT,
    resources::UMASK,
    alias::UNALIAS,
    unset::UNSET,
    wait::WAIT,
];

impl Builtin {
    const fn named(self, name: &'static str) -> Builtin {
        Builtin { declaration: Declaration { name, ..self.declaration }, run: self.run }
    }

    pub fn name(&self) -> &'static str {
        self.declaration.name
    }

    /// Whether POSIX counts it as special.
    pub fn is_special(&self) -> bool {
        let special = b". : break continue eval exec exit export readonly return set shift source times trap unset";
        text::bytes::words(special).any(|name| name == self.name().as_bytes())
    }
}

fn index_of(name: &[u8]) -> Option<usize> {
    ALL.binary_search_by(|builtin| builtin.name().as_bytes().cmp(name)).ok()
}

/// What a name's slot remembers of the search for it among the builtins.
#[derive(Clone, Copy, Default)]
pub enum Lookup {
    #[default]
    Unknown,
    Absent,
    Disabled,
    At(u8),
}

#[derive(Default)]
pub struct State {
    /// The array literals among the running command's arguments, each with its word's distance from the end.
    pub arrays: Vec<(usize, Compound)>,
    /// Where the running builtin stands, for `command` to pass on.
    pub position: crate::exec::Position,
    /// Counts the times that `set` has replaced the script's own arguments.
    argument_changes: u64,
    pub getopts: getopts::Progress,
    pub directories: cd::Directories,
}

impl Shell {
    /// The enabled builtin of that name.
    #[inline]
    pub fn builtin_for(&mut self, name: Name) -> Option<&'static Builtin> {
        if let Lookup::Unknown = self.vars.slot(name).builtin {
            let index = self.index_of_builtin(self.vars.text(name));
            self.vars.slot_mut(name).builtin = index.map_or(Lookup::Absent, |index| Lookup::At(index as u8));
        }
        if let Lookup::At(index) = self.vars.slot(name).builtin { ALL.get(usize::from(index)) } else { None }
    }

    fn index_of_builtin(&self, name: &[u8]) -> Option<usize> {
        index_of(if self.is(Opt::Ash) && name == b"chdir" { b"cd" } else { name })
    }

    pub fn builtin_named(&self, name: &[u8]) -> Option<&'static Builtin> {
        let is_disabled =
            self.vars.find(name).is_some_and(|name| matches!(self.vars.slot(name).builtin, Lookup::Disabled));
        self.index_of_builtin(name).filter(|_| !is_disabled).map(|index| &ALL[index])
    }

    pub fn run_builtin(&mut self, builtin: &'static Builtin, args: Args) -> Result {
        if self.substitutions.is_capturing() {
            self.check_capturable(builtin, args)?;
        }
        let outer = std::mem::replace(&mut self.context.builtin, builtin.name());
        let mut result = (builtin.run)(self, args);
        if !self.out.is_empty()
            && let Err(error) = self.flush()
        {
            result = fail!(self, "write error: {}", error);
        }
        self.context.builtin = outer;
        match result {
            Ok(status) => self.set_status(status),
            Err(Unwind::Failed) => self.set_status(1),
            Err(Unwind::Misused) => {
                self.set_status(2);
                return if builtin.is_special() { self.heed_special_failure() } else { Ok(()) };
            }
            Err(unwind) => return Err(unwind),
        }
        Ok(())
    }

    /// In POSIX mode, the error of a special builtin ends a script.
    fn heed_special_failure(&mut self) -> Result {
        if self.is(Opt::Posix) && !self.is(Opt::Interactive) && !self.context.is_commanded {
            Err(Unwind::Exit)
        } else {
            Ok(())
        }
    }

    /// Returns the operands.
    #[inline]
    fn parse_options<'a, 'list>(
        &mut self,
        declaration: &Declaration,
        args: &'list [&'a [u8]],
        fields: &mut dyn Fields<'a>,
    ) -> Result<&'list [&'a [u8]]> {
        match args.first() {
            Some([b'-' | b'+', ..]) => {
                declaration.parse(args, fields, &mut |_| {}).map_err(|stop| self.refuse_options(stop))
            }
            _ => Ok(args),
        }
    }

    /// The operands of a builtin that has no options.
    fn operands<'list, 'a>(&mut self, args: &'list [&'a [u8]]) -> Result<&'list [&'a [u8]]> {
        const NONE: Declaration =
            Declaration { name: "", letters: "", long_names: "", help: b"", order: Order::Builtin };
        self.parse_options(&NONE, args, &mut ())
    }

    /// The same, where an operand may look like an option, as a negative number does.
    fn loose_operands<'list, 'a>(&mut self, args: &'list [&'a [u8]]) -> Result<&'list [&'a [u8]]> {
        match args {
            [b"--", rest @ ..] => Ok(rest),
            [b"--help", ..] => Err(self.refuse_options(Stop::Help)),
            _ => Ok(args),
        }
    }

    #[cold]
    fn refuse_options(&mut self, stop: Stop) -> Unwind {
        match (stop, index_of(self.context.builtin.as_bytes())) {
            (Stop::Invalid(message), _) => {
                self.complain(message);
                return self.usage();
            }
            (_, Some(index)) => help::describe(&ALL[index].declaration, &mut self.out),
            _ => {}
        }
        Unwind::Misused
    }

    /// Shows how the running builtin is called.
    fn usage(&mut self) -> Unwind {
        if self.context.is_standalone {
            self.write_error(&text!("Try '{} --help' for more information.\n", self.context.builtin));
        } else if let Some(index) = index_of(self.context.builtin.as_bytes()) {
            let declaration = &ALL[index].declaration;
            self.write_error(&text!("{}: usage: {}\n", declaration.name, help::synopsis(declaration)));
        }
        Unwind::Misused
    }

    fn invalid_option<T>(&mut self, option: &[u8]) -> Result<T> {
        complain!(self, "{}: invalid option", option);
        Err(self.usage())
    }

    /// Calls `action` on each operand, going on after a failure.
    fn for_each(&mut self, operands: Args, action: &mut dyn FnMut(&mut Shell, &[u8]) -> Result) -> Result<Status> {
        let mut status = 0;
        for operand in operands {
            status |= Status::from(!crate::error::succeeded(action(self, operand))?);
        }
        Ok(status)
    }
}
