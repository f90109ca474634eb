//! What libc would supply: the entry point, the heap, memory routines and the panic handler.

mod heap;
mod memory;

use std::ffi::CStr;
use std::prelude::v1::*;
use text::Arg;

#[unsafe(naked)]
#[unsafe(no_mangle)]
unsafe extern "C" fn _start() -> ! {
    // Each passes the kernel's stack pointer to `enter`, on a stack aligned as the ABI wants.
    #[cfg(target_arch = "x86_64")]
    core::arch::naked_asm!("xor ebp, ebp", "mov rdi, rsp", "and rsp, -16", "call {}", sym enter);
    #[cfg(target_arch = "x86")]
    core::arch::naked_asm!(
        "xor ebp, ebp", "mov eax, esp", "and esp, -16", "sub esp, 12", "push eax", "call {}", sym enter
    );
    #[cfg(target_arch = "aarch64")]
    core::arch::naked_asm!("mov x29, xzr", "mov x30, xzr", "mov x0, sp", "b {}", sym enter);
    #[cfg(target_arch = "arm")]
    core::arch::naked_asm!("mov r0, sp", "bic r1, r0, #7", "mov sp, r1", "bl {}", sym enter);
    #[cfg(target_arch = "riscv64")]
    core::arch::naked_asm!("mv a0, sp", "andi sp, sp, -16", "tail {}", sym enter);
}

/// # Safety
/// `stack` is the stack pointer that the kernel started the process with.
unsafe extern "C" fn enter(stack: *mut *mut u8) -> ! {
    // SAFETY: the kernel lays out argc, then argv and envp, each ending in null, then the auxiliary vector.
    let (mut args, mut env) = unsafe {
        let argv = stack.add(1);
        let envp = argv.add(*stack as usize + 1);
        sys::process::init(envp);
        (strings(argv), strings(envp))
    };
    let end_of = |string: &Arg| string.as_ptr_range().end.addr() + 1;
    let top = env.last().or(args.last()).map_or(stack.addr(), end_of);
    let end_of_args = args.last().map(end_of);
    move_to_heap(&mut args);
    move_to_heap(&mut env);
    if let Some(end_of_args) = end_of_args {
        // SAFETY: there is a first argument, and the kernel packs the others and the environment after it. Nothing
        // refers to them any more.
        unsafe {
            let start = *stack.add(1);
            sys::title::init(start, end_of_args - start.addr(), top - start.addr());
        }
    }
    // The limit counts the arguments and the environment, which lie above the first stack pointer.
    text::stack::set_top(top);
    sys::process::note_stack_limit();
    sys::process::exit(crate::main(args, env))
}

/// An [`Arg`] never changes, and the kernel's own strings are overwritten when the process takes another title.
fn move_to_heap(strings: &mut [Arg]) {
    let mut copies: Arg = strings.concat().leak();
    for string in strings {
        *string = copies.split_off(..string.len()).unwrap_or_default();
    }
}

/// # Safety
/// `list` is a null-terminated array of C strings, which do not change while the result refers to them.
unsafe fn strings(list: *mut *mut u8) -> Vec<Arg> {
    // SAFETY: reading stops at the terminating null.
    let count = (0..).take_while(|&index| unsafe { !(*list.add(index)).is_null() }).count();
    // SAFETY: each entry before that null is a C string.
    (0..count).map(|index| unsafe { CStr::from_ptr((*list.add(index)).cast()) }.to_bytes()).collect()
}

/// RustCrypto calls it to learn whether the processor has instructions for AES and SHA-2.
#[cfg(all(feature = "tls", target_arch = "aarch64"))]
#[unsafe(no_mangle)]
extern "C" fn getauxval(key: usize) -> usize {
    const CAPABILITIES: usize = 16;
    if key == CAPABILITIES { sys::system::processor_capabilities() } else { 0 }
}

#[panic_handler]
fn panic(info: &core::panic::PanicInfo) -> ! {
    if let Some(place) = info.location() {
        let message = text::text!("pith: internal error at {}:{}\n", place.file(), place.line());
        let _ = sys::Fd::STDERR.write_all(&message);
    }
    sys::last_resort::give_up(134)
}

// The prebuilt `core` and `alloc` name these two, though nothing unwinds.
#[unsafe(no_mangle)]
extern "C" fn rust_eh_personality() {}

#[unsafe(no_mangle)]
extern "C" fn _Unwind_Resume() -> ! {
    sys::process::exit(134)
}
