//! `/etc/inittab` in BusyBox's format: `TERMINAL:IGNORED:ACTION:COMMAND`.

use crate::prelude::*;
use crate::system::table;
use text::bytes::words;

pub const PATH: &[u8] = b"/etc/inittab";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Action {
    SysInit,
    Wait,
    Once,
    Respawn,
    AskFirst,
    CtrlAltDel,
    Shutdown,
    Restart,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Entry {
    /// A name in `/dev`, or empty for the console.
    pub terminal: Arg,
    pub action: Action,
    /// A leading `-` asks for a login shell.
    pub command: Arg,
}

impl Entry {
    pub const RESCUE_SHELL: Entry = Entry::on_console(Action::Respawn, b"sh");

    pub const fn on_console(action: Action, command: Arg) -> Entry {
        Entry { terminal: b"", action, command }
    }

    pub fn respawns(&self) -> bool {
        matches!(self.action, Action::Respawn | Action::AskFirst)
    }

    /// Boot scripts get none: when they end, the daemons that they started would be hung up on.
    pub fn wants_controlling_terminal(&self) -> bool {
        self.action == Action::AskFirst
            || self.command.starts_with(b"-")
            || !self.terminal.is_empty() && self.respawns()
            || matches!(text::path::base_name(self.command), b"sh" | b"bash") && !self.command.contains(&b' ')
    }

    /// Whether it lets someone in, so that a rescue shell would be in its way or bypass its password.
    pub fn is_interactive(&self) -> bool {
        self.respawns() && (self.wants_controlling_terminal() || text::bytes::find(self.command, b"getty").is_some())
    }
}

/// Lines that make no sense are reported and left out.
pub fn read(cx: &mut Context) -> sys::Result<Vec<Entry>> {
    let mut entries = Vec::new();
    for (number, line) in table::lines(PATH)? {
        match parse(line) {
            Ok(entry) => entries.push(entry),
            Err(error) => cx.warn(fail!("{}: line {}: {}", PATH, number, error)),
        }
    }
    Ok(entries)
}

fn parse(line: Arg) -> Result<Entry> {
    use Action::*;
    let mut fields = line.splitn(4, |&byte| byte == b':').map(<[u8]>::trim_ascii);
    let (Some(terminal), Some(name), Some(command @ [_, ..])) = (fields.next(), fields.nth(1), fields.next()) else {
        return Err(fail!("expected TERMINAL::ACTION:COMMAND"));
    };
    let names = words(b"sysinit wait once respawn askfirst ctrlaltdel shutdown restart");
    let mut actions = names.zip([SysInit, Wait, Once, Respawn, AskFirst, CtrlAltDel, Shutdown, Restart]);
    let (_, action) = actions.find(|(each, _)| *each == name).ok_or_else(|| fail!("unknown action '{}'", name))?;
    Ok(Entry { terminal: terminal.strip_prefix(b"/dev/").unwrap_or(terminal), action, command })
}
