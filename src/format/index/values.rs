//! Text and attribute values as an XML parser gives them: with references resolved and line ends normalized.

use crate::format::text::xml::names::is_name_byte;
use memchr::{memchr, memchr2};
use std::borrow::Cow;

pub enum Reference<'a> {
    Character(char),
    Entity(&'a [u8]),
}

/// The reference that `text` starts with, and its length.
pub fn reference(text: &[u8]) -> Option<(Reference<'_>, usize)> {
    let rest = text.strip_prefix(b"&")?;
    let name = &rest[..rest.iter().position(|&byte| !is_name_byte(byte) && byte != b'#')?];
    let character = |digits: &[u8], radix| {
        let character = char::from_u32(u32::from_str_radix(str::from_utf8(digits).ok()?, radix).ok()?)?;
        // The characters that XML 1.0 allows.
        matches!(character, '\t' | '\n' | '\r' | ' '..='\u{fffd}' | '\u{10000}'..).then_some(character)
    };
    let reference = match name {
        [] => return None,
        [b'#', b'x', digits @ ..] => Reference::Character(character(digits, 16)?),
        [b'#', digits @ ..] => Reference::Character(character(digits, 10)?),
        _ => Reference::Entity(name),
    };
    (rest[name.len()] == b';').then_some((reference, name.len() + 2))
}

/// Where a value stands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Place {
    Text,
    /// Here line ends and other control characters become spaces.
    Attribute,
}

/// The value of the raw text `typed`. A reference stays as it is if it is invalid, or if `entity` does not know it.
pub fn resolve<'a, 'e>(typed: &'a str, place: Place, entity: impl Fn(&[u8]) -> Option<&'e str>) -> Cow<'a, str> {
    let next_change = |text: &str| match place {
        Place::Text => memchr2(b'&', b'\r', text.as_bytes()),
        Place::Attribute => text.bytes().position(|byte| byte == b'&' || byte < b' '),
    };
    let (mut value, mut rest) = (String::new(), typed);
    while let Some(at) = next_change(rest) {
        value.reserve(rest.len());
        value.push_str(&rest[..at]);
        rest = &rest[at..];
        let length = match reference(rest.as_bytes()) {
            Some((Reference::Character(character), length)) => {
                value.push(character);
                length
            }
            Some((Reference::Entity(name), length)) => {
                value.push_str(entity(name).unwrap_or(&rest[..length]));
                length
            }
            None if rest.starts_with('&') => {
                value.push('&');
                1
            }
            // A control character. CRLF counts as one.
            None => {
                value.push(if place == Place::Text { '\n' } else { ' ' });
                1 + usize::from(rest.starts_with("\r\n"))
            }
        };
        rest = &rest[length..];
    }
    if rest.len() == typed.len() { typed.into() } else { (value + rest).into() }
}

/// Unicode's White_Space property. It is spelled out so that stored keys do not depend on a version of Unicode.
#[inline]
pub fn is_white_space(character: char) -> bool {
    matches!(character, '\t'..='\r' | ' ' | '\u{85}' | '\u{a0}' | '\u{1680}' | '\u{2000}'..='\u{200a}')
        || matches!(character, '\u{2028}' | '\u{2029}' | '\u{202f}' | '\u{205f}' | '\u{3000}')
}

/// `text` without the white space around it.
pub fn trimmed(text: &str) -> &str {
    text.trim_matches(is_white_space)
}

/// Appends the content of a CDATA section, escaped so that [`resolve`] finds no reference in it.
pub fn push_escaped(mut content: &[u8], typed: &mut Vec<u8>) {
    while let Some(at) = memchr(b'&', content) {
        typed.extend_from_slice(&content[..at]);
        typed.extend_from_slice(b"&amp;");
        content = &content[at + 1..];
    }
    typed.extend_from_slice(content);
}

#[test]
fn references_and_line_ends_are_resolved() {
    let value = |typed, place| resolve(typed, place, |name| (name == b"lt").then_some("<"));
    assert_eq!(value("&#268;&#x61;&lt;\r\n\r\t&x; & &#0;", Place::Text), "Ča<\n\n\t&x; & &#0;");
    assert_eq!(value("a\r\n\tb&#10;", Place::Attribute), "a  b\n");
}
