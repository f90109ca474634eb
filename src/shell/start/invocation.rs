//! The shell's own command line.

use crate::builtins::{list_options, set_named_option};
use crate::prelude::*;
use crate::vars::{VERSION, machine_type};
use state::options::Family;
use text::Arg;

const USAGE: &str = "\
Usage: pith [LONG OPTION]... [OPTION]... [SCRIPT | -c COMMAND [NAME]] [ARGUMENT]...
       pith APPLET [ARGUMENT]...
       pith --list | --install [--force] DIRECTORY
Run bash scripts, or one of the built-in tools.

  -c          run COMMAND
  -s          read commands from standard input
  -i          be interactive
  -l          be a login shell (--login)
  -r          be restricted (--restricted)
  -D          list the $\"...\" strings (--dump-strings, --dump-po-strings)
  -O NAME     turn a shopt option on; +O turns it off
  -abefhkmnptuvxBCEHPT, -o NAME
              as for set; see 'help set'

  --noprofile, --norc, --rcfile FILE, --init-file FILE
              skip or replace the start-up files
  --posix, --verbose, --noediting, --debugger, --pretty-print, --version, --help
";

/// What to print instead of running the input.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Listing {
    Commands,
    Strings,
    /// The strings, as a gettext template.
    Catalogue,
}

#[derive(Default)]
pub struct Invocation<'a> {
    pub operands: &'a [Arg],
    pub skips_profile: bool,
    pub skips_rc: bool,
    pub rc_file: Option<Arg>,
    pub listing: Option<Listing>,
    /// The name that the shell was started by.
    name: &'a [u8],
}

impl Shell {
    /// Applies the options, and returns what else the command line says.
    pub(super) fn read_invocation<'a>(&mut self, args: &'a [Arg], name: &'a [u8]) -> Result<Invocation<'a>> {
        let mut invocation = Invocation { operands: args, name, ..Invocation::default() };
        while self.long_option(&mut invocation)? {}
        while let [[sign @ (b'-' | b'+'), letters @ ..], rest @ ..] = invocation.operands {
            invocation.operands = rest;
            if *sign == b'-' && matches!(letters, b"" | b"-") {
                break;
            }
            letters.iter().try_for_each(|&letter| self.short_option(*sign, letter, &mut invocation))?;
        }
        Ok(invocation)
    }

    /// Takes a long option if one comes next. They may have one dash or two.
    fn long_option(&mut self, invocation: &mut Invocation) -> Result<bool> {
        let [arg @ [b'-', name @ ..], rest @ ..] = invocation.operands else { return Ok(false) };
        let mut rest = rest;
        match name.strip_prefix(b"-").unwrap_or(name) {
            b"login" => self.options.put(Opt::LoginShell, true),
            b"restricted" => self.options.put(Opt::Restricted, true),
            b"posix" => self.set_option(Opt::Posix, true),
            b"verbose" => self.set_option(Opt::Verbose, true),
            b"debugger" => self.set_option(Opt::Extdebug, true),
            b"noediting" => self.session.decline(Opt::Emacs),
            // bash only acts on this in its own debugging builds.
            b"debug" => {}
            b"noprofile" => invocation.skips_profile = true,
            b"norc" => invocation.skips_rc = true,
            b"rcfile" | b"init-file" => match rest.split_off_first() {
                Some(path) => invocation.rc_file = Some(path),
                None => return misuse!(self, "{}: option requires an argument", arg),
            },
            b"pretty-print" => invocation.listing = Some(Listing::Commands),
            b"dump-strings" => invocation.listing = Some(Listing::Strings),
            b"dump-po-strings" => invocation.listing = Some(Listing::Catalogue),
            b"help" => return self.print_and_exit(USAGE.as_bytes()),
            b"version" => {
                let about =
                    concat!("This is pith ", env!("CARGO_PKG_VERSION"), ", which runs the language of GNU bash 5.2.");
                // Scripts that ask `bash` or `sh` cut the number out by the words before it.
                let (maker, rest) = match invocation.name {
                    b"bash" | b"sh" | b"rbash" => ("GNU", " as implemented by pith"),
                    _ => ("pith", ""),
                };
                let version = text!("{} bash, version {} ({}){}\n{}\n", maker, VERSION, machine_type(), rest, about);
                return self.print_and_exit(&version);
            }
            _ if matches!(name, [b'-', _, ..]) => return self.bad_usage(arg),
            _ => return Ok(false),
        }
        invocation.operands = rest;
        Ok(true)
    }

    fn short_option(&mut self, sign: u8, letter: u8, invocation: &mut Invocation) -> Result {
        let is_on = sign == b'-';
        match (letter, Opt::of_letter(letter)) {
            (b'l', _) => self.options.put(Opt::LoginShell, true),
            (b'D', _) => _ = invocation.listing.get_or_insert(Listing::Strings),
            (b'o' | b'O', _) => {
                let family = if letter == b'o' { Family::Set } else { Family::Shopt };
                match invocation.operands.split_off_first() {
                    Some(name) => set_named_option(self, family, name, is_on).map_err(|_| Unwind::Misused)?,
                    None => {
                        list_options(self, family, !is_on, &|_| true);
                        let _ = self.flush();
                    }
                }
            }
            (b'c' | b's', Some(option)) => self.options.put(option, true),
            (b'r', Some(option)) => self.options.put(option, is_on),
            (_, Some(option)) => self.set_option(option, is_on),
            _ => return self.bad_usage(&[sign, letter]),
        }
        Ok(())
    }

    fn bad_usage<T>(&mut self, option: &[u8]) -> Result<T> {
        misuse!(self, "{}: invalid option\nTry 'pith --help' for more information.", option)
    }

    fn print_and_exit<T>(&mut self, text: &[u8]) -> Result<T> {
        Fd::STDOUT.write_all(text).or_else(|error| fail!(self, "write error: {}", error))?;
        Err(Unwind::Exit(0))
    }
}
