//! A pattern on the first line, and a text. Each quick way to match must agree with the plain one.

#![no_main]

use fuzz::Choices;
use text::glob::{self, Flags, Pattern};

fuzz::target!(check);

fn check(input: &[u8], mut choices: Choices) {
    let (source, text) = fuzz::first_line(input);
    // A negation inside a negation takes cubic time.
    let text = &text[..text.len().min(64)];
    let flags =
        Flags { charset: choices.charset(), extended: choices.flag(), ignore_case: choices.flag(), ..Flags::default() };
    Pattern::new(source, Flags { literal_slash: choices.flag(), literal_dot: choices.flag(), ..flags }).matches(text);
    glob::has_wildcards(source, flags.extended);
    glob::unescape(source, &mut Vec::new());

    let mut escaped = Vec::new();
    glob::escape(text, &mut escaped);
    assert!(Pattern::new(&escaped, flags).matches(text));

    let (pattern, text) = (Pattern::new(source, flags), &text[..text.len().min(24)]);
    let [prefixes, suffixes] =
        [Pattern::prefix, Pattern::suffix].map(|end| [false, true].map(|longest| end(&pattern, text, longest)));
    let found = pattern.search(text, 0);
    // As in bash, a stray byte in a pattern may match part of a character.
    if str::from_utf8(source).is_err() {
        return;
    }
    let cuts: Vec<usize> = (0..=flags.charset.count(text)).map(|count| flags.charset.prefix_len(text, count)).collect();
    let ends = |start| {
        cuts.iter().copied().filter(|&end| end >= start && pattern.matches(&text[start..end])).collect::<Vec<_>>()
    };
    let starts = || cuts.iter().copied().filter(|&start| pattern.matches(&text[start..]));
    assert_eq!(prefixes, [ends(0).first().copied(), ends(0).last().copied()]);
    assert_eq!(suffixes, [starts().next_back(), starts().next()]);
    assert_eq!(found, cuts.iter().find_map(|&start| Some(start..*ends(start).last()?)));
}
