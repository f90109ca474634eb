//! The current record. It is split only as far as is needed, and joined again only when it is read.

use super::fields::{DONE, Splitter};
use super::value::{Text, Value};
use super::variables::{CONVFMT, OFS};
use crate::prelude::*;
use std::ops::Range;
use std::rc::Rc;

pub struct Record {
    text: Text,
    fields: Vec<Range<usize>>,
    /// The fields that have been assigned to. It may be shorter than `fields`.
    assigned: Vec<Option<Value>>,
    unsplit: usize,
    /// Whether `text` lags behind the fields.
    is_stale: bool,
    /// Text that the program has made compares as a string, whatever it looks like.
    is_string: bool,
    pub splitter: Splitter,
    charset: Charset,
}

impl Record {
    pub fn new(charset: Charset) -> Record {
        let (fields, assigned) = (Vec::new(), Vec::new());
        Record {
            text: Text::default(),
            fields,
            assigned,
            unsplit: DONE,
            is_stale: false,
            is_string: false,
            splitter: Splitter::Blanks,
            charset,
        }
    }

    fn reset(&mut self) {
        self.fields.clear();
        self.assigned.clear();
        self.unsplit = 0;
        self.is_stale = false;
        self.is_string = false;
    }

    pub fn set(&mut self, text: Text, is_string: bool) {
        self.text = text;
        self.reset();
        self.is_string = is_string;
    }

    /// Takes the text of `buffer`, and leaves there a buffer to use again.
    pub fn swap(&mut self, buffer: &mut Vec<u8>) {
        self.take_text(buffer);
        self.reset();
    }

    fn take_text(&mut self, buffer: &mut Vec<u8>) {
        match Rc::get_mut(&mut self.text) {
            Some(text) => std::mem::swap(text, buffer),
            None => self.text = super::value::shared(buffer),
        }
    }

    fn split(&mut self, count: usize) {
        while self.fields.len() < count
            && let Some(field) = self.splitter.next(&self.text, &mut self.unsplit, self.fields.len(), self.charset)
        {
            self.fields.push(field);
        }
    }

    pub fn count(&mut self) -> usize {
        self.split(usize::MAX);
        self.fields.len()
    }

    pub fn set_count(&mut self, count: usize) {
        self.count();
        self.fields.resize(count, 0..0);
        self.assigned.truncate(count);
        self.unsplit = DONE;
        self.is_stale = true;
        self.is_string = true;
    }

    pub fn set_field(&mut self, index: usize, value: Value) {
        let count = self.count().max(index);
        self.set_count(count);
        self.assigned.resize(self.assigned.len().max(index), None);
        self.assigned[index - 1] = Some(value);
    }

    #[inline]
    pub fn whole(&mut self, variables: &[Value]) -> &Text {
        if self.is_stale {
            self.join(variables);
        }
        &self.text
    }

    fn join(&mut self, variables: &[Value]) {
        let mut joined = Vec::with_capacity(self.text.len() + 16);
        for (index, field) in self.fields.iter_mut().enumerate() {
            joined.extend_from_slice(if index > 0 { variables[OFS].bytes() } else { &[] });
            let start = joined.len();
            match self.assigned.get(index) {
                Some(Some(value)) => value.write(&variables[CONVFMT], &mut joined),
                _ => joined.extend_from_slice(&self.text[field.clone()]),
            }
            *field = start..joined.len();
        }
        self.take_text(&mut joined);
        self.is_stale = false;
    }

    /// The text of a field or of the record, or else the value that was assigned to it.
    #[inline]
    pub fn field(&mut self, index: usize, variables: &[Value]) -> std::result::Result<&[u8], &Value> {
        if index == 0 {
            return Ok(self.whole(variables));
        } else if index > self.fields.len() {
            self.split(index);
        }
        match self.assigned.get(index - 1) {
            Some(Some(value)) => Err(value),
            _ => Ok(self.fields.get(index - 1).map_or(&[], |field| &self.text[field.clone()])),
        }
    }

    pub fn value(&mut self, index: usize, variables: &[Value]) -> Value {
        if index == 0 {
            let text = self.whole(variables).clone();
            return if self.is_string { Value::Text(text) } else { Value::Input(text) };
        }
        self.field(index, variables).map_or_else(Value::clone, Value::input)
    }
}
