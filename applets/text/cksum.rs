use super::digest::Algorithm;
use super::lines::line_end;
use super::md5sum::{self, Checking, Reported};
use crate::prelude::*;

applet! {
    /// Print the CRC and size of each file, or its digest.
    cksum "[FILE]...", like Coreutils {
        algorithm: Option<&'a [u8]> = "a", "algorithm=NAME", "crc, md5, sha1, sha224, sha256, sha384 or sha512";
        untagged: bool = "", "untagged", "print digests as md5sum does";
        untagged = "", "tag", "name the algorithm in each line" => false;
        zero: bool = "z", "zero", "end lines with NUL";
        check: bool = "c", "check", "check the digests that the files list";
        ignore_missing: bool = "", "ignore-missing", "with -c, pass over missing files";
        reported: Reported = "", "quiet", "with -c, print no OK" => Reported::Failures;
        reported = "", "status", "with -c, print nothing" => Reported::Nothing;
        reported = "w", "warn", "with -c, report each malformed line" => Reported::Malformed;
        strict: bool = "", "strict", "with -c, fail on a malformed line";
    }
}

const POLYNOMIAL: u32 = 0x04C1_1DB7;

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    let algorithm = match opts.algorithm {
        None | Some(b"crc") => None,
        Some(name) => Some(Algorithm::named(name).ok_or_else(|| fail!("unsupported algorithm '{}'", name))?),
    };
    let checking = Checking {
        ignore_missing: opts.ignore_missing,
        strict: opts.strict,
        reported: opts.reported,
        is_silent: false,
    };
    if opts.check && opts.zero {
        return Err(cx.misuse(fail!("-z is meaningless when verifying checksums")));
    } else if opts.check {
        return checking.run(algorithm, cx);
    }
    checking.refuse(cx)?;
    if let Some(algorithm) = algorithm {
        return md5sum::print_all(algorithm, !opts.untagged, false, opts.zero, cx);
    }
    // `tables[n]` is for a byte that `n` others follow.
    let mut tables = [[0u32; 256]; 4];
    for byte in 0..256 {
        let mut crc = (byte as u32) << 24;
        for table in &mut tables {
            for _ in 0..8 {
                crc = if crc >> 31 == 1 { crc << 1 ^ POLYNOMIAL } else { crc << 1 };
            }
            table[byte] = crc;
        }
    }
    let add = |crc: u32, byte: &u8| crc << 8 ^ tables[0][usize::from((crc >> 24) as u8 ^ byte)];
    let has_names = !cx.operands.is_empty();
    cx.for_each_input(&mut |input, cx| {
        let mut crc = 0u32;
        let size = input.reader.for_each_block(u64::MAX, &mut |block| {
            let (words, rest) = block.as_chunks();
            for &word in words {
                let entry =
                    |place: usize| tables[place][((crc ^ u32::from_be_bytes(word)) >> (8 * place) & 255) as usize];
                crc = entry(0) ^ entry(1) ^ entry(2) ^ entry(3);
            }
            crc = rest.iter().fold(crc, add);
            Ok(())
        })?;
        let crc = !size.to_le_bytes()[..8 - size.leading_zeros() as usize / 8].iter().fold(crc, add);
        let (space, name) = if has_names { (" ", input.name) } else { Default::default() };
        print!(cx.out, "{} {}{}{}{}", crc, size, space, name, line_end(opts.zero))
    })
}
