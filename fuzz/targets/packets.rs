//! A reply of DNS, DHCP or NTP. Each gets the start that mutations would seldom find.

#![no_main]

use fuzz::Choices;
use text::net::{checksum, dhcp, dns, ntp};
use text::time::Time;

fuzz::target!(check);

fn check(input: &[u8], _: Choices) {
    check_dns(input);
    check_dhcp(input);
    let token = input.get(24..32).map_or([0; 8], |bytes| bytes.try_into().unwrap());
    std::hint::black_box(ntp::Sample::of(input, token, Time::at(0), Time::at(1)));
}

fn check_dns(input: &[u8]) {
    let query = dns::query(0, b"a", dns::Kind::Ipv4).unwrap();
    let Some(reply) = dns::Reply::to(&query, &[&[0; 2], input].concat()) else { return };
    for mut record in reply.answers() {
        std::hint::black_box((reply.address(&record), reply.is_final()));
        let target = reply.name(&mut record.data.start).unwrap_or_default();
        assert!(record.name.iter().chain(&target).all(u8::is_ascii_graphic));
    }
}

fn check_dhcp(input: &[u8]) {
    let sender = dhcp::Sender { id: [0; 4], hardware: [0; 6], address: [0; 4], seconds: 0, wants_broadcast: false };
    let mut packet = input.to_vec();
    if let Some(header) = packet.first_chunk_mut::<20>() {
        header[10..12].fill(0);
        let sum = checksum(header);
        header[10..12].copy_from_slice(&sum);
    }

    let fixed: Vec<u8> = [2].iter().chain(input.iter().rev()).chain(&[0; 236]).take(236).copied().collect();
    let message = [&fixed[..], &[99, 130, 83, 99], input].concat();
    for reply in [sender.reply_in(&packet), dhcp::Reply::parse(&message)].into_iter().flatten() {
        let is_plain = |byte: &u8| byte.is_ascii_alphanumeric() || b" %+,-./:=@_".contains(byte);
        assert!(reply.variables().concat().iter().all(is_plain));
    }
}
