//! The editor's variables, and the listings of them and of the bindings.

use crate::keymap::{Bindings, Keymap, Spelled, parse_keys};
use crate::prelude::*;
use text::bytes::{index_among, is_among, split, words};
use text::keyword::Keyword;

macro_rules! variables {
    (flags { $($flag:ident $flag_name:literal $is_on:literal)* } texts { $($text:ident $name:literal $value:literal)* }) => {
        #[derive(Clone, Copy)]
        pub enum Flag {
            $($flag,)*
        }

        #[derive(Clone, Copy, PartialEq, Eq)]
        pub enum Text {
            $($text,)*
        }

        const FLAG_NAMES: &str = concat!($($flag_name, " "),*);
        const DEFAULT_FLAGS: u64 = 0 $(| $is_on << Flag::$flag as u64)*;
        const TEXTS: &[Text] = &[$(Text::$text),*];
        const TEXT_NAMES: &str = concat!($($name, " "),*);
        const DEFAULT_TEXTS: &str = concat!($($value, " "),*);
    };
}

variables! {
    flags {
        BindTtyChars "bind-tty-special-chars" 1 BlinkParen "blink-matching-paren" 0 ByteOriented "byte-oriented" 0
        ColoredPrefix "colored-completion-prefix" 0 ColoredStats "colored-stats" 0
        IgnoreCase "completion-ignore-case" 0 MapCase "completion-map-case" 0 ConvertMeta "convert-meta" 0
        DisableCompletion "disable-completion" 0 EchoControl "echo-control-characters" 1
        ActiveRegion "enable-active-region" 1 BracketedPaste "enable-bracketed-paste" 1 Keypad "enable-keypad" 0
        MetaKey "enable-meta-key" 1 ExpandTilde "expand-tilde" 0 PreservePoint "history-preserve-point" 0
        HorizontalScroll "horizontal-scroll-mode" 0 InputMeta "input-meta" 1 MarkDirectories "mark-directories" 1
        MarkModified "mark-modified-lines" 0 MarkSymlinked "mark-symlinked-directories" 0
        MatchHidden "match-hidden-files" 1 MenuDisplayPrefix "menu-complete-display-prefix" 0 MetaFlag "meta-flag" 1
        OutputMeta "output-meta" 1 PageCompletions "page-completions" 1 VisibleBell "prefer-visible-bell" 1
        ListAcross "print-completions-horizontally" 0 RevertAll "revert-all-at-newline" 0
        ShowIfAmbiguous "show-all-if-ambiguous" 0 ShowIfUnmodified "show-all-if-unmodified" 0
        ShowMode "show-mode-in-prompt" 0 SkipCompleted "skip-completed-text" 0 VisibleStats "visible-stats" 0
    }
    texts {
        RegionEnd "active-region-end-color" "" RegionStart "active-region-start-color" ""
        BellStyle "bell-style" "audible" CommentBegin "comment-begin" "#" DisplayWidth "completion-display-width" "-1"
        PrefixLength "completion-prefix-display-length" "0" QueryItems "completion-query-items" "100"
        EditingMode "editing-mode" "" EmacsString "emacs-mode-string" "@" HistorySize "history-size" "0"
        SearchTerminators "isearch-terminators" "" Keymap "keymap" "" KeyTimeout "keyseq-timeout" "500"
        ViCommandString "vi-cmd-mode-string" "(cmd)" ViInsertString "vi-ins-mode-string" "(ins)"
    }
}

text::keywords! {
    enum BellStyle {
        None "none off",
        Audible "audible on",
        Visible "visible",
    }
}

#[derive(Default)]
pub struct Settings {
    flags: u64,
    texts: Vec<Vec<u8>>,
    pub bindings: Bindings,
    pub is_vi: bool,
    /// Where new bindings go.
    pub keymap: Keymap,
    /// A `history-size` that the host has yet to apply.
    pub new_history_size: Option<i64>,
}

#[derive(Clone, Copy)]
pub enum Report {
    Commands,
    Macros,
    Programs,
    Variables,
}

impl Settings {
    /// Gives everything its default, unless that has been done. Returns whether it had to.
    pub fn initialise(&mut self) -> bool {
        let is_new = self.texts.is_empty();
        if is_new {
            self.flags = DEFAULT_FLAGS;
            for value in split(DEFAULT_TEXTS.as_bytes(), b' ') {
                self.texts.push(value.to_vec());
            }
            self.bindings.bind_defaults();
        }
        is_new
    }

    pub fn is(&self, flag: Flag) -> bool {
        self.flags >> flag as u64 & 1 != 0
    }

    pub(crate) fn text(&self, variable: Text) -> &[u8] {
        match variable {
            Text::EditingMode if self.is_vi => b"vi",
            Text::EditingMode => b"emacs",
            Text::Keymap => self.keymap.name(),
            _ => self.texts.get(variable as usize).map_or(&[], Vec::as_slice),
        }
    }

    /// `None` if it is negative.
    pub(crate) fn number(&self, variable: Text) -> Option<usize> {
        text::number::parse_unsigned(self.text(variable))
    }

