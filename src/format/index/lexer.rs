//! Cutting XML into tokens as it arrives (docs/format-index.md, "Tokens").
//!
//! Where the text was parted never changes a tag. Stored outlines rest on these rules, so they are frozen.

use crate::format::text::xml::names::{is_name_byte, is_name_start};
use crate::text::xml::scanner::Attribute;
use memchr::{memchr, memchr_iter, memchr2};
use std::ops::Range;

/// A tag with more attributes is none, and nor is a longer declaration.
const MAX_ATTRIBUTES: usize = 1 << 16;
const MAX_DECLARATION: usize = 1 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// It may come in several pieces, as may the next two.
    Text,
    CharacterData,
    /// A comment or a processing instruction.
    Remark,
    Start,
    /// A start tag that closes itself.
    Empty,
    End,
    /// `<?xml ...?>` or `<!NAME ...>`. That of a document type ends at its `[`.
    Declaration,
    /// A `<` that starts none of these.
    Stray,
}

#[derive(Clone, Debug)]
pub struct Token {
    pub kind: Kind,
    /// A tag's name, all of a declaration, or content without its delimiters.
    pub inner: Range<usize>,
    pub end: usize,
}

/// Something in which tags are none.
#[derive(Clone, Copy)]
struct Section {
    kind: Kind,
    opener: &'static [u8],
    closer: &'static [u8],
}

const SECTIONS: [Section; 3] = [
    Section { kind: Kind::Remark, opener: b"<!--", closer: b"-->" },
    Section { kind: Kind::CharacterData, opener: b"<![CDATA[", closer: b"]]>" },
    Section { kind: Kind::Remark, opener: b"<?", closer: b"?>" },
];
pub const XML_DECLARATION: &[u8] = b"<?xml ";

/// The name at `at`, which may be empty. Here and below, `None` means that the text ends too soon to tell.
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
    const ONES: u128 = u128::MAX / 0xff;
    let Some(&start) = text[at..].first_chunk() else { return Some(at + memchr2(quote, b'<', &text[at..])?) };
    // The lowest bit that this sets is in the first byte that is equal.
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
    Some(Token { kind: Kind::Stray, inner: start..start, end: start + 1 })
}

fn end_tag(text: &[u8], start: usize) -> Option<Token> {
    let name = name_at(text, start + 2)?;
    let close = skip_space(text, name.end)?;
    if name.is_empty() || text[close] != b'>' {
        return stray(start);
    }
    Some(Token { kind: Kind::End, inner: name, end: close + 1 })
}

fn declaration(text: &[u8], start: usize) -> Option<Token> {
    let mut quote = None;
    for at in start + 1..start + MAX_DECLARATION {
        match (*text.get(at)?, quote) {
            (byte, Some(open)) if byte == open => quote = None,
            (byte @ (b'"' | b'\''), None) => quote = Some(byte),
            (b'>' | b'[', None) => return Some(Token { kind: Kind::Declaration, inner: start..at + 1, end: at + 1 }),
            (b'<', None) => break,
            _ => {}
        }
    }
    stray(start)
}

#[derive(Default)]
pub struct Lexer {
    section: Option<Section>,
    /// Those of the last start tag.
    pub attributes: Vec<Attribute>,
}

impl Lexer {
    /// Whether it is within no comment, CDATA section or processing instruction.
    pub fn is_in_content(&self) -> bool {
        self.section.is_none()
    }

    /// Makes it as a new one, but for its memory.
    pub fn reset(&mut self) {
        self.section = None;
    }

    /// The token at `at`, where the last one ended; `None` if that needs more text.
    #[inline]
    pub fn next(&mut self, text: &[u8], at: usize) -> Option<Token> {
        if let Some(section) = self.section {
            return self.within(section, text, at);
        }
        if *text.get(at)? != b'<' {
            let end = memchr(b'<', &text[at..]).map_or(text.len(), |length| at + length);
            return Some(Token { kind: Kind::Text, inner: at..end, end });
        }
        match *text.get(at + 1)? {
            b'/' => end_tag(text, at),
            b'!' | b'?' => self.other_markup(text, at),
            _ => self.start_tag(text, at),
        }
    }

