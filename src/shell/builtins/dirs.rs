//! The directory stack. Its entry 0 is the working directory.

use super::Args;
use crate::prelude::*;
use text::number::parse_unsigned;
use text::show::Right;

builtin! {
    /// Print the directory stack, or its entry N counted from the top (+N) or the bottom (-N).
    DIRS "dirs" "[+N | -N]" {
        "c", "", "empty the stack";
        "l", "", "do not shorten the home directory to ~";
        "p", "", "one entry a line";
        "v", "", "the same, with numbers";
    } => dirs
}

builtin! {
    /// Save the working directory on the stack, and change to another.
    /// +N and -N rotate that entry to the top. With no operand, the top two change places.
    PUSHD "pushd" "[DIRECTORY | +N | -N]" {
        "n", "", "only change the stack";
    } => pushd
}

builtin! {
    /// Remove the top of the directory stack and change to the new top, or remove entry N.
    POPD "popd" "[+N | -N]" {
        "n", "", "only change the stack";
    } => popd
}

impl Shell {
    pub fn directory_stack(&mut self) -> Vec<Vec<u8>> {
        let mut stack = self.builtins.directories.stack.clone();
        stack.insert(0, self.builtins.directories.current.clone());
        stack
    }

    /// The entry that `N`, `+N` or `-N` stands for. The outer `None` means another form, the inner no such entry.
    pub fn stack_position(&self, text: &[u8]) -> Option<Option<usize>> {
        let last = self.builtins.directories.stack.len();
        Some(match text {
            [b'-', digits @ ..] => last.checked_sub(parse_unsigned(digits)?),
            [b'+', digits @ ..] | digits => Some(parse_unsigned(digits)?).filter(|&position| position <= last),
        })
    }

    /// Follows an assignment to an element of `DIRSTACK`.
    pub fn replace_stacked_directory(&mut self, index: &[u8], path: &[u8]) {
        let index = parse_unsigned::<usize>(index).and_then(|index| index.checked_sub(1));
        if let Some(entry) = index.and_then(|index| self.builtins.directories.stack.get_mut(index)) {
            *entry = path.to_vec();
        }
    }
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
        match (arg, shell.stack_position(arg)) {
            ([b'-', b'-'], _) => break,
            ([b'-', letter], _) if letters.contains(letter) => request.letters.push(*letter),
            (_, Some(None)) if shell.builtins.directories.stack.is_empty() => {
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
    for (index, path) in shell.directory_stack().into_iter().enumerate() {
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
            shell.builtins.directories.stack.clear();
            Ok(0)
        }
        _ => print(shell, &request),
    }
}

/// Makes `stack` the directory stack, changing to its top if `moves`.
fn install(shell: &mut Shell, mut stack: Vec<Vec<u8>>, moves: bool) -> Result<Status> {
    let top = stack.remove(0);
    if moves {
        shell.change_directory(&top, shell.is(Opt::Physical), false)?;
    }
    shell.builtins.directories.stack = stack;
    print(shell, &Request::default())
}

fn pushd(shell: &mut Shell, args: Args) -> Result<Status> {
    let request = read_request(shell, b"n", args)?;
    let (mut stack, moves) = (shell.directory_stack(), request.letters.is_empty());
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
        shell.builtins.directories.stack = stack.split_off(1);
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
    let (mut stack, position) = (shell.directory_stack(), request.position.unwrap_or(0));
    if stack.len() < 2 {
        return fail!(shell, "directory stack empty");
    }
    let moves = request.letters.is_empty() && position == 0;
    stack.remove(position.max((!moves).into()));
    install(shell, stack, moves)
}
