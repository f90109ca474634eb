//! What an applet is given: its operands, environment and streams, and ways to report trouble.

use crate::Applet;
use crate::streams::{Input, Output, Reader};
use std::cell::Cell;
use std::fmt;
use std::prelude::v1::*;
use sys::program::Multicall;
use sys::{Errno, Fd};
use text::options::{Fields, Order, Stop};
use text::origin::Origin;
use text::time::Zone;
use text::{Arg, Charset, Show, text};

pub type Status = u8;
pub type Result<T = ()> = std::result::Result<T, Error>;

pub const POSIX_2001: i64 = 200112;
const POSIX_2008: i64 = 200809;

/// Every payload is one word, which lets a `Result` travel in two registers. That saves a twentieth of the code.
pub enum Error {
    /// Printed after the applet's name.
    Message(Box<Message>),
    /// A system call failed, and nothing says yet on what.
    System(Errno),
    /// The output failed, so there is no point in going on to the next operand.
    Write(Errno),
    /// End now with this status. Whatever there was to say has been said.
    Exit(usize),
}

/// Boxed, so that a `Result` travels in registers.
pub struct Message(pub Vec<u8>);

impl Error {
    #[inline(never)]
    pub fn new(template: &str, values: &[&dyn Show]) -> Error {
        Error::Message(Box::new(Message(text::show::filled(template, values))))
    }

    #[inline(never)]
    fn about(name: &[u8], errno: Errno) -> Error {
        Error::with_two("{}: {}", &name, &errno)
    }

    #[inline(never)]
    fn cannot(action: &str, name: &[u8], errno: Errno) -> Error {
        Error::new("cannot {} '{}': {}", &[&action, &name, &errno])
    }

    /// The error itself fills the template's last hole.
    #[inline(never)]
    fn explained(self, template: &str, values: &[&dyn Show]) -> Error {
        match self {
            Error::System(_) | Error::Message(_) => Error::new(template, &[values, &[&self]].concat()),
            Error::Write(_) | Error::Exit(_) => self,
        }
    }

    #[inline(never)]
    pub fn plain(message: &str) -> Error {
        Error::new(message, &[])
    }

    #[inline(never)]
    pub fn with_one(template: &str, value: &dyn Show) -> Error {
        Error::new(template, &[value])
    }

    #[inline(never)]
    pub fn with_two(template: &str, first: &dyn Show, second: &dyn Show) -> Error {
        Error::new(template, &[first, second])
    }
}

impl From<Errno> for Error {
    fn from(errno: Errno) -> Error {
        Error::System(errno)
    }
}

impl Show for Error {
    fn show(&self, out: &mut Vec<u8>) {
        match self {
            Error::Message(message) => message.0.show(out),
            Error::System(errno) => errno.show(out),
            Error::Write(errno) => text::put!(out, "write error: {}", errno),
            Error::Exit(_) => {}
        }
    }
}

/// These four are what `embedded-io` asks of a stream's errors.
impl embedded_io::Error for Error {
    fn kind(&self) -> embedded_io::ErrorKind {
        embedded_io::ErrorKind::Other
    }
}

impl core::error::Error for Error {}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&String::from_utf8_lossy(&text!("{}", self)))
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

/// An [`Error`] from a template, as for [`text::text!`].
#[macro_export]
macro_rules! fail {
    ($template:literal $(, $value:expr)* $(,)?) => {{
        const { assert!(::text::show::count_holes($template) == <[&str]>::len(&[$(stringify!($value)),*])) };
        $crate::fail!(@ $template $(, $value)*)
    }};
    // Few values go in registers, which takes less code at each place than an array.
    (@ $template:literal) => { $crate::context::Error::plain($template) };
    (@ $template:literal, $a:expr) => { $crate::context::Error::with_one($template, &$a) };
    (@ $template:literal, $a:expr, $b:expr) => { $crate::context::Error::with_two($template, &$a, &$b) };
    (@ $template:literal $(, $value:expr)*) => { $crate::context::Error::new($template, &[$(&$value),*]) };
}

