use crate::prelude::*;

applet! {
    /// Break long lines.
    fold "[FILE]...", like Coreutils {
        bytes: bool = "b", "bytes", "count bytes, not columns";
        spaces: bool = "s", "spaces", "break after a blank where there is one";
        width: Option<u64> = "#w", "width=N", "break at N columns, not 80";
    }
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    let width = opts.width.unwrap_or(80);
    if width == 0 {
        return Err(fail!("invalid number of columns: '0'"));
    }
    let advance = |column: u64, byte: &u8| match byte {
        b'\x08' if !opts.bytes => column.saturating_sub(1),
        b'\r' if !opts.bytes => 0,
        b'\t' if !opts.bytes => column + 8 - column % 8,
        _ => column + 1,
    };
    cx.for_each_input(&mut |input, cx| {
        let (mut line, mut column) = (Vec::new(), 0);
        let source = input.reader.fd();
        input.reader.for_each_block(u64::MAX, &mut |block| {
            for byte in block {
                if *byte == b'\n' {
                    cx.out.line(&line, b'\n')?;
                    line.clear();
                    column = 0;
                    continue;
                }
                while advance(column, byte) > width && !line.is_empty() {
                    let blank = if opts.spaces { line.iter().rposition(|byte| b" \t".contains(byte)) } else { None };
                    let len = blank.map_or(line.len(), |at| at + 1);
                    cx.out.line(&line[..len], b'\n')?;
                    line.drain(..len);
                    column = line.iter().fold(0, advance);
                }
                line.push(*byte);
                column = advance(column, byte);
            }
            cx.out.flush_before_reading(source)
        })?;
        cx.out.write(&line)
    })
}
