//! Resolving character references for a reader.
//!
//! No stored file depends on this, so it may learn more names. The revisions layer has a frozen resolver of its own.

use quick_xml::escape::{resolve_xml_entity, unescape_with};

/// How far after an `&` its `;` is looked for. The limit keeps the time linear in a text that has no `;`.
const MAX_REFERENCE_BYTES: usize = 32;

/// The meaning of the reference that `text` starts with, and the length of that reference.
fn resolve(text: &[u8]) -> Option<(String, usize)> {
    let length = 1 + text.iter().take(MAX_REFERENCE_BYTES).position(|&byte| byte == b';')?;
    // E-books use two things from HTML that XML lacks: `&#X` and `&nbsp;`.
    let reference = str::from_utf8(&text[..length]).ok()?.replace("&#X", "&#x");
    let named = |name: &str| if name == "nbsp" { Some("\u{a0}") } else { resolve_xml_entity(name) };
    Some((unescape_with(&reference, named).ok()?.into_owned(), length))
}

/// `text` with each known reference replaced by its character. Unknown references and stray `&` stay as they are.
pub fn unescaped(mut text: &[u8]) -> Vec<u8> {
    let mut out = Vec::with_capacity(text.len());
    // quick-xml refuses a whole text for one bad reference, so it is given one at a time.
    while let Some(at) = memchr::memchr(b'&', text) {
        let (meaning, length) = resolve(&text[at..]).unwrap_or_else(|| ("&".into(), 1));
        out.extend_from_slice(&text[..at]);
        out.extend_from_slice(meaning.as_bytes());
        text = &text[at + length..];
    }
    out.extend_from_slice(text);
    out
}

#[test]
fn known_references_are_resolved_once_and_the_rest_stays() {
    let resolved = |text: &str| String::from_utf8(unescaped(text.as_bytes())).unwrap();
    assert_eq!(resolved("&lt;&gt;&quot;&apos;&nbsp;&#269;&#x10D;&#X10d;&#1;"), "<>\"'\u{a0}ččč\u{1}");
    assert_eq!(resolved("&amp;lt; R&D &&lt; &what; &#xd800; &; &"), "&lt; R&D &< &what; &#xd800; &; &");
    assert_eq!(unescaped(b"&\xff;&lt;\xff"), b"&\xff;<\xff");
}
