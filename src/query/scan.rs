//! Reading the records of one name from a window, in order.

use super::measure::{Extent, Measurer};
use super::record::Record;
use super::window::Window;
use crate::error::{Error, Result};
use crate::format::index::charset::{Charset, HEAD};
use crate::format::index::lexer::{Kind, Lexer, Token, XML_DECLARATION};
use crate::format::index::prolog::Prolog;
use crate::format::text::xml::names::is_name_byte;
use crate::options::DecodeOptions;
use std::collections::VecDeque;
use std::io::Read;
use std::sync::Arc;

/// A record or a line is held whole, but none that is longer.
pub const MAX_HELD: usize = 1 << 30;

pub enum Found {
    Good(Record),
    /// As much of it as could be read, and what is wrong.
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

pub struct Scan<R: Read> {
    pub window: Window<R>,
    pub prolog: Arc<Prolog>,
    name: Vec<u8>,
    /// The place in the window that has been reached.
    at: usize,
    /// Records from this offset on are another's to read.
    end: u64,
    lexer: Lexer,
    measurer: Measurer,
    is_in_prolog: bool,
    /// Elements of that name that are open and no records: they began before the scan, or are broken.
    unclosed: u64,
    /// Records within a broken one that are broken for the same cause, by their places in the window.
    doomed: VecDeque<(usize, String)>,
    max_length: usize,
    is_done: bool,
}

impl<R: Read> Scan<R> {
    /// From the start of a document to its end.
    pub fn new(window: Window<R>, charset: Charset, name: &str, options: &DecodeOptions) -> Self {
        Self { is_in_prolog: true, ..Self::within(window, Arc::new(Prolog::new(charset)), name, 0, u64::MAX, options) }
    }

    /// From a place behind which `unclosed` records of an earlier part end, up to the offset `end`.
    pub fn within(
        window: Window<R>,
        prolog: Arc<Prolog>,
        name: &str,
        unclosed: u64,
        end: u64,
        options: &DecodeOptions,
    ) -> Self {
        Self {
            window,
            name: prolog.charset.encode(name),
            prolog,
            at: 0,
            end,
            lexer: Lexer::default(),
            measurer: Measurer::default(),
            is_in_prolog: false,
            unclosed,
            doomed: VecDeque::new(),
            max_length: options.memory_limit.map_or(MAX_HELD, |limit| limit.min(MAX_HELD as u64) as usize),
            is_done: false,
        }
    }

    /// Reads more, and keeps only what lies ahead. Tells whether there was any.
    fn advance(&mut self) -> Result<bool> {
        let keep = std::mem::take(&mut self.at);
        self.doomed.iter_mut().for_each(|(start, _)| *start -= keep);
        self.window.advance(keep)
    }

    fn rest(&self) -> &[u8] {
        &self.window.bytes[self.at..]
    }

    fn record(&mut self, length: usize) -> Record {
        let (buffer, prolog) = (Arc::clone(&self.window.bytes), Arc::clone(&self.prolog));
        Record { buffer, range: self.at..self.at + length, offset: self.window.offset(self.at), prolog }
    }

    fn is_at_record(&self) -> bool {
        let behind_name = self.rest().strip_prefix(b"<").and_then(|rest| rest.strip_prefix(&self.name[..]));
        self.lexer.is_in_content() && behind_name.and_then(<[u8]>::first).is_some_and(|&next| !is_name_byte(next))
    }

    /// Reads up to the first tag, so that the prolog is whole.
    pub fn pass_prolog(&mut self) -> Result<()> {
        while self.is_in_prolog {
            match self.lexer.next(&self.window.bytes, self.at) {
                Some(Token { kind: Kind::Start | Kind::Empty, .. }) => break,
                Some(token) => _ = self.pass(token)?,
                None => self.is_in_prolog = self.rest().len() <= self.max_length && self.advance()?,
            }
        }
        Ok(())
    }

