//! Cutting the syntax of a PDF into tokens.

use std::ops::Range;

/// An unterminated string is cut off after this many bytes.
const MAX_STRING: usize = 1 << 16;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TokenKind {
    /// Digits alone.
    Integer(u32),
    Name,
    Keyword,
    Comment,
    Other,
}

#[derive(Clone)]
pub struct Token<'a> {
    pub kind: TokenKind,
    pub text: &'a [u8],
    pub start: usize,
}

impl Token<'_> {
    pub fn span(&self) -> Range<usize> {
        self.start..self.start + self.text.len()
    }

    pub fn integer(&self) -> Option<u32> {
        if let TokenKind::Integer(value) = self.kind { Some(value) } else { None }
    }

    /// Its value, if it has no leading zeros, so that printing the value gives the same text.
    pub fn plain_integer(&self) -> Option<u32> {
        self.integer().filter(|_| self.text.len() == 1 || self.text[0] != b'0')
    }
}

pub struct Lexer<'a> {
    pub bytes: &'a [u8],
    pub position: usize,
}

fn is_blank(byte: u8) -> bool {
    byte == 0 || byte.is_ascii_whitespace()
}

fn is_regular(byte: u8) -> bool {
    !is_blank(byte) && !b"()<>[]{}/%".contains(&byte)
}

/// The length of the literal string that `bytes` start with. Parentheses nest, and a backslash escapes one byte.
fn string_length(bytes: &[u8]) -> usize {
    let (mut at, mut depth) = (1, 1);
    while depth > 0 && at < bytes.len().min(MAX_STRING) {
        depth = depth + usize::from(bytes[at] == b'(') - usize::from(bytes[at] == b')');
        at += 1 + usize::from(bytes[at] == b'\\');
    }
    at.min(bytes.len())
}

impl<'a> Iterator for Lexer<'a> {
    type Item = Token<'a>;

    fn next(&mut self) -> Option<Token<'a>> {
        let start = self.position + self.bytes[self.position..].iter().position(|&byte| !is_blank(byte))?;
        let rest = &self.bytes[start..];
        let extent = |is_part: fn(u8) -> bool| 1 + rest[1..].iter().take_while(|&&byte| is_part(byte)).count();
        let (kind, length) = match rest {
            [b'/', ..] => (TokenKind::Name, extent(is_regular)),
            [b'%', ..] => (TokenKind::Comment, extent(|byte| byte != b'\r' && byte != b'\n')),
            [b'(', ..] => (TokenKind::Other, string_length(rest)),
            [b'<', b'<', ..] => (TokenKind::Other, 2),
            [b'<', ..] => (TokenKind::Other, extent(|byte| byte.is_ascii_hexdigit() || is_blank(byte))),
            [b'0'..=b'9' | b'+' | b'-' | b'.', ..] => {
                let length = extent(|byte| byte.is_ascii_digit() || byte == b'.');
                let value = str::from_utf8(&rest[..length]).ok().and_then(|digits| digits.parse().ok());
                (value.filter(|_| rest[0] != b'+').map_or(TokenKind::Other, TokenKind::Integer), length)
            }
            _ if is_regular(rest[0]) => (TokenKind::Keyword, extent(is_regular)),
            _ => (TokenKind::Other, 1),
        };
        self.position = start + length;
        Some(Token { kind, text: &rest[..length], start })
    }
}

/// The tokens of an object, whose keys are looked up at any depth.
#[derive(Clone, Copy)]
pub struct Dictionary<'a, 'b>(pub &'b [Token<'a>]);

impl<'a, 'b> Dictionary<'a, 'b> {
    /// The tokens after the name `key`.
    fn after(self, key: &str) -> Option<&'b [Token<'a>]> {
        self.0.iter().position(|token| token.text == key.as_bytes()).map(|at| &self.0[at + 1..])
    }

    pub fn has(self, name: &str) -> bool {
        self.after(name).is_some()
    }

    /// `None` also for an indirect value, such as `12 0 R`.
    pub fn integer(self, key: &str) -> Option<u32> {
        let tokens = self.after(key)?;
        tokens.first()?.integer().filter(|_| tokens.get(2).is_none_or(|token| token.text != b"R"))
    }

    /// The array of integers under `key`.
    pub fn integers(self, key: &str) -> Option<Vec<u32>> {
        Some(self.after(key)?.iter().skip(1).map_while(Token::integer).collect())
    }
}
