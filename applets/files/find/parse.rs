//! Reading the command line of `find`.

use super::action::{Action, Command, Shape};
use super::test::{Bits, Quantity, Test, time_named};
use super::{Expression, Settings, format};
use crate::files::times::TimeKind;
use crate::prelude::*;
use crate::walk::Follow;
use std::cmp::Ordering;
use sys::accounts::{group_id, user_id};
use sys::fs::{self, Access};
use text::bytes::{is_among, span, split, split_once};
use text::glob::{self, Pattern};
use text::number::{parse_unsigned, take_digits};
use text::regex::{self, Extent, Regex, Syntax};
use text::time::{Civil, DAY, Time, Zone};

const EARLIEST: Time = Time { seconds: i64::MIN, nanos: 0 };
const LATEST: Time = Time { seconds: i64::MAX, nanos: 0 };

/// From loose to tight.
#[derive(Clone, Copy)]
enum Operator {
    Comma,
    Or,
    And,
}

struct Parser<'a> {
    rest: &'a [Arg],
    /// The primary that is being read, and its latest argument.
    primary: Arg,
    argument: Arg,
    zone: &'a Zone,
    cx: &'a mut Context,
    settings: Settings,
    listed_roots: Option<Vec<Arg>>,
    has_action: bool,
    prunes: bool,
    deletes: bool,
    /// What ages are measured from.
    origin: Time,
    /// `None` for that of Emacs.
    syntax: Option<Syntax>,
    /// Two actions that name one file share its offset.
    outputs: Vec<(Arg, Fd)>,
}

pub fn command_line(mut args: &[Arg], zone: &Zone, cx: &mut Context) -> Result<(Vec<Arg>, Settings, Expression)> {
    let mut follow = Follow::Never;
    while let [option @ (b"-P" | b"-H" | b"-L" | b"--" | [b'-', b'O', _]), rest @ ..] = args {
        args = rest;
        match option[1] {
            b'P' => follow = Follow::Never,
            b'H' => follow = Follow::Root,
            b'L' => follow = Follow::Always,
            b'-' => break,
            // The level of optimisation, which changes no result.
            _ => {}
        }
    }
    let count = args.iter().take_while(|arg| !matches!(**arg, [b'-', _, ..] | b"(" | b"!")).count();
    let (roots, rest) = args.split_at(count);
    let settings = Settings {
        follow,
        least_depth: 0,
        most_depth: usize::MAX,
        contents_first: false,
        one_file_system: false,
        ignores_vanished: false,
    };
    let mut parser = Parser {
        rest,
        primary: b"",
        argument: b"",
        zone,
        cx,
        settings,
        listed_roots: None,
        has_action: false,
        prunes: false,
        deletes: false,
        origin: sys::clock::now(),
        syntax: None,
        outputs: Vec::new(),
    };
    let mut parts = if rest.is_empty() { Vec::new() } else { vec![parser.list(Operator::Comma)?] };
    if !parser.rest.is_empty() {
        return Err(fail!("you have too many ')'"));
    } else if parser.prunes && parser.deletes && !parser.settings.contents_first {
        return Err(fail!("-delete turns on -depth, with which -prune does nothing; give -depth to go on anyway"));
    }
    parser.settings.contents_first |= parser.deletes;
    if !parser.has_action {
        parts.push(Expression::Action(Action::Print(Shape::Path(b'\n'), None)));
    }
    let roots = match (parser.listed_roots, roots) {
        (Some(_), [extra, ..]) => return Err(fail!("extra operand '{}' with -files0-from", extra)),
        (Some(listed), _) => listed,
        (None, []) => vec![&b"."[..]],
        (None, _) => roots.to_vec(),
    };
    Ok((roots, parser.settings, Expression::All(parts)))
}

