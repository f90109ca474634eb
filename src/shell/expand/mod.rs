//! Expansion. A word's parts expand to pieces of text, each marked as quoted, literal or splittable, and those are
//! then split into fields and globbed. Most words have a [`Shape`] that lets them skip all that.

mod arithmetic;
mod capture;
mod dynamic;
mod glob;
mod glob_order;
mod inline;
mod operators;
mod parameter;
mod pattern;
mod pieces;
mod prompt;
mod split;
mod subscript;
mod substitution;

pub use capture::Captures;
pub use pieces::Scratch;
pub use split::Separators;
pub use subscript::protect_key;
pub use substitution::{Substitutions, move_up};

use crate::prelude::*;
use pieces::{Kind, Pieces, Purpose};
use syntax::tree::{Part, Shape, Word};
use text::number::Digits;

/// Where a part stands.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Quoting {
    Bare,
    /// In the operand of an unquoted `${name-word}`, where even literal text is split.
    Operand,
    Double,
    /// In arithmetic, which keeps single quotes so that they are an error.
    Arithmetic,
}

impl Quoting {
    fn is_quoted(self) -> bool {
        matches!(self, Quoting::Double | Quoting::Arithmetic)
    }

    /// What the result of an expansion is.
    fn result(self) -> Kind {
        if self.is_quoted() { Kind::Quoted } else { Kind::Splittable }
    }
}

impl Shell {
    /// Appends the fields that `word` expands to.
    #[inline]
    pub fn expand_word(&mut self, tree: &Code, word: &Word, fields: &mut Fields) -> Result {
        match word.shape {
            Shape::General => return self.expand_to_fields(tree, word.parts, fields),
            // A nameref may stand for all the elements of an array.
            Shape::QuotedVariable(name) if self.is_nameref(name) && tree[word.source].starts_with(b"\"") => {
                return self.expand_to_fields(tree, word.parts, fields);
            }
            Shape::Braces { assigns } => return self.expand_braces(tree, word, assigns, fields),
            _ => self.expand_word_to_text(tree, word, &mut fields.bytes)?,
        }
        fields.end_field();
        Ok(())
    }

    /// Appends the expansion of a word that is neither split nor globbed.
    #[inline]
    pub fn expand_word_to_text(&mut self, tree: &Code, word: &Word, out: &mut Vec<u8>) -> Result {
        match word.shape {
            Shape::Literal(text) => out.extend_from_slice(&tree[text]),
            Shape::QuotedVariable(name) => self.append_variable(name, out)?,
            Shape::QuotedPosition(position) if let Some(value) = self.parameters.get(position) => {
                out.extend_from_slice(value)
            }
            _ => self.expand_text(tree, word.parts, out)?,
        }
        Ok(())
    }

    pub fn expand_text(&mut self, tree: &Code, parts: Run<Part>, out: &mut Vec<u8>) -> Result {
        self.expand_parts(tree, parts, Quoting::Bare, &mut Pieces::text(out))
    }

    /// As the items of an associative array's literal are expanded.
    pub fn expand_text_keeping_tildes(&mut self, tree: &Code, parts: Run<Part>, out: &mut Vec<u8>) -> Result {
        tree[parts].iter().try_for_each(|part| match *part {
            Part::Tilde(name) => {
                put!(out, "~{}", &tree[name]);
                Ok(())
            }
            _ => self.expand_part_to_text(tree, part, Quoting::Bare, out),
        })
    }

    #[inline(never)]
    fn expand_part_to_text(&mut self, tree: &Code, part: &Part, quoting: Quoting, out: &mut Vec<u8>) -> Result {
        self.expand_part(tree, part, quoting, &mut Pieces::text(out))
    }

    /// A word as text, in a buffer that should go back to the scratch pool.
    pub fn word_text(&mut self, tree: &Code, word: &Word) -> Result<Vec<u8>> {
        let mut text = self.scratch.buffer();
        self.expand_word_to_text(tree, word, &mut text)?;
        Ok(text)
    }

    /// Appends the expansion of a here-document or a prompt.
    pub fn expand_document(&mut self, tree: &Code, parts: Run<Part>, out: &mut Vec<u8>) -> Result {
        self.expand_parts(tree, parts, Quoting::Double, &mut Pieces::text(out))
    }

    fn expand_to_fields(&mut self, tree: &Code, parts: Run<Part>, fields: &mut Fields) -> Result {
        if self.expand_directly(tree, &tree[parts], fields) {
            return Ok(());
        }
        let (mut bytes, mut marks) = (self.scratch.buffer(), self.scratch.marks());
        self.expand_parts(tree, parts, Quoting::Bare, &mut Pieces::marked(Purpose::Fields, &mut bytes, &mut marks))?;
        self.split(&bytes, &marks, fields)?;
        self.scratch.recycle(bytes);
        self.scratch.recycle_marks(marks);
        Ok(())
    }

    fn expand_parts(&mut self, tree: &Code, parts: Run<Part>, quoting: Quoting, out: &mut Pieces) -> Result {
        self.check_stack()?;
        for part in &tree[parts] {
            self.expand_part(tree, part, quoting, out)?;
        }
        Ok(())
    }

