//! Checks the regex engine on seeded random patterns against a matcher that is too simple to be wrong.

#![no_std]

#[path = "../../../tests/support/random.rs"]
mod random;

use pith_text::Charset;
use pith_text::regex::{Flags, Regex, Syntax};
use random::Random;
use std::prelude::v1::*;

enum Pattern {
    /// Its spelling, and the characters it takes.
    OneOf(&'static str, &'static str),
    Start,
    End,
    Boundary,
    Both(Box<Pattern>, Box<Pattern>),
    Either(Box<Pattern>, Box<Pattern>),
    Repeat(Box<Pattern>, usize, usize),
}

impl Pattern {
    fn random(random: &mut Random, depth: usize) -> Pattern {
        let kind = random.below(if depth == 0 { 6 } else { 18 });
        let (choice, least) = (random.below(6), random.below(3));
        let mut part = || Box::new(Pattern::random(random, depth - 1));
        match kind {
            0 => [Pattern::Start, Pattern::End, Pattern::Boundary].into_iter().nth(least).unwrap(),
            1..6 => {
                let sets = [("a", "a"), ("b", "b"), ("é", "é"), (".", "abé "), ("[^a]", "bé "), ("[a ]", "a ")];
                Pattern::OneOf(sets[choice].0, sets[choice].1)
            }
            6..12 => Pattern::Both(part(), part()),
            12..15 => Pattern::Either(part(), part()),
            _ => Pattern::Repeat(part(), least, if choice < 3 { least + choice } else { usize::MAX }),
        }
    }

    fn spelling(&self) -> String {
        match self {
            Pattern::OneOf(spelling, _) => spelling.to_string(),
            Pattern::Start => "^".into(),
            Pattern::End => "$".into(),
            Pattern::Boundary => "\\b".into(),
            Pattern::Both(first, second) => first.spelling() + &second.spelling(),
            Pattern::Either(first, second) => format!("({}|{})", first.spelling(), second.spelling()),
            Pattern::Repeat(body, least, most) => {
                let most = if *most == usize::MAX { String::new() } else { most.to_string() };
                match **body {
                    Pattern::OneOf(spelling, _) => format!("{spelling}{{{least},{most}}}"),
                    _ => format!("({}){{{least},{most}}}", body.spelling()),
                }
            }
        }
    }

    /// A bit for each position at which a match can end, given one for each at which it may start.
    fn ends(&self, text: &str, starts: u64) -> u64 {
        let each = |end: &dyn Fn(usize) -> Option<usize>| {
            (0..=text.len()).filter(|at| starts >> at & 1 == 1).filter_map(end).fold(0, |ends, at| ends | 1 << at)
        };
        let is_word = |char: char| char != ' ';
        match self {
            Pattern::OneOf(_, members) => {
                each(&|at| text[at..].chars().next().filter(|&c| members.contains(c)).map(|c| at + c.len_utf8()))
            }
            Pattern::Start => starts & 1,
            Pattern::End => starts & 1 << text.len(),
            Pattern::Boundary => {
                each(&|at| (text[..at].ends_with(is_word) != text[at..].starts_with(is_word)).then_some(at))
            }
            Pattern::Both(first, second) => second.ends(text, first.ends(text, starts)),
            Pattern::Either(first, second) => first.ends(text, starts) | second.ends(text, starts),
            Pattern::Repeat(body, least, most) => {
                let mut ends = (0..*least).fold(starts, |ends, _| body.ends(text, ends));
                for _ in *least..*most {
                    let more = ends | body.ends(text, ends);
                    if std::mem::replace(&mut ends, more) == more {
                        break;
                    }
                }
                ends
            }
        }
    }
}

fn compile(pattern: &str, syntax: Syntax) -> Regex {
    Regex::new(pattern.as_bytes(), Flags { syntax, charset: Charset::Utf8, ..Flags::default() }).expect(pattern)
}

/// Each group's text, with `-` for one that took no part.
fn groups(pattern: &str, syntax: Syntax, text: &str) -> String {
    let mut groups = Vec::new();
    compile(pattern, syntax).captures(text.as_bytes(), 0, &mut groups);
    groups.into_iter().map(|group| group.map_or("-", |group| &text[group])).collect::<Vec<_>>().join(",")
}

