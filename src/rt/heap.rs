//! The allocator: a free list for each size class, and a mapping of its own for each large block.
//!
//! pith has one thread and its signal handlers never allocate, so nothing is locked. The first
//! blocks come from a static area, which lets a short script run without asking the kernel for memory.

use core::alloc::{GlobalAlloc, Layout};
use core::cell::UnsafeCell;
use core::ptr::{self, null_mut};
use sys::memory;

const ALIGN: usize = 16;
/// Classes are `ALIGN` apart up to here, and four to each doubling beyond.
const LINEAR_LIMIT: usize = 256;
const LARGEST_CLASS: usize = 128 << 10;
const CLASSES: usize = class_of(LARGEST_CLASS).0 + 1;
const CHUNK: usize = 1 << 20;

#[repr(align(16))]
struct FirstChunk([u8; CHUNK]);

struct State {
    /// Each free block starts with a pointer to the next of its class.
    free: [*mut u8; CLASSES],
    unused: *mut u8,
    unused_len: usize,
}

struct Heap {
    state: UnsafeCell<State>,
    first_chunk: UnsafeCell<FirstChunk>,
}

// SAFETY: there is never a second thread.
unsafe impl Sync for Heap {}

#[global_allocator]
static HEAP: Heap = Heap {
    state: UnsafeCell::new(State { free: [null_mut(); CLASSES], unused: null_mut(), unused_len: 0 }),
    first_chunk: UnsafeCell::new(FirstChunk([0; CHUNK])),
};

/// The class of a request and the size of that class's blocks.
#[inline(always)]
const fn class_of(size: usize) -> (usize, usize) {
    if size <= LINEAR_LIMIT {
        let class = size.div_ceil(ALIGN);
        return (class, class * ALIGN);
    }
    let doubling = (size - 1).ilog2();
    let step = doubling - 2;
    let steps = ((size - 1) >> step) + 1;
    (LINEAR_LIMIT / ALIGN + (doubling - LINEAR_LIMIT.ilog2()) as usize * 4 + steps - 4, steps << step)
}

#[cold]
fn out_of_memory() -> ! {
    let _ = sys::Fd::STDERR.write_all(b"pith: out of memory\n");
    sys::last_resort::give_up(2)
}

impl Heap {
    #[cold]
    fn new_chunk(&self, is_first: bool) -> *mut u8 {
        if is_first {
            // SAFETY: the pointer is only projected, and this area is handed out once.
            return unsafe { (&raw mut (*self.first_chunk.get()).0).cast() };
        }
        memory::map(CHUNK).unwrap_or_else(|| out_of_memory())
    }
}

// SAFETY: blocks are disjoint, at least as large as asked, and aligned to `ALIGN`; a stricter alignment is refused.
unsafe impl GlobalAlloc for Heap {
    #[inline(never)]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if layout.align() > ALIGN {
            return null_mut();
        }
        if layout.size() > LARGEST_CLASS {
            return memory::map(layout.size()).unwrap_or_else(|| out_of_memory());
        }
        let (class, size) = class_of(layout.size());
        // SAFETY: the state is not borrowed elsewhere, `class` is in range for a size this small, a free block
        // holds the next link, and `unused` is followed by `unused_len` bytes that nobody has been given.
        unsafe {
            let state = &mut *self.state.get();
            let list = state.free.get_unchecked_mut(class);
            if !list.is_null() {
                return core::mem::replace(list, *list.cast());
            }
            if state.unused_len < size {
                state.unused = self.new_chunk(state.unused.is_null());
                state.unused_len = CHUNK;
            }
            let block = state.unused;
            state.unused = block.add(size);
            state.unused_len -= size;
            block
        }
    }

    #[inline(never)]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the block came from `alloc` with this size, so it is a mapping or a member of this class.
        unsafe {
            if layout.size() > LARGEST_CLASS {
                return memory::unmap(block, layout.size());
            }
            let list = (*self.state.get()).free.get_unchecked_mut(class_of(layout.size()).0);
            *block.cast() = core::mem::replace(list, block);
        }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the block is new and as large as the layout. Fresh mappings are zero already.
        unsafe {
            let block = self.alloc(layout);
            if layout.size() <= LARGEST_CLASS && !block.is_null() {
                block.write_bytes(0, layout.size());
            }
            block
        }
    }

    #[inline(never)]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, new_size: usize) -> *mut u8 {
        let old_size = layout.size();
        // SAFETY: the block came from `alloc` with this layout, and no more is copied than both blocks hold.
        unsafe {
            if old_size.min(new_size) > LARGEST_CLASS {
                return memory::remap(block, old_size, new_size).unwrap_or_else(|| out_of_memory());
            }
            if class_of(old_size).0 == class_of(new_size).0 {
                return block;
            }
            let moved = self.alloc(Layout::from_size_align_unchecked(new_size, layout.align()));
            ptr::copy_nonoverlapping(block, moved, old_size.min(new_size));
            self.dealloc(block, layout);
            moved
        }
    }
}
