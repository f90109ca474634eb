//! Turns a tree back into source, laid out as bash lays it out, because scripts read what `declare -f` prints.

use crate::tree::*;
use crate::{Id, Run, Span, Tree};
use std::prelude::v1::*;
use text::quote::Single;
use text::{Show, put};

/// A command as `jobs` and `BASH_COMMAND` show it.
pub fn command(tree: &Tree, command: Id<Command>) -> Vec<u8> {
    let mut printer = Printer::new(tree, Layout::Plain);
    printer.command(command);
    printer.flush_documents();
    printer.out
}

/// The commands of a substitution, as bash keeps them until they run.
pub fn substitution(tree: &Tree, body: Id<Command>) -> Vec<u8> {
    let mut printer = Printer::new(tree, Layout::Substitution);
    printer.command(body);
    printer.flush_documents();
    printer.out
}

/// The first line of a `for`, `select` or `case`.
pub fn header(tree: &Tree, kind: &Kind) -> Vec<u8> {
    let mut printer = Printer::new(tree, Layout::Plain);
    printer.header(kind);
    printer.out
}

/// What follows a function's name: as `declare -f` shows it, or in the form that is exported.
pub fn function(tree: &Tree, body: Id<Command>, is_exported: bool, is_posix: bool) -> Vec<u8> {
    let mut printer = Printer::new(tree, Layout::Function);
    printer.is_flat = is_exported;
    printer.is_posix = is_posix;
    printer.function(body);
    printer.flush_documents();
    printer.out
}

/// Source as bash shows it: with substitutions laid out anew, and `$'...'` decoded.
pub fn source(tree: &Tree, span: Span) -> Vec<u8> {
    let mut printer = Printer::new(tree, Layout::Plain);
    printer.source(span);
    printer.out
}

/// How the commands of a list are separated.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Layout {
    /// By `; `.
    Plain,
    /// Each on its own line.
    Function,
    /// As they were.
    Substitution,
}

struct Printer<'a> {
    tree: &'a Tree,
    out: Vec<u8>,
    layout: Layout,
    depth: usize,
    /// Indent by one space at any depth.
    is_flat: bool,
    is_posix: bool,
    /// Here-documents whose bodies are due at the next line break.
    documents: Vec<Id<HereDocument>>,
    /// A body stood within the current command of a list, so bash puts no `;` after that.
    follows_document: bool,
}

