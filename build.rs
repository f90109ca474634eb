//! Links without libc. The flags live here, not in `.cargo/config.toml`, so that `cargo install` gets them too.

fn main() {
    println!("cargo:rerun-if-changed=src/rt/layout.ld");
    // Cross builds call lld directly, and it adds no start files or libraries by itself.
    let flags = std::env::var("CARGO_ENCODED_RUSTFLAGS").unwrap_or_default();
    if !flags.contains("linker-flavor=ld.lld") {
        for flag in ["-nostartfiles", "-nostdlib", "-static", "-no-pie"] {
            println!("cargo:rustc-link-arg-bins={flag}");
        }
        println!("cargo:rustc-link-arg-bins=-Wl,--no-eh-frame-hdr");
        // For tests/layout.
        println!("cargo:rustc-link-arg-bins=-Wl,-Map={}/link.map", std::env::var("OUT_DIR").unwrap());
    }
    println!("cargo:rustc-link-arg-bins=-T{}/src/rt/layout.ld", env!("CARGO_MANIFEST_DIR"));
    if std::env::var("CARGO_CFG_TARGET_ARCH").is_ok_and(|arch| arch == "aarch64") {
        provide_empty_libraries();
    }
}

/// RustCrypto asks libc what the processor can do, and so links it. `src/rt` has the one function that it calls.
fn provide_empty_libraries() {
    let directory = std::env::var("OUT_DIR").unwrap();
    for name in ["c", "m", "rt", "pthread", "dl", "util"] {
        std::fs::write(format!("{directory}/lib{name}.a"), "!<arch>\n").unwrap();
    }
    println!("cargo:rustc-link-arg-bins=-L{directory}");
}
