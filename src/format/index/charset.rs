//! The encoding of an XML document, by its own word.

use super::lexer::XML_DECLARATION;
use crate::error::{Error, Result};
use crate::format::choice::Encoding;
use crate::format::text::charset::{unit_length, upper_half};
use crate::text::encoding::declared_label;
use std::borrow::Cow;

/// So many of a document's first bytes tell its charset.
pub const HEAD: usize = 512;

/// How a document starts if it needs no declaration, or could not be read as far as one.
const STARTS: [(&[u8], Encoding); 9] = [
    (b"\xef\xbb\xbf", Encoding::Utf8),
    (b"\xff\xfe\0\0", Encoding::Utf32Le),
    (b"<\0\0\0", Encoding::Utf32Le),
    (b"\0\0\xfe\xff", Encoding::Utf32Be),
    (b"\0\0\0<", Encoding::Utf32Be),
    (b"\xff\xfe", Encoding::Utf16Le),
    (b"<\0", Encoding::Utf16Le),
    (b"\xfe\xff", Encoding::Utf16Be),
    (b"\0<", Encoding::Utf16Be),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Charset {
    Own(Encoding),
    /// One that compression treats as bytes.
    Other(&'static encoding_rs::Encoding),
}

impl Charset {
    pub const UTF_8: Self = Self::Own(Encoding::Utf8);

    pub fn named(label: &[u8]) -> Option<Self> {
        let own = |name: &str| name.parse().ok().filter(|&encoding| encoding != Encoding::Binary).map(Self::Own);
        own(str::from_utf8(label).ok()?).or_else(|| {
            let other = encoding_rs::Encoding::for_label_no_replacement(label)?;
            Some(own(other.name()).unwrap_or(Self::Other(other)))
        })
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Own(encoding) => encoding.name(),
            Self::Other(encoding) => encoding.name(),
        }
    }

    /// That of the document which starts with `head`.
    pub fn of(head: &[u8]) -> Result<Self> {
        if let Some(&(_, encoding)) = STARTS.iter().find(|(start, _)| head.starts_with(start)) {
            return Ok(Self::Own(encoding));
        }
        let head = head[..head.len().min(HEAD)].trim_ascii_start();
        let end = memchr::memchr(b'>', head).filter(|_| head.starts_with(XML_DECLARATION));
        match end.and_then(|end| declared_label(&head[..=end])).map(Self::named) {
            // A declaration that could be read byte by byte is in no wide encoding, whatever it says.
            Some(Some(Self::Own(wide))) if unit_length(wide) > 1 => Ok(Self::UTF_8),
            Some(declared) => declared.ok_or(Error::NoText { format: "XML in an unknown encoding" }),
            None => Ok(Self::UTF_8),
        }
    }

    /// Whether its markup is spelled as in ASCII, and nothing else is. Only then are its bytes lexed as they are.
    pub fn extends_ascii(self) -> bool {
        match self {
            Self::Own(encoding) => unit_length(encoding) == 1,
            Self::Other(encoding) => encoding.is_single_byte(),
        }
    }

    /// The charset of what the lexer sees.
    pub fn lexed(self) -> Self {
        if self.extends_ascii() { self } else { Self::UTF_8 }
    }

    /// The text of bytes that the lexer has seen.
    pub fn decode(self, bytes: &[u8]) -> Cow<'_, str> {
        match self.lexed() {
            Self::Other(encoding) => encoding.decode_without_bom_handling(bytes).0,
            Self::Own(encoding) => match upper_half(encoding).filter(|_| !bytes.is_ascii()) {
                Some(upper) => {
                    let decoded =
                        |&byte: &u8| byte.checked_sub(128).map_or(byte.into(), |high| upper[usize::from(high)]);
                    bytes.iter().map(decoded).collect()
                }
                None => {
                    simdutf8::basic::from_utf8(bytes).map_or_else(|_| String::from_utf8_lossy(bytes), Cow::Borrowed)
                }
            },
        }
    }

    /// A name as the lexer would see it. A letter that this charset lacks becomes a byte that no name has.
    pub fn encode(self, name: &str) -> Vec<u8> {
        if name.is_ascii() || self.lexed() == Self::UTF_8 {
            return name.into();
        }
        let byte_of = |letter| (0..=255).find(|&byte| self.decode(&[byte]).starts_with(letter)).unwrap_or(0);
        name.chars().map(byte_of).collect()
    }
}

#[test]
fn a_mark_counts_before_a_declaration() {
    let declaring = |mark: &str, name: &str| Charset::of(format!("{mark}<?xml encoding='{name}'?><a/>").as_bytes());
    assert_eq!(declaring("", "ISO-8859-2").unwrap().encode("čaj"), b"\xe8aj");
    assert_eq!(declaring("", "Shift_JIS").unwrap().name(), "Shift_JIS");
    assert_eq!(declaring("\u{feff}", "ISO-8859-2").unwrap(), Charset::UTF_8);
    assert_eq!(declaring("", "UTF-16").unwrap(), Charset::UTF_8);
    assert!(declaring("", "nonsense").is_err());
}
