//! `declare`, `local`, `export` and `readonly`

mod functions;
mod list;

use super::Args;
use crate::error::succeeded;
use crate::exec::Callee;
use crate::prelude::*;
use crate::vars::{Compound, Variable};
use functions::declare_functions;
use list::{list, list_locals};
use syntax::Reference;
use text::options::Signs;

builtin! {
    /// Set the attributes and values of variables, or print them.
    /// In a function the variables are local. A + in place of the - turns an attribute off.
    DECLARE "declare" "[NAME[=VALUE]]..." Signed Options {
        indexed: Signs = "a", "", "an indexed array";
        associative: Signs = "A", "", "an associative array";
        capitalise: Signs = "c", "", "values get a capital first letter";
        functions: Signs = "f", "", "act on functions";
        function_names: Signs = "F", "", "the same, printing only their names";
        global: bool = "g", "", "act on global variables, even in a function";
        integer: Signs = "i", "", "values are evaluated as arithmetic";
        inherit: bool = "I", "", "a local variable starts as a copy of the one it hides";
        lower: Signs = "l", "", "values become lower case";
        nameref: Signs = "n", "", "the value names the variable that is meant";
        print: bool = "p", "", "print as commands";
        readonly: Signs = "r", "", "cannot be changed or unset";
        trace: Signs = "t", "", "a function inherits the DEBUG and RETURN traps";
        upper: Signs = "u", "", "values become upper case";
        export: Signs = "x", "", "pass on to programs";
    } => declare
}

builtin! {
    /// Give the running function variables of its own. The options are those of declare.
    /// The name - makes the options of set local.
    LOCAL "local" "[OPTION]... [NAME[=VALUE]]..." {} => local
}

builtin! {
    /// Pass variables on to programs, or list those that are.
    EXPORT "export" "[NAME[=VALUE]]..." Builtin MarkOptions {
        indexed: bool = "a", "", "the values are indexed arrays";
        associative: bool = "A", "", "the values are associative arrays";
        functions: bool = "f", "", "act on functions";
        remove: bool = "n", "", "stop passing them on";
        print: bool = "p", "", "print as commands";
    } => |shell, opts, operands| mark(shell, opts, operands, Attributes::EXPORT)
}

builtin! {
    /// Forbid changes to variables, or list those that are readonly.
    READONLY "readonly" "[NAME[=VALUE]]..." {
        "a", "", "the values are indexed arrays";
        "A", "", "the values are associative arrays";
        "f", "", "act on functions";
        "p", "", "print as commands";
    } => |shell, args| {
        let mut opts = MarkOptions::default();
        let operands = shell.parse_options(&MarkOptions::DECLARATION, args, &mut opts)?;
        mark(shell, &opts, operands, Attributes::READONLY)
    }
}

/// Which binding of a name is meant.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Reach {
    #[default]
    Visible,
    Local,
    Global,
}

/// What is to be done to each name.
#[derive(Clone, Copy, Default)]
struct Request {
    adds: Attributes,
    removes: Attributes,
    indexed: Signs,
    associative: Signs,
    inherits: bool,
    /// `-g`, which also reaches past an assignment before the builtin's name.
    is_global: bool,
    reach: Reach,
}

impl Request {
    fn new(opts: &Options, reach: Reach) -> Request {
        let mut request = Request {
            indexed: opts.indexed,
            associative: opts.associative,
            inherits: opts.inherit,
            is_global: opts.global,
            reach,
            ..Request::default()
        };
        for (signs, attribute) in [
            (opts.capitalise, Attributes::CAPITALISE),
            (opts.integer, Attributes::INTEGER),
            (opts.lower, Attributes::LOWER),
            (opts.nameref, Attributes::NAMEREF),
            (opts.readonly, Attributes::READONLY),
            (opts.trace, Attributes::TRACE),
            (opts.upper, Attributes::UPPER),
            (opts.export, Attributes::EXPORT),
        ] {
            if signs.plus {
                request.removes.insert(attribute);
            }
            if signs.minus {
                request.adds.insert(attribute);
                // The cases exclude one another.
                if attribute.has(Attributes::CASE) {
                    request.removes.insert(Attributes::CASE.without(attribute));
                }
            }
        }
        request
    }

