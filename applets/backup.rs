//! Keeping a file that is about to be replaced, for `cp`, `mv`, `ln`, `install` and `tar`.

use crate::place::Place;
use crate::prelude::*;
use sys::fs::{self, Directory};
use text::path::{base_name, dir_name, trim_slashes};

keywords! {
    pub enum Naming {
        None "none off",
        Simple "simple never",
        /// Numbered if there are numbered backups already.
        Existing "existing nil",
        Numbered "numbered t",
    }
}

#[derive(Clone, Copy)]
pub struct Backup {
    pub naming: Naming,
    suffix: Arg,
}

impl Backup {
    /// What the options `-b`, `--backup` and `-S` and the environment ask for.
    pub fn chosen(plain: bool, control: Option<Arg>, suffix: Option<Arg>, cx: &Context) -> Result<Option<Backup>> {
        if !plain && control.is_none() && suffix.is_none() {
            return Ok(None);
        }
        let given = |value: &Arg| !value.is_empty();
        let control = control.filter(given).or(cx.variable("VERSION_CONTROL")).filter(given).unwrap_or(b"nil");
        let naming = match Naming::abbreviated(control) {
            Some(Naming::None) => return Ok(None),
            Some(naming) => naming,
            None => return Err(cx.misuse(fail!("invalid argument '{}' for 'backup type'", control))),
        };
        let suffix =
            suffix.or(cx.variable("SIMPLE_BACKUP_SUFFIX")).filter(|suffix| given(suffix) && !suffix.contains(&b'/'));
        Ok(Some(Backup { naming, suffix: suffix.unwrap_or(b"~") }))
    }

    /// What the backup of `file` adds to its name.
    pub fn suffix_for(&self, file: Place) -> Vec<u8> {
        let mut highest = 0;
        if self.naming != Naming::Simple {
            let listing = Directory::open_at(file.directory, dir_name(file.name), true).and_then(|it| it.entries());
            for entry in listing.unwrap_or_default() {
                highest = highest.max(backup_number(&entry.name, base_name(file.name)).unwrap_or(0));
            }
        }
        match self.naming == Naming::Numbered || highest > 0 {
            true => text!(".~{}~", highest.saturating_add(1)),
            false => self.suffix.to_vec(),
        }
    }

    /// Renames `file`, and returns the suffix that it got. Refuses if the backup would replace `source`.
    pub fn make(&self, file: Place, source: Option<&fs::Status>) -> Result<Vec<u8>> {
        let suffix = self.suffix_for(file);
        let name = text!("{}{}", trim_slashes(file.name), suffix);
        let replaced = fs::status_at(file.directory, &name, false);
        if source.is_some_and(|source| source.links == 1 && replaced.is_ok_and(|it| it.is_same_file(source))) {
            return Err(fail!("backing up '{}' might destroy source", file.path));
        }
        // Renaming one link of a file over another would do nothing.
        match (replaced, file.status(false)) {
            (Ok(replaced), Ok(own)) if replaced.is_same_file(&own) => file.unlink(),
            _ => fs::rename_at(file.directory, file.name, file.directory, &name),
        }
        .cannot("backup", file.path)?;
        Ok(suffix)
    }
}

/// Puts back the backup that got `suffix`, after the file's replacement has failed.
pub fn restore(file: Place, suffix: &[u8]) {
    let _ = fs::rename_at(file.directory, &text!("{}{}", trim_slashes(file.name), suffix), file.directory, file.name);
}

fn backup_number(name: &[u8], original: &[u8]) -> Option<u64> {
    text::number::parse_unsigned(name.strip_prefix(original)?.strip_prefix(b".~")?.strip_suffix(b"~")?)
}