/// Writes a template to an [`Output`], as for [`text::put!`].
#[macro_export]
macro_rules! print {
    ($out:expr, $($template:tt)*) => {{
        ::text::put!($out.buffer(), $($template)*);
        $out.spill()
    }};
}

/// Says what a failed system call was about.
pub trait About<T> {
    /// `NAME: cause`
    fn about(self, name: &[u8]) -> Result<T>;
    /// `cannot ACTION 'NAME': cause`
    fn cannot(self, action: &str, name: &[u8]) -> Result<T>;
}

impl<T> About<T> for sys::Result<T> {
    fn about(self, name: &[u8]) -> Result<T> {
        self.map_err(|errno| Error::about(name, errno))
    }

    fn cannot(self, action: &str, name: &[u8]) -> Result<T> {
        self.map_err(|errno| Error::cannot(action, name, errno))
    }
}

/// For a stream's failure to read, whether the cause is the system's or its own. Other errors stay as they are.
impl<T> About<T> for Result<T> {
    fn about(self, name: &[u8]) -> Result<T> {
        self.map_err(|error| error.explained("{}: {}", &[&name]))
    }

    fn cannot(self, action: &str, name: &[u8]) -> Result<T> {
        self.map_err(|error| error.explained("cannot {} '{}': {}", &[&action, &name]))
    }
}

pub struct Context {
    pub applet: &'static Applet,
    /// As they were given.
    pub arguments: Vec<Arg>,
    /// The arguments that are not options.
    pub operands: Vec<Arg>,
    /// How many of them stood where an option could have, before any `--`.
    pub operands_among_options: usize,
    /// Where options may stand: as declared, unless the environment asks for POSIX.
    pub order: Order,
    pub env: Vec<Arg>,
    pub charset: Charset,
    /// What stands in for standard input.
    pub(crate) input: Option<Cell<Reader>>,
    pub out: Output,
    /// Runs other commands, falling back on this binary's own.
    pub multicall: &'static Multicall,
    /// An error has been reported, so a status of 0 becomes the applet's failure status.
    pub failed: bool,
}

impl Context {
    pub(crate) fn new(applet: &'static Applet, args: &[Arg], env: Vec<Arg>, multicall: &'static Multicall) -> Context {
        let is_strict =
            applet.declaration.order == Order::Anywhere && sys::program::variable(&env, "POSIXLY_CORRECT").is_some();
        Context {
            applet,
            order: if is_strict { Order::First } else { applet.declaration.order },
            arguments: args.to_vec(),
            operands: args.to_vec(),
            operands_among_options: 0,
            charset: Charset::of_locale(|name| sys::program::variable(&env, name)),
            env,
            input: None,
            out: Output::new(Fd::STDOUT),
            multicall,
            failed: false,
        }
    }

    /// Ends the applet if its arguments only ask for its help or its version.
    pub fn answer_help_or_version(&mut self) -> Result {
        match self.operands[..] {
            [b"--help"] => Err(self.print_help()),
            [[b'-', ..], ..] if self.applet.origin.is_asked_by(&self.operands) => Err(self.print_version()),
            _ => Ok(()),
        }
    }

    /// Returns what ends the applet.
    pub fn print_help(&mut self) -> Error {
        self.out.write(&self.applet.declaration.manual()).err().unwrap_or(Error::Exit(0))
    }

    /// Returns what ends the applet.
    pub fn print_version(&mut self) -> Error {
        self.out.write(&self.applet.origin.version_line(self.applet.name())).err().unwrap_or(Error::Exit(0))
    }

    /// Moves the options among the operands into `fields`.
    pub fn parse(&mut self, fields: &mut dyn Fields<'static>) -> Result {
        self.answer_help_or_version()?;
        let args = std::mem::take(&mut self.operands);
        let declaration = text::options::Declaration { order: self.order, ..self.applet.declaration };
        let parsed = declaration.parse(&args, fields, &mut |operand| self.operands.push(operand));
        match parsed {
            Ok(rest) => {
                self.operands_among_options = self.operands.len();
                self.operands.extend(rest);
                rest.iter().for_each(|operand| fields.operand(operand));
                Ok(())
            }
            Err(Stop::Invalid(message)) if !(args == [b"-h"] && self.applet.origin.has_short_help()) => {
                Err(self.misuse(fail!("{}", message)))
            }
            Err(Stop::Help | Stop::Invalid(_)) => Err(self.print_help()),
            Err(Stop::Version) => Err(self.print_version()),
        }
    }

