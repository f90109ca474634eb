//! The memory routines that the compiler calls. Short copies are the shell's hot path, so they never loop.
//!
//! All have the contracts of their C namesakes, which is what makes each access below sound.

use core::ffi::{c_char, c_int, c_void};

/// What one load or store moves.
#[cfg(target_pointer_width = "64")]
type Block = u128;
#[cfg(target_pointer_width = "32")]
type Block = u64;
const BLOCK: usize = size_of::<Block>();
const WORD: usize = size_of::<usize>();
/// From here on x86's string instructions beat a loop.
#[cfg(target_arch = "x86_64")]
const LONG: usize = 512;

/// Keeps the optimiser from turning a loop back into a call of the routine that it implements.
#[inline(always)]
fn opaque() {
    // SAFETY: no instruction is run.
    unsafe { core::arch::asm!("", options(nostack, preserves_flags)) }
}

/// Copies between one and two `T`s' worth of bytes. The ranges may overlap.
#[inline(always)]
unsafe fn copy_ends<T>(to: *mut u8, from: *const u8, len: usize) {
    let last = len - size_of::<T>();
    // SAFETY: both `T`s lie within `len` bytes.
    unsafe {
        let (head, tail) = (from.cast::<T>().read_unaligned(), from.add(last).cast::<T>().read_unaligned());
        to.cast::<T>().write_unaligned(head);
        to.add(last).cast::<T>().write_unaligned(tail);
    }
}

#[inline(always)]
unsafe fn copy(to: *mut u8, from: *const u8, len: usize) {
    // SAFETY: each `copy_ends` gets a length of one or two of its type.
    unsafe {
        if len < 4 {
            if len > 0 {
                (*to, *to.add(len / 2), *to.add(len - 1)) = (*from, *from.add(len / 2), *from.add(len - 1));
            }
        } else if len <= 8 {
            copy_ends::<u32>(to, from, len);
        } else if len <= 16 {
            copy_ends::<u64>(to, from, len);
        } else if len <= 2 * BLOCK {
            copy_ends::<Block>(to, from, len);
        } else {
            copy_long(to, from, len);
        }
    }
}

#[inline(never)]
unsafe fn copy_long(to: *mut u8, from: *const u8, len: usize) {
    // SAFETY: every offset is at most `len - BLOCK`, and the direction reads each byte before overwriting it.
    unsafe {
        let load = |at: usize| from.add(at).cast::<Block>().read_unaligned();
        let store = |at: usize, block| to.add(at).cast::<Block>().write_unaligned(block);
        #[cfg(target_arch = "x86_64")]
        if len >= LONG && (to as usize).abs_diff(from as usize) >= len {
            core::arch::asm!("rep movsb", inout("rdi") to => _, inout("rsi") from => _, inout("rcx") len => _);
            return;
        }
        let last = len - BLOCK;
        let (head, tail) = (load(0), load(last));
        let forward = (to as usize).wrapping_sub(from as usize) >= len;
        let (mut at, step) = if forward { (BLOCK, BLOCK) } else { (last - BLOCK, BLOCK.wrapping_neg()) };
        while at < last {
            store(at, load(at));
            at = at.wrapping_add(step);
            opaque();
        }
        store(0, head);
        store(last, tail);
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn memcpy(to: *mut c_void, from: *const c_void, len: usize) -> *mut c_void {
    // SAFETY: the caller's contract.
    unsafe { copy(to.cast(), from.cast(), len) };
    to
}

#[unsafe(no_mangle)]
unsafe extern "C" fn memmove(to: *mut c_void, from: *const c_void, len: usize) -> *mut c_void {
    // SAFETY: the caller's contract; `copy` allows overlap.
    unsafe { copy(to.cast(), from.cast(), len) };
    to
}

#[unsafe(no_mangle)]
unsafe extern "C" fn memset(to: *mut c_void, byte: c_int, len: usize) -> *mut c_void {
    let bytes = to.cast::<u8>();
    // SAFETY: every store ends within `len` bytes.
    unsafe {
        #[cfg(target_arch = "x86_64")]
        if len >= LONG {
            core::arch::asm!("rep stosb", inout("rdi") to => _, in("al") byte as u8, inout("rcx") len => _);
            return to;
        }
        let mut at = 0;
        while at + WORD <= len {
            bytes.add(at).cast::<usize>().write_unaligned(usize::MAX / 255 * usize::from(byte as u8));
            at += WORD;
            opaque();
        }
        for at in at..len {
            *bytes.add(at) = byte as u8;
            opaque();
        }
    }
    to
}

#[unsafe(no_mangle)]
unsafe extern "C" fn memcmp(left: *const c_void, right: *const c_void, len: usize) -> c_int {
    let (left, right) = (left.cast::<u8>(), right.cast::<u8>());
    let mut at = 0;
    // SAFETY: every load ends within `len` bytes.
    unsafe {
        while at + WORD <= len {
            let word = |side: *const u8| usize::from_be(side.add(at).cast::<usize>().read_unaligned());
            if word(left) != word(right) {
                return if word(left) < word(right) { -1 } else { 1 };
            }
            at += WORD;
        }
        while at < len {
            if *left.add(at) != *right.add(at) {
                return c_int::from(*left.add(at)) - c_int::from(*right.add(at));
            }
            at += 1;
            opaque();
        }
    }
    0
}

#[unsafe(no_mangle)]
unsafe extern "C" fn bcmp(left: *const c_void, right: *const c_void, len: usize) -> c_int {
    // SAFETY: the caller's contract.
    unsafe { memcmp(left, right, len) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn strlen(text: *const c_char) -> usize {
    let mut len = 0;
    // SAFETY: reading stops at the terminator.
    while unsafe { *text.add(len) } != 0 {
        len += 1;
        opaque();
    }
    len
}
