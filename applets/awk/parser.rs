//! Reads the rules and functions of a program, and resolves its names.

use super::builtins::Builtin;
use super::expression::leak;
use super::in_place::Controls;
use super::lexer::{Lexer, is_among, is_name, unescape};
use super::source::{self, Piece};
use super::tree::{Dialect, Expr, List, Name, Program, Rule, Statement, Tree, Variable};
use super::variables::{RT, SPECIAL_NAMES};
use crate::inodes::{Inodes, identity};
use crate::prelude::*;

const KEYWORDS: &[u8] =
    b"BEGIN END break continue delete do else exit for func function getline if in next nextfile print printf return while";

/// A call, with the function that it stands in.
pub struct Call {
    pub caller: Option<usize>,
    pub callee: usize,
    pub name: Arg,
    pub arguments: List,
}

/// The kind of rule that is being read. Functions count as `Main`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Section {
    Begin,
    BeginFile,
    Main,
    EndFile,
    End,
}

pub struct Parser<'a> {
    pub lexer: Lexer,
    pub program: &'static mut Program,
    pub cx: &'a mut Context,
    pub function: Option<usize>,
    pub calls: Vec<Call>,
    /// Then `>` and `|` are redirections.
    pub is_in_print: bool,
    pub is_in_loop: bool,
    pub is_in_switch: bool,
    pub section: Section,
    /// The files that have been included.
    libraries: Inodes,
}

pub fn parse(pieces: Vec<Piece>, dialect: Dialect, cx: &mut Context) -> Result<&'static Program> {
    let mut parser = Parser {
        lexer: Lexer::new(b"", dialect),
        program: Box::leak(Box::new(Program { dialect, ..Program::default() })),
        cx,
        function: None,
        calls: Vec::new(),
        is_in_print: false,
        is_in_loop: false,
        is_in_switch: false,
        section: Section::Main,
        libraries: Inodes::default(),
    };
    for name in text::bytes::words(SPECIAL_NAMES) {
        let _ = parser.resolve(name);
    }
    parser.program.named_specials = 0;
    for piece in pieces {
        match piece {
            Piece::Text(text) => parser.unit(text)?,
            Piece::Library(name) => parser.include(name)?,
        }
    }
    if dialect != Dialect::Gawk {
        parser.program.named_specials &= !(1 << RT);
    }
    parser.link()?;
    Ok(parser.program)
}

