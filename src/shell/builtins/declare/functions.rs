//! `declare -f`: printing functions, and changing their attributes.

use crate::builtins::Args;
use crate::builtins::command::print_function;
use crate::prelude::*;
use crate::vars::Request;
use state::commands::Function;
use syntax::Reference;

pub(super) fn declare_functions(
    shell: &mut Shell,
    request: &Request,
    names: Args,
    only_names: bool,
    prints: bool,
) -> Result<Status> {
    shell.need_process()?;
    let for_variables = [
        (request.indexed.minus, b'a'),
        (request.associative.minus, b'A'),
        (request.adds.has(Attributes::INTEGER), b'i'),
        (request.adds.has(Attributes::NAMEREF), b'n'),
    ];
    if let Some((_, letter)) = for_variables.iter().find(|(is_given, _)| *is_given && !names.is_empty() && !prints) {
        return fail!(shell, "-{}: invalid option", letter);
    }
    let print = |shell: &mut Shell, function: &Function| {
        let letters: Vec<u8> = function.attributes.get().letters().collect();
        if !only_names {
            print_function(shell, function);
        }
        if only_names || !letters.is_empty() {
            put!(&mut shell.out, "declare -f{} {}\n", letters, function.name);
        }
    };
    if names.is_empty() {
        let mut functions = shell.functions();
        functions.retain(|function| request.adds == Attributes::NONE || function.has(request.adds));
        functions.iter().for_each(|function| print(shell, function));
    }
    shell.for_each(names, &mut |shell, name| {
        let Some(function) = shell.function_named(name) else {
            return match () {
                _ if prints => fail!(shell, "{}: not found", name),
                _ if Reference::assignment(name).is_some() => fail!(shell, "cannot use `-f' to make functions"),
                _ => Err(Unwind::Failed),
            };
        };
        match () {
            _ if prints => print(shell, &function),
            _ if function.has(Attributes::READONLY) && request.removes.has(Attributes::READONLY) => {
                return fail!(shell, "{}: readonly function", name);
            }
            _ if request.adds | request.removes != Attributes::NONE => {
                function.attributes.set((function.attributes.get() | request.adds).without(request.removes));
            }
            _ if !only_names => print_function(shell, &function),
            _ if shell.is(Opt::Extdebug) => put!(&mut shell.out, "{} {} {}\n", name, function.line, &function.file[..]),
            _ => put!(&mut shell.out, "{}\n", name),
        }
        Ok(())
    })
}
