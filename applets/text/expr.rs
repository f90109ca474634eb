use super::wide::Wide;
use crate::given;
use crate::prelude::*;
use std::cmp::Ordering;
use text::regex::Flags;

applet! {
    /// Print the value of an expression. The status is 1 if that is empty or 0.
    /// From loose to tight, the operators are |, &, < <= = != >= >, + -, * / %, and TEXT : REGEX.
    /// There are also ( ), + TOKEN, match TEXT REGEX, substr TEXT START LENGTH, index TEXT CHARS and length TEXT.
    expr "EXPRESSION" Unparsed, failure 2, like Coreutils {}
}

keywords! {
    /// The operators, from loose to tight.
    enum Level {
        Or "|",
        And "&",
        Comparison "< <= = == != >= >",
        Sum "+ -",
        Product "* / %",
        Match ":",
    }
}

struct Parser<'a> {
    rest: &'a [Arg],
    previous: Arg,
    charset: Charset,
}

fn run(_: &Options, cx: &mut Context) -> Result<Status> {
    if cx.operands.first().is_some_and(|first| first == b"--") {
        cx.operands.remove(0);
    }
    cx.expect_operands(1, usize::MAX)?;
    let mut parser = Parser { rest: &cx.operands, previous: b"", charset: cx.charset };
    let value = parser.binary(Level::ALL, true)?;
    if let Some(extra) = parser.rest.first() {
        return Err(fail!("syntax error: unexpected argument '{}'", extra));
    }
    cx.out.line(&value, b'\n')?;
    Ok(is_null(&value).into())
}

fn is_null(value: &[u8]) -> bool {
    value.is_empty() || Wide::parse(value).is_some_and(|number| number.is_zero())
}

fn arithmetic(operator: u8, left: &[u8], right: &[u8]) -> Result<Vec<u8>> {
    let (left, right) = Wide::parse(left).zip(Wide::parse(right)).ok_or_else(|| fail!("non-integer argument"))?;
    let result = match operator {
        b'+' => left.plus(&right),
        b'-' => left.plus(&right.negated()),
        b'*' => left.times(&right),
        _ => {
            let (quotient, remainder) = left.divided(&right).ok_or_else(|| fail!("division by zero"))?;
            if operator == b'/' { quotient } else { remainder }
        }
    };
    let mut digits = Vec::new();
    result.write(0, &mut digits);
    Ok(digits)
}

impl Parser<'_> {
    fn take_if(&mut self, is_wanted: &dyn Fn(Arg) -> bool) -> Option<Arg> {
        self.rest.first().filter(|next| is_wanted(next))?;
        self.take().ok()
    }

    fn take(&mut self) -> Result<Arg> {
        let next = self.rest.split_off_first();
        self.previous = next.ok_or_else(|| fail!("syntax error: missing argument after '{}'", self.previous))?;
        Ok(self.previous)
    }

    /// What is not `needed` is only parsed, so that it cannot fail.
    fn binary(&mut self, levels: &[Level], needed: bool) -> Result<Vec<u8>> {
        let Some((&level, tighter)) = levels.split_first() else { return self.primary(needed) };
        let mut left = self.binary(tighter, needed)?;
        while let Some(operator) = self.take_if(&|next| Level::named(next) == Some(level)) {
            let is_decided = matches!(level, Level::Or | Level::And) && is_null(&left) == (level == Level::And);
            let right = self.binary(tighter, needed && !is_decided)?;
            left = match level {
                _ if !needed => left,
                Level::Or if is_decided => left,
                Level::Or | Level::And if is_decided || is_null(&right) => b"0".to_vec(),
                Level::Or => right,
                Level::And => left,
                Level::Match => self.matched(&left, &right)?,
                Level::Sum | Level::Product => arithmetic(operator[0], &left, &right)?,
                Level::Comparison => {
                    let numbers = Wide::parse(&left).zip(Wide::parse(&right));
                    let order = numbers.map_or(left.cmp(&right), |(left, right)| left.compare(&right));
                    let sign = match order {
                        Ordering::Less => b'<',
                        Ordering::Equal => b'=',
                        Ordering::Greater => b'>',
                    };
                    let holds = operator.contains(&sign) != (operator == b"!=");
                    vec![if holds { b'1' } else { b'0' }]
                }
            };
        }
        Ok(left)
    }

    fn primary(&mut self, needed: bool) -> Result<Vec<u8>> {
        if text::stack::exhausted() {
            return Err(fail!("expression is nested too deeply"));
        }
        let charset = self.charset;
        Ok(match self.take()? {
            b"+" => self.take()?.to_vec(),
            b"(" => {
                let value = self.binary(Level::ALL, needed)?;
                self.take_if(&|next| next == b")")
                    .ok_or_else(|| fail!("syntax error: expecting ')' after '{}'", self.previous))?;
                value
            }
            b")" => return Err(fail!("syntax error: unexpected ')'")),
            b"length" => text!("{}", charset.count(&self.primary(needed)?)),
            b"match" => {
                let (text, pattern) = (self.primary(needed)?, self.primary(needed)?);
                if needed { self.matched(&text, &pattern)? } else { text }
            }
            b"index" => {
                let (text, wanted) = (self.primary(needed)?, self.primary(needed)?);
                let place = charset.chars(&text).position(|char| charset.chars(&wanted).any(|each| each.0 == char.0));
                text!("{}", place.map_or(0, |place| place + 1))
            }
            b"substr" => {
                let text = self.primary(needed)?;
                let count = |value: Vec<u8>| match Wide::parse(&value) {
                    Some(number) if !number.is_negative => text::number::parse_unsigned(&value).unwrap_or(usize::MAX),
                    _ => 0,
                };
                let (start, len) = (count(self.primary(needed)?), count(self.primary(needed)?));
                let rest = &text[charset.prefix_len(&text, start.wrapping_sub(1))..];
                rest[..charset.prefix_len(rest, len)].to_vec()
            }
            token => token.to_vec(),
        })
    }

    fn matched(&self, text: &[u8], pattern: &[u8]) -> Result<Vec<u8>> {
        let flags = Flags { charset: self.charset, ..Flags::default() };
        let (regex, mut groups) = (given::regex(&[pattern], flags)?, Vec::new());
        regex.captures(text, 0, &mut groups);
        given::check_regex(&regex)?;
        let starts_well = matches!(groups.first(), Some(Some(whole)) if whole.start == 0);
        let group = |index: usize| {
            groups.get(index).filter(|_| starts_well).cloned().flatten().map_or(&[][..], |range| &text[range])
        };
        Ok(if regex.group_count() > 0 { group(1).to_vec() } else { text!("{}", self.charset.count(group(0))) })
    }
}
