//! What a variable holds.

use super::Array;
use crate::prelude::*;
use crate::table::Table;
use text::number::{Digits, parse_canonical};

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

    pub fn is_empty(&self) -> bool {
        self.len() == 0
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
            _ => {
                if let Some(item) = self.scalar() {
                    visit(if keys { b"0" } else { &item });
                }
            }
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

/// Which part of a value is meant.
#[derive(Clone, Default)]
pub enum Key {
    #[default]
    None,
    /// Negative only if it counted back past the start of the array.
    Index(i64),
    Text(Str),
    /// `@` or `*`.
    All(u8),
}
