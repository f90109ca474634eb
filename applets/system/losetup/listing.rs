//! Showing loop devices, as sentences or as a table.

use super::Options;
use crate::prelude::*;
use crate::system::kernel_files;
use sys::fs::{major, minor};
use sys::loop_device::{AUTO_CLEAR, Binding, DIRECT, READ_ONLY, SCAN_PARTITIONS};
use text::bytes::split;
use text::keyword::Keyword;
use text::number::Digits;
use text::show::{Left, Right, Zeros};

const USUAL: &str = "NAME,SIZELIMIT,OFFSET,AUTOCLEAR,RO,BACK-FILE,DIO,LOG-SEC";

text::keywords! {
    enum Column {
        Name "NAME",
        File "BACK-FILE",
        FileDevice "BACK-MAJ:MIN",
        Device "MAJ:MIN",
        FileInode "BACK-INO",
        SizeLimit "SIZELIMIT",
        Offset "OFFSET",
        AutoClear "AUTOCLEAR",
        ReadOnly "RO",
        ScansPartitions "PARTSCAN",
        Direct "DIO",
        SectorSize "LOG-SEC",
    }
}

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

fn escaped(name: &[u8], is_raw: bool) -> Vec<u8> {
    let mut out = Vec::new();
    for &byte in name {
        match byte.is_ascii_control() || is_raw && (byte == b'\\' || !byte.is_ascii_graphic()) {
            true => put!(&mut out, "\\x{}", Zeros(Digits::hex(byte.into()), 2)),
            false => out.push(byte),
        }
    }
    out
}

impl Column {
    fn is_text(self) -> bool {
        matches!(self, Column::Name | Column::File | Column::FileDevice | Column::Device)
    }

    fn cell(self, device: &[u8], binding: &Binding, is_raw: bool) -> Vec<u8> {
        let pair = |number, width| match is_raw {
            true => text!("{}:{}", major(number), minor(number)),
            false => text!("{}:{}", Right(major(number), width), Left(minor(number), 3)),
        };
        let has = |flag| u64::from(binding.flags & flag != 0);
        let number = match self {
            Column::Name => return device.to_vec(),
            Column::File => return escaped(&backing_file(device, binding), is_raw),
            Column::FileDevice => return pair(binding.file_device, 8),
            Column::Device => return pair(crate::system::devices::number_of(device).unwrap_or(0), 3),
            Column::SectorSize => return attribute(device, "queue/logical_block_size"),
            Column::FileInode => binding.file_inode,
            Column::SizeLimit => binding.size_limit,
            Column::Offset => binding.offset,
            Column::AutoClear => has(AUTO_CLEAR),
            Column::ReadOnly => has(READ_ONLY),
            Column::ScansPartitions => has(SCAN_PARTITIONS),
            Column::Direct => has(DIRECT),
        };
        text!("{}", number)
    }
}

pub fn tabulate(devices: &[(Vec<u8>, Binding)], opts: &Options, out: &mut Vec<u8>) -> Result {
    let names = match opts.columns {
        Some([b'+', more @ ..]) => text!("{},{}", USUAL, more),
        names => names.unwrap_or(USUAL.as_bytes()).to_vec(),
    };
    let mut columns = Vec::new();
    for name in split(&names, b',') {
        let column = Column::named(&name.to_ascii_uppercase()).ok_or_else(|| fail!("unknown column: {}", name))?;
        let mut cells = vec![column.name().to_vec()];
        for (device, binding) in devices {
            cells.push(column.cell(device, binding, opts.raw));
        }
        // Headings that are left out still set the widths.
        let width = cells.iter().map(Vec::len).max().filter(|_| !opts.raw).unwrap_or(0);
        columns.push((column, width, cells));
    }

    let first_row = if opts.no_headings || devices.is_empty() { 1 } else { 0 };
    for row in first_row..=devices.len() {
        for ((column, width, cells), place) in columns.iter().zip(1..) {
            let is_last = place == columns.len();
            match column.is_text() {
                true => put!(out, "{}", Left(&cells[row], if is_last { 0 } else { *width })),
                false => put!(out, "{}", Right(&cells[row], *width)),
            }
            out.push(if is_last { b'\n' } else { b' ' });
        }
    }
    Ok(())
}
