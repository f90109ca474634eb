use crate::prelude::*;

applet! {
    /// Print facts about the system; by default, the kernel's name.
    uname "", like Coreutils {
        all: bool = "a", "all", "everything that is known";
        kernel: bool = "s", "kernel-name|sysname", "the kernel's name";
        host: bool = "n", "nodename", "the host's name";
        release: bool = "r", "kernel-release|release", "the kernel's release";
        version: bool = "v", "kernel-version", "the kernel's version";
        machine: bool = "m", "machine", "the machine's type";
        processor: bool = "p", "processor", "the processor's type: unknown";
        platform: bool = "i", "hardware-platform", "the platform: unknown";
        system: bool = "o", "operating-system", "the name of the whole system";
    }
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    cx.expect_operands(0, 0)?;
    let sys::system::Names { kernel, host, release, version, machine } = &sys::system::names();
    let facts: [(bool, &[u8]); 8] = [
        (opts.kernel || opts.all, kernel),
        (opts.host || opts.all, host),
        (opts.release || opts.all, release),
        (opts.version || opts.all, version),
        (opts.machine || opts.all, machine),
        (opts.processor && !opts.all, b"unknown"),
        (opts.platform && !opts.all, b"unknown"),
        (opts.system || opts.all, b"GNU/Linux"),
    ];
    let mut line = Vec::new();
    facts.iter().filter(|(wanted, _)| *wanted).for_each(|(_, fact)| put!(&mut line, " {}", fact));
    cx.out.line(line.get(1..).unwrap_or(kernel), b'\n').and(Ok(0))
}
