//! Init, and the tools that bring a system up and down.

mod config_files;
mod console;
mod devices;
mod kernel_files;
mod looping;
mod modules;
mod mount_options;
mod mount_table;
mod mounting;
mod power;
mod probe;

pub mod blkid;
pub mod cttyhack;
pub mod dmesg;
pub mod findfs;
pub mod halt;
pub mod init;
pub mod insmod;
pub mod losetup;
pub mod lsmod;
pub mod modprobe;
pub mod mount;
pub mod mountpoint;
pub mod pivot_root;
pub mod poweroff;
pub mod reboot;
pub mod resume;
pub mod rmmod;
pub mod run_init;
pub mod swapoff;
pub mod swapon;
pub mod switch_root;
pub mod sysctl;
pub mod umount;

use crate::prelude::*;

/// util-linux's libraries read these, for a cache, an mtab and traces that do not exist here.
fn mention_ignored_variables(cx: &mut Context) {
    for name in "BLKID_CONF BLKID_FILE LIBBLKID_DEBUG LIBMOUNT_DEBUG LIBMOUNT_MTAB LOOPDEV_DEBUG".split(' ') {
        if !matches!(cx.variable(name), None | Some(b"" | b"/dev/null")) {
            cx.warn(fail!("{} is not supported, and has no effect", name));
        }
    }
}
