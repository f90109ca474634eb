//! The nodes of the tree. Whatever can be decided without running the script is decided here, once.

use crate::arithmetic::Expression;
use crate::{Dialect, Id, Name, Run, Span, Text, Tree};
use std::cell::Cell;
use std::prelude::v1::*;
use std::rc::Rc;

#[derive(Clone, Copy)]
pub struct Command {
    pub kind: Kind,
    pub redirects: Run<Redirect>,
    pub line: u32,
}

#[derive(Clone, Copy)]
pub enum Kind {
    Simple(Simple),
    /// Joined by `;`, `&` and newlines.
    List(Run<Link>),
    /// Joined by `&&` and `||`.
    AndOr(Run<Link>),
    Pipeline(Run<Link>),
    Not(Id<Command>),
    Time {
        portable: bool,
        body: Id<Command>,
    },
    Group(Id<Command>),
    Subshell(Id<Command>),
    If {
        condition: Id<Command>,
        then: Id<Command>,
        otherwise: Option<Id<Command>>,
    },
    While {
        until: bool,
        condition: Id<Command>,
        body: Id<Command>,
    },
    For(Iteration),
    Select(Iteration),
    ArithmeticFor {
        header: [Id<Arithmetic>; 3],
        body: Id<Command>,
    },
    Case {
        subject: Id<Word>,
        arms: Run<Arm>,
    },
    Arithmetic(Id<Arithmetic>),
    Test(Id<Test>),
    Function {
        name: Id<Word>,
        body: Id<Command>,
    },
    Coprocess {
        name: Option<Id<Word>>,
        body: Id<Command>,
    },
}

#[derive(Clone, Copy, Default)]
pub struct Simple {
    pub assignments: Run<Assignment>,
    pub words: Run<Word>,
    /// The first word, if it is a literal.
    pub name: Option<Name>,
    /// An argument is an array literal, or an element for `unset`.
    pub has_arrays: bool,
    /// The operator, if the command is nothing but `[ A -lt B ]` or its like.
    pub comparison: Option<Comparison>,
}

/// A `for` or `select`.
#[derive(Clone, Copy)]
pub struct Iteration {
    pub variable: Span,
    /// `None` without `in`.
    pub words: Option<Run<Word>>,
    pub body: Id<Command>,
}

/// A command and the operator after it.
#[derive(Clone, Copy)]
pub struct Link {
    pub command: Id<Command>,
    pub joint: Joint,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Joint {
    Semicolon,
    Newline,
    Background,
    And,
    Or,
    Pipe,
}

#[derive(Clone, Copy)]
pub struct Arm {
    pub patterns: Run<Pattern>,
    pub body: Id<Command>,
    pub end: ArmEnd,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ArmEnd {
    /// `;;`
    Break,
    /// `;&`
    FallThrough,
    /// `;;&`
    Resume,
}

/// An expression of `[[ ]]`.
#[derive(Clone, Copy)]
pub enum Test {
    Or(Id<Test>, Id<Test>),
    And(Id<Test>, Id<Test>),
    Not(Id<Test>),
    Parenthesised(Id<Test>),
    /// With the operator's letter.
    Unary(u8, Id<Word>),
    Binary(Comparison, Id<Word>, Id<Word>),
    /// `=`, `==` or `!=`.
    Match(Comparison, Id<Word>, Id<Pattern>),
}

/// The letters of the operators of `test` and `[[` that take one operand.
pub const UNARY_TESTS: &[u8] = b"abcdefghknoprstuvwxzGLNORS";

macro_rules! comparisons {
    ($($variant:ident $text:literal)*) => {
        #[derive(Clone, Copy, PartialEq, Eq)]
        pub enum Comparison {
            $($variant,)*
        }

        impl Comparison {
            #[inline]
            pub fn parse(text: &[u8]) -> Option<Comparison> {
                match text {
                    $($text => Some(Comparison::$variant),)*
                    _ => None,
                }
            }

            pub fn text(self) -> &'static [u8] {
                match self {
                    $(Comparison::$variant => $text,)*
                }
            }
        }
    };
}

comparisons! {
    Same b"=" SameDoubled b"==" Different b"!=" Before b"<" After b">" Regex b"=~"
    Equal b"-eq" NotEqual b"-ne" Less b"-lt" LessOrEqual b"-le" Greater b"-gt" GreaterOrEqual b"-ge"
    Newer b"-nt" Older b"-ot" SameFile b"-ef"
}

impl Comparison {
    pub fn is_numeric(self) -> bool {
        use Comparison::*;
        matches!(self, Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual)
    }

