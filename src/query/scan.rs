//! Reading the records of some names from a window, in document order.

use super::measure::{Extent, Measurer};
use super::prolog::Prolog;
use super::record::Record;
use super::window::Window;
use crate::error::{Error, Result};
use crate::format::index::lexer::{Lexer, Token, TokenKind, XML_DECLARATION};
use crate::format::text::xml::names::is_name_byte;
use crate::options::DecodeOptions;
use crate::text::xml::encoding::{DocumentEncoding, HEAD};
use std::collections::VecDeque;
use std::io::Read;
use std::sync::Arc;

/// A record or a line is held in memory whole, up to this length.
pub const MAX_HELD: usize = 1 << 30;

pub enum Found {
    Good(Record),
    /// As much of the record as could be read, and what is wrong with it.
    Bad(Record, String),
}

impl Found {
    pub fn into_result(self) -> Result<Record> {
        match self {
            Self::Good(record) => Ok(record),
            Self::Bad(record, cause) => Err(Error::BadRecord { offset: record.offset, cause }),
        }
    }
}

/// What a scan does with an element of one wanted name inside a record of another.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Nested {
    /// It is only a part of the outer record.
    Skip,
    /// It is a record too, so the scan finds what separate scans for each name would find.
    Yield,
}

/// A wanted name, and the state of the scan for it. Positions are indexes into the window.
struct Target {
    /// As the tags spell it.
    name: Vec<u8>,
    /// Open elements of this name that began before the scan.
    inherited: u64,
    /// Open elements of this name that the scan has passed without reading them as whole records.
    unclosed: u64,
    /// With [`Nested::Yield`], the end of the last record of this name. Its tags are ignored up to there.
    record_end: usize,
    /// Records inside a broken one that are broken for the same reason: their positions, rising, and that reason.
    doomed: VecDeque<(usize, String)>,
}

pub struct Scan<R: Read> {
    pub window: Window<R>,
    pub prolog: Arc<Prolog>,
    targets: Vec<Target>,
    nested: Nested,
    /// The current position in the window.
    at: usize,
    /// Records that start at this offset or later belong to the next split.
    end: u64,
    lexer: Lexer,
    measurer: Measurer,
    is_in_prolog: bool,
    max_length: usize,
    is_done: bool,
}

impl<R: Read> Scan<R> {
    /// Scans a whole document for records with any of `names`, which must be distinct.
    pub fn new(
        window: Window<R>,
        encoding: DocumentEncoding,
        names: &[String],
        nested: Nested,
        options: &DecodeOptions,
    ) -> Self {
        let (prolog, names) = (Arc::new(Prolog::new(encoding)), names.iter().map(|name| (name.as_str(), 0)));
        Self { is_in_prolog: true, ..Self::within(window, prolog, names, nested, u64::MAX, options) }
    }

    /// Scans a split, up to the offset `end`. Each name comes with the number of its elements that are open at the start.
    pub fn within<'a>(
        window: Window<R>,
        prolog: Arc<Prolog>,
        names: impl Iterator<Item = (&'a str, u64)>,
        nested: Nested,
        end: u64,
        options: &DecodeOptions,
    ) -> Self {
        let target = |(name, inherited)| Target {
            name: prolog.charset().encode(name),
            inherited,
            unclosed: 0,
            record_end: 0,
            doomed: VecDeque::new(),
        };
        Self {
            window,
            targets: names.map(target).collect(),
            prolog,
            nested,
            at: 0,
            end,
            lexer: Lexer::default(),
            measurer: Measurer::default(),
            is_in_prolog: false,
            max_length: options.memory_limit.map_or(MAX_HELD, |limit| limit.min(MAX_HELD as u64) as usize),
            is_done: false,
        }
    }

    /// Drops what has been passed, and reads more. Returns whether there was any more.
    fn advance(&mut self) -> Result<bool> {
        let keep = std::mem::take(&mut self.at);
        for target in &mut self.targets {
            target.record_end = target.record_end.saturating_sub(keep);
            target.doomed.iter_mut().for_each(|(start, _)| *start -= keep);
        }
        self.window.advance(keep)
    }

