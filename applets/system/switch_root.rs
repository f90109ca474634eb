use super::{console, init, mounting};
use crate::prelude::*;
use crate::walk::{Follow, Step, Walk};
use sys::fs::{self, Directory, Volume};
use sys::mount::{MNT_DETACH, MS_MOVE, mount, unmount};
use sys::process;

applet! {
    /// Leave an initramfs: make NEW_ROOT the root, delete the old one's files, and become INIT.
    /// /dev, /proc, /sys and /run move along.
    switch_root "NEW_ROOT INIT [ARG]..." First, like UtilLinux {
        console: Option<&'a [u8]> = "c", "=DEVICE", "then reopen the console on DEVICE";
    }
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    let entered = cx.expect_operands(2, usize::MAX).and_then(|()| enter(cx.operands[0], cx.operands[1], Mounts::Move));
    let error = entered.err().unwrap_or_else(|| exec(&cx.operands[1..], opts.console, cx));
    if init::owns_machine() { init::rescue(error, cx.operands.first().copied(), cx) } else { Err(error) }
}

/// What becomes of `/dev`, `/proc`, `/sys` and `/run`.
#[derive(PartialEq, Eq)]
pub enum Mounts {
    Move,
    Stay,
}

pub fn is_in_memory(path: &[u8]) -> bool {
    const RAMFS: u32 = 0x8584_58F6;
    const TMPFS: u32 = 0x0102_1994;
    Volume::of(path).is_ok_and(|volume| matches!(volume.magic, RAMFS | TMPFS))
}

/// Whether `program` could run once `root` is the root. A child looks, so that links resolve as they will then.
pub fn check_program(root: &[u8], program: &[u8]) -> sys::Result<()> {
    let Some(child) = process::fork()? else {
        let entered = sys::system::change_root(root).and_then(|()| fs::change_directory(b"/"));
        let found = entered.and_then(|()| fs::status(program));
        let verdict = found.and_then(|_| sys::program::is_executable(program).then_some(()).ok_or(Errno::EACCES));
        process::exit(verdict.map_or_else(|errno| errno.0 as u8, |()| 0))
    };
    match process::wait_for(child)?.status() {
        0 => Ok(()),
        number => Err(Errno(number.into())),
    }
}

pub fn check_init(root: &[u8], program: &[u8]) -> Result {
    check_program(root, program).map_err(|errno| fail!("cannot run {} in {}: {}", program, root, errno))
}

pub fn check_mount_point(root: &[u8]) -> Result {
    let device = |path: &[u8]| fs::status(path).map(|status| status.device).about(root);
    if [device(&text!("{}/..", root))?, device(b"/")?].contains(&device(root)?) {
        return Err(fail!("{} is not the mount point of another file system", root));
    }
    Ok(())
}

/// Makes `root` the root if `program` could run there, and deletes the old one's files.
pub fn enter(root: &[u8], program: &[u8], mounts: Mounts) -> Result {
    let old_root = Directory::open_at(Fd::CWD, b"/", true)?;
    let old = old_root.0.status()?;
    check_mount_point(root)?;
    if process::id() != 1 {
        return Err(fail!("must be process 1: start it with exec"));
    } else if !is_in_memory(b"/") {
        return Err(fail!("/ is not an initramfs, and its files would be deleted: use pivot_root"));
    }
    check_init(root, program)?;
    fs::change_directory(root).about(root)?;
    mount(b".", b"/", b"", MS_MOVE, b"").cannot("move", root)?;
    // Until the root is changed, absolute paths still lead into the old one.
    for path in text::bytes::words(b"/dev /proc /sys /run") {
        if mounts == Mounts::Move && fs::status(path).is_ok_and(|status| status.device != old.device) {
            mounting::make_directories(&path[1..], 0o755);
            let _ = mount(path, &path[1..], b"", MS_MOVE, b"").or_else(|_| unmount(path, MNT_DETACH));
        }
    }
    sys::system::change_root(b".").cannot("change root to", root)?;
    delete_contents(&old_root, old.device);
    Ok(())
}

/// Returns only if that fails.
pub fn exec(command: &[Arg], console: Option<Arg>, cx: &Context) -> Error {
    if let Some(Err(error)) = console.map(|device| console::open_as_streams(device).about(device)) {
        return error;
    }
    let errno = cx.multicall.exec_file(command[0], command, &sys::program::Strings::of(&cx.env));
    fail!("cannot run '{}': {}", command[0], errno)
}

/// Frees the memory. What cannot be deleted only wastes some.
fn delete_contents(directory: &Directory, device: u64) {
    for entry in directory.entries().unwrap_or_default() {
        // A walk from the old root itself might return to it by `..`, which now leads to what is mounted on it.
        let mut walk = Walk::at(*directory.0, &entry.name, Follow::Never);
        while let Some(step) = walk.advance() {
            match step {
                Ok(Step::Enter) if !walk.status().is_ok_and(|status| status.device == device) => walk.skip(),
                Ok(step @ (Step::File | Step::Leave)) => {
                    let _ = fs::remove_at(walk.directory(), walk.name(), step == Step::Leave);
                }
                Ok(Step::Enter) | Err(_) => {}
            }
        }
    }
}
