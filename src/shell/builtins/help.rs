//! `help`

use super::{ALL, Args};
use crate::prelude::*;
use text::glob::{Flags, Pattern};
use text::options::Declaration;
use text::show::Left;

builtin! {
    /// Describe the builtins and keywords whose names start with a pattern, or list them all.
    HELP "help", "[PATTERN]..." Builtin Options {
        summary: bool = "d", "", "only say what each is for";
        manual: bool = "m", "", "lay it out like a manual page";
        usage: bool = "s", "", "only show how each is called";
    } => help;
}

macro_rules! topics {
    ($($name:literal $usage:literal $about:literal)*) => {
        [$(text::declaration! { #[doc = $about] [$name] $usage Unparsed {} }),*]
    };
}

static KEYWORDS: [Declaration; 12] = topics! {
    "((" "EXPRESSION ))" "Evaluate arithmetic as in C. Succeed if the result is not 0."
    "[[" "EXPRESSION ]]" "Like test, without splitting or globbing, with && and ||, patterns after ==, and regexes after =~."
    "case" "WORD in [PATTERN [| PATTERN]...) COMMANDS ;;]... esac" "Run the commands of the first pattern that matches."
    "coproc" "[NAME] COMMAND" "Run a command in the background, with pipes from and to it in the array NAME."
    "for" "NAME [in WORD...]; do COMMANDS; done" "Run commands for each word. for ((START; TEST; STEP)) counts as in C."
    "function" "NAME { COMMANDS; }" "Define a function. NAME() { COMMANDS; } does the same."
    "if" "COMMANDS; then COMMANDS; [elif COMMANDS; then COMMANDS;]... [else COMMANDS;] fi" "Run commands if others succeed."
    "select" "NAME [in WORD...]; do COMMANDS; done" "Show a menu of words, and run commands for each choice."
    "time" "[-p] PIPELINE" "Report how long a pipeline takes, as TIMEFORMAT says."
    "until" "COMMANDS; do COMMANDS; done" "Repeat commands until others succeed."
    "while" "COMMANDS; do COMMANDS; done" "Repeat commands as long as others succeed."
    "{" "COMMANDS; }" "Group commands, for example to redirect them together."
};

pub fn topics() -> impl Iterator<Item = &'static Declaration> {
    ALL.iter().map(|builtin| &builtin.declaration).chain(&KEYWORDS)
}

pub fn synopsis(topic: &Declaration) -> Vec<u8> {
    let mut line = text!("{}", topic.name);
    let flags: Vec<u8> = topic.rows().filter(|row| row.value.is_empty()).flat_map(|row| row.letters).copied().collect();
    if !flags.is_empty() {
        put!(&mut line, " [-{}]", flags);
    }
    topic.rows().filter(|row| !row.value.is_empty()).for_each(|row| put!(&mut line, " [{}]", row.synopsis()));
    text!("{} {}", line, topic.usage()).trim_ascii_end().to_vec()
}

pub fn describe(topic: &Declaration, out: &mut Vec<u8>) {
    put!(out, "{}: {}\n", topic.name, synopsis(topic));
    topic.describe("    ", out);
}

fn help(shell: &mut Shell, opts: &Options, patterns: Args) -> Result<Status> {
    let summary = |topic: &Declaration| topic.about().next().unwrap_or_default();
    if patterns.is_empty() {
        put!(
            &mut shell.out,
            "The builtins and keywords of pith. 'help NAME' tells more; 'pith --list' names the applets.\n\n"
        );
        topics().for_each(|topic| put!(&mut shell.out, "{} {}\n", Left(topic.name, 9), summary(topic)));
        return Ok(0);
    }
    let start = shell.out.len();
    for &pattern in patterns {
        let is_exact = topics().any(|topic| topic.name.as_bytes() == pattern);
        let glob = Pattern::new(&text!("{}*", pattern), Flags::default());
        for topic in topics().filter(|topic| {
            if is_exact { topic.name.as_bytes() == pattern } else { glob.matches(topic.name.as_bytes()) }
        }) {
            let out = &mut shell.out;
            if opts.summary {
                put!(out, "{} - {}\n", topic.name, summary(topic));
            } else if opts.manual {
                put!(
                    out,
                    "NAME\n    {} - {}\n\nSYNOPSIS\n    {}\n\nDESCRIPTION\n",
                    topic.name,
                    summary(topic),
                    synopsis(topic)
                );
                topic.describe("    ", out);
            } else if opts.usage {
                put!(out, "{}: {}\n", topic.name, synopsis(topic));
            } else {
                describe(topic, out);
            }
        }
    }
    if shell.out.len() > start {
        Ok(0)
    } else {
        fail!(shell, "no help topics match `{}'.  Try `help help'.", patterns[0])
    }
}
