//! Where commands come from, and the loop that reads and runs them one at a time.

use crate::exec::Position;
use crate::prelude::*;
use state::calls::Callee;
use state::names::Hold;
use state::traps::Event;
use syntax::tree::{Command, Kind};
use syntax::{Dialect, Fault, Host, Line, Parser, Progress};
use text::bytes::find_byte;
use text::script;

const SCRIPT_BLOCK: usize = 16 << 10;

pub enum Source<'a> {
    Text(&'a [u8]),
    /// The main script: what has been read of it, and how much of that has been used.
    Script(Vec<u8>, usize),
    /// Shared with the commands, so nothing is read ahead.
    Standard(LineEnds),
    /// The same, with prompts.
    Prompted,
}

/// The first line decides.
#[derive(Clone, Copy, PartialEq)]
pub enum LineEnds {
    Unknown,
    Unix,
    Dos,
}

pub struct Input<'a> {
    pub source: Source<'a>,
    /// What syntax errors name after the script, such as `eval`.
    pub origin: &'static str,
    /// `set -v` shows its lines.
    echoes: bool,
    /// `set -o history` records them.
    pub is_recorded: bool,
}

impl<'a> Input<'a> {
    pub fn new(source: Source<'a>, origin: &'static str) -> Input<'a> {
        Input { is_recorded: !matches!(source, Source::Text(_)), source, origin, echoes: true }
    }

    /// Text that is part of a command.
    pub fn fragment(text: &'a [u8]) -> Input<'a> {
        Input { source: Source::Text(text), origin: "", echoes: false, is_recorded: false }
    }

    fn is_exhausted(&self) -> bool {
        matches!(self.source, Source::Text(rest) if rest.trim_ascii_start().is_empty())
    }
}

/// The shell as the parser sees it.
pub struct Reading<'a, 'text> {
    pub shell: &'a mut Shell,
    pub input: &'a mut Input<'text>,
    /// For a tree that may be kept.
    pub holds: Option<&'a mut Vec<Hold>>,
}

fn line_len(text: &[u8]) -> Option<usize> {
    find_byte(text, b'\n').map(|at| at + 1)
}

impl Host for Reading<'_, '_> {
    fn read_line(&mut self, line: &mut Vec<u8>, kind: Line) -> bool {
        let (shell, start) = (&mut *self.shell, line.len());
        match &mut self.input.source {
            Source::Text(rest) => {
                line.extend_from_slice(rest.split_off(..line_len(rest).unwrap_or(rest.len())).unwrap_or_default())
            }
            Source::Script(buffer, used) => loop {
                let len = line_len(&buffer[*used..]);
                let end = len.map_or(buffer.len(), |len| *used + len);
                line.extend_from_slice(&buffer[std::mem::replace(used, end)..end]);
                if len.is_some() {
                    break;
                }
                buffer.clear();
                *used = 0;
                if !matches!(
                    shell.descriptors.script().map(|script| script.append(buffer, SCRIPT_BLOCK)),
                    Some(Ok(1..))
                ) {
                    break;
                }
            },
            Source::Standard(LineEnds::Unix) => shell.read_standard_line(line),
            Source::Standard(ends) => {
                let mut text = Vec::new();
                shell.read_standard_line(&mut text);
                if *ends == LineEnds::Unknown && script::has_foreign_lines(&text) {
                    // Its lines do not end at a newline byte, so no command could share the input.
                    let _ = Fd::STDIN.read_to_end(&mut text);
                    self.input.source = Source::Script(script::clean(text), 0);
                    return self.read_line(line, kind);
                }
                if *ends == LineEnds::Unknown {
                    *ends = if text.ends_with(b"\r\n") { LineEnds::Dos } else { LineEnds::Unix };
                }
                line.append(&mut script::clean(text));
            }
            Source::Prompted => shell.read_prompted_line(line, kind != Line::First),
        }
        let has_line = line.len() > start;
        // The last line of a script counts as ended, so a backslash there joins it to nothing.
        if has_line && line.ends_with(b"\\") && !matches!(self.input.source, Source::Text(_)) {
            line.push(b'\n');
        }
        if find_byte(&line[start..], 0).is_some() {
            let mut added = line.split_off(start);
            added.retain(|&byte| byte != 0);
            line.append(&mut added);
        }
        if has_line && self.input.is_recorded && shell.is(Opt::History) {
            shell.record_line(line, start, kind);
        }
        if has_line && self.input.echoes && shell.is(Opt::Verbose) {
            shell.write_error(&text!("{}{}", &line[start..], if line.ends_with(b"\n") { "" } else { "\n" }));
        }
        has_line
    }

