//! The types that can hold an option, and those that its value can be read as.

use std::prelude::v1::*;

/// One occurrence of an option.
#[derive(Clone, Copy)]
pub struct Given<'a> {
    pub value: Option<&'a [u8]>,
    /// Whether it started with `+`.
    pub plus: bool,
}

/// What holds all the options of a command.
pub trait Fields<'a> {
    /// Takes an occurrence of the option in this row of the declaration. Returns false if the value is not valid.
    fn record(&mut self, row: usize, given: &Given<'a>) -> bool;

    /// Sees an operand, for a command whose options hold for the operands that follow them.
    fn operand(&mut self, _: &'a [u8]) {}
}

/// For a command that has none.
impl Fields<'_> for () {
    fn record(&mut self, _: usize, _: &Given) -> bool {
        false
    }
}

/// What can hold an option.
pub trait Field<'a> {
    /// Returns false if the value is not valid.
    fn record(&mut self, given: &Given<'a>) -> bool;
}

/// A type that an option's value can be read as. It can be a field, alone or in an `Option` or a `Vec`.
pub trait Value<'a>: Sized {
    /// An optional value that was left out arrives as empty text.
    fn parse(text: &'a [u8]) -> Option<Self>;
}

/// A field that a row can put a `T` in. A type whose options do more than override each other implements it itself.
pub trait Assign<T> {
    fn assign(&mut self, value: T);
}

impl<T> Assign<T> for T {
    fn assign(&mut self, value: T) {
        *self = value;
    }
}

impl<T> Assign<T> for Option<T> {
    fn assign(&mut self, value: T) {
        *self = Some(value);
    }
}

impl<T> Assign<T> for Vec<T> {
    #[inline(never)]
    fn assign(&mut self, value: T) {
        self.push(value);
    }
}

/// For an option that is short for another with this value.
impl Assign<&'static str> for Vec<&[u8]> {
    fn assign(&mut self, value: &'static str) {
        self.assign(value.as_bytes());
    }
}

impl Assign<&'static str> for Option<&[u8]> {
    fn assign(&mut self, value: &'static str) {
        *self = Some(value.as_bytes());
    }
}

/// How many times an option was given.
#[derive(Clone, Copy, Default)]
pub struct Times(pub u32);

/// Whether an option was given as `-x`, and as `+x`.
#[derive(Clone, Copy, Default)]
pub struct Signs {
    pub minus: bool,
    pub plus: bool,
}

impl<'a> Field<'a> for bool {
    fn record(&mut self, _: &Given<'a>) -> bool {
        *self = true;
        true
    }
}

impl<'a> Field<'a> for Times {
    fn record(&mut self, _: &Given<'a>) -> bool {
        self.0 += 1;
        true
    }
}

impl<'a> Field<'a> for Signs {
    fn record(&mut self, given: &Given<'a>) -> bool {
        if given.plus {
            self.plus = true
        } else {
            self.minus = true
        }
        true
    }
}

impl<'a, T: Value<'a>> Field<'a> for T {
    #[inline(never)]
    fn record(&mut self, given: &Given<'a>) -> bool {
        T::parse(given.value.unwrap_or_default()).map(|value| *self = value).is_some()
    }
}

impl<'a, T: Value<'a>> Field<'a> for Option<T> {
    #[inline(never)]
    fn record(&mut self, given: &Given<'a>) -> bool {
        *self = T::parse(given.value.unwrap_or_default());
        self.is_some()
    }
}

impl<'a, T: Value<'a>> Field<'a> for Vec<T> {
    #[inline(never)]
    fn record(&mut self, given: &Given<'a>) -> bool {
        T::parse(given.value.unwrap_or_default()).map(|value| self.push(value)).is_some()
    }
}

impl<'a> Value<'a> for &'a [u8] {
    fn parse(text: &'a [u8]) -> Option<Self> {
        Some(text)
    }
}

macro_rules! integer_values {
    ($($type:ty)*) => {$(
        impl Value<'_> for $type {
            fn parse(text: &[u8]) -> Option<Self> {
                crate::number::parse_signed(text)?.try_into().ok()
            }
        }
    )*};
}
integer_values!(i32 i64 u32 u64 usize);
