//! An expression, parsed as expanded text and as it stands in a script.

#![no_main]

use fuzz::{Choices, Script};
use syntax::{Dialect, Parser, Progress, Tree, arithmetic};

fuzz::target!(check);

fn check(expression: &[u8], mut choices: Choices) {
    if let Err(error) = arithmetic::parse(expression, &mut Tree::default(), &mut Script(b"")) {
        assert!(error.at <= expression.len());
    }
    let (before, after) = choices.among(&[
        ("((", "))"),
        ("$((", "))"),
        ("$[", "]"),
        ("a[", "]=1"),
        ("${a:", "}"),
        ("for ((", ")) { :; }"),
    ]);
    let source = text::text!("{}{}{}", before, expression, after);
    let _ =
        Parser::new(&mut Tree::default(), &mut Script(&source), &mut Progress::default(), Dialect::default()).program();
}
