//! Following namerefs.

use crate::prelude::*;
use state::string::Str;
use state::variables::Variable;
use syntax::Reference;

/// How many namerefs may lead to one another.
const MOST_HOPS: usize = 8;

impl Shell {
    #[inline(always)]
    pub fn is_nameref(&self, name: Name) -> bool {
        self.vars.attributes(name).has(Attributes::NAMEREF)
    }

    /// Follows namerefs. A circle of them fails, with a warning.
    #[inline]
    pub fn resolve(&mut self, name: Name) -> Result<Place> {
        if self.is_nameref(name) { self.follow(name) } else { Ok(name.into()) }
    }

    fn follow(&mut self, start: Name) -> Result<Place> {
        let (name, subscript) = self.follow_names(start)?;
        let Some(subscript) = subscript else { return Ok(name.into()) };
        let array = match self.follow_names(name)? {
            (array, None) => array,
            // It leads to an element of itself, which does not exist while it is a nameref.
            (array, Some(_)) if array == name => name,
            _ => known::NOTHING,
        };
        self.check_stack()?;
        self.element_of(array, &subscript, true)
    }

    /// The name that namerefs lead to, with the subscript that the last of them has.
    fn follow_names(&mut self, start: Name) -> Result<(Name, Option<Str>)> {
        let mut name = start;
        for _ in 0..=MOST_HOPS {
            let nameref = self.vars.get(name).filter(|variable| variable.has(Attributes::NAMEREF));
            let Some(Variable { value: Value::Text(target), .. }) = nameref else { return Ok((name, None)) };
            let target = target.clone();
            let Some(reference) = Reference::parse(&target) else { return Ok((name, None)) };
            name = self.names.intern(reference.name);
            if let Some(subscript) = reference.subscript {
                return Ok((name, Some(subscript.into())));
            }
        }
        report!(self, "warning: {}: circular name reference", self.names.text(start));
        Err(Unwind::Failed)
    }

    /// As [`Shell::resolve`], for reading: a circle of namerefs is unset.
    pub fn resolve_to_read(&mut self, name: Name) -> Result<Place> {
        match self.resolve(name) {
            Err(Unwind::Failed) => Ok(known::NOTHING.into()),
            result => result,
        }
    }

    /// As [`Shell::resolve`], where only a whole variable will do.
    pub fn resolve_whole(&mut self, name: Name) -> Result<Name> {
        match self.follow_names(name)? {
            (name, None) => Ok(name),
            (name, Some(subscript)) => self.not_an_identifier(&text!("{}[{}]", self.names.text(name), subscript)),
        }
    }

    /// Follows namerefs to something that is about to get a subscript.
    pub(super) fn resolve_array(&mut self, name: Name) -> Result<Name> {
        if !self.is_nameref(name) {
            return Ok(name);
        }
        Ok(if let Ok((name, None)) = self.follow_names(name) { name } else { known::NOTHING })
    }

    /// Makes an ordinary variable of a nameref that is about to become an array.
    pub(super) fn discard_nameref(&mut self, name: Name) {
        report!(self, "warning: {}: removing nameref attribute", self.names.text(name));
        let variable = self.vars.scopes.declare(name);
        variable.attributes.remove(Attributes::NAMEREF);
        variable.value = Value::Unset;
    }

    /// `${!nameref}` is the name that it leads to.
    pub fn referred_name(&mut self, mut name: Name) -> Result<Vec<u8>> {
        self.resolve(name).map_err(|unwind| self.escalate(unwind))?;
        loop {
            let Some(target) = self.value(name).scalar().map(|target| target.to_vec()) else {
                report!(self, "{}: invalid indirect expansion", self.names.text(name));
                return Err(self.abandon());
            };
            match self.names.find(&target).filter(|&next| self.is_nameref(next)) {
                Some(next) if !self.value(next).is_empty() && syntax::is_name(&target) => name = next,
                _ => return Ok(target),
            }
        }
    }
}
