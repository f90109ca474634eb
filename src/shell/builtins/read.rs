//! `read`

use super::Args;
use crate::expand::Separators;
use crate::prelude::*;
use std::time::Duration;
use sys::clock::monotonic;
use sys::terminal::{LocalModes, SpecialCodeIndex, Termios};
use text::number::parse_signed;

builtin! {
    /// Read a line, and split it at the characters of IFS into variables.
    /// The last NAME gets the rest of the line. Without names, REPLY gets all of it. Fails at the end of the input.
    READ "read", "[NAME]..." Builtin Options {
        raw: bool = "r", "", "backslashes are ordinary characters";
        array: Option<&'a [u8]> = "a", "=ARRAY", "assign the fields to ARRAY";
        delimiter: Option<&'a [u8]> = "d", "=CHARACTER", "end at CHARACTER, not newline; empty means NUL";
        edits: bool = "e", "", "use the line editor on a terminal";
        initial: Option<&'a [u8]> = "i", "=TEXT", "with -e, start with TEXT";
        most: Option<&'a [u8]> = "n", "=COUNT", "stop after COUNT characters";
        exactly: Option<&'a [u8]> = "N", "=COUNT", "read exactly COUNT characters, and do not split them";
        prompt: Option<&'a [u8]> = "p", "=PROMPT", "print PROMPT first on a terminal";
        silent: bool = "s", "", "do not echo what is typed";
        timeout: Option<&'a [u8]> = "t", "=SECONDS", "give up after SECONDS; 0 only tests for input";
        descriptor: Option<&'a [u8]> = "u", "=FD", "read from descriptor FD";
    } => read;
}

/// As if killed by ALRM.
const TIMED_OUT: Status = 142;

pub struct Request<'a> {
    pub fd: Fd,
    pub delimiter: Option<u8>,
    /// In characters.
    pub limit: Option<usize>,
    is_raw: bool,
    pub deadline: Option<Duration>,
    pub is_silent: bool,
    pub prompt: &'a [u8],
    /// The line editor is used, and starts with `initial`.
    edits: bool,
    pub initial: &'a [u8],
}

struct Line {
    bytes: Vec<u8>,
    /// The offsets of the bytes that had a backslash before them, in order.
    escaped: Vec<usize>,
}

/// What `select` reads its answer with.
pub fn read_reply(shell: &mut Shell) -> Result<Status> {
    read(shell, &Options::default(), &[]).or_else(|unwind| if unwind == Unwind::Failed { Ok(1) } else { Err(unwind) })
}

/// The value of a `-u` option.
pub(super) fn input_descriptor(shell: &mut Shell, option: Option<&[u8]>) -> Result<Fd> {
    let Some(text) = option else { return Ok(Fd::STDIN) };
    match parse_signed(text).and_then(|number| i32::try_from(number).ok()) {
        Some(number @ 0..) if shell.descriptors.is_open(Fd(number)) => Ok(Fd(number)),
        Some(number @ 0..) => fail!(shell, "{}: invalid file descriptor: {}", number, Errno::EBADF),
        _ => fail!(shell, "{}: invalid file descriptor specification", text),
    }
}

fn parse_seconds(text: &[u8]) -> Option<Duration> {
    let text = text.strip_prefix(b"+").unwrap_or(text);
    let (whole, fraction) = text::bytes::split_once(text, b'.').unwrap_or((text, b""));
    let nanos = text::number::parse_unsigned(&text!("{}000000000", fraction)[..9])
        .filter(|_| fraction.iter().all(u8::is_ascii_digit))?;
    Some(Duration::new(if whole.is_empty() { 0 } else { text::number::parse_unsigned::<u32>(whole)?.into() }, nanos))
}

