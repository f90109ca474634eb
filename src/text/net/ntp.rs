//! The packets of the simple network time protocol (RFC 4330).

use crate::time::Time;

pub const PACKET_LEN: usize = 48;
/// In nanoseconds.
pub const SECOND: i64 = 1_000_000_000;

const VERSION_4_CLIENT: u8 = 0x23;
const MODE: u8 = 7;
const SERVER: u8 = 4;
const UNSYNCHRONIZED: u8 = 0xC0;
/// Where the three timestamps that matter are, in units of their size.
const ORIGINATED: usize = 3;
const RECEIVED: usize = 4;
const TRANSMITTED: usize = 5;

/// The reply must repeat `token`. Sending the time instead would let a stranger guess it.
pub fn request(token: [u8; 8]) -> [u8; PACKET_LEN] {
    let mut packet = [0; PACKET_LEN];
    packet[0] = VERSION_4_CLIENT;
    packet.as_chunks_mut().0[TRANSMITTED] = token;
    packet
}

pub struct Sample {
    /// How far the server's clock is ahead, in nanoseconds.
    pub offset: i64,
    pub delay: i64,
    pub stratum: u32,
}

impl Sample {
    /// `None` if the packet is no reply to the request with `token`.
    pub fn of(packet: &[u8], token: [u8; 8], sent: Time, arrived: Time) -> Option<Result<Sample, &'static str>> {
        let stamps = packet.first_chunk::<PACKET_LEN>()?.as_chunks::<8>().0;
        if packet[0] & MODE != SERVER || stamps[ORIGINATED] != token {
            return None;
        }
        let stratum = u32::from(packet[1]);
        if packet[0] >= UNSYNCHRONIZED || !(1..16).contains(&stratum) || stamps[TRANSMITTED] == [0; 8] {
            return Some(Err("the server does not know the time, or will not tell"));
        }
        let [sent, arrived] =
            [sent, arrived].map(|time| time.seconds.saturating_mul(SECOND).saturating_add(time.nanos.into()));
        let (received, transmitted) = (since_1970(stamps[RECEIVED]), since_1970(stamps[TRANSMITTED]));
        let (there, back) = (received.saturating_sub(sent), transmitted.saturating_sub(arrived));
        Some(Ok(Sample { offset: there / 2 + back / 2, delay: there.saturating_sub(back).max(0), stratum }))
    }
}

/// Timestamps wrap every 136 years. They are read as between 1970 and 2106, since our own clock may be unset.
fn since_1970(stamp: [u8; 8]) -> i64 {
    const FROM_1900_TO_1970: u32 = 2_208_988_800;
    let stamp = u64::from_be_bytes(stamp);
    let seconds = ((stamp >> 32) as u32).wrapping_sub(FROM_1900_TO_1970);
    i64::from(seconds) * SECOND + ((i64::from(stamp as u32) * SECOND) >> 32)
}
