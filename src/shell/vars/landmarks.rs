//! Finds a character by its number in long UTF-8 text, without reading all that comes before it each time.

use super::Bytes;
use crate::prelude::*;
use std::cell::Cell;

/// How many characters lie between two landmarks.
const STRIDE: usize = 32;
/// How many strings have landmarks at a time.
const MOST_SURVEYS: usize = 8;

/// Kept beside text that only changes by growing. It tells whether landmarks were taken from that very text.
#[derive(Default)]
pub struct Ticket(Cell<u32>);

impl Ticket {
    /// The text has a byte for each character, and needs no landmarks.
    const ASCII: u32 = u32::MAX;

    pub fn of(text: &[u8]) -> Ticket {
        Ticket(Cell::new(if text.is_ascii() { Ticket::ASCII } else { 0 }))
    }

    pub fn note_appended(&mut self, text: &[u8]) {
        if self.is_ascii() {
            *self = Ticket::of(text);
        }
    }

    fn is_ascii(&self) -> bool {
        self.0.get() == Ticket::ASCII
    }
}

/// A copy may grow differently.
impl Clone for Ticket {
    fn clone(&self) -> Ticket {
        Ticket(Cell::new(if self.is_ascii() { Ticket::ASCII } else { 0 }))
    }
}

#[derive(Default)]
struct Survey {
    /// The number of the ticket, and the text's address, because the arguments share a ticket.
    subject: (u32, usize),
    /// The offset of every `STRIDE`th character, as far as the text has been read.
    offsets: Vec<usize>,
}

#[derive(Default)]
pub struct Landmarks {
    surveys: Vec<Survey>,
    /// How many surveys have been started.
    started: u32,
}

impl Landmarks {
    /// How many characters the text has.
    pub fn count(&mut self, text: &Bytes, charset: Charset) -> usize {
        let (passed, offset) = self.nearest(text, charset, text.len());
        passed + charset.count(&text[offset..])
    }

    /// The length of the first `count` characters, or of all the text if it has fewer.
    pub fn prefix_len(&mut self, text: &Bytes, charset: Charset, count: usize) -> usize {
        let (passed, offset) = self.nearest(text, charset, count.min(text.len()));
        offset + charset.prefix_len(&text[offset..], count - passed)
    }

    /// The number and the offset of a character at or shortly before number `wanted`.
    #[inline]
    fn nearest(&mut self, text: &Bytes, charset: Charset, wanted: usize) -> (usize, usize) {
        match text {
            Bytes::Ticketed(_, ticket) if ticket.is_ascii() => (wanted, wanted),
            Bytes::Ticketed(text, ticket) if charset == Charset::Utf8 && wanted > 8 * STRIDE => {
                self.look_up(text, ticket, wanted / STRIDE)
            }
            _ => (0, 0),
        }
    }

    #[inline(never)]
    fn look_up(&mut self, text: &[u8], ticket: &Ticket, wanted: usize) -> (usize, usize) {
        let subject = || (ticket.0.get(), text.as_ptr().addr());
        let index = self.surveys.iter().position(|survey| survey.subject == subject()).unwrap_or_else(|| {
            let index = self.started as usize % MOST_SURVEYS;
            self.started = (self.started + 1) % (Ticket::ASCII / 2 + 1);
            if ticket.0.get() == 0 {
                ticket.0.set(self.started + 1);
            }
            if index == self.surveys.len() {
                self.surveys.push(Survey::default());
            }
            self.surveys[index] = Survey { subject: subject(), offsets: vec![0] };
            index
        });
        let offsets = &mut self.surveys[index].offsets;
        while let Some(&last) = offsets.last().filter(|_| offsets.len() <= wanted) {
            let next = last + Charset::Utf8.prefix_len(&text[last..], STRIDE);
            // Bytes that are appended could complete a character at the end.
            if next + 4 > text.len() {
                break;
            }
            offsets.push(next);
        }
        let found = wanted.min(offsets.len() - 1);
        (found * STRIDE, offsets[found])
    }
}
