//! Which keys do what, and how key sequences are written.

use crate::prelude::*;
use Command::*;
use text::keyword::Keyword;
use text::number::{Digits, take_digits};
use text::show::Zeros;

#[derive(Clone, PartialEq, Eq)]
pub enum Action {
    Command(Command),
    /// Keys to type instead.
    Macro(Vec<u8>),
    /// For the host to run.
    Program(Vec<u8>),
}

text::keywords! {
    /// Beside the three real maps, the two that are what follows a prefix in the emacs map.
    #[derive(Default)]
    pub enum Keymap {
        #[default]
        Emacs "emacs emacs-standard",
        ViInsert "vi-insert",
        ViCommand "vi vi-command vi-move",
        EmacsMeta "emacs-meta",
        EmacsControlX "emacs-ctlx",
    }
}

impl Keymap {
    pub fn named(name: &[u8]) -> Option<Keymap> {
        Keyword::named(&name.to_ascii_lowercase())
    }

    /// The index of the real map, and the prefix in it.
    fn place(self) -> (usize, &'static [u8]) {
        match self {
            Keymap::EmacsMeta => (Keymap::Emacs.index(), b"\x1b"),
            Keymap::EmacsControlX => (Keymap::Emacs.index(), b"\x18"),
            _ => (self.index(), b""),
        }
    }
}

/// Each list is in order of its keys.
#[derive(Default)]
pub struct Bindings([Vec<(Vec<u8>, Action)>; 3]);

/// Rows of keys, any of which runs the command, packed as a string of rows and a list of commands.
macro_rules! keys {
    ($($keys:literal $command:ident)*) => {
        (concat!($($keys, "\u{80}"),*), &[$($command),*])
    };
}

type Keys = (&'static str, &'static [Command]);

const EVERYWHERE: Keys = keys! {
    "\n\r" AcceptLine "\x12" ReverseSearch "\x13" ForwardSearch "\x14" TransposeChars "\x15" LineDiscard
    "\x16" QuotedInsert "\x19" Yank
};

const EMACS: Keys = keys! {
    "\0" SetMark "\x01" BeginningOfLine "\x02" BackwardChar "\x04" DeleteChar "\x05" EndOfLine "\x06" ForwardChar
    "\x07" Abort "\x08\x7f" BackwardDeleteChar "\t" Complete "\x0b" KillLine "\x0c" ClearScreen "\x0e" NextHistory
    "\x0f" OperateAndGetNext "\x10" PreviousHistory "\x11" QuotedInsert "\x17" WordRubout "\x1d" CharacterSearch
    "\x1f" Undo
};

const EMACS_META: Keys = keys! {
    "\x02" ShellBackwardWord "\x04" ShellKillWord "\x05" ShellExpandLine "\x06" ShellForwardWord "\x07" Abort
    "\x08\x7f" BackwardKillWord "\t" CompleteHistory "\x0c" ClearDisplay "\x12r" RevertLine
    "\x14" ShellTransposeWords "\x19" YankNthArg "\x1b" Complete "\x1d" CharacterSearchBackward " " SetMark
    "!" CompleteCommand "#" InsertComment "$" CompleteVariable "&" TildeExpand "*" InsertCompletions
    "-0123456789" DigitArgument "._" YankLastArg "/" CompleteFilename "<" BeginningOfHistory "=?" ListCompletions
    ">" EndOfHistory "@" CompleteHostname "\\" DeleteSpace "^" HistoryExpandLine "b" BackwardWord "c" CapitalizeWord
    "d" KillWord "f" ForwardWord "g" GlobComplete "l" DowncaseWord "n" AskSearchForward "p" AskSearchBackward
    "t" TransposeWords "u" UpcaseWord "y" YankPop "{" CompleteIntoBraces "~" CompleteUsername
    "ABCDEFGHIJKLMNPQRSTUVWXYZ" DoLowercase
};

