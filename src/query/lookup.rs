//! Finding the records that have a value, in as few blocks as the key tables allow.

use super::record::Record;
use super::scan::Found;
use super::stretches::{Frame, Stretch};
use crate::error::Result;
use crate::format::index::key::{Key, KeyFinder};
use crate::format::index::lexer::Lexer;
use crate::format::index::outliner::Seen;
use crate::format::index::prolog::Prolog;
use crate::stream::Annexes;
use std::io::{Read, Seek};

/// A value that a key must have.
#[derive(Clone, Debug)]
pub struct Condition {
    pub key: Key,
    pub value: String,
}

impl Condition {
    fn holds_for(&self, record: &Record) -> bool {
        let (text, mut lexer, mut at, mut holds) = (record.as_bytes(), Lexer::default(), 0, false);
        let mut finder = KeyFinder::new(&self.key, &record.prolog, usize::MAX, usize::MAX);
        while !holds && let Some(token) = lexer.next(text, at) {
            let offset = std::mem::replace(&mut at, token.end) as u64;
            let seen = Seen { token, text, attributes: &lexer.attributes, offset };
            // The values of nested elements of the record's name are not its own.
            finder.see(&seen, &record.prolog, &mut |start, value| holds |= start == 0 && value == Some(&self.value));
        }
        holds
    }

    /// Keeps what a search should tell of: each record with the value, even a bad one, and each error.
    pub fn select(self, found: impl Iterator<Item = Result<Found>>) -> impl Iterator<Item = Result<Record>> {
        let is_wanted = move |found: &Result<Found>| match found {
            Ok(Found::Good(record) | Found::Bad(record, _)) => self.holds_for(record),
            Err(_) => true,
        };
        found.filter(is_wanted).map(|found| found.and_then(Found::into_result))
    }

    /// The number of the key in `frame`, and how many tables it has.
    pub fn key_in(&self, frame: &Frame) -> Option<(usize, u64)> {
        let keys = &frame.outline.as_ref()?.structure.as_ref()?.keys;
        keys.iter().position(|(name, _)| *name == self.key.to_string()).map(|number| (number, keys[number].1))
    }

    /// For each stretch, whether a record with the value may start in it.
    pub fn suspects(
        &self,
        reader: impl Read + Seek,
        frames: &[Frame],
        stretches: &[Stretch],
        prolog: &Prolog,
    ) -> Vec<bool> {
        let mut annexes = Annexes::new(reader);
        let mut look_up = |frame: &Frame| {
            // The values of a part that was compressed apart may have been read in another way.
            frame.outline.as_ref()?.structure.as_ref().filter(|structure| structure.prolog == *prolog)?;
            let (key, tables) = self.key_in(frame)?;
            let spans = annexes.spans_of(&frame.map, key, tables, &self.value).ok()?;
            Some(ahash::AHashSet::from_iter(spans))
        };
        let listed: Vec<_> = frames.iter().map(&mut look_up).collect();
        let is_listed =
            |(frame, span): (usize, usize)| listed[frame].as_ref().is_none_or(|spans| spans.contains(&(span as u64)));
        let mut suspects: Vec<_> = stretches.iter().map(|stretch| stretch.span.is_none_or(is_listed)).collect();

        // No table has seen all of a record that goes on in the next frame.
        let (mut record_start, frame_of) = (0, |stretch: &Stretch| stretch.span.map(|(frame, _)| frame));
        for (number, stretch) in stretches.iter().enumerate() {
            if stretch.depth > 0 && frame_of(stretch) != frame_of(&stretches[number - 1]) {
                suspects[record_start..number].fill(true);
            }
            if stretch.balance.closes >= stretch.depth {
                record_start = number;
            }
        }
        suspects
    }
}
