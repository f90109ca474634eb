//! The kernel's parameter `ip=`, for kernels that leave it to init.

use super::{ip, service, udhcpc};
use crate::prelude::*;
use sys::net::Family;
use sys::net::interfaces::{Assignment, Link};
use sys::net::netlink::Netlink;
use text::bytes::{split, words};
use text::net::address;

/// `METHOD`, or `ADDRESS:SERVER:GATEWAY:MASK:HOSTNAME:DEVICE:METHOD:DNS:DNS` with any field empty.
pub struct NetworkRequest(Vec<u8>);

#[derive(Clone, Copy)]
enum Field {
    Address = 0,
    Gateway = 2,
    Mask,
    HostName,
    Device,
    Method,
    FirstResolver,
    SecondResolver,
}

impl NetworkRequest {
    pub fn of_kernel(owns_machine: bool) -> Option<NetworkRequest> {
        let mut line = Vec::new();
        if owns_machine {
            crate::system::init::with_proc(&mut || line = sys::fs::read(b"/proc/cmdline").unwrap_or_default());
        }
        match words(&line).take_while(|&word| word != b"--").filter_map(|word| word.strip_prefix(b"ip=")).last()? {
            b"" | b"off" | b"none" => None,
            method if method.iter().all(u8::is_ascii_alphabetic) => Some(NetworkRequest(text!("::::::{}", method))),
            fields => Some(NetworkRequest(fields.to_vec())),
        }
    }

    fn get(&self, field: Field) -> Option<&[u8]> {
        split(&self.0, b':').nth(field as usize).filter(|value| !value.is_empty())
    }

    /// The one that is named, or else the first Ethernet interface that is not virtual.
    fn device(&self) -> Option<Link> {
        let is_meant = |link: &Link| match self.get(Field::Device) {
            Some(name) => link.name() == name,
            None => link.hardware_kind == Link::ETHERNET && link.attributes.get(Link::DETAILS).is_none(),
        };
        Link::all(&mut Netlink::open().ok()?).ok()?.into_iter().find(is_meant)
    }

    pub fn has_device(&self) -> bool {
        self.device().is_some()
    }

    pub fn carry_out(&self, cx: &mut Context) -> Result {
        self.configure(cx).map_err(|error| fail!("ip={}: {}", self.0, error))
    }

    fn configure(&self, cx: &mut Context) -> Result {
        let link = self.device().ok_or(Errno::ENODEV)?;
        if let Some(name) = self.get(Field::HostName) {
            sys::system::set_host_name(name)?;
        }
        let resolvers = [Field::FirstResolver, Field::SecondResolver].map(|field| self.get(field).unwrap_or_default());
        if let Some(Err(error)) =
            self.get(Field::FirstResolver).map(|_| udhcpc::write_resolver(None, &resolvers.join(&b' ')))
        {
            cx.warn(error);
        }
        // The kernel, or a script, has seen to it.
        if Assignment::all(&mut Netlink::open()?)?
            .iter()
            .any(|each| each.interface == link.index && each.family == Family::Ipv4)
        {
            return Ok(());
        }

        match (self.get(Field::Address), self.get(Field::Method)) {
            (Some(address), _) => self.set_address(address, link.name()),
            (None, None | Some(b"dhcp" | b"on" | b"any")) => {
                let mut command: Vec<&[u8]> = vec![b"udhcpc", b"-b", b"-t5", b"-T2", b"-i", link.name()];
                command.extend(self.get(Field::HostName).into_iter().flat_map(|name| [b"-H", name]));
                service::run_hook(&command, &[], cx).map(drop)
            }
            (None, Some(b"off" | b"none")) => Ok(()),
            (None, Some(method)) => Err(fail!("the method '{}' is not supported", method)),
        }
    }

    fn set_address(&self, own: &[u8], device: &[u8]) -> Result {
        let Some(core::net::IpAddr::V4(parsed)) = address::parse(own) else { return Err(fail!("bad address")) };
        let usual_len = text!("{}", u32::from(address::class_len(parsed.octets())));
        ip::ensure(&text!("link set dev {} up", device))?;
        ip::ensure(&text!(
            "address add {}/{} broadcast + dev {}",
            own,
            self.get(Field::Mask).unwrap_or(&usual_len),
            device
        ))?;
        let gateway = self.get(Field::Gateway).filter(|&gateway| gateway != b"0.0.0.0");
        gateway.map_or(Ok(()), |gateway| ip::ensure(&text!("route add default via {} dev {}", gateway, device)))
    }
}
