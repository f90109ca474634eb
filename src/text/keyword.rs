//! Enums whose variants are spelled as words: in options, operands and files.

use crate::bytes::{split, words};
use std::marker::PhantomData;

/// Declares an enum with its [`Keyword`] names. A variant is followed by its names, with blanks between them.
///
/// As an option's [`Value`](crate::options::Value), a name may be abbreviated.
#[macro_export]
macro_rules! keywords {
    ($(#[$meta:meta])* $visibility:vis enum $name:ident { $($(#[$inner:meta])* $variant:ident $names:literal,)* }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, PartialEq, Eq)]
        $visibility enum $name {
            $($(#[$inner])* $variant,)*
        }

        impl $crate::keyword::Keyword for $name {
            const ALL: &[$name] = &[$($name::$variant),*];
            const NAMES: &str = concat!($($names, ",",)*);

            fn index(self) -> usize {
                self as usize
            }
        }

        impl $crate::options::Value<'_> for $name {
            fn parse(text: &[u8]) -> Option<$name> {
                $crate::keyword::Keyword::abbreviated(text)
            }
        }
    };
}

pub trait Keyword: Copy + PartialEq + 'static {
    const ALL: &[Self];
    /// For each of [`Keyword::ALL`] its names and a comma. They are packed because pointers would outweigh them.
    const NAMES: &str;

    /// Its place in [`Keyword::ALL`].
    fn index(self) -> usize;

    fn named(word: &[u8]) -> Option<Self> {
        Self::ALL.get(exact_index(word, Self::NAMES)?).copied()
    }

    /// The one that has this name, or else the only one with a name that starts so.
    fn abbreviated(word: &[u8]) -> Option<Self> {
        Self::ALL.get(abbreviated_index(word, Self::NAMES)?).copied()
    }

    /// The first of its names.
    fn name(self) -> &'static [u8] {
        first_name(self.index(), Self::NAMES)
    }
}

/// Some of the variants of an enum that has at most 32.
#[derive(Clone, Copy)]
pub struct Set<T>(u32, PhantomData<T>);

impl<T: Keyword> Default for Set<T> {
    fn default() -> Set<T> {
        const { assert!(T::ALL.len() <= 32) };
        Set(0, PhantomData)
    }
}

impl<T: Keyword> Set<T> {
    pub fn insert(&mut self, member: T) {
        self.0 |= 1 << member.index();
    }

    pub fn contains(self, member: T) -> bool {
        self.0 >> member.index() & 1 == 1
    }

    /// In the order of their declaration.
    pub fn iter(self) -> impl Iterator<Item = T> {
        T::ALL.iter().copied().filter(move |&member| self.contains(member))
    }
}

#[inline(never)]
fn exact_index(word: &[u8], names: &str) -> Option<usize> {
    split(names.as_bytes(), b',').position(|names| words(names).any(|name| name == word))
}

#[inline(never)]
fn abbreviated_index(word: &[u8], names: &str) -> Option<usize> {
    let all = split(names.as_bytes(), b',').enumerate();
    let mut candidates = all.filter(|(_, names)| words(names).any(|name| name.starts_with(word)));
    let (first, _) = candidates.next()?;
    if candidates.next().is_none() { Some(first) } else { exact_index(word, names) }
}

#[inline(never)]
fn first_name(index: usize, names: &'static str) -> &'static [u8] {
    split(names.as_bytes(), b',').nth(index).and_then(|names| words(names).next()).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_abbreviation_has_to_be_unique_or_exact() {
        let found = |word: &str| abbreviated_index(word.as_bytes(), "no none,now,always yes,");
        assert_eq!(["no", "non", "now", "y"].map(found), [Some(0), Some(0), Some(1), Some(2)]);
        assert_eq!(["n", "maybe"].map(found), [None, None]);
    }
}
