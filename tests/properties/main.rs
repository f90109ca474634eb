//! Seeded property tests. Random harmless scripts must behave as they do under bash, and survive being printed.
//!
//! `PITH_SEED` and `PITH_SAMPLES` choose other and longer runs.

#[path = "../support/grammar.rs"]
mod grammar;
#[path = "../support/random.rs"]
mod random;
mod rules;

use random::Random;
use std::io::Write;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicU32, Ordering};

const PITH: &str = env!("CARGO_BIN_EXE_pith");
const BASH: &str = "/bin/bash";
const SEPARATOR: &str = "--- next sample ---\n";

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |value| value.parse().expect("a number"))
}

fn samples(rule: &str, depth: usize) -> Vec<String> {
    let mut random = Random(setting("PITH_SEED", 1));
    (0..setting("PITH_SAMPLES", 1000)).map(|_| rules::SHELL.generate(rule, depth, &mut random)).collect()
}

/// Runs each sample in a subshell, and returns its output with its status.
fn run(shell: &str, env: &[(&str, &str)], samples: &[String]) -> Vec<String> {
    let mut script = rules::PRELUDE.to_string();
    for sample in samples {
        script += &format!(
            "(ulimit -t ${{LIMIT-2}}; eval '{}') </dev/null; echo \"status $?\"; printf %s '{SEPARATOR}'\n",
            sample.replace('\'', "'\\''")
        );
    }
    static RUNS: AtomicU32 = AtomicU32::new(0);
    let name = format!("properties-{}-{}", std::process::id(), RUNS.fetch_add(1, Ordering::Relaxed));
    let scratch = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    std::fs::create_dir_all(scratch.join("inner")).expect("a directory");
    let mut command = Command::new(shell);
    command.env_clear().env("SCRATCH", &scratch);
    if shell == PITH {
        // So that the applets stand in.
        command.env("PATH", &scratch);
    }
    command.arg0("bash").env("LC_ALL", "C.UTF-8").envs(env.iter().copied()).current_dir("/");
    let mut child =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().expect("a shell");
    let mut input = child.stdin.take().expect("a pipe");
    let writer = std::thread::spawn(move || input.write_all(script.as_bytes()));
    let output = child.wait_with_output().expect("the shell's output");
    writer.join().expect("the writer").expect("a shell that reads all of its script");
    std::fs::remove_dir_all(scratch).expect("the directory");
    let outputs: Vec<String> =
        String::from_utf8_lossy(&output.stdout).split_terminator(SEPARATOR).map(String::from).collect();
    assert_eq!(outputs.len(), samples.len());
    outputs
}

fn assert_same(samples: &[String], expected: &[String], got: &[String]) {
    let mut differing: Vec<_> =
        samples.iter().zip(expected.iter().zip(got)).filter(|(_, (expected, got))| expected != got).collect();
    differing.sort_by_key(|(sample, _)| sample.len());
    for (sample, (expected, got)) in differing.iter().take(8) {
        println!("{sample}\n  expected {expected:?}\n  got      {got:?}");
    }
    assert!(differing.is_empty(), "{} of {} samples differ", differing.len(), samples.len());
}

fn assert_as_bash(samples: &[String]) {
    let expected = run(BASH, &[], samples);
    assert!(
        expected.iter().filter(|output| output.ends_with("status 0\n")).count() > samples.len() / 4,
        "too many samples fail"
    );
    assert_same(samples, &expected, &run(PITH, &[("PITH_NO_FAST_PATHS", "1")], samples));
    // Under a limit, every substitution would fork at once.
    assert_same(samples, &expected, &run(PITH, &[("LIMIT", "unlimited")], samples));
}

#[test]
fn arithmetic_agrees_with_bash() {
    assert_as_bash(&samples("calculation", 6));
}

#[test]
fn patterns_agree_with_bash() {
    assert_as_bash(&samples("matching", 6));
}

#[test]
fn expansions_agree_with_bash() {
    assert_as_bash(&samples("expanding", 5));
}

#[test]
fn scripts_agree_with_bash() {
    assert_as_bash(&samples("list", 7));
}

#[test]
fn scripts_with_tools_and_files_agree_with_bash() {
    assert_as_bash(&samples("with files", 7));
}

#[test]
fn a_printed_function_parses_to_the_same_function() {
    let bodies = samples("printable", 8);
    let script =
        |template: &str| bodies.iter().map(|body| format!("p() {{ {body}\n}}; {template}")).collect::<Vec<_>>();
    let once = run(PITH, &[], &script("declare -f p; p"));
    assert!(once.iter().all(|output| output.starts_with("p () \n")));
    assert_same(&bodies, &once, &run(PITH, &[], &script("eval \"$(declare -f p)\"; declare -f p; p")));
}
