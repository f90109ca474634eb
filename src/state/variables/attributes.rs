//! The attributes of variables and functions.

use std::ops::BitOr;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Attributes(u16);

impl Attributes {
    pub const NONE: Attributes = Attributes(0);
    pub const INTEGER: Attributes = Attributes(1);
    pub const NAMEREF: Attributes = Attributes(1 << 1);
    pub const READONLY: Attributes = Attributes(1 << 2);
    pub const TRACE: Attributes = Attributes(1 << 3);
    pub const EXPORT: Attributes = Attributes(1 << 4);
    pub const CAPITALISE: Attributes = Attributes(1 << 5);
    pub const LOWER: Attributes = Attributes(1 << 6);
    pub const UPPER: Attributes = Attributes(1 << 7);
    /// An array that was declared and never assigned.
    pub const UNASSIGNED: Attributes = Attributes(1 << 8);
    /// Computed whenever it is read.
    pub const DYNAMIC: Attributes = Attributes(1 << 9);
    /// Computed when it is first read.
    pub const LAZY: Attributes = Attributes(1 << 10);

    /// Assigned before a command's name.
    pub const TEMPORARY: Attributes = Attributes(1 << 11);

    /// Temporary, and the command has not assigned to it.
    pub const UNTOUCHED: Attributes = Attributes(1 << 12);

    pub const CASE: Attributes = Attributes(Self::CAPITALISE.0 | Self::LOWER.0 | Self::UPPER.0);
    pub const COMPUTED: Attributes = Attributes(Self::DYNAMIC.0 | Self::LAZY.0);
    /// With any of these, the stored value is not simply the variable's value.
    pub const INDIRECT: Attributes = Attributes(Self::COMPUTED.0 | Self::NAMEREF.0);

    /// Whether it has any of `others`.
    #[inline(always)]
    pub fn has(self, others: Attributes) -> bool {
        self.0 & others.0 != 0
    }

    #[inline(always)]
    pub fn without(self, others: Attributes) -> Attributes {
        Attributes(self.0 & !others.0)
    }

    pub fn insert(&mut self, others: Attributes) {
        self.0 |= others.0;
    }

    pub fn remove(&mut self, others: Attributes) {
        self.0 &= !others.0;
    }

    /// As options of `declare`.
    pub fn letters(self) -> impl Iterator<Item = u8> {
        const LETTERS: &[(Attributes, u8)] = &[
            (Attributes::INTEGER, b'i'),
            (Attributes::NAMEREF, b'n'),
            (Attributes::READONLY, b'r'),
            (Attributes::TRACE, b't'),
            (Attributes::EXPORT, b'x'),
            (Attributes::CAPITALISE, b'c'),
            (Attributes::LOWER, b'l'),
            (Attributes::UPPER, b'u'),
        ];
        LETTERS.iter().filter(move |&&(attribute, _)| self.has(attribute)).map(|&(_, letter)| letter)
    }
}

impl BitOr for Attributes {
    type Output = Attributes;

    #[inline(always)]
    fn bitor(self, other: Attributes) -> Attributes {
        Attributes(self.0 | other.0)
    }
}
