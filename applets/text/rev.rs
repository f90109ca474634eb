use crate::prelude::*;

applet! {
    /// Reverse the characters of each line.
    rev "[FILE]...", like UtilLinux {
        zero: bool = "0", "zero", "lines end in NUL, not newline";
    }
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    let end = if opts.zero { 0 } else { b'\n' };
    cx.for_each_input(&mut |input, cx| {
        while let Some(line) = input.reader.line(end)? {
            let (mut rest, ending) = line.split_at(line.len() - usize::from(line.ends_with(&[end])));
            while !rest.is_empty() {
                let (before, last) = rest.split_at(rest.len() - cx.charset.last_len(rest));
                cx.out.buffer().extend_from_slice(last);
                rest = before;
            }
            cx.out.write(ending)?;
        }
        Ok(())
    })
}
