//! The encoding of an XML document, from its byte-order mark or its declaration.
//!
//! None of this is frozen: an outline stores the charset that was chosen here, and readers of the index use that.

use crate::error::{Error, Result};
use crate::format::choice::Encoding;
use crate::format::index::charset::Charset;
use crate::text::encoding::{TextEncoding, declared_label};

/// The encoding is told from this many bytes at the start of a document, at most.
const HEAD: usize = 1 << 16;
const DECLARATION_OPENER: &[u8] = b"<?xml";

/// Whether `text` starts with an XML declaration, and not with an instruction such as `<?xml-stylesheet`.
pub fn starts_with_declaration(text: &[u8]) -> bool {
    text.strip_prefix(DECLARATION_OPENER).and_then(<[u8]>::first).is_some_and(u8::is_ascii_whitespace)
}

/// Whether `head` is enough of a document to tell its encoding.
pub fn shows_encoding(head: &[u8]) -> bool {
    let markup = head.trim_ascii_start();
    let may_declare = DECLARATION_OPENER.starts_with(markup) || starts_with_declaration(markup);
    head.len() >= HEAD || head.len() >= 4 && (!may_declare || memchr::memchr(b'>', markup).is_some())
}

/// Whether `head` starts with a byte-order mark, or with `<` in any encoding.
pub fn starts_like_xml(head: &[u8]) -> bool {
    STARTS.iter().any(|(start, _)| head.starts_with(start)) || head.trim_ascii_start().starts_with(b"<")
}

/// Byte-order marks, and `<` in the encodings whose declaration cannot be read as ASCII. The first match counts.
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
pub enum DocumentEncoding {
    /// The bytes are tokenized as they are. Only such a document can be indexed; the others are transcoded to UTF-8.
    Direct(Charset),
    /// UTF-16 or UTF-32.
    Wide(Encoding),
    /// Any other that encoding_rs decodes: the multi-byte encodings of East Asia.
    Foreign(&'static encoding_rs::Encoding),
}

impl DocumentEncoding {
    pub const UTF_8: Self = Self::Direct(Charset::UTF_8);

    /// `None` for [`Encoding::Binary`].
    pub fn new(encoding: Encoding) -> Option<Self> {
        match encoding {
            Encoding::Utf16Le | Encoding::Utf16Be | Encoding::Utf32Le | Encoding::Utf32Be => Some(Self::Wide(encoding)),
            _ => Charset::named(encoding.name()).map(Self::Direct),
        }
    }

    /// `None` for [`Encoding::Binary`].
    pub fn given(encoding: TextEncoding) -> Option<Self> {
        Self::for_label(encoding.name().as_bytes())
    }

    /// Accepts slabik's own names and aliases first, then the labels of the WHATWG Encoding Standard.
    pub fn for_label(label: &[u8]) -> Option<Self> {
        let own = |name: &str| name.parse().ok().and_then(Self::new);
        own(str::from_utf8(label).ok()?).or_else(|| {
            let standard = encoding_rs::Encoding::for_label_no_replacement(label)?;
            let known = own(standard.name()).or_else(|| Charset::named(standard.name()).map(Self::Direct));
            Some(known.unwrap_or(Self::Foreign(standard)))
        })
    }

    /// The encoding of the document that starts with `head`.
    pub fn detect(head: &[u8]) -> Result<Self> {
        if let Some(&(_, encoding)) = STARTS.iter().find(|(start, _)| head.starts_with(start)) {
            return Ok(Self::new(encoding).unwrap_or(Self::UTF_8));
        }
        let head = head[..head.len().min(HEAD)].trim_ascii_start();
        let declaration_end = starts_with_declaration(head).then(|| memchr::memchr(b'>', head)).flatten();
        let Some(label) = declaration_end.and_then(|end| declared_label(&head[..=end])) else { return Ok(Self::UTF_8) };
        match Self::for_label(label) {
            // A declaration that could be read as ASCII is not in UTF-16 or UTF-32, whatever it says.
            Some(Self::Wide(_)) => Ok(Self::UTF_8),
            Some(declared) => Ok(declared),
            None => Err(Error::Unreadable(format!("the XML declares the unknown encoding `{}`", label.escape_ascii()))),
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Direct(charset) => charset.name(),
            Self::Wide(encoding) => encoding.name(),
            Self::Foreign(encoding) => encoding.name(),
        }
    }

    pub fn is_direct(self) -> bool {
        matches!(self, Self::Direct(_))
    }

    /// The charset of the bytes that reach the lexer.
    pub fn lexed(self) -> Charset {
        if let Self::Direct(charset) = self { charset } else { Charset::UTF_8 }
    }
}

#[test]
fn a_byte_order_mark_overrules_a_declaration() {
    let declaring =
        |mark: &str, name: &str| DocumentEncoding::detect(format!("{mark}<?xml encoding='{name}'?><a/>").as_bytes());
    assert_eq!(declaring("", "ISO-8859-2").unwrap().lexed().encode("čaj"), b"\xe8aj");
    assert_eq!(declaring("", "Shift_JIS").unwrap().name(), "Shift_JIS");
    assert_eq!(declaring("\u{feff}", "ISO-8859-2").unwrap(), DocumentEncoding::UTF_8);
    assert_eq!(declaring("", "UTF-16").unwrap(), DocumentEncoding::UTF_8);
    assert!(declaring("", "nonsense").is_err());
}

#[test]
fn every_single_byte_encoding_of_the_standard_can_be_indexed() {
    let iso = [3, 4, 6, 8, 10, 13, 14, 16].map(|number| format!("iso-8859-{number}"));
    let windows = [874, 1254, 1255, 1256, 1257, 1258].map(|number| format!("windows-{number}"));
    let bytes = Vec::from_iter(0..=255);
    for label in iso.iter().chain(&windows).map(String::as_str).chain(["iso-8859-8-i", "x-user-defined"]) {
        let standard = encoding_rs::Encoding::for_label(label.as_bytes()).unwrap();
        let Some(DocumentEncoding::Direct(charset)) = DocumentEncoding::for_label(label.as_bytes()) else { panic!() };
        assert_eq!(charset.name(), standard.name());
        // Should encoding_rs ever change a mapping, the frozen table stays, and this line gets an exception.
        assert_eq!(charset.decode(&bytes), standard.decode_without_bom_handling(&bytes).0, "{label}");
    }
    for label in ["ibm866", "macintosh", "x-mac-cyrillic", "cskoi8r", "koi8-ru", "csisolatin9", "csisolatingreek"] {
        assert!(DocumentEncoding::for_label(label.as_bytes()).unwrap().is_direct(), "{label}");
    }
}
