//! A loop of builtins allocates nothing once it has warmed up.
//!
//! The shell never returns, so each script runs in a copy of this test, under an allocator that reports as it goes.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::process::Command;
use sys::program::Multicall;

const SCRIPT_VARIABLE: &str = "PITH_COUNTED_SCRIPT";
const TALLY: u8 = 1;

const BODIES: [&str; 8] = [
    r#"[ "$i" -gt 5 ] && test "$s" != x && n=$((n + i * 2))"#,
    r#"name=${s##*/}; case $name in *.c | *.h) stem=${name%.?} ;; esac"#,
    r#"f "$i" word; f $s"#,
    r#"echo "$i" $s; printf '%s %05d\n' "$s" "$i"; printf -v v %x "$i""#,
    r#"list[i % 8]=$i; map[key$((i % 8))]=${list[i % 8]}; ((map[key1] += 1))"#,
    r#"[[ $s == */*.c && $i -ge 0 ]] && v=${s//\//-}${s:2:3}${s^^}"#,
    r#"v=$(g "$i"); set -- a b c; shift; for each in "$@"; do :; done"#,
    r#"IFS=: read -r first rest <<<"a:$i""#,
];

thread_local! {
    static IS_COUNTING: Cell<bool> = const { Cell::new(false) };
}

struct Counting;

// SAFETY: the system's allocator does the work.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if IS_COUNTING.get() {
            let _ = sys::Fd::STDERR.write_all(&[TALLY]);
        }
        // SAFETY: the caller's contract.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller's contract.
        unsafe { System.dealloc(block, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn allocations(body: &str, passes: u32) -> usize {
    let setup = r#"s=/src/main.c; declare -A map; f() { local a=$1 b; return 0; }; g() { echo "<$1>"; }"#;
    let script = format!("{setup}; for ((i = 0; i < {passes}; i++)); do {body}; done");
    let mut copy = Command::new(std::env::current_exe().expect("this test's path"));
    let output = copy.env(SCRIPT_VARIABLE, script).output().expect("a copy of this test");
    assert!(output.status.success() && output.stderr.iter().all(|&byte| byte == TALLY), "{body}: {output:?}");
    output.stderr.len()
}

#[test]
fn more_passes_allocate_no_more() {
    if let Ok(script) = std::env::var(SCRIPT_VARIABLE) {
        static NO_APPLETS: Multicall =
            Multicall { provides: |_| false, is_self_contained: |_| false, applet: |_| None, run: |_, _| 127 };
        let args = [&b"bash"[..], b"-c", script.leak().as_bytes()];
        IS_COUNTING.set(true);
        shell::main(&args, &[], &NO_APPLETS);
    }
    for body in BODIES {
        let few = allocations(body, 200);
        assert!(few > 0);
        assert_eq!(few, allocations(body, 900), "{body}");
    }
}
