//! From an initramfs to the root file system that the kernel command line names.

use super::supervisor::Supervisor;
use crate::command::pause;
use crate::prelude::*;
use crate::system::{modprobe, mounting, probe, switch_root, table};
use std::time::Duration;
use text::bytes::{split_once, words};

const MOUNT_POINT: &[u8] = b"/newroot";
/// How long a device gets to appear without `rootwait`, in seconds.
const PATIENCE: u32 = 5;

#[derive(Default)]
pub struct Request {
    volume: table::Entry,
    is_writable: bool,
    delay: u32,
    patience: u32,
    init: Option<Arg>,
}

impl Request {
    pub fn of_kernel() -> Option<Request> {
        let mut request = Request { patience: PATIENCE, ..Request::default() };
        for parameter in table::kernel_parameters() {
            let (name, value) = split_once(parameter, b'=').unwrap_or((parameter, b""));
            let seconds = text::number::parse_unsigned(value);
            match name {
                b"root" => request.volume.source = value,
                b"rootfstype" => request.volume.kind = value,
                b"rootflags" => request.volume.options = value,
                b"ro" | b"rw" => request.is_writable = name == b"rw",
                b"rootwait" => request.patience = seconds.unwrap_or(u32::MAX),
                b"rootdelay" => request.delay = seconds.unwrap_or(0),
                b"init" => request.init = Some(value),
                _ => {}
            }
        }
        // By custom, these two name the initramfs itself.
        let stays = matches!(request.volume.source, b"" | b"/dev/ram" | b"/dev/ram0");
        // A real root may be in memory too, but is not the kernel's own first mount.
        let is_first = table::mounted().ok()?.iter().rfind(|mount| mount.target == b"/")?.kind == b"rootfs";
        (!stays && is_first).then_some(request)
    }

    /// Returns only if that fails.
    pub fn enter(&self, supervisor: &mut Supervisor) -> Error {
        // A child waits and mounts, so that init goes on reaping and obeying signals.
        if table::is_mount_point(MOUNT_POINT) != Ok(true) && !supervisor.run_in_child(&|cx| self.mount(cx)) {
            return fail!(
                "cannot mount {}; leave the shell to try again, or to use {}",
                self.volume.source,
                MOUNT_POINT
            );
        }
        let mut usual = words(b"/sbin/init /etc/init /bin/init /bin/sh");
        let found = || usual.find(|program| switch_root::check_program(MOUNT_POINT, program).is_ok());
        let mut command = vec![self.init.or_else(found).unwrap_or(b"/sbin/init")];
        command.extend_from_slice(&supervisor.cx.arguments);
        let Err(error) = switch_root::switch(MOUNT_POINT, &command, None, supervisor.cx);
        error
    }

    fn mount(&self, cx: &mut Context) -> Result {
        pause(Duration::from_secs(self.delay.into()));
        self.await_device(cx)?;
        let options = text!("{},{}", if self.is_writable { "rw" } else { "ro" }, self.volume.options).leak();
        mounting::make_directories(MOUNT_POINT, 0o755);
        mounting::attach(&table::Entry { target: MOUNT_POINT, options, ..self.volume }, cx)
    }

    fn await_device(&self, cx: &mut Context) -> Result {
        const STEP: Duration = Duration::from_millis(100);
        let source = self.volume.source;
        // Such a source is a name that the file system resolves, as with 9p and virtiofs.
        let is_no_device = !probe::is_token(source) && !source.starts_with(b"/");
        let is_there = || probe::resolve(source).is_ok_and(|device| sys::fs::status(&device).is_ok());
        let mut drivers = modprobe::Drivers::new();
        let (start, mut has_told) = (sys::clock::monotonic(), false);
        while !is_there() {
            let waited = (sys::clock::monotonic() - start).as_secs();
            if drivers.load_for_new_devices(cx) {
                continue;
            } else if is_no_device {
                break;
            } else if waited >= self.patience.into() {
                return Err(fail!("{}: no such device after {} seconds", source, waited));
            } else if waited > 0 && !std::mem::replace(&mut has_told, true) {
                cx.warn(fail!("waiting for {}", source));
            }
            pause(STEP);
        }
        Ok(())
    }
}
