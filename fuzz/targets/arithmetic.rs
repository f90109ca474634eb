//! An expression, parsed as expanded text and as it stands in a script.

#![no_main]

use fuzz::{Choices, Script};
use syntax::arithmetic::{self, Expression};
use syntax::{Dialect, Parser, Progress, Tree};

fuzz::target!(check);

fn check(expression: &[u8], mut choices: Choices) {
    let mut tree = Tree::default();
    let root = arithmetic::parse(expression, &mut tree, &mut Script(b""));
    if let Expression::Binary(_, _, last, _) = tree[root]
        && let Expression::Invalid { token, .. } = tree[last]
    {
        assert!(expression.ends_with(&tree[token]));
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
