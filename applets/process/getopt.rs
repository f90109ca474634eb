use crate::prelude::*;
use text::bytes::{find_byte, span, split_once};

applet! {
    /// Put a script's options into a standard order and form, for `eval set --`.
    /// An option is followed by : if it needs a value, and by :: if it may have one.
    getopt "[LETTERS] [--] ARG..." First, failure 2, like UtilLinux, prepare take_traditional_letters {
        letters: Option<&'a [u8]> = "o", "options=LETTERS", "the letters to accept";
        long: Vec<&'a [u8]> = "l", "longoptions=NAMES", "the long names to accept";
        alternative: bool = "a", "alternative", "long options may have one dash";
        name: Option<&'a [u8]> = "n", "name=NAME", "report errors under NAME";
        quiet: bool = "q", "quiet", "report no errors";
        no_output: bool = "Q", "quiet-output", "only check";
        shell: Option<&'a [u8]> = "s", "shell=SHELL", "quote for sh, bash, csh or tcsh";
        unquoted: bool = "u", "unquoted", "print the words bare";
        test: bool = "T", "test", "exit with 4, which shows that long options work";
    }
}

/// What becomes of operands among the options.
#[derive(PartialEq, Eq)]
enum Operands {
    MoveToEnd,
    EndOptions,
    Stay,
}

struct Normalizer<'a> {
    opts: &'a Options,
    letters: Arg,
    long: Vec<Arg>,
    rest: &'a [Arg],
    out: Vec<u8>,
}

/// In the traditional form the letters come first, and getopt has no options of its own.
fn take_traditional_letters(opts: &mut Options, cx: &mut Context) -> Result {
    let is_traditional =
        cx.variable("GETOPT_COMPATIBLE").is_some() || cx.operands.first().is_some_and(|first| !first.starts_with(b"-"));
    if is_traditional {
        let letters = if cx.operands.is_empty() { b"" } else { cx.operands.remove(0) };
        opts.letters = Some(span(letters, |byte| byte == b'-' || byte == b'+').1);
        opts.unquoted = true;
        cx.operands.insert(0, b"--");
    }
    Ok(())
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    if opts.test {
        return Ok(4);
    }
    if !matches!(opts.shell, None | Some(b"sh" | b"bash" | b"csh" | b"tcsh")) {
        return Err(cx.misuse(fail!("unknown shell after -s or --shell argument")));
    }
    let mut rest = &cx.operands[..];
    let letters = opts.letters.or_else(|| rest.split_off_first().copied());
    let letters = letters.ok_or_else(|| cx.misuse(fail!("missing optstring argument")))?;
    let (order, letters) = match letters {
        [b'+', letters @ ..] => (Operands::EndOptions, letters),
        [b'-', letters @ ..] => (Operands::Stay, letters),
        _ => (if cx.is_posix() { Operands::EndOptions } else { Operands::MoveToEnd }, letters),
    };
    let mut normalizer = Normalizer { opts, letters, long: lists::items(&opts.long), rest, out: Vec::new() };
    let status = normalizer.run(order);
    if !opts.no_output {
        cx.out.line(&normalizer.out, b'\n')?;
    }
    Ok(status)
}

/// A long option's name, and the number of colons after it.
fn dissect(declared: Arg) -> (Arg, usize) {
    let (name, colons) = span(declared, |byte| byte != b':');
    (name, colons.len())
}