    fn rest(&self) -> &[u8] {
        &self.window.bytes[self.at..]
    }

    fn record(&mut self, length: usize) -> Record {
        let (buffer, prolog) = (Arc::clone(&self.window.bytes), Arc::clone(&self.prolog));
        Record { buffer, range: self.at..self.at + length, offset: self.window.offset(self.at), prolog }
    }

    /// The number of the target whose start tag begins here, unless that is inside a record of the same name.
    #[inline]
    fn target_here(&self) -> Option<usize> {
        let tag = self.rest().strip_prefix(b"<").filter(|_| self.lexer.is_in_content())?;
        self.targets.iter().position(|target| {
            let after_name = tag.strip_prefix(&target.name[..]).and_then(<[u8]>::first);
            after_name.is_some_and(|&next| !is_name_byte(next)) && self.at >= target.record_end
        })
    }

    /// Whether an element of target `number` is here only a part of a record that an earlier split yields.
    fn belongs_to_earlier_split(&self, number: usize) -> bool {
        // A split never starts where a record could be nested in an open one of its own name.
        self.nested == Nested::Skip
            && self.targets.iter().enumerate().any(|(other, target)| other != number && target.inherited > 0)
    }

    /// Reads up to the first tag, so that the prolog is complete.
    pub fn pass_prolog(&mut self) -> Result<()> {
        while self.is_in_prolog {
            match self.lexer.next(&self.window.bytes, self.at) {
                Some(Token { kind: TokenKind::Start | TokenKind::Empty, .. }) => break,
                Some(token) => _ = self.pass(token)?,
                None => self.is_in_prolog = self.rest().len() <= self.max_length && self.advance()?,
            }
        }
        Ok(())
    }

    /// Steps over a token that starts no record. An end tag without a start tag is returned as a bad record.
    fn pass(&mut self, token: Token) -> Result<Option<Found>> {
        let (inner, mut found) = (&self.window.bytes[token.inner.clone()], None);
        match token.kind {
            TokenKind::Start | TokenKind::Empty => self.is_in_prolog = false,
            TokenKind::End => {
                match self.targets.iter_mut().find(|target| target.name == inner && self.at >= target.record_end) {
                    Some(target) if target.unclosed > 0 => target.unclosed -= 1,
                    Some(target) if target.inherited > 0 => target.inherited -= 1,
                    Some(_) => found = Some(Found::Bad(self.record(0), "has only its end tag".into())),
                    None => {}
                }
            }
            TokenKind::Declaration if self.is_in_prolog => Arc::make_mut(&mut self.prolog).learn(inner),
            TokenKind::Declaration if inner.starts_with(XML_DECLARATION) => self.check_encoding(&token)?,
            _ => {}
        }
        self.at = token.end;
        Ok(found)
    }

    /// Refuses a concatenated document that declares another encoding, since a code page would misread it silently.
    fn check_encoding(&mut self, declaration: &Token) -> Result<()> {
        let declared = DocumentEncoding::detect(&self.window.bytes[declaration.inner.clone()]);
        let is_further = self.window.offset(self.at) >= HEAD as u64;
        if is_further && !self.prolog.charset().is_utf8() && declared.ok() != Some(self.prolog.encoding) {
            return Err(Error::NoText { format: "a further document in another encoding" });
        }
        Ok(())
    }

    /// Reports the record here as bad, and continues right after its `<`, since it may contain whole records.
    fn give_up(&mut self, number: usize, length: usize, cause: String) -> Found {
        let next_doomed = self.targets[number].doomed.front().map_or(usize::MAX, |&(start, _)| start - self.at);
        let record = self.record(length.min(next_doomed));
        self.at += 1;
        // Inherited elements stop hiding other names from here on, so every doomed record is reached.
        let target = &mut self.targets[number];
        target.unclosed = target.unclosed.saturating_add(std::mem::take(&mut target.inherited)).saturating_add(1);
        Found::Bad(record, cause)
    }

