//! `declare`, `local`, `export` and `readonly`

mod functions;
mod list;

use super::Args;
use crate::error::succeeded;
use crate::exec::Site;
use crate::prelude::*;
use crate::vars::{Reach, Request, declare_operand};
use functions::declare_functions;
pub use list::list_everything;
use list::{list, list_locals};
use text::options::Signs;

builtin! {
    /// Set the attributes and values of variables, or print them.
    /// In a function the variables are local. A + in place of the - turns an attribute off.
    DECLARE "declare" | "typeset", "[NAME[=VALUE]]..." Signed Options, at site {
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
    } => |shell, opts, operands| declare(shell, opts, operands, site, false);

    /// Give the running function variables of its own. The options are those of declare.
    /// The name - makes the options of set local.
    LOCAL "local", "[OPTION]... [NAME[=VALUE]]...", is [CapturableInFunction], at site {} => |shell, args| local(shell, args, site);

    /// Pass variables on to programs, or list those that are.
    EXPORT "export", "[NAME[=VALUE]]..." Builtin MarkOptions, is [Special], at site {
        indexed: bool = "a", "", "the values are indexed arrays";
        associative: bool = "A", "", "the values are associative arrays";
        functions: bool = "f", "", "act on functions";
        remove: bool = "n", "", "stop passing them on";
        print: bool = "p", "", "print as commands";
    } => |shell, opts, operands| mark(shell, opts, operands, site, Attributes::EXPORT);

    /// Forbid changes to variables, or list those that are readonly.
    READONLY "readonly", "[NAME[=VALUE]]...", is [Special], at site {
        "a", "", "the values are indexed arrays";
        "A", "", "the values are associative arrays";
        "f", "", "act on functions";
        "p", "", "print as commands";
    } => |shell, args| {
        let mut opts = MarkOptions::default();
        let operands = shell.parse_options(&MarkOptions::DECLARATION, args, &mut opts)?;
        mark(shell, &opts, operands, site, Attributes::READONLY)
    };
}

impl Options<'_> {
    fn request(&self, reach: Reach) -> Request {
        let mut request = Request {
            indexed: self.indexed,
            associative: self.associative,
            inherits: self.inherit,
            is_global: self.global,
            reach,
            ..Request::default()
        };
        for (signs, attribute) in [
            (self.capitalise, Attributes::CAPITALISE),
            (self.integer, Attributes::INTEGER),
            (self.lower, Attributes::LOWER),
            (self.nameref, Attributes::NAMEREF),
            (self.readonly, Attributes::READONLY),
            (self.trace, Attributes::TRACE),
            (self.upper, Attributes::UPPER),
            (self.export, Attributes::EXPORT),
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
}

fn local(shell: &mut Shell, args: Args, site: &Site) -> Result<Status> {
    if shell.vars.function_scope() == 0 {
        shell.loose_operands(args)?;
        return fail!(shell, "can only be used in a function");
    }
    if args.first().is_none_or(|first| matches!(first, [b'-' | b'+', ..])) {
        let mut opts = Options::default();
        let operands = shell.parse_options(&Options::DECLARATION, args, &mut opts)?;
        return declare(shell, &opts, operands, site, true);
    }
    let mut rest = args;
    while let [first, others @ ..] = rest
        && !site.has_arrays()
        && shell.make_plain_local(first)
    {
        rest = others;
    }
    declare_each(shell, &Request { reach: Reach::Local, ..Request::default() }, rest, site, true)
}

/// `is_local` says that the builtin is `local`.
fn declare(shell: &mut Shell, opts: &Options, operands: Args, site: &Site, is_local: bool) -> Result<Status> {
    let reach = if opts.global || shell.vars.function_scope() == 0 { Reach::Global } else { Reach::Local };
    let request = opts.request(reach);
    if opts.functions.minus || opts.function_names.minus {
        return declare_functions(shell, &request, operands, opts.function_names.minus, opts.print);
    }
    match operands {
        [] if is_local => list_locals(shell),
        [] if !opts.print && request.adds == Attributes::NONE && !request.makes_array() => list_everything(shell),
        [] => list(shell, false, &|variable| request.selects(variable)),
        _ if opts.print => {
            return shell.for_each(operands, &mut |shell, name| {
                let scope = shell.vars.function_scope();
                let is_listed =
                    |name: &Name| !is_local || shell.vars.get(*name).is_some_and(|variable| variable.scope == scope);
                let found = shell.names.find(name).filter(is_listed).filter(|&name| shell.variable(name).is_some());
                match found.and_then(|name| shell.declaration(name)) {
                    Some(line) => {
                        put!(&mut shell.out, "{}\n", line);
                        Ok(())
                    }
                    None => fail!(shell, "{}: not found", name),
                }
            });
        }
        _ => return declare_each(shell, &request, operands, site, is_local),
    }
    Ok(0)
}

fn declare_each(shell: &mut Shell, request: &Request, operands: Args, site: &Site, is_local: bool) -> Result<Status> {
    let mut status = 0;
    for (index, &text) in operands.iter().enumerate() {
        if is_local && text == b"-" {
            shell.need_process()?;
            shell.calls.save_options(&shell.options);
        } else if !succeeded(declare_operand(shell, request, text, site.take_array(operands.len() - 1 - index)))? {
            status = 1;
        }
    }
    Ok(status)
}

fn mark(shell: &mut Shell, opts: &MarkOptions, operands: Args, site: &Site, attribute: Attributes) -> Result<Status> {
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
    request.indexed.minus = opts.indexed && makes_arrays;
    request.associative.minus = opts.associative && makes_arrays;
    if operands.is_empty() {
        request.adds = attribute;
        list(shell, shell.is(Opt::Posix), &|variable| request.selects(variable));
        return Ok(0);
    }
    let status = declare_each(shell, &request, operands, site, false)?;
    let assigns = operands.iter().any(|operand| operand.contains(&b'='));
    if status == 0 || !assigns { Ok(status) } else { shell.fail_as_special(status) }
}
