//! `cd` and `pwd`

use super::Args;
use crate::prelude::*;
use sys::fs;
use text::options::Last;
use text::path::join;

builtin! {
    /// Change the working directory: to DIRECTORY, to HOME without one, or back to OLDPWD for -.
    /// A relative name is also looked for in the directories of CDPATH.
    CD "cd" "[DIRECTORY]" Builtin CdOptions {
        strict: bool = "e", "", "with -P, fail if the new directory's path cannot be told";
        logical: Last = "L", "", "keep symbolic links in the path, so that .. goes back through them";
        physical: Last = "P", "", "resolve symbolic links";
    } => cd
}

builtin! {
    /// Print the path of the working directory.
    PWD "pwd" "" Builtin PwdOptions {
        logical: Last = "L", "", "as it was reached, through symbolic links";
        physical: Last = "P", "", "with symbolic links resolved";
    } => pwd
}

#[derive(Default)]
pub struct Directories {
    /// The working directory as it was reached. Unlike `PWD`, scripts cannot assign to it.
    pub current: Vec<u8>,
    /// Where the shell started.
    pub first: Vec<u8>,
    /// What `pushd` has saved, newest first.
    pub stack: Vec<Vec<u8>>,
}

fn is_directory(path: &[u8]) -> bool {
    fs::status(path).is_ok_and(|status| status.is_directory())
}

fn is_working_directory(path: &[u8]) -> bool {
    path.starts_with(b"/")
        && fs::status(path).is_ok_and(|status| fs::status(b".").is_ok_and(|here| here.is_same_file(&status)))
}

/// An absolute path without `.`, `..` and repeated slashes. `None` if a `..` follows something that is no directory.
fn normalise(path: &[u8]) -> Option<Vec<u8>> {
    // POSIX lets exactly two leading slashes mean something else than one.
    let root = if path.starts_with(b"//") && !path.starts_with(b"///") { 2 } else { 1 };
    let mut result = path.get(..root).filter(|root| root.starts_with(b"/"))?.to_vec();
    for component in text::bytes::split(path, b'/') {
        match component {
            b"" | b"." => {}
            b".." if !is_directory(&result) => return None,
            b".." => result.truncate(text::bytes::rfind_byte(&result, b'/')?.max(root)),
            _ => result = join(&result, component),
        }
    }
    Some(result)
}

impl Shell {
    /// Sets `PWD` at start-up, keeping the inherited value if it is true.
    pub fn find_working_directory(&mut self) {
        let physical = fs::current_directory();
        let inherited =
            self.text_of(known::PWD).filter(|path| Ok(path) == physical.as_ref() || is_working_directory(path));
        match inherited.and_then(|path| normalise(&path)).map_or(physical, Ok) {
            Ok(path) => {
                self.vars.put(known::PWD, Value::from(&path[..]));
                self.builtins.directories = Directories { first: path.clone(), current: path, stack: Vec::new() };
            }
            Err(error) => report!(self, "error retrieving current directory: {}", error),
        }
        if self.text_of(known::OLDPWD).is_some_and(|path| !is_directory(&path)) {
            self.vars.remove(known::OLDPWD, true);
        }
        [known::PWD, known::OLDPWD]
            .into_iter()
            .for_each(|name| self.vars.declare(name).attributes.insert(Attributes::EXPORT));
    }

    /// Returns whether the new directory's path could be told.
    fn enter(&mut self, path: &[u8], is_physical: bool) -> sys::Result<bool> {
        let whole = if path.starts_with(b"/") { path.to_vec() } else { join(&self.builtins.directories.current, path) };
        let logical = if is_physical { Err(Errno::ENOENT) } else { normalise(&whole).ok_or(Errno::ENOENT) };
        let reached = match logical.and_then(|logical| fs::change_directory(&logical).map(|()| logical)) {
            Ok(logical) => Ok(logical),
            Err(error) if self.is(Opt::Posix) && !is_physical && whole.starts_with(b"/") => return Err(error),
            Err(_) if path.is_empty() => fs::current_directory(),
            Err(_) => fs::change_directory(path).map(|()| fs::current_directory())?,
        };
        let is_known = reached.is_ok();
        self.builtins.directories.current = reached.unwrap_or(whole);
        Ok(is_known)
    }

