//! A format on the first line, and one argument for all its conversions. Doubles must agree with Rust's.

#![no_main]

use fuzz::Choices;
use text::escape::{self, Dialect};
use text::float::{self, Format};
use text::printf::{Spec, read_signed, read_unsigned};

fuzz::target!(check);

fn check(input: &[u8], mut choices: Choices) {
    let (mut format, argument) = fuzz::first_line(input);
    let (charset, out) = (choices.charset(), &mut Vec::new());
    let dialect = choices.among(&[Dialect::DollarQuote, Dialect::Echo, Dialect::Format, Dialect::FormatArgument]);
    escape::decode(format, dialect, charset, out);
    let real = float::parse(argument, choices.among(&[Format::Double, Format::Extended]));
    assert!(real.len <= argument.len());
    for _ in 0..4 {
        format = text::bytes::split_once(format, b'%').unwrap_or_default().1;
        let Some(spec) = Spec::parse(&mut format, &mut || read_signed(argument).value) else { continue };
        // These really ask for that much output.
        if spec.width.max(spec.precision.unwrap_or(0)) > 20_000 {
            continue;
        }
        out.clear();
        match spec.conversion.to_ascii_lowercase() {
            b'd' => spec.signed(read_signed(argument).value, out),
            b'o' | b'u' | b'x' => spec.unsigned(read_unsigned(argument).value, out),
            b'a' | b'e' | b'f' | b'g' => spec.float(real.value, out),
            b's' => spec.string(argument, out),
            _ => spec.characters(argument, charset, out),
        }
        assert!(out.len() >= spec.width);
    }

    let (double, len) = float::parse_double(argument);
    if let Ok(expected) = String::from_utf8_lossy(&argument[..len]).parse::<f64>()
        && !expected.is_nan()
    {
        assert_eq!(double.to_bits(), expected.to_bits());
        let precision = format.len();
        out.clear();
        Spec { conversion: b'f', precision: Some(precision), ..Spec::default() }.float(double.into(), out);
        assert_eq!(*out, format!("{expected:.precision$}").as_bytes());
    }
}
