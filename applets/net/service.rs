//! What servers and daemons share.

use super::hosts;
use crate::prelude::*;
use core::net::SocketAddr;
use sys::fs::{self, OFlags};
use sys::net::{Family, Setting, Socket, Transport};
use sys::process;

/// Takes a port on one host's address, or on all of the machine's.
pub fn listen(host: Option<&[u8]>, port: u16, by: Transport, family: Option<Family>, cx: &Context) -> Result<Socket> {
    let mut open = |address: SocketAddr| {
        let socket = Socket::new(address.ip(), by)?;
        if address.is_ipv6() {
            socket.set(Setting::BothFamilies(family.is_none()))?;
        }
        if by == Transport::Udp {
            return socket.bind(address).and(Ok(socket));
        }
        socket.set(Setting::ReuseAddress)?;
        socket.bind(address)?;
        socket.listen().and(Ok(socket))
    };
    let socket = match host {
        Some(host) => hosts::find(host, family, cx)?.reach(port, &mut open),
        None => match open((family.unwrap_or_default().unspecified(), port).into()) {
            Err(Errno::EAFNOSUPPORT) if family.is_none() => open((Family::Ipv4.unspecified(), port).into()),
            result => result,
        },
    };
    socket.map_err(|errno| fail!("cannot listen on port {}: {}", port, errno))
}

/// Goes on in the background, away from the terminal. The file has the new process's id before the old one ends.
pub fn detach(pid_file: Option<&[u8]>) -> Result {
    if let Some(child) = process::fork()? {
        write_pid(pid_file, child)?;
        process::exit(0);
    }
    process::new_session()?;
    // With no such device, a pipe that nobody writes to does as well: it ends at once, and takes no output.
    let null = fs::open_at(Fd::CWD, b"/dev/null", OFlags::RDWR, 0).or_else(|_| Ok::<_, Errno>(sys::pipe()?.0))?;
    for stream in [Fd::STDIN, Fd::STDOUT, Fd::STDERR] {
        null.copy_to(stream)?;
    }
    Ok(())
}

/// Collects the children that have ended, and counts them.
pub fn reap() -> usize {
    let without_waiting = process::Wait { no_block: true, ..Default::default() };
    std::iter::from_fn(|| process::wait(without_waiting).ok()?).count()
}

pub fn write_pid(pid_file: Option<&[u8]>, pid: process::Pid) -> Result {
    pid_file.map_or(Ok(()), |path| write_file(path, &text!("{}\n", pid)))
}

pub fn write_file(path: &[u8], content: &[u8]) -> Result {
    fs::create(path).and_then(|file| file.write_all(content)).about(path)
}

/// Runs a command with more variables, each as `NAME=VALUE`, and returns its status.
pub fn run_hook(command: &[&[u8]], variables: &[Vec<u8>], cx: &mut Context) -> Result<Status> {
    cx.out.flush()?;
    if let Some(child) = process::fork()? {
        return Ok(process::wait_for(child)?.status());
    }
    let name_of = |entry: &[u8]| text::bytes::span(entry, |byte| byte != b'=').0.to_vec();
    let mut env: Vec<&[u8]> = cx.env.clone();
    for variable in variables {
        env.retain(|entry| name_of(entry) != name_of(variable));
        env.push(variable);
    }
    let errno = cx.multicall.exec_command(command[0], command, &env);
    cx.warn(fail!("cannot run '{}': {}", command[0], errno));
    process::exit(127)
}

/// Writes to standard error, as it is.
pub fn say(text: &[u8]) {
    let _ = Fd::STDERR.write_all(text);
}
