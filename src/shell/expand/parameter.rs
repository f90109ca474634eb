//! `${...}`: finding the parameter, and the operators that ask whether it is set.

use super::Quoting;
use super::operators::trim;
use super::pieces::{Kind, Pieces, Purpose};
use crate::prelude::*;
use state::string::Bytes;
use syntax::Reference;
use syntax::tree::{Operator, Parameter, Part, Source, Subscript};
use text::glob::Flags;
use text::number::{Digits, parse_unsigned};

/// A parameter, after any indirection.
pub(super) enum Subject {
    Place(Place),
    Position(u32),
    Special(u8),
    /// A value that is made up on the spot, such as that of `$-`.
    Text(Vec<u8>),
}

impl Subject {
    /// `@` or `*`, if it stands for a list.
    pub fn list_kind(&self) -> Option<u8> {
        match *self {
            Subject::Place(Place { key: Key::All(kind), .. }) | Subject::Special(kind @ (b'@' | b'*')) => Some(kind),
            _ => None,
        }
    }
}

impl Shell {
    /// Handles the commonest words that could need splitting, where they turn out not to.
    pub(super) fn expand_directly(&mut self, tree: &Code, parts: &[Part], fields: &mut Fields) -> bool {
        match *parts {
            _ if self.is(Opt::NoFastPaths) => false,
            [Part::Variable(name)] => {
                let separators = self.separators();
                let value = self.vars.plain(name).and_then(Value::scalar);
                value.filter(|value| separators.keep_whole(value)).map(|value| fields.push(&value)).is_some()
            }
            [Part::Position(position)] => {
                let separators = self.separators();
                self.parameters
                    .get(position)
                    .filter(|value| separators.keep_whole(value))
                    .map(|value| fields.push(value))
                    .is_some()
            }
            [Part::DoubleQuoted(inner)] => {
                let [Part::Parameter(id)] = tree[inner] else { return false };
                let Parameter { source, subscript, is_indirect: false, operator, .. } = tree[id] else { return false };
                match (source, subscript, operator) {
                    (Source::Special(b'@'), _, Operator::None) => {
                        self.parameters.positional().iter().for_each(|item| fields.push(item))
                    }
                    (Source::Variable(name), Some(Subscript::All(b'@')), Operator::None | Operator::Keys) => {
                        let Some(value) = self.vars.plain(name) else { return false };
                        value.for_each(matches!(operator, Operator::Keys), &mut |item| fields.push(item));
                    }
                    _ => return false,
                }
                true
            }
            _ => false,
        }
    }

    /// `$name`, by the general route.
    pub(super) fn expand_nameref(&mut self, name: Name, quoting: Quoting, out: &mut Pieces) -> Result {
        let subject = Subject::Place(self.resolve_to_read(name)?);
        let is_set = self.emit(&subject, quoting, out);
        if is_set { Ok(()) } else { self.check_variable_bound(name) }
    }

    /// The commonest operator, where the value is a plain string that need not be copied.
    #[inline(always)]
    fn trim_directly(&mut self, tree: &Code, parameter: &Parameter, out: &mut Vec<u8>) -> Option<()> {
        let Parameter {
            operator: Operator::Trim { suffix, longest, pattern },
            subscript: None,
            is_indirect: false,
            ..
        } = *parameter
        else {
            return None;
        };
        let value: &[u8] = match parameter.source {
            Source::Variable(name) if let Value::Text(text) = self.vars.plain(name)? => text,
            Source::Position(position) => self.parameters.get(position)?,
            _ => return None,
        };
        let (pattern, flags) = (&tree[pattern], Flags { ignore_case: false, ..self.match_flags() });
        let compiled = pattern.is_constant.then(|| pattern.compiled.take())??;
        let trimmed = (compiled.glob.flags() == flags).then(|| trim(&compiled.glob, suffix, longest, value));
        pattern.compiled.set(Some(compiled));
        trimmed.map(|trimmed| out.extend_from_slice(trimmed))
    }

