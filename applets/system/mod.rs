//! Init, and the tools that bring a system up and down.

mod console;
mod looping;
mod modules;
mod mounting;
mod power;
mod probe;
mod table;

mod blkid;
mod cttyhack;
mod dmesg;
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
mod rmmod;
mod swapoff;
mod swapon;
mod switch_root;
mod sysctl;
mod umount;

crate::group! {
    blkid cttyhack dmesg halt init insmod losetup lsmod modprobe mount mountpoint pivot_root poweroff reboot rmmod
    swapoff swapon switch_root sysctl umount
}
