mod column;
mod layout;
mod select;
mod value;

use super::table::{Process, Stat};
use crate::prelude::*;
use column::Column;
use text::bytes::is_among;
use value::Facts;

applet! {
    /// List processes; by default, this user's on this terminal.
    /// The BSD options take no dash: a (all users), x (with no terminal too), r (running), u, j, l and s (formats),
    /// c (names only), e (environment), f (tree), h (no header), H (threads), Z (labels), w, and with a list
    /// o, p, q, k (sort), t and U.
    ps "[BSD-OPTIONS] [PID]..." Everywhere, like Procps, prepare rewrite_ambiguous {
        all: bool = "eA", "", "every process";
        with_terminal: bool = "a", "", "those with a terminal, except session leaders";
        no_leaders: bool = "d", "", "those that lead no session";
        negate: bool = "N", "deselect", "those that are not selected";
        ids: Vec<&'a [u8]> = "p", "pid=LIST", "these processes";
        ordered_ids: Vec<&'a [u8]> = "q", "quick-pid=LIST", "these processes, in this order";
        parents: Vec<&'a [u8]> = "", "ppid=LIST", "the children of these";
        names: Vec<&'a [u8]> = "C", "=LIST", "those with these names";
        users: Vec<&'a [u8]> = "u", "user=LIST", "those of these effective users";
        real_users: Vec<&'a [u8]> = "U", "User=LIST", "those of these real users";
        groups: Vec<&'a [u8]> = "", "group=LIST", "those of these effective groups";
        real_groups: Vec<&'a [u8]> = "G", "Group=LIST", "those of these real groups";
        sessions: Vec<&'a [u8]> = "s", "sid=LIST", "those in these sessions";
        sessions_or_groups: Vec<&'a [u8]> = "g", "=LIST", "-s for numbers, and --group for names";
        terminals: Vec<&'a [u8]> = "t", "tty=LIST", "those on these terminals";
        format: Vec<&'a [u8]> = "o", "format=LIST", "these columns, each NAME[:WIDTH][=HEADER]";
        added: Vec<&'a [u8]> = "O", "=LIST", "these columns among the usual ones";
        full: bool = "f", "", "the full format";
        extra_full: bool = "F", "", "the full format, with sizes";
        long: bool = "l", "", "the long format";
        resident: bool = "y", "", "with -l, the resident size instead of flags";
        jobs: bool = "j", "", "the jobs format";
        threads: bool = "L", "", "a line for each thread";
        system_threads: bool = "T", "", "as -L, with the heading SPID";
        label: bool = "MZ", "", "add the security label";
        indent: bool = "H", "", "indent children under their parents";
        forest: bool = "", "forest", "draw children under their parents";
        sort: Vec<&'a [u8]> = "", "sort=LIST", "sort by these columns, downwards after -";
        no_header: bool = "", "no-headers|no-heading|noheaders|noheading", "print no header";
        repeat_header: bool = "", "headers", "print the header on each page";
        height: Option<usize> = "", "lines|rows=N", "a page has N lines";
        wide: Times = "w", "", "allow 132 columns; twice, any number";
        width: Option<usize> = "", "cols|columns|width=N", "allow N columns";
    }
}

/// The BSD options that were given and take no value.
struct Bsd(Option<Vec<u8>>);

impl Bsd {
    fn has(&self, letter: u8) -> bool {
        self.0.as_ref().is_some_and(|letters| letters.contains(&letter))
    }

    /// Reads the operands, and moves what has a dashed equivalent into `opts`.
    fn parse(mut operands: &[Arg], opts: &mut Options) -> Result<Bsd> {
        let mut letters = (!operands.is_empty()).then(Vec::new);
        while let Some(&(mut cluster)) = operands.split_off_first() {
            while let [letter, rest @ ..] = cluster {
                let whole = std::mem::replace(&mut cluster, rest);
                let list = match letter {
                    b'0'..=b'9' => {
                        cluster = whole;
                        &mut opts.ids
                    }
                    b'p' => &mut opts.ids,
                    b'q' => &mut opts.ordered_ids,
                    b'o' => &mut opts.format,
                    b'O' => &mut opts.added,
                    b'k' => &mut opts.sort,
                    b't' => &mut opts.terminals,
                    b'U' => &mut opts.users,
                    _ if b"acefhjlrsuwxHZ".contains(letter) => {
                        opts.wide.0 += u32::from(*letter == b'w');
                        letters.get_or_insert_default().push(*letter);
                        continue;
                    }
                    _ => return Err(fail!("unsupported option (BSD syntax) -- '{}'", letter)),
                };
                let value = if cluster.is_empty() { operands.split_off_first().copied() } else { Some(cluster) };
                list.push(value.ok_or_else(|| fail!("option requires an argument -- '{}'", letter))?);
                break;
            }
        }
        let bsd = Bsd(letters);
        opts.forest |= bsd.has(b'f');
        opts.no_header |= bsd.has(b'h');
        opts.label |= bsd.has(b'Z');
        Ok(bsd)
    }
}

