//! What a variable holds.

use super::{Array, Ticket};
use crate::prelude::*;
use crate::table::Table;
use std::ops::{BitOr, Deref};
use text::number::{Digits, parse_canonical};

const INLINE: usize = 30;

/// A string that only uses the heap when it is long.
#[derive(Clone)]
pub enum Str {
    Inline(u8, [u8; INLINE]),
    Heap(Ticket, Vec<u8>),
    /// From the environment.
    Static(&'static [u8]),
}

impl Default for Str {
    fn default() -> Str {
        Str::Inline(0, [0; INLINE])
    }
}

impl From<&[u8]> for Str {
    fn from(text: &[u8]) -> Str {
        let mut string = Str::default();
        string.set(text);
        string
    }
}

impl Deref for Str {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        match self {
            Str::Inline(len, bytes) => &bytes[..usize::from(*len).min(INLINE)],
            Str::Heap(_, bytes) => bytes,
            Str::Static(bytes) => bytes,
        }
    }
}

impl Show for Str {
    fn show(&self, out: &mut Vec<u8>) {
        out.extend_from_slice(self);
    }
}

impl Str {
    /// Reuses the memory that it has, unless that is far too much.
    pub fn set(&mut self, text: &[u8]) {
        match self {
            Str::Inline(len, bytes) if text.len() <= INLINE => {
                bytes[..text.len()].copy_from_slice(text);
                *len = text.len() as u8;
            }
            Str::Heap(ticket, bytes) if bytes.capacity() / 4 <= text.len().max(1024) => {
                bytes.clear();
                bytes.extend_from_slice(text);
                *ticket = Ticket::of(text);
            }
            _ => *self = Str::Heap(Ticket::of(text), text.to_vec()),
        }
    }

    #[inline]
    pub fn clear(&mut self) {
        if let Str::Inline(len, _) = self { *len = 0 } else { self.set(b"") }
    }

    pub fn append(&mut self, text: &[u8]) {
        match self {
            Str::Inline(len, bytes) if usize::from(*len) + text.len() <= INLINE => {
                bytes[usize::from(*len)..][..text.len()].copy_from_slice(text);
                *len += text.len() as u8;
            }
            Str::Heap(ticket, bytes) => {
                bytes.extend_from_slice(text);
                ticket.note_appended(text);
            }
            _ => {
                *self = Str::Heap(Ticket::of(self), self.to_vec());
                self.append(text);
            }
        }
    }
}

/// A scalar that has been looked up.
#[derive(Clone, Copy)]
pub enum Bytes<'a> {
    Text(&'a [u8]),
    Ticketed(&'a [u8], &'a Ticket),
    Digits(Digits),
}

impl Deref for Bytes<'_> {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        match self {
            Bytes::Text(text) | Bytes::Ticketed(text, _) => text,
            Bytes::Digits(digits) => digits,
        }
    }
}

impl<'a> From<&'a Str> for Bytes<'a> {
    #[inline]
    fn from(string: &'a Str) -> Bytes<'a> {
        if let Str::Heap(ticket, bytes) = string { Bytes::Ticketed(bytes, ticket) } else { Bytes::Text(string) }
    }
}

#[derive(Clone, Default)]
pub enum Value {
    /// Declared and never assigned.
    #[default]
    Unset,
    /// The result of arithmetic, until something needs it as text.
    Integer(i64),
    Text(Str),
    Indexed(Box<Array>),
    Associative(Box<Table<Str>>),
}

impl From<&[u8]> for Value {
    fn from(text: &[u8]) -> Value {
        Value::Text(text.into())
    }
}

impl Value {
    pub fn constant(text: &'static [u8]) -> Value {
        Value::Text(Str::Static(text))
    }

    pub fn list(items: &Fields) -> Value {
        let mut array = Array::default();
        items.iter().for_each(|item| array.push(item));
        Value::Indexed(Box::new(array))
    }

    pub fn is_array(&self) -> bool {
        matches!(self, Value::Indexed(_) | Value::Associative(_))
    }

