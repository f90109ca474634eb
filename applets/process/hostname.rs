use crate::prelude::*;
use sys::net::{self, Family, Host};
use text::bytes::{split, split_once};

applet! {
    /// Print or set the host's name.
    hostname "[NAME]", like Hostname {
        fact: Option<Fact> = "s", "short", "print it up to the first dot" => Fact::Short;
        fact = "f", "fqdn|long", "print it with its domain" => Fact::Full;
        fact = "d", "domain", "print the domain" => Fact::Domain;
        fact = "a", "alias", "print its other names in /etc/hosts" => Fact::Aliases;
        fact = "i", "ip-address", "print the addresses that it stands for" => Fact::Addresses;
        fact = "I", "all-ip-addresses", "print the addresses of all interfaces" => Fact::Interfaces;
        file: Option<&'a [u8]> = "F", "file=FILE", "set it from FILE";
        boot: bool = "b", "boot", "with -F, use localhost if there is no name at all";
    }
}

#[derive(Clone, Copy)]
enum Fact {
    Short,
    Full,
    Domain,
    Aliases,
    Addresses,
    Interfaces,
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    cx.expect_operands(0, usize::from(opts.fact.is_none() && opts.file.is_none()))?;
    let name = sys::process::host_name();
    match (opts.file, cx.operands.first()) {
        (Some(file), _) => return set_from_file(file, &name, opts.boot, cx),
        (_, Some(new)) => return set(new),
        _ => {}
    }

    let resolve = || Host::find(&name, Family::Any, &cx.env).map_err(|error| fail!("{}", error));
    let shown = match opts.fact {
        None => name,
        Some(Fact::Short) => split(&name, b'.').next().unwrap_or_default().to_vec(),
        Some(Fact::Full) => resolve()?.name,
        Some(Fact::Domain) => split_once(&resolve()?.name, b'.').ok_or(Error::Exit(0))?.1.to_vec(),
        Some(Fact::Aliases) => resolve()?.aliases.join(&b' '),
        Some(Fact::Addresses) => {
            let addresses: Vec<_> = resolve()?.addresses.iter().map(|address| address.ip()).collect();
            list(&addresses).trim_ascii_end().to_vec()
        }
        Some(Fact::Interfaces) => list(&net::own_addresses()?),
    };
    cx.out.line(&shown, b'\n').and(Ok(0))
}

fn list(addresses: &[core::net::IpAddr]) -> Vec<u8> {
    let mut out = Vec::new();
    addresses.iter().for_each(|&address| put!(&mut out, "{} ", address));
    out
}

fn set_from_file(file: Arg, present: &[u8], at_boot: bool, cx: &Context) -> Result<Status> {
    let content =
        lists::read_script(file, cx).or_else(|error| if at_boot { Ok(Vec::new()) } else { Err(error) }).about(file)?;
    match split(&content, b'\n').map(<[u8]>::trim_ascii).find(|line| !matches!(line, [] | [b'#', ..])) {
        None if at_boot => set(if matches!(present, b"" | b"(none)") { b"localhost" } else { present }),
        name => set(name.unwrap_or_default()),
    }
}

fn set(name: &[u8]) -> Result<Status> {
    let is_valid = |label: &[u8]| {
        !matches!(label, [] | [b'-', ..] | [.., b'-'])
            && label.iter().all(|&byte| byte.is_ascii_alphanumeric() || byte == b'-')
    };
    if !split(name, b'.').all(is_valid) {
        return Err(fail!("the specified hostname is invalid"));
    }
    match sys::system::set_host_name(name) {
        Err(Errno::EPERM) => Err(fail!("you must be root to change the host name")),
        Err(Errno::EINVAL) => Err(fail!("name too long")),
        result => Ok(result.and(Ok(0))?),
    }
}
