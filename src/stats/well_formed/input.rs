//! A cursor over the document, or over the replacement text of an entity that it refers to.
//!
//! It never looks further ahead than it must. So the first fault is found first, and no character is decoded
//! before its encoding is declared.

use super::chars::{describe, is_space};
use super::decoder::{Decoder, End};
use super::place::Place;
use crate::stats::report::Fault;
use std::fmt::Display;

pub type Parsed<T = ()> = Result<T, Box<Fault>>;

/// Where the current construct starts in the document. Its line and column are worked out only when needed.
#[derive(Clone, Copy)]
enum Mark {
    InWindow(usize),
    Passed(Place),
}

/// A text that is suspended at a reference while the entity is read.
struct Suspended {
    text: String,
    at: usize,
    entity: String,
}

pub struct Input {
    pub decoder: Decoder,
    /// A window on the document, or all the text of an entity.
    text: String,
    at: usize,
    /// Where the window starts.
    start: Place,
    mark: Mark,
    suspended: Vec<Suspended>,
    /// Why the input ends after the window, once the decoder has finished.
    end: Option<End>,
    /// Whether the parser has tried to read past that end.
    pub has_met_end: bool,
}

impl Input {
    pub fn new(decoder: Decoder) -> Self {
        Self {
            decoder,
            text: String::new(),
            at: 0,
            start: Place::START,
            mark: Mark::Passed(Place::START),
            suspended: Vec::new(),
            end: None,
            has_met_end: false,
        }
    }

    /// Counts lines and columns from `start`. Nothing may have been read.
    pub fn start_at(&mut self, start: Place) {
        (self.start, self.mark) = (start, Mark::Passed(start));
    }

    pub fn end_of_window(&self) -> Place {
        self.start.after(&self.text)
    }

    /// Slides the window forward, and returns whether it gained any text.
    #[cold]
    fn fill(&mut self) -> bool {
        if !self.suspended.is_empty() {
            return false;
        }
        // The text before `at` is about to be dropped, so a mark in it becomes a line and column now.
        let mut passed = 0;
        if let Mark::InWindow(offset) = self.mark {
            (self.start, passed) = (self.start.after(&self.text[..offset]), offset);
            self.mark = Mark::Passed(self.start);
        }
        self.start = self.start.after(&self.text[passed..self.at]);
        self.text.drain(..std::mem::take(&mut self.at));

        let kept = self.text.len();
        while self.text.len() == kept && self.end.is_none() {
            self.end = self.decoder.read(&mut self.text);
        }
        self.has_met_end = self.text.len() == kept;
        !self.has_met_end
    }

    /// The buffered text ahead. It may be empty even before the end of the input.
    #[inline]
    pub fn window(&self) -> &str {
        &self.text[self.at..]
    }

    #[inline]
    pub fn advance(&mut self, bytes: usize) {
        self.at += bytes;
    }

    #[inline]
    pub fn peek_at(&mut self, ahead: usize) -> Option<u8> {
        loop {
            let byte = self.text.as_bytes().get(self.at + ahead).copied();
            if byte.is_some() || !self.fill() {
                return byte;
            }
        }
    }

    #[inline]
    pub fn peek(&mut self) -> Option<u8> {
        self.peek_at(0)
    }

    #[inline]
    pub fn peek_char(&mut self) -> Option<char> {
        let byte = self.peek()?;
        if byte.is_ascii() { Some(char::from(byte)) } else { self.window().chars().next() }
    }

    #[inline]
    pub fn starts_with(&mut self, literal: &str) -> bool {
        literal.bytes().enumerate().all(|(ahead, byte)| self.peek_at(ahead) == Some(byte))
    }

    #[inline]
    pub fn eat(&mut self, literal: &str) -> bool {
        let is_there = self.starts_with(literal);
        if is_there {
            self.at += literal.len();
        }
        is_there
    }

