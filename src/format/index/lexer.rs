//! A streaming XML tokenizer (docs/format-index.md, "Tokens").
//!
//! The tags that it finds do not depend on how the input is divided into buffers. Stored outlines depend on its rules.

use crate::format::text::xml::names::{is_name_byte, is_name_start};
use memchr::{memchr, memchr_iter, memchr2};
use std::ops::Range;

/// The `<` of a tag with more attributes, or of a longer declaration, is a stray.
const MAX_ATTRIBUTES: usize = 1 << 16;
/// This many bytes of a text are searched for its end one by one.
const SHORT_TEXT: usize = 8;
const MAX_DECLARATION: usize = 1 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    /// Text, CDATA and remarks may each come as several tokens in a row.
    Text,
    CharacterData,
    /// A comment or a processing instruction.
    Remark,
    Start,
    /// A start tag that closes itself.
    Empty,
    End,
    /// `<?xml ...?>` or `<!NAME ...>`. A document type declaration with an internal subset ends at its `[`.
    Declaration,
    /// A `<` that starts none of these.
    Stray,
}

#[derive(Clone, Debug)]
pub struct Token {
    pub kind: TokenKind,
    /// A tag's name, a whole declaration, or content without its delimiters.
    pub inner: Range<usize>,
    pub end: usize,
}

#[derive(Clone, Debug)]
pub struct Attribute {
    pub name: Range<usize>,
    /// Without its quotes.
    pub value: Range<usize>,
}

/// A comment, CDATA section or processing instruction: `<` has no meaning until its closer.
#[derive(Clone, Copy)]
struct Delimited {
    kind: TokenKind,
    opener: &'static [u8],
    closer: &'static [u8],
}

const DELIMITED: [Delimited; 3] = [
    Delimited { kind: TokenKind::Remark, opener: b"<!--", closer: b"-->" },
    Delimited { kind: TokenKind::CharacterData, opener: b"<![CDATA[", closer: b"]]>" },
    Delimited { kind: TokenKind::Remark, opener: b"<?", closer: b"?>" },
];
pub const XML_DECLARATION: &[u8] = b"<?xml ";

/// The name at `at`, which may be empty. Here and below, `None` means that more input is needed to tell.
#[inline]
fn name_at(text: &[u8], at: usize) -> Option<Range<usize>> {
    let has_name = is_name_start(*text.get(at)?);
    Some(at..at + if has_name { text[at..].iter().position(|&byte| !is_name_byte(byte))? } else { 0 })
}

#[inline]
fn skip_space(text: &[u8], at: usize) -> Option<usize> {
    Some(at + text[at..].iter().position(|byte| !matches!(byte, b' ' | b'\t' | b'\n' | b'\r'))?)
}

/// The first `quote` or `<` from `at` on. Most values are so short that a call to `memchr2` would take longer.
#[inline]
fn value_end(text: &[u8], at: usize, quote: u8) -> Option<usize> {
    /// The byte 1 in each of 16 positions.
    const ONES: u128 = u128::MAX / 0xff;
    let Some(&start) = text[at..].first_chunk() else { return Some(at + memchr2(quote, b'<', &text[at..])?) };
    // Tests 16 bytes at once. XOR makes the equal bytes zero, and subtracting 1 from a zero byte sets its top bit.
    // The borrow may flag later bytes wrongly, but the lowest flag is always right.
    let equal_to = |byte: u8| {
        let differences = u128::from_le_bytes(start) ^ (ONES * u128::from(byte));
        differences.wrapping_sub(ONES) & !differences & ONES << 7
    };
    match equal_to(quote) | equal_to(b'<') {
        0 => Some(at + start.len() + memchr2(quote, b'<', &text[at + start.len()..])?),
        found => Some(at + found.trailing_zeros() as usize / 8),
    }
}

fn stray(start: usize) -> Option<Token> {
    Some(Token { kind: TokenKind::Stray, inner: start..start, end: start + 1 })
}

fn end_tag(text: &[u8], start: usize) -> Option<Token> {
    let name = name_at(text, start + 2)?;
    let close = skip_space(text, name.end)?;
    if name.is_empty() || text[close] != b'>' {
        return stray(start);
    }
    Some(Token { kind: TokenKind::End, inner: name, end: close + 1 })
}

fn declaration(text: &[u8], start: usize) -> Option<Token> {
    let mut quote = None;
    for at in start + 1..start + MAX_DECLARATION {
        match (*text.get(at)?, quote) {
            (byte, Some(open)) if byte == open => quote = None,
            (byte @ (b'"' | b'\''), None) => quote = Some(byte),
            (b'>' | b'[', None) => {
                return Some(Token { kind: TokenKind::Declaration, inner: start..at + 1, end: at + 1 });
            }
            (b'<', None) => break,
            _ => {}
        }
    }
    stray(start)
}

#[derive(Default)]
pub struct Lexer {
    delimited: Option<Delimited>,
    /// The attributes of the last start tag.
    pub attributes: Vec<Attribute>,
}

impl Lexer {
    /// Whether the lexer is outside any comment, CDATA section or processing instruction.
    pub fn is_in_content(&self) -> bool {
        self.delimited.is_none()
    }

    /// Returns to the initial state, and keeps the allocation.
    pub fn reset(&mut self) {
        self.delimited = None;
    }

