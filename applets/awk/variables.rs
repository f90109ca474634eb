//! Variables, the special ones among them, and the other places that can be assigned to.

use super::input::RecordSeparator;
use super::lexer::{check_supported, is_name, unescape};
use super::machine::{Machine, Run, Stop};
use super::record::Splitter;
use super::tree::{Expr, Tree, Variable};
use super::value::{Array, Value};
use crate::prelude::*;
use text::bytes::split_once;

macro_rules! specials {
    ($($name:ident)*) => {
        pub const SPECIAL_NAMES: &[u8] = concat!($(stringify!($name), " "),*).as_bytes();
        specials!(0; $($name)*);
    };
    ($index:expr; $name:ident $($rest:ident)*) => {
        pub const $name: usize = $index;
        specials!($name + 1; $($rest)*);
    };
    ($count:expr;) => {
        pub const SPECIALS: usize = $count;
    };
}

// The first globals. Assigning to those before `NR` has further effects.
specials!(FS RS OFS IGNORECASE NF NR FNR ORS OFMT CONVFMT SUBSEP FILENAME RT RSTART RLENGTH ERRNO ARGC ARGIND ARGV ENVIRON PROCINFO);

/// More fields than this come only from a mistake.
const MOST_FIELDS: f64 = 1e8;

pub enum Place {
    Slot(usize),
    Field(usize),
    FieldCount,
    /// With the number of the entry.
    Element(Array, usize),
}