    pub fn is_associative(&self) -> bool {
        matches!(self, Value::Associative(_))
    }

    /// An array stands for its element 0.
    #[inline]
    pub fn scalar(&self) -> Option<Bytes<'_>> {
        match self {
            Value::Unset => None,
            Value::Integer(number) => Some(Bytes::Digits(Digits::signed(*number))),
            Value::Text(text) => Some(text.into()),
            Value::Indexed(array) => array.get(0).map(Bytes::from),
            Value::Associative(table) => table.get(b"0").map(Bytes::from),
        }
    }

    /// The value of a scalar that is plainly an integer.
    #[inline(always)]
    pub fn integer(&self) -> Option<i64> {
        match self {
            Value::Integer(number) => Some(*number),
            Value::Text(text) => parse_canonical(text),
            _ => None,
        }
    }

    pub fn len(&self) -> usize {
        match self {
            Value::Unset => 0,
            Value::Integer(_) | Value::Text(_) => 1,
            Value::Indexed(array) => array.len(),
            Value::Associative(table) => table.len(),
        }
    }

    /// Visits each element, or each key. A scalar is element 0.
    pub fn for_each(&self, keys: bool, visit: &mut dyn FnMut(&[u8])) {
        match self {
            Value::Indexed(array) => array.visit_from(0, &mut |index, item| {
                if keys {
                    visit(&Digits::signed(index))
                } else {
                    visit(item)
                }
                true
            }),
            Value::Associative(table) => table.iter().for_each(|(key, item)| visit(if keys { key } else { item })),
            _ => self.scalar().iter().for_each(|item| visit(if keys { b"0" } else { item })),
        }
    }

    pub fn items(&self, keys: bool) -> Fields {
        let mut items = Fields::default();
        self.for_each(keys, &mut |item| items.push(item));
        items
    }

    /// Turns a scalar into an array that has it as element 0.
    pub fn make_array(&mut self, associative: bool) {
        if self.is_array() {
            return;
        }
        let empty =
            if associative { Value::Associative(Box::new(Table::new(1024))) } else { Value::Indexed(Box::default()) };
        if let Some(first) = std::mem::replace(self, empty).scalar() {
            self.text_mut(&Key::None).set(&first);
        }
    }

    /// The text under `key`, which is created empty if need be.
    pub fn text_mut(&mut self, key: &Key) -> &mut Str {
        match (&*self, key) {
            (Value::Unset, Key::None) => *self = Value::Text(Str::default()),
            (Value::Integer(number), Key::None) => *self = Value::from(&*Digits::signed(*number)),
            (_, Key::None) => {}
            _ => self.make_array(matches!(key, Key::Text(_))),
        }
        match (self, key) {
            (Value::Indexed(array), Key::Index(index)) => array.entry(*index),
            (Value::Indexed(array), _) => array.entry(0),
            (Value::Associative(table), Key::Text(key)) => table.entry(key),
            (Value::Associative(table), _) => table.entry(b"0"),
            (Value::Text(text), _) => text,
            (Value::Unset | Value::Integer(_), _) => unreachable!("made text above"),
        }
    }
}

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
        (0..).zip(*b"inrtxclu").filter(move |(bit, _)| self.0 >> bit & 1 == 1).map(|(_, letter)| letter)
    }
}

impl BitOr for Attributes {
    type Output = Attributes;

    #[inline(always)]
    fn bitor(self, other: Attributes) -> Attributes {
        Attributes(self.0 | other.0)
    }
}

#[derive(Clone, Default)]
pub struct Variable {
    pub value: Value,
    pub attributes: Attributes,
    /// How many scopes enclose it. 0 is global.
    pub scope: u32,
}

impl Variable {
    pub fn has(&self, attributes: Attributes) -> bool {
        self.attributes.has(attributes)
    }

    /// Whether it has been given a value, if only an empty array.
    pub fn is_assigned(&self) -> bool {
        !matches!(self.value, Value::Unset) && !self.has(Attributes::UNASSIGNED)
    }
}
