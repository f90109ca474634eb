use crate::prelude::*;
use sys::net::{self, Address};
use text::bytes::{split, split_once};

applet! {
    /// Print or set the host's name.
    hostname "[NAME]", like Hostname {
        short: Last = "s", "short", "print it up to the first dot";
        full: Last = "f", "fqdn|long", "print it with its domain";
        domain: Last = "d", "domain", "print the domain";
        aliases: Last = "a", "alias", "print its other names in /etc/hosts";
        addresses: Last = "i", "ip-address", "print the addresses that it stands for";
        interfaces: Last = "I", "all-ip-addresses", "print the addresses of all interfaces";
        file: Option<&'a [u8]> = "F", "file=FILE", "set it from FILE";
        boot: bool = "b", "boot", "with -F, use localhost if there is no name at all";
    }
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    let last = opts.short.max(opts.full).max(opts.domain).max(opts.aliases).max(opts.addresses).max(opts.interfaces);
    cx.expect_operands(0, usize::from(!last.given() && opts.file.is_none()))?;
    let name = sys::process::host_name();
    let shown = match (opts.file, cx.operands.first()) {
        (Some(file), _) => return set_from_file(file, &name, opts.boot),
        (_, Some(new)) => return set(new),
        _ if !last.given() => name,
        _ if last == opts.short => split(&name, b'.').next().unwrap_or_default().to_vec(),
        _ if last == opts.interfaces => list(&net::own_addresses()?),
        _ => {
            let (name, addresses) = net::resolve(&name).map_err(|error| fail!("{}", error))?;
            match last {
                _ if last == opts.addresses => list(&addresses).trim_ascii_end().to_vec(),
                _ if last == opts.aliases => net::aliases(&name),
                _ if last == opts.full => name,
                _ => split_once(&name, b'.').ok_or(Error::Exit(0))?.1.to_vec(),
            }
        }
    };
    cx.out.line(&shown, b'\n').and(Ok(0))
}

fn list(addresses: &[core::net::IpAddr]) -> Vec<u8> {
    let mut out = Vec::new();
    addresses.iter().for_each(|&address| put!(&mut out, "{} ", Address(address)));
    out
}

fn set_from_file(file: Arg, present: &[u8], at_boot: bool) -> Result<Status> {
    let content = crate::given::read_script(file)
        .or_else(|errno| if at_boot { Ok(Vec::new()) } else { Err(errno) })
        .about(file)?;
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
