//! The editing of one line: its state, the loop over commands, and undoing them.

use crate::prelude::*;
use crate::screen::{Screen, View, without_marks};
use crate::{Host, Keymap, Line, Memory, Request};
use sys::terminal::{SpecialCodeIndex as Code, Termios};

/// Why a command did not run to its end.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Stop {
    Bell,
    Over(Outcome),
}

pub(crate) type Step<T = ()> = Result<T, Stop>;

/// What a command leaves for the next one to go on with.
#[derive(Default)]
pub(crate) enum Sequel {
    #[default]
    None,
    Typing,
    Kill,
    /// Where the yanked text starts.
    Yank(usize),
    /// A word of a history entry has been inserted at `start`. `word` is the argument that chose it.
    Argument {
        start: usize,
        entry: usize,
        word: Option<i32>,
    },
    /// The line's first bytes, which are being searched for.
    Search(Vec<u8>),
    /// Completion could add nothing.
    Ambiguity,
    Menu(Box<crate::complete::Menu>),
}

pub(crate) struct Editor<'a> {
    pub host: &'a mut dyn Host,
    pub memory: &'a mut Memory,
    pub request: &'a Request<'a>,
    /// The terminal's own modes. `None` if the input is no terminal.
    pub modes: Option<Termios>,
    pub screen: Screen,
    /// What stands in for the prompt for now.
    pub notice: Option<Vec<u8>>,
    pub highlight: Range<usize>,
    /// The screen is being used for something else.
    pub is_hidden: bool,
    pub line: Line,
    /// The earlier states of the line.
    pub undo: Vec<Line>,
    /// The line has been exchanged for another, which is no change to be undone.
    pub is_exchanged: bool,
    /// The index of the history entry that is being edited.
    pub entry: usize,
    pub keymap: Keymap,
    pub overwrites: bool,
    /// Every key that has been read, and where among them the running action starts.
    pub keys: Vec<u8>,
    pub action_start: usize,
    pub key: u8,
    pub key_len: usize,
    /// How many macros have been expanded since a key was last typed.
    pub expansions: u32,
    pub count: Option<i32>,
    pub previous: Sequel,
    pub sequel: Sequel,
    pub vi: crate::vi::State,
}

/// Lets the user edit a line, and shows it on standard error.
pub fn read_line(host: &mut dyn Host, memory: &mut Memory, request: &Request) -> (Outcome, Vec<u8>) {
    let settings = host.settings();
    let charset = if settings.is(Flag::ByteOriented) { Charset::Bytes } else { Charset::Utf8 };
    let mut editor = Editor {
        keymap: if settings.is_vi { Keymap::ViInsert } else { Keymap::Emacs },
        entry: host.history().entries.len(),
        line: Line { text: request.initial.to_vec(), point: request.initial.len(), mark: 0, charset },
        host,
        memory,
        request,
        modes: None,
        screen: Screen::default(),
        notice: None,
        highlight: 0..0,
        is_hidden: false,
        undo: Vec::new(),
        is_exchanged: false,
        overwrites: false,
        keys: Vec::new(),
        action_start: 0,
        key: 0,
        key_len: 0,
        expansions: 0,
        count: None,
        previous: Sequel::None,
        sequel: Sequel::None,
        vi: Default::default(),
    };
    let outcome = editor.edit();
    (outcome, editor.line.text)
}

