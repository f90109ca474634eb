use crate::prelude::*;
use sys::fs::{self, FileType};
use text::number::parse_in_base;

applet! {
    /// Make a block (b) or character (c, u) device node, or a named pipe (p).
    mknod "NAME TYPE [MAJOR MINOR]", like Coreutils {
        mode: Option<&'a [u8]> = "m", "mode=MODE", "give it these permissions";
        _default_context: bool = "Z", "", "does nothing without SELinux";
        context: Option<&'a [u8]> = "", "context[=LABEL]", "as -Z; a LABEL brings a warning";
    }
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    super::ignore_context(opts.context, cx);
    let mode = node_mode(opts.mode)?;
    cx.expect_operands(2, 4)?;
    let kind = match cx.operands[1] {
        [b'p', ..] => FileType::Fifo,
        [b'b', ..] => FileType::BlockDevice,
        [b'c' | b'u', ..] => FileType::CharacterDevice,
        other => return Err(cx.misuse(fail!("invalid device type '{}'", other))),
    };
    let count = if kind == FileType::Fifo { 2 } else { 4 };
    cx.expect_operands(count, count)?;
    let device = match cx.operands[2..] {
        [major, minor] => fs::device_number(device_part(major, "major", 12)?, device_part(minor, "minor", 20)?),
        _ => 0,
    };
    fs::make_node_at(Fd::CWD, cx.operands[0], kind, mode, device).about(cx.operands[0]).map(|()| 0)
}

fn device_part(text: &[u8], part: &str, bits: u32) -> Result<u32> {
    let number = match text {
        [b'0', b'x' | b'X', digits @ ..] => parse_in_base(digits, 16),
        [b'0', ..] => parse_in_base(text, 8),
        _ => parse_in_base(text, 10),
    };
    let number = number.filter(|number| number >> bits == 0);
    Ok(number.ok_or_else(|| fail!("invalid {} device number '{}'", part, text))? as u32)
}

/// The mode for a new node. If one is given the umask is cleared, so that it holds exactly.
pub fn node_mode(text: Option<Arg>) -> Result<u32> {
    let Some(text) = text else { return Ok(0o666) };
    match text::mode::apply(text, 0o666, false, fs::set_umask(0)) {
        Some(mode @ ..=0o777) => Ok(mode),
        Some(_) => Err(fail!("mode must specify only file permission bits")),
        None => Err(fail!("invalid mode '{}'", text)),
    }
}