impl Normalizer<'_> {
    fn run(&mut self, order: Operands) -> Status {
        let (mut operands, mut status) = (Vec::new(), 0);
        while let Some(&arg) = self.rest.split_off_first() {
            let mut errors = Vec::new();
            match arg {
                b"--" => break,
                [b'-', b'-', name @ ..] => errors.extend(self.long_option("--", name).err()),
                [b'-', name @ ..] if self.is_long(name) => errors.extend(self.long_option("-", name).err()),
                [b'-', _, ..] => {
                    let mut cluster = &arg[1..];
                    while let Some(&letter) = cluster.split_off_first() {
                        errors.extend(self.short_option(letter, &mut cluster).err());
                    }
                }
                _ if order == Operands::Stay => self.quote(arg),
                _ => operands.push(arg),
            }
            for error in errors {
                status = 1;
                if !self.opts.quiet && !self.letters.starts_with(b":") {
                    let _ = Fd::STDERR.write_all(&text!("{}: {}\n", self.opts.name.unwrap_or(b"getopt"), error));
                }
            }
            if order == Operands::EndOptions && !operands.is_empty() {
                break;
            }
        }
        put!(&mut self.out, " --");
        operands.iter().chain(self.rest).for_each(|operand| self.quote(operand));
        status
    }

    /// Whether what follows a single dash is to be taken for a long option.
    fn is_long(&self, text: &[u8]) -> bool {
        let name = span(text, |byte| byte != b'=').0;
        self.opts.alternative
            && text.first().is_some_and(|first| {
                !self.letters.contains(first) || text.len() > 1 && self.long.iter().any(|long| long.starts_with(name))
            })
    }

    fn short_option(&mut self, letter: u8, cluster: &mut Arg) -> Result {
        let at = find_byte(self.letters, letter).filter(|_| letter != b':' && letter != b';');
        let at = at.ok_or_else(|| fail!("invalid option -- '{}'", letter))?;
        let colons = span(&self.letters[at + 1..], |byte| byte == b':').0.len();
        let attached = (colons > 0 && !cluster.is_empty()).then(|| std::mem::take(cluster));
        self.emit(&[b'-', letter], colons, attached).ok_or_else(|| fail!("option requires an argument -- '{}'", letter))
    }

    fn long_option(&mut self, dashes: &str, text: Arg) -> Result {
        let (given, value) = split_once(text, b'=').map_or((text, None), |(name, value)| (name, Some(value)));
        let mut candidates = self.long.clone();
        candidates.retain(|&declared| dissect(declared).0.starts_with(given));
        let exact = candidates.iter().find(|&&declared| dissect(declared).0 == given);
        let (name, colons) = match (exact, &candidates[..]) {
            (Some(declared), _) | (_, [declared]) => dissect(declared),
            (_, []) => return Err(fail!("unrecognized option '{}{}'", dashes, text)),
            _ => {
                let mut list = Vec::new();
                candidates.iter().for_each(|declared| put!(&mut list, " '{}{}'", dashes, dissect(declared).0));
                return Err(fail!("option '{}{}' is ambiguous; possibilities:{}", dashes, text, list));
            }
        };
        if colons == 0 && value.is_some() {
            return Err(fail!("option '{}{}' doesn't allow an argument", dashes, name));
        }
        self.emit(&text!("--{}", name), colons, value)
            .ok_or_else(|| fail!("option '{}{}' requires an argument", dashes, name))
    }

    /// Fails if a value is needed and there is none.
    fn emit(&mut self, option: &[u8], colons: usize, attached: Option<Arg>) -> Option<()> {
        let value = if colons == 1 && attached.is_none() {
            self.rest.split_off_first()?
        } else {
            &attached.unwrap_or_default()
        };
        put!(&mut self.out, " {}", option);
        if colons > 0 {
            self.quote(value);
        }
        Some(())
    }

    fn quote(&mut self, text: &[u8]) {
        let out = &mut self.out;
        if self.opts.unquoted {
            return put!(out, " {}", text);
        }
        let for_csh = self.opts.shell.is_some_and(|shell| shell.ends_with(b"csh"));
        put!(out, " '");
        for &byte in text {
            match byte {
                b'\\' if for_csh => put!(out, "\\\\"),
                b'\n' if for_csh => put!(out, "\\n"),
                _ if byte == b'\'' || for_csh && (byte == b'!' || text::bytes::is_space(byte)) => {
                    put!(out, "'\\{}'", byte)
                }
                _ => out.push(byte),
            }
        }
        out.push(b'\'');
    }
}
