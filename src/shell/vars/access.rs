//! Reading and assigning variables by the shell's rules for subscripts and attributes.

use crate::prelude::*;
use state::string::{Bytes, Str};
use state::variables::Variable;
use syntax::Reference;
use syntax::tree::Arithmetic;
use text::charset::{push_char, to_lower, to_upper};
use text::number::{Digits, parse_canonical};

/// A variable or one of its elements, after namerefs have been followed and subscripts evaluated.
#[derive(Clone, Default)]
pub struct Place {
    pub name: Name,
    pub key: Key,
}

impl From<Name> for Place {
    fn from(name: Name) -> Place {
        Place { name, key: Key::None }
    }
}

/// A key that is not going to be expanded is whatever stands between the first bracket and the last.
fn parse_reference(text: &[u8], expands: bool) -> Option<Reference<'_>> {
    Reference::loose_element(text).filter(|_| !expands).or_else(|| Reference::parse(text))
}

impl Shell {
    pub fn is_associative(&self, name: Name) -> bool {
        self.vars.get(name).is_some_and(|variable| variable.value.is_associative())
    }

    /// The element that `name[subscript]` stands for.
    pub fn element(&mut self, tree: &Code, name: Name, subscript: Id<Arithmetic>) -> Result<Place> {
        let name = self.resolve_array(name)?;
        if self.is_associative(name) {
            let mut key = self.scratch.buffer();
            self.expand_text(tree, tree[subscript].parts, &mut key)?;
            let place = Place { name, key: Key::Text(key[..].into()) };
            self.scratch.recycle(key);
            return Ok(place);
        }
        let index = self.arithmetic(tree, subscript).map_err(|unwind| self.escalate_arithmetic(unwind))?;
        Ok(self.indexed(name, index))
    }

    /// As [`Shell::element`], for a subscript that is text. `expands` says that it has yet to be expanded.
    pub fn element_by_text(&mut self, name: Name, subscript: &[u8], expands: bool) -> Result<Place> {
        let name = self.resolve_array(name)?;
        self.element_of(name, subscript, expands)
    }

    pub(super) fn element_of(&mut self, name: Name, subscript: &[u8], expands: bool) -> Result<Place> {
        if let [all @ (b'@' | b'*')] = *subscript
            && (expands || !self.is_associative(name))
        {
            return Ok(Place { name, key: Key::All(all) });
        }
        let expanded;
        let mut subscript = subscript;
        let is_associative = self.is_associative(name);
        if (expands || !is_associative) && subscript.iter().any(|byte| b"$`\\'\"".contains(byte)) {
            expanded = self.expand_subscript(subscript, is_associative)?;
            subscript = &expanded;
        }
        if is_associative {
            return Ok(Place { name, key: Key::Text(subscript.into()) });
        }
        let index = self.evaluate(subscript).map_err(|unwind| self.escalate_arithmetic(unwind))?;
        Ok(self.indexed(name, index))
    }

    /// Where a place cannot stand for a list, `@` and `*` are ordinary keys of an associative array.
    pub fn as_one_element(&self, place: Place) -> Place {
        match place.key {
            Key::All(key) if self.is_associative(place.name) => Place { key: Key::Text([key][..].into()), ..place },
            _ => place,
        }
    }

    /// A negative index counts back from the end.
    #[inline]
    pub fn indexed(&mut self, name: Name, index: i64) -> Place {
        let end = if index < 0 { self.end_of(name) } else { 0 };
        Place { name, key: Key::Index(index + end) }
    }

    /// One past the highest index.
    fn end_of(&mut self, name: Name) -> i64 {
        match self.value(name) {
            Value::Indexed(array) => array.end(),
            _ => 0,
        }
    }

    /// The place that text such as `name` or `name[1]` stands for, as an argument of a builtin.
    pub fn place_named(&mut self, text: &[u8]) -> Result<Place> {
        self.place_of(text, !self.is(Opt::AssocExpandOnce))
    }

