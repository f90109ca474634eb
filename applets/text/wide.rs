//! Integers of any length, for `expr` and `seq`.

use crate::prelude::*;
use std::cmp::Ordering;

#[derive(Clone, Default)]
pub struct Wide {
    /// Never for zero.
    pub is_negative: bool,
    /// Decimal, the lowest first. The last is not 0.
    digits: Vec<u8>,
}

impl Wide {
    /// Digits after an optional minus, and nothing else.
    pub fn parse(text: &[u8]) -> Option<Wide> {
        let digits = text.strip_prefix(b"-").unwrap_or(text);
        let is_integer = !digits.is_empty() && digits.iter().all(u8::is_ascii_digit);
        is_integer
            .then(|| Wide::new(digits.len() < text.len(), digits.iter().rev().map(|digit| digit - b'0').collect()))
    }

    fn new(is_negative: bool, mut digits: Vec<u8>) -> Wide {
        while digits.pop_if(|digit| *digit == 0).is_some() {}
        Wide { is_negative: is_negative && !digits.is_empty(), digits }
    }

    pub fn is_zero(&self) -> bool {
        self.digits.is_empty()
    }

    pub fn negated(&self) -> Wide {
        Wide::new(!self.is_negative, self.digits.clone())
    }

    fn compare_size(&self, other: &Wide) -> Ordering {
        self.digits.len().cmp(&other.digits.len()).then_with(|| self.digits.iter().rev().cmp(other.digits.iter().rev()))
    }

    pub fn compare(&self, other: &Wide) -> Ordering {
        let size = self.compare_size(other);
        other.is_negative.cmp(&self.is_negative).then(if self.is_negative { size.reverse() } else { size })
    }

    /// Adds `factor` times the size of `other`, moved up by `shift` places, to the size. That must not go below 0.
    fn add_multiple(&mut self, other: &Wide, factor: i32, shift: usize) {
        self.digits.resize(self.digits.len().max(other.digits.len() + shift) + 1, 0);
        let mut carry = 0;
        for (place, digit) in self.digits[shift..].iter_mut().enumerate() {
            carry += i32::from(*digit) + factor * i32::from(other.digits.get(place).copied().unwrap_or(0));
            *digit = carry.rem_euclid(10) as u8;
            carry = carry.div_euclid(10);
        }
        *self = Wide::new(self.is_negative, std::mem::take(&mut self.digits));
    }

    pub fn plus(&self, other: &Wide) -> Wide {
        let (larger, smaller) = if self.compare_size(other).is_lt() { (other, self) } else { (self, other) };
        let mut sum = larger.clone();
        sum.add_multiple(smaller, if self.is_negative == other.is_negative { 1 } else { -1 }, 0);
        sum
    }

    pub fn times(&self, other: &Wide) -> Wide {
        let mut product = Wide::default();
        for (place, &digit) in other.digits.iter().enumerate() {
            product.add_multiple(self, digit.into(), place);
        }
        Wide::new(self.is_negative != other.is_negative, product.digits)
    }

    /// The quotient, rounded towards zero, and the remainder. `None` for a division by zero.
    pub fn divided(&self, divisor: &Wide) -> Option<(Wide, Wide)> {
        if divisor.is_zero() {
            return None;
        }
        let (mut quotient, mut rest) = (vec![0; self.digits.len()], Wide::default());
        for (place, &digit) in self.digits.iter().enumerate().rev() {
            rest.digits.insert(0, digit);
            rest = Wide::new(false, rest.digits);
            while rest.compare_size(divisor).is_ge() {
                rest.add_multiple(divisor, -1, 0);
                quotient[place] += 1;
            }
        }
        Some((Wide::new(self.is_negative != divisor.is_negative, quotient), Wide::new(self.is_negative, rest.digits)))
    }

    /// Appends it, with zeros after the sign to fill `width`.
    pub fn write(&self, width: usize, out: &mut Vec<u8>) {
        let end = out.len() + width;
        out.extend(self.is_negative.then_some(b'-'));
        let zeros = end.saturating_sub(out.len()).max(1).saturating_sub(self.digits.len());
        out.resize(out.len() + zeros, b'0');
        self.digits.iter().rev().for_each(|digit| out.push(b'0' + digit));
    }
}