    fn makes_array(&self) -> bool {
        self.indexed.minus || self.associative.minus
    }

    /// Whether a listing with these options includes the variable.
    fn selects(&self, variable: &Variable) -> bool {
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

fn local(shell: &mut Shell, args: Args) -> Result<Status> {
    if shell.vars.function_scope() == 0 {
        shell.loose_operands(args)?;
        return fail!(shell, "can only be used in a function");
    }
    if args.first().is_none_or(|first| matches!(first, [b'-' | b'+', ..])) {
        return (DECLARE.run)(shell, args);
    }
    let mut rest = args;
    while let [first, others @ ..] = rest
        && shell.builtins.arrays.is_empty()
        && shell.make_plain_local(first)
    {
        rest = others;
    }
    declare_each(shell, &Request { reach: Reach::Local, ..Request::default() }, rest)
}

fn declare(shell: &mut Shell, opts: &Options, operands: Args) -> Result<Status> {
    let reach = if opts.global || shell.vars.function_scope() == 0 { Reach::Global } else { Reach::Local };
    let request = Request::new(opts, reach);
    if opts.functions.minus || opts.function_names.minus {
        return declare_functions(shell, &request, operands, opts.function_names.minus, opts.print);
    }
    let only_locals = shell.context.builtin == "local";
    match operands {
        [] if only_locals => list_locals(shell),
        [] if !opts.print && request.adds == Attributes::NONE && !request.makes_array() => shell.list_everything(),
        [] => list(shell, &|variable| request.selects(variable)),
        _ if opts.print => {
            return shell.for_each(operands, &mut |shell, name| {
                let scope = shell.vars.function_scope();
                let is_listed =
                    |name: &Name| !only_locals || shell.vars.get(*name).is_some_and(|variable| variable.scope == scope);
                let found = shell.vars.find(name).filter(is_listed).filter(|&name| shell.variable(name).is_some());
                match found.and_then(|name| shell.declaration(name)) {
                    Some(line) => {
                        put!(&mut shell.out, "{}\n", line);
                        Ok(())
                    }
                    None => fail!(shell, "{}: not found", name),
                }
            });
        }
        _ => return declare_each(shell, &request, operands),
    }
    Ok(0)
}

fn declare_each(shell: &mut Shell, request: &Request, operands: Args) -> Result<Status> {
    let mut status = 0;
    for (index, &text) in operands.iter().enumerate() {
        let literal = shell.builtins.arrays.iter().position(|(distance, _)| *distance == operands.len() - index);
        let compound = literal.map(|at| shell.builtins.arrays.swap_remove(at).1);
        status |= Status::from(!succeeded(declare_operand(shell, request, text, compound))?);
    }
    Ok(status)
}

fn declare_operand(shell: &mut Shell, request: &Request, text: &[u8], compound: Option<Compound>) -> Result {
    let loose = || shell.is(Opt::AssocExpandOnce).then(|| Reference::loose_assignment(text))?;
    let (reference, appends, value) = match (Reference::assignment(text).or_else(loose), text) {
        (Some((reference, appends, value)), _) => (reference, appends, Some(value)),
        (_, b"-") if shell.context.builtin == "local" => return save_options(shell),
        _ if let Some(reference) = Reference::parse(text) => (reference, false, None),
        _ => return shell.not_an_identifier(text),
    };
    if reference.subscript.is_some() && request.reach == Reach::Visible {
        return shell.not_an_identifier(&text[..text.len() - value.map_or(0, |value| value.len() + 1)]);
    }
    let (name, operand) = (shell.vars.intern(reference.name), Operand { text, reference, appends, value, compound });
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
    let swapped = if request.is_global { shell.vars.swap_with_global(name, None) } else { None };
    let result = apply(shell, request, name, operand);
    if swapped.is_some() {
        shell.vars.swap_with_global(name, swapped);
    }
    result
}

fn save_options(shell: &mut Shell) -> Result {
    shell.spoil_capture();
    if let Some(frame) = shell.frames.iter_mut().rfind(|frame| matches!(frame.callee, Callee::Function(_))) {
        frame.options.get_or_insert(Box::new(shell.options));
    }
    Ok(())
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

fn apply(shell: &mut Shell, request: &Request, name: Name, operand: Operand) -> Result {
    let is_simple = request.adds == Attributes::NONE && request.removes == Attributes::NONE && !request.makes_array();
    if is_simple
        && let Operand {
            reference: Reference { subscript: None, .. },
            appends: false,
            value: Some(value),
            compound: None,
            ..
        } = operand
        && let Some(old @ (Value::Unset | Value::Text(_))) = shell.plain_mut(name, Attributes::NONE)
    {
        old.text_mut(&Key::None).set(value);
        return Ok(());
    }
    let is_about_nameref =
        request.adds.has(Attributes::NAMEREF) || request.removes.has(Attributes::NAMEREF) && operand.value.is_none();
    let mut place = if is_about_nameref { name.into() } else { shell.resolve(name)? };
    if shell.vars.get(place.name).is_none_or(|variable| variable.scope < shell.vars.floor) && shell.spoil_capture() {
        return Err(Unwind::NeedsProcess);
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
    prepare(shell, request, place.name, &operand)?;
    let (is_array, is_associative) = (shell.value(place.name).is_array(), shell.is_associative(place.name));
    let reads_parentheses =
        request.makes_array() || is_array && operand.reference.subscript.is_none() && request.reach != Reach::Visible;
    match (operand.compound, operand.value) {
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
    let variable = shell.vars.declare(place.name);
    variable.attributes = (variable.attributes | request.adds).without(request.removes);
    if request.removes.has(Attributes::NAMEREF) {
        shell.vars.declare(name).attributes.remove(Attributes::NAMEREF);
    }
    Ok(())
}

/// Gives the variable its type and the attributes that bear on its value, if it may have them.
fn prepare(shell: &mut Shell, request: &Request, name: Name, operand: &Operand) -> Result {
    shell.variable(name);
    let is_nameref = shell.vars.attributes(name).has(Attributes::NAMEREF) && !request.adds.has(Attributes::NAMEREF);
    if is_nameref && operand.reference.subscript.is_some() && operand.value.is_some() {
        shell.discard_nameref(name);
    }
    let text = shell.vars.slot(name).text.clone();
    let variable = shell.vars.declare(name);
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

fn mark(shell: &mut Shell, opts: &MarkOptions, operands: Args, attribute: Attributes) -> Result<Status> {
    let mut request = Request::default();
    match opts.remove {
        true if attribute == Attributes::EXPORT => request.removes = attribute,
        true => {}
        false => request.adds = attribute,
    }
    if opts.functions && operands.is_empty() {
        return declare_functions(shell, &request, operands, false, opts.print);
    } else if opts.functions {
        return shell.for_each(operands, &mut |shell, name| match shell.function_named(name) {
            Some(_) if request.adds == Attributes::EXPORT && name.iter().any(|byte| b"/=".contains(byte)) => {
                fail!(shell, "{}: cannot export", name)
            }
            Some(function) => {
                function.attributes.set((function.attributes.get() | request.adds).without(request.removes));
                Ok(())
            }
            None => fail!(shell, "{}: not a function", name),
        });
    }
    // These two only make arrays of names that they assign to.
    let makes_arrays = operands.is_empty() || operands.iter().any(|operand| operand.contains(&b'='));
    (request.indexed.minus, request.associative.minus) =
        (opts.indexed && makes_arrays, opts.associative && makes_arrays);
    if operands.is_empty() {
        request.adds = attribute;
        list(shell, &|variable| request.selects(variable));
        return Ok(0);
    }
    shell.status = declare_each(shell, &request, operands)?;
    let assigns = operands.iter().any(|operand| operand.contains(&b'='));
    if shell.status == 0 || !assigns { Ok(shell.status) } else { shell.heed_special_failure().map(|()| 1) }
}
