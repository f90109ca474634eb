//! Formatting into bytes. It stands in for `core::fmt`, which is larger, slower, and only knows `str`.

use crate::number::Digits;
use std::prelude::v1::*;

/// Something that can fill a `{}` in [`text!`](crate::text!) and [`put!`](crate::put!).
pub trait Show {
    fn show(&self, out: &mut Vec<u8>);
}

/// Appends a template to a `Vec<u8>`, with each `{}` filled by the next argument. Other braces are plain text.
#[macro_export]
macro_rules! put {
    // A few values are passed as arguments, which takes less code at each place than an array.
    (@ $out:expr, $template:literal) => { $crate::show::fill_none($out, $template) };
    (@ $out:expr, $template:literal, $a:expr) => { $crate::show::fill_one($out, $template, &$a) };
    (@ $out:expr, $template:literal, $a:expr, $b:expr) => { $crate::show::fill_two($out, $template, &$a, &$b) };
    (@ $out:expr, $template:literal, $a:expr, $b:expr, $c:expr) => {
        $crate::show::fill_three($out, $template, &$a, &$b, &$c)
    };
    (@ $out:expr, $template:literal $(, $value:expr)*) => { $crate::show::fill($out, $template, &[$(&$value),*]) };
    ($out:expr, $template:literal $(, $value:expr)* $(,)?) => {{
        const { assert!($crate::show::count_holes($template) == <[&str]>::len(&[$(stringify!($value)),*])) };
        $crate::put!(@ $out, $template $(, $value)*)
    }};
}

/// Like [`put!`], into a new `Vec<u8>`.
#[macro_export]
macro_rules! text {
    ($template:literal $(, $value:expr)* $(,)?) => {{
        const { assert!($crate::show::count_holes($template) == <[&str]>::len(&[$(stringify!($value)),*])) };
        $crate::text!(@ $template $(, $value)*)
    }};
    (@ $template:literal) => { $crate::show::filled_none($template) };
    (@ $template:literal, $a:expr) => { $crate::show::filled_one($template, &$a) };
    (@ $template:literal, $a:expr, $b:expr) => { $crate::show::filled_two($template, &$a, &$b) };
    (@ $template:literal, $a:expr, $b:expr, $c:expr) => { $crate::show::filled_three($template, &$a, &$b, &$c) };
    (@ $template:literal $(, $value:expr)*) => { $crate::show::filled($template, &[$(&$value),*]) };
}

#[doc(hidden)]
pub const fn count_holes(template: &str) -> usize {
    let (mut rest, mut count) = (template.as_bytes(), 0);
    while let [first, tail @ ..] = rest {
        count += (*first == b'{' && matches!(tail, [b'}', ..])) as usize;
        rest = tail;
    }
    count
}

#[doc(hidden)]
#[inline(never)]
pub fn fill(out: &mut Vec<u8>, template: &str, values: &[&dyn Show]) {
    let mut rest = template.as_bytes();
    for value in values {
        let Some(at) = rest.windows(2).position(|pair| pair == b"{}") else { break };
        out.extend_from_slice(&rest[..at]);
        value.show(out);
        rest = &rest[at + 2..];
    }
    out.extend_from_slice(rest);
}

#[doc(hidden)]
#[inline(never)]
pub fn filled(template: &str, values: &[&dyn Show]) -> Vec<u8> {
    let mut out = Vec::new();
    fill(&mut out, template, values);
    out
}

macro_rules! with_arguments {
    ($($fill:ident $filled:ident ($($value:ident)*))*) => {$(
        #[doc(hidden)]
        #[inline(never)]
        pub fn $fill(out: &mut Vec<u8>, template: &str, $($value: &dyn Show),*) {
            fill(out, template, &[$($value),*]);
        }

        #[doc(hidden)]
        #[inline(never)]
        pub fn $filled(template: &str, $($value: &dyn Show),*) -> Vec<u8> {
            filled(template, &[$($value),*])
        }
    )*};
}

with_arguments! {
    fill_none filled_none ()
    fill_one filled_one (a)
    fill_two filled_two (a b)
    fill_three filled_three (a b c)
}

impl Show for [u8] {
    fn show(&self, out: &mut Vec<u8>) {
        out.extend_from_slice(self);
    }
}

impl<const N: usize> Show for [u8; N] {
    fn show(&self, out: &mut Vec<u8>) {
        self[..].show(out);
    }
}

impl Show for str {
    fn show(&self, out: &mut Vec<u8>) {
        self.as_bytes().show(out);
    }
}

impl Show for Vec<u8> {
    fn show(&self, out: &mut Vec<u8>) {
        self[..].show(out);
    }
}

impl Show for Digits {
    fn show(&self, out: &mut Vec<u8>) {
        self[..].show(out);
    }
}

/// A byte shows as itself, not as a number.
impl Show for u8 {
    fn show(&self, out: &mut Vec<u8>) {
        out.push(*self);
    }
}

impl<T: Show + ?Sized> Show for &T {
    fn show(&self, out: &mut Vec<u8>) {
        (**self).show(out);
    }
}

macro_rules! show_integers {
    ($digits:path, $wide:ty: $($type:ty)*) => {$(
        impl Show for $type {
            fn show(&self, out: &mut Vec<u8>) {
                $digits(*self as $wide).show(out);
            }
        }
    )*};
}
show_integers!(Digits::signed, i64: i32 i64 isize);
show_integers!(Digits::unsigned, u64: u16 u32 u64 usize);

/// Padded with spaces on the right, to a width in bytes.
pub struct Left<T>(pub T, pub usize);
/// Padded with spaces on the left.
pub struct Right<T>(pub T, pub usize);
/// Padded with zeros on the left.
pub struct Zeros<T>(pub T, pub usize);

impl<T: Show> Show for Left<T> {
    fn show(&self, out: &mut Vec<u8>) {
        let end = out.len() + self.1;
        self.0.show(out);
        out.resize(end.max(out.len()), b' ');
    }
}

impl<T: Show> Show for Right<T> {
    fn show(&self, out: &mut Vec<u8>) {
        pad_left(out, &self.0, self.1, b' ');
    }
}

impl<T: Show> Show for Zeros<T> {
    fn show(&self, out: &mut Vec<u8>) {
        pad_left(out, &self.0, self.1, b'0');
    }
}

fn pad_left(out: &mut Vec<u8>, value: &dyn Show, width: usize, padding: u8) {
    let start = out.len();
    value.show(out);
    let (end, missing) = (out.len(), (start + width).saturating_sub(out.len()));
    out.resize(end + missing, padding);
    out.copy_within(start..end, start + missing);
    out[start..start + missing].fill(padding);
}
