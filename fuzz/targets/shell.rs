//! A script, parsed in each way that the shell has, and printed.

#![no_main]

use fuzz::{Choices, Script};
use syntax::{Dialect, Level, Parser, Progress, Tree, braces, print};

fuzz::target!(check);

fn check(source: &[u8], mut choices: Choices) {
    let dialect = Dialect {
        charset: choices.charset(),
        extglob: choices.flag(),
        aliases: choices.flag(),
        posix: choices.flag(),
        no_comments: choices.flag(),
        no_extquote: choices.flag(),
        keeps_translations: choices.flag(),
        simple_functions: choices.flag(),
        no_fast_paths: choices.flag(),
        level: choices.among(&[None, Level::new(31)]).unwrap_or_default(),
    };
    let (mut tree, mut script, mut progress) = (Tree::default(), Script(source), Progress::default());
    while let Ok(Some(command)) = Parser::new(&mut tree, &mut script, &mut progress, dialect).complete_command() {
        print::command(&tree, command);
        print::function(&tree, command, dialect.extglob, dialect.posix);
        tree.clear();
    }
    let parse = |whole: fn(Parser) -> bool| {
        whole(Parser::new(&mut Tree::default(), &mut Script(source), &mut Progress::default(), dialect))
    };
    parse(|parser| parser.program().is_ok());
    parse(|parser| parser.lone_word().is_ok());
    parse(|parser| parser.document().is_ok());
    parse(|parser| parser.array_items().is_ok());

    // A few braces can really stand for billions of words. Quotes that no word could leave open take cubic time.
    let mut words = 0..20;
    let _ = braces::expand(&source[..source.len().min(200)], &mut |_| words.next().map(drop).ok_or(braces::TooDeep));
}
