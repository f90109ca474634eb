//! What the process may use and has used: `ulimit`, `umask` and `times`.

use super::Args;
use crate::prelude::*;
use sys::process::{self, Resource, UNLIMITED};
use text::number::{Digits, parse_unsigned};
use text::show::{Left, Right, Zeros};

builtin! {
    /// Print or set a limit on resources, by default -f. A LIMIT is a number, unlimited, soft or hard.
    /// The letters of the resources are those that ulimit -a shows.
    ULIMIT "ulimit", "[-RESOURCE [LIMIT]]..." {
        "a", "", "print every limit";
        "H", "", "the hard limit, which only root can raise";
        "S", "", "the soft limit, which is the one in force";
    } => ulimit;

    /// Print or set the permissions that new files do not get. MODE is octal, or symbolic as for chmod.
    UMASK "umask", "[MODE]" Builtin UmaskOptions {
        as_command: bool = "p", "", "print as a command";
        symbolic: bool = "S", "", "print the permissions that they do get, as letters";
    } => umask;

    /// Print the user and system time of the shell, and then of its children.
    TIMES "times", "", is [Special] {} => times;
}

struct Limit {
    letter: u8,
    /// `None` for the size of a pipe, which is fixed.
    resource: Option<Resource>,
    description: &'static str,
    unit: &'static str,
}

const fn limit(letter: u8, resource: Resource, description: &'static str, unit: &'static str) -> Limit {
    Limit { letter, resource: Some(resource), description, unit }
}

const LIMITS: [Limit; 17] = [
    limit(b'R', Resource::Rttime, "real-time non-blocking time", "microseconds"),
    limit(b'c', Resource::Core, "core file size", "blocks"),
    limit(b'd', Resource::Data, "data seg size", "kbytes"),
    limit(b'e', Resource::Nice, "scheduling priority", ""),
    limit(b'f', Resource::Fsize, "file size", "blocks"),
    limit(b'i', Resource::Sigpending, "pending signals", ""),
    limit(b'l', Resource::Memlock, "max locked memory", "kbytes"),
    limit(b'm', Resource::Rss, "max memory size", "kbytes"),
    limit(b'n', Resource::Nofile, "open files", ""),
    Limit { letter: b'p', resource: None, description: "pipe size", unit: "512 bytes" },
    limit(b'q', Resource::Msgqueue, "POSIX message queues", "bytes"),
    limit(b'r', Resource::Rtprio, "real-time priority", ""),
    limit(b's', Resource::Stack, "stack size", "kbytes"),
    limit(b't', Resource::Cpu, "cpu time", "seconds"),
    limit(b'u', Resource::Nproc, "max user processes", ""),
    limit(b'v', Resource::As, "virtual memory", "kbytes"),
    limit(b'x', Resource::Locks, "file locks", ""),
];

impl Limit {
    fn factor(&self, shell: &Shell) -> u64 {
        match self.unit {
            "blocks" if shell.is(Opt::Posix) => 512,
            "blocks" | "kbytes" => 1024,
            _ => 1,
        }
    }

    fn current(&self) -> (u64, u64) {
        self.resource.map_or((8, 8), process::limit)
    }

    fn print(&self, shell: &mut Shell, is_hard: bool, is_labelled: bool) {
        if is_labelled {
            let hint = text!("({}{}-{}) ", self.unit, if self.unit.is_empty() { "" } else { ", " }, self.letter);
            put!(&mut shell.out, "{} {}", Left(self.description, 20), Right(hint, 20));
        }
        let (factor, (soft, hard)) = (self.factor(shell), self.current());
        match if is_hard { hard } else { soft } {
            UNLIMITED => put!(&mut shell.out, "unlimited\n"),
            value => put!(&mut shell.out, "{}\n", value / factor),
        }
    }

    fn set(&self, shell: &mut Shell, text: &[u8], sets_soft: bool, sets_hard: bool) -> Result {
        let (soft, hard) = self.current();
        let value = match text {
            b"unlimited" => UNLIMITED,
            b"soft" => soft,
            b"hard" => hard,
            _ if text.is_empty() || !text.iter().all(u8::is_ascii_digit) => {
                return fail!(shell, "{}: invalid number", text);
            }
            _ => match parse_unsigned::<u64>(text).and_then(|number| number.checked_mul(self.factor(shell))) {
                Some(value) => value,
                None => return fail!(shell, "{}: limit out of range", text),
            },
        };
        let wanted = (if sets_soft { value } else { soft }, if sets_hard { value } else { hard });
        let result = self.resource.map_or(Err(Errno::EINVAL), |resource| process::set_limit(resource, wanted));
        process::note_stack_limit();
        shell.captures.forget_limits();
        result.or_else(|error| fail!(shell, "{}: cannot modify limit: {}", self.description, error))
    }
}

