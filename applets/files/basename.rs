use crate::prelude::*;

applet! {
    /// Print a name without its directories, and without SUFFIX.
    basename "NAME [SUFFIX]" First, like Coreutils {
        multiple: bool = "a", "multiple", "every operand is a name";
        suffix: Option<&'a [u8]> = "s", "suffix=SUFFIX", "remove SUFFIX; implies -a";
        zero: bool = "z", "zero", "end each result with NUL, not newline";
    }
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    let multiple = opts.multiple || opts.suffix.is_some();
    cx.expect_operands(1, if multiple { usize::MAX } else { 2 })?;
    let suffix = if !multiple && cx.operands.len() == 2 { cx.operands.pop() } else { opts.suffix };
    cx.for_each_operand(&mut |name, cx| {
        let name = text::path::base_name(name);
        let stem = name.strip_suffix(suffix.unwrap_or_default()).filter(|stem| !stem.is_empty());
        cx.out.line(stem.unwrap_or(name), if opts.zero { 0 } else { b'\n' })
    })
}