    /// No part of a tag may hold `<`, so a failed attempt never reads past the next one.
    fn start_tag(&mut self, text: &[u8], start: usize) -> Option<Token> {
        let inner = name_at(text, start + 1)?;
        let mut end = inner.end;
        self.attributes.clear();
        while !inner.is_empty() && self.attributes.len() <= MAX_ATTRIBUTES {
            let at = skip_space(text, end)?;
            match text[at] {
                b'>' => return Some(Token { kind: Kind::Start, inner, end: at + 1 }),
                b'/' if *text.get(at + 1)? == b'>' => return Some(Token { kind: Kind::Empty, inner, end: at + 2 }),
                _ => {}
            }
            let name = name_at(text, at)?;
            let equals = skip_space(text, name.end)?;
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
        let mut openers = SECTIONS.iter().map(|section| section.opener).chain([XML_DECLARATION]);
        if openers.any(|opener| opener.starts_with(rest)) {
            return None;
        }
        if rest.starts_with(XML_DECLARATION) || rest[1] == b'!' && rest[2].is_ascii_alphabetic() {
            return declaration(text, start);
        }
        self.section = SECTIONS.into_iter().find(|section| rest.starts_with(section.opener));
        let Some(section) = self.section else { return stray(start) };
        let end = start + section.opener.len();
        Some(Token { kind: section.kind, inner: end..end, end })
    }

    fn within(&mut self, Section { kind, closer, .. }: Section, text: &[u8], start: usize) -> Option<Token> {
        let rest = &text[start..];
        if let Some(last) = memchr_iter(b'>', rest).find(|&at| rest[..=at].ends_with(closer)) {
            self.section = None;
            let end = start + last + 1;
            return Some(Token { kind, inner: start..end - closer.len(), end });
        }
        // The last bytes may start the closer.
        let end = start + rest.len().checked_sub(closer.len())? + 1;
        Some(Token { kind, inner: start..end, end })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The tokens of `text` as it comes in steps, with the pieces of each joined.
    fn tokens(text: &str, step: usize) -> Vec<(Kind, String)> {
        let (mut lexer, mut at, mut found) = (Lexer::default(), 0, Vec::<(Kind, String)>::new());
        for known in (step..text.len() + step).step_by(step) {
            while let Some(token) = lexer.next(&text.as_bytes()[..known.min(text.len())], at) {
                let has_pieces = matches!(token.kind, Kind::Text | Kind::CharacterData | Kind::Remark);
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
            (Kind::Declaration, "<!DOCTYPE a ["),
            (Kind::Declaration, "<!ENTITY e '<a>'>"),
            (Kind::Text, "]>"),
            (Kind::Start, "a"),
            (Kind::Remark, "><a>"),
            (Kind::CharacterData, "<a>]"),
            (Kind::Stray, ""),
            (Kind::Text, "b c=1/>"),
            (Kind::Empty, "b"),
            (Kind::End, "a"),
        ];
        assert_eq!(tokens(text, 1000), expected.map(|(kind, inner)| (kind, inner.to_owned())));
    }

    #[test]
    fn where_the_text_is_parted_changes_nothing() {
        let parts =
            ["<a", "</a", ">", "/>", " b='", "'", "<!--", "-->", "<![CDATA[", "]]>", "<?", "xml ", "?>", "<!D", "<"];
        let mut random = fastrand::Rng::with_seed(16);
        for _ in 0..3000 {
            let text = String::from_iter((0..20).map(|_| parts[random.usize(..parts.len())]));
            assert_eq!(tokens(&text, random.usize(1..5)), tokens(&text, 1000), "{text}");
        }
    }
}