impl Editor<'_> {
    pub fn is(&self, flag: Flag) -> bool {
        self.host.settings().is(flag)
    }

    fn edit(&mut self) -> Outcome {
        self.take_terminal();
        self.measure();
        self.resume_history();
        self.start_prompt();
        self.draw();
        let outcome = loop {
            match self.step() {
                Ok(()) => {}
                Err(Stop::Bell) => self.ring_bell(),
                Err(Stop::Over(outcome)) => break outcome,
            }
        };
        self.notice = None;
        self.highlight = 0..0;
        self.draw();
        match outcome {
            Outcome::Accepted | Outcome::Handover if self.echoes() => self.screen.leave(),
            _ => self.screen.abandon(),
        }
        if outcome == Outcome::Interrupted
            && sys::signal::Signal::INT.is_pending()
            && self.is(Flag::EchoControl)
            && !self.is_hidden
            && self.echoes()
        {
            put!(&mut self.screen.out, "^C");
        }
        self.release_terminal();
        self.settle_drafts();
        outcome
    }

    /// Reads one command and runs it.
    fn step(&mut self) -> Step {
        if self.line.text.is_empty() {
            if self.read_byte()? == self.special_key(Code::VEOF).unwrap_or(crate::keymap::control(b'D')) {
                return Err(Stop::Over(Outcome::EndOfInput));
            }
            self.retract(1);
        }
        let read = self.read_counted_action(self.keymap);
        self.previous = std::mem::take(&mut self.sequel);
        self.highlight = 0..0;
        let (action, count) = read?;
        if self.key_len == 1 && Some(self.key) == self.request.delimiter {
            return Err(Stop::Over(Outcome::Accepted));
        }
        self.count = count;
        let types_on = action == Action::Command(Command::SelfInsert) && matches!(self.previous, Sequel::Typing);
        let before = (!types_on && !self.vi.has_saved_line).then(|| self.line.clone());
        let result = match action {
            Action::Command(command) => self.perform(command),
            Action::Program(program) => {
                let was_vi = self.host.settings().is_vi;
                let result = self.step_aside(&mut |editor| editor.host.run(&program, &mut editor.line, count));
                if self.host.settings().is_vi != was_vi {
                    self.keymap = if was_vi { Keymap::Emacs } else { Keymap::ViInsert };
                }
                result
            }
            Action::Macro(_) => Ok(()),
        };
        self.line.point = self.line.point.min(self.line.len());
        let is_exchanged = std::mem::take(&mut self.is_exchanged);
        let before = before.filter(|before| !is_exchanged && before.text != self.line.text);
        self.follow_vi_command(before.is_some(), is_exchanged, result.is_ok());
        self.undo.extend(before);
        match self.request.limit {
            Some(limit) if self.line.charset.count(&self.line.text) >= limit => Err(Stop::Over(Outcome::Accepted)),
            _ => result,
        }
    }

    pub fn undo(&mut self, times: usize) -> Step {
        self.undo.truncate(self.undo.len().saturating_sub(times) + 1);
        self.line = self.undo.pop().ok_or(Stop::Bell)?;
        self.is_exchanged = true;
        Ok(())
    }

    /// The lines of the prompt that are printed once, and the last one.
    fn split_prompt(&self) -> (&[u8], &[u8]) {
        let prompt = self.request.prompt;
        prompt.split_at(text::bytes::rfind_byte(prompt, b'\n').map_or(0, |at| at + 1))
    }

    pub fn start_prompt(&mut self) {
        let head = self.split_prompt().0.to_vec();
        without_marks(&head, &mut self.screen.out);
    }

    fn with_view(&mut self, action: fn(&mut Screen, &View)) {
        let settings = self.host.settings();
        let mode = settings.text(match self.keymap {
            Keymap::ViInsert => Text::ViInsertString,
            Keymap::ViCommand => Text::ViCommandString,
            _ => Text::EmacsString,
        });
        let is_marked = self.is(Flag::MarkModified) && !self.undo.is_empty() && self.entry < self.history_len();
        let mode = if self.is(Flag::ShowMode) { mode } else { b"" };
        let prompt = text!("{}{}{}", if is_marked { "*" } else { "" }, mode, self.split_prompt().1);
        let color =
            |variable, default| Some(settings.text(variable)).filter(|text| !text.is_empty()).unwrap_or(default);
        let is_lit = self.is(Flag::ActiveRegion) && !self.screen.is_one_row;
        let blank = Line { charset: self.line.charset, ..Line::default() };
        let view = View {
            prompt: self.notice.as_ref().unwrap_or(&prompt),
            line: if self.echoes() { &self.line } else { &blank },
            highlight: if is_lit { self.highlight.clone() } else { 0..0 },
            highlight_on: color(Text::RegionStart, b"\x1b[7m"),
            highlight_off: color(Text::RegionEnd, b"\x1b[27m"),
            shows_high_bytes: self.is(Flag::OutputMeta),
        };
        if !self.is_hidden {
            action(&mut self.screen, &view);
        }
    }

    pub fn draw(&mut self) {
        self.with_view(Screen::draw);
    }

    pub fn follow_resize(&mut self) {
        let columns = self.screen.columns;
        self.measure();
        if columns != self.screen.columns {
            self.with_view(Screen::erase_rewrapped);
        }
    }

    /// Lends the terminal to the host. If `action` returns false, the line is given up.
    pub fn step_aside(&mut self, action: &mut dyn FnMut(&mut Editor) -> bool) -> Step {
        self.screen.erase();
        self.release_terminal();
        self.is_hidden |= !action(self);
        self.take_terminal();
        self.measure();
        if self.is_hidden { Err(Stop::Over(Outcome::Interrupted)) } else { Ok(()) }
    }

    /// Prints lines below the one that is being edited, which then starts afresh.
    pub fn print_below(&mut self, lines: &[u8]) {
        self.draw();
        self.screen.leave();
        self.screen.out.extend_from_slice(lines);
        self.start_prompt();
    }
}
