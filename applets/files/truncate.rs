use crate::prelude::*;
use crate::size::Size;
use sys::fs::{self, OFlags};
use text::options::Value;

applet! {
    /// Shrink or extend files.
    /// Before SIZE, + adds, - subtracts, < and > limit, and / and % round down and up.
    truncate "FILE...", like Coreutils {
        no_create: bool = "c", "no-create", "make no files";
        in_blocks: bool = "o", "io-blocks", "SIZE counts I/O blocks";
        reference: Option<&'a [u8]> = "r", "reference=FILE", "start from the size of FILE";
        size: Option<&'a [u8]> = "s", "size=SIZE", "set or change the size";
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Operator {
    Set,
    Add,
    Subtract,
    AtMost,
    AtLeast,
    RoundDown,
    RoundUp,
}

impl Operator {
    fn of(sign: u8) -> Option<Operator> {
        Some(match sign {
            b'+' => Operator::Add,
            b'-' => Operator::Subtract,
            b'<' => Operator::AtMost,
            b'>' => Operator::AtLeast,
            b'/' => Operator::RoundDown,
            b'%' => Operator::RoundUp,
            _ => return None,
        })
    }
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    let text = opts.size.or(opts.reference.and(Some(b"+0")));
    let text = text.ok_or_else(|| cx.misuse(fail!("you must specify either '--size' or '--reference'")))?;
    let (operator, number) = match text.trim_ascii_start() {
        [sign, number @ ..] if let Some(operator) = Operator::of(*sign) => (operator, number.trim_ascii_start()),
        number => (Operator::Set, number),
    };
    let size = Size::parse(number).and_then(|size| i64::try_from(size.0).ok());
    let size = size.ok_or_else(|| fail!("Invalid number: '{}'", text))?;
    if size == 0 && matches!(operator, Operator::RoundDown | Operator::RoundUp) {
        return Err(fail!("division by zero"));
    } else if operator == Operator::Set && opts.reference.is_some() {
        return Err(cx.misuse(fail!("you must specify a relative '--size' with '--reference'")));
    }
    cx.expect_operands(1, usize::MAX)?;
    let reference = opts.reference.map(|path| size_of(path).cannot("stat", path)).transpose()?;
    cx.for_each_operand(&mut |path, _| {
        let create = if opts.no_create { OFlags::empty() } else { OFlags::CREATE };
        let file = match fs::open_at(Fd::CWD, path, OFlags::WRONLY | OFlags::NONBLOCK | create, 0o666) {
            Err(Errno::ENOENT) if opts.no_create => return Ok(()),
            opened => opened.map_err(|errno| fail!("cannot open '{}' for writing: {}", path, errno))?,
        };
        let status = file.status().cannot("stat", path)?;
        let size = size.checked_mul(if opts.in_blocks { status.block_size.max(1) as i64 } else { 1 });
        let new = size.and_then(|size| combine(reference.unwrap_or(status.size) as i64, operator, size));
        let new = new.ok_or_else(|| fail!("overflow extending size of file '{}'", path))?;
        file.set_size(new as u64).map_err(|errno| fail!("failed to truncate '{}' at {} bytes: {}", path, new, errno))
    })
}

fn size_of(path: &[u8]) -> sys::Result<u64> {
    match fs::status(path)? {
        status if status.kind() == fs::FileType::BlockDevice => fs::open(path)?.seek(sys::Whence::End, 0),
        status => Ok(status.size),
    }
}

fn combine(old: i64, operator: Operator, size: i64) -> Option<i64> {
    match operator {
        Operator::Add => old.checked_add(size),
        Operator::Subtract => Some((old - size).max(0)),
        Operator::AtMost => Some(old.min(size)),
        Operator::AtLeast => Some(old.max(size)),
        Operator::RoundDown => Some(old - old % size),
        Operator::RoundUp => old.checked_add((size - old % size) % size),
        Operator::Set => Some(size),
    }
}
