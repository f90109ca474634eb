//! The trees of short commands that `eval` or a trap has run more than once, so that they are not parsed again.

use crate::input::{Input, Source};
use crate::prelude::*;
use syntax::tree::Command;
use syntax::{Dialect, Progress};
use text::bytes::{find, find_byte, hash};

const SLOTS: usize = 1024;
const LONGEST: usize = 256;

#[derive(Default)]
struct Slot {
    /// Of the text that came here last. Only one that comes twice in a row is kept.
    hash: u32,
    /// The tree depends on the line that it follows, and on the dialect.
    kept: Option<(Code, Id<Command>, u32, Dialect)>,
}

#[derive(Default)]
pub struct Recent {
    /// Commands are not remembered until there have been enough of them to pay for the slots.
    seen: usize,
    slots: Vec<Slot>,
}

impl Shell {
    /// As [`Shell::next_command`].
    pub fn recall_or_read(
        &mut self,
        input: &mut Input,
        progress: &mut Progress,
    ) -> Result<Option<(Code, Id<Command>)>> {
        let Some(text) = self.memorable(input).filter(|_| !progress.has_unread()) else {
            return self.next_command(input, progress);
        };
        let (line, dialect) = (progress.line, self.dialect());
        let hash = hash(text).wrapping_add(line);
        let index = hash as usize % SLOTS;
        let slot = &mut self.recent.slots[index];
        if let Some((tree, root, kept_line, kept_dialect)) = &slot.kept
            && (tree.source(), *kept_line, *kept_dialect) == (text, line, dialect)
        {
            input.source = Source::Text(&[]);
            return Ok(Some((tree.clone(), *root)));
        }
        // Parsing a here-document may warn, and `$"..."` is translated.
        let is_kept =
            std::mem::replace(&mut slot.hash, hash) == hash && find(text, b"<<").or(find(text, b"$\"")).is_none();
        let mut command = self.next_command(input, progress)?;
        if is_kept && let Some((tree, root)) = &mut command {
            if let Some(unshared) = Rc::get_mut(tree) {
                unshared.shrink();
            }
            self.recent.slots[index].kept = Some((tree.clone(), *root, line, dialect));
        }
        Ok(command)
    }

    /// What is left of the input, if that is one short line and reading it has no effect.
    fn memorable<'a>(&mut self, input: &Input<'a>) -> Option<&'a [u8]> {
        let Source::Text(text) = input.source else { return None };
        let has_effect = input.is_recorded || self.is(Opt::Verbose) || !self.aliases.is_empty();
        if has_effect || self.is(Opt::NoFastPaths) || text.len() > LONGEST || find_byte(text, b'\n').is_some() {
            return None;
        }
        if self.recent.slots.is_empty() {
            self.recent.seen += 1;
            self.recent.slots.resize_with(if self.recent.seen > 64 { SLOTS } else { 0 }, Slot::default);
        }
        (!self.recent.slots.is_empty()).then_some(text)
    }
}
