//! Putting files behind loop devices.

use super::kernel_files;
use crate::prelude::*;
use sys::fs::{self, OFlags};
use sys::loop_device::{Binding, READ_ONLY, Request};

/// How often to try again when another process takes the free device first.
const ATTEMPTS: usize = 16;

pub fn find_free() -> Result<Vec<u8>> {
    let number = fs::open(b"/dev/loop-control").and_then(|control| control.control_loop(Request::FindFree, 0));
    Ok(text!("/dev/loop{}", number.about(b"cannot find an unused loop device")?))
}

/// Returns the device's name, and a descriptor that keeps it from being cleared.
pub fn attach(device: Option<&[u8]>, path: &[u8], mut binding: Binding) -> Result<(Vec<u8>, File)> {
    let open = |path: &[u8], flags: u32| {
        fs::open_at(Fd::CWD, path, if flags & READ_ONLY == 0 { OFlags::RDWR } else { OFlags::RDONLY }, 0)
    };
    let mut file = open(path, binding.flags);
    if matches!(file, Err(Errno::EROFS | Errno::EACCES)) {
        binding.flags |= READ_ONLY;
        file = open(path, binding.flags);
    }
    let (file, full_path) = (file.about(path)?, kernel_files::canonical(path));
    let len = full_path.len().min(binding.file_name.len() - 1);
    binding.file_name[..len].copy_from_slice(&full_path[..len]);
    let mut attempts = 1..ATTEMPTS;
    loop {
        let name = device.map_or_else(find_free, |device| Ok(device.to_vec()))?;
        let holder = open(&name, binding.flags).about(&name)?;
        match holder.control_loop(Request::Attach, file.fd().0 as usize) {
            Err(Errno::EBUSY) if device.is_none() && attempts.next().is_some() => continue,
            result => result.cannot("set up", &name)?,
        };
        let configured = holder.set_loop_binding(&binding);
        if configured.is_err() {
            let _ = holder.control_loop(Request::Detach, 0);
        }
        return configured.cannot("set up", &name).map(|()| (name, holder));
    }
}

/// The loop devices that are in use.
pub fn attached() -> Vec<(Vec<u8>, Binding)> {
    let mut found = Vec::new();
    for name in kernel_files::names_in(b"/dev") {
        let path = text!("/dev/{}", name);
        if name.strip_prefix(b"loop").is_some_and(|number| number.iter().all(u8::is_ascii_digit))
            && let Ok(binding) = fs::open(&path).and_then(|device| device.loop_binding())
        {
            found.push((path, binding));
        }
    }
    found
}

pub fn is_backed_by(binding: &Binding, path: &[u8]) -> bool {
    fs::status(path).is_ok_and(|file| (file.device, file.inode) == (binding.file_device, binding.file_inode))
}

pub fn detach(device: &[u8]) -> sys::Result<()> {
    fs::open(device)?.control_loop(Request::Detach, 0).map(drop)
}