const EMACS_CONTROL_X: Keys = keys! {
    "\x05" EditAndExecute "\x07" Abort "\x12" RereadInitFile "\x15" Undo "\x16" DisplayVersion
    "\x18" ExchangePointAndMark "!" ListCommands "$" ListVariables "(" StartMacro ")" EndMacro "*" GlobExpand
    "/" ListFilenames "@" ListHostnames "e" CallMacro "g" GlobList "s" SpellCorrectWord "~" ListUsernames
    "\x7f" BackwardKillLine "EGS" DoLowercase
};

const VI_INSERT: Keys = keys! {
    "\x04" ViEofMaybe "\x08\x7f" BackwardDeleteChar "\t" Complete "\x0e" MenuComplete "\x10" MenuCompleteBackward
    "\x17" ViWordRubout "\x1b" ViMovementMode "\x1f" ViUndo
};

const VI_COMMAND: Keys = keys! {
    "\x04" ViEofMaybe "\x05" EmacsEditingMode "\x07\x1b" Abort "\x08\x7fh" BackwardChar "\x0b" KillLine
    "\x0c" ClearScreen "\x0e+j" NextHistory "\x10-k" PreviousHistory "\x11" QuotedInsert "\x17" ViWordRubout
    "\x1fu" ViUndo " l" ForwardChar "#" InsertComment "$" EndOfLine "%" ViMatch "&" ViTildeExpand "*=\\" ViComplete
    ",;FTft" ViCharSearch "." ViRedo "/?" ViSearch "0" BeginningOfLine "123456789" ViArgDigit "A" ViAppendEol
    "Bb" ViPrevWord "Cc" ViChangeTo "Dd" ViDeleteTo "Ee" ViEndWord "G" ViFetchHistory "I" ViInsertBeg
    "Nn" ViSearchAgain "Pp" ViPut "R" ViReplace "Ss" ViSubst "U" RevertLine "Ww" ViNextWord "X" ViRubout "Yy" ViYankTo
    "^" ViFirstPrint "_" ViYankArg "`" ViGotoMark "a" ViAppend "i" ViInsert "m" ViSetMark "r" ViChangeChar
    "v" ViEditAndExecute "x" ViDelete "|" ViColumn "~" ViChangeCase
};

/// What terminals send for their special keys, after an escape. Here the keys of a row are words.
const SPECIAL: Keys = keys! {
    "[A OA" PreviousHistory "[B OB" NextHistory "[C OC" ForwardChar "[D OD" BackwardChar
    "[H OH [1~ [7~" BeginningOfLine "[F OF [4~ [8~" EndOfLine "[3~" DeleteChar "[3;5~" KillWord
    "[1;3C [1;5C" ForwardWord "[1;3D [1;5D" BackwardWord "[200~" Paste
    "[5~" PrefixSearchBackward "[6~" PrefixSearchForward
};

fn rows((keys, commands): Keys) -> impl Iterator<Item = (&'static [u8], Option<Action>)> {
    let rows = text::bytes::split(keys.as_bytes(), 0x80).map(|row| row.split_last().map_or(row, |(_, keys)| keys));
    rows.zip(commands.iter().map(|&command| Some(Action::Command(command))))
}

impl Bindings {
    pub(crate) fn bind_defaults(&mut self) {
        for keymap in [Keymap::Emacs, Keymap::ViInsert, Keymap::ViCommand] {
            for key in (b' '..=u8::MAX).filter(|_| keymap != Keymap::ViCommand) {
                self.bind(keymap, &[key], Some(Action::Command(SelfInsert)));
            }
            for (row, action) in rows(SPECIAL) {
                for keys in text::bytes::words(row) {
                    self.bind(keymap, &text!("\x1b{}", keys), action.clone());
                }
            }
            self.bind_each(keymap, EVERYWHERE);
        }
        self.bind_each(Keymap::Emacs, EMACS);
        self.bind_each(Keymap::EmacsMeta, EMACS_META);
        self.bind_each(Keymap::EmacsControlX, EMACS_CONTROL_X);
        self.bind_each(Keymap::ViInsert, VI_INSERT);
        self.bind_each(Keymap::ViCommand, VI_COMMAND);
    }

