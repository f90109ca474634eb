use super::lines::{line_end, without_end};
use crate::prelude::*;
use std::cmp::Ordering;

applet! {
    /// Compare two sorted files: lines only in the first, only in the second, and in both.
    comm "FILE1 FILE2", like Coreutils {
        no_first: bool = "1", "", "leave out the first column";
        no_second: bool = "2", "", "leave out the second column";
        no_third: bool = "3", "", "leave out the third column";
        check: Option<bool> = "", "check-order", "stop at a line that is out of order" => true;
        check = "", "nocheck-order", "accept lines out of order" => false;
        delimiter: Option<&'a [u8]> = "", "output-delimiter=TEXT", "part the columns with TEXT, not a tab";
        total: bool = "", "total", "end with a count for each column";
        zero: bool = "z", "zero-terminated", "lines end in NUL, not newline";
    }
}

/// In the order of the output.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Column {
    First,
    Second,
    Both,
}

struct Side {
    input: Input,
    line: Option<Vec<u8>>,
    /// Whether the last two lines were in order. At the end of the input they are judged again.
    is_ascending: bool,
    is_disordered: bool,
}

impl Side {
    fn open(name: Arg, end: u8, cx: &Context) -> Result<Side> {
        let mut side = Side { input: cx.open(name).about(name)?, line: None, is_ascending: true, is_disordered: false };
        side.advance(end)?;
        Ok(side)
    }

    /// Returns whether the new line is in order.
    fn advance(&mut self, end: u8) -> Result<bool> {
        let line = self.input.reader.line(end).about(self.input.name)?.map(|line| without_end(line, end).to_vec());
        let previous = std::mem::replace(&mut self.line, line);
        if self.line.is_some() {
            self.is_ascending = previous <= self.line;
        }
        Ok(self.is_ascending)
    }
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    cx.expect_operands(2, 2)?;
    let end = line_end(opts.zero);
    let delimiter = opts.delimiter.map_or(&b"\t"[..], |text| if text.is_empty() { b"\0" } else { text });
    let mut sides = [Side::open(cx.operands[0], end, cx)?, Side::open(cx.operands[1], end, cx)?];
    let (hidden, mut counts) = ([opts.no_first, opts.no_second, opts.no_third], [0u64; 3]);
    loop {
        let (column, line) = match (&sides[0].line, &sides[1].line) {
            (None, None) => break,
            (Some(line), None) => (Column::First, line),
            (None, Some(line)) => (Column::Second, line),
            (Some(first), Some(second)) => match first.cmp(second) {
                Ordering::Less => (Column::First, first),
                Ordering::Greater => (Column::Second, second),
                Ordering::Equal => (Column::Both, first),
            },
        };
        counts[column as usize] += 1;
        if !hidden[column as usize] {
            hidden[..column as usize].iter().filter(|&&hidden| !hidden).for_each(|_| delimiter.show(cx.out.buffer()));
            cx.out.line(line, end)?;
        }
        for (side, (number, other)) in sides.iter_mut().zip([(1, Column::Second), (2, Column::First)]) {
            if column == other || side.advance(end)? || side.is_disordered {
                continue;
            }
            let error = fail!("file {} is not in sorted order", number);
            if opts.check == Some(true) {
                return Err(error);
            } else if opts.check.is_none() && counts[Column::First as usize] + counts[Column::Second as usize] > 0 {
                side.is_disordered = true;
                cx.warn(error);
            }
        }
    }
    if opts.total {
        counts.iter().for_each(|count| put!(cx.out.buffer(), "{}{}", count, delimiter));
        cx.out.line(b"total", end)?;
    }
    if sides.iter().any(|side| side.is_disordered) { Err(fail!("input is not in sorted order")) } else { Ok(0) }
}