    /// `expands` says that a key in the text has yet to be expanded.
    fn place_of(&mut self, text: &[u8], expands: bool) -> Result<Place> {
        if syntax::is_name(text) {
            let name = self.names.intern(text);
            return self.resolve(name);
        }
        match parse_reference(text, expands) {
            Some(Reference { name, subscript: Some(subscript @ [_, ..]) }) => {
                let name = self.names.intern(name);
                self.element_by_text(name, subscript, expands)
            }
            _ => self.not_an_identifier(text),
        }
    }

    /// The variable that an argument of a builtin names.
    pub fn parse_reference<'a>(&self, text: &'a [u8]) -> Option<Reference<'a>> {
        parse_reference(text, !self.is(Opt::AssocExpandOnce))
    }

    pub fn not_an_identifier<T>(&mut self, text: &[u8]) -> Result<T> {
        fail!(self, "`{}': not a valid identifier", text)
    }

    /// The visible binding of `name` itself, brought up to date if it is computed.
    #[inline]
    pub fn variable(&mut self, name: Name) -> Option<&Variable> {
        if self.vars.attributes(name).has(Attributes::COMPUTED) {
            self.compute(name);
        }
        self.vars.get(name)
    }

    pub fn value(&mut self, name: Name) -> &Value {
        self.variable(name).map_or(const { &Value::Unset }, |variable| &variable.value)
    }

    pub fn read(&mut self, place: &Place) -> Option<Bytes<'_>> {
        match (self.value(place.name), &place.key) {
            (Value::Indexed(array), Key::Index(index)) => array.get(*index).map(Bytes::from),
            (Value::Associative(table), Key::Text(key)) => table.get(key).map(Bytes::from),
            (value, Key::None | Key::Index(0)) => value.scalar(),
            _ => None,
        }
    }

    /// The value of a variable that the shell itself consults.
    pub fn lookup(&mut self, name: Name) -> Option<Bytes<'_>> {
        let place = self.resolve(name).ok()?;
        self.read(&place)
    }

    pub fn text_of(&mut self, name: Name) -> Option<Vec<u8>> {
        self.lookup(name).map(|value| value.to_vec())
    }

    pub fn number_of(&mut self, name: Name) -> Option<i64> {
        text::number::parse_signed(&self.lookup(name)?)
    }

    /// As [`Shell::text_of`], for a variable that is consulted too rarely to have a constant.
    pub fn setting(&mut self, name: &str) -> Option<Vec<u8>> {
        self.text_of(self.names.find(name.as_bytes())?)
    }

    /// The value of a variable to which assigning means no more than storing, and perhaps `tolerated`.
    #[inline(always)]
    pub fn plain_mut(&mut self, name: Name, tolerated: Attributes) -> Option<&mut Value> {
        if self.is(Opt::Allexport) { None } else { self.vars.scopes.plain_mut(name, tolerated) }
    }

    /// `name=text`
    #[inline]
    pub fn set(&mut self, name: Name, text: &[u8]) -> Result {
        if let Some(Value::Text(old)) = self.plain_mut(name, Attributes::NONE) {
            old.set(text);
            return Ok(());
        }
        let place = self.resolve(name)?;
        self.assign(&place, text, false)
    }

    #[inline]
    pub fn set_integer(&mut self, name: Name, number: i64) -> Result {
        match self.plain_mut(name, Attributes::INTEGER) {
            Some(Value::Integer(old)) => *old = number,
            Some(old @ (Value::Unset | Value::Text(_))) => *old = Value::Integer(number),
            _ => return self.set(name, &Digits::signed(number)),
        }
        Ok(())
    }

    /// Fails unless the variable may be changed.
    pub fn check_writable(&mut self, name: Name) -> Result {
        let (attributes, scope) =
            self.vars.get(name).map_or((Attributes::NONE, 0), |each| (each.attributes, each.scope));
        if self.vars.is_outside_capture(scope) && !self.vars.scopes.save_for_capture(name) {
            self.need_process()?;
        }
        if name == known::NOTHING {
            report!(self, "a name reference leads nowhere that can be assigned");
        } else if attributes.has(Attributes::READONLY) {
            return Err(self.refuse_readonly(name));
        } else {
            return Ok(());
        }
        Err(Unwind::Failed)
    }

    /// Under `set -e` this ends the shell, even if the command is being tested.
    #[cold]
    pub(super) fn refuse_readonly(&mut self, name: Name) -> Unwind {
        report!(self, "{}: readonly variable", self.names.text(name));
        if self.exits_on_error() { self.abandon() } else { Unwind::Failed }
    }

    pub fn assign(&mut self, place: &Place, text: &[u8], appends: bool) -> Result {
        self.check_writable(place.name)?;
        self.store(place, text, appends)?;
        self.assigned(place.name);
        Ok(())
    }

    /// Applies the variable's attributes to `text`, and stores it.
    pub(super) fn store(&mut self, place: &Place, text: &[u8], appends: bool) -> Result {
        if matches!(place.key, Key::All(_)) && self.is_associative(place.name) {
            return self.store(&self.as_one_element(place.clone()), text, appends);
        }
        if matches!(place.key, Key::Index(..0) | Key::All(_)) || matches!(&place.key, Key::Text(key) if key.is_empty())
        {
            return Err(self.bad_subscript(place));
        }
        let attributes = self.vars.attributes(place.name);
        if attributes.has(Attributes::NAMEREF) && !matches!(place.key, Key::None) && !self.value(place.name).is_empty()
        {
            self.discard_nameref(place.name);
            return self.store(place, text, appends);
        }
        if attributes.has(Attributes::INTEGER | Attributes::CASE | Attributes::INDIRECT) {
            let text = self.convert(place, attributes, text, appends)?;
            self.vars.scopes.declare(place.name).value.text_mut(&place.key).set(&text);
        } else {
            let old = self.vars.scopes.declare(place.name).value.text_mut(&place.key);
            if appends { old.append(text) } else { old.set(text) }
        }
        Ok(())
    }

    pub fn bad_subscript(&mut self, place: &Place) -> Unwind {
        report!(self, "{}: bad array subscript", self.names.text(place.name));
        Unwind::Failed
    }

    /// The whole new value of a variable whose attributes have a say in it.
    fn convert(&mut self, place: &Place, attributes: Attributes, text: &[u8], appends: bool) -> Result<Str> {
        let needs_old = appends || attributes.has(Attributes::COMPUTED) && !matches!(place.key, Key::None);
        let old = if needs_old { self.read(place).filter(|_| appends).map(|old| Str::from(&*old)) } else { None };
        let mut whole = old.unwrap_or_default();
        if attributes.has(Attributes::INTEGER) && !attributes.has(Attributes::NAMEREF) {
            let sum = self.evaluate(&whole).and_then(|old| Ok(old.wrapping_add(self.evaluate(text)?)));
            return match sum.map_err(|unwind| self.escalate_arithmetic(unwind)) {
                Ok(sum) => Ok(Str::from(&*Digits::signed(sum))),
                // Here bash keeps the status of an earlier failure.
                Err(Unwind::Abandon(_)) => Err(Unwind::Abandon(self.status.last().max(1))),
                Err(unwind) => Err(unwind),
            };
        }
        whole.append(text);
        if attributes.has(Attributes::NAMEREF) {
            if !matches!(place.key, Key::None) || Reference::parse(&whole).is_none() {
                return self.not_an_identifier(&whole);
            }
        } else if attributes.has(Attributes::CASE) {
            let mut converted = Vec::new();
            for (index, (char, _)) in self.charset.chars(&whole).enumerate() {
                let is_capital =
                    attributes.has(Attributes::UPPER) || attributes.has(Attributes::CAPITALISE) && index == 0;
                push_char(&mut converted, if is_capital { to_upper(char) } else { to_lower(char) });
            }
            whole.set(&converted);
        }
        Ok(whole)
    }

    /// Does what follows from any assignment.
    pub(super) fn assigned(&mut self, name: Name) {
        let exports = self.is(Opt::Allexport);
        let variable = self.vars.scopes.declare(name);
        variable.attributes.remove(Attributes::UNASSIGNED | Attributes::LAZY | Attributes::UNTOUCHED);
        if exports && !variable.value.is_array() {
            variable.attributes.insert(Attributes::EXPORT);
        }
        self.changed(name);
    }

    /// Unsets `name` itself, even if it is a nameref.
    fn unset(&mut self, name: Name) -> Result {
        let Some(&Variable { attributes, scope, .. }) = self.vars.get(name) else { return Ok(()) };
        if attributes.has(Attributes::READONLY) {
            return fail!(self, "{}: cannot unset: readonly variable", self.names.text(name));
        }
        let describes_calls =
            matches!(name, known::BASH_SOURCE | known::BASH_LINENO | known::BASH_ARGC | known::BASH_ARGV);
        if attributes.has(Attributes::DYNAMIC) && describes_calls {
            return fail!(self, "{}: cannot unset", self.names.text(name));
        }
        let is_local = scope > 0 && !attributes.has(Attributes::TEMPORARY);
        let stays_local = is_local && (scope >= self.vars.function_scope() || self.is(Opt::LocalvarUnset));
        if stays_local {
            self.vars.clear(name);
        } else {
            self.vars.remove(name);
        }
        self.changed(name);
        Ok(())
    }

    pub fn unset_element(&mut self, place: &Place) -> Result {
        let name = place.name;
        if self.variable(name).is_none() {
            return Ok(());
        }
        let is_array = self.value(name).is_array();
        let clears_all = matches!(place.key, Key::All(_));
        if self.vars.attributes(name).has(Attributes::READONLY)
            || matches!(place.key, Key::None)
            || !is_array && matches!(place.key, Key::Index(0))
            || is_array && clears_all && self.options.level().takes_at_for_whole_array()
        {
            return self.unset(name);
        }
        match (&mut self.vars.scopes.declare(name).value, &place.key) {
            (Value::Indexed(array), Key::Index(index @ 0..)) => array.remove(*index),
            (Value::Indexed(array), Key::All(_)) => array.clear(),
            (Value::Associative(table), Key::Text(key)) => _ = table.remove(key),
            (Value::Associative(table), Key::All(key)) => _ = table.remove(&[*key]),
            _ if is_array => return Err(self.bad_subscript(place)),
            _ => return fail!(self, "{}: not an array variable", self.names.text(name)),
        }
        Ok(())
    }

    /// Whether the place is set, as `test -v` asks. `expands` says that a key in the text has yet to be expanded.
    pub fn is_set(&mut self, text: &[u8], expands: bool) -> Result<bool> {
        if let Some(position) = parse_canonical(text) {
            return Ok((0..=self.parameters.positional().len() as i64).contains(&position));
        }
        let Some(reference) = parse_reference(text, expands) else { return Ok(false) };
        if self.names.find(reference.name).is_none() || reference.subscript.is_some_and(<[u8]>::is_empty) {
            return Ok(false);
        }
        let place = match self.place_of(text, expands) {
            Err(Unwind::Failed) => return Ok(false),
            Ok(place) if !self.options.level().takes_at_for_whole_array() => self.as_one_element(place),
            place => place?,
        };
        match place.key {
            Key::All(_) => return Ok(!self.value(place.name).is_empty()),
            Key::Index(..0) if self.value(place.name).is_array() => _ = self.bad_subscript(&place),
            _ => {}
        }
        Ok(self.read(&place).is_some())
    }
}
