//! Redirections. One that fails yields [`Unwind::Failed`].

use crate::prelude::*;
use state::descriptors::FIRST_PRIVATE;
use syntax::tree::{Command, Kind, Redirect, Redirection, Subject};
use sys::fs::{self, OFlags};
use sys::net::Transport;
use sys::program::Setup;
use text::number::parse_unsigned;

/// Every pipe holds this much without a reader.
pub const PIPE_SIZE: usize = 4096;

/// What a descriptor is to become.
enum Source {
    /// With whether standard error goes there too.
    Opened(File, bool),
    /// With whether the original is closed.
    Copy(Fd, bool),
    Closed,
}

/// The host and the service in `/dev/tcp/HOST/SERVICE` or its like for UDP.
fn network_address(path: &[u8]) -> Option<(&[u8], &[u8])> {
    text::bytes::split_once(path.strip_prefix(b"/dev/tcp/").or_else(|| path.strip_prefix(b"/dev/udp/"))?, b'/')
}

/// What the word after an operator stands for.
enum Target {
    Descriptor(Source),
    /// With whether standard error goes there too.
    File(OFlags, bool),
}

/// Whether bash takes the command's redirections as giving it input. A file that is read counts on any descriptor.
pub(super) fn has_input(tree: &Tree, id: Id<Command>) -> bool {
    if let Kind::Not(body) = tree[id].kind {
        return has_input(tree, body);
    }
    tree[tree[id].redirects].iter().any(|redirect| match (redirect.operator, redirect.subject) {
        (_, Subject::Variable(_)) => false,
        (Redirection::CopyInput, Subject::Number(number)) => number == 0,
        (operator, _) => matches!(
            operator,
            Redirection::Read | Redirection::ReadWrite | Redirection::HereString | Redirection::HereDocument(_)
        ),
    })
}

/// Whether it is just `2>/dev/null`, which a capture can make and undo like any shell.
fn only_drops_errors(tree: &Tree, redirects: Run<Redirect>) -> bool {
    matches!(&tree[redirects], [Redirect { subject: Subject::Number(2), operator: Redirection::Write, target }]
        if &tree[target.source] == b"/dev/null")
}

/// A descriptor from which `content` can be read. It needs no file system.
fn document(content: &[u8]) -> sys::Result<File> {
    if content.len() > PIPE_SIZE
        && let Ok(file) = fs::memory_file()
    {
        file.write_all(content)?;
        return file.seek(sys::Whence::Start, 0).map(|_| file);
    }
    let (reader, writer) = sys::pipe()?;
    if content.len() > PIPE_SIZE && content.len() > writer.pipe_capacity()? {
        return Err(Errno::EFBIG);
    }
    writer.write_all(content).map(|()| reader)
}

impl Shell {
    /// Applies redirections. Unless they are `permanent`, the descriptors' log can undo them.
    pub(super) fn redirect(&mut self, tree: &Code, redirects: Run<Redirect>, permanent: bool) -> Result {
        if permanent || !only_drops_errors(tree, redirects) {
            self.need_process()?;
        }
        for redirect in &tree[redirects] {
            let source = self.source_in_command(tree, redirect)?;
            match redirect.subject {
                Subject::Number(number) => {
                    let label = if let Source::Copy(fd, _) = source { fd.0 } else { number };
                    self.attach(source, Fd(number), !permanent).or_else(|error| fail!(self, "{}: {}", label, error))?;
                }
                Subject::Variable(name) => self.attach_to_variable(source, &tree[name])?,
            }
        }
        Ok(())
    }

    /// Turns plain redirections into steps for a new process. `documents` must stay open until it has started.
    pub(super) fn plan(
        &mut self,
        tree: &Code,
        redirects: Run<Redirect>,
        setup: &mut Vec<Setup>,
        documents: &mut Vec<File>,
    ) -> Result {
        if self.is(Opt::Noclobber) {
            return Err(Unwind::NeedsProcess);
        }
        for redirect in &tree[redirects] {
            let Subject::Number(number @ ..FIRST_PRIVATE) = redirect.subject else { return Err(Unwind::NeedsProcess) };
            let (to, mut path) = (Fd(number), Vec::new());
            let target = match redirect.operator {
                Redirection::HereDocument(_) | Redirection::HereString => {
                    Target::Descriptor(self.source_in_command(tree, redirect)?)
                }
                _ => {
                    self.untested(|shell| shell.expand_target(tree, redirect, &mut path))?;
                    self.target(redirect, &path)?
                }
            };
            match target {
                Target::File(flags, joins_errors) if network_address(&path).is_none() => {
                    setup.push(Setup::Open { path, flags, to });
                    setup.extend(joins_errors.then_some(Setup::Copy { from: to, to: Fd::STDERR }));
                }
                Target::Descriptor(Source::Opened(file, _)) if let Ok(file) = file.duplicate(FIRST_PRIVATE) => {
                    setup.push(Setup::Copy { from: file.fd(), to });
                    documents.push(file);
                }
                Target::Descriptor(Source::Copy(from, false)) if from.0 < FIRST_PRIVATE && from != to => {
                    setup.push(Setup::Copy { from, to })
                }
                Target::Descriptor(Source::Closed) => setup.push(Setup::Close(to)),
                _ => return Err(Unwind::NeedsProcess),
            }
        }
        Ok(())
    }

