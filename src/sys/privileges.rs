//! Changing who this process is and what it may do.

use crate::{Result, process, raw};
use linux_raw_sys::general as kernel;
use rustix::process::{Gid, Uid};
use rustix::thread::{CapabilitySet, CapabilitySets};
use std::prelude::v1::*;

/// Each by its number.
pub const CAPABILITIES: &[u8] = b"chown dac_override dac_read_search fowner fsetid kill setgid setuid setpcap \
    linux_immutable net_bind_service net_broadcast net_admin net_raw ipc_lock ipc_owner sys_module sys_rawio sys_chroot \
    sys_ptrace sys_pacct sys_admin sys_boot sys_nice sys_resource sys_time sys_tty_config mknod lease audit_write \
    audit_control setfcap mac_override mac_admin syslog wake_alarm block_suspend audit_read perfmon bpf checkpoint_restore";

/// The saved id follows the effective one.
pub fn set_users(real: u32, effective: u32) -> Result<()> {
    let [real, effective] = [real, effective].map(Uid::from_raw_unchecked);
    Ok(rustix::thread::set_thread_res_uid(real, effective, effective)?)
}

pub fn set_groups(real: u32, effective: u32) -> Result<()> {
    let [real, effective] = [real, effective].map(Gid::from_raw_unchecked);
    Ok(rustix::thread::set_thread_res_gid(real, effective, effective)?)
}

pub fn set_supplementary_groups(groups: &[u32]) -> Result<()> {
    let groups: Vec<Gid> = groups.iter().map(|&id| Gid::from_raw_unchecked(id)).collect();
    Ok(rustix::thread::set_thread_groups(&groups)?)
}

/// A change of ids gives the process's files in `/proc` to root. An exec gives them back unless the real and the
/// effective ids differ; this does the same for an applet, which runs without one.
pub fn own_proc_files() {
    if process::user() == process::effective_user() && process::real_group() == process::effective_group() {
        let _ = control(Request::SetDumpable, 1, 0);
    }
}

/// The `prctl` requests that take only numbers.
#[derive(Clone, Copy)]
pub enum Request {
    SetParentDeathSignal = 1,
    SetDumpable = 4,
    SetKeepCapabilities = 8,
    IsInBoundingSet = 23,
    DropFromBoundingSet = 24,
    GetSecureBits = 27,
    SetSecureBits = 28,
    SetChildSubreaper = 36,
    SetNoNewPrivileges = 38,
    GetNoNewPrivileges = 39,
    /// Takes an [`Ambient`] and a capability.
    Ambient = 47,
}

pub enum Ambient {
    IsSet = 1,
    Raise = 2,
    Lower = 3,
}

/// rustix's wrappers know no capability newer than themselves, and `+all` has to reach those too.
pub fn control(request: Request, first: usize, second: usize) -> Result<usize> {
    // SAFETY: none of these requests takes a pointer.
    unsafe { raw::call(kernel::__NR_prctl, [request as usize, first, second, 0, 0]) }
}

/// 0 if there is none.
pub fn parent_death_signal() -> u8 {
    rustix::process::parent_process_death_signal().ok().flatten().map_or(0, |signal| signal.as_raw() as u8)
}

/// A bit for each capability.
pub fn inheritable_capabilities() -> Result<u64> {
    Ok(rustix::thread::capabilities(None)?.inheritable.bits())
}

/// Also puts every permitted capability into effect, which a change of user undoes.
pub fn set_inheritable_capabilities(bits: u64) -> Result<()> {
    let permitted = rustix::thread::capabilities(None)?.permitted;
    let sets = CapabilitySets { effective: permitted, permitted, inheritable: CapabilitySet::from_bits_retain(bits) };
    Ok(rustix::thread::set_capabilities(None, sets)?)
}

/// Gives up every other permitted capability.
pub fn keep_only_capabilities(bits: u64) -> Result<()> {
    let present = rustix::thread::capabilities(None)?;
    let kept = present.permitted & CapabilitySet::from_bits_retain(bits);
    Ok(rustix::thread::set_capabilities(None, CapabilitySets { effective: kept, permitted: kept, ..present })?)
}
