//! Links without libc. The flags live here, not in `.cargo/config.toml`, so that `cargo install` gets them too.

fn main() {
    println!("cargo:rerun-if-changed=build.rs");
    // Cross builds call lld directly, and it adds no start files or libraries by itself.
    let flags = std::env::var("CARGO_ENCODED_RUSTFLAGS").unwrap_or_default();
    if !flags.contains("linker-flavor=ld.lld") {
        for flag in ["-nostartfiles", "-nostdlib", "-static", "-no-pie"] {
            println!("cargo:rustc-link-arg-bins={flag}");
        }
        discard_unwind_tables();
    }
}

/// Nothing ever unwinds, and the tables for it are a tenth of the binary. Stable Rust cannot leave them out.
fn discard_unwind_tables() {
    let script = std::path::Path::new(&std::env::var_os("OUT_DIR").expect("set by cargo")).join("discard.ld");
    let sections = "SECTIONS { /DISCARD/ : { *(.eh_frame .eh_frame_hdr .gcc_except_table*) } } INSERT AFTER .text;";
    std::fs::write(&script, sections).expect("a writable OUT_DIR");
    println!("cargo:rustc-link-arg-bins=-Wl,--no-eh-frame-hdr");
    println!("cargo:rustc-link-arg-bins=-T{}", script.display());
}
