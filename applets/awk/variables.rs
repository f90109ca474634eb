//! Variables, the special ones among them, and the other places that can be assigned to.

use super::fields::Splitter;
use super::input::RecordSeparator;
use super::lexer::{is_name, unescape};
use super::machine::{Machine, Run, Stop};
use super::tree::{Expr, Tree, Variable};
use super::value::{Array, Text, Value, shared};
use crate::prelude::*;
use sys::process;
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

// The first globals.
specials!(FS FPAT FIELDWIDTHS RS OFS IGNORECASE NF NR FNR ORS OFMT CONVFMT SUBSEP FILENAME RT RSTART RLENGTH ERRNO ARGC ARGIND ARGV ENVIRON PROCINFO);

/// Assigning to a variable before this one has further effects.
pub const FIRST_PLAIN: usize = NR;

pub const USUAL_TIME: &str = "%a %b %e %H:%M:%S %Z %Y";
/// Of the gawk whose language this is. Programs test it before they use an extension.
const GAWK_VERSION: &str = "5.2.1";

/// More fields than this come only from a mistake.
const MOST_FIELDS: f64 = 1e8;

pub enum Place {
    Slot(usize),
    Field(usize),
    FieldCount,
    /// With the number of the entry.
    Element(Array, usize),
    /// An element that is found again by its key, because the program may run before it is stored to.
    Key(Array, Text),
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
        if self.program.has_extensions() {
            self.variables[FPAT] = Value::text(b"[^[:space:]]+");
            self.describe_process()?;
        }
        for assignment in assignments {
            if !self.assign(assignment)? {
                return Err(self.fail(fail!("'{}' is not of the form NAME=VALUE", assignment)));
            }
        }
        Ok(())
    }

    fn describe_process(&mut self) -> Run {
        if !self.program.names(PROCINFO) {
            return Ok(());
        }
        self.array_at(PROCINFO)?;
        for (key, id) in [
            ("pid", process::id() as u32),
            ("ppid", process::parent_id() as u32),
            ("pgrpid", process::group() as u32),
            ("uid", process::user()),
            ("euid", process::effective_user()),
            ("gid", process::real_group()),
            ("egid", process::effective_group()),
        ] {
            self.set_procinfo(key, Value::Number(id.into()));
        }
        for (key, text) in [("FS", "FS"), ("platform", "posix"), ("strftime", USUAL_TIME), ("version", GAWK_VERSION)] {
            self.set_procinfo(key, Value::text(text.as_bytes()));
        }
        Ok(())
    }

    /// Only if the program has that array.
    #[inline(never)]
    pub fn set_procinfo(&self, key: &str, value: Value) {
        if let Value::Array(array) = &self.variables[PROCINFO] {
            array.borrow_mut().set(key.as_bytes(), value);
        }
    }

    pub fn procinfo(&self, key: &str) -> Option<Value> {
        self.variables[PROCINFO].array()?.borrow().get(key.as_bytes()).cloned()
    }

    pub fn assign_operand(&mut self, text: &[u8]) -> Run<bool> {
        if self.settings.takes_assignments { self.assign(text) } else { Ok(false) }
    }

    /// Carries out `NAME=VALUE`. Returns false if the text is something else.
    fn assign(&mut self, text: &[u8]) -> Run<bool> {
        let Some((name, value)) = split_once(text, b'=').filter(|(name, _)| is_name(name)) else { return Ok(false) };
        if let Some(slot) = self.program.global_names.find(name) {
            let value = match value {
                [b'@', b'/', source @ .., b'/'] if self.program.has_extensions() => Value::Pattern(shared(source)),
                _ => Value::input(&unescape(value, self.program.dialect, self.cx)),
            };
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

    #[inline(always)]
    pub fn scalar(&mut self, slot: usize) -> Run<&Value> {
        if let Value::Array(_) = self.variables[slot] {
            self.make_scalar(slot)?;
        }
        Ok(&self.variables[slot])
    }

    #[cold]
    fn make_scalar(&mut self, slot: usize) -> Run {
        if self.variables[slot].array().is_some() {
            return Err(self.misused(slot, "array", "a scalar"));
        }
        self.variables[slot] = Value::Unset;
        Ok(())
    }

    /// Fails unless the element's array is only tentative.
    #[cold]
    fn check_scalar(&mut self, array: &Array, entry: usize) -> Run {
        let is_array = array.borrow_mut().value(entry).array().is_some();
        if is_array { Err(self.misused_element(array, entry, "array", "a scalar")) } else { Ok(()) }
    }

    #[cold]
    fn misused_element(&mut self, array: &Array, entry: usize, kind: &str, wanted: &str) -> Stop {
        self.fail(fail!("attempt to use the {} at index '{}' as {}", kind, array.borrow().key(entry).bytes(), wanted))
    }

    pub fn array_at(&mut self, slot: usize) -> Run<Array> {
        make_array(&mut self.variables[slot]).ok_or_else(|| self.misused(slot, "scalar", "an array"))
    }

    #[inline(always)]
    pub fn array(&mut self, array: Tree) -> Run<Array> {
        match *array {
            Expr::Variable(variable) => self.array_at(self.slot(variable)),
            _ => self.inner_array(array),
        }
    }

    #[inline(never)]
    fn inner_array(&mut self, element: Tree) -> Run<Array> {
        self.check_depth()?;
        let Place::Element(outer, entry) = self.place(element)? else { return Ok(Array::default()) };
        let inner = make_array(outer.borrow_mut().value(entry));
        inner.ok_or_else(|| self.misused_element(&outer, entry, "scalar", "an array"))
    }

    /// The array, and the number of the entry, which is made if it is missing.
    pub fn element(&mut self, array: Tree, subscript: Tree) -> Run<(Array, usize)> {
        let (array, start) = (self.array(array)?, self.push(subscript)?);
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

    pub fn lasting_place(&mut self, target: Tree) -> Run<Place> {
        Ok(match self.place(target)? {
            Place::Element(array, entry) => {
                let key = self.text_of(array.borrow().key(entry));
                Place::Key(array, key)
            }
            place => place,
        })
    }

    pub fn load(&mut self, place: &Place) -> Run<Value> {
        Ok(match *place {
            Place::Slot(slot) => self.scalar(slot)?.clone(),
            Place::Field(index) => self.record.value(index, &self.variables),
            Place::FieldCount => Value::count(self.record.count()),
            Place::Element(ref array, entry) => {
                let value = array.borrow_mut().value(entry).clone();
                if let Value::Array(_) = value {
                    self.check_scalar(array, entry).map(|()| Value::Unset)?
                } else {
                    value
                }
            }
            Place::Key(ref array, ref key) => array.borrow().get(key).cloned().unwrap_or_default(),
        })
    }

    pub fn store(&mut self, place: &Place, value: Value) -> Run {
        match *place {
            Place::Slot(slot @ ..FIRST_PLAIN) => self.store_special(slot, value)?,
            Place::Slot(slot) => {
                self.scalar(slot)?;
                self.variables[slot] = value;
            }
            Place::Element(ref array, entry) => {
                if matches!(array.borrow_mut().value(entry), Value::Array(_)) {
                    self.check_scalar(array, entry)?;
                }
                *array.borrow_mut().value(entry) = value;
            }
            Place::Key(ref array, ref key) => {
                let entry = array.borrow_mut().entry(key);
                self.store(&Place::Element(array.clone(), entry), value)?;
            }
            Place::Field(0) => {
                let is_string = matches!(value, Value::Text(_));
                self.record.set(self.text_of(value), is_string);
            }
            Place::Field(index) if index as f64 > MOST_FIELDS => return Err(self.bad_field(index as f64)),
            Place::Field(index) => self.record.set_field(index, value),
            Place::FieldCount => match value.number(self.numerals) {
                count @ 0.0..MOST_FIELDS => self.record.set_count(count as usize),
                count => return Err(self.bad_field(count)),
            },
        }
        Ok(())
    }

    /// The current record stays as the old separators made it.
    #[inline(never)]
    fn store_special(&mut self, slot: usize, value: Value) -> Run {
        let has_extensions = self.program.has_extensions();
        if !has_extensions && matches!(slot, FPAT | FIELDWIDTHS | IGNORECASE) {
            self.variables[slot] = value;
            return Ok(());
        }
        self.record.count();
        self.record.whole(&self.variables);
        if slot == IGNORECASE {
            self.ignores_case = value.is_true(self.numerals);
            self.regexes = Default::default();
            self.variables[slot] = value;
        } else {
            self.variables[slot] = Value::Text(self.text_of(value));
        }
        if let FS | FPAT | FIELDWIDTHS = slot {
            self.field_rule = slot;
            self.set_procinfo("FS", Value::text(self.program.globals[slot].text));
        }

        let (records, fields) = (self.variables[RS].clone(), self.variables[self.field_rule].clone());
        self.separator = match records.bytes() {
            [] => RecordSeparator::Paragraph(self.regex_from(b"\n\n+")?),
            source if source.len() == 1 || !has_extensions => RecordSeparator::Byte(source[0]),
            source => RecordSeparator::Regex(self.regex_from(source)?),
        };
        self.record.splitter = match self.field_rule {
            FPAT => Splitter::Pattern(self.regex_from(fields.bytes())?),
            FIELDWIDTHS => Splitter::columns(fields.bytes())
                .ok_or_else(|| self.fail(fail!("invalid FIELDWIDTHS value '{}'", fields.bytes())))?,
            _ => match self.splitter(fields.bytes())? {
                Splitter::Byte(byte) if records.bytes().is_empty() => Splitter::ByteOrNewline(byte),
                Splitter::Characters if !has_extensions => Splitter::Byte(0),
                splitter => splitter,
            },
        };
        Ok(())
    }
}

/// What is unset becomes an array.
#[inline(always)]
fn make_array(value: &mut Value) -> Option<Array> {
    if let Value::Unset = value {
        *value = Value::Array(Array::default());
    }
    if let Value::Array(array) = value { Some(array.clone()) } else { None }
}
