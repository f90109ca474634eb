//! Expanded text with marks that say what each piece of it is, and the buffers that expansion reuses.

use crate::prelude::*;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// Written in the word without quotes: globbed, not split.
    Literal,
    /// Neither split nor globbed. Even an empty one makes a field.
    Quoted,
    /// From an unquoted expansion: split and globbed.
    Splittable,
    /// The boundary between two items of `$@`. It has no text.
    Boundary,
}

/// A piece runs from the end of the one before it.
#[derive(Clone, Copy)]
pub struct Mark {
    pub end: usize,
    pub kind: Kind,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// One string, with no marks.
    Text,
    /// One string, in which what was quoted matters.
    Pattern,
    Fields,
}

pub struct Pieces<'a> {
    pub purpose: Purpose,
    pub bytes: &'a mut Vec<u8>,
    marks: Option<&'a mut Vec<Mark>>,
    /// Whether the lists within the current double quotes had any item. `None` if there was no list.
    had_items: Option<bool>,
}

pub struct Quotation {
    bytes: usize,
    marks: usize,
    had_items: Option<bool>,
}

impl<'a> Pieces<'a> {
    #[inline]
    pub fn text(bytes: &'a mut Vec<u8>) -> Pieces<'a> {
        Pieces { purpose: Purpose::Text, bytes, marks: None, had_items: None }
    }

    pub fn marked(purpose: Purpose, bytes: &'a mut Vec<u8>, marks: &'a mut Vec<Mark>) -> Pieces<'a> {
        Pieces { purpose, bytes, marks: Some(marks), had_items: None }
    }

    /// Makes a piece of the bytes that were appended since the last one.
    #[inline]
    pub fn mark(&mut self, kind: Kind) {
        if let Some(marks) = &mut self.marks {
            marks.push(Mark { end: self.bytes.len(), kind });
        }
    }

    #[inline]
    pub fn push(&mut self, text: &[u8], kind: Kind) {
        self.bytes.extend_from_slice(text);
        self.mark(kind);
    }

    pub fn note_list(&mut self, has_items: bool) {
        self.had_items = Some(has_items || self.had_items == Some(true));
    }

    /// Appends the word of a quoted `${name-word}`. A `$@` in it makes an empty field where `"$@"` makes none.
    pub fn append_operand(&mut self, expand: &mut dyn FnMut(&mut Pieces) -> Result) -> Result {
        let outer = self.had_items.take();
        expand(self)?;
        self.had_items = self.had_items.map(|_| true).or(outer);
        Ok(())
    }

    #[inline]
    pub fn open_quotes(&mut self) -> Quotation {
        let marks = self.marks.as_ref().map_or(0, |marks| marks.len());
        Quotation { bytes: self.bytes.len(), marks, had_items: self.had_items.take() }
    }

    /// Double quotes make a field even if they are empty, unless they hold a `$@` with no items.
    #[inline]
    pub fn close_quotes(&mut self, quotation: Quotation) {
        let had_items = std::mem::replace(&mut self.had_items, quotation.had_items);
        match &mut self.marks {
            Some(marks) if had_items == Some(false) && self.bytes.len() == quotation.bytes => {
                marks.truncate(quotation.marks)
            }
            _ => self.mark(Kind::Quoted),
        }
    }
}

/// Each piece with its kind.
pub fn pieces<'a>(bytes: &'a [u8], marks: &'a [Mark]) -> impl Iterator<Item = (&'a [u8], Kind)> {
    let mut start = 0;
    marks.iter().map(move |mark| (&bytes[std::mem::replace(&mut start, mark.end)..mark.end], mark.kind))
}

/// Buffers that have been used before, so that a loop stops allocating after its first pass.
/// One that is not handed back, as after an error, is simply freed.
#[derive(Default)]
pub struct Scratch {
    buffers: Vec<Vec<u8>>,
    marks: Vec<Vec<Mark>>,
    fields: Vec<Fields>,
    trees: Vec<Code>,
    /// The regular expressions that were used last, with their sources.
    pub(super) regexes: Vec<Rc<(Vec<u8>, text::regex::Regex)>>,
    pub(super) groups: text::regex::Groups,
}

/// A larger buffer is freed, so that one huge expansion does not hold its memory for good.
const LARGEST_KEPT: usize = 1 << 20;

impl Scratch {
    #[inline]
    pub fn buffer(&mut self) -> Vec<u8> {
        self.buffers.pop().unwrap_or_default()
    }

    #[inline]
    pub fn recycle(&mut self, mut buffer: Vec<u8>) {
        if buffer.capacity() <= LARGEST_KEPT {
            buffer.clear();
            self.buffers.push(buffer);
        }
    }

    pub(super) fn marks(&mut self) -> Vec<Mark> {
        self.marks.pop().unwrap_or_default()
    }

    pub(super) fn recycle_marks(&mut self, mut marks: Vec<Mark>) {
        marks.clear();
        self.marks.push(marks);
    }

    #[inline]
    pub fn fields(&mut self) -> Fields {
        self.fields.pop().unwrap_or_default()
    }

    #[inline]
    pub fn recycle_fields(&mut self, mut fields: Fields) {
        // Lists that did not come from the pool are offered too, so it needs a bound.
        if fields.bytes.capacity() <= LARGEST_KEPT && self.fields.len() < 256 {
            fields.clear();
            self.fields.push(fields);
        }
    }

    /// An empty tree that nothing else refers to.
    pub fn tree(&mut self) -> Code {
        self.trees.pop().unwrap_or_default()
    }

    pub fn recycle_tree(&mut self, mut tree: Code) {
        if let Some(unshared) = Rc::get_mut(&mut tree).filter(|tree| tree.source().len() <= LARGEST_KEPT / 16) {
            unshared.clear();
            self.trees.push(tree);
        }
    }
}
