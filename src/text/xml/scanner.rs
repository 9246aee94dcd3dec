//! A lossless scanner for XML and HTML: its tokens cover every byte.
//!
//! It never fails, since whatever is not valid markup is text. It takes linear time, and does not expand entities.

use crate::format::text::xml::names::{is_name_byte, is_name_start};
use memchr::{memchr, memchr2, memmem};
use std::ops::Range;

/// A tag with more attributes is text.
const MAX_ATTRIBUTES: usize = 4096;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    Text,
    Start,
    /// A start tag that closes itself.
    Empty,
    End,
    Comment,
    CharacterData,
    Instruction,
    Declaration,
}

#[derive(Clone, Debug)]
pub struct Token {
    pub kind: TokenKind,
    pub span: Range<usize>,
    /// A tag's name; otherwise what lies between the delimiters.
    pub inner: Range<usize>,
}

#[derive(Clone, Debug)]
pub struct Attribute {
    pub name: Range<usize>,
    /// Without its quotes.
    pub value: Range<usize>,
}

/// Whether `name` is an HTML element that never has an end tag.
pub fn is_void(name: &[u8]) -> bool {
    matches!(
        name,
        b"br" | b"hr" | b"img" | b"input" | b"meta" | b"link" | b"area" | b"base" | b"col" | b"wbr" | b"source"
    )
}

/// An iterator over the tokens of a document.
pub struct Scanner<'a> {
    text: &'a [u8],
    position: usize,
    /// The attributes of the last start tag, except those without a value.
    pub attributes: Vec<Attribute>,
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a [u8]) -> Self {
        Self { text, position: 0, attributes: Vec::new() }
    }

    /// The first offset from `at` on whose byte fails the test, or the end.
    #[inline]
    fn pass(&self, at: usize, passes: impl Fn(u8) -> bool) -> usize {
        at + self.text[at..].iter().take_while(|&&byte| passes(byte)).count()
    }

    #[inline]
    fn skip_space(&self, at: usize) -> usize {
        self.pass(at, |byte| byte.is_ascii_whitespace())
    }

    #[inline]
    fn name(&self, at: usize) -> Option<Range<usize>> {
        is_name_start(*self.text.get(at)?).then(|| at..self.pass(at, is_name_byte))
    }

    /// No part of a tag may hold `<`, so a failed attempt never reads past the next one.
    fn start_tag(&mut self, start: usize) -> Option<Token> {
        let inner = self.name(start + 1)?;
        let mut at = inner.end;
        self.attributes.clear();
        while self.attributes.len() <= MAX_ATTRIBUTES {
            at = self.skip_space(at);
            match self.text[at..] {
                [b'>', ..] => return Some(Token { kind: TokenKind::Start, span: start..at + 1, inner }),
                [b'/', b'>', ..] => return Some(Token { kind: TokenKind::Empty, span: start..at + 2, inner }),
                _ => {}
            }
            let name = self.name(at)?;
            at = self.skip_space(name.end);
            if *self.text.get(at)? == b'=' {
                at = self.skip_space(at + 1);
                let value = if let quote @ (b'"' | b'\'') = *self.text.get(at)? {
                    let value = at + 1..at + 1 + memchr2(quote, b'<', &self.text[at + 1..])?;
                    at = (self.text[value.end] == quote).then_some(value.end + 1)?;
                    value
                } else {
                    let value = at..self.pass(at, |byte| !byte.is_ascii_whitespace() && byte != b'>' && byte != b'<');
                    at = value.end;
                    value
                };
                self.attributes.push(Attribute { name, value });
            }
        }
        None
    }

    fn end_tag(&self, start: usize) -> Option<Token> {
        let inner = self.name(start + 2)?;
        let close = self.skip_space(inner.end);
        (*self.text.get(close)? == b'>').then_some(Token { kind: TokenKind::End, span: start..close + 1, inner })
    }

    /// A token from an opening delimiter of `opener` bytes up to `closer`, or to the end of the text if there is none.
    fn delimited(&self, kind: TokenKind, start: usize, opener: usize, closer: &[u8]) -> Token {
        let inner = start + opener;
        match memmem::find(&self.text[inner..], closer) {
            Some(length) => Token { kind, span: start..inner + length + closer.len(), inner: inner..inner + length },
            None => Token { kind, span: start..self.text.len(), inner: inner..self.text.len() },
        }
    }

    /// A document type declaration with its internal subset, or another `<!NAME ...>`.
    fn declaration(&self, start: usize) -> Token {
        let (mut at, mut depth) = (start + 2, 1usize);
        // Count angle brackets, except within comments, instructions and quotes.
        while at < self.text.len() && depth > 0 {
            at = match self.text[at..] {
                [b'<', b'!', b'-', b'-', ..] => self.delimited(TokenKind::Comment, at, 4, b"-->").span.end,
                [b'<', b'?', ..] => self.delimited(TokenKind::Instruction, at, 2, b"?>").span.end,
                [quote @ (b'"' | b'\''), ..] => {
                    memchr(quote, &self.text[at + 1..]).map_or(self.text.len(), |length| at + length + 2)
                }
                _ => {
                    depth = depth + usize::from(self.text[at] == b'<') - usize::from(self.text[at] == b'>');
                    at + 1
                }
            };
        }
        Token { kind: TokenKind::Declaration, span: start..at, inner: start + 2..at - usize::from(depth == 0) }
    }

    fn markup(&mut self, start: usize) -> Option<Token> {
        match &self.text[start..] {
            [b'<', b'/', ..] => self.end_tag(start),
            [b'<', b'?', ..] => Some(self.delimited(TokenKind::Instruction, start, 2, b"?>")),
            [b'<', b'!', b'-', b'-', ..] => Some(self.delimited(TokenKind::Comment, start, 4, b"-->")),
            [b'<', b'!', rest @ ..] if rest.starts_with(b"[CDATA[") => {
                Some(self.delimited(TokenKind::CharacterData, start, 9, b"]]>"))
            }
            [b'<', b'!', letter, ..] if letter.is_ascii_alphabetic() => Some(self.declaration(start)),
            [b'<', ..] => self.start_tag(start),
            _ => None,
        }
    }
}

/// Text that holds a stray `<` comes as several tokens.
impl Iterator for Scanner<'_> {
    type Item = Token;

    #[inline]
    fn next(&mut self) -> Option<Token> {
        let start = self.position;
        let rest = self.text.get(start + 1..)?;
        let token = self.markup(start).unwrap_or_else(|| {
            let span = start..start + 1 + memchr(b'<', rest).unwrap_or(rest.len());
            Token { kind: TokenKind::Text, inner: span.clone(), span }
        });
        self.position = token.span.end;
        Some(token)
    }
}