    fn bind_each(&mut self, keymap: Keymap, keys: Keys) {
        for (row, action) in rows(keys) {
            for &key in row.iter() {
                self.bind(keymap, &[key], action.clone());
            }
        }
    }

    /// `None` unbinds.
    pub fn bind(&mut self, keymap: Keymap, keys: &[u8], action: Option<Action>) {
        let (index, prefix) = keymap.place();
        let (list, keys) = (&mut self.0[index], text!("{}{}", prefix, keys));
        let at = list.partition_point(|(each, _)| *each < keys);
        if list.get(at).is_some_and(|(each, _)| *each == keys) {
            list.remove(at);
        }
        if let Some(action) = action.filter(|_| !keys.is_empty()) {
            list.insert(at, (keys, action));
        }
    }

    pub fn unbind_command(&mut self, keymap: Keymap, command: Command) {
        let (index, prefix) = keymap.place();
        self.0[index].retain(|(keys, action)| *action != Action::Command(command) || !keys.starts_with(prefix));
    }

    /// What the keys are bound to, and whether they start a longer sequence.
    pub(crate) fn find(&self, keymap: Keymap, keys: &[u8]) -> (Option<&Action>, bool) {
        let list = &self.0[keymap.place().0];
        let mut rest = &list[list.partition_point(|(each, _)| **each < *keys)..];
        let action = rest.first().filter(|(each, _)| each == keys).map(|(_, action)| action);
        rest = &rest[usize::from(action.is_some())..];
        (action, rest.first().is_some_and(|(each, _)| each.starts_with(keys)))
    }

    pub(crate) fn of(&self, keymap: Keymap) -> impl Iterator<Item = (&[u8], &Action)> {
        let (index, prefix) = keymap.place();
        self.0[index].iter().filter_map(move |(keys, action)| Some((keys.strip_prefix(prefix)?, action)))
    }
}

pub(crate) fn control(key: u8) -> u8 {
    if key == b'?' { DELETE } else { key & 0x1F }
}

/// Decodes a sequence such as `\C-x\e[A`.
pub fn parse_keys(mut text: &[u8]) -> Vec<u8> {
    let (mut keys, mut is_control) = (Vec::new(), false);
    while let Some(&byte) = text.split_off_first() {
        let key = match (byte, text) {
            (b'\\', [modifier @ (b'C' | b'M'), b'-', rest @ ..]) => {
                is_control |= *modifier == b'C';
                keys.extend((*modifier == b'M').then_some(ESCAPE));
                text = rest;
                continue;
            }
            (b'\\', [b'0'..=b'7', ..]) => take_digits(&mut text, 8, 3).unwrap_or(0) as u8,
            (b'\\', [letter, rest @ ..]) => {
                text = rest;
                match letter {
                    b'x' => take_digits(&mut text, 16, 2).map_or(b'x', |code| code as u8),
                    b'e' => ESCAPE,
                    b'd' => DELETE,
                    _ => text::escape::control_of_letter(*letter).unwrap_or(*letter),
                }
            }
            _ => byte,
        };
        keys.push(if std::mem::take(&mut is_control) { control(key) } else { key });
    }
    keys
}

/// Keys as [`parse_keys`] reads them.
pub(crate) struct Spelled<'a>(pub &'a [u8]);

impl Show for Spelled<'_> {
    fn show(&self, out: &mut Vec<u8>) {
        for &key in self.0 {
            match key {
                ESCAPE => put!(out, "\\e"),
                0x1C => put!(out, "\\C-\\\\"),
                0..0x20 | 0x7F => put!(out, "\\C-{}", (key ^ 0x40).to_ascii_lowercase()),
                b'\\' | b'"' => put!(out, "\\{}", key),
                0x80.. => put!(out, "\\{}", Zeros(Digits::octal(key.into()), 3)),
                _ => out.push(key),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_are_spelled_as_they_are_parsed() {
        let keys = parse_keys(br"\C-x\M-a\d\x80");
        assert_eq!(keys, b"\x18\x1ba\x7f\x80");
        assert_eq!(text!("{}", Spelled(&keys)), br"\C-x\ea\C-?\200");
    }
}
