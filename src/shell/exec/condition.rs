//! `[[ ]]`, and the tests that it shares with `test`.

use crate::prelude::*;
use state::options::Family;
use syntax::tree::{Arithmetic, Comparison, Part, Pattern, Simple, Test, Word};
use sys::fs::{self, Access, FileType};
use text::number::parse_signed;

fn test_file(operator: u8, path: &[u8]) -> bool {
    // Boot scripts ask this to learn whether they have to make the node.
    if path == b"/dev/null" && fs::link_status(path).is_err() {
        return false;
    }
    let may = |access| fs::check_access(path, access).is_ok();
    match operator {
        b'r' => return may(Access::READ_OK),
        b'w' => return may(Access::WRITE_OK),
        b'x' => return may(Access::EXEC_OK),
        b'h' | b'L' => return fs::link_status(path).is_ok_and(|status| status.is_symlink()),
        _ => {}
    }
    fs::status(path).is_ok_and(|status| match operator {
        b'b' => status.kind() == FileType::BlockDevice,
        b'c' => status.kind() == FileType::CharacterDevice,
        b'd' => status.is_directory(),
        b'f' => status.is_regular(),
        b'p' => status.kind() == FileType::Fifo,
        b'S' => status.kind() == FileType::Socket,
        b's' => status.size > 0,
        b'u' => status.mode & 0o4000 != 0,
        b'g' => status.mode & 0o2000 != 0,
        b'k' => status.mode & 0o1000 != 0,
        b'O' => status.user == sys::process::effective_user(),
        b'G' => status.group == sys::process::effective_group(),
        b'N' => status.modified > status.accessed,
        _ => true,
    })
}

impl Shell {
    pub fn test_unary(&mut self, operator: u8, operand: &[u8]) -> Result<bool> {
        Ok(match operator {
            b'n' => !operand.is_empty(),
            b'z' => operand.is_empty(),
            b'v' => self.is_set(operand, !self.is(Opt::AssocExpandOnce))?,
            b'R' => self.names.find(operand).is_some_and(|name| self.is_nameref(name) && !self.value(name).is_empty()),
            b'o' => Family::Set.find(operand).is_some_and(|option| self.is(option)),
            b't' => {
                self.need_process()?;
                parse_signed(operand).and_then(|fd| fd.try_into().ok()).is_some_and(|fd| Fd(fd).is_terminal())
            }
            _ => {
                self.need_process_to_see(operand)?;
                test_file(operator, operand)
            }
        })
    }

    /// The comparisons of strings and of files.
    pub fn test_binary(&mut self, operator: Comparison, left: &[u8], right: &[u8]) -> Result<bool> {
        Ok(match operator {
            Comparison::Different => left != right,
            Comparison::Before => left < right,
            Comparison::After => left > right,
            Comparison::Newer | Comparison::Older | Comparison::SameFile => {
                self.compare_files(operator, left, right)?
            }
            _ => left == right,
        })
    }

    #[inline(never)]
    fn compare_files(&mut self, operator: Comparison, left: &[u8], right: &[u8]) -> Result<bool> {
        self.need_process_to_see(left)?;
        self.need_process_to_see(right)?;
        let (left, right) = (fs::status(left).ok(), fs::status(right).ok());
        let modified = |file: &Option<fs::Status>| file.as_ref().map(|status| status.modified);
        Ok(match operator {
            Comparison::Newer => modified(&left) > modified(&right),
            Comparison::Older => modified(&left) < modified(&right),
            _ => left.zip(right).is_some_and(|(left, right)| left.is_same_file(&right)),
        })
    }

    /// `is_negated` only matters to `set -x`.
    pub(super) fn run_test(&mut self, tree: &Code, id: Id<Test>, is_negated: bool) -> Result<Status> {
        self.check_stack()?;
        let holds = match tree[id] {
            Test::Or(left, right) => {
                return if self.run_test(tree, left, false)? == 0 { Ok(0) } else { self.run_test(tree, right, false) };
            }
            Test::And(left, right) => {
                let status = self.run_test(tree, left, false)?;
                return if status == 0 { self.run_test(tree, right, false) } else { Ok(status) };
            }
            Test::Parenthesised(inner) => return self.run_test(tree, inner, false),
            Test::Not(inner) => self.run_test(tree, inner, !is_negated)? != 0,
            Test::Unary(operator, operand) => {
                let text = if operator == b'v' {
                    self.reference_text(tree, &tree[operand])?
                } else {
                    self.word_text(tree, &tree[operand])?
                };
                self.trace_test(is_negated, None, &[b'-', operator], &text);
                let holds =
                    if operator == b'v' { self.is_set(&text, true)? } else { self.test_unary(operator, &text)? };
                self.scratch.recycle(text);
                holds
            }
            Test::Match(operator, left, pattern) => {
                self.test_match(tree, operator, &tree[left], &tree[pattern], is_negated)?
            }
            Test::Binary(operator, left, right) => {
                return self.compare(tree, operator, &tree[left], &tree[right], is_negated);
            }
        };
        Ok((!holds).into())
    }

