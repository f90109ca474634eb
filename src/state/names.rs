//! The names of variables and commands, each interned to a number so that looking it up never searches.
//!
//! - Equal texts have the same [`Name`], and those in [`known`] have theirs from the start.
//! - A loop frees the names that were made since it began and are out of use. Its callers cannot know those, so only
//!   what outlasts a pass has to be asked: variables, commands, and whatever has a [`Hold`], such as a tree.

use crate::commands::Commands;
use crate::known;
use crate::prelude::*;
use crate::table::hash;
use crate::variables::Scopes;

/// Keeps a name from being freed. The number says how many names were made before it.
pub type Hold = Rc<u64>;

/// How many names a loop makes before it first looks for some to free.
const SWEEP_INTERVAL: u64 = 256;

/// What a loop remembers to free names, as counts of the names made.
pub struct Sweeper {
    began: u64,
    due: u64,
}

#[derive(Default)]
struct Slot {
    text: Str,
    /// `None` for a name that stays for good, and in a free slot.
    hold: Option<Hold>,
}

impl Slot {
    fn is_free(&self) -> bool {
        self.hold.is_none() && self.text.is_empty()
    }
}

pub struct Names {
    slots: Vec<Slot>,
    /// Open addressing. Each entry is a name plus one, or 0.
    index: Vec<u32>,
    free: Vec<u32>,
    made: u64,
}

impl Default for Names {
    fn default() -> Names {
        let mut names = Names { slots: Vec::with_capacity(192), index: vec![0; 512], free: Vec::new(), made: 0 };
        for name in text::bytes::words(known::NAMES.as_bytes()) {
            names.intern_static(name);
        }
        names
    }
}

impl Names {
    /// The name's slot, or where in the index it belongs.
    fn probe(&self, text: &[u8]) -> std::result::Result<Name, usize> {
        let mask = self.index.len() - 1;
        let mut at = (hash(text).wrapping_mul(0x9E37_79B9) >> 7) as usize;
        loop {
            at = (at + 1) & mask;
            match self.index[at].checked_sub(1) {
                None => return Err(at),
                Some(name) if *self.slots[name as usize].text == *text => return Ok(Name(name)),
                Some(_) => {}
            }
        }
    }

    pub fn find(&self, text: &[u8]) -> Option<Name> {
        self.probe(text).ok()
    }

    pub fn intern(&mut self, text: &[u8]) -> Name {
        self.probe(text).unwrap_or_else(|at| {
            let hold = Hold::new(self.made);
            self.made += 1;
            self.add(at, text.into(), Some(hold))
        })
    }

    pub fn intern_static(&mut self, text: &'static [u8]) -> Name {
        self.probe(text).unwrap_or_else(|at| self.add(at, Str::Static(text), None))
    }

    fn add(&mut self, at: usize, text: Str, hold: Option<Hold>) -> Name {
        let name = Name(self.free.pop().unwrap_or(self.slots.len() as u32));
        match self.slots.get_mut(name.0 as usize) {
            Some(slot) => *slot = Slot { text, hold },
            None => self.slots.push(Slot { text, hold }),
        }
        self.index[at] = name.0 + 1;
        if self.slots.len() * 2 > self.index.len() {
            self.reindex(self.index.len() * 4);
        }
        name
    }

    fn reindex(&mut self, size: usize) {
        self.index = vec![0; size];
        for (entry, slot) in (1..).zip(&self.slots) {
            if !slot.is_free()
                && let Err(at) = self.probe(&slot.text)
            {
                self.index[at] = entry;
            }
        }
    }

    pub fn hold(&self, name: Name, holds: &mut Vec<Hold>) {
        if let Some(hold) = &self.slots[name.0 as usize].hold {
            holds.push(hold.clone());
        }
    }

    #[inline]
    pub fn sweeper(&self) -> Sweeper {
        Sweeper { began: self.made, due: self.made + SWEEP_INTERVAL + self.slots.len() as u64 / 4 }
    }

    /// For a loop to call between its passes.
    #[inline(always)]
    pub fn sweep_if_due(&mut self, sweeper: &mut Sweeper, variables: &Scopes, commands: &mut Commands) {
        if self.made > sweeper.due {
            self.sweep(sweeper, variables, commands);
        }
    }

    #[cold]
    fn sweep(&mut self, sweeper: &mut Sweeper, variables: &Scopes, commands: &mut Commands) {
        let mut holds = Vec::new();
        variables.hidden_names().for_each(|name| self.hold(name, &mut holds));

        for (name, slot) in (0..).map(Name).zip(&mut self.slots) {
            let is_unheld = |hold: &Hold| **hold >= sweeper.began && Rc::strong_count(hold) == 1;
            if slot.hold.as_ref().is_some_and(is_unheld) && variables.get(name).is_none() && commands.release(name) {
                *slot = Slot::default();
                self.free.push(name.0);
            }
        }
        self.reindex(self.index.len());
        sweeper.due = self.sweeper().due;
    }

    #[inline(never)]
    pub fn text(&self, name: Name) -> &[u8] {
        &self.slots[name.0 as usize].text
    }

    pub fn all(&self) -> impl Iterator<Item = Name> + use<> {
        (0..self.slots.len() as u32).map(Name)
    }

    /// Those that pass `test`, in alphabetical order.
    pub fn sorted(&self, test: &dyn Fn(Name) -> bool) -> Vec<Name> {
        let mut names: Vec<Name> = self.all().filter(|&name| test(name)).collect();
        text::bytes::sort_by(&mut names, |&a, &b| self.text(a) < self.text(b));
        names
    }
}
