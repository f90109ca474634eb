//! Pages for the allocator.

use rustix::mm::{MapFlags, MremapFlags, ProtFlags};
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

static TOTAL: AtomicUsize = AtomicUsize::new(0);

/// How many bytes have been asked for so far. It wraps around, and never shrinks.
#[inline]
pub fn total_mapped() -> usize {
    TOTAL.load(Relaxed)
}

fn count(len: usize) {
    TOTAL.store(total_mapped().wrapping_add(len), Relaxed);
}

/// Fresh zeroed memory.
pub fn map(len: usize) -> Option<*mut u8> {
    count(len);
    let access = ProtFlags::READ | ProtFlags::WRITE;
    // SAFETY: the kernel chooses the address, so nothing that exists is replaced.
    unsafe { rustix::mm::mmap_anonymous(std::ptr::null_mut(), len, access, MapFlags::PRIVATE) }.ok().map(|at| at.cast())
}

/// # Safety
/// `start` and `len` describe a whole mapping from this module, and its old address is not used again.
pub unsafe fn remap(start: *mut u8, len: usize, new_len: usize) -> Option<*mut u8> {
    count(new_len.saturating_sub(len));
    // SAFETY: the caller's promise.
    unsafe { rustix::mm::mremap(start.cast(), len, new_len, MremapFlags::MAYMOVE) }.ok().map(|at| at.cast())
}

/// # Safety
/// As for [`remap`].
pub unsafe fn unmap(start: *mut u8, len: usize) {
    // SAFETY: the caller's promise.
    let _ = unsafe { rustix::mm::munmap(start.cast(), len) };
}
