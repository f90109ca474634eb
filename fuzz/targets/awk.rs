//! A program. Built for fuzzing, awk ends once it has parsed that.

#![no_main]

use fuzz::Choices;

fuzz::target!(check);

fn check(program: &[u8], mut choices: Choices) {
    fuzz::run_applet("awk -f -", choices.charset(), program);
}