    pub(super) fn expand_parameter(
        &mut self,
        tree: &Code,
        parameter: &Parameter,
        quoting: Quoting,
        out: &mut Pieces,
    ) -> Result {
        if self.trim_directly(tree, parameter, out.bytes).is_none() {
            return self.expand_in_general(tree, parameter, quoting, out);
        }
        out.mark(quoting.result());
        Ok(())
    }

    #[inline(never)]
    fn expand_in_general(&mut self, tree: &Code, parameter: &Parameter, quoting: Quoting, out: &mut Pieces) -> Result {
        let label = &tree[parameter.label];
        if let Operator::Names(kind) = parameter.operator {
            let names = self.set_variables(label);
            let mut items = Fields::default();
            names.iter().for_each(|&name| items.push(self.names.text(name)));
            self.emit_list(items, kind, quoting, out);
            return Ok(());
        }
        let subject = self.subject(tree, parameter)?;
        let is_set = match parameter.operator {
            Operator::None => self.emit(&subject, quoting, out),
            // bash measures and describes only whole variables through a nameref.
            Operator::Length | Operator::Transform(b'a' | b'A')
                if matches!(&subject, Subject::Place(place) if !matches!(place.key, Key::None))
                    && parameter.subscript.is_none()
                    && !parameter.is_indirect =>
            {
                out.push(if matches!(parameter.operator, Operator::Length) { b"0" } else { b"" }, quoting.result());
                true
            }
            Operator::Length => match self.length(&subject)? {
                Some(length) => {
                    out.push(&Digits::unsigned(length as u64), quoting.result());
                    true
                }
                None => {
                    out.push(b"0", quoting.result());
                    parameter.subscript.is_some()
                        && matches!(&subject, Subject::Place(place) if self.value(place.name).is_array())
                }
            },
            Operator::Keys => {
                let keys = self.items(&subject, true);
                match subject.list_kind() {
                    Some(b'*') if !quoting.is_quoted() && self.separators().is_empty() => {
                        keys.join(b" ", out.bytes);
                        out.mark(quoting.result());
                    }
                    kind => self.emit_list(keys, kind.unwrap_or(b'@'), quoting, out),
                }
                true
            }
            Operator::Default { .. } => return self.expand_default(tree, parameter, &subject, quoting, out),
            _ => self.apply_operator(tree, &parameter.operator, &subject, quoting, out)?,
        };
        if is_set || !self.is(Opt::Nounset) {
            return Ok(());
        }
        if matches!(parameter.operator, Operator::Length) && parameter.subscript.is_some() {
            report!(self, "{}: unbound variable", &label[..syntax::name_len(label)]);
            return Err(self.abandon());
        }
        self.check_bound(&text!("{}{}", if parameter.is_indirect { "!" } else { "" }, label))
    }

    #[inline]
    fn subject(&mut self, tree: &Code, parameter: &Parameter) -> Result<Subject> {
        let subject = match (parameter.source, parameter.subscript) {
            (Source::Position(position), _) => Subject::Position(position),
            (Source::Special(special), _) => self.special(special),
            (Source::Variable(name), None) if parameter.is_indirect && self.is_nameref(name) => {
                return self.referred_name(name).map(Subject::Text);
            }
            (Source::Variable(name), None) => Subject::Place(self.resolve_to_read(name)?),
            (Source::Variable(name), Some(Subscript::All(kind))) => {
                Subject::Place(self.element_by_text(name, &[kind], true)?)
            }
            (Source::Variable(name), Some(Subscript::Index(index))) => {
                let place = self.element(tree, name, index)?;
                if matches!(&place.key, Key::Index(..0)) || matches!(&place.key, Key::Text(key) if key.is_empty()) {
                    let is_length = matches!(parameter.operator, Operator::Length);
                    if !is_length || self.value(place.name).is_array() {
                        self.bad_subscript(&place);
                        if is_length || self.exits_on_error() {
                            return Err(self.abandon());
                        }
                    }
                }
                Subject::Place(place)
            }
        };
        if parameter.is_indirect { self.indirect(&subject, &tree[parameter.label]) } else { Ok(subject) }
    }

