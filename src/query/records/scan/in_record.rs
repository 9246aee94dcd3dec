//! Reading one record, and going on after a bad one.

use super::{MAX_HELD, Scan};
use crate::error::Result;
use crate::format::index::lexer::TokenKind;
use crate::query::records::found::Found;
use crate::query::records::measure::{BAD_ENCODING, Cause, Extent};
use crate::query::records::prolog::Prolog;
use crate::query::records::record::Record;
use crate::query::records::targets::Nested;
use crate::text::xml::encoding::DocumentEncoding;
use std::io::BufRead;
use std::sync::Arc;

const CUT_OFF: Cause = "is cut off";
/// A look-up searches this many bytes of a record that does not fit for its key.
const KEPT_OF_OVERSIZED: usize = 1 << 20;

impl<S: BufRead> Scan<S> {
    /// Reads the record of target `number` that starts here. `None` if it is to be reported at its end.
    #[inline(always)]
    pub(super) fn read_record(&mut self, number: usize) -> Result<Option<Found>> {
        if self.names.is_some() {
            self.note_found(number);
        }
        if let Some((_, cause)) = self.targets.all[number].doomed.pop_front_if(|(start, _)| *start == self.at) {
            return Ok(self.give_up(number, self.rest().len(), cause));
        }
        self.measurer.reset();
        let (length, reach, cause) = loop {
            let (held, encoding) = (self.rest().len(), self.document.prolog.encoding);
            match self.measurer.measure(&self.window.bytes[self.at..], &self.document.prolog) {
                Extent::Whole { fault: Some(BAD_ENCODING), .. } if self.document.fall_back() => {
                    self.follow_encoding(encoding);
                    self.measurer.reset();
                }
                Extent::Whole { length, fault } => return Ok(Some(self.take_whole(number, length, fault))),
                Extent::Broken { length, cause } => break (length, length, cause.to_owned()),
                // Nested records that start in the second half may still be short enough.
                Extent::Unfinished if held > self.max_length => break (held, held / 2, self.too_long()),
                Extent::Unfinished if self.advance(self.measurer.at)? => {}
                Extent::Unfinished => break (held, held, CUT_OFF.to_owned()),
            }
        };
        let open = &self.measurer.open[..self.measurer.open.partition_point(|name| name.start < reach)];
        self.targets.doom(number, open, &self.window.bytes, self.at, &cause);
        Ok(self.give_up(number, length, cause))
    }

    /// Stops collecting names once they can no longer be of use.
    #[cold]
    fn note_found(&mut self, number: usize) {
        let is_new = !std::mem::replace(&mut self.targets.all[number].is_found, true);
        if self.targets.nested == Nested::Skip || self.targets.all.iter().all(|target| target.is_found) {
            self.names = None;
        } else if let Some(names) = self.names.as_mut().filter(|_| is_new) {
            names.add_wanted(&self.targets.all[number].name);
        }
    }

    /// Takes the record here, whose tags match.
    #[inline(always)]
    fn take_whole(&mut self, number: usize, length: usize, fault: Option<Cause>) -> Found {
        let record = self.record(length);
        if self.targets.nested == Nested::Yield && self.targets.all.len() > 1 {
            // Continue inside the record, for the sake of the other names.
            self.targets.all[number].record_end = self.at + length;
            self.enter();
        } else {
            self.at += length;
        }
        self.document.end_element();
        let changes_attributes = || record.prolog.dtd.as_ref().is_some_and(|dtd| dtd.changes_attributes());
        match fault {
            _ if length > self.max_length => Found::Bad(record, self.shortage(length as u64)),
            Some(cause) => Found::Bad(record, cause.into()),
            None if self.measurer.references.has_parsed_entity || changes_attributes() => self.expand(record),
            None => Found::Good(record),
        }
    }

    /// Applies the DTD to a well-formed `record`.
    fn expand(&mut self, mut record: Record) -> Found {
        let read = record.offset + record.range.len() as u64;
        let expanded = match self.expander.expand(&record.text(), &record.prolog, read, self.max_length) {
            Ok(expanded) => expanded,
            Err(cause) => return Found::Refused(Record { range: 0..0, ..record }, cause.into()),
        };
        let mut cause = None;
        // What entities have put in has not been checked yet.
        if self.measurer.references.has_parsed_entity {
            let prolog = Prolog { encoding: DocumentEncoding::UTF_8, ..Prolog::clone(&record.prolog) };
            self.measurer.reset();
            cause = match self.measurer.measure(expanded.as_bytes(), &prolog) {
                Extent::Whole { fault, .. } => fault,
                Extent::Broken { cause, .. } => Some(cause),
                Extent::Unfinished => Some(CUT_OFF),
            };
        }
        record.expanded = Some(Arc::new(expanded));
        match cause {
            Some(cause) => Found::Bad(record, cause.into()),
            None => Found::Good(record),
        }
    }

    /// Steps over the start tag of the record here.
    fn enter(&mut self) {
        let text = &self.window.bytes[..];
        match self.lexer.next(text, self.at).filter(|token| token.kind == TokenKind::Start) {
            Some(tag) => {
                self.document.open(&text[tag.inner], &self.lexer.attributes, text);
                self.at = tag.end;
            }
            None => self.at += 1,
        }
    }

    /// Reports the record here as bad, and continues inside it, since it may contain whole records.
    fn give_up(&mut self, number: usize, length: usize, cause: String) -> Option<Found> {
        let target = &mut self.targets.all[number];
        target.enter_broken();
        let next_doomed = target.doomed.front().map_or(usize::MAX, |&(start, _)| start - self.at);
        let record = self.record(length.min(next_doomed));
        let depth = self.document.ancestors.depth();
        self.enter();
        // A look-up reports a bad record only if it has the value.
        self.has_cut_record |= cause == CUT_OFF && self.targets.nested == Nested::Skip;
        if cause != self.too_long() {
            return Some(Found::Bad(record, cause));
        }
        if self.max_length == MAX_HELD || self.bound.is_some() || self.oversized.is_some() {
            return Some(Found::Refused(record, cause));
        }
        let start = record.as_bytes()[..record.range.len().min(KEPT_OF_OVERSIZED)].to_vec();
        self.oversized = Some((Record { range: 0..start.len(), buffer: Arc::new(start), ..record }, depth));
        None
    }

    /// Refuses the record that did not fit, if there is one, now that it has ended at `end`.
    pub(super) fn end_oversized(&mut self, end: usize) -> Option<Found> {
        let (record, _) = self.oversized.take()?;
        let length = (self.window.offset(self.at) + (end - self.at) as u64).saturating_sub(record.offset);
        Some(Found::Refused(record, self.shortage(length)))
    }

    /// What is wrong with a record of this `length`, which is too long.
    fn shortage(&self, length: u64) -> String {
        let memory = self.document.prolog.memory.filter(|_| length <= MAX_HELD as u64);
        memory.map_or_else(|| self.too_long(), |memory| memory.shortage(length))
    }

    fn too_long(&self) -> String {
        format!("does not end within the limit of {} MiB", self.max_length >> 20)
    }
}