    #[inline]
    pub fn expect(&mut self, literal: &str) -> Parsed {
        if self.eat(literal) { Ok(()) } else { Err(self.expected(format_args!("`{literal}`"))) }
    }

    /// Skips the bytes that `passes` accepts, which must be ASCII, and returns whether there were any.
    #[inline]
    pub fn skip_while(&mut self, passes: impl Fn(u8) -> bool) -> bool {
        let mut has_skipped = false;
        while self.peek().is_some_and(&passes) {
            self.at += 1;
            has_skipped = true;
        }
        has_skipped
    }

    #[inline]
    pub fn skip_space(&mut self) -> bool {
        self.skip_while(is_space)
    }

    pub fn expect_space(&mut self) -> Parsed {
        if self.skip_space() { Ok(()) } else { Err(self.expected("white space")) }
    }

    /// Skips to the first byte that `find` finds, and returns it.
    #[inline]
    pub fn skip_to(&mut self, find: impl Fn(&[u8]) -> Option<usize>) -> Option<u8> {
        loop {
            let rest = &self.text.as_bytes()[self.at..];
            if let Some(length) = find(rest) {
                self.at += length;
                return Some(rest[length]);
            }
            self.at = self.text.len();
            if !self.fill() {
                return None;
            }
        }
    }

    /// Reads `text` next, as if nothing followed it. The reference to `entity` must be marked.
    pub fn enter(&mut self, entity: String, text: String) {
        let (text, at) = (std::mem::replace(&mut self.text, text), std::mem::take(&mut self.at));
        self.suspended.push(Suspended { text, at, entity });
    }

    /// Resumes after the reference.
    pub fn leave(&mut self) {
        if let Some(Suspended { text, at, .. }) = self.suspended.pop() {
            (self.text, self.at) = (text, at);
        }
    }

    /// How many entities are being read, one within another.
    pub fn entity_depth(&self) -> usize {
        self.suspended.len()
    }

    /// Remembers this place for [`Self::fault_at_mark`]. Within an entity the mark stays at the reference.
    #[inline]
    pub fn mark(&mut self) {
        if self.suspended.is_empty() {
            self.mark = Mark::InWindow(self.at);
        }
    }

    #[cold]
    pub fn fault_at_mark(&self, message: impl Display) -> Box<Fault> {
        let window = self.suspended.first().map_or(&self.text, |document| &document.text);
        let place = match self.mark {
            Mark::InWindow(offset) => self.start.after(&window[..offset]),
            Mark::Passed(place) => place,
        };
        place.fault(match self.suspended.last() {
            Some(Suspended { entity, .. }) => format!("in `{entity}`: {message}"),
            None => message.to_string(),
        })
    }

    #[cold]
    pub fn fault(&mut self, message: impl Display) -> Box<Fault> {
        self.mark();
        self.fault_at_mark(message)
    }

    fn subject(&self) -> &'static str {
        if self.suspended.is_empty() { "the document" } else { "the entity" }
    }

    #[cold]
    pub fn expected(&mut self, what: impl Display) -> Box<Fault> {
        let found = self.peek_char().map_or_else(|| format!("the end of {}", self.subject()), describe);
        self.fault(format_args!("expected {what}, found {found}"))
    }

    #[cold]
    pub fn ends_inside(&mut self, what: impl Display) -> Box<Fault> {
        self.fault(format!("{} ends inside {what}", self.subject()))
    }

    /// The first fault. The parser sees a decoding error as the end of the input, so if it got that far, that error
    /// replaces its `outcome`.
    pub fn verdict(self, outcome: Parsed) -> Option<Box<Fault>> {
        let message = match self.end.filter(|_| self.has_met_end) {
            Some(End::IllegalCharacter(character)) => format!("the character {} is not allowed", describe(character)),
            Some(End::InvalidBytes) => self.decoder.describe_invalid_bytes(),
            Some(End::Opaque) => return None,
            Some(End::Complete) | None => return outcome.err(),
        };
        Some(self.start.after(&self.text).fault(message))
    }
}
