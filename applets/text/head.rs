use super::ends::{self, Count, Headers, Unit};
use crate::prelude::*;
use crate::size::Sign;

applet! {
    /// Print the first ten lines of each file.
    head "[FILE]...", like Coreutils, prepare modernize {
        count: Option<Count> = "c", "bytes=N", "print N bytes; with -N, all but the last N", as Count::Bytes;
        count = "n", "lines=N", "print N lines; with -N, all but the last N", as Count::Lines;
        count = "#", "", "the same as -n NUM", as Count::Lines;
        headers: Option<bool> = "q", "quiet|silent", "print no file names" => false;
        headers = "v", "verbose", "always print file names" => true;
        zero: bool = "z", "zero-terminated", "lines end in NUL, not newline";
    }
}

fn modernize(_: &mut Options, cx: &mut Context) -> Result {
    if cx.operands.first().is_some_and(|first| first.starts_with(b"-")) {
        ends::modernize(&mut cx.operands);
    }
    Ok(())
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    let (unit, count) = ends::choose(opts.count, opts.zero);
    let mut headers = Headers::new(opts.headers, cx);
    if cx.operands.is_empty() {
        cx.operands.push(b"-");
    }
    cx.for_each_operand(&mut |name, cx| {
        let mut reader = cx.open(name).map_err(|errno| fail!("cannot open '{}' for reading: {}", name, errno))?.reader;
        headers.print(name, &mut cx.out)?;
        let source = reader.fd();
        let mut copy = |text: &[u8]| cx.out.write(text).and_then(|()| cx.out.flush_before_reading(source));
        let result = match unit {
            _ if count.sign == Some(Sign::Minus) => unit.all_but(&mut reader, count.size, &mut copy),
            Unit::Bytes => reader.for_each_block(count.size, &mut copy).map(drop),
            Unit::Lines(_) => unit.first(&mut reader, count.size, &mut copy),
        };
        reader.give_back();
        result.map_err(|error| {
            if let Error::System(errno) = error { fail!("error reading '{}': {}", name, errno) } else { error }
        })
    })
}
