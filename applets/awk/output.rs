//! `print` and `printf`.

use super::format::{self, Style};
use super::machine::{Machine, Run};
use super::streams::{End, standard_stream};
use super::tree::{Channel, List, Redirection};
use super::value::Text;
use super::variables::{CONVFMT, OFMT, OFS, ORS};
use crate::prelude::*;

/// Smaller than for standard output, since a program may write to hundreds of files.
const BUFFERED: usize = 4096;

impl Machine<'_> {
    #[inline(never)]
    pub fn print(&mut self, items: List, has_format: bool, to: Option<Redirection>) -> Run {
        let start = self.scratch.len();
        if has_format {
            self.push_formatted(items)?;
        } else {
            if items.is_empty() {
                self.scratch.extend_from_slice(self.record.whole(&self.variables));
            }
            self.push_all(items, Some(OFS), OFMT)?;
            self.push_variable(ORS);
        }
        let result = match to {
            None => self.write_out(start),
            Some((channel, name)) => self.text(name).and_then(|name| self.write_to(channel, name, start)),
        };
        self.scratch.truncate(start);
        result
    }

    /// Puts the result of a format and its arguments on the scratch stack, and returns where it starts.
    pub fn push_formatted(&mut self, arguments: List) -> Run<usize> {
        let (format, mut values) = (self.text(arguments[0])?, Vec::with_capacity(arguments.len()));
        for argument in &arguments[1..] {
            values.push(self.value(argument)?);
        }
        let start = self.scratch.len();
        let style = Style { conversion: &self.variables[CONVFMT], charset: self.cx.charset, numerals: self.numerals };
        let result = format::write(&format, &values, &style, &mut self.scratch);
        self.check(result).map(|()| start)
    }

    /// Writes the scratch stack from `start` on to standard output.
    fn write_out(&mut self, start: usize) -> Run {
        let out = &mut self.cx.out;
        let result =
            out.write(&self.scratch[start..]).and_then(|()| if self.prints_to_terminal { out.flush() } else { Ok(()) });
        self.check(result)
    }

    fn write_to(&mut self, channel: Channel, name: Text, start: usize) -> Run {
        self.check_redirection(&name)?;
        let result = match standard_stream(&name).filter(|_| matches!(channel, Channel::File | Channel::Append)) {
            Some(Fd::STDOUT) => return self.write_out(start),
            Some(fd) => fd.write_all(&self.scratch[start..]).cannot("write to", &name),
            None => {
                let index = self.output_stream(channel, name)?;
                let End::Output(_, pending) = &mut self.streams[index].end else { return Ok(()) };
                pending.extend_from_slice(&self.scratch[start..]);
                if pending.len() < BUFFERED && !self.prints_to_terminal { Ok(()) } else { self.streams[index].flush() }
            }
        };
        self.check(result)
    }
}