    /// The verdict of a numeric comparison.
    #[inline(always)]
    pub fn holds(self, left: i64, right: i64) -> bool {
        match self {
            Comparison::Equal => left == right,
            Comparison::NotEqual => left != right,
            Comparison::Less => left < right,
            Comparison::LessOrEqual => left <= right,
            Comparison::Greater => left > right,
            _ => left >= right,
        }
    }
}

#[derive(Clone, Copy)]
pub struct Redirect {
    pub subject: Subject,
    pub operator: Redirection,
    /// For a here-document, the delimiter.
    pub target: Word,
}

/// The descriptor that is redirected.
#[derive(Clone, Copy)]
pub enum Subject {
    Number(i32),
    /// `{name}`
    Variable(Span),
}

#[derive(Clone, Copy)]
pub enum Redirection {
    Read,
    Write,
    Append,
    /// `>|`
    Clobber,
    ReadWrite,
    /// `&>`
    WriteBoth,
    AppendBoth,
    /// `<&`
    CopyInput,
    CopyOutput,
    HereString,
    HereDocument(Id<HereDocument>),
}

#[derive(Clone, Copy, Default)]
pub struct HereDocument {
    pub delimiter: Text,
    pub is_quoted: bool,
    pub strips_tabs: bool,
    pub body: Span,
    pub parts: Run<Part>,
}

#[derive(Clone, Copy)]
pub struct Assignment {
    pub name: Name,
    pub index: Option<Id<Arithmetic>>,
    pub appends: bool,
    pub value: Word,
    pub source: Span,
}

/// An item of `name=(...)`.
#[derive(Clone, Copy)]
pub struct Element {
    pub index: Option<Id<Arithmetic>>,
    pub appends: bool,
    pub value: Word,
    pub source: Span,
}

#[derive(Clone, Copy)]
pub struct Word {
    pub parts: Run<Part>,
    pub shape: Shape,
    pub source: Span,
}

/// How much work it takes to expand a word into fields.
#[derive(Clone, Copy)]
pub enum Shape {
    /// None.
    Literal(Text),
    /// It is `"$name"`.
    QuotedVariable(Name),
    /// It is `"$1"`.
    QuotedPosition(u32),
    /// It gives one field, which is neither split nor globbed.
    Single,
    General,
    /// It may need brace expansion first. With `assigns`, it would otherwise be `Single`, as an argument of `declare`.
    Braces {
        assigns: bool,
    },
    /// It ends in an array literal, which is the value of an assignment.
    Array(Run<Element>),
}

#[derive(Clone, Copy)]
pub enum Part {
    Literal(Text),
    Quoted(Text),
    DoubleQuoted(Run<Part>),
    /// With what follows the `~`.
    Tilde(Text),
    /// `$name` or `${name}`.
    Variable(Name),
    Position(u32),
    Parameter(Id<Parameter>),
    Arithmetic(Id<Arithmetic>),
    Command(Id<Substitution>),
    Process {
        writes: bool,
        substitution: Id<Substitution>,
        /// With the `<` or `>`.
        source: Span,
    },
    /// `${ list; }`, or with `yields_reply` `${| list; }`.
    Inline {
        yields_reply: bool,
        body: Id<Command>,
    },
    /// The `[...]` after a name in arithmetic.
    Subscript(Id<Arithmetic>),
    Array(Run<Element>),
    /// An error that bash only reports when the word is expanded, with the message.
    Invalid(Text),
}

#[derive(Clone, Copy)]
pub struct Parameter {
    pub source: Source,
    pub subscript: Option<Subscript>,
    pub is_indirect: bool,
    pub operator: Operator,
    /// The name and subscript as written.
    pub label: Span,
}

#[derive(Clone, Copy)]
pub enum Source {
    Variable(Name),
    Position(u32),
    /// One of `@*#?-$!`.
    Special(u8),
}

#[derive(Clone, Copy)]
pub enum Subscript {
    /// `@` or `*`.
    All(u8),
    Index(Id<Arithmetic>),
}

#[derive(Clone, Copy)]
pub enum Operator {
    None,
    Length,
    /// `${!prefix@}` or `${!prefix*}`.
    Names(u8),
    /// `${!name[@]}`
    Keys,
    /// One of `-=?+`.
    Default {
        kind: u8,
        colon: bool,
        operand: Run<Part>,
    },
    Trim {
        suffix: bool,
        longest: bool,
        pattern: Id<Pattern>,
    },
    Replace {
        reach: Reach,
        pattern: Id<Pattern>,
        replacement: Run<Part>,
    },
    Slice {
        offset: Id<Arithmetic>,
        length: Option<Id<Arithmetic>>,
    },
    /// One of `^,~`.
    Case {
        kind: u8,
        all: bool,
        pattern: Option<Id<Pattern>>,
    },
    /// `@` and a letter.
    Transform(u8),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    First,
    All,
    Start,
    End,
}

pub struct Pattern {
    pub word: Word,
    /// It has no expansion, so only a change of options can outdate what was compiled.
    pub is_constant: bool,
    pub compiled: Cell<Option<Box<CompiledPattern>>>,
}

pub struct CompiledPattern {
    pub text: Vec<u8>,
    pub glob: text::glob::Pattern,
}

/// bash reads the commands of a substitution anew whenever it runs them.
pub struct Substitution {
    pub body: Body,
    /// The shell's latest reading of the body.
    pub reading: Cell<Option<Box<Reading>>>,
    /// The shell's note that the body has once needed a process of its own.
    pub needs_process: Cell<bool>,
}

#[derive(Clone, Copy)]
pub enum Body {
    Parsed {
        command: Id<Command>,
        /// Its line, if it has only one.
        line: Option<u32>,
        dialect: Dialect,
    },
    Backquoted(Text),
}

pub struct Reading {
    pub tree: Rc<Tree>,
    pub command: Id<Command>,
    /// What it depends on: the first line's number, the options, and how often the aliases had changed.
    pub circumstances: (u32, Dialect, u32),
}

/// Arithmetic, or a subscript, which is arithmetic unless the array turns out to be associative.
#[derive(Clone, Copy)]
pub struct Arithmetic {
    pub parts: Run<Part>,
    pub source: Span,
    /// It holds as long as each of the `holes` expands to an integer. Otherwise the expanded text is parsed.
    pub compiled: Option<Id<Expression>>,
    pub holes: Run<Part>,
}

/// Source that bash prints in another form than it was written in.
#[derive(Clone, Copy)]
pub(crate) struct Rewrite {
    pub span: Span,
    pub form: Form,
}

#[derive(Clone, Copy)]
pub(crate) enum Form {
    /// Not parsed to its end.
    Unfinished,
    Command(Id<Command>),
    /// What follows the `$` of `${ list; }`, with whether it is `${| list; }`.
    Inline(Id<Command>, bool),
    Array(Run<Element>),
    SingleQuoted(Text),
    Bare(Text),
    /// The `$` of `$"..."`.
    Translatable,
}
