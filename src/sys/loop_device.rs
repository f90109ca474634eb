//! Block devices that are backed by files. rustix has none of these requests.

use crate::{Fd, Result, raw};
use linux_raw_sys::general::__NR_ioctl;

pub const READ_ONLY: u32 = 1;
/// The device lets go of its file when its last user does.
pub const AUTO_CLEAR: u32 = 4;
pub const SCAN_PARTITIONS: u32 = 8;
pub const DIRECT: u32 = 16;

/// The requests that take a number.
pub enum Request {
    Attach = 0x4C00,
    Detach = 0x4C01,
    Resize = 0x4C07,
    SetSectorSize = 0x4C09,
    /// For `/dev/loop-control`.
    FindFree = 0x4C82,
}

const SET_STATUS: usize = 0x4C04;
const GET_STATUS: usize = 0x4C05;

/// The kernel's `loop_info64`, which is the same on every architecture.
#[repr(C)]
pub struct Binding {
    pub file_device: u64,
    pub file_inode: u64,
    node_device: u64,
    pub offset: u64,
    pub size_limit: u64,
    number_and_cipher: [u32; 3],
    pub flags: u32,
    /// Cut short, and padded with NUL.
    pub file_name: [u8; 64],
    cipher: [u8; 112],
}

impl Binding {
    pub const EMPTY: Binding = Binding {
        file_device: 0,
        file_inode: 0,
        node_device: 0,
        offset: 0,
        size_limit: 0,
        number_and_cipher: [0; _],
        flags: 0,
        file_name: [0; _],
        cipher: [0; _],
    };
}

impl Fd {
    pub fn control_loop(self, request: Request, number: usize) -> Result<usize> {
        // SAFETY: none of these requests takes a pointer.
        unsafe { raw::call(__NR_ioctl, [self.0 as usize, request as usize, number]) }
    }

    pub fn loop_binding(self) -> Result<Binding> {
        let mut binding = Binding::EMPTY;
        // SAFETY: the request writes a `loop_info64`.
        unsafe { raw::call(__NR_ioctl, [self.0 as usize, GET_STATUS, &raw mut binding as usize]) }?;
        Ok(binding)
    }

    pub fn set_loop_binding(self, binding: &Binding) -> Result<()> {
        // SAFETY: the request reads a `loop_info64`.
        unsafe { raw::call(__NR_ioctl, [self.0 as usize, SET_STATUS, std::ptr::from_ref(binding) as usize]) }.map(drop)
    }
}
