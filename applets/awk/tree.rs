//! A parsed program. It lives as long as the process, so its parts are plain references.

use super::builtins::Builtin;
use super::in_place::Controls;
use super::table::Table;
use super::value::Value;
use crate::prelude::*;
use std::rc::Rc;
use text::regex::Regex;

pub type Tree = &'static Expr;
pub type List = &'static [Tree];
pub type Block = &'static [Statement];

/// Each has less than the one before.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Dialect {
    #[default]
    Gawk,
    Traditional,
    Posix,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Variable {
    /// Among the globals, or among the parameters of the function.
    pub index: u32,
    pub is_local: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
}

/// The orderings for which a comparison holds.
#[derive(Clone, Copy)]
pub struct Relation {
    pub less: bool,
    pub equal: bool,
    pub greater: bool,
    pub unordered: bool,
}

#[repr(u8)]
pub enum Expr {
    Number(f64),
    Text(Value),
    /// With its source.
    Regex(Rc<Regex>, Value),
    Variable(Variable),
    /// `NF`
    FieldCount,
    Field(Tree),
    /// Here and elsewhere, an array is a variable or an element.
    Element(Tree, Tree),
    /// Subscripts, or the arguments of `print` in parentheses.
    List(List),
    Assign(Tree, Tree),
    /// `+=` and the like, and `++x`.
    Update(Operator, Tree, Tree),
    /// `x++` and `x--`, with the step.
    PostIncrement(Tree, f64),
    /// `x = x ...`
    Append(Variable, List),
    Conditional(Tree, Tree, Tree),
    And(Tree, Tree),
    Or(Tree, Tree),
    Not(Tree),
    In(Tree, Tree),
    Matches(Tree, Tree),
    Compare(Relation, Tree, Tree),
    Concatenate(List),
    Arithmetic(Operator, Tree, Tree),
    Call(usize, List),
    /// `@name(...)`
    CallNamed(Tree, List),
    Builtin(Builtin, List),
    Getline(Option<Redirection>, Option<Tree>),
}

/// `$0`
pub const RECORD: Tree = &Expr::Field(&Expr::Number(0.0));

impl Expr {
    pub fn is_place(&self) -> bool {
        matches!(self, Expr::Variable(_) | Expr::FieldCount | Expr::Field(_) | Expr::Element(..))
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Channel {
    File,
    Append,
    Pipe,
    /// `|&`: a command with a pipe in each direction.
    Coprocess,
}

pub type Redirection = (Channel, Tree);

/// How a statement ends.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Flow {
    Normal,
    Break,
    Continue,
    Return,
    Next,
    NextFile,
    Exit,
}

#[repr(u8)]
pub enum Statement {
    Evaluate(Tree),
    Print {
        items: List,
        has_format: bool,
        to: Option<Redirection>,
    },
    If(Tree, Block, Block),
    /// `while`, `for`, and `do`, which skips the first test.
    Loop {
        test: Option<Tree>,
        step: Option<Tree>,
        body: Block,
        is_do: bool,
    },
    ForIn(Tree, Tree, Block),
    Switch(Tree, &'static [Case], Block),
    /// An element, or all of a variable.
    Delete(Tree),
    /// With the value of `return` or `exit`.
    Jump(Flow, Option<Tree>),
}

pub struct Case {
    /// `None` for the default.
    pub label: Option<Tree>,
    /// Among the statements of the `switch`.
    pub start: usize,
}

pub struct Rule {
    pub pattern: Option<Tree>,
    /// The second pattern of a range.
    pub until: Option<Tree>,
    pub action: Block,
}

#[derive(Default)]
pub struct Function {
    /// `None` until it is defined.
    pub body: Option<Block>,
    pub parameters: Vec<Name>,
    /// The function of gawk that has this name, unless the program defines its own.
    pub builtin: Option<Builtin>,
}

#[derive(Clone, Copy)]
pub struct Name {
    pub text: &'static [u8],
    /// Whether it is used as an array, here or in a function that it is passed to.
    pub is_array: bool,
}

#[derive(Default)]
pub struct Program {
    pub dialect: Dialect,
    pub begin: Option<Vec<Statement>>,
    pub rules: Vec<Rule>,
    /// `None` if there is no `END`, not even an empty one.
    pub end: Option<Vec<Statement>>,
    pub begin_file: Option<Vec<Statement>>,
    pub end_file: Option<Vec<Statement>>,
    pub in_place: Option<Controls>,
    pub functions: Vec<Function>,
    pub function_names: Table,
    pub globals: Vec<Name>,
    pub global_names: Table,
    /// A bit for each special variable that the program names.
    pub named_specials: u32,
}

impl Program {
    pub fn has_extensions(&self) -> bool {
        self.dialect == Dialect::Gawk
    }

    pub fn reads_input(&self) -> bool {
        let has_file_rules = self.begin_file.is_some() || self.end_file.is_some() || self.in_place.is_some();
        !self.rules.is_empty() || self.end.is_some() || has_file_rules
    }

    /// Whether a special variable appears in the program. One that does not need not be kept up to date.
    pub fn names(&self, special: usize) -> bool {
        self.named_specials >> special & 1 == 1
    }
}
