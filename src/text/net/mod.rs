//! The network's formats. Whatever these parsers are given may come from anyone.

pub mod address;
pub mod dhcp;
pub mod dns;
pub mod http;
pub mod ntp;
pub mod url;

/// The Internet checksum (RFC 1071). That of a packet which holds its own is zero.
pub fn checksum(bytes: &[u8]) -> [u8; 2] {
    let mut sum = 0u32;
    for pair in bytes.chunks(2) {
        sum += u32::from(u16::from_be_bytes([pair[0], pair.get(1).copied().unwrap_or(0)]));
        sum = (sum & 0xFFFF) + (sum >> 16);
    }
    (!(sum as u16)).to_be_bytes()
}

/// Takes a field of fixed size off the front of a packet.
pub fn take<const N: usize>(rest: &mut &[u8]) -> Option<[u8; N]> {
    let (field, after) = rest.split_first_chunk()?;
    *rest = after;
    Some(*field)
}

/// Text from a peer, with all but printable ASCII escaped so that it cannot drive a terminal or forge a line.
pub struct Printable<'a>(pub &'a [u8]);

impl crate::Show for Printable<'_> {
    fn show(&self, out: &mut std::vec::Vec<u8>) {
        for &byte in self.0 {
            match byte {
                b' '..=b'~' => out.push(byte),
                _ => crate::put!(out, "\\{}", crate::show::Zeros(crate::number::Digits::octal(byte.into()), 3)),
            }
        }
    }
}
