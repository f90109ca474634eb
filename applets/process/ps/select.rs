//! Which processes are listed.

use super::{Bsd, Options};
use crate::prelude::*;
use crate::process::ids::{group_id, ids, user_id};
use crate::process::table::{self, NAME_LEN, Process, Stat, parse_id, parse_terminal};

/// The lists as given, how to read an item, and the trait of a process that it is compared with.
type Criterion<'a> = (&'a [Arg], fn(&[u8]) -> Result<u32>, fn(&Process) -> u32);

pub fn processes(opts: &Options, bsd: &Bsd, cx: &Context) -> Result<Vec<Process>> {
    let criteria: [Criterion; _] = [
        (&opts.ids, parse_process_id, |process| process.id),
        (&opts.ordered_ids, parse_process_id, |process| process.id),
        (&opts.parents, parse_id, |process| process.id_of(Stat::Parent)),
        (&opts.sessions, parse_id, |process| process.id_of(Stat::Session)),
        (&opts.terminals, parse_terminal, |process| process.id_of(Stat::Terminal)),
        (&opts.users, user_id, |process| process.user().effective),
        (&opts.real_users, user_id, |process| process.user().real),
        (&opts.groups, group_id, |process| process.group().effective),
        (&opts.real_groups, group_id, |process| process.group().real),
    ];
    let mut lists = Vec::new();
    for &(given, parse, get) in criteria.iter().filter(|(given, ..)| !given.is_empty()) {
        let values = ids(given, parse)?;
        if values.is_empty() {
            return Err(fail!("improper list"));
        }
        lists.push((get, values));
    }
    let names = lists::items(&opts.names);
    let has_lists = !lists.is_empty() || !opts.names.is_empty();
    let own_terminal = Process::load(sys::process::id() as u32, None).map_or(0, |own| own.get(Stat::Terminal));
    let own_user = sys::process::effective_user();
    let is_selected_by_flags = |process: &Process| {
        let (terminal, is_own) = (process.get(Stat::Terminal), process.user().effective == own_user);
        match bsd.0 {
            _ if opts.all => true,
            _ if opts.no_leaders || opts.with_terminal => {
                process.id != process.id_of(Stat::Session) && (opts.no_leaders || terminal != 0)
            }
            _ if has_lists && !bsd.has(b'a') && !bsd.has(b'x') => false,
            Some(_) => (is_own || bsd.has(b'a')) && (terminal != 0 || bsd.has(b'x')),
            None => is_own && terminal == own_terminal,
        }
    };
    let mut processes = table::all(opts.threads || opts.system_threads || bsd.has(b'H'))?;
    processes.retain(|process| {
        let is_selected = is_selected_by_flags(process) && !process.is_hidden(cx)
            || lists.iter().any(|(get, values)| values.contains(&get(process)))
            || names.iter().any(|name| process.name == name[..name.len().min(NAME_LEN)]);
        (is_selected && (!bsd.has(b'r') || matches!(process.state, b'R' | b'D'))) != opts.negate
    });
    let order = ids(&opts.ordered_ids, parse_process_id)?;
    let place = |process: &Process| order.iter().position(|&id| id == process.id);
    text::bytes::sort_by(&mut processes, |a, b| place(a) < place(b));
    Ok(processes)
}

fn parse_process_id(text: &[u8]) -> Result<u32> {
    Some(parse_id(text)?).filter(|&id| id > 0).ok_or_else(|| fail!("process ID out of range"))
}
