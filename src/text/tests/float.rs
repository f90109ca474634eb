//! Reading and printing floating point, checked against Rust's own exact conversions and known results of glibc.

#![no_std]

use pith_text::float::{self, Float, Format};
use pith_text::printf::{Spec, read_signed, read_unsigned};
use std::prelude::v1::*;

fn spec(text: &str) -> Spec {
    Spec::parse(&mut &text.as_bytes()[1..], &mut || -6).unwrap()
}

fn written(write: impl Fn(&mut Vec<u8>)) -> String {
    let mut out = Vec::new();
    write(&mut out);
    String::from_utf8(out).unwrap()
}

fn printed(format: &str, value: Float) -> String {
    written(|out| spec(format).float(value, out))
}

fn extended(text: &str) -> Float {
    float::parse(text.as_bytes(), Format::Extended).value
}

fn random_numbers() -> impl Iterator<Item = u64> {
    core::iter::successors(Some(0x9E37_79B9_7F4A_7C15u64), |&state| {
        let state = state ^ state << 13;
        let state = state ^ state >> 7;
        Some(state ^ state << 17)
    })
}

#[test]
fn doubles_agree_with_rust() {
    for bits in random_numbers().take(20_000) {
        let short = (bits % 2_000_000) as f64 / [8.0, 1000.0, 1e9][(bits >> 40) as usize % 3];
        for value in [f64::from_bits(bits), f64::from_bits(bits >> 12), short].into_iter().filter(|x| x.is_finite()) {
            let places = (bits >> 20) as usize % 25;
            assert_eq!(printed(&format!("%.{places}f"), value.into()), format!("{value:.places$}"));
            for text in [format!("{value:.places$e}"), format!("{value}")] {
                assert_eq!(float::parse_double(text.as_bytes()), (text.parse().unwrap(), text.len()), "{text}");
            }
            for format in ["%.17g", "%a", "%.16e"] {
                assert_eq!(float::parse_double(printed(format, value.into()).as_bytes()).0, value);
            }
        }
    }
}

#[test]
fn reading_stops_where_strtod_does() {
    for (text, len) in [("1e", 1), (" -.5e+1x", 7), ("0x", 1), ("0x.8p", 4), (".", 0), ("INFINITE", 3), ("nan(a)", 6)] {
        assert_eq!(float::parse_double(text.as_bytes()).1, len, "{text}");
    }
    for (text, out_of_range) in
        [("1e4932", false), ("2e4932", true), ("1e-5000", true), ("0e99999999999999999999", false)]
    {
        assert_eq!(float::parse(text.as_bytes(), Format::Extended).out_of_range, out_of_range, "{text}");
    }
}

#[test]
fn extended_values_print_as_in_glibc() {
    for (format, text, expected) in [
        ("%.25f", "0.1", "0.1000000000000000000013553"),
        ("%.0f", "18446744073709551615", "18446744073709551615"),
        ("%a", "1", "0x8p-3"),
        ("%.0A", "15.5", "0X1P+4"),
        ("%+010.2e", "999.9", "+01.00e+03"),
        ("%#g", "100000", "100000."),
        ("%g", "999999.5", "1e+06"),
        ("%g", "0.0001", "0.0001"),
        ("%06F", "-inf", "  -INF"),
        ("%*.0f", "-0.5", "-0    "),
    ] {
        assert_eq!(printed(format, extended(text)), expected);
    }
}

#[test]
fn arithmetic_rounds_to_64_bits() {
    let sum = extended("0.1").times(3.into()).plus(extended("-0.3"));
    assert!(sum.is_zero());
    let large = extended("18446744073709551616");
    assert_eq!(printed("%.0f", large.plus(1.into())), "18446744073709551616");
    assert_eq!(printed("%.0f", large.plus((-1).into())), "18446744073709551615");
    assert_eq!(extended("-2").compare(extended("-1.5")), Some(core::cmp::Ordering::Less));
}

#[test]
fn integers_and_strings() {
    assert_eq!(written(|out| spec("%+06ld").signed(42, out)), "+00042");
    assert_eq!(written(|out| spec("%06.3d").signed(-4, out)), "  -004");
    assert_eq!(written(|out| spec("%.0d").signed(0, out)), "");
    assert_eq!(written(|out| spec("%#o").unsigned(8, out)), "010");
    assert_eq!(written(|out| spec("%#06X").unsigned(255, out)), "0X00FF");
    assert_eq!(written(|out| spec("%4.2s").string(b"abc", out)), "  ab");
    assert!(Spec::parse(&mut &b"99999999999d"[..], &mut || 0).is_none());
    let (low, octal) = (read_signed(b"-9223372036854775809"), read_signed(b" 0178"));
    assert_eq!((low.value, low.overflowed, octal.value, octal.rest), (i64::MIN, true, 15, &b"8"[..]));
    assert_eq!(read_unsigned(b"-0x1").value, u64::MAX);
}
