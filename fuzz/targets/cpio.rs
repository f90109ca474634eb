//! An archive, listed or unpacked to standard output.

#![no_main]

use fuzz::Choices;

fuzz::target!(check);

fn check(archive: &[u8], mut choices: Choices) {
    let command = choices.among(&["cpio -tvn", "cpio -tv", "cpio -t *a*", "cpio -i --to-stdout"]);
    fuzz::run_applet(command, choices.charset(), archive);
}
