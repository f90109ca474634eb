//! Giving a variable attributes and a value, as `declare` and its kin do.

use super::Compound;
use crate::prelude::*;
use state::string::Str;
use state::variables::Variable;
use syntax::Reference;
use text::options::Signs;

/// Which binding of a name is meant.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Reach {
    #[default]
    Visible,
    Local,
    Global,
}

/// What is to be done to each name.
#[derive(Clone, Copy, Default)]
pub struct Request {
    pub adds: Attributes,
    pub removes: Attributes,
    pub indexed: Signs,
    pub associative: Signs,
    pub inherits: bool,
    /// `-g`, which also reaches past an assignment before the builtin's name.
    pub is_global: bool,
    pub reach: Reach,
}

impl Request {
    pub fn makes_array(&self) -> bool {
        self.indexed.minus || self.associative.minus
    }

    /// Whether a listing with these options includes the variable.
    pub fn selects(&self, variable: &Variable) -> bool {
        let is_associative = variable.value.is_associative();
        (!self.indexed.minus || variable.value.is_array() && !is_associative)
            && (!self.associative.minus || is_associative)
            && (self.adds == Attributes::NONE || variable.has(self.adds))
    }
}

/// One operand, taken apart.
struct Operand<'a> {
    text: &'a [u8],
    reference: Reference<'a>,
    appends: bool,
    value: Option<&'a [u8]>,
    compound: Option<Compound>,
}

pub fn declare_operand(shell: &mut Shell, request: &Request, text: &[u8], compound: Option<Compound>) -> Result {
    let loose = || shell.is(Opt::AssocExpandOnce).then(|| Reference::loose_assignment(text))?;
    let (reference, appends, value) = match (Reference::assignment(text).or_else(loose), text) {
        (Some((reference, appends, value)), _) => (reference, appends, Some(value)),
        _ if let Some(reference) = Reference::parse(text) => (reference, false, None),
        _ => return shell.not_an_identifier(text),
    };
    if reference.subscript.is_some() && request.reach == Reach::Visible {
        return shell.not_an_identifier(&text[..text.len() - value.map_or(0, |value| value.len() + 1)]);
    }
    let name = shell.names.intern(reference.name);
    let mut operand = Operand { text, reference, appends, value, compound };
    if request.adds.has(Attributes::NAMEREF) && !request.removes.has(Attributes::NAMEREF) {
        check_nameref(shell, request, &operand)?;
        // A local nameref to its own name stands for the variable that it would hide.
        if value == Some(reference.name) {
            return Ok(());
        }
    }
    if request.reach == Reach::Local {
        shell.make_local(name, request.inherits)?;
        // Declaring through a local nameref makes a local of what it refers to.
        if !(request.adds | request.removes).has(Attributes::NAMEREF)
            && let Place { name: target, key: Key::None } = shell.resolve(name)?
            && target != name
        {
            shell.make_local(target, request.inherits)?;
        }
    } else if request.adds.has(Attributes::EXPORT | Attributes::READONLY) {
        shell.keep_temporary(name);
    }
    if !request.is_global {
        return apply(shell, request, name, &mut operand);
    }
    shell.with_global(name, &mut |shell, _| apply(shell, request, name, &mut operand))
}

fn check_nameref(shell: &mut Shell, request: &Request, operand: &Operand) -> Result {
    let name = operand.reference.name;
    match operand.value.filter(|_| !operand.appends).map(|target| (target, Reference::parse(target))) {
        _ if operand.reference.subscript.is_some() || operand.compound.is_some() => {
            fail!(shell, "{}: reference variable cannot be an array", name)
        }
        Some((b"", _)) => shell.not_an_identifier(b""),
        Some((target, None)) => fail!(shell, "`{}': invalid variable name for name reference", target),
        Some((_, Some(target))) if target.name == name && request.reach == Reach::Local => {
            complain!(shell, "warning: {}: circular name reference", name);
            Ok(())
        }
        Some((_, Some(target))) if target.name == name => {
            fail!(shell, "{}: nameref variable self references not allowed", name)
        }
        _ => Ok(()),
    }
}

