//! `cd` and `pwd`

use super::Args;
use crate::prelude::*;
use state::directories::Directories;
use sys::fs;
use text::path::join;

builtin! {
    /// Change the working directory: to DIRECTORY, to HOME without one, or back to OLDPWD for -.
    /// A relative name is also looked for in the directories of CDPATH.
    CD "cd", "[DIRECTORY]" Builtin CdOptions, is [Capturable, AssignsThrough] {
        strict: bool = "e", "", "with -P, fail if the new directory's path cannot be told";
        physical: Option<bool> = "L", "", "keep symbolic links in the path, so that .. goes back through them" => false;
        physical = "P", "", "take the path without its symbolic links" => true;
    } => cd;

    /// Print the path of the working directory.
    PWD "pwd", "" Builtin PwdOptions, is [Capturable, Program] {
        physical: Option<bool> = "L", "", "as it was reached, through symbolic links" => false;
        physical = "P", "", "with symbolic links resolved" => true;
    } => pwd;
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

/// Sets `PWD` at start-up, keeping the inherited value if it is true.
pub fn find_working_directory(shell: &mut Shell) {
    let physical = fs::current_directory();
    let inherited =
        shell.text_of(known::PWD).filter(|path| Ok(path) == physical.as_ref() || is_working_directory(path));
    match inherited.and_then(|path| normalise(&path)).map_or(physical, Ok) {
        Ok(path) => {
            shell.vars.put(known::PWD, Value::from(&path[..]));
            shell.directories = Directories::starting_at(path);
        }
        Err(error) => report!(shell, "error retrieving current directory: {}", error),
    }
    if shell.text_of(known::OLDPWD).is_some_and(|path| !is_directory(&path)) {
        shell.vars.remove(known::OLDPWD);
    }
    shell.vars.add_attributes(known::PWD, Attributes::EXPORT);
    shell.vars.add_attributes(known::OLDPWD, Attributes::EXPORT);
}

/// Returns whether the new directory's path could be told.
fn enter(shell: &mut Shell, path: &[u8], is_physical: bool) -> sys::Result<bool> {
    let whole = if path.starts_with(b"/") { path.to_vec() } else { join(shell.directories.current(), path) };
    let logical = if is_physical { Err(Errno::ENOENT) } else { normalise(&whole).ok_or(Errno::ENOENT) };
    let reached = match logical.and_then(|logical| fs::change_directory(&logical).map(|()| logical)) {
        Ok(logical) => Ok(logical),
        Err(error) if shell.is(Opt::Posix) && !is_physical && whole.starts_with(b"/") => return Err(error),
        Err(_) if path.is_empty() => fs::current_directory(),
        Err(_) => fs::change_directory(path).map(|()| fs::current_directory())?,
    };
    let is_known = reached.is_ok();
    shell.directories.set_current(reached.unwrap_or(whole));
    Ok(is_known)
}

/// Changes directory as `cd` does. Returns whether the new path could be told.
pub(super) fn change_directory(shell: &mut Shell, name: &[u8], is_physical: bool, mut prints: bool) -> Result<bool> {
    if shell.is(Opt::Restricted) {
        return fail!(shell, "restricted");
    }
    shell.need_process_to_see(name)?;
    shell.save_directory_for_capture()?;
    let is_searched = !matches!(text::bytes::split(name, b'/').next(), Some(b"" | b"." | b".."));
    let search_path = shell.setting("CDPATH").filter(|_| is_searched);
    let mut result = Err(Errno::ENOENT);
    for directory in search_path.iter().flat_map(|list| text::bytes::split(list, b':')) {
        let path = join(&shell.expand_tilde(directory), name);
        result = enter(shell, &path, is_physical);
        if result.is_ok() {
            prints |= !directory.is_empty();
            break;
        }
    }
    result = result.or_else(|_| enter(shell, name, is_physical));
    if result.is_err()
        && shell.is(Opt::CdableVars)
        && let Some(path) = shell.names.find(name).and_then(|name| shell.text_of(name))
        && let Ok(is_known) = enter(shell, &path, is_physical)
    {
        result = Ok(is_known);
        prints = true;
    }
    if result.is_err()
        && shell.is(Opt::Cdspell)
        && shell.is(Opt::Interactive)
        && let Some(path) = shell.correct_spelling(name)
        && let Ok(is_known) = enter(shell, &path, is_physical)
    {
        put!(&mut shell.out, "{}\n", path);
        result = Ok(is_known);
    }
    let is_known = result.or_else(|error| fail!(shell, "{}: {}", name, error))?;
    let (old, new) = (shell.text_of(known::PWD), shell.directories.current().to_vec());
    if prints {
        put!(&mut shell.out, "{}\n", new);
    }
    let remembered = match old {
        Some(old) => shell.set(known::OLDPWD, &old),
        None => {
            shell.need_process()?;
            shell.vars.put(known::OLDPWD, Value::Unset);
            Ok(())
        }
    };
    shell.set(known::PWD, &new).and(remembered).map(|()| is_known)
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
        change_directory(shell, &target, opts.physical.unwrap_or(shell.is(Opt::Physical)), operands == [b"-"])?;
    Ok((opts.strict && !is_known).into())
}

fn pwd(shell: &mut Shell, opts: &PwdOptions, _: Args) -> Result<Status> {
    let current = shell.directories.current();
    let is_stale = current.is_empty() || shell.is(Opt::Posix) && !is_working_directory(current);
    let path = if is_stale || opts.physical.unwrap_or(shell.is(Opt::Physical)) {
        fs::current_directory()
    } else {
        Ok(current.to_vec())
    };
    let path = path.or_else(|error| fail!(shell, "error retrieving current directory: {}", error))?;
    put!(&mut shell.out, "{}\n", path);
    Ok(0)
}