impl Parser<'_> {
    /// Expressions joined by this operator.
    fn list(&mut self, operator: Operator) -> Result<Expression> {
        let mut parts = Vec::new();
        loop {
            parts.push(match operator {
                Operator::Comma => self.list(Operator::Or),
                Operator::Or => self.list(Operator::And),
                Operator::And => self.operand(),
            }?);
            match (operator, self.rest) {
                (Operator::Comma, [b",", rest @ ..])
                | (Operator::Or, [b"-o" | b"-or", rest @ ..])
                | (Operator::And, [b"-a" | b"-and", rest @ ..]) => {
                    self.rest = rest;
                }
                (Operator::And, [next, ..]) if !matches!(*next, b"," | b"-o" | b"-or" | b")") => {}
                _ if parts.len() == 1 => return Ok(parts.remove(0)),
                (Operator::Comma, _) => return Ok(Expression::Sequence(parts)),
                (Operator::Or, _) => return Ok(Expression::Any(parts)),
                (Operator::And, _) => return Ok(Expression::All(parts)),
            }
        }
    }

    fn operand(&mut self) -> Result<Expression> {
        if text::stack::exhausted() {
            return Err(fail!("expression is nested too deeply"));
        }
        self.primary = self.rest.split_off_first().ok_or_else(|| fail!("invalid expression: it ends too early"))?;
        match self.primary {
            b"!" | b"-not" => Ok(Expression::Not(Box::new(self.operand()?))),
            b"(" => {
                let inner = self.list(Operator::Comma)?;
                self.rest.split_off_first().map(|_| inner).ok_or_else(|| fail!("invalid expression: missing ')'"))
            }
            b")" | b"," | b"-o" | b"-or" | b"-a" | b"-and" => {
                Err(fail!("invalid expression: nothing comes before '{}'", self.primary))
            }
            [b'-', name @ ..] => Ok(match self.action(name)? {
                Some(action) => Expression::Action(action),
                None => Expression::Test(self.test(name)?),
            }),
            _ => Err(fail!("paths must precede expression: '{}'", self.primary)),
        }
    }

    fn argument(&mut self) -> Result<Arg> {
        self.argument = self.rest.split_off_first().ok_or_else(|| fail!("missing argument to '{}'", self.primary))?;
        Ok(self.argument)
    }

    fn invalid(&self) -> Error {
        fail!("invalid argument '{}' to '{}'", self.argument, self.primary)
    }

    fn action(&mut self, name: Arg) -> Result<Option<Action>> {
        let is = |names| is_among(name, names);
        let action = match name {
            _ if is("prune") => {
                self.prunes = true;
                return Ok(Some(Action::Prune));
            }
            _ if is("quit") => return Ok(Some(Action::Quit)),
            _ if is("delete") => {
                self.deletes = true;
                Action::Delete
            }
            _ if is("exec execdir ok okdir") => Action::Run(self.command(name)?),
            _ if is("print print0 printf ls") => Action::Print(self.shape(name)?, None),
            _ if is("fprint fprint0 fprintf fls") => {
                let output = self.output()?;
                Action::Print(self.shape(&name[1..])?, output)
            }
            _ => return Ok(None),
        };
        self.has_action = true;
        Ok(Some(action))
    }

    fn shape(&mut self, name: Arg) -> Result<Shape> {
        Ok(match name {
            b"print" => Shape::Path(b'\n'),
            b"print0" => Shape::Path(0),
            b"ls" => Shape::Listing,
            _ => format::check(self.argument()?, self.cx).map(|()| Shape::Format(self.argument))?,
        })
    }

    fn output(&mut self) -> Result<Option<(Arg, Fd)>> {
        let name = self.argument()?;
        let fd = match (name, self.outputs.iter().find(|(each, _)| *each == name)) {
            (b"/dev/stdout", _) => return Ok(None),
            (b"/dev/stderr", _) => Fd::STDERR,
            (_, Some(&(_, fd))) => fd,
            _ => fs::create(name).about(name)?.keep(),
        };
        self.outputs.push((name, fd));
        Ok(Some((name, fd)))
    }

    fn command(&mut self, name: Arg) -> Result<Box<Command>> {
        let mut command = Box::<Command>::default();
        command.in_directory = name.ends_with(b"dir");
        command.asks = name.starts_with(b"ok");
        let search_path = self.cx.variable("PATH").filter(|_| command.in_directory);
        if let Some(relative) = search_path.and_then(|path| split(path, b':').find(|each| !each.starts_with(b"/"))) {
            return Err(fail!("the relative path '{}' in PATH is insecure with {}", relative, self.primary));
        }
        let has_braces = |word: &Arg| text::bytes::find(word, b"{}").is_some();
        loop {
            match self.argument()? {
                b";" => break,
                b"+" if !command.asks && command.words.last().is_some_and(has_braces) => {
                    command.is_batch = true;
                    if command.words.pop() != Some(b"{}") || command.words.iter().any(has_braces) {
                        return Err(fail!("with '{} ... +', {} must appear once and by itself", self.primary, "{}"));
                    }
                    break;
                }
                word => command.words.push(word),
            }
        }
        if command.words.is_empty() && !command.is_batch { Err(self.invalid()) } else { Ok(command) }
    }

    fn test(&mut self, name: Arg) -> Result<Test> {
        let is = |names| is_among(name, names);
        Ok(match name {
            _ if is("true false") => Test::Constant(is("true")),
            _ if is("name iname") => Test::Name(self.pattern()?),
            _ if is("path ipath wholename iwholename") => Test::Path(self.pattern()?),
            _ if is("lname ilname") => Test::LinkTarget(self.pattern()?),
            _ if is("regex iregex") => Test::Regex(self.regex()?),
            _ if is("type") => Test::Type(self.types()?),
            _ if is("xtype") => Test::OtherType(self.types()?),
            _ if is("size") => self.comparison(Quantity::Size(512))?,
            _ if is("links") => self.comparison(Quantity::Links)?,
            _ if is("inum") => self.comparison(Quantity::Inode)?,
            _ if is("uid") => self.comparison(Quantity::User)?,
            _ if is("gid") => self.comparison(Quantity::Group)?,
            _ if is("used") => self.comparison(Quantity::Used)?,
            _ if is("user group") => {
                let (quantity, id) = match name {
                    _ if is("user") => (Quantity::User, user_id(self.argument()?)),
                    _ => (Quantity::Group, group_id(self.argument()?)),
                };
                let id = id.ok_or_else(|| fail!("'{}' is not the name of a known {}", self.argument, name))?;
                Test::Compare(quantity, Ordering::Equal, id.into())
            }
            _ if is("nouser") => Test::NoUser,
            _ if is("nogroup") => Test::NoGroup,
            _ if is("empty") => Test::Empty,
            _ if is("readable") => Test::Access(Access::READ_OK),
            _ if is("writable") => Test::Access(Access::WRITE_OK),
            _ if is("executable") => Test::Access(Access::EXEC_OK),
            _ if is("fstype") => Test::FileSystem(self.argument()?),
            _ if is("samefile") => self.reference().map(|status| Test::SameFile(status.device, status.inode))?,
            _ if is("perm") => self.permissions()?,
            _ if is("atime ctime mtime") => self.age(time_named(name[0]), DAY)?,
            _ if is("amin cmin mmin") => self.age(time_named(name[0]), 60)?,
            _ if is("newer anewer cnewer") => Test::Between(time_named(name[0]), self.reference()?.modified, LATEST),
            &[b'n', b'e', b'w', b'e', b'r', own @ (b'a' | b'c' | b'm'), other @ (b'a' | b'c' | b'm' | b't')] => {
                let time = match other {
                    b't' => sys::zone::parse_date(self.argument()?, self.zone).ok_or_else(|| self.invalid())?,
                    _ => time_named(other).of(&self.reference()?),
                };
                Test::Between(time_named(own), time, LATEST)
            }
            _ => self.setting(name).map(|()| Test::Constant(true))?,
        })
    }

    fn setting(&mut self, name: Arg) -> Result {
        let is = |names| is_among(name, names);
        match name {
            _ if is("maxdepth") => {
                self.settings.most_depth = parse_unsigned(self.argument()?).ok_or_else(|| self.invalid())?
            }
            _ if is("mindepth") => {
                self.settings.least_depth = parse_unsigned(self.argument()?).ok_or_else(|| self.invalid())?
            }
            _ if is("depth d") => self.settings.contents_first = true,
            _ if is("xdev mount") => self.settings.one_file_system = true,
            _ if is("follow") => self.settings.follow = Follow::Always,
            _ if is("ignore_readdir_race noignore_readdir_race") => self.settings.ignores_vanished = name[0] == b'i',
            // There is no optimisation of leaves to turn off, and there are no such warnings.
            _ if is("noleaf warn nowarn") => {}
            _ if is("help -help") => return Err(self.cx.print_help()),
            _ if is("version -version") => return Err(self.cx.print_version()),
            _ if is("daystart") => {
                let today = Civil { hour: 0, minute: 0, second: 0, ..self.zone.local(sys::clock::now()).civil };
                self.origin = Time::at(self.zone.resolve(&today, None) + DAY);
            }
            _ if is("regextype") => {
                let name = self.argument()?;
                self.syntax = match name.strip_prefix(b"posix-").unwrap_or(name) {
                    name if is_among(name, "emacs findutils-default") => None,
                    name if is_among(name, "basic minimal-basic ed sed grep") => Some(Syntax::Basic),
                    name if is_among(name, "extended egrep awk gnu-awk") => Some(Syntax::Extended),
                    _ => return Err(self.invalid()),
                };
            }
            _ if is("files0-from") => {
                self.listed_roots = Some(lists::read_items(self.argument()?, 0, self.cx)?);
            }
            _ => return Err(fail!("unknown predicate '{}'", self.primary)),
        }
        Ok(())
    }

    fn pattern(&mut self) -> Result<Pattern> {
        let flags =
            glob::Flags { charset: self.cx.charset, ignore_case: self.primary[1] == b'i', ..Default::default() };
        Ok(Pattern::new(self.argument()?, flags))
    }

    fn regex(&mut self) -> Result<Box<Regex>> {
        let flags = regex::Flags {
            syntax: self.syntax.unwrap_or(Syntax::Basic),
            extent: Extent::Text,
            charset: self.cx.charset,
            ignore_case: self.primary[1] == b'i',
            ..Default::default()
        };
        let text = self.argument()?;
        let pattern = if self.syntax.is_some() { text.to_vec() } else { emacs_to_basic(text) };
        Regex::new(&pattern, flags).map(Box::new).map_err(|problem| fail!("'{}': {}", text, problem))
    }

    fn types(&mut self) -> Result<Arg> {
        let letters = self.argument()?;
        let is_valid = split(letters, b',').all(|part| matches!(part, [letter] if b"bcdpfls".contains(letter)));
        if is_valid { Ok(letters) } else { Err(self.invalid()) }
    }

    fn reference(&mut self) -> Result<fs::Status> {
        let path = self.argument()?;
        let followed = fs::status_at(Fd::CWD, path, self.settings.follow != Follow::Never);
        followed.or_else(|_| fs::link_status(path)).about(path)
    }

    /// How a file's number must compare with the rest of the argument.
    fn signed(&mut self) -> Result<(Ordering, Arg)> {
        Ok(match self.argument()? {
            [b'+', rest @ ..] => (Ordering::Greater, rest),
            [b'-', rest @ ..] => (Ordering::Less, rest),
            number => (Ordering::Equal, number),
        })
    }

    fn comparison(&mut self, quantity: Quantity) -> Result<Test> {
        let (order, mut rest) = self.signed()?;
        let number = take_digits(&mut rest, 10, usize::MAX).ok_or_else(|| self.invalid())?;
        let quantity = match (quantity, rest) {
            (_, b"") => quantity,
            (Quantity::Size(_), b"c") => Quantity::Size(1),
            (Quantity::Size(_), b"w") => Quantity::Size(2),
            (Quantity::Size(_), b"b" | b"k" | b"M" | b"G") => Quantity::Size(crate::size::unit(rest).unwrap_or(1)),
            _ => return Err(self.invalid()),
        };
        Ok(Test::Compare(quantity, order, number))
    }

    /// Ages in days are rounded down before they are compared, and ages in minutes up.
    fn age(&mut self, kind: TimeKind, unit: i64) -> Result<Test> {
        let (order, number) = self.signed()?;
        let (whole, fraction) = split_once(number, b'.').unwrap_or((number, b""));
        let millionths = text!("{}{}000000", whole, fraction);
        let millionths = parse_unsigned::<i64>(&millionths[..whole.len() + 6]).filter(|_| !number.is_empty());
        let micros = millionths.ok_or_else(|| self.invalid())?.saturating_mul(unit);
        let nanos = i64::from(self.origin.nanos) - micros % 1_000_000 * 1000;
        let seconds = self.origin.seconds - micros / 1_000_000 + nanos.div_euclid(1_000_000_000);
        let moved = |by: i64| Time { seconds: seconds + by, nanos: nanos.rem_euclid(1_000_000_000) as u32 };
        let oldest = if unit == DAY { -unit } else { 0 };
        Ok(match order {
            Ordering::Less => Test::Between(kind, moved(0), LATEST),
            Ordering::Equal => Test::Between(kind, moved(oldest), moved(oldest + unit)),
            Ordering::Greater => Test::Between(kind, EARLIEST, moved(oldest)),
        })
    }

    fn permissions(&mut self) -> Result<Test> {
        let (wanted, text) = match self.argument()? {
            [b'+', b'0'..=b'9', ..] => return Err(self.invalid()),
            [b'-', text @ ..] => (Bits::All, text),
            [b'/', text @ ..] => (Bits::Any, text),
            text => (Bits::Exactly, text),
        };
        let bits = |is_directory| text::mode::apply(text, 0, is_directory, 0).ok_or_else(|| self.invalid());
        Ok(Test::Permissions { wanted, of_files: bits(false)?, of_directories: bits(true)? })
    }
}

/// Emacs has `+` and `?` where basic syntax has `\+` and `\?`, and the other way round.
fn emacs_to_basic(mut pattern: &[u8]) -> Vec<u8> {
    let mut basic = Vec::new();
    while !pattern.is_empty() {
        if matches!(pattern[0], b'+' | b'?') {
            basic.push(b'\\');
        }
        let (dropped, len) = match pattern {
            [b'\\', b'+' | b'?' | b'{' | b'}', ..] => (1, 2),
            [b'\\', _, ..] => (0, 2),
            [b'[', b'^', _, rest @ ..] | [b'[', _, rest @ ..] => {
                (0, pattern.len() - span(rest, |byte| byte != b']').1.len())
            }
            _ => (0, 1),
        };
        basic.extend_from_slice(&pattern[dropped..len]);
        pattern = &pattern[len..];
    }
    basic
}
