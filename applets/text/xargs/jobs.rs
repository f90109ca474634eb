//! Starts and waits for the commands of xargs.

use super::Options;
use crate::prelude::*;
use sys::fs;
use sys::process::{self, Change, Pid, Wait};
use text::quote::{Quoted, Style};

pub struct Jobs<'a> {
    opts: &'a Options,
    /// The items come from standard input, so the commands must not read it.
    guards_input: bool,
    slots: Vec<Option<Pid>>,
    status: Status,
}

impl Jobs<'_> {
    pub fn new(opts: &Options, guards_input: bool) -> Jobs<'_> {
        Jobs { opts, guards_input, slots: Vec::new(), status: 0 }
    }

    fn running(&self) -> usize {
        self.slots.iter().flatten().count()
    }

    pub fn start(&mut self, args: &[Vec<u8>], cx: &mut Context) -> Result {
        let args: Vec<&[u8]> = args.iter().map(Vec::as_slice).collect();
        let most = self.opts.processes.map_or(1, |most| if most == 0 { usize::MAX } else { most });
        while self.running() > 0 && self.reap(self.running() < most, cx)? {}
        if !self.show_and_confirm(&args, cx.charset)? {
            return Ok(());
        }
        let slot = self.slots.iter().position(Option::is_none).unwrap_or(self.slots.len());
        self.slots.resize(self.slots.len().max(slot + 1), None);
        // The child says through this pipe why it could not become the command.
        let (reader, writer) = sys::pipe()?;
        let Some(child) = process::fork().cannot("fork for", args[0])? else {
            let _ = writer.write_all(&self.become_command(&args, slot, cx).0.to_ne_bytes());
            process::exit(127)
        };
        drop(writer);
        let mut code = [0; size_of::<usize>()];
        if reader.read(&mut code)? > 0 {
            let errno = Errno(usize::from_ne_bytes(code));
            process::wait_for(child)?;
            cx.report(fail!("{}: {}", args[0], errno));
            return Err(Error::Exit(if errno == Errno::ENOENT { 127 } else { 126 }));
        }
        self.slots[slot] = Some(child);
        while most == 1 && self.running() > 0 {
            self.reap(false, cx)?;
        }
        Ok(())
    }

    /// Returns whether the command is to run.
    fn show_and_confirm(&self, args: &[&[u8]], charset: Charset) -> Result<bool> {
        let mut line = Vec::new();
        if self.opts.verbose || self.opts.interactive {
            for (index, &arg) in args.iter().enumerate() {
                let style = if arg.is_empty() { Style::Single } else { Style::SingleIfNeeded };
                put!(&mut line, "{}{}", if index == 0 { "" } else { " " }, Quoted(arg, style, charset));
            }
            let _ = Fd::STDERR.write_all(&text!("{}{}", line, if self.opts.interactive { "?..." } else { "\n" }));
        }
        if !self.opts.interactive {
            return Ok(true);
        }
        let mut terminal = Reader::owning(fs::open(b"/dev/tty").cannot("open", b"/dev/tty")?);
        Ok(matches!(terminal.line(b'\n')?, Some([b'y' | b'Y', ..])))
    }

    fn become_command(&self, args: &[&[u8]], slot: usize, cx: &Context) -> Errno {
        if self.opts.open_terminal || self.guards_input {
            let input = match self.opts.open_terminal {
                true => fs::open(b"/dev/tty"),
                false => fs::open(b"/dev/null"),
            };
            if let Err(errno) = input.and_then(|input| input.move_to(Fd::STDIN)) {
                return errno;
            }
        }
        let (mut env, variable): (Vec<&[u8]>, _) = (cx.env.clone(), self.opts.slot_variable);
        let entry = text!("{}={}", variable.unwrap_or_default(), slot);
        if let Some(name) = variable {
            env.retain(|each| !each.starts_with(&entry[..=name.len()]));
            env.push(&entry);
        }
        cx.multicall.exec_command(args[0], args, &env)
    }

    /// Returns whether a child had ended.
    fn reap(&mut self, no_block: bool, cx: &mut Context) -> Result<bool> {
        let (child, change) = match process::wait(Wait { child: None, no_block, stops: false }) {
            Ok(Some(ended)) => ended,
            Ok(None) => return Ok(false),
            Err(Errno::EINTR) => return Ok(true),
            // No child is left.
            Err(_) => {
                self.slots.clear();
                return Ok(false);
            }
        };
        let Some(slot) = self.slots.iter().position(|&each| each == Some(child)) else { return Ok(true) };
        self.slots[slot] = None;
        let (error, status) = match change {
            Change::Exited(255) => (fail!("{}: exited with status 255; aborting", cx.operands[0]), 124),
            Change::Killed { signal, .. } => {
                (fail!("{}: terminated by signal {}", cx.operands[0], u32::from(signal.0)), 125)
            }
            _ => {
                self.status = self.status.max(if change.status() == 0 { 0 } else { 123 });
                return Ok(true);
            }
        };
        cx.report(error);
        Err(Error::Exit(status))
    }

    /// Waits for every command, and returns the status.
    pub fn finish(&mut self, cx: &mut Context) -> Status {
        while self.running() > 0 {
            if let Err(Error::Exit(status)) = self.reap(false, cx)
                && self.status == 0
            {
                self.status = status as Status;
            }
        }
        self.status
    }
}
