//! `test` and `[`

use super::Args;
use crate::prelude::*;
use syntax::tree::{Comparison, UNARY_TESTS};
use text::number::parse_signed;

builtin! {
    /// Succeed if an expression is true.
    /// Files: -e exists, -f regular, -d directory, -L link, -b -c -p -S other types, -s not empty, -r -w -x permitted,
    /// -u -g -k mode bits, -O -G owned, -N changed since read, -t FD a terminal; A -nt B, A -ot B, A -ef B.
    /// Strings: -n, -z, A = B, A != B, A < B, A > B. Integers: -eq -ne -lt -le -gt -ge.
    /// The shell: -v NAME is set, -R NAME is a nameref, -o OPTION is on. Combine with !, -a, -o and parentheses.
    TEST "test", "[EXPRESSION]", is [Capturable, Program] {} => test;

    /// Succeed if an expression is true. It is test, with a closing bracket.
    BRACKET "[", "[EXPRESSION] ]", is [Capturable, Program] {} => |shell, args| match args {
        [expression @ .., b"]"] => test(shell, expression),
        [.., b"]\r"] => misuse!(shell, "missing `]', found `]\r'"),
        _ => misuse!(shell, "missing `]'"),
    };
}

fn test(shell: &mut Shell, args: Args) -> Result<Status> {
    by_count(shell, args).map(|holds| (!holds).into())
}

fn unary_operator(word: &[u8]) -> Option<u8> {
    if let [b'-', letter] = *word { UNARY_TESTS.contains(&letter).then_some(letter) } else { None }
}

#[inline]
fn binary_operator(word: &[u8]) -> Option<Comparison> {
    Comparison::parse(word).filter(|&operator| operator != Comparison::Regex)
}

#[inline]
fn compare(shell: &mut Shell, left: &[u8], operator: Comparison, right: &[u8]) -> Result<bool> {
    if !operator.is_numeric() {
        return shell.test_binary(operator, left, right);
    }
    match (parse_signed(left), parse_signed(right)) {
        (Some(left), Some(right)) => Ok(operator.holds(left, right)),
        (parsed, _) => misuse!(shell, "{}: integer expression expected", if parsed.is_none() { left } else { right }),
    }
}

/// Up to four words mean what POSIX says for their number. Only longer expressions have a grammar.
fn by_count(shell: &mut Shell, args: Args) -> Result<bool> {
    match *args {
        [left, operator, right] if let Some(operator) = binary_operator(operator) => {
            compare(shell, left, operator, right)
        }
        [] => Ok(false),
        [word] => Ok(!word.is_empty()),
        [operator, operand] if let Some(operator) = unary_operator(operator) => shell.test_unary(operator, operand),
        [left, b"-a", right] => Ok(!left.is_empty() && !right.is_empty()),
        [left, b"-o", right] => Ok(!left.is_empty() || !right.is_empty()),
        [b"!", ..] if args.len() <= 4 => by_count(shell, &args[1..]).map(|holds| !holds),
        [b"(", _, b")"] | [b"(", _, _, b")"] => by_count(shell, &args[1..args.len() - 1]),
        [operator, _] => misuse!(shell, "{}: unary operator expected", operator),
        [_, operator, _] => misuse!(shell, "{}: binary operator expected", operator),
        _ => {
            let mut rest = args;
            match (either(shell, &mut rest)?, rest) {
                (holds, []) => Ok(holds),
                (_, [word @ [b'-', ..], ..]) => misuse!(shell, "syntax error: `{}' unexpected", word),
                _ => misuse!(shell, "too many arguments"),
            }
        }
    }
}

fn take(rest: &mut Args, word: &[u8]) -> bool {
    rest.first() == Some(&word) && rest.split_off_first().is_some()
}

fn either(shell: &mut Shell, rest: &mut Args) -> Result<bool> {
    let mut any = false;
    loop {
        let mut all = term(shell, rest)?;
        while take(rest, b"-a") {
            all &= term(shell, rest)?;
        }
        any |= all;
        if !take(rest, b"-o") {
            return Ok(any);
        }
    }
}

fn term(shell: &mut Shell, rest: &mut Args) -> Result<bool> {
    shell.check_stack()?;
    if take(rest, b"!") {
        return term(shell, rest).map(|holds| !holds);
    }
    if take(rest, b"(") {
        let holds = either(shell, rest)?;
        return if take(rest, b")") { Ok(holds) } else { misuse!(shell, "`)' expected") };
    }
    let (holds, len) = match **rest {
        [] => return misuse!(shell, "argument expected"),
        [left, operator, right, ..] if let Some(operator) = binary_operator(operator) => {
            (compare(shell, left, operator, right)?, 3)
        }
        [b"-t", operand, ..] if parse_signed(operand).is_none() => (false, 1),
        [operator, operand, ..] if let Some(operator) = unary_operator(operator) => {
            (shell.test_unary(operator, operand)?, 2)
        }
        [word, ..] => (!word.is_empty(), 1),
    };
    *rest = &rest[len..];
    Ok(holds)
}