impl Parser<'_> {
    #[inline(never)]
    pub fn is_at(&self, token: &str) -> bool {
        self.lexer.token == token.as_bytes()
    }

    #[inline(never)]
    pub fn eat(&mut self, token: &str) -> bool {
        self.is_at(token) && !self.lexer.advance().is_empty()
    }

    #[inline(never)]
    pub fn expect(&mut self, token: &str) -> Result {
        if self.eat(token) { Ok(()) } else { Err(self.unexpected()) }
    }

    pub fn unexpected(&self) -> Error {
        match self.lexer.token {
            b"" | b"\n" => fail!("syntax error at the end of the line"),
            b"\"" => fail!("unterminated string"),
            token => fail!("syntax error at '{}'", token),
        }
    }

    pub fn check_depth(&self) -> Result {
        if text::stack::exhausted() { Err(fail!("the program is nested too deeply")) } else { Ok(()) }
    }

    pub fn skip_newlines(&mut self) {
        while self.eat("\n") {}
    }

    pub fn skip_terminators(&mut self) {
        while self.eat("\n") || self.eat(";") {}
    }

    pub fn is_at_name(&self) -> bool {
        is_name(self.lexer.token) && !is_among(self.lexer.token, KEYWORDS)
    }

    pub fn name(&mut self) -> Result<Arg> {
        // They must not pass for plain arrays.
        if self.program.has_extensions() && is_among(self.lexer.token, b"SYMTAB FUNCTAB") {
            return Err(fail!("{} is not supported", self.lexer.token));
        }
        if self.is_at_name() { Ok(self.lexer.advance()) } else { Err(self.unexpected()) }
    }

    pub fn resolve(&mut self, name: Arg) -> Variable {
        let parameters = self.function.map_or(&[][..], |function| &self.program.functions[function].parameters);
        if let Some(index) = parameters.iter().position(|each| each.text == name) {
            return Variable { index: index as u32, is_local: true };
        }
        let index = self.program.global_names.entry(name);
        if index == self.program.globals.len() {
            self.program.globals.push(Name { text: name, is_array: false });
        }
        self.program.named_specials |= 1u32.checked_shl(index as u32).unwrap_or(0);
        Variable { index: index as u32, is_local: false }
    }

    pub fn resolve_function(&mut self, name: Arg) -> usize {
        let index = self.program.function_names.entry(name);
        self.program.functions.resize_with(self.program.function_names.len(), Default::default);
        index
    }

    /// Returns whether that is news.
    pub fn mark_as_array(&mut self, variable: Variable, function: Option<usize>) -> bool {
        let names = match function {
            Some(function) if variable.is_local => &mut self.program.functions[function].parameters,
            _ => &mut self.program.globals,
        };
        !std::mem::replace(&mut names[variable.index as usize].is_array, true)
    }

    pub fn array(&mut self) -> Result<Tree> {
        let name = self.name()?;
        let variable = self.resolve(name);
        self.mark_as_array(variable, self.function);
        self.subscripts(Expr::Variable(variable)).map(leak)
    }

    /// Checks the calls, and finds the variables that are arrays only because of where they are passed.
    fn link(&mut self) -> Result {
        let (calls, mut has_news) = (std::mem::take(&mut self.calls), true);
        for call in &calls {
            let builtin = Builtin::named(call.name).filter(|_| self.program.has_extensions());
            let callee = &mut self.program.functions[call.callee];
            if let (None, Some(builtin)) = (callee.body, builtin) {
                callee.builtin = Some(builtin);
                self.check_builtin(builtin, call.name, call.arguments, call.caller)?;
            } else if callee.body.is_some() && call.arguments.len() > callee.parameters.len() {
                self.cx.warn(fail!("warning: function '{}' is called with more arguments than it takes", call.name));
            }
        }
        while std::mem::take(&mut has_news) {
            for call in &calls {
                for (index, argument) in call.arguments.iter().enumerate() {
                    let parameter = self.program.functions[call.callee].parameters.get(index);
                    if let (Expr::Variable(variable), Some(Name { is_array: true, .. })) = (argument, parameter) {
                        has_news |= self.mark_as_array(*variable, call.caller);
                    }
                }
            }
        }
        let is_function = |name: &&Name| {
            let index = self.program.function_names.find(name.text);
            index.is_some_and(|index| self.program.functions[index].builtin.is_none())
        };
        match self.program.globals.iter().find(is_function) {
            Some(name) => Err(fail!("'{}' is used as a function and as a variable", name.text)),
            None => Ok(()),
        }
    }

    fn unit(&mut self, text: Vec<u8>) -> Result {
        let outer = std::mem::replace(&mut self.lexer, Lexer::new(text.leak(), self.program.dialect));
        let result = self.items().map_err(|error| fail!("line {}: {}", self.lexer.line(), error));
        self.lexer = outer;
        result
    }

    /// Reads a file, unless that has been done. `inplace` is built in.
    fn include(&mut self, name: &[u8]) -> Result {
        if !self.program.has_extensions() {
            return Err(fail!("including a file is a gawk extension"));
        } else if text::bytes::is_among(name, "inplace inplace.awk") {
            let slot = |name: &'static str| self.resolve(name.as_bytes()).index as usize;
            let [enable, suffixes @ ..] = ["inplace::enable", "inplace::suffix", "INPLACE_SUFFIX"].map(slot);
            self.program.in_place = Some(Controls { enable, suffixes });
            return self.unit(b"BEGIN { inplace::enable = 1 }".to_vec());
        }
        let status = sys::fs::status(&source::locate(name, self.cx)).cannot("read source file", name)?;
        if !self.libraries.insert(identity(&status), b"") {
            return Ok(());
        }
        self.unit(source::read(name, self.cx)?).map_err(|error| fail!("{}: {}", name, error))
    }

    fn items(&mut self) -> Result {
        loop {
            self.skip_terminators();
            self.section = match self.lexer.token {
                b"BEGIN" => Section::Begin,
                b"END" => Section::End,
                b"BEGINFILE" if self.program.has_extensions() => Section::BeginFile,
                b"ENDFILE" if self.program.has_extensions() => Section::EndFile,
                _ => Section::Main,
            };
            if self.is_at("") {
                return Ok(());
            } else if self.eat("function") || self.program.dialect != Dialect::Posix && self.eat("func") {
                self.function_definition()?;
            } else if self.is_at("@") && is_among(self.lexer.peek(), b"include load namespace") {
                self.directive()?;
            } else if self.section == Section::Main {
                self.rule()?;
            } else {
                self.special_rule()?;
            }
        }
    }

    fn directive(&mut self) -> Result {
        self.lexer.advance();
        match (self.lexer.advance(), self.lexer.advance()) {
            (b"include", [b'"', name @ .., _]) => {
                let name = unescape(name, self.program.dialect, self.cx);
                self.include(&name)
            }
            (word, name) => Err(fail!("@{} {} is not supported", word, name)),
        }
    }

    fn special_rule(&mut self) -> Result {
        let mut statements = Vec::new();
        self.lexer.advance();
        self.braces(&mut statements)?;
        let rules = match self.section {
            Section::Begin => &mut self.program.begin,
            Section::BeginFile => &mut self.program.begin_file,
            Section::EndFile => &mut self.program.end_file,
            _ => &mut self.program.end,
        };
        rules.get_or_insert_default().append(&mut statements);
        Ok(())
    }

    fn rule(&mut self) -> Result {
        let pattern = if self.is_at("{") { None } else { Some(self.expression()?) };
        let (mut until, mut action) = (None, Vec::new());
        if self.eat(",") {
            self.skip_newlines();
            until = Some(self.expression()?);
        }
        if self.is_at("{") {
            self.braces(&mut action)?;
        } else {
            action.push(Statement::Print { items: &[], has_format: false, to: None });
            self.end_of_statement()?;
        }
        self.program.rules.push(Rule { pattern, until, action: action.leak() });
        Ok(())
    }

    fn function_definition(&mut self) -> Result {
        let name = self.name()?;
        let index = self.resolve_function(name);
        if self.program.functions[index].body.is_some() || Builtin::named(name).is_some_and(Builtin::is_standard) {
            return Err(fail!("function '{}' is already defined", name));
        }
        self.expect("(")?;
        while !self.eat(")") {
            if !self.program.functions[index].parameters.is_empty() {
                self.expect(",")?;
            }
            self.skip_newlines();
            let text = self.name()?;
            self.program.functions[index].parameters.push(Name { text, is_array: false });
            self.skip_newlines();
        }
        self.skip_newlines();
        let mut body = Vec::new();
        self.function = Some(index);
        self.braces(&mut body)?;
        self.function = None;
        self.program.functions[index].body = Some(&*body.leak());
        Ok(())
    }
}