fn apply(shell: &mut Shell, request: &Request, name: Name, operand: &mut Operand) -> Result {
    let is_simple = request.adds == Attributes::NONE && request.removes == Attributes::NONE && !request.makes_array();
    if is_simple
        && let Operand {
            reference: Reference { subscript: None, .. },
            appends: false,
            value: Some(value),
            compound: None,
            ..
        } = *operand
        && let Some(old @ (Value::Unset | Value::Text(_))) = shell.plain_mut(name, Attributes::NONE)
    {
        old.text_mut(&Key::None).set(value);
        return Ok(());
    }
    let is_about_nameref =
        request.adds.has(Attributes::NAMEREF) || request.removes.has(Attributes::NAMEREF) && operand.value.is_none();
    let mut place = if is_about_nameref { name.into() } else { shell.resolve(name)? };
    if shell.vars.get(place.name).is_none_or(|variable| shell.vars.is_outside_capture(variable.scope)) {
        shell.need_process()?;
    }
    if request.adds == Attributes::NONE
        && request.reach == Reach::Visible
        && operand.value.is_none()
        && shell.vars.get(place.name).is_none()
    {
        return Ok(());
    }
    let is_element = !matches!(place.key, Key::None);
    if is_element && (request.reach == Reach::Visible || operand.compound.is_some()) {
        // A nameref to an element can be assigned through, but the element is no array and has no attributes.
        if let Some(value) = operand.value.filter(|_| operand.compound.is_none()) {
            shell.assign(&place, value, operand.appends)?;
        }
        let _ = shell.resolve_whole(name);
        return if operand.compound.is_some() { Err(shell.abandon()) } else { Ok(()) };
    }
    prepare(shell, request, place.name, operand)?;
    let (is_array, is_associative) = (shell.value(place.name).is_array(), shell.is_associative(place.name));
    let reads_parentheses =
        request.makes_array() || is_array && operand.reference.subscript.is_none() && request.reach != Reach::Visible;
    match (operand.compound.take(), operand.value) {
        (Some(_), _) if operand.reference.subscript.is_some() => {
            return fail!(shell, "{}: cannot assign list to array member", operand.reference.name);
        }
        (Some(compound), _) => shell.assign_compound(place.name, compound, operand.appends)?,
        (_, Some([b'(', items @ .., b')'])) if reads_parentheses => {
            let compound = shell.expand_compound_source(items, is_associative)?;
            shell.assign_compound(place.name, compound, operand.appends)?;
        }
        (_, Some(value)) => {
            match operand.reference.subscript {
                Some([]) => return fail!(shell, "{}: bad array subscript", operand.text),
                Some(subscript) => {
                    place = shell.element_by_text(place.name, subscript, !shell.is(Opt::AssocExpandOnce))?
                }
                None if request.reach == Reach::Visible => {
                    shell.trace_assignment(operand.reference.name, operand.appends, value)
                }
                None => {}
            }
            shell.assign(&place, value, operand.appends)?;
        }
        _ => {}
    }
    let variable = shell.vars.scopes.declare(place.name);
    variable.attributes = (variable.attributes | request.adds).without(request.removes);
    if request.removes.has(Attributes::NAMEREF) {
        shell.vars.remove_attributes(name, Attributes::NAMEREF);
    }
    Ok(())
}

/// Gives the variable its type and the attributes that bear on its value, if it may have them.
fn prepare(shell: &mut Shell, request: &Request, name: Name, operand: &Operand) -> Result {
    shell.variable(name);
    let is_nameref = shell.is_nameref(name) && !request.adds.has(Attributes::NAMEREF);
    if is_nameref && operand.reference.subscript.is_some() && operand.value.is_some() {
        shell.discard_nameref(name);
    }
    let text = Str::from(shell.names.text(name));
    let variable = shell.vars.scopes.declare(name);
    let (is_array, is_associative) = (variable.value.is_array(), variable.value.is_associative());
    let becomes_nameref = request.adds.has(Attributes::NAMEREF);
    let is_bad_target =
        operand.value.is_none() && variable.value.scalar().is_some_and(|target| Reference::parse(&target).is_none());
    let problem = match () {
        _ if variable.has(Attributes::READONLY) && operand.compound.is_some() => {
            report!(shell, "{}: readonly variable", text);
            return Err(shell.abandon());
        }
        _ if variable.has(Attributes::READONLY) && operand.value.is_some() && request.reach == Reach::Visible => {
            return Err(shell.refuse_readonly(name));
        }
        _ if variable.has(Attributes::READONLY)
            && (operand.value.is_some() || request.removes.has(Attributes::READONLY)) =>
        {
            "readonly variable"
        }
        _ if becomes_nameref && is_array => "reference variable cannot be an array",
        _ if becomes_nameref && is_bad_target => "invalid variable name for name reference",
        _ if is_array && if is_associative { request.associative.plus } else { request.indexed.plus } => {
            "cannot destroy array variables in this way"
        }
        _ if request.associative.minus && is_array && !is_associative => "cannot convert indexed to associative array",
        _ if request.indexed.minus && is_associative => "cannot convert associative to indexed array",
        _ => {
            if request.makes_array() || operand.reference.subscript.is_some() {
                if !variable.is_assigned() {
                    variable.attributes.insert(Attributes::UNASSIGNED);
                }
                variable.value.make_array(request.associative.minus);
                variable.attributes.remove(Attributes::NAMEREF);
            }
            if becomes_nameref {
                variable.attributes.remove(Attributes::INTEGER | Attributes::CASE | Attributes::COMPUTED);
            }
            variable.attributes =
                (variable.attributes | request.adds.without(Attributes::READONLY)).without(request.removes);
            return Ok(());
        }
    };
    fail!(shell, "{}: {}", text, problem)
}
