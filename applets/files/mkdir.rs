use crate::prelude::*;
use crate::quoting::Name;
use sys::fs::{self, OFlags, Target};
use text::mode;
use text::path::trim_slashes;

applet! {
    /// Make directories.
    mkdir "DIRECTORY...", like Coreutils {
        mode: Option<&'a [u8]> = "m", "mode=MODE", "give them these permissions";
        parents: bool = "p", "parents", "make missing parents, and accept what exists";
        verbose: bool = "v", "verbose", "report each directory made";
        _default_context: bool = "Z", "", "does nothing without SELinux";
        context: Option<&'a [u8]> = "", "context[=LABEL]", "as -Z; a LABEL brings a warning";
    }
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    super::ignore_context(opts.context, cx);
    cx.expect_operands(1, usize::MAX)?;
    let umask = fs::umask();
    let apply = |text, old| mode::apply(text, old, true, umask).ok_or_else(|| fail!("invalid mode '{}'", text));
    let mode = opts.mode.map_or(Ok(0o777), |text| apply(text, 0o777))?;
    let report = opts.verbose.then_some("created");
    cx.for_each_operand(&mut |path, cx| {
        // A user must be able to go on inside the parents, whatever the umask.
        fs::set_umask(umask & !0o300);
        let parent = if opts.parents { make_parents(path, 0o777, report, cx)? } else { Parent::default() };
        fs::set_umask(if opts.mode.is_some() { 0 } else { umask });
        let name = &path[parent.len..];
        if make(parent.fd(), name, path, mode, opts.parents, report, cx)?
            && let Some(text) = opts.mode
        {
            // The call ignores the set-id bits, and may have inherited one.
            let made = fs::status_at(parent.fd(), name, false).cannot("stat", path)?.mode;
            let wanted = apply(text, 0o777 | made & mode::SET_IDS)?;
            if wanted != made & mode::PERMISSIONS {
                Target::Itself(parent.fd(), name).set_mode(wanted).cannot("set permissions of", path)?;
            }
        }
        Ok(())
    })
}

/// The directory that the first `len` bytes of a path lead to.
#[derive(Default)]
pub struct Parent {
    directory: Option<File>,
    pub len: usize,
}

impl Parent {
    pub fn fd(&self) -> Fd {
        self.directory.as_ref().map_or(Fd::CWD, File::fd)
    }
}

/// Makes the directories that lead to `path`, each from the last, so that its length is no limit.
pub fn make_parents(path: &[u8], mode: u32, report: Option<&str>, cx: &mut Context) -> Result<Parent> {
    let (path, mut parent) = (trim_slashes(path), Parent::default());
    for end in (1..path.len()).filter(|&at| path[at] == b'/' && path[at - 1] != b'/') {
        let (name, shown) = (&path[parent.len..end], &path[..end]);
        let open = || fs::open_at(parent.fd(), name, OFlags::PATH | OFlags::DIRECTORY, 0);
        let directory = match open() {
            Err(Errno::ENOENT) => make(parent.fd(), name, shown, mode, true, report, cx).map(|_| open())?,
            opened => opened,
        };
        let slashes = text::bytes::span(&path[end..], |byte| byte == b'/').0.len();
        parent = Parent { directory: Some(directory.cannot("create directory", shown)?), len: end + slashes };
    }
    Ok(parent)
}

/// Returns false if the directory was there and `may_exist`. `report` is the verb with which to tell of a new one.
pub fn make(
    parent: Fd,
    name: &[u8],
    path: &[u8],
    mode: u32,
    may_exist: bool,
    report: Option<&str>,
    cx: &mut Context,
) -> Result<bool> {
    match fs::make_directory_at(parent, name, mode) {
        Err(_) if may_exist && fs::status_at(parent, name, true).is_ok_and(|it| it.is_directory()) => return Ok(false),
        result => result.cannot("create directory", path)?,
    }
    if let Some(verb) = report {
        print!(cx.out, "{}: {} directory {}\n", cx.applet.name(), verb, Name(path))?;
    }
    Ok(true)
}