    fn intern(&mut self, name: &[u8]) -> Name {
        let name = self.shell.names.intern(name);
        if name == known::BASH_COMMAND {
            self.shell.context.track_commands();
        }
        if let Some(holds) = &mut self.holds {
            self.shell.names.hold(name, holds);
        }
        name
    }

    fn alias(&self, name: &[u8]) -> Option<&[u8]> {
        self.shell.aliases.get(name).map(Vec::as_slice)
    }

    fn translate(&mut self, text: &[u8]) -> Option<Vec<u8>> {
        self.shell.translate(text)
    }

    fn warn(&mut self, line: u32, message: &[u8]) {
        if !self.shell.session.is_cancelled() {
            self.shell.report_at("", line, message);
        }
    }
}

type Parsed<T> = std::result::Result<T, Box<syntax::Error>>;

impl Shell {
    /// Appends a line of standard input, and no more.
    fn read_standard_line(&mut self, line: &mut Vec<u8>) {
        loop {
            match self.descriptors.read_until(Fd::STDIN, Some(b'\n'), usize::MAX, &self.traps, line) {
                Ok(1..) if !line.ends_with(b"\n") => {}
                Err(Errno::EINTR) => {
                    if let unwinding @ Err(_) = self.check_signals() {
                        return self.catch(unwinding);
                    }
                }
                _ => return,
            }
        }
    }

    fn parse<T>(
        &mut self,
        input: &mut Input,
        progress: &mut Progress,
        dialect: Dialect,
        parse: impl FnOnce(Parser) -> Parsed<T>,
    ) -> (Code, Parsed<T>) {
        let mut tree = self.scratch.tree();
        let nodes = Rc::get_mut(&mut tree).expect("a fresh tree");
        let mut holds = std::mem::take(&mut nodes.holds);
        let mut host = Reading { shell: self, input, holds: Some(&mut holds) };
        let parsed = parse(Parser::new(nodes, &mut host, progress, dialect));
        nodes.holds = holds;
        (tree, parsed)
    }

    /// Parses part of a command. An error abandons the command.
    pub fn parse_fragment<T>(&mut self, text: &[u8], parse: fn(Parser) -> Parsed<T>) -> Result<(Code, T)> {
        let mut progress = Progress::after_line(self.line.saturating_sub(1));
        match self.parse(&mut Input::fragment(text), &mut progress, self.dialect(), parse) {
            (tree, Ok(parsed)) => Ok((tree, parsed)),
            (_, Err(error)) => {
                self.report(error.message);
                Err(self.abandon())
            }
        }
    }

    /// Parses all of `text`, which starts on `line`. `None` if it has a syntax error.
    pub fn parse_program(&mut self, text: &[u8], line: u32, dialect: Dialect) -> Option<(Code, Id<Command>)> {
        let mut progress = Progress::after_line(line.saturating_sub(1));
        let (tree, parsed) = self.parse(&mut Input::fragment(text), &mut progress, dialect, |parser| parser.program());
        parsed.ok().map(|root| (tree, root))
    }

    /// Reads one complete command. After a syntax error, yields [`Unwind::Misused`].
    pub fn next_command(&mut self, input: &mut Input, progress: &mut Progress) -> Result<Option<(Code, Id<Command>)>> {
        match self.parse(input, progress, self.dialect(), |parser| parser.complete_command()) {
            _ if let Some(unwind) = self.session.take_cancellation() => Err(unwind),
            (tree, Ok(Some(root))) => Ok(Some((tree, root))),
            (tree, Ok(None)) => {
                self.scratch.recycle_tree(tree);
                Ok(None)
            }
            (tree, Err(mut error)) => {
                if !error.message.contains(&b'\r') && text::bytes::find(tree.source(), b"\r\n").is_some() {
                    put!(&mut error.message, "; a line of this command ends in \r");
                }
                self.report_at(input.origin, error.line, &error.message);
                if self.exits_on_error() && !self.is(Opt::Interactive) && !self.context.is_tested() {
                    return Err(self.exit_in_place(2));
                }
                if let Some(context) =
                    error.context.as_ref().filter(|_| !self.is(Opt::Interactive) || self.calls.is_reading_file())
                {
                    self.report_at(input.origin, error.line, &text!("`{}'", context));
                }
                match error.fault {
                    Fault::ArrayLiteral if !self.is(Opt::Posix) => Err(self.abandon()),
                    // After an error in `[[ ]]`, bash 5.2 ends a script as if its end had been reached.
                    Fault::Condition
                        if matches!(input.source, Source::Script(..) | Source::Standard(_)) || input.origin == "-c" =>
                    {
                        Err(Unwind::Exit(self.status.last()))
                    }
                    _ => Err(Unwind::Misused),
                }
            }
        }
    }