fn ulimit(shell: &mut Shell, mut args: Args) -> Result<Status> {
    let (mut all, mut soft, mut hard, mut chosen) = (false, false, false, Vec::new());
    while let [[b'-', letters @ ..], rest @ ..] = args
        && !letters.is_empty()
    {
        if letters.starts_with(b"-") {
            args = shell.loose_operands(args)?;
            break;
        }
        args = rest;
        for (at, &letter) in letters.iter().enumerate() {
            match (letter, LIMITS.iter().find(|limit| limit.letter == letter)) {
                (b'a', _) => all = true,
                (b'S', _) => soft = true,
                (b'H', _) => hard = true,
                (_, None) => return shell.invalid_option(&[b'-', letter]),
                (_, Some(limit)) => {
                    let attached = Some(&letters[at + 1..]).filter(|value| !value.is_empty());
                    let is_followed = attached.is_none() && args.first().is_some_and(|next| !next.starts_with(b"-"));
                    chosen.push((limit, if is_followed { args.split_off_first().copied() } else { attached }));
                    break;
                }
            }
        }
    }
    if all {
        chosen = LIMITS.iter().map(|limit| (limit, None)).collect();
    } else if chosen.is_empty() {
        chosen.extend(LIMITS.iter().find(|limit| limit.letter == b'f').map(|limit| (limit, None)));
    }
    if let Some((_, value @ None)) = chosen.last_mut().filter(|_| !all) {
        *value = args.first().copied();
    }
    for &(limit, value) in &chosen {
        match value {
            Some(value) => limit.set(shell, value, soft || !hard, hard || !soft)?,
            None => limit.print(shell, hard && !soft, chosen.len() > 1),
        }
    }
    Ok(0)
}

fn parse_mask(shell: &mut Shell, mode: &[u8]) -> Result<u32> {
    if mode.first().is_some_and(u8::is_ascii_digit) {
        let mask = text::number::parse_in_base(mode, 8).filter(|&mask| mask <= 0o7777);
        return mask
            .map_or_else(|| fail!(shell, "{}: octal number out of range", mode), |mask| Ok(mask as u32 & 0o777));
    }
    // Unlike chmod, this takes one operator a clause and only the letters rwx after it.
    let is_plain = |clause: &[u8]| match text::bytes::span(clause, |byte| b"ugoa".contains(&byte)).1 {
        [b'+' | b'-' | b'=', permissions @ ..] => permissions.iter().all(|letter| b"rwx".contains(letter)),
        _ => false,
    };
    let allowed = text::mode::apply(mode, !sys::fs::umask() & 0o777, false, 0)
        .filter(|_| text::bytes::split(mode, b',').all(is_plain));
    allowed.map_or_else(|| fail!(shell, "`{}': invalid symbolic mode", mode), |allowed| Ok(!allowed & 0o777))
}

fn umask(shell: &mut Shell, opts: &UmaskOptions, operands: Args) -> Result<Status> {
    if let Some(mode) = operands.first() {
        sys::fs::set_umask(parse_mask(shell, mode)?);
    } else if opts.as_command {
        put!(&mut shell.out, "umask {}", if opts.symbolic { "-S " } else { "" });
    }
    let mask = sys::fs::umask();
    if opts.symbolic {
        let mut line = text::mode::letters(!mask & 0o777)[1..].to_vec();
        line = text!("u={},g={},o={}\n", &line[..3], &line[3..6], &line[6..]);
        shell.out.extend(line.iter().filter(|&&letter| letter != b'-'));
    } else if operands.is_empty() {
        put!(&mut shell.out, "{}\n", Zeros(Digits::octal(mask.into()), 4));
    }
    Ok(0)
}

fn times(shell: &mut Shell, args: Args) -> Result<Status> {
    shell.operands(args)?;
    for (time, end) in [process::times(false), process::times(true)].as_flattened().iter().zip(*b" \n \n") {
        Shell::show_duration(*time, 3, true, &mut shell.out);
        shell.out.push(end);
    }
    Ok(0)
}
