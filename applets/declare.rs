//! How an applet is declared, and how one is started.

use crate::context::{Context, Error, Result, Status};
use std::prelude::v1::*;
use sys::program::Multicall;
use text::Arg;
use text::options::Declaration;
use text::origin::Origin;

/// Declares the file's applet: its `APPLET`, and the `Options` that its `run` function receives.
///
/// The rows are those of [`text::options!`]. After the usage may come an [`Order`](text::options::Order) other
/// than `Anywhere`, `failure N` for an applet whose errors do not exit with 1, and `like` with the
/// [`Origin`] that it follows.
#[macro_export]
macro_rules! applet {
    (
        $(#[doc = $about:literal])* $name:ident $usage:literal
        $(, failure $failure:literal)? $(, like $origin:ident)? { $($rows:tt)* }
    ) => {
        $crate::applet! {
            $(#[doc = $about])* $name $usage Anywhere $(, failure $failure)? $(, like $origin)? { $($rows)* }
        }
    };
    (
        $(#[doc = $about:literal])* $name:ident $usage:literal $order:ident
        $(, failure $failure:literal)? $(, like $origin:ident)? { $($rows:tt)* }
    ) => {
        ::text::options! { $(#[doc = $about])* Declared, stringify!($name), $usage, $order { $($rows)* } }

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
            let mut options = core::mem::ManuallyDrop::new(Options::default());
            match ::text::options::Order::$order {
                ::text::options::Order::Unparsed => cx.parse(&mut [])?,
                _ => options.fields(|fields| cx.parse(fields))?,
            }
            run(&options, cx)
        }
    };
}

/// Lists a group's applets, each the module of that name.
#[macro_export]
macro_rules! group {
    ($($module:ident)*) => {
        pub static APPLETS: &[&$crate::Applet] = &[$(&$module::APPLET),*];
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
        let mut cx = Context::new(self, args, env, multicall);
        let result = (self.main)(&mut cx);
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
