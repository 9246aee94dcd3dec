//! Reading the records of some names from a window, in document order.

mod between;
mod in_record;

use super::document::{Document, Phase};
use super::expand::Expander;
use super::found::Found;
use super::measure::Measurer;
use super::prolog::Prolog;
use super::record::{InheritedSpace, Record};
use super::targets::{Nested, Targets};
use super::window::Window;
use crate::error::{Error, Result};
use crate::format::index::lexer::{Lexer, TokenKind};
use crate::text::xml::names::Names;
use crate::text::xml::note::Note;
use std::io::{self, BufRead};
use std::sync::Arc;

/// A record is held in memory whole, up to this length.
const MAX_HELD: usize = 1 << 30;

/// Where a scan of a split stops.
pub struct Bound {
    /// Records that start at this offset or later belong to the next split.
    pub end: u64,
    /// What the next split takes for granted. Until that holds, the scan goes on, to see whether it matters.
    pub assumed: Arc<Prolog>,
    /// If it does matter: whether to read all the rest, or to fail.
    pub may_take_over: bool,
}

/// The outcome of [`Scan::step_aside`].
enum Aside {
    /// An ordinary token comes next.
    Nothing,
    Passed(Option<Found>),
}

pub struct Scan<S> {
    pub window: Window<S>,
    pub document: Document,
    targets: Targets,
    /// The current position in the window.
    at: usize,
    /// `None` if it reads to the end of the text.
    pub bound: Option<Bound>,
    /// Whether it has dropped its bound, so that the later splits are not needed.
    pub has_taken_over: bool,
    /// Whether the text is known to be cut off, whatever the scan sees.
    pub is_cut: bool,
    /// Whether a record has been reported as cut off, so that the same need not be said of the text.
    has_cut_record: bool,
    /// The names of the elements that it passes, until the wanted ones have been found.
    pub names: Option<Box<Names>>,
    lexer: Lexer,
    measurer: Measurer,
    expander: Expander,
    /// The scan of an entity between records, and the offset of the reference.
    entity: Option<(Box<Scan<io::Empty>>, u64)>,
    /// How many of the unknown entities have had their note.
    noted: usize,
    max_length: usize,
    /// The start of a record that does not fit in memory, and how many elements are around it. It is reported at its end,
    /// when its length is known.
    oversized: Option<(Record, u64)>,
    /// Whether it has stopped at once, in a member that does not start with markup.
    pub is_not_xml: bool,
    is_done: bool,
}

impl<S: BufRead> Scan<S> {
    pub fn new(window: Window<S>, document: Document, mut targets: Targets) -> Self {
        let max_length = document.prolog.memory.map_or(MAX_HELD, |memory| memory.left.min(MAX_HELD as u64) as usize);
        targets.spell(document.prolog.charset());
        Self {
            window,
            document,
            targets,
            at: 0,
            bound: None,
            has_taken_over: false,
            is_cut: false,
            has_cut_record: false,
            names: None,
            lexer: Lexer::default(),
            measurer: Measurer::default(),
            expander: Expander::default(),
            entity: None,
            noted: 0,
            max_length,
            oversized: None,
            is_not_xml: false,
            is_done: false,
        }
    }

    /// Drops what has been passed, and reads more. Returns whether there was any more.
    ///
    /// The first `lexed` bytes of the rest will not be tokenized again.
    fn advance(&mut self, lexed: usize) -> Result<bool> {
        let unfinished = self.rest().len() - lexed;
        let keep = std::mem::take(&mut self.at);
        self.targets.shift(keep);
        self.window.advance(keep, unfinished)
    }

    fn rest(&self) -> &[u8] {
        &self.window.bytes[self.at..]
    }

    /// This and its callers are inlined, since copying a record that has just been written stalls the processor.
    #[inline(always)]
    fn record(&mut self, length: usize) -> Record {
        Record {
            buffer: Arc::clone(&self.window.bytes),
            range: self.at..self.at + length,
            offset: self.window.offset(self.at),
            prolog: Arc::clone(&self.document.prolog),
            expanded: None,
            space: if self.document.ancestors.preserves_space() {
                InheritedSpace::Preserve
            } else {
                InheritedSpace::Default
            },
        }
    }