    fn test_match(
        &mut self,
        tree: &Code,
        operator: Comparison,
        left: &Word,
        pattern: &Pattern,
        is_negated: bool,
    ) -> Result<bool> {
        let text = self.word_text(tree, left)?;
        let flags = text::glob::Flags { extended: true, ..self.match_flags() };
        let matches = if self.is(Opt::Xtrace) {
            let escape = |quoted: &[u8], out: &mut Vec<u8>| {
                Charset::Utf8.chars(quoted).for_each(|(_, char)| put!(out, "\\{}", char))
            };
            let source = self.expand_escaping(tree, pattern.word.parts, escape)?;
            self.trace_test(is_negated, Some(&text), operator.text(), &source);
            text::glob::Pattern::new(&source, flags).matches(&text)
        } else {
            self.matches(tree, pattern, flags, &text)?
        };
        self.scratch.recycle(text);
        Ok(matches != (operator == Comparison::Different))
    }

    fn compare(
        &mut self,
        tree: &Code,
        operator: Comparison,
        left: &Word,
        right: &Word,
        is_negated: bool,
    ) -> Result<Status> {
        let is_numeric = operator.is_numeric();
        if is_numeric
            && !self.is(Opt::NoFastPaths)
            && !self.is(Opt::Xtrace)
            && let (Some(left), Some(right)) = (self.integer_word(tree, left), self.integer_word(tree, right))
        {
            return Ok((!operator.holds(left, right)).into());
        }
        let left = if is_numeric { self.reference_text(tree, left)? } else { self.word_text(tree, left)? };
        let right = match operator {
            Comparison::Regex => self.regex_source(tree, right)?,
            _ if is_numeric => self.reference_text(tree, right)?,
            _ => self.word_text(tree, right)?,
        };
        if self.is(Opt::Xtrace) {
            self.trace_test(is_negated, Some(&left), operator.text(), &right);
        }
        let holds = match operator {
            Comparison::Regex => self.match_regex(&right, &left)?,
            _ if is_numeric => Some(self.compare_expressions(operator, &left, &right)?),
            _ => Some(self.test_binary(operator, &left, &right)?),
        };
        self.scratch.recycle(left);
        self.scratch.recycle(right);
        Ok(holds.map_or(2, |holds| (!holds).into()))
    }

    fn compare_expressions(&mut self, operator: Comparison, left: &[u8], right: &[u8]) -> Result<bool> {
        self.context.builtin = "[[";
        let holds = self.evaluate(left).and_then(|left| Ok(operator.holds(left, self.evaluate(right)?)));
        self.context.builtin = "";
        holds.or_else(|unwind| if unwind == Unwind::Failed { Ok(false) } else { Err(unwind) })
    }

    /// `[ A -lt B ]` on integers, which need not become text for it. `None` if the builtin has to run after all.
    pub(super) fn compare_directly(
        &mut self,
        tree: &Code,
        simple: &Simple,
        operator: Comparison,
    ) -> Result<Option<bool>> {
        let ([_, left, _, right, _], Some(name)) = (&tree[simple.words], simple.name) else { return Ok(None) };
        let splits_numbers = |separators: &[u8]| separators.iter().any(|byte| matches!(byte, b'0'..=b'9' | b'-'));
        if self.is(Opt::Xtrace)
            || self.commands.function(name).is_some()
            || self.builtin_for(name).is_none()
            || !matches!(self.vars.plain(known::IFS), Some(Value::Text(separators)) if !splits_numbers(separators))
        {
            return Ok(None);
        }
        let arithmetic = |word: &Word| if let [Part::Arithmetic(id)] = tree[word.parts] { Some(id) } else { None };
        // Arithmetic may have effects, so it is only evaluated once nothing can call for the builtin.
        let operands = match (arithmetic(left), arithmetic(right)) {
            (None, None) => self.integer_word(tree, left).zip(self.integer_word(tree, right)),
            (None, Some(right)) if let Some(left) = self.integer_word(tree, left) => {
                Some((left, self.expand_arithmetic(tree, right)?))
            }
            (Some(left), None) if self.integer_word(tree, right).is_some() => {
                Some((self.expand_arithmetic(tree, left)?, self.integer_word(tree, right).unwrap_or(0)))
            }
            _ => None,
        };
        Ok(operands.map(|(left, right)| operator.holds(left, right)))
    }

    /// The value of a word that is plainly an integer and can be read without any effect.
    #[inline(always)]
    pub(super) fn integer_word(&self, tree: &Tree, word: &Word) -> Option<i64> {
        match &tree[word.parts] {
            [only] => self.integer_part(tree, only),
            _ => None,
        }
    }

    pub(super) fn trace_arithmetic(&mut self, tree: &Code, expression: Id<Arithmetic>) -> Result<i64> {
        let text = self.arithmetic_text(tree, expression)?;
        self.trace(&text!("(( {} ))", text));
        self.evaluate(&text)
    }

    #[inline]
    fn trace_test(&mut self, is_negated: bool, left: Option<&[u8]>, operator: &[u8], right: &[u8]) {
        if self.is(Opt::Xtrace) {
            let shown = |text: &[u8]| if text.is_empty() { b"'' ".to_vec() } else { text!("{} ", text) };
            let left = left.map(shown).unwrap_or_default();
            self.trace(&text!("[[ {}{}{} {}]]", if is_negated { "! " } else { "" }, left, operator, shown(right)));
        }
    }
}
