//! The CRC-32 of gzip, sixteen bytes at a step.

use std::prelude::v1::*;

const POLYNOMIAL: u32 = 0xEDB8_8320;

pub struct Crc {
    /// The effect of a byte that has 0 to 15 others after it. Built here, because they would be large in the binary.
    tables: Vec<[u32; 256]>,
    pub value: u32,
    pub len: u64,
}

impl Crc {
    pub fn new() -> Crc {
        let mut tables = vec![[0; 256]; 16];
        for (byte, effect) in tables[0].iter_mut().enumerate() {
            *effect = (0..8).fold(byte as u32, |crc, _| crc >> 1 ^ ((crc & 1) * POLYNOMIAL));
        }
        for index in 256..16 * 256 {
            let shorter = tables[index / 256 - 1][index % 256];
            tables[index / 256][index % 256] = shorter >> 8 ^ tables[0][shorter as u8 as usize];
        }
        Crc { tables, value: 0, len: 0 }
    }

    pub fn add(&mut self, data: &[u8]) {
        let Some(tables) = self.tables.first_chunk::<16>() else { return };
        let (steps, rest) = data.as_chunks::<16>();
        let mut crc = !self.value;
        for step in steps {
            let step = u128::from_le_bytes(*step);
            let later = fold(tables, 8, (step >> 32) as u32)
                ^ fold(tables, 4, (step >> 64) as u32)
                ^ fold(tables, 0, (step >> 96) as u32);
            crc = later ^ fold(tables, 12, step as u32 ^ crc);
        }
        self.value = !rest.iter().fold(crc, |crc, &byte| crc >> 8 ^ tables[0][usize::from(crc as u8 ^ byte)]);
        self.len += data.len() as u64;
    }
}

/// The effect of four bytes that have `after` others after them.
#[inline(always)]
fn fold(tables: &[[u32; 256]; 16], after: usize, word: u32) -> u32 {
    let [a, b, c, d] = word.to_le_bytes();
    tables[after + 3][usize::from(a)]
        ^ tables[after + 2][usize::from(b)]
        ^ tables[after + 1][usize::from(c)]
        ^ tables[after][usize::from(d)]
}