#[test]
fn agrees_with_the_simple_matcher() {
    let (mut random, mut groups) = (Random(1), Vec::new());
    for _ in 0..6000 {
        let pattern = Pattern::random(&mut random, 4);
        let spelling = pattern.spelling();
        let (posix, perl) = (compile(&spelling, Syntax::Extended), compile(&spelling, Syntax::Perl));
        // An empty look-ahead changes nothing, but leaves all the work to the backtracker.
        let tried = compile(&format!("(?=){spelling}"), Syntax::Perl);
        for _ in 0..8 {
            let text: String = (0..random.below(14)).map(|_| ['a', 'a', 'b', 'é', ' '][random.below(5)]).collect();
            let from = text.floor_char_boundary(random.below(3));
            let mut starts = (from..=text.len()).filter(|&at| text.is_char_boundary(at));
            let expected = starts.find_map(|at| Some(at..pattern.ends(&text, 1 << at).checked_ilog2()? as usize));
            let (bytes, case) = (text.as_bytes(), format!("/{spelling}/ on '{text}' from {from}"));
            assert_eq!(posix.find(bytes, from), expected, "{case}");
            posix.captures(bytes, from, &mut groups);
            assert_eq!(groups.first().cloned().flatten(), expected, "{case}");
            assert!(from > 0 || posix.is_match(bytes) == expected.is_some(), "{case}");
            // Perl's words are only ASCII.
            if !text.is_ascii() && spelling.contains("\\b") {
                continue;
            }
            for found in [perl.find(bytes, from), tried.find(bytes, from)] {
                assert_eq!(found.as_ref().map(|found| found.start), expected.as_ref().map(|each| each.start), "{case}");
                assert!(
                    found.is_none_or(|found| pattern.ends(&text, 1 << found.start) >> found.end & 1 == 1),
                    "{case}"
                );
            }
        }
    }
}

#[test]
fn reports_groups() {
    for (pattern, syntax, text, expected) in [
        ("(a|ab)(c|bcd)?", Syntax::Extended, "abcd", "abcd,a,bcd"),
        ("(a*)*", Syntax::Extended, "b", ","),
        ("(a*)+", Syntax::Extended, "aa", "aa,aa"),
        ("(a*){1,2}", Syntax::Extended, "aa", "aa,aa"),
        ("(a)|(b)", Syntax::Extended, "b", "b,-,b"),
        ("(.*)=(.*)", Syntax::Extended, "a=é=c", "a=é=c,a=é,c"),
        (r"\(a*\)b\1\(c\|cd\)", Syntax::Basic, "aabacd", "abacd,a,cd"),
        ("(a|ab)(.*?)c", Syntax::Perl, "abcc", "abc,a,b"),
        (r"(?<=x|yy)\d+(?!\d|%)", Syntax::Perl, "x10% yy25", "25"),
        (r"(?i)key=\K\w++", Syntax::Perl, "KEY=value;", "value"),
        (r"\((?:[^()]|(?R))*\)", Syntax::Perl, "((a(b))", "(a(b))"),
    ] {
        assert_eq!(groups(pattern, syntax, text), expected, "{pattern}");
    }
}

#[test]
fn finishes_where_plain_backtracking_would_not() {
    let text = "a".repeat(20_000);
    assert_eq!(groups("(a|aa)*(a*)*b|(a*)", Syntax::Extended, &text), format!("{text},-,-,{text}"));
    assert_eq!(groups("(a+)+(?=b)", Syntax::Perl, &text), "");
}

#[test]
fn says_when_it_gives_up() {
    let regex = compile("(a*)*(a*)*\\1\\2b\\1c", Syntax::Extended);
    assert!(regex.is_match(b"aabc") && !regex.has_given_up());
    assert!(!regex.is_match(format!("{}bdc", "a".repeat(60)).as_bytes()) && regex.has_given_up());
}

#[test]
fn any_pattern_compiles_or_is_refused() {
    let pieces =
        r"\ ( ) (? [ ] { } 1 , | * + ? ^ $ . - : = < ! a é \1 \k \x \Q \K \p [: R".split(' ').collect::<Vec<_>>();
    let (mut random, mut groups) = (Random(2), Vec::new());
    for _ in 0..100_000 {
        let pattern: String = (0..random.below(9)).map(|_| pieces[random.below(pieces.len())]).collect();
        let syntax = [Syntax::Basic, Syntax::Extended, Syntax::Awk, Syntax::Perl][random.below(4)];
        let flags = Flags { syntax, charset: Charset::Utf8, ..Flags::default() };
        if let Ok(regex) = Regex::new(pattern.as_bytes(), flags) {
            let text = b"a1(a\xC3\xA9\xFF-";
            assert_eq!(regex.is_match(text), regex.captures(text, 0, &mut groups), "{pattern}");
        }
    }
}
