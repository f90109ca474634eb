//! `unset`

use super::Args;
use crate::prelude::*;
use syntax::Reference;

builtin! {
    /// Remove variables, elements of arrays, or functions.
    /// Without an option, a name means a variable if there is one, and otherwise a function.
    UNSET "unset", "[NAME]..." Builtin Options, is [Special] {
        functions: bool = "f", "", "the names are functions";
        nameref: bool = "n", "", "remove a nameref itself, not what it refers to";
        variables: bool = "v", "", "the names are variables";
    } => unset;
}

fn unset(shell: &mut Shell, opts: &Options, names: Args) -> Result<Status> {
    if opts.functions && opts.variables {
        return fail!(shell, "cannot simultaneously unset a function and a variable");
    }
    shell.for_each(names, &mut |shell, text| match shell.parse_reference(text) {
        _ if opts.functions => unset_function(shell, text),
        None | Some(Reference { subscript: Some([]), .. }) if opts.variables => shell.not_an_identifier(text),
        None => unset_function(shell, text),
        Some(reference) => match shell.names.find(reference.name).filter(|&name| shell.vars.get(name).is_some()) {
            Some(name) => unset_variable(shell, opts, name, reference),
            None if opts.variables => Ok(()),
            None => unset_function(shell, text),
        },
    })
}

fn unset_variable(shell: &mut Shell, opts: &Options, name: Name, reference: Reference) -> Result {
    let place = match reference.subscript {
        Some([]) => return Ok(()),
        Some(subscript) => shell.element_by_text(name, subscript, !shell.is(Opt::AssocExpandOnce))?,
        None if opts.nameref && !shell.is_nameref(name) => return Ok(()),
        None if opts.nameref => name.into(),
        None => shell.resolve_to_read(name)?,
    };
    shell.unset_element(&place)
}

fn unset_function(shell: &mut Shell, text: &[u8]) -> Result {
    match shell.function_named(text).zip(shell.names.find(text)) {
        Some((function, _)) if function.has(Attributes::READONLY) => {
            fail!(shell, "{}: cannot unset: readonly function", text)
        }
        Some((_, name)) => {
            shell.commands.set_function(name, None);
            Ok(())
        }
        None => Ok(()),
    }
}