    /// Runs the commands of `input`, whose first line follows line `after`. `position` is that of the last one.
    pub fn run_input(&mut self, input: &mut Input, after: u32, position: Position) -> Result {
        self.check_stack()?;
        let line = self.line;
        let outer = self.context.enter_input();
        let current = self.traps.current_command().cloned();
        let result = self.run_commands(input, &mut Progress::after_line(after), position);
        if !matches!(result, Err(Unwind::Exit(_))) {
            self.traps.set_current_command(current);
        }
        self.context.leave(outer);
        self.line = line;
        result
    }

    fn run_commands(&mut self, input: &mut Input, progress: &mut Progress, position: Position) -> Result {
        let is_main = !matches!(input.source, Source::Text(_));
        let (mut has_run, mut sweeper) = (false, self.names.sweeper());
        loop {
            self.names.sweep_if_due(&mut sweeper, &self.vars, &mut self.commands);
            let (tree, root) = match self.recall_or_read(input, progress) {
                Ok(Some(command)) => command,
                Ok(None) => break,
                Err(Unwind::Abandon(status)) if !self.context.is_subshell() => {
                    self.status.set(status);
                    has_run = true;
                    continue;
                }
                Err(unwind) => return Err(unwind),
            };
            let is_blank = matches!(tree[root].kind, Kind::List(links) if links.is_empty());
            if is_main {
                self.session.count_command();
                self.context.begin_main_command();
            }
            if !is_blank && !self.is(Opt::Noexec) {
                has_run = true;
                let is_last = position != Position::Inner && input.is_exhausted() && !progress.has_unread();
                match self.run(&tree, root, if is_last { position } else { Position::Inner }) {
                    Err(Unwind::Abandon(status)) if !self.context.is_subshell() => self.status.end_command(status),
                    Err(Unwind::Interrupt(status)) if is_main => self.status.set(status),
                    result => result?,
                }
            }
            self.scratch.recycle_tree(tree);
            if is_main && self.is(Opt::Onecmd) || matches!(input.source, Source::Text([])) && !progress.has_unread() {
                break;
            }
        }
        if !has_run {
            self.status.set(0);
        }
        Ok(())
    }

    /// Runs text that stands on the current line.
    pub fn run_text(&mut self, text: &[u8], origin: &'static str) -> Result {
        self.run_input(&mut Input::new(Source::Text(text), origin), self.line.saturating_sub(1), Position::Inner)
    }

    /// The content of a file of commands.
    pub fn read_script(&mut self, path: &[u8]) -> sys::Result<Vec<u8>> {
        self.descriptors.forget_preview();
        let mut content = script::clean(sys::fs::read(path)?);
        if content.starts_with(b"\x7fELF") || content.iter().filter(|&&byte| byte == 0).count() > 256 {
            return Err(Errno::ENOEXEC);
        }
        content.shrink_to_fit();
        Ok(content)
    }

    /// Runs a file's content as `source` does. With `has_arguments`, the positional parameters are the file's own.
    pub fn run_sourced(&mut self, path: &[u8], content: &[u8], has_arguments: bool) -> Result {
        self.prepare_call_arguments();
        let only_path = Fields::of(&[path]);
        let recorded = match has_arguments {
            true => self.options.has(Opt::Extdebug).then(|| self.parameters.positional()),
            false => Some(&only_path),
        };
        self.calls.push(Callee::Sourced(path.into()), self.line, recorded);
        let inherits_debug = self.is(Opt::Functrace);
        let suspended = self.traps.suspend_hooks(&|event| event == Event::DEBUG && !inherits_debug);
        let outer = self.context.enter_evaluation();

        let result = self.run_input(&mut Input::new(Source::Text(content), ""), 0, Position::Inner);

        self.context.leave(outer);
        self.calls.pop();
        let result = match result {
            Ok(()) | Err(Unwind::Return(_)) => self.run_return_trap(self.status_after(result)),
            _ => result,
        };
        self.traps.resume_hooks(suspended);
        result
    }
}