    /// Marks the records that are open where a record of target `number` broke, if they start within `reach` bytes.
    ///
    /// Otherwise each of them would be parsed up to the same error again, which takes quadratic time.
    fn doom_open(&mut self, number: usize, reach: usize, cause: &str) {
        let rest = &self.window.bytes[self.at..];
        let affected = match self.nested {
            Nested::Skip => &mut self.targets[..],
            Nested::Yield => &mut self.targets[number..=number],
        };
        // Any records that were doomed earlier lie further on, so pushing to the front keeps the order.
        for name in self.measurer.open.iter().skip(1).filter(|name| name.start < reach).rev() {
            if let Some(target) = affected.iter_mut().find(|target| target.name == rest[name.clone()]) {
                target.doomed.push_front((self.at + name.start - 1, cause.to_owned()));
            }
        }
    }

    /// Reads the record of target `number` that starts here.
    fn read_record(&mut self, number: usize) -> Result<Found> {
        self.is_in_prolog = false;
        if let Some((_, cause)) = self.targets[number].doomed.pop_front_if(|(start, _)| *start == self.at) {
            return Ok(self.give_up(number, self.rest().len(), cause));
        }
        let (length, reach, cause) = loop {
            let held = self.rest().len();
            match self.measurer.measure(&self.window.bytes[self.at..], &self.prolog) {
                Extent::Whole { length, fault } => {
                    let record = self.record(length);
                    if self.nested == Nested::Yield && self.targets.len() > 1 {
                        // Continue inside the record, for the sake of the other names.
                        self.targets[number].record_end = self.at + length;
                        self.at += 1;
                    } else {
                        self.at += length;
                    }
                    return Ok(match fault {
                        _ if length > self.max_length => Found::Bad(record, self.too_long()),
                        Some(cause) => Found::Bad(record, cause.into()),
                        None => Found::Good(record),
                    });
                }
                Extent::Broken { length, cause } => break (length, length, cause.to_owned()),
                // Nested records that start in the second half may still be short enough.
                Extent::Unfinished if held > self.max_length => break (held, held / 2, self.too_long()),
                Extent::Unfinished if self.advance()? => {}
                Extent::Unfinished => break (held, held, "is cut off".to_owned()),
            }
        };
        self.doom_open(number, reach, &cause);
        Ok(self.give_up(number, length, cause))
    }

    fn too_long(&self) -> String {
        format!("does not end within the limit of {} MiB", self.max_length >> 20)
    }

    fn find(&mut self) -> Result<Option<Found>> {
        while self.end == u64::MAX || self.window.offset(self.at) < self.end {
            let target = self.target_here();
            if let Some(number) = target.filter(|&number| !self.belongs_to_earlier_split(number)) {
                return self.read_record(number).map(Some);
            } else if let Some(token) = self.lexer.next(&self.window.bytes, self.at) {
                if let Some(skipped) = target.filter(|_| token.kind == TokenKind::Start) {
                    self.targets[skipped].unclosed += 1;
                }
                if let Some(found) = self.pass(token)? {
                    return Ok(Some(found));
                }
            } else if self.rest().len() > self.max_length {
                return Err(Error::TooLong { what: "a tag", limit: self.max_length as u64 });
            } else if !self.advance()? {
                self.is_done = true;
                return Ok(self.cut_off_at_end());
            }
        }
        Ok(None)
    }

    /// Reports a record as lost if the file ends in what may be its start tag, or in a comment that may hide it.
    fn cut_off_at_end(&mut self) -> Option<Found> {
        let cause = match self.rest().strip_prefix(b"<") {
            _ if !self.lexer.is_in_content() => "is cut off, in a comment or the like that never ends",
            Some(start) if self.targets.iter().any(|target| target.name.starts_with(start)) => "is cut off",
            _ => return None,
        };
        Some(Found::Bad(self.record(0), cause.into()))
    }
}

/// An error is the last item.
impl<R: Read> Iterator for Scan<R> {
    type Item = Result<Found>;

    fn next(&mut self) -> Option<Result<Found>> {
        let found = if self.is_done { None } else { self.find().transpose() };
        self.is_done |= !matches!(found, Some(Ok(_)));
        found
    }
}
