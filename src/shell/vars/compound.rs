//! Assigning a whole array: `name=(...)`.

use crate::prelude::*;
use syntax::tree::Element;
use text::quote::Single;

/// An array literal after expansion.
#[derive(Default)]
pub struct Compound {
    pub items: Fields,
    /// For the items that have a subscript, in order.
    keys: Vec<Subscript>,
}

struct Subscript {
    item: usize,
    text: Vec<u8>,
    appends: bool,
}

impl From<Fields> for Compound {
    fn from(items: Fields) -> Compound {
        Compound { items, keys: Vec::new() }
    }
}

impl Compound {
    fn entries(&self) -> impl Iterator<Item = (Option<&Subscript>, &[u8])> {
        let mut keys = self.keys.iter().peekable();
        self.items.iter().enumerate().map(move |(item, value)| (keys.next_if(|key| key.item == item), value))
    }
}

/// As `set -x` shows it.
impl Show for Compound {
    fn show(&self, out: &mut Vec<u8>) {
        out.push(b'(');
        for (index, (key, value)) in self.entries().enumerate() {
            out.extend((index > 0).then_some(b' '));
            if let Some(key) = key {
                put!(out, "[{}]{}=", Single(&key.text), if key.appends { "+" } else { "" });
            }
            Single(value).show(out);
        }
        out.push(b')');
    }
}

impl Shell {
    pub fn expand_compound(&mut self, tree: &Code, elements: Run<Element>, is_associative: bool) -> Result<Compound> {
        let mut compound = Compound::from(self.scratch.fields());
        for element in &tree[elements] {
            if let Some(index) = element.index {
                let mut text = Vec::new();
                self.expand_text(tree, tree[index].parts, &mut text)?;
                compound.keys.push(Subscript { item: compound.items.len(), text, appends: element.appends });
            }
            if is_associative {
                self.expand_text_keeping_tildes(tree, element.value.parts, &mut compound.items.bytes)?;
                compound.items.end_field();
            } else if element.index.is_some() {
                self.expand_word_to_text(tree, &element.value, &mut compound.items.bytes)?;
                compound.items.end_field();
            } else {
                self.expand_word(tree, &element.value, &mut compound.items)?;
            }
        }
        Ok(compound)
    }

    /// Namerefs have been followed.
    pub fn assign_compound(&mut self, name: Name, compound: Compound, appends: bool) -> Result {
        self.check_writable(name)?;
        self.variable(name);
        if self.is_nameref(name) {
            self.discard_nameref(name);
        }
        let variable = self.vars.scopes.declare(name);
        variable.value.make_array(false);

        let result = match &mut variable.value {
            Value::Indexed(array) => {
                if !appends {
                    array.clear();
                }
                let next = array.end();
                self.fill_indexed(name, &compound, next)
            }
            _ => self.fill_associative(name, &compound, appends),
        };
        self.scratch.recycle_fields(compound.items);
        self.assigned(name);
        result
    }

    fn fill_indexed(&mut self, name: Name, compound: &Compound, mut next: i64) -> Result {
        for (key, value) in compound.entries() {
            let place = match key {
                Some(key) if key.text.is_empty() => Place { name, key: Key::Index(-1) },
                Some(key) => self.element_by_text(name, &key.text, false)?,
                None => Place { name, key: Key::Index(next) },
            };
            if crate::error::succeeded(self.store(&place, value, key.is_some_and(|key| key.appends)))?
                && let Key::Index(index) = place.key
            {
                next = index.wrapping_add(1);
            }
        }
        Ok(())
    }

    fn fill_associative(&mut self, name: Name, compound: &Compound, appends: bool) -> Result {
        let mut old = None;
        if let Value::Associative(table) = &mut self.vars.scopes.declare(name).value
            && !appends
        {
            old = Some(std::mem::replace(&mut **table, state::table::Table::new(1024)));
        }
        let is_pairs = compound.keys.first().is_none_or(|first| first.item > 0);
        let mut entries = compound.entries();
        while let Some((key, value)) = entries.next() {
            let (key, value, extends) = match key {
                Some(key) => (&key.text[..], value, key.appends),
                None if is_pairs => (value, entries.next().map_or(&[][..], |(_, value)| value), false),
                None => {
                    report!(
                        self,
                        "{}: {}: must use subscript when assigning associative array",
                        self.names.text(name),
                        value
                    );
                    continue;
                }
            };
            let place = Place { name, key: Key::Text(key.into()) };
            if let Some(old) = old.as_ref().filter(|_| extends) {
                crate::error::succeeded(self.store(&place, old.get(key).map_or(&[], |item| item), false))?;
            }
            crate::error::succeeded(self.store(&place, value, extends))?;
        }
        Ok(())
    }

    /// Makes `name` an indexed array of `items`, as builtins that fill one do.
    pub fn set_list(&mut self, name: Name, items: Fields) -> Result {
        let name = self.resolve_whole(name)?;
        if self.is_associative(name) {
            return fail!(self, "{}: not an indexed array", self.names.text(name));
        }
        self.assign_compound(name, items.into(), false)
    }
}