    /// Redirects a builtin that only prints. A lone `>` or `>>` leaves standard output alone, which saves four of
    /// seven system calls.
    pub(super) fn redirect_printer(&mut self, tree: &Code, redirects: Run<Redirect>) -> Result {
        let [
            redirect @ Redirect {
                subject: Subject::Number(1), operator: Redirection::Write | Redirection::Append, ..
            },
        ] = &tree[redirects]
        else {
            return self.redirect(tree, redirects, false);
        };
        self.need_process()?;
        if let Source::Opened(file, _) = self.source_in_command(tree, redirect)? {
            self.descriptors.set_output(Some(file));
        }
        Ok(())
    }

    /// Makes a pipe the standard input, until that is undone.
    pub(super) fn attach_input(&mut self, input: &File) -> Result {
        let attached = self.descriptors.claim(Fd::STDIN, true).and_then(|()| input.copy_to(Fd::STDIN));
        attached.map_err(|error| {
            report!(self, "cannot redirect standard input: {}", error);
            self.abandon()
        })
    }

    fn attach(&mut self, source: Source, target: Fd, is_undone: bool) -> sys::Result<()> {
        match source {
            Source::Opened(mut file, joins_errors) => {
                if file.fd() == target {
                    file = file.duplicate(FIRST_PRIVATE)?;
                }
                self.descriptors.claim(target, is_undone)?;
                file.move_to(target)?;
                if joins_errors { self.attach(Source::Copy(target, false), Fd::STDERR, is_undone) } else { Ok(()) }
            }
            Source::Copy(original, _) if original == target => Ok(()),
            Source::Copy(original, _) if original >= Fd(FIRST_PRIVATE) && !self.descriptors.is_open(original) => {
                Err(Errno::EBADF)
            }
            Source::Copy(original, moves) => {
                self.descriptors.claim(target, is_undone)?;
                original.copy_to(target)?;
                if moves { self.attach(Source::Closed, original, false) } else { Ok(()) }
            }
            Source::Closed => {
                self.descriptors.claim(target, is_undone)?;
                if let Some((array, index)) = self.coprocesses.note_closed(target) {
                    self.vars.put_element(array, index as i64, b"-1");
                }
                target.close();
                Ok(())
            }
        }
    }

    /// `{name}>`: the shell picks the number, and the descriptor outlives the command.
    fn attach_to_variable(&mut self, source: Source, name: &[u8]) -> Result {
        let place = self.place_named(name)?;
        let (original, moves) = match &source {
            Source::Opened(file, _) => (file.fd(), false),
            Source::Copy(fd, moves) => (*fd, *moves),
            Source::Closed => {
                let Some(number) = self.read(&place).and_then(|value| parse_unsigned(&value)) else {
                    return fail!(self, "{}: ambiguous redirect", name);
                };
                return self.attach(source, Fd(number), true).or_else(|error| fail!(self, "{}: {}", name, error));
            }
        };
        let copy =
            if self.descriptors.is_open(original) { original.duplicate(FIRST_PRIVATE) } else { Err(Errno::EBADF) };
        let copy = copy.or_else(|error| fail!(self, "{}: {}", original.0, error))?;
        self.assign(&place, &text!("{}", copy.0), false)?;
        let (target, is_undone) = (copy.fd(), self.is(Opt::VarredirClose));
        let attached = self.attach(Source::Opened(copy, false), target, is_undone);
        attached
            .and_then(|()| if moves { self.attach(Source::Closed, original, false) } else { Ok(()) })
            .or_else(|error| fail!(self, "{}: {}", name, error))
    }

    fn source_in_command(&mut self, tree: &Code, redirect: &Redirect) -> Result<Source> {
        self.untested(|shell| shell.source(tree, redirect))
    }

    fn source(&mut self, tree: &Code, redirect: &Redirect) -> Result<Source> {
        let mut text = self.scratch.buffer();
        let source = match redirect.operator {
            Redirection::HereDocument(_) | Redirection::HereString => {
                let expanded = match redirect.operator {
                    Redirection::HereDocument(id) => self.expand_document(tree, tree[id].parts, &mut text),
                    _ => self.expand_word_to_text(tree, &redirect.target, &mut text).map(|()| text.push(b'\n')),
                };
                expanded.map_err(|unwind| if let Unwind::Abandon(_) = unwind { Unwind::Failed } else { unwind })?;
                document(&text)
                    .map(|file| Source::Opened(file, false))
                    .or_else(|error| fail!(self, "cannot create here-document: {}", error))
            }
            _ => {
                self.expand_target(tree, redirect, &mut text)?;
                self.named_source(redirect, &text)
            }
        };
        self.scratch.recycle(text);
        source
    }

