//! Which of a file's times is meant, and how `ls` and `du` show it.

use crate::prelude::*;
use text::time::Time;

keywords! {
    #[derive(Default)]
    pub enum TimeKind {
        #[default]
        Modified "mtime modification",
        Accessed "atime access use",
        Changed "ctime status",
        Birth "birth creation",
    }
}

impl TimeKind {
    /// A status has no time of birth, so that takes a call of its own.
    pub fn of(self, status: &sys::fs::Status) -> Time {
        match self {
            TimeKind::Accessed => status.accessed,
            TimeKind::Changed => status.changed,
            _ => status.modified,
        }
    }
}

keywords! {
    enum Style {
        FullIso "full-iso",
        LongIso "long-iso",
        Iso "iso",
        Locale "locale",
    }
}

/// The `strftime` format of a `--time-style`.
pub fn time_format(style: Arg, is_recent: bool) -> Result<Arg> {
    if let Some(formats) = style.strip_prefix(b"+") {
        let (old, recent) = text::bytes::split_once(formats, b'\n').unwrap_or((formats, formats));
        return Ok(if is_recent { recent } else { old });
    }
    Ok(match (Style::abbreviated(style), is_recent) {
        (Some(Style::FullIso), _) => b"%F %T.%N %z",
        (Some(Style::LongIso), _) => b"%F %R",
        (Some(Style::Iso), true) => b"%m-%d %R",
        (Some(Style::Iso), false) => b"%F ",
        (None, _) if !style.starts_with(b"posix-") => {
            return Err(fail!("invalid argument '{}' for 'time style'", style));
        }
        (_, true) => b"%b %e %R",
        (_, false) => b"%b %e  %Y",
    })
}
