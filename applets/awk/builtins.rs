//! The built-in functions. Those that take a regex are in `patterns`.

use super::machine::{Machine, Run};
use super::tree::{Expr, List, RECORD, Tree};
use super::value::{Numerals, Text, Value};
use super::variables::USUAL_TIME;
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
    Atan2 "atan2" 2 2, Close "close" 1 2, Cos "cos" 1 1, Exp "exp" 1 1, Flush "fflush" 0 1, Gsub "gsub" 2 3,
    Index "index" 2 2, Int "int" 1 1, Length "length" 0 1, Log "log" 1 1, Match "match" 2 3, Rand "rand" 0 0,
    Sin "sin" 1 1, Split "split" 2 4, Sprintf "sprintf" 1 ANY, Sqrt "sqrt" 1 1, Srand "srand" 0 1, Sub "sub" 2 3,
    Substr "substr" 2 3, System "system" 1 1, ToLower "tolower" 1 1, ToUpper "toupper" 1 1,
    // What POSIX lacks.
    And "and" 2 ANY, Or "or" 2 ANY, Xor "xor" 2 ANY, Complement "compl" 1 1, LeftShift "lshift" 2 2,
    RightShift "rshift" 2 2, Gensub "gensub" 3 4, Mktime "mktime" 1 2, Strftime "strftime" 0 3, Systime "systime" 0 0,
    SortKeys "asorti" 1 3, SortValues "asort" 1 3, Strtonum "strtonum" 1 1, IsArray "isarray" 1 1,
    TypeOf "typeof" 1 1, PatternSplit "patsplit" 2 4,
}

const FIRST_EXTENSION: Builtin = Builtin::And;

/// The bits that a number holds exactly.
const EXACT_BITS: u64 = (1 << 53) - 1;

impl Builtin {
    pub fn named(name: &[u8]) -> Option<Builtin> {
        words(NAMES.as_bytes()).position(|each| each == name).map(|index| ALL[index].0)
    }

    pub fn is_standard(self) -> bool {
        self < FIRST_EXTENSION
    }

    pub fn check(self, name: &[u8], arguments: List) -> Result {
        let (_, least, most) = ALL[self as usize];
        if !(least..=most).contains(&arguments.len().try_into().unwrap_or(ANY)) {
            return Err(fail!("{} is invalid as number of arguments for {}", arguments.len(), name));
        }
        for (index, argument) in arguments.iter().enumerate() {
            if self.takes_array(index) && !matches!(argument, Expr::Variable(_) | Expr::Element(..)) {
                return Err(fail!("argument {} of {} is not an array", index + 1, name));
            }
        }
        Ok(())
    }

    pub fn takes_array(self, index: usize) -> bool {
        match self {
            Builtin::Split | Builtin::PatternSplit => index == 1 || index == 3,
            Builtin::Match => index == 2,
            Builtin::SortKeys | Builtin::SortValues => index < 2,
            _ => false,
        }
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
            Builtin::TypeOf => self.type_of(arguments[0])?.into(),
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
            Builtin::Length => return self.length(arguments.first().unwrap_or(&RECORD)).map(|len| len as f64),
            Builtin::Index => return self.index(arguments).map(|index| index as f64),
            Builtin::Split | Builtin::PatternSplit => {
                return self.split(arguments, builtin == Builtin::PatternSplit).map(|count| count as f64);
            }
            Builtin::IsArray => return self.argument(arguments[0], false).map(|value| value.array().is_some().into()),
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
                let numerals = if value.bytes().starts_with(b"0") { Numerals::NonDecimal } else { self.numerals };
                return Ok(value.number(numerals));
            }
            Builtin::Close | Builtin::Flush | Builtin::System => {
                let name = arguments.first().map(|name| self.text(name)).transpose()?.unwrap_or_default();
                let result = match builtin {
                    Builtin::Close => {
                        let side = arguments.get(1).map(|side| self.text(side)).transpose()?;
                        self.close(&name, side.as_ref().map(|side| &side[..]))
                    }
                    Builtin::Flush => self.flush(&name),
                    _ => self.system(&name),
                };
                return self.check(result).map(f64::from);
            }
            _ => return self.bitwise(builtin, arguments),
        };
        let number = self.number(arguments[0])?;
        if number < 0.0 && matches!(builtin, Builtin::Log | Builtin::Sqrt) {
            self.cx.warn(fail!("warning: log or sqrt of a negative number"));
        }
        Ok(function(number))
    }

    fn number_or(&mut self, argument: Option<&Tree>, absent: f64) -> Run<f64> {
        argument.map_or(Ok(absent), |argument| self.number(argument))
    }

    fn type_of(&mut self, argument: Tree) -> Run<&'static str> {
        let value = match *argument {
            Expr::Field(index) => match self.field_index(index)? {
                index if index > self.record.count() => return Ok("unassigned"),
                index => self.record.value(index, &self.variables),
            },
            _ => self.argument(argument, false)?,
        };
        Ok(match value {
            Value::Number(_) => "number",
            Value::Input(_) if value.numeric(self.numerals).is_some() => "strnum",
            Value::Text(_) | Value::Input(_) => "string",
            Value::Pattern(_) => "regexp",
            _ if value.array().is_some() => "array",
            _ => "untyped",
        })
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
        let text = match self.argument(argument, false)? {
            Value::Array(array) => return Ok(array.borrow().len()),
            value => self.text_of(value),
        };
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
                (Builtin::Complement, _) => !bits,
                (_, None) => bits,
                (Builtin::And, Some(left)) => left & bits,
                (Builtin::Or, Some(left)) => left | bits,
                (Builtin::Xor, Some(left)) => left ^ bits,
                (Builtin::LeftShift, Some(left)) => u64::checked_shl(left, number as u32).unwrap_or(0),
                (_, Some(left)) => u64::checked_shr(left, number as u32).unwrap_or(0),
            });
        }
        // The highest bits give way, so that the number is exact.
        let bits = result.unwrap_or(0);
        Ok((bits & EXACT_BITS << bits.trailing_zeros().min(EXACT_BITS.leading_zeros())) as f64)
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
        let format = arguments.first().map(|format| self.value(format)).transpose()?;
        let format = format.or_else(|| self.procinfo("strftime")).map(|format| self.text_of(format));
        let time = Time::at(self.number_or(arguments.get(1), sys::clock::now().seconds as f64)? as i64);
        let (zone, mut out) = (self.zone(arguments.get(2))?, Vec::new());
        if time.has_date() {
            zone.format(time, format.as_ref().map_or(USUAL_TIME.as_bytes(), |format| format), &mut out);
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
