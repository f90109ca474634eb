//! Telling the user about mail.

use crate::prelude::*;
use std::time::Duration;
use sys::fs::Status as FileStatus;

#[derive(Default)]
pub struct Mail {
    checked_at: Duration,
    /// Each file as it was last seen.
    files: Vec<(Vec<u8>, Option<FileStatus>)>,
}

impl Shell {
    pub(super) fn check_mail(&mut self) {
        let interval = self.setting("MAILCHECK").and_then(|seconds| text::number::parse_unsigned::<u64>(&seconds));
        let Some((interval, list)) = interval.zip(self.setting("MAILPATH").or_else(|| self.setting("MAIL"))) else {
            return;
        };
        let now = sys::clock::monotonic();
        let is_due = now.saturating_sub(self.session.mail.checked_at).as_secs() >= interval;
        for item in text::bytes::split(&list, b':') {
            let (path, message) = text::bytes::span(item, |byte| byte != b'?' && byte != b'%');
            let path = self.expand_tilde(path);
            let (files, status) = (&mut self.session.mail.files, || sys::fs::status(&path).ok());
            match files.iter_mut().find(|(each, _)| *each == path) {
                None => files.push((path.clone(), status())),
                Some((_, seen)) if is_due => {
                    if let (old, Some(new)) = (std::mem::replace(seen, status()), status()) {
                        self.report_mail(&path, message.get(1..), old.as_ref(), &new);
                    }
                }
                Some(_) => {}
            }
        }
        if is_due {
            self.session.mail.checked_at = now;
        }
    }

    fn report_mail(&mut self, path: &[u8], message: Option<&[u8]>, old: Option<&FileStatus>, new: &FileStatus) {
        let is_unread = new.modified >= new.accessed;
        let message = match old {
            _ if new.size > old.map_or(0, |old| old.size) => {
                message.unwrap_or(if is_unread { b"You have new mail in $_" } else { b"You have mail in $_" })
            }
            Some(old) if self.is(Opt::Mailwarn) && !is_unread && new.accessed > old.accessed => {
                b"The mail in $_ has been read"
            }
            _ => return,
        };
        let _ = self.keeping_status(&mut |shell| {
            shell.parameters.set_last_argument(path);
            let message = shell.expand_string(message)?;
            let _ = Fd::STDOUT.write_all(&text!("{}\n", message));
            Ok(())
        });
    }
}
