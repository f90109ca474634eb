//! The invariants of the parts, tried without an interpreter.

use crate::calls::{Callee, Calls};
use crate::commands::{Commands, Lookup};
use crate::jobs::{Job, Jobs};
use crate::known;
use crate::names::Names;
use crate::options::{Opt, Options};
use crate::prelude::*;
use crate::variables::{Array, Attributes, ScopeKind, Scopes, Value, Variable};
use syntax::Level;
use sys::process::Change;

fn integer(scopes: &Scopes, name: Name) -> Option<i64> {
    scopes.plain(name)?.integer()
}

fn enter_with_local(scopes: &mut Scopes, name: Name, value: i64) {
    scopes.push_scope(ScopeKind::Function);
    scopes.shadow(name, Variable { value: Value::Integer(value), attributes: Attributes::NONE, scope: scopes.depth() });
}

#[test]
fn known_names_have_their_constants() {
    let names = Names::default();
    for (name, text) in [(known::UNDERSCORE, "_"), (known::PATH, "PATH"), (known::GLOBSORT, "GLOBSORT")] {
        assert!(names.find(text.as_bytes()) == Some(name));
    }
    assert!(known::is_watched(known::DIRSTACK) && !known::is_watched(known::SRANDOM));
}

#[test]
fn a_sweep_frees_only_names_that_nothing_uses() {
    let (mut names, mut scopes, mut commands) = (Names::default(), Scopes::default(), Commands::default());
    names.intern(b"older");
    let mut sweeper = names.sweeper();
    let [set, held, disabled, _] = ["set", "held", "disabled", "unused"].map(|text| names.intern(text.as_bytes()));
    let mut holds = Vec::new();
    scopes.put(set, Value::Integer(1));
    names.hold(held, &mut holds);
    commands.set_builtin(disabled, Lookup::Disabled);

    for number in 0..1000 {
        names.intern(&text::text!("n{}", number));
    }
    names.sweep_if_due(&mut sweeper, &scopes, &mut commands);

    let is_kept = ["older", "set", "held", "disabled", "unused"].map(|text| names.find(text.as_bytes()).is_some());
    assert_eq!(is_kept, [true, true, true, true, false]);
}

#[test]
fn a_scope_gives_back_what_it_has_shadowed() {
    let mut scopes = Scopes::default();
    scopes.put(known::OPTIND, Value::Integer(1));
    enter_with_local(&mut scopes, known::OPTIND, 2);
    scopes.clear(known::OPTIND);
    assert_eq!(integer(&scopes, known::OPTIND), None);

    assert!(scopes.pop_scope().pop() == Some(known::OPTIND));
    assert_eq!(integer(&scopes, known::OPTIND), Some(1));
}

#[test]
fn a_capture_changes_outer_variables_only_for_its_time() {
    let mut scopes = Scopes::default();
    scopes.put(known::REPLY, Value::Integer(1));
    let outer = scopes.begin_capture();
    assert!(scopes.plain_mut(known::REPLY, Attributes::NONE).is_none());
    assert!(!scopes.save_for_capture(known::PATH));
    assert!(scopes.save_for_capture(known::REPLY));
    scopes.put(known::REPLY, Value::Integer(2));

    scopes.end_capture(outer);
    assert_eq!(integer(&scopes, known::REPLY), Some(1));
}

#[test]
fn an_array_keeps_its_elements_when_it_becomes_sparse() {
    let mut array = Array::default();
    array.push(b"first");
    array.entry(1 << 40).set(b"far");
    assert_eq!((array.len(), array.end()), (2, (1 << 40) + 1));
    assert_eq!(array.get(0).map(|item| &item[..]), Some(&b"first"[..]));
}

#[test]
fn a_call_takes_only_its_own_arguments_away() {
    let mut calls = Calls::default();
    calls.record_script_arguments(&Fields::of(&[b"a"]));
    calls.push(Callee::Sourced(b"x"[..].into()), 1, Some(&Fields::of(&[b"b", b"c"])));
    calls.push(Callee::Sourced(b"y"[..].into()), 2, None);
    let counts = |calls: &Calls| calls.recorded_arguments().map(Fields::len).collect::<Vec<_>>();

    calls.pop();
    assert_eq!(counts(&calls), [2, 1]);
    calls.pop();
    assert_eq!(counts(&calls), [1]);
}

#[test]
fn a_level_turns_the_other_levels_off() {
    let mut options = Options::default();
    options.set_level(Level::new(31).unwrap());
    options.set_level(Level::new(44).unwrap());
    assert!(options.has(Opt::Compat44) && !options.has(Opt::Compat31));
}

#[test]
fn the_status_of_a_job_outlasts_its_entry() {
    let (mut jobs, mut job) = (Jobs::default(), Job::default());
    job.add(7);
    jobs.add_background(job);
    assert!(jobs.record(7, Change::Exited(3)));

    jobs.retire(7);
    assert!(jobs.table().is_empty());
    assert_eq!([jobs.recall(7, true), jobs.recall(7, true)], [Some(3), None]);
}