    /// The number of the target whose start tag begins here.
    #[inline]
    fn target_here(&self) -> Option<usize> {
        let tag = self.rest().strip_prefix(b"<").filter(|_| self.lexer.is_in_content())?;
        self.targets.starting(tag, self.at)
    }

    /// To be called before a record is read. Fails if it belongs to a later split, which would misread it.
    fn claim(&mut self) -> Result<()> {
        if let Some(bound) = &self.bound
            && self.window.offset(self.at) >= bound.end
        {
            self.bound.take_if(|bound| bound.may_take_over).ok_or(Error::Unsplittable)?;
            self.has_taken_over = true;
        }
        Ok(())
    }

    #[inline(always)]
    fn find(&mut self) -> Result<Option<Found>> {
        while !self.is_done {
            if let Some(Bound { end, assumed, .. }) = &self.bound
                && self.window.offset(self.at) >= *end
                && self.document.is_as(assumed)
            {
                return Ok(None);
            }
            if self.document.phase != Phase::Content || self.document.prolog.dtd.is_some() {
                match self.step_aside()? {
                    Aside::Nothing => {}
                    Aside::Passed(None) => continue,
                    Aside::Passed(found) => return Ok(found),
                }
            }
            let target = self.target_here();
            if let Some(number) = target.filter(|&number| !self.targets.belongs_to_earlier_split(number)) {
                if let Some(note) = self.document.end_prolog() {
                    return Ok(Some(Found::note(note)));
                }
                self.claim()?;
                if let Some(found) = self.read_record(number)? {
                    return Ok(Some(found));
                }
            } else if let Some(token) = self.lexer.next(&self.window.bytes, self.at) {
                if let Some(skipped) = target.filter(|_| token.kind == TokenKind::Start) {
                    self.targets.all[skipped].unclosed += 1;
                }
                if let Some(found) = self.pass(token)? {
                    return Ok(Some(found));
                }
            } else if self.rest().len() > self.max_length {
                return Err(Error::TooLong { what: "a tag", limit: self.max_length as u64 });
            } else if !self.advance(0)? {
                if let Some(found) = self.end_oversized(self.window.bytes.len()) {
                    return Ok(Some(found));
                }
                self.is_done = true;
                return self.at_end();
            }
        }
        Ok(None)
    }

    /// Reports a text that ends too early. A record is lost if that is in what may be its start tag, or may hide it.
    fn at_end(&mut self) -> Result<Option<Found>> {
        let is_cut = self.is_cut || self.document.is_open() || !self.rest().is_empty();
        let cause = match self.rest().strip_prefix(b"<") {
            _ if !self.lexer.is_in_content() => Some("is cut off, in a comment or the like that never ends"),
            Some(start) if self.targets.may_start_with(start) => Some("is cut off"),
            _ => None,
        };
        match cause {
            Some(cause) if self.targets.nested == Nested::Skip => Ok(Some(Found::Bad(self.record(0), cause.into()))),
            // A look-up would pass over a bad record without a value.
            Some(_) => Err(Error::CutOff),
            None if is_cut && !self.has_cut_record && self.bound.is_none() => Err(Error::CutOff),
            None => Ok(None),
        }
    }
}

/// An error is the last item.
impl<S: BufRead> Iterator for Scan<S> {
    type Item = Result<Found>;

    fn next(&mut self) -> Option<Result<Found>> {
        if let Some(name) = self.measurer.references.unknown.get(self.noted) {
            self.noted += 1;
            return Some(Ok(Found::note(Note::UnresolvedEntity { name: name.clone() })));
        }
        if self.entity.is_some()
            && let Some(found) = self.next_in_entity()
        {
            return Some(Ok(found));
        }
        let found = self.find().transpose();
        self.is_done |= !matches!(found, Some(Ok(_)));
        found
    }
}
