//! Just enough of large whole numbers to move between powers of two and of ten.

use std::prelude::v1::*;

/// The lowest word comes first, and the last is not 0.
#[derive(Default)]
pub struct Big(Vec<u32>);

/// The highest powers of two and five that fit a word are at least this.
const STEP: u32 = 13;

impl Big {
    pub fn new(value: u64) -> Big {
        let mut big = Big(vec![value as u32, (value >> 32) as u32]);
        big.trim();
        big
    }

    fn trim(&mut self) {
        while self.0.last() == Some(&0) {
            self.0.pop();
        }
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub fn multiply_add(&mut self, factor: u32, addend: u32) {
        let mut carry = u64::from(addend);
        for word in &mut self.0 {
            carry += u64::from(*word) * u64::from(factor);
            *word = carry as u32;
            carry >>= 32;
        }
        if carry != 0 {
            self.0.push(carry as u32);
        }
    }

    /// Returns the remainder.
    pub fn divide(&mut self, divisor: u32) -> u32 {
        let mut rest = 0;
        for word in self.0.iter_mut().rev() {
            let part = rest << 32 | u64::from(*word);
            *word = (part / u64::from(divisor)) as u32;
            rest = part % u64::from(divisor);
        }
        self.trim();
        rest as u32
    }

    /// Multiplies by a power of 2 or 5, rounding down. Returns whether that lost anything.
    pub fn scale(&mut self, base: u32, power: i32) -> bool {
        let (mut left, mut inexact) = (power.unsigned_abs(), false);
        while left > 0 {
            let factor = base.pow(left.min(STEP));
            if power > 0 {
                self.multiply_add(factor, 0)
            } else {
                inexact |= self.divide(factor) != 0
            }
            left = left.saturating_sub(STEP);
        }
        inexact
    }

    /// The top four words, with the last bit set if any below is, and the number of bits below them.
    pub fn top(&self) -> (u128, i32) {
        let (low, high) = self.0.split_at(self.0.len().saturating_sub(4));
        let bits = high.iter().rev().fold(0, |bits, &word| bits << 32 | u128::from(word));
        (bits | u128::from(low.iter().any(|&word| word != 0)), low.len() as i32 * 32)
    }
}