fn read(shell: &mut Shell, opts: &Options, names: Args) -> Result<Status> {
    let fd = input_descriptor(shell, opts.descriptor)?;
    let limit =
        opts.exactly.or(opts.most).map(|count| match parse_signed(count).and_then(|count| i32::try_from(count).ok()) {
            Some(count @ 0..) => Ok(count as usize),
            _ => fail!(shell, "{}: invalid number", count),
        });
    let limit = limit.transpose()?;
    let timeout = match opts.timeout.map(|text| (text, parse_seconds(text))) {
        Some((text, None)) => return fail!(shell, "{}: invalid timeout specification", text),
        Some((_, Some(Duration::ZERO))) => return Ok((fd.wait_readable(Some(Duration::ZERO)) != Ok(true)).into()),
        Some((_, timeout)) => timeout,
        None => shell
            .vars
            .get(known::TMOUT)
            .and_then(|tmout| parse_seconds(&tmout.value.scalar()?))
            .filter(|timeout| !timeout.is_zero()),
    };
    if let Some(name) = names.first().filter(|name| shell.parse_reference(name).is_none()) {
        return shell.not_an_identifier(name);
    }
    let delimiter =
        opts.exactly.is_none().then(|| opts.delimiter.map_or(b'\n', |text| text.first().copied().unwrap_or(0)));
    let request = Request {
        fd,
        delimiter,
        limit,
        is_raw: opts.raw,
        deadline: timeout.map(|timeout| monotonic() + timeout),
        is_silent: opts.silent,
        prompt: opts.prompt.unwrap_or_default(),
        edits: opts.edits && fd.is_terminal(),
        initial: opts.initial.unwrap_or_default(),
    };
    let modes = if request.edits { None } else { prepare_terminal(shell, &request) };
    let mut line = Line { bytes: shell.scratch.buffer(), escaped: Vec::new() };
    let status = read_line(shell, &request, &mut line);
    if let Some(modes) = modes {
        let _ = fd.set_modes(&modes);
    }
    let status = status?;
    shell.check_signals()?;
    assign(shell, opts, names, &line)?;
    shell.scratch.recycle(line.bytes);
    Ok(status)
}

/// Prompts, and returns the modes to restore if it had to change them.
fn prepare_terminal(shell: &mut Shell, request: &Request) -> Option<Termios> {
    let is_unbuffered = request.limit.is_some() || request.delimiter != Some(b'\n');
    if !is_unbuffered && !request.is_silent && request.prompt.is_empty()
        || shell.descriptors.is_known_as_data(request.fd)
    {
        return None;
    }
    let saved = request.fd.modes().ok()?;
    let mut modes = saved.clone();
    if request.is_silent {
        modes.local_modes.remove(LocalModes::ECHO | LocalModes::ECHONL);
    }
    if is_unbuffered {
        modes.local_modes.remove(LocalModes::ICANON);
        modes.special_codes[SpecialCodeIndex::VMIN] = 1;
        modes.special_codes[SpecialCodeIndex::VTIME] = 0;
    }
    let changes = (request.is_silent || is_unbuffered) && request.fd.set_modes(&modes).is_ok();
    shell.write_error(request.prompt);
    changes.then_some(saved)
}

/// Appends some input. Returns the status instead if there is no more to be had.
fn fetch(shell: &mut Shell, request: &Request, most: usize, out: &mut Vec<u8>) -> Result<Option<Status>> {
    if request.edits {
        return shell.read_edited(request, out);
    }
    loop {
        let is_ready = request.deadline.map_or(Ok(true), |deadline| match deadline.checked_sub(monotonic()) {
            None => Ok(false),
            left => sys::signal::await_input(request.fd, left).map(|()| true),
        });
        match is_ready.and_then(|is_ready| {
            is_ready
                .then(|| shell.descriptors.read_until(request.fd, request.delimiter, most, &shell.traps, out))
                .transpose()
        }) {
            Ok(None) => return Ok(Some(TIMED_OUT)),
            Ok(Some(len)) => return Ok((len == 0).then_some(1)),
            // The caller acts on these, once it has restored the terminal.
            Err(Errno::EINTR) if shell.traps.fatal_signal().is_some() => return Ok(Some(1)),
            Err(Errno::EINTR) => match shell.traps.trapped_signal().filter(|_| shell.is(Opt::Posix)) {
                Some(signal) => return Ok(Some(128 + signal.0)),
                None => shell.check_signals()?,
            },
            Err(error) => return fail!(shell, "read error: {}: {}", request.fd.0, error),
        }
    }
}

