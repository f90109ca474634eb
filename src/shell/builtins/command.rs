//! Builtins about what a name means as a command: `command`, `builtin` and `type`.

use super::{Args, Trait};
use crate::exec::Site;
use crate::prelude::*;
use state::commands::Function;
use sys::program::is_executable;
use text::quote::Single;

builtin! {
    /// Run a builtin or a program even if a function has its name, or say what a name would run.
    COMMAND "command", "NAME [ARGUMENT]..." Builtin CommandOptions, is [Capturable, Transparent], at site {
        default_path: bool = "p", "", "search the standard directories, not PATH";
        form: Option<Form> = "v", "", "print the name or the path that would be run" => Form::Reusable;
        form = "V", "", "describe it in a sentence, as type does" => Form::Sentence;
    } => |shell, opts, words| command(shell, opts, words, site);

    /// Run a builtin even if a function has its name.
    BUILTIN "builtin", "[NAME [ARGUMENT]...]", is [Capturable], at site {} => |shell, args| match shell.operands(args)? {
        [] => Ok(0),
        [name, args @ ..] => match shell.builtin_named(name) {
            Some(builtin) => shell.run_builtin_at(builtin, args, site).map(|()| shell.status.last()),
            None => fail!(shell, "{}: not a shell builtin", name),
        },
    };

    /// Say what each name means as a command.
    TYPE "type", "NAME..." Builtin TypeOptions, is [Capturable], prepare abbreviate_words {
        all: bool = "a", "", "show every meaning, not just the one that wins";
        no_functions: bool = "f", "", "leave functions out";
        form: Option<Form> = "p", "", "print the path, if the name would run a file" => Form::Path;
        only_files: bool = "P", "", "search PATH even if the name has another meaning", and form => Form::Path;
        form = "t", "", "print one word: alias, keyword, function, builtin or file" => Form::Kind;
    } => type_;
}

/// Old scripts spell three of the options as words.
fn abbreviate_words<'a>(args: &[&'a [u8]]) -> Vec<&'a [u8]> {
    let mut args = args.to_vec();
    for arg in args.iter_mut().take_while(|arg| arg.starts_with(b"-")) {
        if let [b'-', b'-', word @ ..] | [b'-', word @ ..] = *arg
            && matches!(word, b"all" | b"path" | b"type")
        {
            *arg = &arg[arg.len() - word.len() - 1..][..2];
        }
    }
    args
}

/// What `command -p` searches.
const STANDARD_PATH: &[u8] = b"/bin:/usr/bin";

enum Meaning {
    Alias(Vec<u8>),
    Keyword,
    Function(Rc<Function>),
    Builtin { is_special: bool },
    File { path: Vec<u8>, is_hashed: bool },
    Applet,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    Sentence,
    Kind,
    Path,
    /// What could be typed to get the same.
    Reusable,
}

#[derive(Clone, Copy, Default)]
struct Search<'a> {
    all: bool,
    no_functions: bool,
    only_files: bool,
    path: Option<&'a [u8]>,
}

fn meanings(shell: &mut Shell, name: &[u8], search: Search) -> Vec<Meaning> {
    let mut found = Vec::new();
    if !search.only_files {
        found.extend(shell.aliases.get(name).filter(|_| shell.is(Opt::ExpandAliases)).cloned().map(Meaning::Alias));
        found.extend(syntax::is_keyword(name).then_some(Meaning::Keyword));
        found.extend(shell.function_named(name).filter(|_| !search.no_functions).map(Meaning::Function));
        found.extend(
            shell
                .builtin_named(name)
                .map(|each| Meaning::Builtin { is_special: shell.is(Opt::Posix) && each.is(Trait::Special) }),
        );
    }
    if search.all || found.is_empty() {
        let others = found.len();
        let file = |path| Meaning::File { path, is_hashed: false };
        match shell.commands.hashed().get(name).filter(|_| (!search.all || search.only_files) && search.path.is_none())
        {
            _ if name.contains(&b'/') => found.extend(is_executable(name).then(|| file(name.to_vec()))),
            Some(hashed) => found.push(Meaning::File { path: hashed.shown(), is_hashed: true }),
            None => {
                let candidates = shell.candidates(name, search.path);
                found.extend(
                    candidates
                        .iter()
                        .filter(|path| is_executable(path))
                        .take(if search.all { usize::MAX } else { 1 })
                        .cloned()
                        .map(file),
                );
                if found.len() == others && shell.provides(name) && (search.only_files || others == 0) {
                    found.push(Meaning::Applet);
                } else if found.is_empty() && !search.all && !shell.is(Opt::Posix) {
                    found.extend(
                        candidates
                            .into_iter()
                            .find(|path| sys::fs::status(path).is_ok_and(|status| !status.is_directory()))
                            .map(file),
                    );
                }
            }
        }
    }
    found.truncate(if search.all { usize::MAX } else { 1 });
    found
}

