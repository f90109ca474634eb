//! Lets recursive code stop with an error before the stack runs out.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// What the deepest call that never checks may use, with a signal frame on top.
const RESERVE: usize = 48 << 10;
/// Bounds runaway recursion under `ulimit -s unlimited`.
const LARGEST: u64 = 256 << 20;

static TOP: AtomicUsize = AtomicUsize::new(0);
static FLOOR: AtomicUsize = AtomicUsize::new(0);

/// Records the address at which the stack starts. Until its size is set too, the stack counts as endless.
pub fn set_top(top: usize) {
    TOP.store(top, Relaxed);
}

/// Records how large the stack may grow.
pub fn set_size(size: u64) {
    let size = size.min(LARGEST) as usize;
    FLOOR.store(TOP.load(Relaxed).saturating_sub(size) + RESERVE.min(size / 2), Relaxed);
}

/// Whether recursing further would risk an overflow.
#[inline(always)]
pub fn exhausted() -> bool {
    let marker = std::mem::MaybeUninit::<u8>::uninit();
    marker.as_ptr().addr() < FLOOR.load(Relaxed)
}