    /// The token at `at`, where the last one ended; `None` if that needs more text.
    #[inline]
    pub fn next(&mut self, text: &[u8], at: usize) -> Option<Token> {
        if let Some(delimited) = self.delimited {
            return self.within(delimited, text, at);
        }
        if *text.get(at)? != b'<' {
            // Most text between tags is an indent, for which a call to `memchr` would take longer.
            let near = text[at..].iter().take(SHORT_TEXT).position(|&byte| byte == b'<');
            let end = near.or_else(|| memchr(b'<', &text[at..])).map_or(text.len(), |length| at + length);
            return Some(Token { kind: TokenKind::Text, inner: at..end, end });
        }
        match *text.get(at + 1)? {
            b'/' => end_tag(text, at),
            b'!' | b'?' => self.other_markup(text, at),
            _ => self.start_tag(text, at),
        }
    }

    /// No part of a tag may contain `<`, so a failed attempt never reads past the next one.
    fn start_tag(&mut self, text: &[u8], start: usize) -> Option<Token> {
        let inner = name_at(text, start + 1)?;
        let mut end = inner.end;
        self.attributes.clear();
        while !inner.is_empty() && self.attributes.len() <= MAX_ATTRIBUTES {
            let at = skip_space(text, end)?;
            match text[at] {
                b'>' => return Some(Token { kind: TokenKind::Start, inner, end: at + 1 }),
                b'/' if *text.get(at + 1)? == b'>' => {
                    return Some(Token { kind: TokenKind::Empty, inner, end: at + 2 });
                }
                _ => {}
            }
            let name = name_at(text, at)?;
            let equals = skip_space(text, name.end)?;
            // `at == end` means that no space came before the attribute.
            if at == end || name.is_empty() || text[equals] != b'=' {
                break;
            }
            let opening = skip_space(text, equals + 1)?;
            let quote @ (b'"' | b'\'') = text[opening] else { break };
            let closing = value_end(text, opening + 1, quote)?;
            if text[closing] != quote {
                break;
            }
            self.attributes.push(Attribute { name, value: opening + 1..closing });
            end = closing + 1;
        }
        stray(start)
    }

    fn other_markup(&mut self, text: &[u8], start: usize) -> Option<Token> {
        let rest = &text[start..];
        let mut openers = DELIMITED.iter().map(|delimited| delimited.opener).chain([XML_DECLARATION]);
        // The input ends within or right after an opener, so the kind of token is not known yet.
        if openers.any(|opener| opener.starts_with(rest)) {
            return None;
        }
        if rest.starts_with(XML_DECLARATION) || rest[1] == b'!' && rest[2].is_ascii_alphabetic() {
            return declaration(text, start);
        }
        self.delimited = DELIMITED.into_iter().find(|delimited| rest.starts_with(delimited.opener));
        let Some(delimited) = self.delimited else { return stray(start) };
        let end = start + delimited.opener.len();
        Some(Token { kind: delimited.kind, inner: end..end, end })
    }

    /// The content from `start` on, up to the closer or as far as it is certain not to be the closer.
    fn within(&mut self, Delimited { kind, closer, .. }: Delimited, text: &[u8], start: usize) -> Option<Token> {
        let rest = &text[start..];
        if let Some(last) = memchr_iter(b'>', rest).find(|&at| rest[..=at].ends_with(closer)) {
            self.delimited = None;
            let end = start + last + 1;
            return Some(Token { kind, inner: start..end - closer.len(), end });
        }
        // The last `closer.len() - 1` bytes are held back, since they may start the closer.
        let end = start + rest.len().checked_sub(closer.len())? + 1;
        Some(Token { kind, inner: start..end, end })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The tokens of `text` when it arrives `step` bytes at a time, with the pieces of each joined.
    fn tokens(text: &str, step: usize) -> Vec<(TokenKind, String)> {
        let (mut lexer, mut at, mut found) = (Lexer::default(), 0, Vec::<(TokenKind, String)>::new());
        for known in (step..text.len() + step).step_by(step) {
            while let Some(token) = lexer.next(&text.as_bytes()[..known.min(text.len())], at) {
                let has_pieces = matches!(token.kind, TokenKind::Text | TokenKind::CharacterData | TokenKind::Remark);
                match found.last_mut() {
                    Some((kind, content)) if has_pieces && *kind == token.kind => *content += &text[token.inner],
                    _ => found.push((token.kind, text[token.inner].to_owned())),
                }
                at = token.end;
            }
        }
        found
    }

    #[test]
    fn tells_tags_from_what_only_looks_like_one() {
        let text = "<!DOCTYPE a [<!ENTITY e '<a>'>]><a b='>'><!--><a>--><![CDATA[<a>]]]><b c=1/><b/></a >";
        let expected = [
            (TokenKind::Declaration, "<!DOCTYPE a ["),
            (TokenKind::Declaration, "<!ENTITY e '<a>'>"),
            (TokenKind::Text, "]>"),
            (TokenKind::Start, "a"),
            (TokenKind::Remark, "><a>"),
            (TokenKind::CharacterData, "<a>]"),
            (TokenKind::Stray, ""),
            (TokenKind::Text, "b c=1/>"),
            (TokenKind::Empty, "b"),
            (TokenKind::End, "a"),
        ];
        assert_eq!(tokens(text, 1000), expected.map(|(kind, inner)| (kind, inner.to_owned())));
    }

    #[test]
    fn buffer_boundaries_change_nothing() {
        let parts =
            ["<a", "</a", ">", "/>", " b='", "'", "<!--", "-->", "<![CDATA[", "]]>", "<?", "xml ", "?>", "<!D", "<"];
        let mut random = fastrand::Rng::with_seed(16);
        for _ in 0..3000 {
            let text = String::from_iter((0..20).map(|_| parts[random.usize(..parts.len())]));
            assert_eq!(tokens(&text, random.usize(1..5)), tokens(&text, 1000), "{text}");
        }
    }
}
