//! Init, and the tools that bring a system up and down.

mod console;
mod devices;
mod looping;
mod modules;
mod mount_options;
mod mounting;
mod power;
mod probe;
mod table;

mod blkid;
mod cttyhack;
mod dmesg;
mod findfs;
mod halt;
mod init;
mod insmod;
mod losetup;
mod lsmod;
mod modprobe;
mod mount;
mod mountpoint;
mod pivot_root;
mod poweroff;
mod reboot;
mod resume;
mod rmmod;
mod run_init;
mod swapoff;
mod swapon;
mod switch_root;
mod sysctl;
mod umount;

use crate::prelude::*;

crate::group! {
    blkid cttyhack dmesg findfs halt init insmod losetup lsmod modprobe mount mountpoint pivot_root poweroff reboot
    resume rmmod run_init swapoff swapon switch_root sysctl umount
}

/// util-linux's libraries read these, for a cache, an mtab and traces that do not exist here.
fn mention_ignored_variables(cx: &mut Context) {
    for name in "BLKID_CONF BLKID_FILE LIBBLKID_DEBUG LIBMOUNT_DEBUG LIBMOUNT_MTAB LOOPDEV_DEBUG".split(' ') {
        if !matches!(cx.variable(name), None | Some(b"" | b"/dev/null")) {
            cx.warn(fail!("{} is not supported, and has no effect", name));
        }
    }
}