    /// A target has to expand to one field.
    fn expand_target(&mut self, tree: &Code, redirect: &Redirect, out: &mut Vec<u8>) -> Result {
        if self.is(Opt::Posix) && !self.is(Opt::Interactive) {
            return self.expand_word_to_text(tree, &redirect.target, out);
        }
        let mut fields = self.scratch.fields();
        self.expand_word(tree, &redirect.target, &mut fields)?;
        if fields.len() != 1 {
            return fail!(self, "{}: ambiguous redirect", &tree[redirect.target.source]);
        }
        out.extend_from_slice(&fields.bytes);
        self.scratch.recycle_fields(fields);
        Ok(())
    }

    fn target(&mut self, redirect: &Redirect, target: &[u8]) -> Result<Target> {
        use Redirection::*;
        let write = OFlags::WRONLY | OFlags::CREATE;
        let flags = match redirect.operator {
            CopyInput | CopyOutput => {
                let number = target.strip_suffix(b"-").unwrap_or(target);
                if target == b"-" {
                    return Ok(Target::Descriptor(Source::Closed));
                } else if number.iter().all(u8::is_ascii_digit) {
                    return match parse_unsigned(number) {
                        Some(fd) => Ok(Target::Descriptor(Source::Copy(Fd(fd), number.len() < target.len()))),
                        None => fail!(self, "{}: {}", target, Errno::EBADF),
                    };
                } else if !matches!((redirect.operator, redirect.subject), (CopyOutput, Subject::Number(1))) {
                    return fail!(self, "{}: ambiguous redirect", target);
                }
                write | OFlags::TRUNC
            }
            Append | AppendBoth => write | OFlags::APPEND,
            ReadWrite => OFlags::RDWR | OFlags::CREATE,
            Write | WriteBoth | Clobber => write | OFlags::TRUNC,
            _ => OFlags::RDONLY,
        };
        if flags != OFlags::RDONLY && self.is(Opt::Restricted) {
            return fail!(self, "{}: restricted: cannot redirect output", target);
        }
        Ok(Target::File(flags, matches!(redirect.operator, WriteBoth | AppendBoth | CopyOutput)))
    }

    fn named_source(&mut self, redirect: &Redirect, target: &[u8]) -> Result<Source> {
        let (flags, joins_errors) = match self.target(redirect, target)? {
            Target::Descriptor(source) => return Ok(source),
            Target::File(flags, joins_errors) => (flags, joins_errors),
        };
        let protects = self.is(Opt::Noclobber)
            && flags.contains(OFlags::TRUNC)
            && !matches!(redirect.operator, Redirection::Clobber);
        let flags = match protects.then(|| fs::status(target)) {
            Some(Ok(status)) if status.is_regular() => {
                return fail!(self, "{}: cannot overwrite existing file", target);
            }
            Some(Ok(_)) => OFlags::WRONLY,
            Some(Err(_)) => OFlags::WRONLY | OFlags::CREATE | OFlags::EXCL,
            None => flags,
        };
        Ok(Source::Opened(self.open(target, flags)?, joins_errors))
    }

    fn open(&mut self, path: &[u8], flags: OFlags) -> Result<File> {
        if let Some((host, service)) = network_address(path) {
            let transport = if path.starts_with(b"/dev/udp/") { Transport::Udp } else { Transport::Tcp };
            let env = self.environment(b"");
            let env: Vec<_> = text::bytes::split(&env.0, 0).collect();
            return sys::net::connect(host, service, transport, &env)
                .or_else(|error| fail!(self, "{}: {}", path, error));
        }
        loop {
            match fs::open_interruptibly(Fd::CWD, path, flags, 0o666) {
                Err(Errno::EINTR) => self.check_signals()?,
                result => return result.or_else(|error| fail!(self, "{}: {}", path, error)),
            }
        }
    }

    /// `$(<file)`
    pub fn read_whole_file(&mut self, tree: &Code, redirect: &Redirect, out: &mut Vec<u8>) -> Result<Status> {
        self.need_process()?;
        self.descriptors.forget_preview();
        match self.source(tree, redirect) {
            Ok(Source::Opened(file, _)) => loop {
                match file.append_interruptibly(out, (out.capacity() - out.len()).max(4096)) {
                    Err(Errno::EINTR) => self.check_signals()?,
                    Ok(0) | Err(_) => return Ok(0),
                    Ok(_) => {}
                }
            },
            Ok(_) | Err(Unwind::Failed | Unwind::Abandon(_)) => Ok(1),
            Err(unwind) => Err(unwind),
        }
    }
}
