//! Loading, listing and unloading kernel modules.

use super::kernel_files;
use crate::prelude::*;
use sys::kernel;
use text::bytes::{span, split, words};

/// The kernel's name for the module in a file. It makes no difference between `-` and `_`.
pub fn name_of(path: &[u8]) -> Vec<u8> {
    normalized(span(text::path::base_name(path), |byte| byte != b'.').0)
}

/// With `_` for each `-`, except in a pattern's ranges.
pub fn normalized(name: &[u8]) -> Vec<u8> {
    let (mut name, mut is_in_set) = (name.to_vec(), false);
    for byte in &mut name {
        match byte {
            b'[' | b']' => is_in_set = *byte == b'[',
            b'-' if !is_in_set => *byte = b'_',
            _ => {}
        }
    }
    name
}

/// A line of `/proc/modules`.
pub struct Loaded<'a> {
    pub name: &'a [u8],
    pub size: &'a [u8],
    pub use_count: &'a [u8],
    /// The modules that use it, with commas between them.
    pub users: &'a [u8],
}

impl Loaded<'_> {
    pub fn parse(line: &[u8]) -> Loaded<'_> {
        let mut words = words(line);
        let mut next = || words.next().unwrap_or_default();
        Loaded { name: next(), size: next(), use_count: next(), users: next().strip_suffix(b",").unwrap_or_default() }
    }
}

pub fn is_loaded(name: &[u8]) -> bool {
    split(&kernel_files::attribute(b"/proc/modules"), b'\n').any(|line| Loaded::parse(line).name == name)
}

/// Parameters as the kernel wants them, each after a space.
pub fn join_parameters(parameters: &[Arg]) -> Vec<u8> {
    let mut joined = Vec::new();
    for parameter in parameters {
        match text::bytes::split_once(parameter, b'=') {
            Some((name, value)) if value.contains(&b' ') && !value.contains(&b'"') => {
                put!(&mut joined, " {}=\"{}\"", name, value)
            }
            _ => put!(&mut joined, " {}", parameter),
        }
    }
    joined
}

pub fn insert(path: &[u8], parameters: &[u8], cx: &Context) -> Result {
    let file = sys::fs::open(path).cannot("load", path)?;
    let decompressor = match path {
        [.., b'.', b'g', b'z'] => "gzip -d",
        [.., b'.', b'x', b'z'] => "xz -d",
        [.., b'.', b'z', b's', b't'] => "zstd -d",
        _ => "",
    };
    let result = match kernel::load_module_file(*file, parameters, !decompressor.is_empty()) {
        // Few kernels decompress by themselves.
        Err(Errno::EINVAL | Errno::EOPNOTSUPP) if !decompressor.is_empty() => {
            kernel::load_module(&decompress(decompressor, file, cx)?, parameters)
        }
        result => result,
    };
    result.map_err(|errno| match errno {
        Errno::ENOENT => fail!("cannot load '{}': it needs a symbol that is missing; see dmesg", path),
        Errno::ENOEXEC => fail!("cannot load '{}': not a module for this kernel", path),
        Errno::EEXIST => fail!("cannot load '{}': it is loaded already", path),
        _ => fail!("cannot load '{}': {}", path, errno),
    })
}

fn decompress(command: &str, file: File, cx: &Context) -> Result<Vec<u8>> {
    file.set_close_on_exec(false)?;
    let line = text!("{} <&{}", command, file.fd().0);
    let (pipe, child) = crate::command::open_pipe(cx, &line, &cx.env, Fd::STDOUT)?;
    let mut image = Vec::new();
    pipe.read_to_end(&mut image)?;
    if sys::process::wait_for(child)?.status() == 0 { Ok(image) } else { Err(fail!("'{}' failed", command)) }
}

pub fn remove(name: &[u8], force: bool) -> Result {
    kernel::unload_module(name, force).map_err(|errno| match errno {
        Errno::ENOENT => fail!("module {} is not loaded", name),
        Errno::EAGAIN => fail!("module {} is in use", name),
        _ => fail!("cannot remove '{}': {}", name, errno),
    })
}
