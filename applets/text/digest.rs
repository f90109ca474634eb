//! The MD5, SHA-1 and SHA-2 message digests.

use super::digest_constants::{MD5_SINES, SHA2_ROUNDS, SHA2_START, SHORT_SHA2_START};
use crate::prelude::*;
use crate::streams::BLOCK;

keywords! {
    pub enum Algorithm {
        Md5 "MD5",
        Sha1 "SHA1",
        Sha224 "SHA224",
        Sha256 "SHA256",
        Sha384 "SHA384",
        Sha512 "SHA512",
    }
}

impl Algorithm {
    /// By a name such as `sha256`, in either case.
    pub fn named(name: &[u8]) -> Option<Algorithm> {
        <Algorithm as Keyword>::named(&name.to_ascii_uppercase())
    }

    /// The length of a digest in hexadecimal.
    pub fn digits(self) -> usize {
        match self {
            Algorithm::Md5 => 32,
            Algorithm::Sha1 => 40,
            Algorithm::Sha224 => 56,
            Algorithm::Sha256 => 64,
            Algorithm::Sha384 => 96,
            Algorithm::Sha512 => 128,
        }
    }

    /// The digest of all the input, in hexadecimal.
    pub fn digest(self, reader: &mut Reader) -> Result<Vec<u8>> {
        let is_wide = matches!(self, Algorithm::Sha384 | Algorithm::Sha512);
        let block_len = if is_wide { 128 } else { 64 };
        let is_short = matches!(self, Algorithm::Sha224 | Algorithm::Sha384);
        let mut wide = if is_short { SHORT_SHA2_START } else { SHA2_START };
        let mut narrow = wide.map(|word| if is_short { word } else { word >> 32 } as u32);
        if matches!(self, Algorithm::Md5 | Algorithm::Sha1) {
            narrow[..5].copy_from_slice(&[0x6745_2301, 0xEFCD_AB89, 0x98BA_DCFE, 0x1032_5476, 0xC3D2_E1F0]);
        }
        let instructions = sys::sha::Sha256::detect();
        let mut compress = |blocks: &[u8]| match (self, &instructions) {
            (Algorithm::Md5, _) => blocks.as_chunks().0.iter().for_each(|block| md5(&mut narrow, block)),
            (Algorithm::Sha1, _) => blocks.as_chunks().0.iter().for_each(|block| sha1(&mut narrow, block)),
            _ if is_wide => blocks.as_chunks().0.iter().for_each(|block| sha512(&mut wide, block)),
            (_, Some(instructions)) => instructions.compress(&mut narrow, blocks, &SHA256_ROUNDS),
            (_, None) => blocks.as_chunks().0.iter().for_each(|block| sha256(&mut narrow, block)),
        };
        let mut total = 0u64;
        while reader.peek(block_len)?.len() == block_len {
            let len = reader.buffered().len().min(BLOCK) / block_len * block_len;
            compress(&reader.buffered()[..len]);
            reader.consume(len);
            total += len as u64;
        }
        let mut last = reader.buffered().to_vec();
        let bits = (total + last.len() as u64).wrapping_mul(8);
        last.push(0x80);
        last.resize((last.len() + block_len / 8).next_multiple_of(block_len) - 8, 0);
        last.extend_from_slice(&if self == Algorithm::Md5 { bits.to_le_bytes() } else { bits.to_be_bytes() });
        compress(&last);
        let mut out = Vec::new();
        for (narrow, wide) in narrow.into_iter().zip(wide) {
            let (word, digits) = match self {
                Algorithm::Md5 => (narrow.swap_bytes().into(), 8),
                _ if is_wide => (wide, 16),
                _ => (narrow.into(), 8),
            };
            text::show::Zeros(text::number::Digits::hex(word), digits).show(&mut out);
        }
        out.truncate(self.digits());
        Ok(out)
    }
}

