use crate::prelude::*;
use crate::streams::transfer;
use text::show::Right;

applet! {
    /// Copy files to standard output.
    cat "[FILE]...", like Coreutils {
        all: bool = "A", "show-all", "as -vET";
        number_nonblank: bool = "b", "number-nonblank", "number the lines that are not empty";
        controls_and_ends: bool = "e", "", "as -vE";
        ends: bool = "E", "show-ends", "show $ at the end of each line";
        number: bool = "n", "number", "number all lines";
        squeeze: bool = "s", "squeeze-blank", "print one of each run of empty lines";
        controls_and_tabs: bool = "t", "", "as -vT";
        tabs: bool = "T", "show-tabs", "show tabs as ^I";
        _unbuffered: bool = "u", "", "write without delay (always so)";
        controls: bool = "v", "show-nonprinting", "show other bytes in ^ and M- notation";
    }
}

/// Lines run on from one file into the next.
#[derive(Default)]
struct Decorator {
    controls: bool,
    ends: bool,
    tabs: bool,
    lines: u64,
    within_line: bool,
    after_empty_line: bool,
    /// With `-E`, a carriage return is shown only if a newline follows.
    held_return: bool,
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    let mut decorator = Decorator {
        controls: opts.controls || opts.all || opts.controls_and_ends || opts.controls_and_tabs,
        ends: opts.ends || opts.all || opts.controls_and_ends,
        tabs: opts.tabs || opts.all || opts.controls_and_tabs,
        ..Decorator::default()
    };
    let decorates =
        decorator.controls || decorator.ends || decorator.tabs || opts.number || opts.number_nonblank || opts.squeeze;
    let output = cx.out.fd().map(Fd::status).transpose().about(b"standard output")?;
    cx.for_each_input(&mut |Input { name, reader }, cx| {
        if let Some(output) = output.filter(|output| output.is_regular())
            && let Some(status) = reader.status()
            && status.is_same_file(&output)
            && reader.seek(sys::Whence::Current, 0)? < status.size
        {
            return Err(fail!("{}: input file is output file", *name));
        }
        if !decorates {
            return transfer(reader, &mut cx.out, u64::MAX);
        }
        let mut decorate = |block: &[u8]| {
            block.iter().for_each(|&byte| decorator.add(byte, opts, cx.out.buffer()));
            cx.out.flush()
        };
        reader.for_each_block(u64::MAX, &mut decorate).map(drop)
    })?;
    cx.out.write(if decorator.held_return { b"\r" } else { b"" }).map(|()| 0)
}

impl Decorator {
    fn add(&mut self, byte: u8, opts: &Options, out: &mut Vec<u8>) {
        let is_end = byte == b'\n';
        if !std::mem::replace(&mut self.within_line, !is_end) {
            if std::mem::replace(&mut self.after_empty_line, is_end) && is_end && opts.squeeze {
                return;
            }
            if if opts.number_nonblank { !is_end } else { opts.number } {
                self.lines += 1;
                put!(out, "{}\t", Right(self.lines, 6));
            }
        }
        if std::mem::take(&mut self.held_return) {
            (if is_end { "^M" } else { "\r" }).show(out);
        }
        match byte {
            b' '..=b'~' => out.push(byte),
            b'\n' if self.ends => "$\n".show(out),
            b'\t' if self.tabs => "^I".show(out),
            b'\r' if self.ends && !self.controls => self.held_return = true,
            _ if is_end || byte == b'\t' || !self.controls => out.push(byte),
            _ => {
                (if byte.is_ascii() { "" } else { "M-" }).show(out);
                let low = byte & 0x7F;
                if low.is_ascii_control() { put!(out, "^{}", low ^ 0x40) } else { out.push(low) }
            }
        }
    }
}
