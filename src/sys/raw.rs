//! The system calls that rustix lacks, each with the reason.

use crate::runtime::KernelSigSet;
use crate::{Errno, Fd, Result};
use core::arch::asm;
use linux_raw_sys::general as kernel;
use rustix::time::{ClockId, Timespec};
use std::ffi::CStr;
use std::time::Duration;

/// # Safety
/// The arguments are what the call expects, and any pointers among them are valid for it.
pub(crate) unsafe fn call<const N: usize>(number: u32, arguments: [usize; N]) -> Result<usize> {
    const { assert!(N <= 5) };
    let [a, b, c, d, e] = core::array::from_fn(|index| arguments.get(index).copied().unwrap_or(0));
    let number = number as usize;
    let result: isize;
    // SAFETY: the caller's promise, and the kernel's calling convention.
    unsafe {
        #[cfg(target_arch = "x86_64")]
        asm!("syscall", inlateout("rax") number => result, in("rdi") a, in("rsi") b, in("rdx") c, in("r10") d, in("r8") e,
            lateout("rcx") _, lateout("r11") _, options(nostack));
        // The compiler reserves `esi` here, and `r7` on ARM, so they are swapped in by hand.
        #[cfg(target_arch = "x86")]
        asm!("push esi", "mov esi, [eax + 4]", "mov eax, [eax]", "int 0x80", "pop esi",
            inlateout("eax") &[number, d] => result, in("ebx") a, in("ecx") b, in("edx") c, in("edi") e);
        #[cfg(target_arch = "aarch64")]
        asm!("svc 0", in("x8") number, inlateout("x0") a => result, in("x1") b, in("x2") c, in("x3") d, in("x4") e,
            options(nostack));
        #[cfg(target_arch = "arm")]
        asm!("mov r5, r7", "mov r7, r12", "svc 0", "mov r7, r5", in("r12") number, out("r5") _,
            inlateout("r0") a => result, in("r1") b, in("r2") c, in("r3") d, in("r4") e, options(nostack));
        #[cfg(target_arch = "riscv64")]
        asm!("ecall", in("a7") number, inlateout("a0") a => result, in("a1") b, in("a2") c, in("a3") d, in("a4") e,
            options(nostack));
    }
    decode(result)
}

fn decode(result: isize) -> Result<usize> {
    if (-4095..0).contains(&result) { Err(Errno(-result as usize)) } else { Ok(result as usize) }
}

/// Starts a process that shares this one's memory and runs `child(argument)`, and sleeps until that has exec'd or
/// exited. rustix has no such `clone`; it saves copying the page tables.
///
/// # Safety
/// `stack_top` ends an unused area, aligned to 16, that is large enough for `child` and a signal frame.
pub(crate) unsafe fn clone_sharing_memory(
    stack_top: *mut u8,
    child: unsafe extern "C" fn(*mut u8) -> !,
    argument: *mut u8,
) -> Result<usize> {
    let number = kernel::__NR_clone as usize;
    let flags = (kernel::CLONE_VM | kernel::CLONE_VFORK | kernel::SIGCHLD) as usize;
    let result: isize;
    // SAFETY: the child leaves this block by a call that never returns, on its own stack. The flags make the
    // kernel ignore the remaining arguments, whose order differs between architectures.
    unsafe {
        #[cfg(target_arch = "x86_64")]
        asm!("syscall", "test eax, eax", "jnz 2f", "mov rdi, r13", "call r12", "2:",
            inlateout("rax") number => result, in("rdi") flags, in("rsi") stack_top, in("r12") child,
            in("r13") argument, lateout("rcx") _, lateout("r11") _);
        #[cfg(target_arch = "x86")]
        asm!("int 0x80", "test eax, eax", "jnz 2f", "sub esp, 12", "push edi", "call edx", "2:",
            inlateout("eax") number => result, in("ebx") flags, in("ecx") stack_top, in("edx") child,
            in("edi") argument);
        #[cfg(target_arch = "aarch64")]
        asm!("svc 0", "cbnz x0, 2f", "mov x0, x10", "blr x9", "2:",
            in("x8") number, inlateout("x0") flags => result, in("x1") stack_top, in("x9") child, in("x10") argument);
        #[cfg(target_arch = "arm")]
        asm!("mov r5, r7", "mov r7, r4", "svc 0", "mov r7, r5", "cmp r0, #0", "bne 2f", "mov r0, r3", "blx r2", "2:",
            in("r4") number, out("r5") _, inlateout("r0") flags => result, in("r1") stack_top, in("r2") child,
            in("r3") argument);
        #[cfg(target_arch = "riscv64")]
        asm!("ecall", "bnez a0, 2f", "mv a0, t1", "jalr t2", "2:",
            in("a7") number, inlateout("a0") flags => result, in("a1") stack_top, in("t2") child, in("t1") argument);
    }
    decode(result)
}

/// Ends a signal handler. x86-64 needs the program to supply this; elsewhere the kernel does.
#[cfg(target_arch = "x86_64")]
#[unsafe(naked)]
pub(crate) unsafe extern "C" fn return_from_signal() {
    core::arch::naked_asm!("mov eax, {}", "syscall", const kernel::__NR_rt_sigreturn)
}

/// rustix has no `getrusage`.
pub(crate) fn resource_usage(of_children: bool) -> kernel::rusage {
    let who = if of_children { kernel::RUSAGE_CHILDREN as isize } else { kernel::RUSAGE_SELF as isize };
    // SAFETY: the struct holds only integers, and is what the call writes.
    unsafe {
        let mut usage: kernel::rusage = core::mem::zeroed();
        let _ = call(kernel::__NR_getrusage, [who as usize, &raw mut usage as usize]);
        usage
    }
}

