//! The shell's own file descriptors, the log that undoes redirections, and reading without reading too far.
//!
//! - The shell's own descriptors close on exec, and move away when a script claims their numbers.
//! - Every change to a descriptor starts with [`Descriptors::claim`], which keeps the log and the preview true.

use crate::prelude::*;
use crate::traps::Traps;
use sys::Whence;
use sys::fs::FileType;
use text::bytes::find_byte;

/// The shell keeps its own descriptors from here up.
pub const FIRST_PRIVATE: i32 = 10;
const PREVIEW: usize = 4096;

struct Saved {
    fd: Fd,
    /// `None` if it was closed.
    copy: Option<File>,
    closes_on_exec: bool,
}

#[derive(Clone, Copy)]
pub struct Mark {
    saved: usize,
}

/// What is known of the input that a descriptor still holds. It tells how much can be read without passing a
/// delimiter, which the next reader must find untouched. The data itself always comes from the descriptor.
#[derive(Default)]
struct Preview {
    subject: Option<(Fd, FileType)>,
    bytes: Vec<u8>,
    used: usize,
    is_off: bool,
}

#[derive(Default)]
pub struct Descriptors {
    saved: Vec<Saved>,
    /// The script that is being read.
    script: Option<File>,
    /// The terminal, under job control.
    terminal: Option<File>,
    /// Where the running builtin prints, if not to standard output.
    output: Option<File>,
    /// Where `set -x` writes, if not to standard error.
    trace: Option<Fd>,
    /// The files that hold the output of the running `${ list; }`, innermost last.
    collections: Vec<Option<File>>,
    preview: Preview,
}

impl Descriptors {
    pub fn script(&self) -> Option<&File> {
        self.script.as_ref()
    }

    pub fn set_script(&mut self, script: File) {
        self.script = Some(script);
    }

    pub fn terminal(&self) -> Option<&File> {
        self.terminal.as_ref()
    }

    /// Returns the one before.
    pub fn set_terminal(&mut self, terminal: Option<File>) -> Option<File> {
        std::mem::replace(&mut self.terminal, terminal)
    }

    #[inline(always)]
    pub fn output(&self) -> Fd {
        self.output.as_ref().map_or(Fd::STDOUT, File::fd)
    }

    pub fn set_output(&mut self, output: Option<File>) {
        self.output = output;
    }

    pub fn trace(&self) -> Fd {
        self.trace.unwrap_or(Fd::STDERR)
    }

    pub fn set_trace(&mut self, fd: Fd) {
        self.trace = Some(fd);
    }

    pub fn close_trace(&mut self) {
        if let Some(fd) = self.trace.take().filter(|&fd| fd > Fd::STDERR) {
            fd.close();
        }
    }

    pub fn mark(&self) -> Mark {
        Mark { saved: self.saved.len() }
    }

    /// The shell's own descriptor with that number.
    fn private(&mut self, fd: Fd) -> Option<&mut File> {
        let copies = self.saved.iter_mut().map(|saved| &mut saved.copy).chain(&mut self.collections);
        copies.chain([&mut self.script, &mut self.terminal]).flatten().find(|file| file.fd() == fd)
    }

    /// Whether a script can use the descriptor.
    pub fn is_open(&mut self, fd: Fd) -> bool {
        self.private(fd).is_none() && fd.is_open()
    }

    /// Gets ready to replace or close `fd`. With `is_undone`, logs how to bring it back.
    pub fn claim(&mut self, fd: Fd, is_undone: bool) -> sys::Result<()> {
        self.forget_preview_of(fd);
        if let Some(file) = self.private(fd) {
            *file = file.duplicate(FIRST_PRIVATE)?;
        }
        if is_undone {
            let copy = match fd.duplicate(FIRST_PRIVATE) {
                Err(Errno::EBADF) => None,
                // The limit on open files is below the usual place.
                Err(Errno::EINVAL) => Some(fd.duplicate(3)?),
                copy => Some(copy?),
            };
            let closes_on_exec = fd > Fd::STDERR && copy.is_some() && fd.closes_on_exec() == Ok(true);
            self.saved.push(Saved { fd, copy, closes_on_exec });
        }
        Ok(())
    }

    /// Undoes the redirections since `mark`.
    pub fn restore(&mut self, mark: Mark) {
        while self.saved.len() > mark.saved
            && let Some(Saved { fd, copy, closes_on_exec }) = self.saved.pop()
        {
            if copy.as_ref().is_none_or(|copy| copy.fd() != fd) {
                let _ = self.claim(fd, false);
            }
            match copy {
                Some(copy) => {
                    _ = copy.move_to(fd).and_then(|()| if closes_on_exec { fd.set_close_on_exec(true) } else { Ok(()) })
                }
                None => fd.close(),
            }
        }
    }

