//! `complete`, `compgen` and `compopt`

use super::Args;
use crate::interactive::editing::completion::actions::Kind;
use crate::interactive::editing::completion::spec::{self, Call, Setting, Settings, Spec};
use crate::prelude::*;
use state::table::Table;
use text::quote::{Quoted, Single, Style};

builtin! {
    /// Say how the arguments of commands are completed, or print that.
    COMPLETE "complete", "[NAME]..." {
        "abcdefgjksuv", "", "aliases, builtins, commands, directories, exports, files, groups, jobs, keywords, services, users, variables";
        "A", "=ACTION", "the names of a kind, such as function, hostname or signal";
        "G", "=PATTERN", "the files that match";
        "W", "=WORDS", "these words, expanded when they are needed";
        "F", "=FUNCTION", "what it puts in COMPREPLY";
        "C", "=COMMAND", "the lines that it prints";
        "X", "=PATTERN", "drop what matches";
        "P", "=PREFIX", "put before each";
        "S", "=SUFFIX", "put after each";
        "o", "=OPTION", "bashdefault, default, dirnames, filenames, noquote, nosort, nospace or plusdirs";
        "DEI", "", "instead of a NAME: any other command, an empty line, the first word";
        "p", "", "print";
        "r", "", "remove";
    } => complete;

    /// Print the completions of a word. The options are those of complete.
    /// With -V ARRAY, assign them to ARRAY instead.
    COMPGEN "compgen", "[OPTION]... [WORD]" {} => compgen;

    /// Change or print the -o options of commands, or of the completion that is under way.
    COMPOPT "compopt", "[-o OPTION | +o OPTION]... [-DEI] [NAME]..." {} => compopt;
}

const SPECIAL_NAMES: [(u8, &[u8]); 3] = [(b'D', spec::DEFAULT), (b'E', spec::EMPTY), (b'I', spec::INITIAL)];

#[derive(Default)]
struct Request<'a> {
    spec: Spec,
    /// The settings given with `+o`.
    dropped: Settings,
    prints: bool,
    removes: bool,
    has_options: bool,
    /// Where `compgen` puts the matches.
    array: Option<&'a [u8]>,
    names: Vec<&'a [u8]>,
}

/// `letters` are the options that the builtin has.
fn parse<'a>(shell: &mut Shell, mut args: &[&'a [u8]], letters: &[u8]) -> Result<Request<'a>> {
    let (mut request, mut special) = (Request::default(), None);
    while let [arg @ [sign @ (b'-' | b'+'), _, ..], rest @ ..] = args {
        if arg.starts_with(b"--") || *sign == b'+' && !letters.contains(sign) {
            break;
        }
        args = rest;
        request.has_options = true;
        let mut cluster = &arg[1..];
        while let Some(&letter) = cluster.split_off_first() {
            let text = request.spec.texts().into_iter().find(|(each, _)| *each == letter);
            let value = match std::mem::take(&mut cluster) {
                _ if !letters.contains(&letter) || letter == b'+' => return shell.invalid_option(&[*sign, letter]),
                rest if text.is_none() && !b"AoV".contains(&letter) => std::mem::replace(&mut cluster, rest),
                [] => match args.split_off_first() {
                    Some(value) => value,
                    None => {
                        complain!(shell, "-{}: option requires an argument", letter);
                        return Err(shell.usage());
                    }
                },
                attached => attached,
            };
            match (letter, text) {
                (b'F', _) if value.iter().any(|byte| b"()<>;&| \t\n".contains(byte)) => {
                    return misuse!(shell, "`{}': not a valid identifier", value);
                }
                (_, Some((_, text))) => *text = Some(value.to_vec()),
                (b'A', _) => match Kind::all().find(|&(_, name, _)| name == value) {
                    Some((kind, ..)) => request.spec.kinds.insert(kind),
                    None => return misuse!(shell, "{}: invalid action name", value),
                },
                (b'o', _) => match Setting::all().find(|&(_, name)| name == value) {
                    Some((setting, _)) if *sign == b'+' => request.dropped.insert(setting),
                    Some((setting, _)) => request.spec.settings.insert(setting),
                    None => return misuse!(shell, "{}: invalid option name", value),
                },
                (b'V', _) if !syntax::is_name(value) => return misuse!(shell, "`{}': not a valid identifier", value),
                (b'V', _) => request.array = Some(value),
                (b'p', _) => request.prints = true,
                (b'r', _) => request.removes = true,
                _ => match Kind::all().find(|&(.., each)| each == Some(letter)) {
                    Some((kind, ..)) => request.spec.kinds.insert(kind),
                    None => special = Some(letter.min(special.unwrap_or(letter))),
                },
            }
        }
    }
    request.names = match SPECIAL_NAMES.iter().find(|(letter, _)| Some(*letter) == special) {
        Some((_, name)) => vec![name],
        None => shell.operands(args)?.to_vec(),
    };
    Ok(request)
}

fn specs(shell: &mut Shell) -> &mut Table<Rc<Spec>> {
    &mut shell.session.completion().specs
}

fn spec_of(shell: &mut Shell, name: &[u8]) -> Result<Rc<Spec>> {
    specs(shell).get(name).cloned().map_or_else(|| fail!(shell, "{}: no completion specification", name), Ok)
}

