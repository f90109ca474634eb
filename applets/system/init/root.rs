//! From an initramfs to the root file system that the kernel command line names.

use super::rescue::Occasion;
use super::supervisor::Supervisor;
use super::{claims, inittab, setup};
use crate::interval::pause;
use crate::prelude::*;
use crate::system::switch_root::{self, Mounts};
use crate::system::{devices, kernel_files, modprobe, mount_table, mounting, probe};
use std::time::Duration;
use text::bytes::{is_among, split, split_once, words};

const MOUNT_POINT: &[u8] = b"/newroot";
/// How long a device gets to appear without `rootwait`, in seconds.
const PATIENCE: u32 = 5;

#[derive(Default)]
pub struct Request {
    volume: mount_table::Entry,
    is_writable: bool,
    delay: u32,
    patience: u32,
    init: Option<Arg>,
}

impl Request {
    pub fn of_kernel() -> Option<Request> {
        let mut request = Request { patience: PATIENCE, ..Request::default() };
        for parameter in kernel_files::parameters() {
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
        let is_first = mount_table::mounted().ok()?.iter().rfind(|mount| mount.target == b"/")?.kind == b"rootfs";
        (!stays && is_first).then_some(request)
    }

    /// Tries again each time that the rescue shell is left.
    pub fn enter(&self, supervisor: &mut Supervisor) -> ! {
        supervisor.set_new_root(Some(MOUNT_POINT));
        loop {
            let reason = self.try_to_enter(supervisor);
            if !supervisor.run_rescue_shell(reason, Occasion::Failure) {
                supervisor.give_up();
            }
        }
    }

    /// Returns only if that fails.
    fn try_to_enter(&self, supervisor: &mut Supervisor) -> Error {
        mounting::make_directories(MOUNT_POINT, 0o755);
        // A child waits and mounts, so that init goes on reaping and obeying signals.
        if mount_table::is_mount_point(MOUNT_POINT) != Ok(true) && !supervisor.run_in_child(&|cx| self.mount(cx)) {
            return fail!("cannot mount {} on {}", self.volume.source, MOUNT_POINT);
        }
        let mut usual = words(b"/sbin/init /etc/init /bin/init /bin/sh");
        let found = || usual.find(|program| switch_root::check_program(MOUNT_POINT, program).is_ok());
        let mut command = vec![self.init.or_else(found).unwrap_or(b"/sbin/init")];
        command.extend_from_slice(&supervisor.cx.arguments);
        if let Err(error) = switch_root::enter(MOUNT_POINT, command[0], Mounts::Move) {
            return error;
        }
        make_way_for(command[0]);
        switch_root::exec(&command, None, supervisor.cx)
    }

    fn mount(&self, cx: &mut Context) -> Result {
        pause(Duration::from_secs(self.delay.into()));
        let mut drivers = modprobe::Drivers::new();
        let source = self.await_device(&mut drivers, cx)?.leak();
        // The kernel would ask `/sbin/modprobe`, which may be missing.
        let tags = probe::probe(source).unwrap_or_default();
        for kind in split(self.volume.kind, b',').chain(tags.get(b"TYPE")) {
            drivers.load(&text!("fs-{}", kind), cx);
        }
        let options = text!("{},{}", if self.is_writable { "rw" } else { "ro" }, self.volume.options).leak();
        let entry = mount_table::Entry { source, target: MOUNT_POINT, options, ..self.volume };
        mounting::attach(&entry, &mounting::Manner::default(), cx)
    }

    /// `MAJOR:MINOR`, or both in one hexadecimal number.
    fn device_number(&self) -> Option<u64> {
        let source = self.volume.source;
        let packed = || text::number::parse_in_base(source.strip_prefix(b"0x").unwrap_or(source), 16);
        devices::parse_number(source).or_else(packed)
    }

    fn await_device(&self, drivers: &mut modprobe::Drivers, cx: &mut Context) -> Result<Vec<u8>> {
        const STEP: Duration = Duration::from_millis(100);
        let (source, number) = (self.volume.source, self.device_number());
        // Such a source is a name that the file system resolves, even if it is `/dev/root`.
        let is_no_device = is_among(self.volume.kind, "9p virtiofs tmpfs")
            || number.is_none() && !devices::is_token(source) && !source.starts_with(b"/");
        let (start, mut has_told) = (sys::clock::monotonic(), false);
        loop {
            let found = number.map_or_else(|| devices::present(source), devices::with_number);
            let waited = (sys::clock::monotonic() - start).as_secs();
            if let Some(device) = found.filter(|_| !is_no_device) {
                return Ok(device);
            } else if drivers.load_for_new_devices(cx) {
                continue;
            } else if is_no_device {
                return Ok(source.to_vec());
            } else if waited >= self.patience.into() {
                return Err(fail!("{}: no such device after {} seconds", source, waited));
            } else if waited > 0 && !std::mem::replace(&mut has_told, true) {
                cx.warn(fail!("waiting for {}", source));
            }
            pause(STEP);
        }
    }
}

/// Takes away what the new root's own boot sets up, as if the kernel had mounted that root.
fn make_way_for(program: &[u8]) {
    let follows_table = is_among(text::path::base_name(program), "init linuxrc");
    let mut entries = inittab::read_or_default(&mut drop).unwrap_or_default();
    entries.retain(|entry| follows_table && entry.is_for_boot());
    let claimed = claims::of(&entries);
    setup::withdraw(&claimed);
    setup::provide(&claimed, true);
}