    #[inline(always)]
    fn expand_part(&mut self, tree: &Code, part: &Part, quoting: Quoting, out: &mut Pieces) -> Result {
        match *part {
            Part::Literal(text) => {
                out.push(&tree[text], if quoting == Quoting::Bare { Kind::Literal } else { quoting.result() });
                return Ok(());
            }
            Part::Quoted(text) if quoting != Quoting::Arithmetic => {
                out.push(&tree[text], Kind::Quoted);
                return Ok(());
            }
            Part::DoubleQuoted(inner) => return self.expand_double_quoted(tree, inner, out),
            Part::Parameter(id) => return self.expand_parameter(tree, &tree[id], quoting, out),
            Part::Variable(name) if self.is_nameref(name) => {
                return self.expand_nameref(name, quoting, out);
            }
            Part::Variable(name) => self.append_variable(name, out.bytes)?,
            Part::Position(position) => match self.parameters.get(position) {
                Some(value) => out.bytes.extend_from_slice(value),
                None => self.check_bound(&text!("${}", position))?,
            },
            Part::Arithmetic(id) => {
                let value = self.expand_arithmetic(tree, id)?;
                out.bytes.extend_from_slice(&Digits::signed(value));
            }
            Part::Command(id) => self.substitute_command(tree, &tree[id], out.bytes)?,
            Part::Inline { yields_reply, body } => self.substitute_inline(tree, body, yields_reply, out.bytes)?,
            _ => return self.expand_rare_part(tree, part, out),
        }
        out.mark(quoting.result());
        Ok(())
    }

    #[inline(never)]
    fn expand_rare_part(&mut self, tree: &Code, part: &Part, out: &mut Pieces) -> Result {
        match *part {
            Part::Quoted(text) => put!(out.bytes, "'{}'", &tree[text]),
            Part::Tilde(name) => match self.tilde(&tree[name]) {
                Some(directory) => directory.show(out.bytes),
                None => {
                    out.push(&text!("~{}", &tree[name]), Kind::Literal);
                    return Ok(());
                }
            },
            Part::Process { writes, substitution, .. } => {
                self.substitute_process(tree, &tree[substitution], writes, out.bytes)?
            }
            Part::Array(elements) => {
                out.bytes.push(b'(');
                for (position, element) in tree[elements].iter().enumerate() {
                    out.bytes.extend((position > 0).then_some(b' '));
                    if let Some(index) = element.index {
                        out.bytes.push(b'[');
                        self.expand_text(tree, tree[index].parts, out.bytes)?;
                        put!(out.bytes, "]{}=", if element.appends { "+" } else { "" });
                    }
                    self.expand_text(tree, element.value.parts, out.bytes)?;
                }
                out.bytes.push(b')');
            }
            Part::Invalid(message) => {
                report!(self, "{}", &tree[message]);
                return Err(self.abandon());
            }
            _ => {}
        }
        out.mark(Kind::Quoted);
        Ok(())
    }

    fn expand_double_quoted(&mut self, tree: &Code, parts: Run<Part>, out: &mut Pieces) -> Result {
        let quotation = out.open_quotes();
        self.expand_parts(tree, parts, Quoting::Double, out)?;
        out.close_quotes(quotation);
        Ok(())
    }

    #[inline]
    fn append_variable(&mut self, name: Name, out: &mut Vec<u8>) -> Result {
        match self.vars.plain(name) {
            Some(Value::Text(text)) => out.extend_from_slice(text),
            Some(Value::Integer(number)) => out.extend_from_slice(&Digits::signed(*number)),
            _ => return self.expand_nameref(name, Quoting::Double, &mut Pieces::text(out)),
        }
        Ok(())
    }

    fn check_variable_bound(&mut self, name: Name) -> Result {
        if self.is(Opt::Nounset) { self.check_bound(&text!("{}", self.names.text(name))) } else { Ok(()) }
    }

    /// Ends the script if using something that is unset is an error.
    fn check_bound(&mut self, name: &[u8]) -> Result {
        if !self.is(Opt::Nounset) {
            return Ok(());
        }
        report!(self, "{}: unbound variable", name);
        Err(self.fatal())
    }

    /// The directory that `~name` stands for.
    fn tilde(&mut self, name: &[u8]) -> Option<Vec<u8>> {
        use sys::accounts::User;
        match name {
            b"" => self
                .text_of(known::HOME)
                .or_else(|| Some(User::with_id(sys::process::user()).map_or(b"/".to_vec(), |user| user.home))),
            b"+" => self.text_of(known::PWD),
            b"-" => self.text_of(known::OLDPWD),
            _ => match self.directories.position(name) {
                Some(position) => self.directories.stack().into_iter().nth(position?),
                None => User::named(name).map(|user| user.home),
            },
        }
    }

    /// A path with a leading `~name` expanded.
    pub fn expand_tilde(&mut self, path: &[u8]) -> Vec<u8> {
        let (first, rest) = text::bytes::span(path, |byte| byte != b'/');
        match first.strip_prefix(b"~").and_then(|name| self.tilde(name)) {
            Some(directory) => text!("{}{}", directory, rest),
            None => path.to_vec(),
        }
    }
}