/// With `shows_all`, also those that are off.
fn print_settings(settings: Settings, shows_all: bool, out: &mut Vec<u8>) {
    for (setting, name) in Setting::all() {
        if settings.has(setting) || shows_all {
            put!(out, " {}o {}", if settings.has(setting) { "-" } else { "+" }, name);
        }
    }
}

fn print_name(shell: &mut Shell, name: &[u8]) {
    match SPECIAL_NAMES.iter().find(|(_, each)| *each == name) {
        Some((letter, _)) => put!(&mut shell.out, " -{}\n", letter),
        None if name.is_empty() => put!(&mut shell.out, " ''\n"),
        None => put!(&mut shell.out, " {}\n", Quoted(name, Style::SingleIfNeeded, shell.charset)),
    }
}

fn print(shell: &mut Shell, name: &[u8]) -> Result {
    let (mut spec, out) = (Spec::clone(&*spec_of(shell, name)?), &mut shell.out);
    put!(out, "complete");
    print_settings(spec.settings, false, out);
    let kinds = || Kind::all().filter(|&(kind, ..)| spec.kinds.has(kind));
    for letter in (b'a'..=b'z').filter(|&letter| kinds().any(|(.., each)| each == Some(letter))) {
        put!(out, " -{}", letter);
    }
    for (_, action, _) in kinds().filter(|(.., letter)| letter.is_none()) {
        put!(out, " -A {}", action);
    }
    for (letter, text) in spec.texts() {
        match &*text {
            Some(function) if letter == b'F' => put!(out, " -F {}", function),
            Some(text) => put!(out, " -{} {}", letter, Single(text)),
            None => {}
        }
    }
    print_name(shell, name);
    Ok(())
}

fn complete(shell: &mut Shell, args: Args) -> Result<Status> {
    let request = parse(shell, args, b"abcdefgjksuvoAGWPSXCFprDEI")?;
    let names = &request.names[..];
    if request.prints || !request.has_options && names.is_empty() {
        let all: Vec<Vec<u8>> =
            specs(shell).iter().filter(|_| names.is_empty()).map(|(name, _)| name.to_vec()).collect();
        all.iter().try_for_each(|name| print(shell, name))?;
        return shell.for_each(names, &mut print);
    }
    match names {
        [] if request.removes => specs(shell).clear(),
        [] => return Err(shell.usage()),
        _ if request.removes => {
            return shell
                .for_each(names, &mut |shell, name| spec_of(shell, name).map(|_| _ = specs(shell).remove(name)));
        }
        _ => {
            let spec = Rc::new(request.spec);
            names.iter().for_each(|name| *specs(shell).entry(name) = spec.clone());
        }
    }
    Ok(0)
}

fn compgen(shell: &mut Shell, args: Args) -> Result<Status> {
    let request = parse(shell, args, b"abcdefgjksuvoAGWPSXCFV")?;
    if !request.has_options {
        return Ok(0);
    }
    let runners = [(b'C', &request.spec.command), (b'F', &request.spec.function)];
    for (letter, _) in runners.iter().filter(|(_, text)| text.is_some()) {
        complain!(shell, "warning: -{} option may not work as you expect", letter);
    }
    let word = request.names.first().copied().unwrap_or_default();
    let (matches, settings) = shell.generate(&request.spec, &Call { word, ..Call::default() })?;
    let mut found = editor::Completions { matches, ..Default::default() };
    if found.matches.is_empty() && settings.has(Setting::BashDefault) {
        shell.complete_by_look(b"", word, false, &mut found);
    }
    if found.matches.is_empty() && settings.has(Setting::Default) {
        found.matches = shell.names_of(Kind::File, word);
    }
    if let Some(array) = request.array {
        let (array, mut items) = (shell.names.intern(array), Fields::default());
        found.matches.iter().for_each(|name| items.push(name));
        shell.set_list(array, items)?;
    } else {
        found.matches.iter().for_each(|name| put!(&mut shell.out, "{}\n", name));
    }
    Ok(found.matches.is_empty().into())
}

fn compopt(shell: &mut Shell, args: Args) -> Result<Status> {
    let request = parse(shell, args, b"+oDEI")?;
    let (added, dropped) = (request.spec.settings, request.dropped);
    let change = |shell: &mut Shell, settings: Settings, name: &[u8]| {
        if added == Settings::default() && dropped == Settings::default() {
            put!(&mut shell.out, "compopt");
            print_settings(settings, true, &mut shell.out);
            print_name(shell, name);
        }
        settings.changed(added, dropped)
    };
    if request.names.is_empty() {
        let Some(settings) = shell.session.completion().settings else {
            return fail!(shell, "not currently executing completion function");
        };
        let command = shell.setting("COMP_WORDS").unwrap_or_default();
        shell.session.completion().settings = Some(change(shell, settings, &command));
    }
    shell.for_each(&request.names, &mut |shell, name| {
        let mut spec = Spec::clone(&*spec_of(shell, name)?);
        spec.settings = change(shell, spec.settings, name);
        *specs(shell).entry(name) = Rc::new(spec);
        Ok(())
    })
}
