//! A regex on the first line, and a text. The stages of a search must agree with each other.

#![no_main]

use fuzz::Choices;
use text::regex::{Dialect, Extent, Flags, Groups, Regex, Syntax};

fuzz::target!(check);

fn check(input: &[u8], mut choices: Choices) {
    let (source, text) = fuzz::first_line(input);
    let (syntax, dialect) = choices.among(&[
        (Syntax::Basic, Dialect::Grep),
        (Syntax::Basic, Dialect::Sed),
        (Syntax::Extended, Dialect::Library),
        (Syntax::Extended, Dialect::Grep),
        (Syntax::Extended, Dialect::Sed),
        (Syntax::Awk, Dialect::Library),
        (Syntax::Perl, Dialect::Grep),
        (Syntax::Fixed, Dialect::Grep),
    ]);
    let (charset, ignore_case, multiline) = (choices.charset(), choices.flag(), choices.flag());
    let extent = choices.among(&[Extent::Any, Extent::Word, Extent::Text]);
    let flags = Flags { syntax, dialect, extent, charset, ignore_case, multiline, nul_ends_lines: false };
    // The bound on work is for each start, so with a back-reference a search may take cubic time.
    let has_reference = source.windows(2).any(|pair| matches!(pair, [b'\\', b'1'..=b'9' | b'g' | b'k'] | b"P="));
    let text = if has_reference { &text[..text.len().min(200)] } else { text };
    let Ok(regex) = Regex::new(source, flags) else { return };

    let (is_match, mut found) = (regex.is_match(text), regex.find(text, 0));
    if regex.has_given_up() {
        return;
    }
    assert_eq!(is_match, found.is_some());
    let mut groups = Groups::new();
    for _ in 0..4 {
        let Some(range) = found else { return };
        assert!(regex.candidate(text).is_some_and(|earliest| syntax == Syntax::Perl || earliest <= range.end));
        regex.groups_of(text, range.clone(), &mut groups);
        assert!(groups.iter().flatten().all(|group| text.get(group.clone()).is_some()));
        found = regex.find_next(text, Some(&range));
        assert!(found.as_ref().is_none_or(|next| next.end > range.end));
    }
}