    fn special(&self, special: u8) -> Subject {
        if special == b'-' { Subject::Text(self.options.letters()) } else { Subject::Special(special) }
    }

    /// The parameter that the value of `pointer` names.
    fn indirect(&mut self, pointer: &Subject, label: &[u8]) -> Result<Subject> {
        let mut target = self.scratch.buffer();
        let is_set = self.emit(pointer, Quoting::Double, &mut Pieces::text(&mut target));
        let is_set = is_set && (pointer.list_kind().is_none() || self.count(pointer) > 0);
        let subject = match (&target[..], Reference::parse(&target)) {
            _ if !is_set => match pointer {
                Subject::Place(place) if self.vars.get(place.name).is_none() => {
                    report!(self, "{}: invalid indirect expansion", label);
                    return Err(self.abandon());
                }
                _ => Subject::Place(known::NOTHING.into()),
            },
            (_, Some(Reference { name, subscript: subscript @ (None | Some([_, ..])) })) => {
                let name = self.names.intern(name);
                Subject::Place(match subscript {
                    Some(subscript) => self.element_by_text(name, subscript, true)?,
                    None => self.resolve_to_read(name)?,
                })
            }
            (&[special @ (b'@' | b'*' | b'#' | b'?' | b'-' | b'$' | b'!')], _) => self.special(special),
            (digits @ [_, ..], _) if digits.iter().all(u8::is_ascii_digit) => {
                Subject::Position(parse_unsigned(digits).unwrap_or(u32::MAX))
            }
            _ => {
                report!(self, "{}: invalid variable name", target);
                return Err(self.abandon());
            }
        };
        self.scratch.recycle(target);
        Ok(subject)
    }

    /// The value of a subject that is not a list.
    #[inline]
    pub(super) fn scalar<'a>(&'a mut self, subject: &'a Subject) -> Option<Bytes<'a>> {
        let number = match subject {
            Subject::Place(place) => return self.read(place),
            Subject::Position(0) => return Some(Bytes::Text(self.parameters.zero())),
            Subject::Position(position) => return self.parameters.positional().value(*position as usize - 1),
            Subject::Text(text) => return Some(Bytes::Text(text)),
            Subject::Special(b'#') => self.parameters.positional().len() as i64,
            Subject::Special(b'?') => self.status.last().into(),
            Subject::Special(b'$') => self.parameters.pid().into(),
            Subject::Special(_) => self.jobs.last_background()?.into(),
        };
        Some(Bytes::Digits(Digits::signed(number)))
    }

    /// The items, or the keys, of a subject that is a list.
    pub(super) fn items(&mut self, subject: &Subject, keys: bool) -> Fields {
        let mut items = self.scratch.fields();
        match subject {
            Subject::Place(place) => self.value(place.name).for_each(keys, &mut |item| items.push(item)),
            _ => self.parameters.positional().iter().for_each(|item| items.push(item)),
        }
        items
    }

    fn count(&mut self, list: &Subject) -> usize {
        if let Subject::Place(place) = list { self.value(place.name).len() } else { self.parameters.positional().len() }
    }

    fn length(&mut self, subject: &Subject) -> Result<Option<usize>> {
        let charset = self.charset;
        Ok(match subject {
            Subject::Place(place) if subject.list_kind().is_some() => {
                self.variable(place.name).filter(|variable| variable.is_assigned()).map(|variable| variable.value.len())
            }
            _ if subject.list_kind().is_some() => Some(self.parameters.positional().len()),
            _ => {
                let mut characters = std::mem::take(&mut self.characters);
                let count = self.scalar(subject).map(|value| characters.count(&value, charset));
                self.characters = characters;
                count
            }
        })
    }