    /// Lets the redirections since `mark` stay.
    pub fn forget(&mut self, mark: Mark) {
        self.saved.truncate(mark.saved);
    }

    /// Sends standard output to a new file in memory. Even after a failure, [`Descriptors::end_collection`] must follow.
    pub fn collect_output(&mut self) -> sys::Result<()> {
        self.collections.push(None);
        self.claim(Fd::STDOUT, true)?;
        let file = sys::fs::memory_file()?.duplicate(FIRST_PRIVATE)?;
        // `>/dev/stdout` opens the file anew, and must not be overwritten from the old offset.
        file.set_appending()?;
        file.copy_to(Fd::STDOUT)?;
        self.collections.pop();
        self.collections.push(Some(file));
        Ok(())
    }

    /// Undoes the redirections since `mark`, and appends what was collected.
    pub fn end_collection(&mut self, mark: Mark, out: &mut Vec<u8>) {
        self.restore(mark);
        if let Some(file) = self.collections.pop().flatten() {
            let _ = file.seek(Whence::Start, 0).and_then(|_| file.read_to_end(out));
        }
    }

    /// A subshell never undoes the redirections before `own`, and their copies could hold pipes open.
    pub fn enter_subshell(&mut self, own: Mark) {
        for saved in self.saved.iter_mut().take(own.saved) {
            saved.copy = None;
        }
        self.collections.clear();
        self.script = None;
        self.output = None;
        self.terminal = None;
    }

    /// Makes every line come a byte at a time.
    pub fn stop_previewing(&mut self) {
        self.preview.is_off = true;
    }

    /// Another process may be about to read.
    pub fn forget_preview(&mut self) {
        self.preview.subject = None;
    }

    /// Whether the descriptor is already known to be a file or a pipe, and so no terminal.
    pub fn is_known_as_data(&self, fd: Fd) -> bool {
        matches!(self.preview.subject, Some((subject, FileType::RegularFile | FileType::Fifo)) if subject == fd)
    }

    fn forget_preview_of(&mut self, fd: Fd) {
        self.preview.subject.take_if(|(subject, _)| *subject == fd);
    }

    /// Appends at least one byte and at most `most`, ending at the first `delimiter`. Returns how many; 0 at the end.
    /// A signal interrupts the wait.
    pub fn read_until(
        &mut self,
        fd: Fd,
        delimiter: Option<u8>,
        most: usize,
        traps: &Traps,
        out: &mut Vec<u8>,
    ) -> sys::Result<usize> {
        let preview = &mut self.preview;
        let kind = match preview.subject {
            Some((subject, kind)) if subject == fd => kind,
            _ => {
                preview.used = preview.bytes.len();
                preview.subject.insert((fd, fd.status()?.kind())).1
            }
        };
        let line_len =
            |bytes: &[u8]| delimiter.and_then(|delimiter| find_byte(bytes, delimiter)).map_or(bytes.len(), |at| at + 1);
        let is_previewed = preview.used < preview.bytes.len();
        // A plain read would sleep through a signal that came just before it.
        if !is_previewed
            && matches!(kind, FileType::Fifo | FileType::Socket)
            && traps.has_signal_traps()
            && !fd.is_write_only()
        {
            sys::signal::await_input(fd, None)?;
        }
        if !is_previewed && most > 1 && delimiter.is_some() && !preview.is_off {
            preview.bytes.clear();
            preview.used = 0;
            match kind {
                FileType::RegularFile if let Ok(offset) = fd.seek(Whence::Current, 0) => {
                    preview.bytes.resize(PREVIEW, 0);
                    let len = fd.read_at(&mut preview.bytes, offset).unwrap_or(0);
                    preview.bytes.truncate(len);
                }
                FileType::Fifo if fd.peek_pipe(&mut preview.bytes, PREVIEW) == Err(Errno::EINTR) => {
                    return Err(Errno::EINTR);
                }
                _ => {}
            }
        }
        let expected = &preview.bytes[preview.used..];
        let wanted = if delimiter.is_some() { line_len(expected).max(1) } else { PREVIEW };
        let start = out.len();
        let len = fd.append_interruptibly(out, wanted.min(most))?;
        if expected.starts_with(&out[start..]) && len > 0 {
            preview.used += len;
            return Ok(len);
        }
        // The file has changed since the preview.
        preview.used = preview.bytes.len();
        let kept = line_len(&out[start..]);
        if kept < len && fd.seek(Whence::Current, kept as i64 - len as i64).is_ok() {
            out.truncate(start + kept);
        }
        Ok(out.len() - start)
    }
}
