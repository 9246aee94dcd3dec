//! Reading a text of any length in pieces of plain UTF-8, cut so that no symbol is divided.

use super::settings::Settings;
use crate::error::Result;
use crate::format::choice::{Encoding, Language, Markup};
use crate::query::ledger::Lease;
use crate::text::chars::{CHAR_KINDS, CharKind};
use crate::text::encoding::{CHUNK, Converter};
use crate::text::language;
use crate::text::markup::is_markup;
use crate::text::symbols::split_markup;
use crate::text::words::words;
use crate::text::xml::scanner::{Scanner, TokenKind};
use std::io::{self, Read};

/// A tag or a comment longer than this is taken for text.
const MAX_HELD: usize = 16 << 20;

#[derive(Clone, Copy)]
pub struct Piece<'a> {
    pub text: &'a [u8],
    /// 1 if it repeats the `<` that ended the previous piece, so that its first tag can be parsed. Otherwise 0.
    pub repeated: usize,
    pub is_last: bool,
}

/// The memory for copying and checking a piece of this `length`, beyond what every run has for ordinary pieces.
fn memory_for_piece(length: usize) -> u64 {
    6 * length.saturating_sub(2 * CHUNK) as u64
}

impl<'a> Piece<'a> {
    /// Calls `take` with each part, and whether the part is an XML name or end tag, which is not cut any further.
    pub fn for_each_part(self, markup: Markup, mut take: impl FnMut(&'a [u8], bool)) {
        let mut repeated = self.repeated;
        let mut fresh =
            |part: &'a [u8], is_whole| take(&part[std::mem::take(&mut repeated).min(part.len())..], is_whole);
        if markup == Markup::Xml { split_markup(self.text, fresh) } else { fresh(self.text, false) }
    }
}

pub struct TextReader<R> {
    reader: R,
    pub language: Language,
    pub markup: Markup,
    pub converter: Converter,
    /// Converted text that has not been returned in a piece yet.
    text: Vec<u8>,
    /// How `reader` ended. An error waits until the text before it has been returned.
    end: Option<io::Result<()>>,
}

/// The length of a prefix of `text` that is cut into the same words whatever follows it.
pub fn whole_words(text: &[u8]) -> usize {
    /// A word that ends within this many bytes of the end is left for the next piece.
    const UNSURE: usize = 1024;
    let sure = text.len().saturating_sub(UNSURE);
    let starts_word = |&at: &usize| {
        text[at - 1].is_ascii_whitespace()
            && matches!(CHAR_KINDS.first(&text[at..]).0, CharKind::Lower | CharKind::Upper | CharKind::Digit)
    };
    // Start from a certain word boundary near the end, so that the whole text need not be cut twice.
    let mut end = (1..sure).rev().find(starts_word).unwrap_or(0);
    for (word, _) in words(&text[end..]) {
        if end + word.len() > sure {
            break;
        }
        end += word.len();
    }
    end
}

/// The length of `text` up to the end of its last end tag, or up to the name of a later start tag.
fn whole_tokens(text: &[u8]) -> usize {
    let mut end = 0;
    for token in Scanner::new(text) {
        match token.kind {
            TokenKind::End => end = token.span.end,
            // The `<` of a start tag belongs to the symbol before it, so only its name can start a piece.
            TokenKind::Start | TokenKind::Empty => end = token.inner.start,
            _ => {}
        }
    }
    if end <= 1 && text.len() > MAX_HELD { whole_words(text) } else { end }
}

impl<R: Read> TextReader<R> {
    /// Reads the start of the text, and detects from it whatever is not given.
    pub fn new(reader: R, settings: &Settings) -> Result<Self> {
        let mut this = Self {
            reader,
            language: Language::Neutral,
            markup: Markup::Text,
            converter: Converter::new(settings.encoding),
            text: Vec::new(),
            end: None,
        };
        this.read();
        if this.converter.length == 0 {
            this.end.replace(Ok(())).transpose()?;
        }
        // A standard encoding has been decoded to UTF-8.
        let encoding = this.converter.encoding().for_compression().unwrap_or(Encoding::Utf8);
        let language = || if encoding == Encoding::Binary { Language::Neutral } else { language::detect(&this.text) };
        this.language = settings.language.unwrap_or_else(language);
        let markup = || if is_markup(&this.text, encoding) { Markup::Xml } else { Markup::Text };
        this.markup = settings.markup.unwrap_or_else(markup);
        Ok(this)
    }

    fn read(&mut self) {
        self.end = match self.converter.read_chunk(&mut self.reader, &mut self.text) {
            Ok(false) => None,
            outcome => Some(outcome.map(drop)),
        };
    }

    /// Calls `take` with each piece in turn. The text before an error of the reader is passed on first.
    pub fn for_each_piece(&mut self, mut lease: Lease, mut take: impl FnMut(Piece) -> Result<()>) -> Result<()> {
        let mut repeated = 0;
        while self.end.is_none() {
            let end = if self.markup == Markup::Xml { whole_tokens(&self.text) } else { whole_words(&self.text) }
                .max(repeated);
            take(Piece { text: &self.text[..end], repeated, is_last: false })?;
            repeated = usize::from(self.markup == Markup::Xml && self.text[..end].ends_with(b"<"));
            self.text.drain(..end - repeated);
            self.read();
            lease.grow_to(memory_for_piece(self.text.len()))?;
        }
        take(Piece { text: &self.text, repeated, is_last: true })?;
        Ok(self.end.replace(Ok(())).unwrap_or(Ok(()))?)
    }
}