fn run(opts: &mut Options, cx: &mut Context) -> Result<Status> {
    let mut bsd = Bsd::parse(&cx.operands, opts).map_err(|error| cx.misuse(error))?;
    match cx.variable("PS_PERSONALITY").or(cx.variable("CMD_ENV")).filter(|name| !name.is_empty()) {
        Some(name) if is_among(name, "bsd old debian gnu") => drop(bsd.0.get_or_insert_default()),
        Some(name) if !is_among(name, "linux default unknown posix unix unix95 unix98 sysv svr4") => {
            cx.warn(fail!("warning: ignoring the personality '{}'", name))
        }
        _ => {}
    }
    for list in &opts.sessions_or_groups {
        let is_numeric = !list.iter().any(u8::is_ascii_alphabetic);
        if is_numeric { &mut opts.sessions } else { &mut opts.groups }.push(list);
    }
    let columns = column::choose(opts, &bsd, cx)?;
    let mut facts = Facts::new(&bsd, cx);
    let mut processes = select::processes(opts, &bsd, cx)?;
    let is_tree = opts.indent || opts.forest;
    if is_tree {
        opts.sort.insert(0, if opts.sort.is_empty() { b"ppid,start" } else { b"ppid" });
    }
    sort(&mut processes, &opts.sort, &mut facts)?;
    let layout = layout::Layout::new(columns, opts, cx);
    if !opts.no_header {
        layout.header(cx.out.buffer());
    }
    let page = if opts.repeat_header && !opts.no_header { layout::page_len(opts, cx) } else { usize::MAX };
    let flat = || processes.iter().map(|process| (process, Vec::new())).collect();
    let lines = if is_tree { arrange(&processes, opts.forest) } else { flat() };
    for (index, (process, branches)) in lines.into_iter().enumerate() {
        if index > 0 && index % page == 0 {
            layout.header(cx.out.buffer());
        }
        layout.line(&mut |column| facts.text(column.field, process, &branches), cx.out.buffer());
        cx.out.spill()?;
    }
    Ok(processes.is_empty().into())
}

/// Keeps BSD arguments that start with a dash from being taken for the other kind of option.
fn rewrite_ambiguous(_: &mut Options, cx: &mut Context) -> Result {
    let args = &mut cx.operands;
    let are_flags = |letters: &[u8]| letters.iter().all(|letter| b"acefhjlouwxHZ".contains(letter));
    let mut at = 0;
    while let Some(&arg) = args.get(at) {
        match arg {
            // There is no dashed `x`.
            [b'-', letters @ ..] if letters.contains(&b'x') && are_flags(letters) => args[at] = letters,
            [flags @ .., b'k'] if are_flags(flags) && at + 1 < args.len() => {
                let keys = args.remove(at + 1);
                args[at] = text!("{}{}", arg, keys).leak();
            }
            _ => {}
        }
        at += 1;
    }
    Ok(())
}

fn sort(processes: &mut Vec<Process>, keys: &[Arg], facts: &mut Facts) -> Result {
    for key in lists::items(keys).into_iter().rev() {
        let (downwards, name) = match key {
            [sign @ (b'-' | b'+'), name @ ..] => (*sign == b'-', name),
            name => (false, name),
        };
        let field = Column::named(name).ok_or_else(|| fail!("unknown sort specifier '{}'", name))?.field;
        let mut keyed = Vec::new();
        for process in std::mem::take(processes) {
            keyed.push((facts.sort_key(field, &process), process));
        }
        text::bytes::sort_by(&mut keyed, |(a, _), (b, _)| if downwards { b < a } else { a < b });
        for (_, process) in keyed {
            processes.push(process);
        }
    }
    Ok(())
}

/// The processes as a tree, each with what is drawn before its command. As in procps, the roots come last to first.
fn arrange(processes: &[Process], drawn: bool) -> Vec<(&Process, Vec<u8>)> {
    let is_child = |child: &Process, parent: &Process| child.id_of(Stat::Parent) == parent.thread;
    // Each has what is drawn before it, and before its descendants.
    let mut waiting = Vec::new();
    for process in processes {
        if !processes.iter().any(|parent| is_child(process, parent)) {
            waiting.push((process, Vec::new(), Vec::new()));
        }
    }
    let mut lines = Vec::new();
    while let Some((process, branches, stem)) = waiting.pop() {
        lines.push((process, branches));
        let mut below = "    ";
        for child in processes.iter().rev().filter(|child| is_child(child, process)) {
            let (branch, trunk) = match process.id {
                _ if !drawn => ("  ", "  "),
                1 => ("", ""),
                _ => (" \\_ ", below),
            };
            waiting.push((child, text!("{}{}", stem, branch), text!("{}{}", stem, trunk)));
            below = " |  ";
        }
    }
    lines
}
