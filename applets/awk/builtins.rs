//! The built-in functions. Those that take a regex are in `patterns`.

use super::machine::{Machine, Run};
use super::tree::{Expr, List, Tree};
use super::value::{Array, Text, Value};
use crate::prelude::*;
use std::rc::Rc;
use text::bytes::words;
use text::charset::{push_char, to_lower, to_upper};
use text::time::{Civil, Time};

macro_rules! builtins {
    ($($builtin:ident $name:literal $least:literal $most:expr,)*) => {
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Builtin { $($builtin),* }

        const NAMES: &str = concat!($($name, " "),*);
        /// With the fewest and the most arguments.
        const ALL: &[(Builtin, u8, u8)] = &[$((Builtin::$builtin, $least, $most)),*];
    };
}

const ANY: u8 = u8::MAX;

builtins! {
    Atan2 "atan2" 2 2, Close "close" 1 1, Cos "cos" 1 1, Exp "exp" 1 1, Flush "fflush" 0 1, Gsub "gsub" 2 3,
    Index "index" 2 2, Int "int" 1 1, Length "length" 0 1, Log "log" 1 1, Match "match" 2 3, Rand "rand" 0 0,
    Sin "sin" 1 1, Split "split" 2 3, Sprintf "sprintf" 1 ANY, Sqrt "sqrt" 1 1, Srand "srand" 0 1, Sub "sub" 2 3,
    Substr "substr" 2 3, System "system" 1 1, ToLower "tolower" 1 1, ToUpper "toupper" 1 1,
    // What POSIX lacks.
    And "and" 2 ANY, Or "or" 2 ANY, Xor "xor" 2 ANY, Complement "compl" 1 1, LeftShift "lshift" 2 2,
    RightShift "rshift" 2 2, Gensub "gensub" 3 4, Mktime "mktime" 1 2, Strftime "strftime" 0 3, Systime "systime" 0 0,
    SortKeys "asorti" 1 3, SortValues "asort" 1 3, Strtonum "strtonum" 1 1,
}

/// The bits that a number holds exactly.
const EXACT_BITS: u64 = (1 << 53) - 1;

impl Builtin {
    pub fn named(name: &[u8]) -> Option<Builtin> {
        words(NAMES.as_bytes()).position(|each| each == name).map(|index| ALL[index].0)
    }

    pub fn is_standard(self) -> bool {
        self < Builtin::And
    }

    pub fn takes(self, count: usize) -> bool {
        let (_, least, most) = ALL[self as usize];
        (least..=most).contains(&count.try_into().unwrap_or(ANY))
    }

    /// The argument that is `$0` if it is left out.
    pub fn record_argument(self) -> Option<usize> {
        match self {
            Builtin::Length => Some(0),
            Builtin::Sub | Builtin::Gsub => Some(2),
            Builtin::Gensub => Some(3),
            _ => None,
        }
    }

    pub fn takes_array(self, index: usize) -> bool {
        matches!(
            (self, index),
            (Builtin::Split, 1) | (Builtin::Match, 2) | (Builtin::SortKeys | Builtin::SortValues, 0 | 1)
        )
    }
}

pub fn change_case(text: &[u8], is_upper: bool, charset: Charset) -> Vec<u8> {
    if text.is_ascii() {
        return if is_upper { text.to_ascii_uppercase() } else { text.to_ascii_lowercase() };
    }
    let mut out = Vec::new();
    charset
        .chars(text)
        .for_each(|(char, _)| push_char(&mut out, if is_upper { to_upper(char) } else { to_lower(char) }));
    out
}