impl Machine<'_> {
    pub fn set_up(&mut self, assignments: &[Vec<u8>]) -> Run {
        for (slot, text) in
            [(FS, " "), (RS, "\n"), (OFS, " "), (ORS, "\n"), (OFMT, "%.6g"), (CONVFMT, "%.6g"), (SUBSEP, "\x1C")]
        {
            self.variables[slot] = Value::text(text.as_bytes());
        }
        for (slot, number) in [(NR, 0.0), (FNR, 0.0), (RSTART, 0.0), (RLENGTH, 0.0), (IGNORECASE, 0.0), (ARGIND, 0.0)] {
            self.variables[slot] = Value::Number(number);
        }
        self.variables[ARGC] = Value::count(self.cx.operands.len() + 1);
        let (arguments, environment) = (self.array_at(ARGV)?, self.array_at(ENVIRON)?);
        arguments.borrow_mut().set_nth(0, Value::text(b"awk"));
        for (index, operand) in self.cx.operands.iter().enumerate() {
            arguments.borrow_mut().set_nth(index + 1, Value::input(operand));
        }
        for (name, value) in
            self.cx.env.iter().filter(|_| self.program.names(ENVIRON)).filter_map(|entry| split_once(entry, b'='))
        {
            environment.borrow_mut().set(name, Value::input(value));
        }
        for assignment in assignments {
            if !self.assign_operand(assignment)? {
                return Err(self.fail(fail!("'{}' is not of the form NAME=VALUE", assignment)));
            }
        }
        Ok(())
    }

    /// Carries out `NAME=VALUE`. Returns false if the text is something else.
    pub fn assign_operand(&mut self, text: &[u8]) -> Run<bool> {
        let Some((name, value)) = split_once(text, b'=').filter(|(name, _)| is_name(name)) else { return Ok(false) };
        self.check(check_supported(name))?;
        if let Some(slot) = self.program.global_names.find(name) {
            let value = Value::input(&unescape(value, self.cx));
            self.store(&if slot == NF { Place::FieldCount } else { Place::Slot(slot) }, value)?;
        }
        Ok(true)
    }

    #[inline(always)]
    pub fn slot(&self, variable: Variable) -> usize {
        variable.index as usize + if variable.is_local { self.frame } else { 0 }
    }

    #[cold]
    pub fn misused(&mut self, slot: usize, kind: &str, wanted: &str) -> Stop {
        let name = self.program.globals.get(slot).or_else(|| self.parameters.get(slot - self.frame));
        self.fail(fail!("attempt to use {} '{}' as {}", kind, name.map_or(&[][..], |name| name.text), wanted))
    }

    #[inline]
    pub fn scalar(&mut self, slot: usize) -> Run<&Value> {
        match self.variables[slot] {
            Value::Array(_) => Err(self.misused(slot, "array", "a scalar")),
            _ => Ok(&self.variables[slot]),
        }
    }

    /// An unset variable becomes an array.
    pub fn array_at(&mut self, slot: usize) -> Run<Array> {
        match &mut self.variables[slot] {
            Value::Array(array) => Ok(array.clone()),
            unset @ Value::Unset => {
                let array = Array::default();
                *unset = Value::Array(array.clone());
                Ok(array)
            }
            _ => Err(self.misused(slot, "scalar", "an array")),
        }
    }

    #[inline]
    pub fn array(&mut self, variable: Variable) -> Run<Array> {
        self.array_at(self.slot(variable))
    }

    /// The array, and the number of the entry, which is made if it is missing.
    pub fn element(&mut self, variable: Variable, subscript: Tree) -> Run<(Array, usize)> {
        let (start, array) = (self.push(subscript)?, self.array(variable)?);
        let entry = array.borrow_mut().entry(&self.scratch[start..]);
        self.scratch.truncate(start);
        Ok((array, entry))
    }

    #[inline]
    pub fn field_index(&mut self, index: Tree) -> Run<usize> {
        let number = self.number(index)?;
        if number > -1.0 { Ok(number as usize) } else { Err(self.bad_field(number)) }
    }

    #[cold]
    fn bad_field(&mut self, number: f64) -> Stop {
        self.fail(fail!("attempt to access field {}", number as i64))
    }

    pub fn place(&mut self, target: Tree) -> Run<Place> {
        Ok(match *target {
            Expr::Variable(variable) => Place::Slot(self.slot(variable)),
            Expr::Field(index) => Place::Field(self.field_index(index)?),
            Expr::Element(array, subscript) => {
                self.element(array, subscript).map(|(array, entry)| Place::Element(array, entry))?
            }
            _ => Place::FieldCount,
        })
    }

    pub fn load(&mut self, place: &Place) -> Run<Value> {
        Ok(match *place {
            Place::Slot(slot) => self.scalar(slot)?.clone(),
            Place::Field(index) => self.record.value(index, &self.variables),
            Place::FieldCount => Value::count(self.record.count()),
            Place::Element(ref array, entry) => array.borrow_mut().value(entry).clone(),
        })
    }

    pub fn store(&mut self, place: &Place, value: Value) -> Run {
        match *place {
            Place::Slot(slot @ ..NR) => self.store_special(slot, value)?,
            Place::Slot(slot) => {
                self.scalar(slot)?;
                self.variables[slot] = value;
            }
            Place::Element(ref array, entry) => *array.borrow_mut().value(entry) = value,
            Place::Field(0) => {
                let text = self.text_of(value);
                self.record.set(text);
            }
            Place::Field(index) if index as f64 > MOST_FIELDS => return Err(self.bad_field(index as f64)),
            Place::Field(index) => self.record.set_field(index, value),
            Place::FieldCount => match value.number() {
                count @ 0.0..MOST_FIELDS => self.record.set_count(count as usize),
                count => return Err(self.bad_field(count)),
            },
        }
        Ok(())
    }

    /// The current record stays as the old separators made it.
    #[inline(never)]
    fn store_special(&mut self, slot: usize, value: Value) -> Run {
        self.record.count();
        self.record.whole(&self.variables);
        if slot == IGNORECASE {
            (self.ignores_case, self.regexes) = (value.is_true(), Default::default());
            self.variables[slot] = value;
        } else {
            self.variables[slot] = Value::Text(self.text_of(value));
        }
        let (records, fields) = (self.variables[RS].clone(), self.variables[FS].clone());
        self.separator = match records.bytes() {
            [] => RecordSeparator::Paragraph(self.regex_from(b"\n\n+")?),
            &[byte] => RecordSeparator::Byte(byte),
            source => RecordSeparator::Regex(self.regex_from(source)?),
        };
        self.record.splitter = match self.splitter(fields.bytes())? {
            Splitter::Byte(byte) if records.bytes().is_empty() => Splitter::ByteOrNewline(byte),
            splitter => splitter,
        };
        Ok(())
    }
}
