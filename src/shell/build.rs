//! Lists the modules under `builtins` that declare builtins.

use std::path::Path;
use std::{env, fs};

fn main() {
    let mut list = String::new();
    add_modules("builtins", &read("builtins/mod.rs"), &mut list);
    fs::write(Path::new(&env::var_os("OUT_DIR").unwrap()).join("builtins.rs"), format!("&[{list}]")).unwrap();
}

/// `source` is that of the module at `path`.
fn add_modules(path: &str, source: &str, list: &mut String) {
    if source.contains("\nbuiltin! {") {
        list.push_str(&format!("crate::{}::BUILTINS, ", path.replace('/', "::")));
    }
    let mut previous = "";
    for line in source.lines() {
        let is_left_out =
            previous == r#"#[cfg(feature = "interactive")]"# && env::var_os("CARGO_FEATURE_INTERACTIVE").is_none();
        let module = line.trim_start_matches("pub ").strip_prefix("mod ").and_then(|rest| rest.strip_suffix(';'));
        if let Some(module) = module.filter(|_| !is_left_out) {
            let path = format!("{path}/{module}");
            let file = if Path::new(&path).is_dir() { format!("{path}/mod.rs") } else { format!("{path}.rs") };
            add_modules(&path, &read(&file), list);
        }
        previous = line;
    }
}

fn read(path: &str) -> String {
    println!("cargo::rerun-if-changed={path}");
    fs::read_to_string(path).unwrap_or_else(|error| panic!("{path}: {error}"))
}