impl Machine<'_> {
    #[inline(never)]
    pub fn builtin(&mut self, builtin: Builtin, arguments: List) -> Run<Value> {
        Ok(Value::Text(Rc::new(match builtin {
            Builtin::Substr => self.substring(arguments)?,
            Builtin::Sprintf => {
                let start = self.push_formatted(arguments)?;
                return Ok(self.pop(start));
            }
            Builtin::ToLower | Builtin::ToUpper => {
                change_case(&self.text(arguments[0])?, builtin == Builtin::ToUpper, self.cx.charset)
            }
            Builtin::Gensub => self.general_substitute(arguments)?,
            Builtin::Strftime => self.format_time(arguments)?,
            _ => return self.numeric_builtin(builtin, arguments).map(Value::Number),
        })))
    }

    fn numeric_builtin(&mut self, builtin: Builtin, arguments: List) -> Run<f64> {
        let function = match builtin {
            Builtin::Int => libm::trunc,
            Builtin::Sqrt => libm::sqrt,
            Builtin::Exp => libm::exp,
            Builtin::Log => libm::log,
            Builtin::Sin => libm::sin,
            Builtin::Cos => libm::cos,
            Builtin::Atan2 => return Ok(libm::atan2(self.number(arguments[0])?, self.number(arguments[1])?)),
            Builtin::Length => return self.length(arguments[0]).map(|len| len as f64),
            Builtin::Index => return self.index(arguments).map(|index| index as f64),
            Builtin::Split => return self.split(arguments).map(|count| count as f64),
            Builtin::Match => return self.find_match(arguments),
            Builtin::Sub | Builtin::Gsub => return self.substitute(arguments, builtin == Builtin::Gsub),
            Builtin::SortKeys | Builtin::SortValues => return self.sort(arguments, builtin == Builtin::SortValues),
            Builtin::Rand => return Ok(self.next_random()),
            Builtin::Srand => {
                let seed = libm::trunc(self.number_or(arguments.first(), sys::clock::now().seconds as f64)?);
                self.random = seed.to_bits();
                return Ok(std::mem::replace(&mut self.seed, seed));
            }
            Builtin::Systime => return Ok(sys::clock::now().seconds as f64),
            Builtin::Mktime => return self.make_time(arguments),
            Builtin::Strtonum => {
                let value = self.value(arguments[0])?;
                return Ok(if let Value::Number(number) = value {
                    number
                } else {
                    super::lexer::read_constant(value.bytes()).0
                });
            }
            Builtin::Close | Builtin::Flush | Builtin::System => {
                let name = arguments.first().map(|name| self.text(name)).transpose()?.unwrap_or_default();
                let result = match builtin {
                    Builtin::Close => self.close(&name),
                    Builtin::Flush => self.flush(&name),
                    _ => self.system(&name),
                };
                return self.check(result).map(f64::from);
            }
            _ => return self.bitwise(builtin, arguments),
        };
        self.number(arguments[0]).map(function)
    }

    fn number_or(&mut self, argument: Option<&Tree>, absent: f64) -> Run<f64> {
        argument.map_or(Ok(absent), |argument| self.number(argument))
    }

    /// An argument that the parser has found to be an array.
    pub fn array_argument(&mut self, argument: Tree) -> Run<Array> {
        if let Expr::Variable(variable) = *argument { self.array(variable) } else { Ok(Array::default()) }
    }

    /// A loop over the characters of a long text asks this again and again, so the last answer is kept.
    pub fn charset_of(&mut self, text: &Text) -> Charset {
        if self.cx.charset == Charset::Bytes || self.known_ascii.as_ref().is_some_and(|known| Rc::ptr_eq(known, text)) {
            return Charset::Bytes;
        } else if !text.is_ascii() {
            return Charset::Utf8;
        } else if text.len() > 256 {
            self.known_ascii = Some(text.clone());
        }
        Charset::Bytes
    }

    fn length(&mut self, argument: Tree) -> Run<usize> {
        if let Expr::Variable(variable) = *argument
            && let Value::Array(array) = &self.variables[self.slot(variable)]
        {
            return Ok(array.borrow().len());
        }
        let text = self.text(argument)?;
        Ok(self.charset_of(&text).count(&text))
    }

    fn substring(&mut self, arguments: List) -> Run<Vec<u8>> {
        let (text, start) = (self.text(arguments[0])?, self.number(arguments[1])?);
        let (len, charset) = (self.number_or(arguments.get(2), f64::INFINITY)?, self.charset_of(&text));
        let rest = &text[charset.prefix_len(&text, (start as usize).saturating_sub(1))..];
        Ok(rest[..charset.prefix_len(rest, len as usize)].to_vec())
    }

    fn index(&mut self, arguments: List) -> Run<usize> {
        let (text, wanted) = (self.text(arguments[0])?, self.text(arguments[1])?);
        let (text, wanted) = (self.folded(text), self.folded(wanted));
        Ok(text::bytes::find(&text, &wanted).map_or(0, |at| self.cx.charset.count(&text[..at]) + 1))
    }

    fn sort(&mut self, arguments: List, takes_values: bool) -> Run<f64> {
        let mut pairs = self.array_argument(arguments[0])?.borrow().pairs();
        let order = arguments.get(2).map(|order| self.text(order)).transpose()?;
        let usual: &[u8] = if takes_values { b"@val_type_asc" } else { b"@ind_str_asc" };
        self.sort_pairs(&mut pairs, order.as_ref().map_or(usual, |order| order))?;
        let target = self.array_argument(arguments.get(1).unwrap_or(&arguments[0]))?;
        target.borrow_mut().clear();
        for (index, pair) in pairs.iter().enumerate() {
            target.borrow_mut().set_nth(index + 1, pair[usize::from(takes_values)].clone());
        }
        Ok(pairs.len() as f64)
    }

    /// SplitMix64.
    fn next_random(&mut self) -> f64 {
        self.random = self.random.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.random ^ self.random >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        ((mixed ^ mixed >> 31) >> 11) as f64 / (EXACT_BITS + 1) as f64
    }

    fn bitwise(&mut self, builtin: Builtin, arguments: List) -> Run<f64> {
        let mut result = None;
        for argument in arguments {
            let number = self.number(argument)?;
            if number < 0.0 {
                return Err(self.fail(fail!("negative values are not allowed in functions on bits")));
            }
            let bits = number as u64;
            result = Some(match (builtin, result) {
                (Builtin::Complement, _) => !bits & EXACT_BITS,
                (_, None) => bits,
                (Builtin::And, Some(left)) => left & bits,
                (Builtin::Or, Some(left)) => left | bits,
                (Builtin::Xor, Some(left)) => left ^ bits,
                (Builtin::LeftShift, Some(left)) => u64::checked_shl(left, number as u32).unwrap_or(0),
                (_, Some(left)) => u64::checked_shr(left, number as u32).unwrap_or(0),
            });
        }
        Ok(result.unwrap_or(0) as f64)
    }

    /// The local zone, or UTC if the argument is given and true.
    fn zone(&mut self, is_utc: Option<&Tree>) -> Run<text::time::Zone> {
        if is_utc.map_or(Ok(false), |is_utc| self.truth(is_utc))? {
            return Ok(text::time::Zone::fixed(0, b"GMT"));
        }
        let changed = self.array_at(super::variables::ENVIRON)?.borrow().get(b"TZ").cloned();
        Ok(sys::zone::load_from(
            self.cx.variable("TZDIR"),
            changed.as_ref().map(Value::bytes).or(self.cx.variable("TZ")),
        ))
    }

    fn format_time(&mut self, arguments: List) -> Run<Vec<u8>> {
        let format = arguments.first().map(|format| self.text(format)).transpose()?;
        let time = Time::at(self.number_or(arguments.get(1), sys::clock::now().seconds as f64)? as i64);
        let (zone, mut out) = (self.zone(arguments.get(2))?, Vec::new());
        if time.has_date() {
            zone.format(time, format.as_ref().map_or(b"%a %b %e %H:%M:%S %Z %Y", |format| format), &mut out);
        }
        Ok(out)
    }

    fn make_time(&mut self, arguments: List) -> Run<f64> {
        let (text, zone) = (self.text(arguments[0])?, self.zone(arguments.get(1))?);
        let parts: Vec<i64> = words(&text)
            .map_while(text::number::parse_signed)
            .take_while(|part| part.unsigned_abs() < 1 << 31)
            .collect();
        let [year, month, day, hour, minute, second, ref rest @ ..] = parts[..] else { return Ok(-1.0) };
        let is_summer = rest.first().filter(|&&flag| flag >= 0).map(|&flag| flag > 0);
        Ok(zone.resolve(&Civil { year, month, day, hour, minute, second }, is_summer) as f64)
    }
}
