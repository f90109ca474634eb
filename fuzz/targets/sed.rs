//! A script. Built for fuzzing, sed ends once it has parsed that.

#![no_main]

use fuzz::Choices;

fuzz::target!(check);

fn check(script: &[u8], mut choices: Choices) {
    let command = choices.among(&["sed -f -", "sed -E -f -", "sed -z --posix --sandbox -f -"]);
    fuzz::run_applet(command, choices.charset(), script);
}