/// A function as `declare -f` prints it.
pub(super) fn print_function(shell: &mut Shell, function: &Function) {
    let body = syntax::print::function(&function.tree, function.body, false, shell.is(Opt::Posix));
    put!(&mut shell.out, "{} {}\n", function.name, body);
}

fn describe(shell: &mut Shell, name: &[u8], search: Search, form: Form) -> Result {
    let found = meanings(shell, name, search);
    for meaning in &found {
        let line = match (form, meaning) {
            (Form::Kind, Meaning::Alias(_)) => text!("alias"),
            (Form::Kind, Meaning::Keyword) => text!("keyword"),
            (Form::Kind, Meaning::Function(_)) => text!("function"),
            (Form::Kind, Meaning::Builtin { .. }) => text!("builtin"),
            (Form::Kind, _) => text!("file"),
            (Form::Path | Form::Reusable, Meaning::File { path, .. }) => path.clone(),
            (Form::Reusable, Meaning::Alias(text)) => text!("alias {}={}", name, Single(text)),
            (Form::Reusable, _) | (Form::Path, Meaning::Applet) => name.to_vec(),
            (Form::Path, _) => continue,
            (_, Meaning::Alias(text)) => text!("{} is aliased to `{}'", name, text),
            (_, Meaning::Keyword) => text!("{} is a shell keyword", name),
            (_, Meaning::Function(_)) => text!("{} is a function", name),
            (_, Meaning::Builtin { is_special }) => {
                text!("{} is a {}shell builtin", name, if *is_special { "special " } else { "" })
            }
            (_, Meaning::File { path, is_hashed: true }) => text!("{} is hashed ({})", name, path),
            (_, Meaning::File { path, .. }) => text!("{} is {}", name, path),
            (_, Meaning::Applet) => text!("{} is a pith applet", name),
        };
        put!(&mut shell.out, "{}\n", line);
        if let (Form::Sentence, Meaning::Function(function)) = (form, meaning) {
            print_function(shell, function);
        }
    }
    match form {
        _ if !found.is_empty() => Ok(()),
        Form::Sentence => fail!(shell, "{}: not found", name),
        _ => Err(Unwind::Failed),
    }
}

fn type_(shell: &mut Shell, opts: &TypeOptions, names: Args) -> Result<Status> {
    let search = Search { all: opts.all, no_functions: opts.no_functions, only_files: opts.only_files, path: None };
    let form = opts.form.unwrap_or(Form::Sentence);
    shell.for_each(names, &mut |shell, name| describe(shell, name, search, form))
}

fn command(shell: &mut Shell, opts: &CommandOptions, words: Args, site: &Site) -> Result<Status> {
    let [name, args @ ..] = words else { return Ok(0) };
    if opts.default_path {
        shell.check_unrestricted(b"-p")?;
    }
    let path = opts.default_path.then_some(STANDARD_PATH);
    if let Some(form) = opts.form {
        let search = Search { path, ..Search::default() };
        let found = words.iter().filter(|name| describe(shell, name, search, form).is_ok()).count();
        return Ok((found == 0).into());
    }
    let outer = shell.context.enter_command();
    let result = match shell.builtin_named(name) {
        Some(builtin) => shell.run_builtin_at(builtin, args, site),
        None => shell.run_program(words, path, None, site.position()),
    };
    shell.context.leave(outer);
    result.map(|()| shell.status.last())
}
