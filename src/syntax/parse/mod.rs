//! The parser. It reads characters in whatever mode the grammar calls for and never tokenises ahead, so it stops
//! at the newline that ends a complete command.

mod command;
mod compound;
mod condition;
mod dollar;
mod input;
mod math;
mod redirect;
mod substitution;
mod token;
mod word;

pub use token::{is_keyword, keywords};

use crate::tree::*;
use crate::{Id, Name, Run, Tree};
use input::Alias;
use std::prelude::v1::*;
use text::Charset;
use token::Keyword;
use word::Mode;

/// What a line of input is wanted for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Line {
    First,
    Continuation,
    Document,
}

/// What the parser needs from the shell.
pub trait Host {
    /// Appends the next line, with its newline if it has one. Returns false at the end of the input.
    fn read_line(&mut self, line: &mut Vec<u8>, kind: Line) -> bool;
    fn intern(&mut self, name: &[u8]) -> Name;
    fn alias(&self, name: &[u8]) -> Option<&[u8]>;
    /// The translation of what is inside `$"..."`, if there is one.
    fn translate(&mut self, text: &[u8]) -> Option<Vec<u8>>;
    fn warn(&mut self, line: u32, message: &[u8]);
}

/// The options that change the grammar.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Dialect {
    pub charset: Charset,
    pub aliases: bool,
    pub extglob: bool,
    pub posix: bool,
    /// `#` is an ordinary character.
    pub no_comments: bool,
    /// `$'...'` is not special within a double-quoted `${...}`.
    pub no_extquote: bool,
    /// Nothing in a translation is expanded.
    pub keeps_translations: bool,
    /// The body of a function may be a simple command, as in ash.
    pub simple_functions: bool,
    /// Nothing is worked out ahead, so that every word and expression takes the general way.
    pub no_fast_paths: bool,
    pub level: crate::Level,
}

impl Dialect {
    /// POSIX mode, for the rules that it gained in bash 4.2.
    fn is_strict(&self) -> bool {
        self.posix && self.level.has_strict_posix_grammar()
    }
}

pub struct Error {
    pub message: Vec<u8>,
    pub line: u32,
    /// The offending line, where bash shows it.
    pub context: Option<Vec<u8>>,
    pub fault: Fault,
}

/// Where a syntax error is. bash reacts to each differently.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fault {
    Grammar,
    /// The input ended too soon.
    End,
    Condition,
    ArrayLiteral,
}

type Result<T> = std::result::Result<T, Box<Error>>;

/// What one input carries from a command to the next.
#[derive(Default)]
pub struct Progress {
    /// The number of the last line that was read.
    pub line: u32,
    /// The rest of an alias that held a newline.
    unread: Vec<u8>,
    aliases: Vec<Alias>,
    has_ended: bool,
}

impl Progress {
    /// For an input whose first line has the number `line + 1`.
    pub fn after_line(line: u32) -> Progress {
        Progress { line, ..Progress::default() }
    }

    pub fn has_unread(&self) -> bool {
        !self.unread.is_empty()
    }
}

pub struct Parser<'a> {
    tree: &'a mut Tree,
    host: &'a mut dyn Host,
    progress: &'a mut Progress,
    dialect: Dialect,
    /// The offset in the tree's source of the next character.
    at: usize,
    /// Where the input ends for now: at the end of a here-document while that is parsed.
    limit: usize,
    /// Here-documents whose bodies follow the next newline.
    documents: Vec<Id<HereDocument>>,
    /// The parts of the words that are being read, innermost last.
    parts: Vec<Part>,
    /// How many `$(` are open.
    substitutions: u32,
    /// The innermost is `${ list; }`, whose `}` need not be a word of its own.
    in_inline: bool,
    /// The lines of a here-document are being read.
    reads_document: bool,
    /// The text is directly in a here-document, where `$'` is not special.
    in_document: bool,
    /// A `~` after `:` is expanded.
    in_assignment: bool,
    /// Counts expansions that change something or start a process. They must not be evaluated twice.
    effects: u32,
    /// The offsets, in order, at which a first reading failed, as when `((` turned out not to open arithmetic. Nested
    /// retries would take exponential time.
    dead_ends: Vec<usize>,
    /// The stack has run out, so no other reading is worth trying.
    is_too_deep: bool,
    defines_function: bool,
    /// Where the latest command that is printed on several lines ended.
    last_block: usize,
    /// The offset at which a keyword was last looked for, and the answer. The grammar asks several times.
    last_keyword: (usize, Option<Keyword>),
}

impl<'a> Parser<'a> {
    /// `tree` is empty.
    pub fn new(tree: &'a mut Tree, host: &'a mut dyn Host, progress: &'a mut Progress, dialect: Dialect) -> Self {
        tree.source.append(&mut progress.unread);
        Parser {
            parts: std::mem::take(&mut tree.spare.parts),
            tree,
            host,
            progress,
            dialect,
            at: 0,
            limit: usize::MAX,
            documents: Vec::new(),
            substitutions: 0,
            in_inline: false,
            reads_document: false,
            in_document: false,
            in_assignment: false,
            effects: 0,
            dead_ends: Vec::new(),
            is_too_deep: false,
            defines_function: false,
            last_block: 0,
            last_keyword: (usize::MAX, None),
        }
    }

