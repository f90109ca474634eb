//! Integers to and from text.

/// The digits of an integer, without the heap.
#[derive(Clone, Copy)]
pub struct Digits {
    /// Room for 64 bits in octal, or in decimal with a sign.
    bytes: [u8; 23],
    start: u8,
}

impl Digits {
    pub fn signed(value: i64) -> Digits {
        let mut digits = Digits::unsigned(value.unsigned_abs());
        if value < 0 {
            digits.prepend(b'-');
        }
        digits
    }

    pub fn unsigned(mut value: u64) -> Digits {
        if value > u32::MAX.into() {
            return Digits::in_base(value, 10);
        }
        let mut digits = Digits { bytes: [0; 23], start: 23 };
        loop {
            // Exact for 32 bits. Built for size, a division by ten would be a real division.
            let tenth = (value * 0xCCCC_CCCD) >> 35;
            digits.prepend(b'0' + (value - 10 * tenth) as u8);
            value = tenth;
            if value == 0 {
                return digits;
            }
        }
    }

    pub fn octal(value: u64) -> Digits {
        Digits::in_base(value, 8)
    }

    /// With small letters.
    pub fn hex(value: u64) -> Digits {
        Digits::in_base(value, 16)
    }

    fn in_base(mut value: u64, base: u64) -> Digits {
        let mut digits = Digits { bytes: [0; 23], start: 23 };
        loop {
            digits.prepend(b"0123456789abcdef"[(value % base) as usize]);
            value /= base;
            if value == 0 {
                return digits;
            }
        }
    }

    #[inline(always)]
    fn prepend(&mut self, byte: u8) {
        self.start -= 1;
        self.bytes[usize::from(self.start)] = byte;
    }
}

impl std::ops::Deref for Digits {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        &self.bytes[self.start.into()..]
    }
}

/// Takes up to `most` digits off the front of `text`. `None` if there is none or the value overflows.
pub fn take_digits(text: &mut &[u8], base: u32, most: usize) -> Option<u64> {
    let (mut value, mut len) = (Some(0u64), 0);
    while let Some(digit) = text.get(len).filter(|_| len < most).and_then(|&byte| char::from(byte).to_digit(base)) {
        value = value.and_then(|value| value.checked_mul(base.into())?.checked_add(digit.into()));
        len += 1;
    }
    *text = &text[len..];
    value.filter(|_| len > 0)
}

/// Digits and nothing else.
pub fn parse_in_base(mut text: &[u8], base: u32) -> Option<u64> {
    take_digits(&mut text, base, usize::MAX).filter(|_| text.is_empty())
}

/// Decimal digits and nothing else, if they fit the type.
pub fn parse_unsigned<T: TryFrom<u64>>(text: &[u8]) -> Option<T> {
    parse_in_base(text, 10)?.try_into().ok()
}

/// A decimal integer with an optional sign, and optional blanks around it.
pub fn parse_signed(text: &[u8]) -> Option<i64> {
    if let Some(value) = parse_canonical(text) {
        return Some(value);
    }
    let (negative, mut rest) = match crate::bytes::span(text, crate::bytes::is_space).1 {
        [b'-', rest @ ..] => (true, rest),
        [b'+', rest @ ..] | rest => (false, rest),
    };
    let size = take_digits(&mut rest, 10, usize::MAX).filter(|_| rest.iter().all(|byte| b" \t".contains(byte)))?;
    if negative { 0i64.checked_sub_unsigned(size) } else { size.try_into().ok() }
}

/// An integer of up to 18 digits that is written just as [`Digits::signed`] would write it.
#[inline]
pub fn parse_canonical(text: &[u8]) -> Option<i64> {
    let (negative, digits) = match text {
        [b'0'] => return Some(0),
        [b'1'..=b'9', ..] => (false, text),
        [b'-', b'1'..=b'9', ..] => (true, &text[1..]),
        _ => return None,
    };
    if digits.len() > 18 {
        return None;
    }
    let mut value = 0;
    for &byte in digits {
        let digit = byte.wrapping_sub(b'0');
        if digit > 9 {
            return None;
        }
        value = value * 10 + i64::from(digit);
    }
    Some(if negative { -value } else { value })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_extremes_print_and_parse() {
        for value in [i64::MIN, -1, 0, i64::MAX] {
            assert_eq!(parse_signed(&Digits::signed(value)), Some(value));
        }
        assert_eq!(parse_signed(b"9223372036854775808"), None);
        assert_eq!(parse_unsigned::<u8>(b"256"), None);
    }

    #[test]
    fn only_what_prints_the_same_is_canonical() {
        assert_eq!(parse_canonical(b"-12"), Some(-12));
        for text in ["012", "+1", "-0", " 1", ""] {
            assert_eq!(parse_canonical(text.as_bytes()), None, "{text}");
        }
    }
}
