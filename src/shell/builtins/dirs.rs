//! The directory stack. Its entry 0 is the working directory.

use super::Args;
use super::cd::change_directory;
use crate::prelude::*;
use text::show::Right;

builtin! {
    /// Print the directory stack, or its entry N counted from the top (+N) or the bottom (-N).
    DIRS "dirs", "[+N | -N]" {
        "c", "", "empty the stack";
        "l", "", "do not shorten the home directory to ~";
        "p", "", "one entry a line";
        "v", "", "the same, with numbers";
    } => dirs;

    /// Save the working directory on the stack, and change to another.
    /// +N and -N rotate that entry to the top. With no operand, the top two change places.
    PUSHD "pushd", "[DIRECTORY | +N | -N]", is [AssignsThrough] {
        "n", "", "only change the stack";
    } => pushd;

    /// Remove the top of the directory stack and change to the new top, or remove entry N.
    POPD "popd", "[+N | -N]", is [AssignsThrough] {
        "n", "", "only change the stack";
    } => popd;
}

/// The command line, which all three read alike.
#[derive(Default)]
struct Request<'a> {
    letters: Vec<u8>,
    position: Option<usize>,
    rest: Args<'a>,
}

fn read_request<'a>(shell: &mut Shell, letters: &[u8], args: Args<'a>) -> Result<Request<'a>> {
    let mut request = Request { rest: args, ..Request::default() };
    while let [arg @ [b'-' | b'+', _, ..], rest @ ..] = request.rest {
        request.rest = rest;
        match (arg, shell.directories.position(arg)) {
            ([b'-', b'-'], _) => break,
            ([b'-', letter], _) if letters.contains(letter) => request.letters.push(*letter),
            (_, Some(None)) if !shell.directories.has_saved() => {
                return fail!(shell, "directory stack empty");
            }
            (_, Some(None)) => return fail!(shell, "{}: directory stack index out of range", arg),
            (_, Some(position)) => request.position = position,
            _ => {
                shell.loose_operands(&[arg])?;
                complain!(shell, "{}: invalid number", arg);
                return Err(shell.usage());
            }
        }
    }
    Ok(request)
}

fn print(shell: &mut Shell, request: &Request) -> Result<Status> {
    let has = |letter| request.letters.contains(&letter);
    for (index, path) in shell.directories.stack().into_iter().enumerate() {
        if request.position.is_none_or(|position| position == index) {
            let path = if has(b'l') { path } else { shell.abbreviate_home(&path) };
            let number = if has(b'v') { text!("{}  ", Right(index, 2)) } else { Vec::new() };
            put!(&mut shell.out, "{}{}{}", number, path, if has(b'v') || has(b'p') { "\n" } else { " " });
        }
    }
    shell.out.pop();
    shell.out.push(b'\n');
    Ok(0)
}

fn dirs(shell: &mut Shell, args: Args) -> Result<Status> {
    let request = read_request(shell, b"clpv", args)?;
    match request.rest {
        [operand, ..] if !args.contains(&&b"--"[..]) => shell.invalid_option(operand),
        _ if request.letters.contains(&b'c') => {
            shell.directories.set_saved(Vec::new());
            Ok(0)
        }
        _ => print(shell, &request),
    }
}

/// Makes `stack` the directory stack, changing to its top if `moves`.
fn install(shell: &mut Shell, mut stack: Vec<Vec<u8>>, moves: bool) -> Result<Status> {
    let top = stack.remove(0);
    if moves {
        change_directory(shell, &top, shell.is(Opt::Physical), false)?;
    }
    shell.directories.set_saved(stack);
    print(shell, &Request::default())
}

fn pushd(shell: &mut Shell, args: Args) -> Result<Status> {
    let request = read_request(shell, b"n", args)?;
    let (mut stack, moves) = (shell.directories.stack(), request.letters.is_empty());
    match (request.position, request.rest) {
        (Some(position), _) => (0..position).for_each(|_| {
            let top = stack.remove(0);
            stack.push(top);
        }),
        (_, []) if !moves => return Ok(0),
        (_, []) if stack.len() < 2 => return fail!(shell, "no other directory"),
        (_, []) => stack.swap(0, 1),
        (_, [b"-"]) if moves => {
            let Some(previous) = shell.text_of(known::OLDPWD) else { return fail!(shell, "OLDPWD not set") };
            put!(&mut shell.out, "{}\n", previous);
            stack.insert(0, previous);
        }
        (_, [name]) => stack.insert(usize::from(!moves), name.to_vec()),
        _ => return fail!(shell, "too many arguments"),
    }
    if !moves && request.position.is_some() {
        shell.directories.set_saved(stack.split_off(1));
        return Ok(0);
    }
    install(shell, stack, moves)
}

fn popd(shell: &mut Shell, args: Args) -> Result<Status> {
    let request = read_request(shell, b"n", args)?;
    if let Some(operand) = request.rest.first().filter(|operand| !operand.is_empty() && !args.contains(&&b"--"[..])) {
        complain!(shell, "{}: invalid argument", operand);
        return Err(shell.usage());
    }
    let (mut stack, position) = (shell.directories.stack(), request.position.unwrap_or(0));
    if stack.len() < 2 {
        return fail!(shell, "directory stack empty");
    }
    let moves = request.letters.is_empty() && position == 0;
    stack.remove(position.max((!moves).into()));
    install(shell, stack, moves)
}