    /// The commands up to the next newline that is not inside one; an empty list for a blank line, and `None`
    /// at the end of the input.
    pub fn complete_command(mut self) -> Result<Option<Id<Command>>> {
        if self.peek().is_none() {
            return Ok(None);
        }
        let command = self.line_of_commands();
        if command.is_ok() {
            self.keep_unread();
        } else {
            self.progress.aliases.clear();
        }
        self.parts.clear();
        self.tree.spare.parts = self.parts;
        if self.defines_function {
            self.tree.shrink();
        }
        command.map(Some)
    }

    /// All of the input, as one list.
    pub fn program(mut self) -> Result<Id<Command>> {
        let list = self.optional_list()?;
        self.end_of_line()?;
        Ok(list)
    }

    /// All of the input as one word, in which blanks and operators are ordinary characters.
    pub fn lone_word(mut self) -> Result<Word> {
        self.word_in(Mode::Lone)
    }

    /// All of the input as what stands between the brackets of a subscript.
    pub fn lone_subscript(mut self) -> Result<Run<Part>> {
        self.parts_in(Mode::LoneSubscript)
    }

    /// All of the input as if it were a here-document, which is how prompts are expanded.
    pub fn document(mut self) -> Result<Run<Part>> {
        self.parts_in(Mode::Document)
    }

    /// All of the input as what stands between the parentheses of an array literal.
    pub fn array_items(mut self) -> Result<Run<Element>> {
        let elements = self.elements()?;
        self.end_of_line()?;
        Ok(elements)
    }

    fn error<T>(&mut self, message: Vec<u8>) -> Result<T> {
        let fault = if self.raw().is_none() { Fault::End } else { Fault::Grammar };
        Err(Box::new(Error { message, line: self.progress.line, context: None, fault }))
    }

    /// The input ended inside something that was opened on `line`.
    fn unclosed<T>(&mut self, closer: u8, line: u32) -> Result<T> {
        let message = text::text!("unexpected EOF while looking for matching `{}'", closer);
        Err(Box::new(Error { message, line, context: None, fault: Fault::End }))
    }

    /// The next token cannot stand here.
    fn unexpected<T>(&mut self) -> Result<T> {
        let Some(token) = self.describe_token() else {
            let line = self.progress.line + 1;
            if self.substitutions > 0 {
                return self.unclosed(if self.in_inline { b'}' } else { b')' }, line);
            }
            let message = b"syntax error: unexpected end of file".to_vec();
            return Err(Box::new(Error { message, line, context: None, fault: Fault::End }));
        };
        let message = text::text!("syntax error near unexpected token `{}'", token);
        Err(Box::new(Error {
            message,
            line: self.progress.line,
            context: Some(self.current_line()),
            fault: Fault::Grammar,
        }))
    }

    /// Blames an error of grammar on the construct that it is in.
    fn blame<T>(result: Result<T>, fault: Fault) -> Result<T> {
        result.map_err(|mut error| {
            if error.fault == Fault::Grammar {
                error.fault = fault;
            }
            error
        })
    }

    fn check_depth(&mut self) -> Result<()> {
        self.is_too_deep |= text::stack::exhausted();
        if self.is_too_deep { self.error(b"syntax error: nested too deeply".to_vec()) } else { Ok(()) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Script(core::str::SplitInclusive<'static, char>);

    impl Host for Script {
        fn read_line(&mut self, line: &mut Vec<u8>, _: Line) -> bool {
            self.0.next().map(|next| line.extend(next.bytes())).is_some()
        }

        fn intern(&mut self, _: &[u8]) -> Name {
            Name::default()
        }

        fn alias(&self, name: &[u8]) -> Option<&[u8]> {
            (name == b"ls").then_some(b"ls -F")
        }

        fn translate(&mut self, _: &[u8]) -> Option<Vec<u8>> {
            None
        }

        fn warn(&mut self, _: u32, _: &[u8]) {}
    }

    fn printed(source: &'static str, dialect: Dialect) -> Result<String> {
        let (mut tree, mut script) = (Tree::default(), Script(source.split_inclusive('\n')));
        let command = Parser::new(&mut tree, &mut script, &mut Progress::default(), dialect).complete_command()?;
        Ok(String::from_utf8(crate::print::command(&tree, command.unwrap())).unwrap())
    }

    #[test]
    fn commands_print_as_bash_shows_them() {
        for (source, expected) in
            [("a  1>f|b&&! c", "a > f | b && ! c"), ("x=( 1  2 ) y", "x=(1 2) y"), ("[[ a&&b ]]", "[[ -n a && -n b ]]")]
        {
            assert_eq!(printed(source, Dialect::default()).ok().as_deref(), Some(expected), "{source}");
        }
    }

    #[test]
    fn an_alias_is_not_expanded_within_itself() {
        let dialect = Dialect { aliases: true, ..Dialect::default() };
        assert_eq!(printed("ls ls; \\ls", dialect).ok().as_deref(), Some("ls -F ls; \\ls"));
    }

    #[test]
    fn an_error_has_its_kind_and_line() {
        let error = |source| printed(source, Dialect::default()).err().map(|error| (error.fault, error.line));
        assert!(error("if a\nthen fi\n") == Some((Fault::Grammar, 2)));
        assert!(matches!(error("while a; do\n"), Some((Fault::End, _))));
        assert!(matches!(error("[[ a b ]]\n"), Some((Fault::Condition, 1))));
    }

    #[test]
    fn extglob_changes_the_grammar() {
        assert!(printed("a @(b|c)", Dialect::default()).is_err());
        assert!(printed("a @(b|c)", Dialect { extglob: true, ..Dialect::default() }).is_ok());
    }
}
