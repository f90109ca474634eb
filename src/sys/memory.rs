//! Pages for the allocator.

use rustix::mm::{MapFlags, MremapFlags, ProtFlags};

/// Fresh zeroed memory.
pub fn map(len: usize) -> Option<*mut u8> {
    let access = ProtFlags::READ | ProtFlags::WRITE;
    // SAFETY: the kernel chooses the address, so nothing that exists is replaced.
    unsafe { rustix::mm::mmap_anonymous(std::ptr::null_mut(), len, access, MapFlags::PRIVATE) }.ok().map(|at| at.cast())
}

/// # Safety
/// `start` and `len` describe a whole mapping from this module, and its old address is not used again.
pub unsafe fn remap(start: *mut u8, len: usize, new_len: usize) -> Option<*mut u8> {
    // SAFETY: the caller's promise.
    unsafe { rustix::mm::mremap(start.cast(), len, new_len, MremapFlags::MAYMOVE) }.ok().map(|at| at.cast())
}

/// # Safety
/// As for [`remap`].
pub unsafe fn unmap(start: *mut u8, len: usize) {
    // SAFETY: the caller's promise.
    let _ = unsafe { rustix::mm::munmap(start.cast(), len) };
}
