use super::wide::Wide;
use crate::given;
use crate::prelude::*;
use text::bytes::words;
use text::regex::Flags;

applet! {
    /// Print the value of an expression. The status is 1 if that is empty or 0.
    /// From loose to tight, the operators are |, &, < <= = != >= >, + -, * / %, and TEXT : REGEX.
    /// There are also ( ), + TOKEN, match TEXT REGEX, substr TEXT START LENGTH, index TEXT CHARS and length TEXT.
    expr "EXPRESSION" Unparsed, failure 2, like Coreutils {}
}

const LEVELS: [&[u8]; 6] = [b"|", b"&", b"< <= = == != >= >", b"+ -", b"* / %", b":"];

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
    let value = parser.binary(0, true)?;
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
    fn take_if(&mut self, wanted: &[u8]) -> Option<Arg> {
        self.rest.first().filter(|&&next| words(wanted).any(|each| each == next))?;
        self.take().ok()
    }

    fn take(&mut self) -> Result<Arg> {
        let next = self.rest.split_off_first();
        self.previous = next.ok_or_else(|| fail!("syntax error: missing argument after '{}'", self.previous))?;
        Ok(self.previous)
    }

    /// What is not `needed` is only parsed, so that it cannot fail.
    fn binary(&mut self, level: usize, needed: bool) -> Result<Vec<u8>> {
        let Some(operators) = LEVELS.get(level) else { return self.primary(needed) };
        let mut left = self.binary(level + 1, needed)?;
        while let Some(operator) = self.take_if(operators) {
            let is_decided = level < 2 && is_null(&left) == (operator == b"&");
            let right = self.binary(level + 1, needed && !is_decided)?;
            left = match operator {
                _ if !needed => left,
                b"|" if is_decided => left,
                b"|" | b"&" if is_decided || is_null(&right) => b"0".to_vec(),
                b"|" => right,
                b"&" => left,
                b":" => self.matched(&left, &right)?,
                _ if level > 2 => arithmetic(operator[0], &left, &right)?,
                _ => {
                    let numbers = Wide::parse(&left).zip(Wide::parse(&right));
                    let order = numbers.map_or(left.cmp(&right), |(left, right)| left.compare(&right));
                    let holds = operator.contains(&b"<=>"[(order as i8 + 1) as usize]) != (operator == b"!=");
                    vec![b'0' + u8::from(holds)]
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
                let value = self.binary(0, needed)?;
                self.take_if(b")").ok_or_else(|| fail!("syntax error: expecting ')' after '{}'", self.previous))?;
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
