//! `/etc/inittab` in BusyBox's format: `TERMINAL:IGNORED:ACTION:COMMAND`.

use crate::prelude::*;
use crate::system::config_files;
use text::keyword::Keyword;

pub const PATH: &[u8] = b"/etc/inittab";
const DEFAULT_SCRIPT: &[u8] = b"/etc/init.d/rcS";

text::keywords! {
    pub enum Action {
        SysInit "sysinit",
        Wait "wait",
        Once "once",
        Respawn "respawn",
        AskFirst "askfirst",
        CtrlAltDel "ctrlaltdel",
        Shutdown "shutdown",
        Restart "restart",
        /// Init's own, which no line can name.
        Rescue "",
    }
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
    pub const RESCUE_SHELL: Entry = Entry::on_console(Action::Rescue, b"sh");

    pub const fn on_console(action: Action, command: Arg) -> Entry {
        Entry { terminal: b"", action, command }
    }

    pub fn respawns(&self) -> bool {
        matches!(self.action, Action::Respawn | Action::AskFirst | Action::Rescue)
    }

    pub fn is_for_boot(&self) -> bool {
        !matches!(self.action, Action::CtrlAltDel | Action::Shutdown | Action::Restart)
    }

    /// Boot scripts get none: when they end, the daemons that they started would be hung up on.
    pub fn wants_controlling_terminal(&self) -> bool {
        matches!(self.action, Action::AskFirst | Action::Rescue)
            || self.command.starts_with(b"-")
            || !self.terminal.is_empty() && self.respawns()
            || matches!(text::path::base_name(self.command), b"sh" | b"bash") && !self.command.contains(&b' ')
    }

    /// Whether it is a shell, or leads to one.
    pub fn is_interactive(&self) -> bool {
        self.respawns() && (self.wants_controlling_terminal() || text::bytes::find(self.command, b"getty").is_some())
    }
}

/// Lines that make no sense are reported and left out.
pub fn read(report: &mut dyn FnMut(Error)) -> sys::Result<Vec<Entry>> {
    let mut entries = Vec::new();
    for (number, line) in config_files::joined_lines(PATH)? {
        match parse(line) {
            Ok(entry) => entries.push(entry),
            Err(error) => report(fail!("{}: line {}: {}", PATH, number, error)),
        }
    }
    Ok(entries)
}

/// As [`read`], but a system without the file may have a boot script.
pub fn read_or_default(report: &mut dyn FnMut(Error)) -> sys::Result<Vec<Entry>> {
    match read(report) {
        Err(Errno::ENOENT) if sys::program::is_executable(DEFAULT_SCRIPT) => {
            Ok(vec![Entry::on_console(Action::SysInit, DEFAULT_SCRIPT)])
        }
        result => result,
    }
}

fn parse(line: Arg) -> Result<Entry> {
    let mut fields = line.splitn(4, |&byte| byte == b':').map(<[u8]>::trim_ascii);
    let (Some(terminal), Some(name), Some(command @ [_, ..])) = (fields.next(), fields.nth(1), fields.next()) else {
        return Err(fail!("expected TERMINAL::ACTION:COMMAND"));
    };
    let action = Action::named(name).ok_or_else(|| fail!("unknown action '{}'", name))?;
    Ok(Entry { terminal: terminal.strip_prefix(b"/dev/").unwrap_or(terminal), action, command })
}
