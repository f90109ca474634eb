//! The command line that `ps` shows, which the kernel reads from where it put the arguments.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicPtr, AtomicUsize};

static START: AtomicPtr<u8> = AtomicPtr::new(std::ptr::null_mut());
static ARGUMENTS_LEN: AtomicUsize = AtomicUsize::new(0);
/// With the environment, which follows the arguments.
static WHOLE_LEN: AtomicUsize = AtomicUsize::new(0);

/// # Safety
/// The kernel put the arguments at `start`, and they and the environment take up these many bytes.
/// From now on that memory is this module's alone: nothing else may refer to it.
pub unsafe fn init(start: *mut u8, arguments_len: usize, whole_len: usize) {
    START.store(start, Relaxed);
    ARGUMENTS_LEN.store(arguments_len, Relaxed);
    WHOLE_LEN.store(whole_len, Relaxed);
}

/// Shows `args`, each followed by NUL.
pub(crate) fn set(args: &[u8]) {
    let (start, arguments_len) = (START.load(Relaxed), ARGUMENTS_LEN.load(Relaxed));
    if arguments_len == 0 {
        return;
    }
    // A longer line may run on into the environment, but the kernel then ends it at the first NUL.
    let (len, separator) = match args.len() <= arguments_len {
        true => (arguments_len, 0),
        false => (args.len().min(WHOLE_LEN.load(Relaxed)), b' '),
    };
    // SAFETY: `init` was promised that much memory, which nothing else refers to. The process has one thread.
    let area = unsafe { std::slice::from_raw_parts_mut(start, len) };
    area.fill(0);
    for (place, &byte) in area[..len - 1].iter_mut().zip(args) {
        *place = if byte == 0 { separator } else { byte };
    }
}
