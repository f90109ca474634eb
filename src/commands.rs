//! Which of the builtins that can be commands too are so in this build.

/// Those that `PITH_APPLETS` names. Without that, they come with the process group.
pub const COMMANDS: &[&str] = match applets::OTHER_CHOSEN_NAMES {
    Some(_) => CHOSEN.0.split_at(CHOSEN.1).0,
    None if cfg!(feature = "process") => &shell::COMMANDS,
    None => &[],
};

/// The names, and how many there are. One that the binary cannot answer to fails the build.
const CHOSEN: (&[&str], usize) = (&choose().0, choose().1);

const fn choose() -> ([&'static str; shell::COMMANDS.len()], usize) {
    let (mut chosen, mut len) = ([""; _], 0);
    let Some(mut names) = applets::OTHER_CHOSEN_NAMES else { return (chosen, len) };
    while let [(name, error), rest @ ..] = names {
        if contains(&shell::COMMANDS, name) {
            chosen[len] = name;
            len += 1;
        } else if !contains(&shell::NAMES, name) {
            panic!("{}", *error);
        }
        names = rest;
    }
    (chosen, len)
}

const fn contains(names: &[&str], wanted: &str) -> bool {
    match names {
        [] => false,
        [name, rest @ ..] => are_equal(name.as_bytes(), wanted.as_bytes()) || contains(rest, wanted),
    }
}

const fn are_equal(first: &[u8], second: &[u8]) -> bool {
    match (first, second) {
        ([a, first @ ..], [b, second @ ..]) => *a == *b && are_equal(first, second),
        _ => first.is_empty() && second.is_empty(),
    }
}
