//! Showing loop devices, as sentences or as a table.

use super::Options;
use crate::prelude::*;
use crate::system::kernel_files;
use sys::fs::{major, minor};
use sys::loop_device::{AUTO_CLEAR, Binding, DIRECT, READ_ONLY, SCAN_PARTITIONS};
use text::bytes::{equal_ignoring_case, split};
use text::number::Digits;
use text::show::{Left, Right, Zeros};

const USUAL: &str = "NAME,SIZELIMIT,OFFSET,AUTOCLEAR,RO,BACK-FILE,DIO,LOG-SEC";
const COLUMNS: [&str; 12] = [
    "NAME",
    "BACK-FILE",
    "BACK-MAJ:MIN",
    "MAJ:MIN",
    "BACK-INO",
    "SIZELIMIT",
    "OFFSET",
    "AUTOCLEAR",
    "RO",
    "PARTSCAN",
    "DIO",
    "LOG-SEC",
];
/// That many of the columns hold text, and the rest numbers.
const TEXT_COLUMNS: usize = 4;

fn attribute(device: &[u8], name: &str) -> Vec<u8> {
    kernel_files::attribute(&text!("/sys/block/{}/{}", text::path::base_name(device), name))
}

fn backing_file(device: &[u8], binding: &Binding) -> Vec<u8> {
    let path = attribute(device, "loop/backing_file");
    if path.is_empty() { text::bytes::span(&binding.file_name, |byte| byte != 0).0.to_vec() } else { path }
}

pub fn describe(device: &[u8], binding: &Binding, out: &mut Vec<u8>) {
    let file = backing_file(device, binding);
    put!(out, "{}: [{}]:{} ({})", device, Zeros(Digits::unsigned(binding.file_device), 4), binding.file_inode, file);
    for (name, bytes) in [("offset", binding.offset), ("sizelimit", binding.size_limit)] {
        if bytes > 0 {
            put!(out, ", {} {}", name, bytes);
        }
    }
    out.push(b'\n');
}

/// In the order of [`COLUMNS`].
fn cells(device: &[u8], binding: &Binding, is_raw: bool) -> Vec<Vec<u8>> {
    let pair = |number, width| match is_raw {
        true => text!("{}:{}", major(number), minor(number)),
        false => text!("{}:{}", Right(major(number), width), Left(minor(number), 3)),
    };
    let mut file = Vec::new();
    for byte in backing_file(device, binding) {
        match byte.is_ascii_control() || is_raw && (byte == b'\\' || !byte.is_ascii_graphic()) {
            true => put!(&mut file, "\\x{}", Zeros(Digits::hex(byte.into()), 2)),
            false => file.push(byte),
        }
    }
    let own_number = crate::system::devices::number_of(device).unwrap_or(0);
    let mut cells = vec![device.to_vec(), file, pair(binding.file_device, 8), pair(own_number, 3)];
    let flags = [AUTO_CLEAR, READ_ONLY, SCAN_PARTITIONS, DIRECT].map(|flag| u64::from(binding.flags & flag != 0));
    for number in [binding.file_inode, binding.size_limit, binding.offset].iter().chain(&flags) {
        cells.push(text!("{}", number));
    }
    cells.push(attribute(device, "queue/logical_block_size"));
    cells
}

pub fn tabulate(devices: &[(Vec<u8>, Binding)], opts: &Options, out: &mut Vec<u8>) -> Result {
    let names = match opts.columns {
        Some([b'+', more @ ..]) => text!("{},{}", USUAL, more),
        names => names.unwrap_or(USUAL.as_bytes()).to_vec(),
    };
    let mut rows = vec![COLUMNS.iter().map(|name| name.as_bytes().to_vec()).collect()];
    rows.extend(devices.iter().map(|(device, binding)| cells(device, binding, opts.raw)));
    let mut columns = Vec::new();
    for name in split(&names, b',') {
        let found = COLUMNS.iter().position(|each| equal_ignoring_case(each.as_bytes(), name));
        let column = found.ok_or_else(|| fail!("unknown column: {}", name))?;
        let widest = rows.iter().map(|row| row[column].len()).max();
        columns.push((column, widest.filter(|_| !opts.raw).unwrap_or(0)));
    }
    // Headings that are left out still set the widths.
    for row in &rows[usize::from(opts.no_headings || devices.is_empty())..] {
        for (&(column, width), place) in columns.iter().zip(1..) {
            let is_last = place == columns.len();
            match column < TEXT_COLUMNS {
                true => put!(out, "{}", Left(&row[column], if is_last { 0 } else { width })),
                false => put!(out, "{}", Right(&row[column], width)),
            }
            out.push(if is_last { b'\n' } else { b' ' });
        }
    }
    Ok(())
}