fn read_line(shell: &mut Shell, request: &Request, line: &mut Line) -> Result<Status> {
    let (mut count, mut is_escaped) = (0, false);
    // How many bytes the last character still lacks.
    let mut lacking = 0;
    loop {
        let most = request.limit.map_or(usize::MAX, |limit| limit - count + lacking);
        if most == 0 {
            return Ok(0);
        }
        let start = line.bytes.len();
        if let Some(status) = fetch(shell, request, most, &mut line.bytes)? {
            return Ok(status);
        }
        let has = |byte| text::bytes::find_byte(&line.bytes[start..], byte).is_some();
        if request.limit.is_none() && !is_escaped && (request.is_raw || !has(b'\\')) && !has(0) {
            if line.bytes.pop_if(|last| Some(*last) == request.delimiter).is_some() {
                return Ok(0);
            }
            continue;
        }
        let mut kept = start;
        for at in start..line.bytes.len() {
            let (byte, was_escaped) = (line.bytes[at], std::mem::take(&mut is_escaped));
            match byte {
                b'\n' if was_escaped => continue,
                b'\\' if !was_escaped && !request.is_raw => is_escaped = true,
                _ if !was_escaped && Some(byte) == request.delimiter => {
                    line.bytes.truncate(kept);
                    return Ok(0);
                }
                0 => {}
                _ => {
                    line.escaped.extend(was_escaped.then_some(kept));
                    line.bytes[kept] = byte;
                    kept += 1;
                    if lacking > 0 && byte & 0xC0 == 0x80 {
                        lacking -= 1;
                    } else {
                        count = request.limit.map_or(0, |limit| limit.min(count + 1));
                        lacking =
                            if shell.charset == Charset::Utf8 { text::charset::sequence_len(byte) - 1 } else { 0 };
                    }
                }
            }
        }
        line.bytes.truncate(kept);
    }
}

/// Takes fields off a line.
struct Splitter<'a> {
    line: &'a Line,
    separators: Separators,
    at: usize,
}

impl<'a> Splitter<'a> {
    fn is_escaped(&self, at: usize) -> bool {
        self.line.escaped.binary_search(&at).is_ok()
    }

    fn is_white(&self, at: usize) -> bool {
        self.line.bytes.get(at).is_some_and(|&byte| self.separators.is_white(byte)) && !self.is_escaped(at)
    }

    fn skip_white(&mut self) {
        while self.is_white(self.at) {
            self.at += 1;
        }
    }

    fn is_done(&self) -> bool {
        self.at == self.line.bytes.len()
    }

    /// The next field. Consumes the separator after it, with any white space around that.
    fn field(&mut self) -> &'a [u8] {
        let (bytes, start) = (&self.line.bytes, self.at);
        self.at += self.separators.field_len(&bytes[start..]);
        while !self.is_done() && self.is_escaped(self.at) {
            self.at += 1 + self.separators.field_len(&bytes[self.at + 1..]);
        }
        let field = &bytes[start..self.at];
        self.skip_white();
        if !self.is_escaped(self.at) {
            self.at += self.separators.len_at(&bytes[self.at..]);
            self.skip_white();
        }
        field
    }

    /// All that is left, less the separator that ends it if it is just one field.
    fn rest(&mut self) -> &'a [u8] {
        let (start, field) = (self.at, self.field());
        let mut end = self.line.bytes.len();
        while end > start && self.is_white(end - 1) {
            end -= 1;
        }
        if self.is_done() { field } else { &self.line.bytes[start..end] }
    }
}

fn assign(shell: &mut Shell, opts: &Options, names: Args, line: &Line) -> Result {
    if names.is_empty() && opts.array.is_none() {
        return shell.set(known::REPLY, &line.bytes);
    }
    let separators = if opts.exactly.is_some() { Separators::default() } else { shell.separators() };
    let mut splitter = Splitter { line, separators, at: 0 };
    splitter.skip_white();
    if let Some(array) = opts.array {
        if !syntax::is_name(array) {
            return shell.not_an_identifier(array);
        }
        let mut fields = shell.scratch.fields();
        while !splitter.is_done() {
            fields.push(splitter.field());
        }
        let name = shell.names.intern(array);
        return shell.set_list(name, fields);
    }
    for (index, name) in names.iter().enumerate() {
        let place = shell.place_named(name)?;
        shell.assign(&place, if index + 1 == names.len() { splitter.rest() } else { splitter.field() }, false)?;
    }
    Ok(())
}