    pub fn set_vi(&mut self, is_vi: bool) {
        self.is_vi = is_vi;
        self.keymap = if is_vi { Keymap::ViInsert } else { Keymap::Emacs };
    }

    pub(crate) fn value(&self, name: &[u8]) -> Option<&[u8]> {
        match index_among(name, FLAG_NAMES) {
            Some(index) => Some(if self.flags >> index & 1 != 0 { b"on" } else { b"off" }),
            None => Some(self.text(TEXTS[index_among(name, TEXT_NAMES)?])),
        }
    }

    /// Fails with what is wrong.
    pub(crate) fn set(&mut self, name: &[u8], value: &[u8]) -> Result<(), &'static str> {
        const INVALID: &str = "invalid value";
        let (name, word) = (name.to_ascii_lowercase(), words(value).next().unwrap_or_default().to_ascii_lowercase());
        if let Some(index) = index_among(&name, FLAG_NAMES) {
            let is_on = word.is_empty() || is_among(&word, "on 1");
            let synonyms = 1 << Flag::InputMeta as u64 | 1 << Flag::MetaFlag as u64;
            let mut bits = if synonyms >> index & 1 != 0 { synonyms } else { 1 << index };
            if index == Flag::BracketedPaste as usize {
                bits |= 1 << Flag::ActiveRegion as u64;
            } else if index == Flag::VisibleBell as usize {
                self.set(b"bell-style", if is_on { b"visible" } else { b"audible" })?;
            }
            self.flags = if is_on { self.flags | bits } else { self.flags & !bits };
            return Ok(());
        }
        let variable = TEXTS[index_among(&name, TEXT_NAMES).ok_or("unknown variable name")?];
        let mut value = match value {
            [b'"', quoted @ ..] => quoted[..text::bytes::rfind_byte(quoted, b'"').unwrap_or(quoted.len())].to_vec(),
            _ => value.to_vec(),
        };
        match variable {
            Text::EditingMode if is_among(&word, "emacs vi") => self.set_vi(word == b"vi"),
            Text::EditingMode => return Err(INVALID),
            Text::Keymap => self.keymap = Keymap::named(&word).ok_or(INVALID)?,
            Text::BellStyle => value = BellStyle::named(&word).ok_or(INVALID)?.name().to_vec(),
            Text::DisplayWidth | Text::PrefixLength | Text::QueryItems | Text::HistorySize | Text::KeyTimeout => {
                let number = text::number::parse_signed(&word).ok_or(INVALID)?;
                self.new_history_size = (variable == Text::HistorySize).then_some(number).or(self.new_history_size);
                value = word;
            }
            Text::CommentBegin => {}
            _ => value = parse_keys(&value),
        }
        self.texts[variable as usize] = value;
        Ok(())
    }

    fn keys_of(&self, command: Command) -> Vec<&[u8]> {
        // Two names for one thing.
        let command = if command == Command::InsertLastArgument { Command::YankLastArg } else { command };
        let bound = self.bindings.of(self.keymap).filter(|(_, action)| **action == Action::Command(command));
        bound.map(|(keys, _)| keys).collect()
    }

    /// Says which keys run a command, after `verb`. Returns false if none does.
    pub fn describe_keys(&self, command: Command, name: &[u8], verb: &str, out: &mut Vec<u8>) -> bool {
        let all = self.keys_of(command);
        put!(out, "{} {}", name, if all.is_empty() { "is not bound to any keys" } else { verb });
        for (index, keys) in all.iter().enumerate().take(5) {
            put!(out, " \"{}\"{}", Spelled(keys), if index + 1 == all.len() { "." } else { "," });
        }
        put!(out, "{}", if all.len() > 5 { " ...\n" } else { "\n" });
        !all.is_empty()
    }

    /// With `as_input`, in the form of an inputrc.
    pub fn report(&self, report: Report, as_input: bool, out: &mut Vec<u8>) {
        match report {
            Report::Commands => {
                out.push(b'\n');
                for (command, name) in Command::all() {
                    match self.keys_of(command) {
                        _ if !as_input => _ = self.describe_keys(command, name, "can be found on", out),
                        all if all.is_empty() => put!(out, "# {} (not bound)\n", name),
                        all => all.iter().for_each(|keys| put!(out, "\"{}\": {}\n", Spelled(keys), name)),
                    }
                }
            }
            Report::Variables => {
                for name in [FLAG_NAMES, TEXT_NAMES].iter().flat_map(|names| words(names.as_bytes())) {
                    match self.value(name).unwrap_or_default() {
                        [] => {}
                        value if as_input => put!(out, "set {} {}\n", name, Spelled(value)),
                        value => put!(out, "{} is set to `{}'\n", name, Spelled(value)),
                    }
                }
            }
            _ => {
                for (keys, action) in self.bindings.of(self.keymap) {
                    if let (Report::Macros, Action::Macro(text)) | (Report::Programs, Action::Program(text)) =
                        (report, action)
                    {
                        match as_input {
                            true => put!(out, "\"{}\": \"{}\"\n", Spelled(keys), Spelled(text)),
                            false => put!(out, "{} outputs {}\n", Spelled(keys), Spelled(text)),
                        }
                    }
                }
            }
        }
    }
}
