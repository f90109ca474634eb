//! `printf`

use super::Args;
use crate::prelude::*;
use text::escape::{self, Dialect, Escape};
use text::float::{self, Float, Format};
use text::printf::{Integer, Spec, read_signed, read_unsigned};
use text::quote::{Quoted, Style};

builtin! {
    /// Print arguments as a format says, repeating the format until they are used up.
    /// Beyond C's conversions, %b decodes escapes, %q and %Q quote for the shell, and %(FORMAT)T prints a time.
    PRINTF "printf", "FORMAT [ARGUMENT]..." Builtin Options, is [Capturable, Printer, AssignsThrough, Program] {
        variable: Option<&'a [u8]> = "v", "=NAME", "assign the result to NAME";
    } => printf;
}

struct Printer<'a> {
    shell: &'a mut Shell,
    args: Args<'a>,
    /// Where the output starts in the shell's buffer, for `%n`.
    start: usize,
    status: Status,
    /// Messages wait until the end if the output is for a variable, because printing one flushes the buffer.
    messages: Vec<Vec<u8>>,
}

fn printf(shell: &mut Shell, opts: &Options, operands: Args) -> Result<Status> {
    let place = opts.variable.map(|name| shell.place_named(name)).transpose();
    let place = place.map_err(|unwind| if unwind == Unwind::Failed { Unwind::Misused } else { unwind })?;
    let [format, args @ ..] = operands else { return Err(shell.usage()) };
    let start = shell.out.len();
    let mut printer = Printer { shell, args, start, status: 0, messages: Vec::new() };
    let result = loop {
        let unused = printer.args.len();
        match printer.pass(format) {
            Ok(true) if (1..unused).contains(&printer.args.len()) => {}
            result => break result,
        }
    };
    let Printer { shell, status, mut messages, args, .. } = printer;
    if let (true, Ok(true), [excess, ..]) = (shell.context.is_standalone(), &result, args) {
        messages.push(text!("warning: ignoring excess arguments, starting with '{}'", excess));
    }
    let mut assigned = Ok(());
    if let Some(place) = place {
        let mut value = shell.scratch.buffer();
        value.extend_from_slice(text::bytes::span(&shell.out[start..], |byte| byte != 0).0);
        shell.out.truncate(start);
        assigned = shell.assign(&place, &value, false);
        shell.scratch.recycle(value);
    }
    if !messages.is_empty() {
        // bash's output is still buffered when it complains.
        let output = shell.out.split_off(start);
        messages.into_iter().for_each(|message| shell.complain(message));
        shell.out.extend_from_slice(&output);
    }
    result.and(assigned).map(|()| status)
}

