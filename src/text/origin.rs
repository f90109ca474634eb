//! Which other program a command follows. Scripts choose their syntax by what `--version` says of that.

use crate::bytes::split;
use crate::text;
use std::prelude::v1::*;

macro_rules! origins {
    ($($name:ident $package:literal $version:literal $options:literal;)*) => {
        #[derive(Clone, Copy, PartialEq, Eq)]
        pub enum Origin {
            $($name,)*
        }

        const ORIGINS: &str = concat!($($package, ",", $version, ",", $options, "\n",)*);
    };
}

// The package, its version, and the other options that ask for it.
origins! {
    Pith "" "" "";
    Awk "GNU Awk" "5.2.1" "-V,-W version,-Wversion,-W v,-Wv";
    Coreutils "GNU coreutils" "9.1" "";
    Cpio "GNU cpio" "2.13" "";
    Diffutils "GNU diffutils" "3.8" "-v";
    Findutils "GNU findutils" "4.9.0" "-version";
    Grep "GNU grep" "3.8" "-V";
    Gzip "GNU gzip" "1.12" "-V";
    Hostname "Debian hostname" "3.23" "-V";
    Kmod "kmod" "30" "-V";
    Mktemp "GNU coreutils" "9.1" "-V";
    Ncurses "ncurses" "6.4" "-V";
    Procps "procps-ng" "4.0.2" "-V";
    Psmisc "PSmisc" "23.6" "-V";
    Sed "GNU sed" "4.9" "";
    Tar "GNU tar" "1.34" "";
    UtilLinux "util-linux" "2.38.1" "-V";
    Xxd "Vim's xxd" "2022-01-14" "-v,-version";
}

impl Origin {
    fn columns(self) -> impl Iterator<Item = &'static [u8]> {
        split(split(ORIGINS.as_bytes(), b'\n').nth(self as usize).unwrap_or_default(), b',')
    }

    /// Whether these arguments ask for the version.
    pub fn is_asked_by(self, args: &[&[u8]]) -> bool {
        let starts_with = |option: &[u8]| split(option, b' ').enumerate().all(|(at, word)| args.get(at) == Some(&word));
        args == [b"--version"] || self.columns().skip(2).any(|option| !option.is_empty() && starts_with(option))
    }

    /// Whether `-h` asks for help, where it is no other option.
    pub fn has_short_help(self) -> bool {
        use Origin::*;
        matches!(self, Awk | Gzip | Hostname | Kmod | Procps | UtilLinux | Xxd)
    }

    /// The answer. It ends in the original's version, where scripts look for the number.
    pub fn version_line(self, command: &str) -> Vec<u8> {
        let (own, mut columns) = (env!("CARGO_PKG_VERSION"), self.columns());
        match (columns.next(), columns.next()) {
            (Some(package @ [_, ..]), Some(version)) => {
                text!("{} (pith {}, compatible with {}) {}\n", command, own, package, version)
            }
            _ => text!("{} (pith) {}\n", command, own),
        }
    }
}