fn md5(state: &mut [u32; 8], block: &[u8; 64]) {
    let words = block.as_chunks::<4>().0;
    let [mut a, mut b, mut c, mut d, ..] = *state;
    macro_rules! round {
        ($first:literal, $mix:expr, $stride:literal, $offset:literal, $($lane:literal $shift:literal)*) => {
            for group in 0..4 {$(
                let step = $first + 4 * group + $lane;
                let word = u32::from_le_bytes(words[($stride * step + $offset) % 16]);
                let sum = a.wrapping_add(word).wrapping_add(MD5_SINES[step]).wrapping_add($mix);
                (a, d, c, b) = (d, c, b, b.wrapping_add(sum.rotate_left($shift)));
            )*}
        };
    }
    round!(0, d ^ (b & (c ^ d)), 1, 0, 0 7 1 12 2 17 3 22);
    round!(16, (b & d) | (c & !d), 5, 1, 0 5 1 9 2 14 3 20);
    round!(32, c ^ d ^ b, 3, 5, 0 4 1 11 2 16 3 23);
    round!(48, c ^ (b | !d), 7, 0, 0 6 1 10 2 15 3 21);
    state.iter_mut().zip([a, b, c, d]).for_each(|(word, more)| *word = word.wrapping_add(more));
}

fn sha1(state: &mut [u32; 8], block: &[u8; 64]) {
    let mut words = [0; 80];
    words.iter_mut().zip(block.as_chunks().0).for_each(|(word, bytes)| *word = u32::from_be_bytes(*bytes));
    let [mut a, mut b, mut c, mut d, mut e, ..] = *state;
    macro_rules! round {
        ($steps:expr, $mix:expr, $constant:literal) => {
            for step in $steps {
                if step >= 16 {
                    words[step] =
                        (words[step - 3] ^ words[step - 8] ^ words[step - 14] ^ words[step - 16]).rotate_left(1);
                }
                let sum = e.wrapping_add(words[step]).wrapping_add($constant).wrapping_add($mix);
                (e, d, c, b, a) = (d, c, b.rotate_left(30), a, sum.wrapping_add(a.rotate_left(5)));
            }
        };
    }
    round!(0..20, d ^ (b & (c ^ d)), 0x5A82_7999);
    round!(20..40, b ^ c ^ d, 0x6ED9_EBA1);
    round!(40..60, (b & c) | (d & (b | c)), 0x8F1B_BCDC);
    round!(60..80, b ^ c ^ d, 0xCA62_C1D6);
    state.iter_mut().zip([a, b, c, d, e]).for_each(|(word, more)| *word = word.wrapping_add(more));
}

const SHA256_ROUNDS: [u32; 64] = {
    let (mut rounds, mut index) = ([0; 64], 0);
    while index < 64 {
        rounds[index] = (SHA2_ROUNDS[index] >> 32) as u32;
        index += 1;
    }
    rounds
};

/// The four triples are the shifts of the standard's σ0, σ1, Σ0 and Σ1.
macro_rules! sha2 {
    ($name:ident, $word:ty, $rounds:ident, $shifts:expr) => {
        fn $name(state: &mut [$word; 8], block: &[u8; 16 * size_of::<$word>()]) {
            let [small0, small1, large0, large1]: [[u32; 3]; 4] = $shifts;
            let small = |x: $word, by: [u32; 3]| x.rotate_right(by[0]) ^ x.rotate_right(by[1]) ^ x >> by[2];
            let large = |x: $word, by: [u32; 3]| x.rotate_right(by[0]) ^ x.rotate_right(by[1]) ^ x.rotate_right(by[2]);
            let mut words = [0; $rounds.len()];
            words.iter_mut().zip(block.as_chunks().0).for_each(|(word, bytes)| *word = <$word>::from_be_bytes(*bytes));
            let [mut a, mut b, mut c, mut d, mut e, mut f, mut g, mut h] = *state;
            for step in 0..words.len() {
                if step >= 16 {
                    let mixed = small(words[step - 15], small0).wrapping_add(small(words[step - 2], small1));
                    words[step] = mixed.wrapping_add(words[step - 16]).wrapping_add(words[step - 7]);
                }
                let first = h.wrapping_add(words[step]).wrapping_add($rounds[step]);
                let first = first.wrapping_add(g ^ (e & (f ^ g))).wrapping_add(large(e, large1));
                let second = large(a, large0).wrapping_add((a & b) | (c & (a | b)));
                (h, g, f, e, d, c, b, a) = (g, f, e, d.wrapping_add(first), c, b, a, first.wrapping_add(second));
            }
            state.iter_mut().zip([a, b, c, d, e, f, g, h]).for_each(|(word, more)| *word = word.wrapping_add(more));
        }
    };
}
sha2!(sha256, u32, SHA256_ROUNDS, [[7, 18, 3], [17, 19, 10], [2, 13, 22], [6, 11, 25]]);
sha2!(sha512, u64, SHA2_ROUNDS, [[1, 8, 7], [19, 61, 6], [28, 34, 39], [14, 18, 41]]);