impl<'a> Printer<'a> {
    fn new(tree: &'a Tree, layout: Layout) -> Printer<'a> {
        Printer {
            tree,
            out: Vec::new(),
            layout,
            depth: 0,
            is_flat: false,
            is_posix: false,
            documents: Vec::new(),
            follows_document: false,
        }
    }

    fn put(&mut self, text: &str) {
        text.show(&mut self.out);
    }

    /// Returns whether there was a body to print. The output then ends in a newline.
    fn flush_documents(&mut self) -> bool {
        let (tree, any) = (self.tree, !self.documents.is_empty());
        if any {
            self.put("\n");
            self.follows_document = self.layout == Layout::Function;
        }
        for document in self.documents.drain(..) {
            put!(&mut self.out, "{}{}\n", &tree[tree[document].body], &tree[tree[document].delimiter]);
        }
        any
    }

    fn new_line(&mut self, text: &str) {
        self.flush_documents();
        self.put("\n");
        let width = if self.is_flat { self.depth.min(1) } else { 4 * self.depth };
        self.out.resize(self.out.len() + width, b' ');
        self.put(text);
    }

    /// Ends a command with `;`, unless something else has ended it.
    fn terminate(&mut self) {
        if !self.flush_documents() && !self.out.ends_with(b" &") {
            self.put(";");
        }
    }

    /// A list on lines of its own, one level in.
    fn block(&mut self, body: Id<Command>) {
        self.depth += 1;
        self.new_line("");
        self.command(body);
        self.depth -= 1;
    }

    fn terminated_block(&mut self, body: Id<Command>, closer: &str) {
        self.block(body);
        self.terminate();
        self.new_line(closer);
    }

    fn source(&mut self, span: Span) {
        let tree = self.tree;
        let mut at = span.start;
        let first = tree.rewrites.partition_point(|rewrite| rewrite.span.start < span.start);
        for rewrite in tree.rewrites[first..].iter().take_while(|rewrite| rewrite.span.start < span.end) {
            if rewrite.span.start < at {
                continue;
            }
            tree[Span { start: at, end: rewrite.span.start }].show(&mut self.out);
            at = rewrite.span.end;
            match rewrite.form {
                Form::Unfinished | Form::Translatable => {}
                Form::SingleQuoted(text) => Single(&tree[text]).show(&mut self.out),
                Form::Bare(text) => tree[text].show(&mut self.out),
                Form::Array(elements) => {
                    self.put("(");
                    self.spans(&mut tree[elements].iter().map(|element| element.source), " ");
                    self.put(")");
                }
                Form::Command(body) => {
                    let list = substitution(tree, body);
                    put!(&mut self.out, "({}{})", if list.starts_with(b"(") { " " } else { "" }, list);
                }
                Form::Inline(body, yields_reply) => {
                    self.put(if yields_reply { "{|" } else { "{ " });
                    let list = substitution(tree, body);
                    let is_ended = list.is_empty() || list.ends_with(b"\n") || list.ends_with(b" &");
                    put!(&mut self.out, "{}{} }", list, if is_ended { "" } else { ";" });
                }
            }
        }
        tree[Span { start: at, end: span.end.max(at) }].show(&mut self.out);
    }

    fn spans(&mut self, spans: &mut dyn Iterator<Item = Span>, separator: &str) {
        for (index, span) in spans.enumerate() {
            self.put(if index > 0 { separator } else { "" });
            self.source(span);
        }
    }

    fn word(&mut self, word: Id<Word>) {
        self.source(self.tree[word].source);
    }

    fn command(&mut self, id: Id<Command>) {
        if text::stack::exhausted() {
            return self.put("...");
        }
        let (tree, start) = (self.tree, self.out.len());
        self.kind(&tree[id].kind);
        self.redirects(tree[id].redirects, self.out.len() > start);
    }

    fn kind(&mut self, kind: &Kind) {
        let tree = self.tree;
        match *kind {
            Kind::Simple(simple) => {
                let assignments = tree[simple.assignments].iter().map(|assignment| assignment.source);
                self.spans(&mut assignments.chain(tree[simple.words].iter().map(|word| word.source)), " ");
            }
            Kind::List(links) | Kind::AndOr(links) | Kind::Pipeline(links) => self.chain(&tree[links]),
            Kind::Not(body) => {
                self.put("! ");
                self.command(body);
            }
            Kind::Time { portable, body } => {
                self.put(if portable { "time -p " } else { "time " });
                self.command(body);
            }
            Kind::Group(body) if self.layout == Layout::Function => {
                self.put("{ ");
                self.block(body);
                self.new_line("}");
            }
            Kind::Group(body) => {
                self.put("{ ");
                self.command(body);
                self.terminate();
                self.put(" }");
            }
            Kind::Subshell(body) => {
                self.put("( ");
                self.command(body);
                self.flush_documents();
                self.put(" )");
            }
            Kind::If { condition, then, otherwise } => {
                self.condition("if ", condition, " then");
                self.terminated_block(then, if otherwise.is_some() { "else" } else { "fi" });
                if let Some(otherwise) = otherwise {
                    self.terminated_block(otherwise, "fi");
                }
            }
            Kind::While { until, condition, body } => {
                self.condition(if until { "until " } else { "while " }, condition, " do");
                self.terminated_block(body, "done");
            }
            Kind::For(Iteration { body, .. })
            | Kind::Select(Iteration { body, .. })
            | Kind::ArithmeticFor { body, .. } => {
                self.header(kind);
                self.put(if matches!(kind, Kind::ArithmeticFor { .. }) { "" } else { ";" });
                self.new_line("do");
                self.terminated_block(body, "done");
            }
            Kind::Case { arms, .. } => {
                self.header(kind);
                self.arms(&tree[arms]);
            }
            Kind::Arithmetic(arithmetic) => {
                self.put("((");
                self.source(tree[arithmetic].source);
                self.put("))");
            }
            Kind::Test(test) => {
                self.put("[[ ");
                self.test(test);
                self.put(" ]]");
            }
            Kind::Function { name, body } => {
                self.put(if self.is_posix { "" } else { "function " });
                self.word(name);
                self.put(" ");
                self.function(body);
            }
            Kind::Coprocess { name, body } => {
                self.put("coproc ");
                if let Some(name) = name {
                    self.word(name);
                    self.put(" ");
                } else if !matches!(tree[body].kind, Kind::Simple(_)) {
                    self.put("COPROC ");
                }
                self.command(body);
            }
        }
    }

    fn condition(&mut self, opener: &str, condition: Id<Command>, closer: &str) {
        self.put(opener);
        self.command(condition);
        self.terminate();
        self.put(closer);
    }

    fn header(&mut self, kind: &Kind) {
        let tree = self.tree;
        match *kind {
            Kind::For(iteration) | Kind::Select(iteration) => {
                let keyword = if matches!(kind, Kind::For(_)) { "for" } else { "select" };
                put!(&mut self.out, "{} {} in ", keyword, &tree[iteration.variable]);
                match iteration.words {
                    Some(words) => self.spans(&mut tree[words].iter().map(|word| word.source), " "),
                    None => self.put("\"$@\""),
                }
            }
            Kind::ArithmeticFor { header, .. } => {
                for (expression, before) in header.into_iter().zip(["for ((", "; ", "; "]) {
                    self.put(before);
                    self.source(tree[expression].source);
                    self.put(if tree[expression].parts.is_empty() { "1" } else { "" });
                }
                self.put("))");
            }
            Kind::Case { subject, .. } => {
                self.put("case ");
                self.word(subject);
                self.put(" in ");
            }
            _ => self.kind(kind),
        }
    }

    fn chain(&mut self, links: &[Link]) {
        for (index, link) in links.iter().enumerate() {
            self.command(link.command);
            let operator = match link.joint {
                Joint::Background => " &",
                _ if index + 1 == links.len() => return,
                Joint::And => " &&",
                Joint::Or => " ||",
                Joint::Pipe => " |",
                Joint::Newline if self.layout == Layout::Substitution => {
                    self.new_line("");
                    continue;
                }
                Joint::Semicolon | Joint::Newline => {
                    if !self.follows_document || !self.documents.is_empty() {
                        self.terminate();
                    }
                    self.follows_document = false;
                    if self.layout == Layout::Function {
                        self.new_line("")
                    } else {
                        self.put(" ")
                    }
                    continue;
                }
            };
            self.put(operator);
            if index + 1 < links.len() {
                let had_document = self.flush_documents();
                self.put(if had_document { "  " } else { " " });
            }
        }
    }

    fn arms(&mut self, arms: &[Arm]) {
        let tree = self.tree;
        self.depth += 1;
        for arm in arms {
            let needs_parenthesis = &tree[tree[arm.patterns][0].word.source] == b"esac";
            self.new_line(if needs_parenthesis { "(" } else { "" });
            self.spans(&mut tree[arm.patterns].iter().map(|pattern| pattern.word.source), " | ");
            self.put(")");
            match tree[arm.body].kind {
                Kind::List(links) if links.is_empty() => self.put("\n"),
                _ => self.block(arm.body),
            }
            self.new_line([";;", ";&", ";;&"][arm.end as usize]);
        }
        self.depth -= 1;
        self.new_line("esac");
    }

    fn function(&mut self, body: Id<Command>) {
        let layout = std::mem::replace(&mut self.layout, Layout::Function);
        let (inner, redirects) = match self.tree[body] {
            Command { kind: Kind::Group(inner), redirects, .. } => (inner, redirects),
            _ => (body, Run::default()),
        };
        if self.is_flat && self.depth == 0 {
            self.put("() {  ");
            self.depth = 1;
            self.command(inner);
            self.depth = 0;
        } else {
            self.put("() ");
            self.new_line("{ ");
            self.block(inner);
        }
        self.new_line("}");
        self.redirects(redirects, true);
        self.follows_document = false;
        self.layout = layout;
    }

    fn test(&mut self, test: Id<Test>) {
        if text::stack::exhausted() {
            return self.put("...");
        }
        match self.tree[test] {
            both @ (Test::Or(left, right) | Test::And(left, right)) => {
                self.test(left);
                self.put(if matches!(both, Test::Or(..)) { " || " } else { " && " });
                self.test(right);
            }
            Test::Not(inner) => {
                self.put("! ");
                self.test(inner);
            }
            Test::Parenthesised(inner) => {
                self.put("( ");
                self.test(inner);
                self.put(" )");
            }
            Test::Unary(letter, operand) => {
                put!(&mut self.out, "-{} ", letter);
                self.word(operand);
            }
            Test::Binary(operator, left, right) => self.comparison(left, operator, self.tree[right].source),
            Test::Match(operator, left, right) => self.comparison(left, operator, self.tree[right].word.source),
        }
    }

    fn comparison(&mut self, left: Id<Word>, operator: Comparison, right: Span) {
        self.word(left);
        put!(&mut self.out, " {} ", operator.text());
        self.source(right);
    }

    fn redirects(&mut self, redirects: Run<Redirect>, follows_text: bool) {
        let tree = self.tree;
        for (index, redirect) in tree[redirects].iter().enumerate() {
            self.put(if index > 0 || follows_text { " " } else { "" });
            self.redirect(redirect);
            self.follows_document = false;
        }
    }

    fn redirect(&mut self, redirect: &Redirect) {
        let tree = self.tree;
        let literal = if let Shape::Literal(text) = redirect.target.shape { &tree[text] } else { &[] };
        let names_descriptor = !literal.is_empty() && literal.iter().all(|byte| byte.is_ascii_digit() || *byte == b'-');
        let (operator, implied) = match redirect.operator {
            Redirection::Read => ("< ", 0),
            Redirection::Write => ("> ", 1),
            Redirection::Append => (">> ", 1),
            Redirection::Clobber => (">| ", 1),
            Redirection::ReadWrite => ("<> ", -1),
            Redirection::WriteBoth => ("&> ", 1),
            Redirection::AppendBoth => ("&>> ", 1),
            Redirection::CopyInput if literal != b"-" => ("<&", if names_descriptor { -1 } else { 0 }),
            Redirection::CopyInput | Redirection::CopyOutput => (">&", if names_descriptor { -1 } else { 1 }),
            Redirection::HereString => ("<<< ", 0),
            Redirection::HereDocument(document) => (if tree[document].strips_tabs { "<<-" } else { "<<" }, 0),
        };
        match redirect.subject {
            Subject::Number(number) if number == implied => {}
            Subject::Number(number) => number.show(&mut self.out),
            Subject::Variable(name) => put!(&mut self.out, "{{}}", &tree[name]),
        }
        self.put(operator);
        match redirect.operator {
            Redirection::HereDocument(document) => {
                let delimiter = &tree[tree[document].delimiter];
                if tree[document].is_quoted {
                    Single(delimiter).show(&mut self.out)
                } else {
                    delimiter.show(&mut self.out)
                }
                self.documents.push(document);
            }
            _ if names_descriptor => literal.show(&mut self.out),
            _ => self.source(redirect.target.source),
        }
    }
}
