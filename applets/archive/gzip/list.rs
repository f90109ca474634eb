//! Sizes and ratios, for `-l` and `-v`.

use super::Verbosity;
use crate::prelude::*;
use text::show::{Right, Zeros};
use text::time::Time;

/// Of a size, and of the columns that `-v` adds.
const WIDTH: usize = 19;
const DETAILS_WIDTH: usize = 28;

#[derive(Clone, Copy, Default)]
pub struct Sizes {
    pub plain: u64,
    pub packed: u64,
    /// The header and the trailer, which the ratio leaves out.
    pub framing: u64,
}

impl Sizes {
    /// What was saved, such as ` 61.5%`.
    pub fn ratio(&self) -> Vec<u8> {
        let data = self.packed.saturating_sub(self.framing);
        let tenths = self.plain.abs_diff(data).saturating_mul(2000).checked_div(self.plain).unwrap_or(0).div_ceil(2);
        let sign = if data > self.plain && tenths > 0 { "-" } else { "" };
        text!("{}", Right(text!("{}{}.{}%", sign, tenths / 10, tenths % 10), 6))
    }
}

/// The table that `-l` prints.
pub struct Listing {
    verbosity: Verbosity,
    files: usize,
    total: Sizes,
}

impl Listing {
    pub fn new(verbosity: Verbosity) -> Listing {
        Listing { verbosity, files: 0, total: Sizes::default() }
    }

    pub fn add(&mut self, sizes: Sizes, name: &[u8], checksum: u32, modified: Time, cx: &mut Context) -> Result {
        let is_verbose = self.verbosity == Verbosity::Verbose;
        if self.files == 0 && self.verbosity != Verbosity::Quiet {
            let more = if is_verbose { "method  crc     date  time  " } else { "" };
            let (packed, plain) = (Right("compressed", WIDTH), Right("uncompressed", WIDTH));
            print!(cx.out, "{}{} {}  ratio uncompressed_name\n", more, packed, plain)?;
        }
        self.files += 1;
        self.total = Sizes { plain: self.total.plain + sizes.plain, packed: self.total.packed + sizes.packed, ..sizes };

        if is_verbose {
            print!(cx.out, "defla {}", Zeros(text::number::Digits::hex(checksum.into()), 8))?;
            cx.zone().format(modified, b" %b %e %R ", cx.out.buffer());
        }
        print_row(sizes, name, 0, cx)
    }

    pub fn finish(&self, cx: &mut Context) -> Result {
        if self.files < 2 || self.verbosity == Verbosity::Quiet {
            return Ok(());
        }
        print_row(self.total, b"(totals)", if self.verbosity == Verbosity::Verbose { DETAILS_WIDTH } else { 0 }, cx)
    }
}

fn print_row(sizes: Sizes, name: &[u8], indent: usize, cx: &mut Context) -> Result {
    print!(cx.out, "{} {} {} {}\n", Right(sizes.packed, indent + WIDTH), Right(sizes.plain, WIDTH), sizes.ratio(), name)
}
