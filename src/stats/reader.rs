//! Reading a text of any length in pieces of plain UTF-8, cut so that no symbol is divided.

use super::settings::Settings;
use crate::error::Result;
use crate::format::choice::{Encoding, Language, Markup};
use crate::text::chars::{CHAR_KINDS, CharKind};
use crate::text::encoding::Converter;
use crate::text::language;
use crate::text::markup::is_markup;
use crate::text::symbols::split_markup;
use crate::text::words::words;
use crate::text::xml::scanner::{Scanner, TokenKind};
use std::io::Read;

const CHUNK: usize = 1 << 20;
/// A tag or a comment longer than this is taken for text.
const MAX_HELD: usize = 16 << 20;

#[derive(Clone, Copy)]
pub struct Piece<'a> {
    pub text: &'a [u8],
    /// 1 if it repeats the `<` that ended the previous piece, so that its first tag can be parsed. Otherwise 0.
    pub repeated: usize,
    pub is_last: bool,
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
    /// The encoding that covers the most bytes so far.
    pub encoding: Encoding,
    pub language: Language,
    pub markup: Markup,
    /// Bytes read so far.
    pub bytes: u64,
    converter: Converter,
    /// Converted text that has not been returned in a piece yet.
    text: Vec<u8>,
    is_at_end: bool,
}

/// The length of a prefix of `text` that is cut into the same words whatever follows it.
fn whole_words(text: &[u8]) -> usize {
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
        let Settings { language, markup, .. } = *settings;
        let mut this = Self {
            reader,
            encoding: Encoding::Utf8,
            language: Language::Neutral,
            markup: Markup::Text,
            bytes: 0,
            converter: Converter::new(settings.encoding),
            text: Vec::new(),
            is_at_end: false,
        };
        this.read()?;
        let is_text = this.encoding != Encoding::Binary;
        this.language =
            language.unwrap_or_else(|| if is_text { language::detect(&this.text) } else { Language::Neutral });
        this.markup =
            markup.unwrap_or_else(|| if is_markup(&this.text, this.encoding) { Markup::Xml } else { Markup::Text });
        Ok(this)
    }

    fn read(&mut self) -> Result<()> {
        let count = self.reader.by_ref().take(CHUNK as u64).read_to_end(&mut self.converter.raw)?;
        self.bytes += count as u64;
        self.is_at_end = count < CHUNK;
        self.converter.convert(self.is_at_end, &mut self.text);
        self.encoding = self.converter.encoding();
        Ok(())
    }

    /// Calls `take` with each piece in turn.
    pub fn for_each_piece(&mut self, mut take: impl FnMut(Piece) -> Result<()>) -> Result<()> {
        let mut repeated = 0;
        while !self.is_at_end {
            let end = if self.markup == Markup::Xml { whole_tokens(&self.text) } else { whole_words(&self.text) }
                .max(repeated);
            take(Piece { text: &self.text[..end], repeated, is_last: false })?;
            repeated = usize::from(self.markup == Markup::Xml && self.text[..end].ends_with(b"<"));
            self.text.drain(..end - repeated);
            self.read()?;
        }
        take(Piece { text: &self.text, repeated, is_last: true })
    }
}
