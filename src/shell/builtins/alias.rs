//! `alias` and `unalias`

use super::Args;
use crate::prelude::*;
use text::quote::Single;

builtin! {
    /// Define aliases, or print them.
    /// An alias whose text ends in a blank lets the next word be an alias too.
    ALIAS "alias", "[NAME[=TEXT]]..." Builtin AliasOptions {
        print: bool = "p", "", "print every alias";
    } => alias;

    /// Remove aliases.
    UNALIAS "unalias", "NAME..." Builtin UnaliasOptions {
        all: bool = "a", "", "remove every alias";
    } => unalias;
}

fn print(shell: &mut Shell, name: &[u8], as_command: bool) -> Result {
    let Some(text) = shell.aliases.get(name) else { return fail!(shell, "{}: not found", name) };
    let prefix = match name {
        _ if !as_command => "",
        [b'-', ..] => "alias -- ",
        _ => "alias ",
    };
    put!(&mut shell.out, "{}{}={}\n", prefix, name, Single(text));
    Ok(())
}

fn alias(shell: &mut Shell, opts: &AliasOptions, operands: Args) -> Result<Status> {
    let as_command = opts.print || !shell.is(Opt::Posix);
    if opts.print || operands.is_empty() {
        let mut names: Vec<Vec<u8>> = shell.aliases.iter().map(|(name, _)| name.to_vec()).collect();
        text::bytes::sort_by(&mut names, |a, b| a < b);
        names.iter().try_for_each(|name| print(shell, name, as_command))?;
    }
    shell.for_each(operands, &mut |shell, operand| match text::bytes::split_once(operand, b'=') {
        Some((name, _)) if name.iter().any(|byte| b" \t\n;&|()<>'\"\\`$/".contains(byte)) => {
            fail!(shell, "`{}': invalid alias name", name)
        }
        Some((name @ [_, ..], text)) => {
            shell.aliases.define(name, text);
            Ok(())
        }
        _ => print(shell, operand, as_command),
    })
}

fn unalias(shell: &mut Shell, opts: &UnaliasOptions, names: Args) -> Result<Status> {
    if opts.all {
        shell.aliases.clear();
        return Ok(0);
    } else if names.is_empty() {
        return Err(shell.usage());
    }
    shell.for_each(names, &mut |shell, name| {
        if shell.aliases.remove(name) { Ok(()) } else { fail!(shell, "{}: not found", name) }
    })
}
