//! Selecting records by the values of keys, and narrowing the search down with key tables.

use super::prolog::Prolog;
use super::record::Record;
use super::scan::Found;
use super::stretches::{Frame, Stretch};
use crate::error::Result;
use crate::format::index::key::{Key, KeyFinder};
use crate::format::index::lexer::Lexer;
use crate::format::index::outliner::Seen;
use crate::stream::Annexes;
use ahash::AHashSet;
use std::collections::BTreeSet;
use std::io::{Read, Seek};

/// A key, and the values that are wanted of it.
struct Condition {
    key: Key,
    values: BTreeSet<String>,
    /// The index of the key's record name in `Lookup::names`.
    name: usize,
}

impl Condition {
    fn holds_for(&self, record: &Record) -> bool {
        let (text, prolog) = (record.as_bytes(), &record.prolog.for_keys);
        let mut finder = KeyFinder::new(&self.key, prolog, usize::MAX, usize::MAX);
        // This only saves tokenizing most records of other names. The finder compares whole names.
        if !text.get(1..).is_some_and(|tag| tag.starts_with(finder.record_name())) {
            return false;
        }
        let (mut lexer, mut at, mut holds) = (Lexer::default(), 0, false);
        while !holds && let Some(token) = lexer.next(text, at) {
            let offset = std::mem::replace(&mut at, token.end) as u64;
            let seen = Seen { token, text, attributes: &lexer.attributes, offset };
            // A value whose record starts later belongs to a nested element of the same name, and does not count.
            finder.see(&seen, prolog, &mut |start, value| {
                holds |= start == 0 && value.is_some_and(|value| self.values.contains(value));
            });
        }
        holds
    }

    /// The number of the key in the outline of `frame`, and how many tables it has.
    fn key_in(&self, frame: &Frame) -> Option<(usize, u64)> {
        let (keys, spelling) = (&frame.outline.as_ref()?.structure.as_ref()?.keys, self.key.to_string());
        keys.iter().position(|(name, _)| *name == spelling).map(|number| (number, keys[number].1))
    }

    /// The spans of `frame` in which a matching record may start, or `None` if its key tables cannot tell.
    fn spans_in(
        &self,
        frame: &Frame,
        annexes: &mut Annexes<impl Read + Seek>,
        prolog: &Prolog,
    ) -> Option<AHashSet<u64>> {
        // A frame that was compressed separately may have been indexed with another charset or other entities.
        frame.outline.as_ref()?.structure.as_ref().filter(|structure| structure.prolog == prolog.for_keys)?;
        let ((key, tables), mut spans) = (self.key_in(frame)?, AHashSet::new());
        for value in &self.values {
            spans.extend(annexes.spans_of(&frame.map, key, tables, value).ok()?);
        }
        Some(spans)
    }

    /// Marks each stretch in which a record starts that continues in the next frame. No table has seen all of it.
    fn mark_divided_records(&self, stretches: &[Stretch], suspects: &mut [bool]) {
        let frame_of = |stretch: &Stretch| stretch.span.map(|(frame, _)| frame);
        // The last stretch in which no record was open at some point. The open record starts there or later.
        let mut record_start = 0;
        for (number, stretch) in stretches.iter().enumerate() {
            let nesting = stretch.nestings[self.name];
            if nesting.depth > 0 && frame_of(stretch) != frame_of(&stretches[number - 1]) {
                suspects[record_start..number].fill(true);
            }
            if nesting.balance.closes >= nesting.depth {
                record_start = number;
            }
        }
    }
}

/// A search for the records that meet any of some conditions.
#[derive(Default)]
pub struct Lookup {
    /// The distinct record names of the keys.
    pub names: Vec<String>,
    /// One for each distinct key.
    conditions: Vec<Condition>,
}

impl Lookup {
    pub fn add(&mut self, key: &Key, value: &str) {
        if let Some(condition) = self.conditions.iter_mut().find(|condition| condition.key == *key) {
            condition.values.insert(value.to_owned());
            return;
        }
        let name = self.names.iter().position(|name| name == key.record()).unwrap_or_else(|| {
            self.names.push(key.record().to_owned());
            self.names.len() - 1
        });
        self.conditions.push(Condition { key: key.clone(), values: [value.to_owned()].into(), name });
    }

    /// Keeps each matching record, even a bad one, and each error.
    pub fn select(self, found: impl Iterator<Item = Result<Found>>) -> impl Iterator<Item = Result<Record>> {
        let is_wanted = move |found: &Result<Found>| match found {
            Ok(Found::Good(record) | Found::Bad(record, _)) => {
                self.conditions.iter().any(|condition| condition.holds_for(record))
            }
            Err(_) => true,
        };
        found.filter(is_wanted).map(|found| found.and_then(Found::into_result))
    }

    /// Whether each key is indexed in at least one frame. If not, the whole file has to be read anyway.
    pub fn is_indexed(&self, frames: &[Frame]) -> bool {
        self.conditions.iter().all(|condition| frames.iter().any(|frame| condition.key_in(frame).is_some()))
    }

    /// For each stretch, whether a matching record may start in it. The stretches must have been made for `self.names`.
    pub fn suspects(
        &self,
        reader: impl Read + Seek,
        frames: &[Frame],
        stretches: &[Stretch],
        prolog: &Prolog,
    ) -> Vec<bool> {
        let (mut annexes, mut suspects) = (Annexes::new(reader), vec![false; stretches.len()]);
        for condition in &self.conditions {
            let listed: Vec<_> = frames.iter().map(|frame| condition.spans_in(frame, &mut annexes, prolog)).collect();
            let may_match = |(frame, span): (usize, usize)| {
                listed[frame].as_ref().is_none_or(|spans| spans.contains(&(span as u64)))
            };
            for (is_suspect, stretch) in suspects.iter_mut().zip(stretches) {
                *is_suspect |= stretch.span.is_none_or(may_match);
            }
            condition.mark_divided_records(stretches, &mut suspects);
        }
        suspects
    }
}
