//! A parsed program. It lives as long as the process, so its parts are plain references.

use super::builtins::Builtin;
use super::table::Table;
use super::value::Value;
use crate::prelude::*;
use std::rc::Rc;
use text::regex::Regex;

pub type Tree = &'static Expr;
pub type List = &'static [Tree];
pub type Block = &'static [Statement];

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Variable {
    /// Among the globals, or among the parameters of the function.
    pub index: u32,
    pub is_local: bool,
}

/// The orderings for which a comparison holds, as bits.
pub mod holds {
    pub const LESS: u8 = 1;
    pub const EQUAL: u8 = 2;
    pub const GREATER: u8 = 4;
    pub const UNORDERED: u8 = 8;
}

/// An arithmetic operator is its character.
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
    Element(Variable, Tree),
    /// Subscripts, or the arguments of `print` in parentheses.
    List(List),
    Assign(Tree, Tree),
    /// `+=` and the like, and `++x`.
    Update(u8, Tree, Tree),
    /// `x++` and `x--`, with the step.
    PostIncrement(Tree, f64),
    /// `x = x ...`
    Append(Variable, List),
    Conditional(Tree, Tree, Tree),
    And(Tree, Tree),
    Or(Tree, Tree),
    Not(Tree),
    In(Tree, Variable),
    Matches(Tree, Tree),
    Compare(u8, Tree, Tree),
    Concatenate(List),
    Arithmetic(u8, Tree, Tree),
    Call(usize, List),
    Builtin(Builtin, List),
    Getline(Option<Redirection>, Option<Tree>),
}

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
    ForIn(Tree, Variable, Block),
    Delete(Variable, Option<Tree>),
    /// With the value of `return` or `exit`.
    Jump(Flow, Option<Tree>),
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
}

#[derive(Clone, Copy)]
pub struct Name {
    pub text: &'static [u8],
    /// Whether it is used as an array, here or in a function that it is passed to.
    pub is_array: bool,
}

#[derive(Default)]
pub struct Program {
    pub begin: Vec<Statement>,
    pub rules: Vec<Rule>,
    /// `None` if there is no `END`, not even an empty one.
    pub end: Option<Vec<Statement>>,
    pub functions: Vec<Function>,
    pub function_names: Table,
    pub globals: Vec<Name>,
    pub global_names: Table,
    /// A bit for each special variable that the program names.
    pub named_specials: u32,
}

impl Program {
    /// Whether a special variable appears in the program. One that does not need not be kept up to date.
    pub fn names(&self, special: usize) -> bool {
        self.named_specials >> special & 1 == 1
    }
}