    /// Changes directory as `cd` does. Returns whether the new path could be told.
    pub(super) fn change_directory(&mut self, name: &[u8], is_physical: bool, mut prints: bool) -> Result<bool> {
        if self.is(Opt::Restricted) {
            return fail!(self, "restricted");
        }
        let is_searched = !matches!(text::bytes::split(name, b'/').next(), Some(b"" | b"." | b".."));
        let search_path = self.setting("CDPATH").filter(|_| is_searched);
        let mut result = Err(Errno::ENOENT);
        for directory in search_path.iter().flat_map(|list| text::bytes::split(list, b':')) {
            let path = join(&self.expand_tilde(directory), name);
            result = self.enter(&path, is_physical);
            if result.is_ok() {
                prints |= !directory.is_empty();
                break;
            }
        }
        result = result.or_else(|_| self.enter(name, is_physical));
        if result.is_err()
            && self.is(Opt::CdableVars)
            && let Some(path) = self.vars.find(name).and_then(|name| self.text_of(name))
            && let Ok(is_known) = self.enter(&path, is_physical)
        {
            (result, prints) = (Ok(is_known), true);
        }
        if result.is_err()
            && self.is(Opt::Cdspell)
            && self.is(Opt::Interactive)
            && let Some(path) = self.correct_spelling(name)
            && let Ok(is_known) = self.enter(&path, is_physical)
        {
            put!(&mut self.out, "{}\n", path);
            result = Ok(is_known);
        }
        let is_known = result.or_else(|error| fail!(self, "{}: {}", name, error))?;
        let (old, new) = (self.text_of(known::PWD), self.builtins.directories.current.clone());
        if prints {
            put!(&mut self.out, "{}\n", new);
        }
        let remembered = match old {
            Some(old) => self.set(known::OLDPWD, &old),
            None => {
                self.vars.put(known::OLDPWD, Value::Unset);
                Ok(())
            }
        };
        self.set(known::PWD, &new).and(remembered).map(|()| is_known)
    }

    /// `autocd`
    pub fn change_to_named_directory(&mut self, name: &[u8]) -> Result {
        self.write_error(&text!("cd -- {}\n", name));
        self.run_builtin(&CD, &[b"--", name])
    }

    fn is_physical(&self, logical: Last, physical: Last) -> bool {
        if logical == physical { self.is(Opt::Physical) } else { physical > logical }
    }
}

fn cd(shell: &mut Shell, opts: &CdOptions, operands: Args) -> Result<Status> {
    let target = match *operands {
        [] => shell.text_of(known::HOME).ok_or("HOME not set"),
        [b"-"] => shell.text_of(known::OLDPWD).ok_or("OLDPWD not set"),
        [name] => Ok(name.to_vec()),
        [name, ..] if shell.is(Opt::Ash) => Ok(name.to_vec()),
        _ => Err("too many arguments"),
    };
    let target = target.or_else(|problem| fail!(shell, "{}", problem))?;
    let is_known =
        shell.change_directory(&target, shell.is_physical(opts.logical, opts.physical), operands == [b"-"])?;
    Ok((opts.strict && !is_known).into())
}

fn pwd(shell: &mut Shell, opts: &PwdOptions, _: Args) -> Result<Status> {
    let current = &shell.builtins.directories.current;
    let is_stale = current.is_empty() || shell.is(Opt::Posix) && !is_working_directory(current);
    let path = if is_stale || shell.is_physical(opts.logical, opts.physical) {
        fs::current_directory()
    } else {
        Ok(current.clone())
    };
    let path = path.or_else(|error| fail!(shell, "error retrieving current directory: {}", error))?;
    put!(&mut shell.out, "{}\n", path);
    Ok(0)
}
