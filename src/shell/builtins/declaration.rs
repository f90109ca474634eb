//! How a builtin is declared. Its option parsing, its help and its place in the table all come from that.

use super::Args;
use crate::exec::Site;
use crate::prelude::*;
use text::options::Declaration;

/// Declares the builtins of a file, each as a constant. The rows are those of [`text::options!`].
///
/// ```text
/// /// What it does.
/// SOURCE "source" | ".", "FILE [ARGUMENT]..." Builtin SourceOptions, is [Special, Evaluates] { rows } => source;
/// ```
///
/// With the order and the name of a struct, the function gets the parsed options and the operands. Without, it gets the
/// arguments as they are, and the rows only document them. These clauses may come before the rows, in this order:
///
/// | clause | effect |
/// | --- | --- |
/// | `, is [TRAIT, ...]` | gives it [`Trait`]s |
/// | `, prepare FUNCTION` | rewrites old forms of the arguments before they are parsed |
/// | `, at NAME` | lets a closure use the command's [`Site`] by that name |
macro_rules! builtin {
    ($(
        $(#[doc = $about:literal])*
        $constant:ident $name:literal $(| $alias:literal)*, $usage:literal $($order:ident $options:ident)?
        $(, is [$($trait:ident),+])? $(, prepare $prepare:ident)? $(, at $site:ident)?
        { $($rows:tt)* } => $run:expr;
    )+) => {
        $(
            options_of! { [$($order $options)?] [$(#[doc = $about])*] $name $usage { $($rows)* } }

            pub const $constant: $crate::builtins::Builtin = $crate::builtins::Builtin::new(
                declaration_of! { [$($options)?] [$(#[doc = $about])*] $name $usage { $($rows)* } },
                &[$($($crate::builtins::Trait::$trait),+)?],
                |shell, args, _site| {
                    $(let args = &$prepare(args)[..];)?
                    $(let $site = _site;)?
                    call! { [$($options)?] shell, args, $run }
                },
            );
        )+

        pub const BUILTINS: &[$crate::builtins::Builtin] = &[$($constant, $($constant.named($alias),)*)+];
    };
}

macro_rules! options_of {
    ([] $($rest:tt)*) => {};
    ([$order:ident $options:ident] [$($about:tt)*] $name:literal $usage:literal $rows:tt) => {
        ::text::options! { $($about)* $options, $name, $usage, $order $rows }
    };
}

macro_rules! declaration_of {
    ([] [$($about:tt)*] $name:literal $usage:literal $rows:tt) => {
        ::text::declaration! { $($about)* [$name] $usage Unparsed $rows }
    };
    ([$options:ident] $($rest:tt)*) => {
        $options::DECLARATION
    };
}

macro_rules! call {
    ([] $shell:ident, $args:ident, $run:expr) => {
        $crate::builtins::declaration::with_arguments($shell, $args, $run)
    };
    ([$options:ident] $shell:ident, $args:ident, $run:expr) => {{
        let mut options = $options::default();
        let operands = $shell.parse_options(&$options::DECLARATION, $args, &mut options)?;
        $crate::builtins::declaration::with_options($shell, &options, operands, $run)
    }};
}

/// This and the next tell a closure the types of its parameters.
#[inline(always)]
pub fn with_arguments(
    shell: &mut Shell,
    args: Args,
    run: impl Fn(&mut Shell, Args) -> Result<Status>,
) -> Result<Status> {
    run(shell, args)
}

#[inline(always)]
pub fn with_options<T>(
    shell: &mut Shell,
    options: &T,
    operands: Args,
    run: impl Fn(&mut Shell, &T, Args) -> Result<Status>,
) -> Result<Status> {
    run(shell, options, operands)
}

/// What the rest of the shell needs to know of a builtin.
#[derive(Clone, Copy)]
pub enum Trait {
    /// POSIX counts it as special.
    Special,
    /// It does nothing that a capture could not undo, or asks for a process first.
    Capturable,
    /// The same, within a function that the capture has called. Elsewhere it would change the shell's own.
    CapturableInFunction,
    /// It runs nothing else and reads no input.
    Printer,
    /// It runs commands, which see the assignments before its name.
    Evaluates,
    /// What it assigns reaches the lasting variable, even if that was also assigned before its name.
    AssignsThrough,
    /// It stands before a command, which then runs as if it stood alone.
    Transparent,
    /// It is also a program, for `env`, `xargs` and the like.
    Program,
}

type Runner = fn(&mut Shell, Args, &Site) -> Result<Status>;

#[derive(Clone, Copy)]
pub struct Builtin {
    pub declaration: Declaration,
    /// A bit for each.
    traits: u8,
    pub(super) run: Runner,
}

impl Builtin {
    pub(super) const fn new(declaration: Declaration, mut traits: &[Trait], run: Runner) -> Builtin {
        let mut bits = 0;
        while let [first, rest @ ..] = traits {
            bits |= 1 << *first as u8;
            traits = rest;
        }
        Builtin { declaration, traits: bits, run }
    }

    pub(super) const fn named(self, name: &'static str) -> Builtin {
        Builtin { declaration: Declaration { name, ..self.declaration }, ..self }
    }

    pub const fn name(&self) -> &'static str {
        self.declaration.name
    }

    #[inline(always)]
    pub const fn is(&self, wanted: Trait) -> bool {
        self.traits >> wanted as u8 & 1 == 1
    }
}
