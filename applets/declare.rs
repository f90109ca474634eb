//! How an applet is declared, and how one is started.

use crate::context::{Context, Error, Result, Status};
use crate::streams::{Output, Reader};
use std::prelude::v1::*;
use sys::program::Multicall;
use text::Arg;
use text::options::Declaration;
use text::origin::Origin;

/// Declares the file's applet: its `APPLET`, and the `Options` that its `run` function receives.
///
/// The name is that of the file. One with hyphens is written as in `run_init as "run-init"`.
/// The rows are those of [`text::options!`]. After the usage may come, in this order:
///
/// | clause | meaning |
/// | --- | --- |
/// | an [`Order`](text::options::Order) | where options may stand, if not `Anywhere` |
/// | `, failure N` | the status after an error, if not 1 |
/// | `, like ORIGIN` | the [`Origin`] that it follows |
/// | `, prepare FUNCTION` | a `fn(&mut Options, &mut Context) -> Result` that sees the arguments first |
///
/// `prepare` is for what the parser does not know, such as the old forms `tail +3` and `pkill -9`. It finds the
/// arguments in `cx.operands`, and either rewrites those forms as options or moves them into fields.
#[macro_export]
macro_rules! applet {
    (
        $(#[doc = $about:literal])* $name:ident $(as $spelling:literal)? $usage:literal
        $(, failure $failure:literal)? $(, like $origin:ident)? $(, prepare $prepare:path)? { $($rows:tt)* }
    ) => {
        $crate::applet! {
            $(#[doc = $about])* $name $(as $spelling)? $usage Anywhere
            $(, failure $failure)? $(, like $origin)? $(, prepare $prepare)? { $($rows)* }
        }
    };
    (
        $(#[doc = $about:literal])* $name:ident $(as $spelling:literal)? $usage:literal $order:ident
        $(, failure $failure:literal)? $(, like $origin:ident)? $(, prepare $prepare:path)? { $($rows:tt)* }
    ) => {
        ::text::options! {
            $(#[doc = $about])*
            Declared, [$($spelling,)? stringify!($name)][0], $usage, $order, 'static { $($rows)* }
        }

        type Options = Declared<'static>;

        pub static APPLET: $crate::Applet = $crate::Applet {
            declaration: Options::DECLARATION,
            failure: [$($failure,)? 1][0],
            origin: [$(::text::origin::Origin::$origin,)? ::text::origin::Origin::Pith][0],
            main: parse_and_run,
        };

        #[inline(never)]
        fn parse_and_run(cx: &mut $crate::context::Context) -> $crate::context::Result<$crate::context::Status> {
            // The process ends with the applet, so code to free them would be wasted.
            let options = &mut *core::mem::ManuallyDrop::new(Options::default());
            $(
                cx.answer_help_or_version()?;
                $prepare(options, cx)?;
            )?
            cx.parse(options)?;
            run(options, cx)
        }
    };
}

/// Declares the file's applet as another of its group under a second name, which that one's `run` can ask for.
#[macro_export]
macro_rules! alias {
    ($name:ident = $other:ident) => {
        pub static APPLET: $crate::Applet = $crate::Applet {
            declaration: ::text::options::Declaration { name: stringify!($name), ..super::$other::APPLET.declaration },
            ..super::$other::APPLET
        };
    };
}

pub struct Applet {
    pub declaration: Declaration,
    /// The exit status after an error.
    pub failure: Status,
    pub origin: Origin,
    pub main: fn(&mut Context) -> Result<Status>,
}

impl Applet {
    pub fn name(&self) -> &'static str {
        self.declaration.name
    }

    /// Runs the applet on the arguments after its name.
    pub fn run(&'static self, args: &[Arg], env: Vec<Arg>, multicall: &'static Multicall) -> Status {
        self.run_in(&mut Context::new(self, args, env, multicall))
    }

    /// As [`Applet::run`], with other streams for standard input and output. The commands that an applet starts, and
    /// applets that are no filters, still use the descriptors.
    pub fn run_on(
        &'static self,
        args: &[Arg],
        env: Vec<Arg>,
        multicall: &'static Multicall,
        input: Reader,
        out: Output,
    ) -> Status {
        let cx = Context::new(self, args, env, multicall);
        self.run_in(&mut Context { input: Some(input.into()), out, ..cx })
    }

    fn run_in(&self, cx: &mut Context) -> Status {
        let result = (self.main)(cx);
        let status = result.unwrap_or_else(|error| cx.conclude(error));
        match cx.out.flush() {
            Ok(()) if status == 0 && cx.failed => self.failure,
            Ok(()) => status,
            Err(error) => cx.conclude(error),
        }
    }
}

impl Context {
    fn conclude(&mut self, error: Error) -> Status {
        match error {
            Error::Exit(status) => status as Status,
            error => {
                self.report(error);
                self.applet.failure
            }
        }
    }
}
