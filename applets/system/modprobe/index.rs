//! What is known about modules: the text files that `depmod` writes, and `modprobe.d`.

use crate::prelude::*;
use crate::system::config_files::{self, first_word};
use crate::system::kernel_files;
use crate::system::modules::{join_parameters, name_of, normalized};
use text::bytes::{is_among, span, split, split_once, words};
use text::glob::{Flags, Pattern};

/// A line of configuration: a keyword, the module or pattern that it is about, and the rest.
struct Rule {
    keyword: Arg,
    subject: Vec<u8>,
    rest: Arg,
}

/// A line of `modules.dep`.
struct Module {
    name: Vec<u8>,
    path: Arg,
    needs: Arg,
}

pub struct Index {
    pub directory: Vec<u8>,
    modules: Vec<Module>,
    built_in: Vec<Vec<u8>>,
    configuration: Vec<Rule>,
    /// Those that the modules declare.
    aliases: Vec<Rule>,
    built_in_aliases: Vec<Rule>,
    /// Lines of the configuration that make no sense.
    pub complaints: Vec<Error>,
}

fn add_rules(path: &[u8], rules: &mut Vec<Rule>, complaints: &mut Vec<Error>) {
    for (number, line) in config_files::joined_lines(path).unwrap_or_default() {
        let (keyword, rest) = first_word(line);
        let (subject, rest) = first_word(rest);
        let last = if keyword == b"blacklist" { subject } else { rest };
        if !last.is_empty() && is_among(keyword, "alias blacklist install options remove softdep weakdep") {
            rules.push(Rule { keyword, subject: normalized(subject), rest });
        } else {
            complaints.push(fail!("{} line {}: ignoring bad line starting with '{}'", path, number, keyword));
        }
    }
}

/// The rest of each `keyword` line whose pattern matches `name`.
fn matching(rules: &[Rule], keyword: &[u8], name: &[u8]) -> Vec<Arg> {
    let mut found = Vec::new();
    for Rule { subject: pattern, rest, .. } in rules.iter().filter(|rule| rule.keyword == keyword) {
        // There are tens of thousands of aliases, so few should get as far as being compiled.
        let literal = span(pattern, |byte| !b"*?[\\".contains(&byte)).0;
        if name.starts_with(literal) && Pattern::new(pattern, Flags::default()).matches(name) {
            found.push(*rest);
        }
    }
    found
}

impl Index {
    /// `configuration` takes the place of the `modprobe.d` directories, unless it is empty.
    pub fn load(root: &[u8], release: Option<&[u8]>, configuration: &[Arg]) -> Result<Index> {
        let directory = text!("{}/lib/modules/{}", root, release.unwrap_or(&sys::system::names().release));
        let file = |name: &str| text!("{}/modules.{}", directory, name);
        let (mut modules, mut built_in, mut rules, mut aliases) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for (_, line) in config_files::lines(&file("dep")).about(&file("dep"))? {
            modules.extend(split_once(line, b':').map(|(path, needs)| Module { name: name_of(path), path, needs }));
        }
        for (_, path) in config_files::lines(&file("builtin")).unwrap_or_default() {
            built_in.push(name_of(path));
        }
        let mut complaints = Vec::new();
        add_rules(&file("alias"), &mut aliases, &mut complaints);
        let mut paths = if configuration.is_empty() { config_files::paths("modprobe.d") } else { Vec::new() };
        for path in configuration {
            paths.append(&mut files_at(path)?);
        }
        paths.push(file("softdep"));
        for path in paths.iter() {
            add_rules(path, &mut rules, &mut complaints);
        }
        for parameter in kernel_files::parameters().into_iter() {
            add_kernel_parameter(parameter, &mut rules);
        }
        // Each piece is `MODULE.FIELD=VALUE`.
        let mut built_in_aliases = Vec::new();
        for piece in split(kernel_files::attribute(&file("builtin.modinfo")).leak(), 0) {
            if let Some((module, field)) = split_once(piece, b'.')
                && let Some(alias) = field.strip_prefix(b"alias=")
            {
                built_in_aliases.push(Rule { keyword: b"alias", subject: normalized(alias), rest: module });
            }
        }
        Ok(Index { directory, modules, built_in, configuration: rules, aliases, built_in_aliases, complaints })
    }

    /// A module's file, and those that it needs, each before the ones that it needs in turn.
    pub fn files(&self, name: &[u8]) -> Option<(Arg, Arg)> {
        self.modules.iter().find(|module| module.name == name).map(|module| (module.path, module.needs))
    }

    pub fn is_built_in(&self, name: &[u8]) -> bool {
        self.built_in.iter().any(|each| each == name)
    }

    pub fn settings(&self, keyword: &[u8], name: &[u8]) -> Vec<Arg> {
        matching(&self.configuration, keyword, name)
    }

    /// The modules that a name or an alias stands for.
    pub fn resolve(&self, name: &[u8]) -> Vec<Vec<u8>> {
        let mut found = self.settings(b"alias", name);
        if found.is_empty() {
            let has_command = !self.settings(b"install", name).is_empty();
            if self.files(name).is_some() || self.is_built_in(name) || has_command {
                return vec![name.to_vec()];
            }
            found = matching(&self.aliases, b"alias", name);
        }
        if found.is_empty() && name.starts_with(b"symbol:") {
            let mut symbols = Vec::new();
            add_rules(&text!("{}/modules.symbols", self.directory), &mut symbols, &mut Vec::new());
            found = matching(&symbols, b"alias", name);
        } else if found.is_empty() {
            found = matching(&self.built_in_aliases, b"alias", name);
        }
        let mut names = Vec::new();
        for name in found.into_iter().map(normalized) {
            if !names.contains(&name) {
                names.push(name);
            }
        }
        names
    }

    /// The names that the first `softdep` line lists after `pre:` or `post:`.
    pub fn soft_dependencies(&self, name: &[u8], stage: &[u8]) -> Vec<Arg> {
        let (mut found, mut is_in_stage) = (Vec::new(), false);
        for word in words(self.settings(b"softdep", name).first().copied().unwrap_or_default()) {
            if matches!(word, b"pre:" | b"post:") {
                is_in_stage = word == stage;
            } else if is_in_stage {
                found.push(word);
            }
        }
        found
    }
}

/// The file at `path`, or the `*.conf` files if it is a directory.
fn files_at(path: &[u8]) -> Result<Vec<Vec<u8>>> {
    let mut files = kernel_files::names_in(path);
    files.retain(|name| name.ends_with(b".conf"));
    for name in files.iter_mut() {
        *name = text::path::join(path, name);
    }
    Ok(if sys::fs::status(path).about(path)?.is_directory() { files } else { vec![path.to_vec()] })
}

/// `MODULE.NAME=VALUE` is an option, and `modprobe.blacklist=` lists modules.
fn add_kernel_parameter(parameter: Arg, rules: &mut Vec<Rule>) {
    if let Some(list) = parameter.strip_prefix(b"modprobe.blacklist=") {
        for name in split(list, b',') {
            rules.push(Rule { keyword: b"blacklist", subject: normalized(name), rest: b"" });
        }
    } else if let Some((module, option)) = split_once(parameter, b'.').filter(|(module, _)| !module.contains(&b'=')) {
        let rest = join_parameters(&[option]).leak().trim_ascii_start();
        rules.push(Rule { keyword: b"options", subject: normalized(module), rest });
    }
}