    /// Records options that come from a variable or a file, and returns the operands among them.
    pub fn parse_other(&mut self, words: Vec<Arg>, fields: &mut dyn Fields<'static>) -> Result<Vec<Arg>> {
        let own = std::mem::replace(&mut self.operands, words);
        self.parse(fields)?;
        Ok(std::mem::replace(&mut self.operands, own))
    }

    /// Adds the pointer to `--help` to an error in the command line.
    pub fn misuse(&self, error: Error) -> Error {
        // Scripts look for `-i[SUFFIX]` in what sed says to a bad option.
        if self.applet.origin == Origin::Sed {
            return fail!("{}\n{}", error, self.applet.declaration.manual().trim_ascii_end());
        }
        fail!("{}\nTry '{} --help' for more information.", error, self.applet.name())
    }

    /// Checks that there are from `least` to `most` operands.
    pub fn expect_operands(&self, least: usize, most: usize) -> Result {
        match self.operands.get(most) {
            Some(extra) => Err(self.misuse(fail!("extra operand '{}'", extra))),
            None if self.operands.len() < least => Err(self.misuse(fail!("missing operand"))),
            None => Ok(()),
        }
    }

    pub fn variable(&self, name: &str) -> Option<Arg> {
        sys::program::variable(&self.env, name)
    }

    pub fn zone(&self) -> Zone {
        sys::zone::load_from(self.variable("TZDIR"), self.variable("TZ"))
    }

    /// The zone that `TZ` would give with this value.
    pub fn zone_named(&self, name: &[u8]) -> Zone {
        sys::zone::load_from(self.variable("TZDIR"), Some(name))
    }

    /// Whether the environment asks for POSIX where GNU's way differs.
    pub fn is_posix(&self) -> bool {
        self.variable("POSIXLY_CORRECT").is_some()
    }

    /// The year and month of the edition of POSIX to follow.
    pub fn posix_edition(&self) -> i64 {
        self.variable("_POSIX2_VERSION").and_then(text::number::parse_signed).unwrap_or(POSIX_2008)
    }

    /// Whether `+N` may be an option, as it may in every edition but one.
    pub fn has_plus_options(&self) -> bool {
        !(POSIX_2001..POSIX_2008).contains(&self.posix_edition())
    }

    /// Prints a message, after any output so far, and leaves the status alone.
    pub fn warn(&mut self, error: Error) {
        let lost_output = self.out.flush().err();
        let _ = Fd::STDERR.write_all(&text!("{}: {}\n", self.applet.name(), error));
        if let Some(error) = lost_output {
            self.report(error);
        }
    }

    /// Prints a message, and makes the applet fail in the end.
    pub fn report(&mut self, error: Error) {
        self.failed = true;
        self.warn(error);
    }

    /// Reports a failure that concerns one operand, so that the next can be tried. Any other is passed on.
    pub fn carry_on(&mut self, result: Result) -> Result {
        match result {
            Err(error @ (Error::Message(_) | Error::System(_))) => self.report(error),
            other => return other,
        }
        Ok(())
    }

    /// Calls `action` on each operand, reporting its failures.
    pub fn for_each_operand(&mut self, action: &mut dyn FnMut(Arg, &mut Context) -> Result) -> Result<Status> {
        for operand in self.operands.clone() {
            let result = action(operand, self);
            self.carry_on(result)?;
        }
        Ok(0)
    }

    /// Calls `action` on each file operand, or on standard input if there is none. Failures to open or read a
    /// file are reported with its name.
    pub fn for_each_input(&mut self, action: &mut dyn FnMut(&mut Input, &mut Context) -> Result) -> Result<Status> {
        if self.operands.is_empty() {
            self.operands.push(b"-");
        }
        self.for_each_operand(&mut |name, cx| match action(&mut cx.open(name).about(name)?, cx) {
            Err(Error::System(errno)) => Err(errno).about(name),
            result => result,
        })
    }
}
