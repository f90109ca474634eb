//! Integers of 128 bits, for the tools whose GNU versions have no limit.

use crate::prelude::*;
use text::number::Digits;

/// Digits after an optional minus, and nothing else.
pub fn is_integer(text: &[u8]) -> bool {
    let digits = text.strip_prefix(b"-").unwrap_or(text);
    !digits.is_empty() && digits.iter().all(u8::is_ascii_digit)
}

pub fn parse(text: &[u8]) -> Option<i128> {
    let digits = Some(text.strip_prefix(b"-").unwrap_or(text)).filter(|_| is_integer(text))?;
    let size = digits.iter().try_fold(0i128, |size, digit| size.checked_mul(10)?.checked_add((digit - b'0').into()))?;
    Some(if digits.len() < text.len() { -size } else { size })
}

pub fn write(value: i128, out: &mut Vec<u8>) {
    if let Ok(narrow) = i64::try_from(value) {
        return out.extend_from_slice(&Digits::signed(narrow));
    }
    write(value / 10, out);
    out.push(b'0' + (value % 10).unsigned_abs() as u8);
}
