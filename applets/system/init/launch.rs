//! Turning a process into an inittab entry's command.

use super::inittab::{Action, Entry};
use crate::prelude::*;
use crate::system::console;
use sys::program::Strings;
use text::path::base_name;

/// Returns only if that fails.
pub fn exec(entry: &Entry, owns_machine: bool, cx: &mut Context) -> Error {
    attach_terminal(entry, owns_machine, cx).err().unwrap_or_else(|| exec_command(entry, cx))
}

pub fn exec_command(entry: &Entry, cx: &Context) -> Error {
    if entry.action == Action::AskFirst {
        let _ = Fd::STDOUT.write_all(b"\nPlease press Enter to activate this console. ");
        let mut key = [0];
        while Fd::STDIN.read(&mut key) == Ok(1) && key != *b"\n" {}
    }
    let login_command = entry.command.strip_prefix(b"-");
    let command = login_command.unwrap_or(entry.command);
    let mut args: Vec<&[u8]> = text::bytes::words(command).collect();
    if command.iter().any(|byte| b"~`!$^&*()=|\\{}[];\"'<>?#".contains(byte)) {
        args = vec![b"/bin/sh", b"-c", command];
    }
    let Some(&program) = args.first() else { return fail!("empty command") };
    let name = if login_command.is_some() { text!("-{}", base_name(program)) } else { program.to_vec() };
    args[0] = &name;
    // The rescue shell is this binary's own, which needs nothing from a broken disk.
    let errno = if entry.command == b"sh" { Errno::ENOENT } else { cx.multicall.exec_command(program, &args, &cx.env) };
    if errno == Errno::ENOENT && (cx.multicall.provides)(base_name(program)) {
        cx.multicall.become_command(Strings::of(&args), Strings::of(&cx.env));
    }
    fail!("cannot run '{}': {}", program, errno)
}

pub fn attach_terminal(entry: &Entry, owns_machine: bool, cx: &mut Context) -> Result {
    let _ = sys::process::new_session();
    if !entry.terminal.is_empty() {
        let path = text!("/dev/{}", entry.terminal);
        console::open_as_streams(&path).cannot("open", &path)?;
    }
    // The kernel says `linux` whatever the console is.
    if owns_machine && matches!(cx.variable("TERM"), None | Some(b"linux")) && console::is_serial() {
        cx.env.retain(|entry| !entry.starts_with(b"TERM="));
        cx.env.push(b"TERM=vt102");
    }
    if !entry.wants_controlling_terminal() {
        return Ok(());
    }
    if let Some(path) = console::behind_console() {
        let _ = console::open_as_streams(&path);
    }
    // A container's terminal may belong to a session outside.
    let claimed = if owns_machine { Fd::STDIN.take_as_controlling_terminal() } else { Fd::STDIN.claim_if_free() };
    if claimed.is_ok() {
        restore_line_editing();
    }
    Ok(())
}

/// The last user may have died with the terminal in raw mode.
fn restore_line_editing() {
    use sys::terminal::{InputModes, LocalModes, OutputModes};
    let Ok(mut modes) = Fd::STDIN.modes() else { return };
    modes.input_modes |= InputModes::ICRNL;
    modes.output_modes |= OutputModes::OPOST | OutputModes::ONLCR;
    modes.local_modes |= LocalModes::ISIG | LocalModes::ICANON | LocalModes::ECHO | LocalModes::ECHOE;
    let _ = Fd::STDIN.set_modes(&modes);
}