/// Whether there are two calls for each that takes a time. rustix uses the old one only after `ENOSYS`, and older
/// seccomp filters refuse the new one with `EPERM`.
pub(crate) const HAS_NARROW_TIME: bool = cfg!(target_pointer_width = "32");

/// The `timespec` of the old calls, which is two words wide on every architecture.
fn narrow(time: Timespec) -> [isize; 2] {
    [time.tv_sec as isize, time.tv_nsec as isize]
}

pub(crate) fn narrow_time(clock: ClockId) -> Timespec {
    let mut time = [0isize; 2];
    // SAFETY: the call writes a `timespec`.
    let _ = unsafe { call(kernel::__NR_clock_gettime, [clock as usize, time.as_mut_ptr() as usize]) };
    Timespec { tv_sec: time[0] as _, tv_nsec: time[1] as _ }
}

/// With no path, it changes `directory` itself. The new call is only made for a time that needs it.
pub(crate) fn set_times(directory: Fd, path: Option<&CStr>, times: [Timespec; 2], flags: u32) -> Result<()> {
    let (narrow, path) = (times.map(narrow), path.map_or(0, |path| path.as_ptr() as usize));
    // SAFETY: the path is null or a C string, and each call gets two `timespec`s of its own kind.
    let set = |number, times| unsafe { call(number, [directory.0 as usize, path, times, flags as usize]) }.map(drop);
    #[cfg(target_pointer_width = "32")]
    if times.iter().any(|time| i32::try_from(time.tv_sec).is_err()) {
        let result = set(kernel::__NR_utimensat_time64, times.as_ptr() as usize);
        return result.map_err(|errno| if errno == Errno::ENOSYS { Errno::EOVERFLOW } else { errno });
    }
    set(kernel::__NR_utimensat, narrow.as_ptr() as usize)
}

/// Unlike `poll`, this counts the time for which the process is stopped. rustix's needs the new call on 32 bits.
pub(crate) fn sleep(time: Timespec) -> Result<()> {
    let time = narrow(time);
    // SAFETY: the call reads a `timespec`.
    unsafe { call(kernel::__NR_nanosleep, [time.as_ptr() as usize, 0]) }.map(drop)
}

/// rustix's `poll` takes no signal mask. Returns whether `fd` is ready.
pub(crate) fn poll_with_mask(fd: Option<Fd>, timeout: Option<Duration>, mask: &KernelSigSet) -> bool {
    let mut watched = kernel::pollfd { fd: fd.map_or(-1, |fd| fd.0), events: kernel::POLLIN as _, revents: 0 };
    let mut time = timeout.map(crate::clock::timespec).map(narrow);
    let time = time.as_mut().map_or(0, |time| time.as_mut_ptr() as usize);
    let arguments = [&raw mut watched as usize, 1, time, std::ptr::from_ref(mask) as usize, size_of_val(mask)];
    // SAFETY: each pointer is null or leads to what the call expects there.
    unsafe { call(kernel::__NR_ppoll, arguments) == Ok(1) }
}

/// rustix's `getpgrp` assumes an id other than 0, which a new PID namespace does not grant.
pub(crate) fn process_group() -> i32 {
    // SAFETY: no pointers.
    unsafe { call(kernel::__NR_getpgid, [0]) }.unwrap_or(0) as i32
}

/// rustix's `kill` takes neither signal 0 nor every kind of target through one function.
pub(crate) fn kill(target: i32, signal: u8) -> Result<()> {
    // SAFETY: no pointers.
    unsafe { call(kernel::__NR_kill, [target as usize, signal.into()]) }.map(drop)
}

/// rustix's `getcwd` needs its `alloc` feature, which adds a heap path to every call that takes a name.
/// Returns the length with the terminator.
pub(crate) fn current_directory(buffer: &mut [u8]) -> Result<usize> {
    // SAFETY: the kernel writes no more than the length given.
    unsafe { call(kernel::__NR_getcwd, [buffer.as_mut_ptr() as usize, buffer.len()]) }
}

/// As for `current_directory`. Returns how many groups there are.
pub(crate) fn groups(buffer: &mut [u32]) -> Result<usize> {
    #[cfg(target_pointer_width = "32")]
    let number = kernel::__NR_getgroups32;
    #[cfg(target_pointer_width = "64")]
    let number = kernel::__NR_getgroups;
    // SAFETY: the kernel writes no more entries than the length given.
    unsafe { call(number, [buffer.len(), buffer.as_mut_ptr() as usize]) }
}

/// rustix has no `fchmodat2`, the `chmod` that can refuse to follow a link.
pub(crate) fn set_own_mode(directory: Fd, path: &CStr, mode: u32) -> Result<()> {
    let arguments = [directory.0 as usize, path.as_ptr() as usize, mode as usize, kernel::AT_SYMLINK_NOFOLLOW as usize];
    // SAFETY: the one pointer leads to a C string.
    unsafe { call(kernel::__NR_fchmodat2, arguments) }.map(drop)
}

/// rustix's `close` drops the result.
pub(crate) fn close(fd: Fd) -> Result<()> {
    // SAFETY: no pointers.
    unsafe { call(kernel::__NR_close, [fd.0 as usize]) }.map(drop)
}

/// Closes every descriptor from `first` up. rustix has no `close_range`.
pub(crate) fn close_from(first: Fd) {
    // SAFETY: it takes no pointers.
    if unsafe { call(kernel::__NR_close_range, [first.0 as usize, u32::MAX as usize, 0]) }.is_err() {
        // Before Linux 5.9 each has to be tried, and the limit may be in the millions.
        let count = crate::process::limit(crate::process::Resource::Nofile).0.min(1024) as i32;
        (first.0..count).for_each(|fd| Fd(fd).close());
    }
}
