//! Makes the table of applets: those of the groups that are turned on, or the ones that `PITH_APPLETS` names.

use std::fmt::Write;
use std::path::Path;
use std::{env, fs};

struct Applet {
    name: String,
    group: String,
    module: String,
}

fn main() {
    println!("cargo::rerun-if-env-changed=PITH_APPLETS");
    println!("cargo::rustc-check-cfg=cfg(chosen_applets)");
    let list = env::var("PITH_APPLETS").unwrap_or_default();
    let mut chosen: Vec<&str> = list.split_whitespace().collect();
    chosen.sort_unstable();
    chosen.dedup();
    if !chosen.is_empty() {
        println!("cargo::rustc-cfg=chosen_applets");
    }

    let applets = declared_applets();
    let mut table = String::new();
    for Applet { name, group, module } in &applets {
        let is_on = env::var_os(format!("CARGO_FEATURE_{}", group.to_uppercase())).is_some();
        let is_chosen = chosen.contains(&name.as_str());
        if is_chosen && !is_on {
            println!("cargo::error=PITH_APPLETS names `{name}`, which needs the feature `{group}`");
        } else if is_chosen || is_on && chosen.is_empty() {
            write!(table, "&{module}::APPLET, ").unwrap();
        }
    }

    let others = chosen.iter().filter(|&name| applets.iter().all(|applet| applet.name != *name));
    let others: Vec<_> =
        others.map(|name| (name, format!("PITH_APPLETS names `{name}`, which is no applet"))).collect();
    let others = if chosen.is_empty() { "None".into() } else { format!("Some(&{others:?})") };
    let source = format!(
        "pub static ALL: &[&Applet] = &[{table}];
        /// If `PITH_APPLETS` is set, its names that are not of this crate, each with the error if it is unknown.
        pub const OTHER_CHOSEN_NAMES: Option<&[(&str, &str)]> = {others};"
    );
    fs::write(Path::new(&env::var_os("OUT_DIR").unwrap()).join("table.rs"), source).unwrap();
}

/// Each feature with a folder is a group, and each `pub mod` in it an applet. A group with none is one applet itself.
fn declared_applets() -> Vec<Applet> {
    let mut applets = Vec::new();
    let manifest = read("Cargo.toml");
    let features = manifest.lines().skip_while(|&line| line != "[features]").skip(1);
    let features = features.take_while(|line| !line.starts_with('[')).filter_map(|line| line.split_once(" = "));
    for (group, _) in features.filter(|(feature, _)| Path::new(feature).is_dir()) {
        // The crate `text` has that name.
        let parent = if group == "text" { "text_tools" } else { group };
        let source = read(&format!("{group}/mod.rs"));
        let names: Vec<_> =
            source.lines().filter_map(|line| line.strip_prefix("pub mod ")?.strip_suffix(';')).collect();
        if names.is_empty() {
            applets.push(Applet { name: group.into(), group: group.into(), module: parent.into() });
        }
        for module in names {
            let name = name_of(group, module);
            applets.push(Applet { name, group: group.into(), module: format!("{parent}::{module}") });
        }
    }
    applets
}

/// That of the module, unless its declaration spells it with hyphens.
fn name_of(group: &str, module: &str) -> String {
    let hyphenated = module.replace('_', "-");
    let files = [format!("{group}/{module}.rs"), format!("{group}/{module}/mod.rs")];
    let spells_it = |file: &String| Path::new(file).exists() && read(file).contains(&format!(" as \"{hyphenated}\""));
    if hyphenated != module && files.iter().any(spells_it) { hyphenated } else { module.into() }
}

fn read(path: &str) -> String {
    println!("cargo::rerun-if-changed={path}");
    fs::read_to_string(path).unwrap_or_else(|error| panic!("{path}: {error}"))
}