impl<'a> Printer<'a> {
    fn next(&mut self) -> &'a [u8] {
        self.args.split_off_first().copied().unwrap_or_default()
    }

    fn fail(&mut self, message: Vec<u8>) -> Result<bool> {
        self.messages.push(message);
        Err(Unwind::Failed)
    }

    /// The code of the character after a quote, which is how `'A` stands for 65.
    fn character_code(&self, text: &[u8]) -> Option<u32> {
        let [b'\'' | b'"', rest @ ..] = text else { return None };
        Some(
            self.shell
                .charset
                .chars(rest)
                .next()
                .map_or(0, |(char, bytes)| if let [byte] = *bytes { byte.into() } else { char }),
        )
    }

    fn check_number(&mut self, text: &[u8], is_whole: bool, overflowed: bool) {
        if !is_whole {
            let kind = match text {
                [b'0', b'0'..=b'9', ..] => "octal ",
                [b'0', b'x', ..] => "hex ",
                _ => "",
            };
            self.messages.push(text!("{}: invalid {}number", text, kind));
            self.status = 1;
        } else if overflowed {
            self.messages.push(text!("warning: {}: {}", text, Errno::ERANGE));
            if self.is_program() {
                self.status = 1;
            }
        }
    }

    fn integer<T: From<u32>>(&mut self, read: fn(&[u8]) -> Integer<T>) -> T {
        let text = self.next();
        if let Some(code) = self.character_code(text) {
            return code.into();
        }
        let integer = read(text);
        self.check_number(text, integer.rest.is_empty(), integer.overflowed);
        integer.value
    }

    fn float(&mut self) -> Float {
        let text = self.next();
        if let Some(code) = self.character_code(text) {
            return f64::from(code).into();
        }
        let parsed = float::parse(text, if self.shell.is(Opt::Posix) { Format::Double } else { Format::Extended });
        self.check_number(text, parsed.len == text.len(), parsed.out_of_range);
        parsed.value
    }

    /// Goes through the format once. Returns false if `\c` has ended the output.
    fn pass(&mut self, mut format: &[u8]) -> Result<bool> {
        loop {
            let plain;
            (plain, format) = text::bytes::span(format, |byte| byte != b'%' && byte != b'\\');
            self.shell.out.extend_from_slice(plain);
            match format.split_off_first() {
                None => return Ok(true),
                Some(b'\\') => {
                    let dialect = if self.is_program() { Dialect::ProgramFormat } else { Dialect::Format };
                    let escape = escape::decode_one(&mut format, dialect, self.shell.charset, &mut self.shell.out);
                    if !self.goes_on(escape)? {
                        return Ok(false);
                    }
                }
                _ if let [b's', rest @ ..] = format => {
                    let text = self.next();
                    self.shell.out.extend_from_slice(text);
                    format = rest;
                }
                _ if let [b'%', rest @ ..] = format => {
                    self.shell.out.push(b'%');
                    format = rest;
                }
                _ if !self.convert(&mut format)? => return Ok(false),
                _ => {}
            }
        }
    }

    fn is_program(&self) -> bool {
        self.shell.context.is_standalone()
    }

    fn goes_on(&mut self, escape: Escape) -> Result<bool> {
        if escape == Escape::MissingDigits {
            self.messages.push(text!("missing hex digit for \\x, \\u or \\U"));
            if self.is_program() {
                return Err(Unwind::Failed);
            }
        }
        Ok(escape != Escape::Stop)
    }

    /// Takes one conversion off `format`, which starts after the `%`.
    fn convert(&mut self, format: &mut &[u8]) -> Result<bool> {
        let whole = *format;
        let Some(spec) = Spec::parse(format, &mut || self.integer(read_signed)) else {
            return self.fail(text!("{}", Errno::EOVERFLOW));
        };
        let charset = self.shell.charset;
        match spec.conversion {
            b'd' | b'i' => spec.signed(self.integer(read_signed), &mut self.shell.out),
            b'o' | b'u' | b'x' | b'X' => spec.unsigned(self.integer(read_unsigned), &mut self.shell.out),
            b'a' | b'e' | b'f' | b'g' | b'A' | b'E' | b'F' | b'G' => spec.float(self.float(), &mut self.shell.out),
            b's' => spec.string(self.next(), &mut self.shell.out),
            b'c' => spec.padded(&[self.next().first().copied().unwrap_or(0)], 1, &mut self.shell.out),
            b'b' => {
                let mut decoded = Vec::new();
                let dialect = if self.is_program() { Dialect::ProgramArgument } else { Dialect::FormatArgument };
                let escape = escape::decode(self.next(), dialect, charset, &mut decoded);
                spec.string(&decoded, &mut self.shell.out);
                return self.goes_on(escape);
            }
            b'q' if self.is_program() => {
                let mut quoted = Vec::new();
                if let Some(text) = self.args.split_off_first() {
                    text::quote::quote_as_tools(text, false, true, charset, &mut quoted);
                }
                spec.string(&quoted, &mut self.shell.out);
            }
            b'q' => spec.string(&text!("{}", Quoted(self.next(), Style::Backslash, charset)), &mut self.shell.out),
            b'Q' => {
                let text = self.next();
                let quoted = text!(
                    "{}",
                    Quoted(&text[..text.len().min(spec.precision.unwrap_or(usize::MAX))], Style::Backslash, charset)
                );
                spec.padded(&quoted, quoted.len(), &mut self.shell.out);
            }
            b'n' => {
                let (name, count) = (self.next(), self.shell.out.len() - self.start);
                if !syntax::is_name(name) && !name.is_empty() {
                    return self.fail(text!("`{}': not a valid identifier", name));
                } else if !name.is_empty() {
                    let name = self.shell.names.intern(name);
                    self.shell.set_integer(name, count as i64)?;
                }
            }
            b'(' => match text::bytes::find(format, b")T") {
                Some(len) => {
                    self.time(&spec, &format[..len]);
                    *format = &format[len + 2..];
                }
                None => {
                    self.messages.push(text!("warning: `{}': invalid time format specification", whole));
                    self.shell.out.push(b'%');
                    *format = whole;
                }
            },
            0 => return self.fail(text!("`%{}': missing format character", whole)),
            other => return self.fail(text!("`{}': invalid format character", other)),
        }
        Ok(true)
    }

    fn time(&mut self, spec: &Spec, format: &[u8]) {
        /// bash formats into a buffer of this size, and prints nothing if that is too small.
        const LONGEST: usize = 127;
        let time = match if self.args.is_empty() { -1 } else { self.integer(read_signed) } {
            -1 => sys::clock::now(),
            -2 => self.shell.vars.started(),
            seconds => Some(sys::clock::Time::at(seconds)).filter(|time| time.has_date()).unwrap_or_default(),
        };
        let mut text = Vec::new();
        self.shell.zone().local(time).format_as_libc(if format.is_empty() { b"%X" } else { format }, &mut text);
        spec.string(if text.len() > LONGEST { &[] } else { &text }, &mut self.shell.out);
    }
}
