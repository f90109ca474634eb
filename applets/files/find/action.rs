//! What `find` can do with a file.

use super::Visit;
use crate::files::ask::ask;
use crate::files::command::succeeds;
use crate::prelude::*;
use sys::fs::{self, FileType, OFlags};
use text::path::{base_name, dir_name, trim_slashes};

/// The kernel allows at least this much for a command line, whatever the stack limit.
const COMMAND_LINE: usize = 128 << 10;

pub enum Shape {
    /// With the byte that ends it.
    Path(u8),
    Format(Arg),
    Listing,
}

pub enum Action {
    /// To standard output, or to a named file.
    Print(Shape, Option<(Arg, Fd)>),
    Run(Box<Command>),
    Delete,
    Prune,
    Quit,
}

#[derive(Default)]
pub struct Command {
    /// For a batch, without the `{}`.
    pub words: Vec<Arg>,
    pub in_directory: bool,
    pub asks: bool,
    pub is_batch: bool,
    names: Vec<Vec<u8>>,
    /// What the names add to a command line.
    names_size: usize,
    /// Where the command is to run, with its path.
    directory: Option<(File, Vec<u8>)>,
}

impl Action {
    pub fn perform(&mut self, visit: &mut Visit, cx: &mut Context) -> Result<bool> {
        let walk = &mut visit.walk;
        match self {
            Action::Print(shape, None) => {
                shape.show(visit, cx.out.buffer())?;
                cx.out.spill()?;
            }
            Action::Print(shape, Some((name, file))) => {
                let mut text = Vec::new();
                shape.show(visit, &mut text)?;
                cx.out.flush()?;
                file.write_all(&text).about(name)?;
            }
            Action::Run(command) => return command.add(visit, cx),
            Action::Delete if walk.path() == b"." => {}
            Action::Delete => {
                let removed = match fs::remove_at(walk.directory(), walk.name(), walk.kind() == FileType::Directory) {
                    // A link to a directory, which was followed.
                    Err(Errno::ENOTDIR) => fs::unlink_at(walk.directory(), walk.name()),
                    removed => removed,
                };
                cx.carry_on(removed.cannot("delete", walk.path()))?;
                return Ok(removed.is_ok());
            }
            Action::Prune => walk.skip(),
            Action::Quit => visit.quits = true,
        }
        Ok(true)
    }
}

impl Shape {
    fn show(&self, visit: &mut Visit, out: &mut Vec<u8>) -> Result {
        match self {
            Shape::Path(end) => {
                out.extend_from_slice(visit.walk.path());
                out.push(*end);
                Ok(())
            }
            Shape::Format(format) => visit.formatter.expand(format, &mut visit.walk, visit.root, out),
            Shape::Listing => visit.formatter.list(&mut visit.walk, out),
        }
    }
}

impl Command {
    fn add(&mut self, visit: &Visit, cx: &mut Context) -> Result<bool> {
        let walk = &visit.walk;
        let mut name = walk.path().to_vec();
        if self.in_directory {
            let parent = dir_name(walk.path());
            if self.directory.as_ref().is_none_or(|(_, path)| path != parent) {
                self.run_batch(cx)?;
                let directory = fs::open_at(walk.directory(), dir_name(walk.name()), OFlags::PATH, 0)?;
                self.directory = Some((directory, parent.to_vec()));
            }
            name =
                if name == b"/" { name } else { text!("./{}{}", base_name(&name), &name[trim_slashes(&name).len()..]) };
        }
        if self.is_batch {
            let size = |word: &[u8]| word.len() + 1 + size_of::<usize>();
            let fixed = self.words.iter().chain(&cx.env).fold(2048, |sum, word| sum + size(word));
            if self.names_size + size(&name) > COMMAND_LINE.saturating_sub(fixed) {
                self.run_batch(cx)?;
            }
            self.names_size += size(&name);
            self.names.push(name);
            return Ok(true);
        }
        if self.asks && !ask(&text!("< {} ... {} > ", self.words[0], walk.path()), cx)? {
            return Ok(false);
        }
        let words: Vec<_> = self.words.iter().map(|word| substitute(word, &name)).collect();
        self.run(Vec::new(), &words, cx)
    }

    pub fn run_batch(&mut self, cx: &mut Context) -> Result {
        let names = std::mem::take(&mut self.names);
        self.names_size = 0;
        if !names.is_empty() && !self.run(self.words.clone(), &names, cx)? {
            cx.failed = true;
        }
        Ok(())
    }

    fn run<'a>(&self, mut args: Vec<&'a [u8]>, more: &'a [Vec<u8>], cx: &mut Context) -> Result<bool> {
        more.iter().for_each(|word| args.push(word));
        succeeds(&args, self.directory.as_ref().map_or(Fd::CWD, |(directory, _)| directory.fd()), cx)
    }
}

fn substitute(mut word: &[u8], name: &[u8]) -> Vec<u8> {
    let mut out = Vec::new();
    while let Some(at) = text::bytes::find(word, b"{}") {
        put!(&mut out, "{}{}", &word[..at], name);
        word = &word[at + 2..];
    }
    text!("{}{}", out, word)
}