    /// Appends the subject's value. Returns false for a scalar that is unset.
    #[inline]
    fn emit(&mut self, subject: &Subject, quoting: Quoting, out: &mut Pieces) -> bool {
        if let Some(kind) = subject.list_kind() {
            let items = self.items(subject, false);
            self.emit_list(items, kind, quoting, out);
            return true;
        }
        self.scalar(subject).map(|value| out.push(&value, quoting.result())).is_some()
    }

    /// Appends items as `$@` or `$*` would be.
    pub(super) fn emit_list(&mut self, items: Fields, kind: u8, quoting: Quoting, out: &mut Pieces) {
        let separators = self.separators();
        let makes_fields = out.purpose == Purpose::Fields;
        if makes_fields && if quoting.is_quoted() { kind == b'@' } else { separators.is_empty() } {
            out.note_list(!items.is_empty());
            for (index, item) in items.iter().enumerate() {
                if index > 0 {
                    out.mark(Kind::Boundary);
                }
                out.push(item, quoting.result());
            }
        } else if makes_fields && quoting == Quoting::Operand && kind == b'@' && separators.first() != b" " {
            // Here bash splits nothing but the spaces that it joins the items with.
            for (index, item) in items.iter().enumerate() {
                out.push(if index > 0 { b" " } else { b"" }, Kind::Splittable);
                out.push(item, Kind::Quoted);
            }
        } else {
            items.join(if kind == b'*' || makes_fields { separators.first() } else { b" " }, out.bytes);
            out.mark(quoting.result());
        }
        self.scratch.recycle_fields(items);
    }

    /// Whether the subject is unset or, with `colon`, empty.
    fn is_missing(&mut self, subject: &Subject, colon: bool, quoting: Quoting) -> bool {
        let Some(kind) = subject.list_kind() else {
            return self.scalar(subject).is_none_or(|value| colon && value.is_empty());
        };
        let count = self.count(subject);
        let joins_with_nothing = kind == b'*' && quoting.is_quoted() && self.separators().is_empty();
        count == 0 || colon && (count == 1 || joins_with_nothing) && self.items(subject, false).bytes.is_empty()
    }

    /// `-`, `=`, `?` and `+`.
    fn expand_default(
        &mut self,
        tree: &Code,
        parameter: &Parameter,
        subject: &Subject,
        quoting: Quoting,
        out: &mut Pieces,
    ) -> Result {
        let Operator::Default { kind, colon, operand } = parameter.operator else { return Ok(()) };
        let tests_emptiness =
            colon && !(parameter.is_indirect && matches!(subject, Subject::Place(Place { key: Key::All(_), .. })));
        let is_missing = self.is_missing(subject, tests_emptiness, quoting);
        let label = &tree[parameter.label];
        match (kind, is_missing) {
            (b'-', true) | (b'+', false) if quoting.is_quoted() => {
                out.append_operand(&mut |out| self.expand_parts(tree, operand, Quoting::Double, out))?;
            }
            (b'-', true) | (b'+', false) => self.expand_parts(tree, operand, Quoting::Operand, out)?,
            (b'+', true) if subject.list_kind().is_none() || self.count(subject) > 0 => {}
            (b'=', true) => {
                let Subject::Place(place) = subject else {
                    report!(self, "${}: cannot assign in this way", label);
                    return Err(self.abandon());
                };
                let mut value = Vec::new();
                self.expand_text(tree, operand, &mut value)?;
                if let Err(unwind) = self.assign(place, &value, false) {
                    return Err(match self.escalate(unwind) {
                        Unwind::Abandon(_) => Unwind::Abandon(2),
                        unwind => unwind,
                    });
                }
                self.emit(subject, quoting, out);
                out.note_list(true);
            }
            (b'?', true) => {
                let mut message = Vec::new();
                self.expand_text(tree, operand, &mut message)?;
                if operand.is_empty() {
                    put!(&mut message, "parameter {}not set", if colon { "null or " } else { "" });
                }
                report!(self, "{}{}: {}", if parameter.is_indirect { "!" } else { "" }, label, message);
                return Err(self.fatal());
            }
            _ => _ = self.emit(subject, quoting, out),
        }
        Ok(())
    }
}