    /// Goes past a token outside records, and tells of a fault that it shows.
    fn pass(&mut self, token: Token) -> Result<Option<Found>> {
        let (inner, mut found) = (&self.window.bytes[token.inner.clone()], None);
        match token.kind {
            Kind::Start | Kind::Empty => self.is_in_prolog = false,
            Kind::End if inner == self.name && self.unclosed > 0 => self.unclosed -= 1,
            Kind::End if inner == self.name => found = Some(Found::Bad(self.record(0), "has only its end tag".into())),
            Kind::Declaration if self.is_in_prolog => Arc::make_mut(&mut self.prolog).learn(inner),
            Kind::Declaration if inner.starts_with(XML_DECLARATION) => self.check_charset(&token)?,
            _ => {}
        }
        self.at = token.end;
        Ok(found)
    }

    /// A document that is joined to one in another code page would be misread without a word.
    fn check_charset(&mut self, declaration: &Token) -> Result<()> {
        let (own, declared) = (self.prolog.charset, Charset::of(&self.window.bytes[declaration.inner.clone()]));
        let is_further = self.window.offset(self.at) >= HEAD as u64;
        if is_further && own.lexed() != Charset::UTF_8 && declared.ok() != Some(own) {
            return Err(Error::NoText { format: "a further document in another encoding" });
        }
        Ok(())
    }

    /// Reports the record at hand, and goes on right behind its `<`: what it seemed to hold may be whole records.
    fn give_up(&mut self, length: usize, cause: String) -> Found {
        let next_doomed = self.doomed.front().map_or(usize::MAX, |&(start, _)| start - self.at);
        let record = self.record(length.min(next_doomed));
        self.at += 1;
        self.unclosed += 1;
        Found::Bad(record, cause)
    }

    /// Notes the open records that start within `reach`, or each would be read to the same fault again.
    fn doom_open(&mut self, reach: usize, cause: &str) {
        let rest = &self.window.bytes[self.at..];
        let nested =
            self.measurer.open.iter().skip(1).filter(|name| name.start < reach && rest[(*name).clone()] == self.name);
        // Any that are known already lie further on, and were open where this one was not.
        for name in nested.rev() {
            self.doomed.push_front((self.at + name.start - 1, cause.to_owned()));
        }
    }

    fn read_record(&mut self) -> Result<Found> {
        self.is_in_prolog = false;
        if let Some((_, cause)) = self.doomed.pop_front_if(|(start, _)| *start == self.at) {
            return Ok(self.give_up(self.rest().len(), cause));
        }
        let (length, reach, cause) = loop {
            let held = self.rest().len();
            match self.measurer.measure(&self.window.bytes[self.at..], &self.prolog) {
                Extent::Whole { length, fault } => {
                    let record = self.record(length);
                    self.at += length;
                    return Ok(match fault {
                        _ if length > self.max_length => Found::Bad(record, self.too_long()),
                        Some(cause) => Found::Bad(record, cause.into()),
                        None => Found::Good(record),
                    });
                }
                Extent::Broken { length, cause } => break (length, length, cause.to_owned()),
                // Those that began of late may well be short enough.
                Extent::Unfinished if held > self.max_length => break (held, held / 2, self.too_long()),
                Extent::Unfinished if self.advance()? => {}
                Extent::Unfinished => break (held, held, "is cut off".to_owned()),
            }
        };
        self.doom_open(reach, &cause);
        Ok(self.give_up(length, cause))
    }

    fn too_long(&self) -> String {
        format!("does not end within the limit of {} MiB", self.max_length >> 20)
    }

    fn find(&mut self) -> Result<Option<Found>> {
        while self.end == u64::MAX || self.window.offset(self.at) < self.end {
            if self.is_at_record() {
                return self.read_record().map(Some);
            } else if let Some(token) = self.lexer.next(&self.window.bytes, self.at) {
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

    /// A file that ends in what may start or hide a record has lost one.
    fn cut_off_at_end(&mut self) -> Option<Found> {
        let cause = match self.rest().strip_prefix(b"<") {
            _ if !self.lexer.is_in_content() => "is cut off, in a comment or the like that never ends",
            Some(start) if self.name.starts_with(start) => "is cut off",
            _ => return None,
        };
        Some(Found::Bad(self.record(0), cause.into()))
    }
}

/// After an error there is nothing more.
impl<R: Read> Iterator for Scan<R> {
    type Item = Result<Found>;

    fn next(&mut self) -> Option<Result<Found>> {
        let found = if self.is_done { None } else { self.find().transpose() };
        self.is_done |= !matches!(found, Some(Ok(_)));
        found
    }
}
