//! Reading the encoding that an XML or HTML document declares.

use super::named::TextEncoding;
use crate::format::choice::Encoding;
use memchr::memmem;

/// How far a declaration is sought. Browsers stop at 1024 bytes, but many pages declare later.
pub const MAX_HEAD: usize = 4096;

/// The value that follows `name=` in a tag.
fn value<'a>(tag: &'a [u8], name: &[u8]) -> Option<&'a [u8]> {
    let rest = tag[memmem::find(tag, name)? + name.len()..].trim_ascii_start().strip_prefix(b"=")?;
    rest.split(|byte| b"\"' \t\r\n;/?".contains(byte)).find(|value| !value.is_empty())
}

/// The name of the encoding in the first tag of `head` that gives one.
pub fn declared_label(head: &[u8]) -> Option<&[u8]> {
    let mut rest = head;
    while let Some(start) = memchr::memchr(b'<', rest) {
        rest = &rest[start + 1..];
        let close: &[u8] = if rest.starts_with(b"!--") { b"-->" } else { b">" };
        let tag = rest.split_off(..memmem::find(rest, close)?)?;
        let found = match tag {
            [b'?', b'x', b'm', b'l', ..] => value(tag, b"encoding"),
            [b'm', b'e', b't', b'a', ..] => value(tag, b"charset"),
            _ => None,
        };
        if found.is_some() {
            return found;
        }
    }
    None
}

/// The name, in small letters, of the encoding that the start of `text` declares.
fn label(text: &[u8]) -> Option<String> {
    let head = &text[..text.len().min(MAX_HEAD)];
    let head = head[memchr::memchr(b'<', head)?..].to_ascii_lowercase();
    String::from_utf8(declared_label(&head)?.to_vec()).ok()
}

/// The encoding that the start of `text` declares. A standard one that slabik lacks is [`Encoding::Binary`].
pub fn declared(text: &[u8]) -> Option<Encoding> {
    let label = label(text)?;
    match label.parse::<TextEncoding>() {
        Ok(encoding) => Some(encoding.for_compression().unwrap_or(Encoding::Binary)),
        Err(_) => encoding_rs::Encoding::for_label(label.as_bytes()).map(|_| Encoding::Binary),
    }
}

/// The encoding that `document` declares, if it starts as markup does and detection does not know that encoding.
pub fn declared_standard(document: &[u8]) -> Option<&'static encoding_rs::Encoding> {
    let head = document[..document.len().min(MAX_HEAD)].trim_ascii_start();
    label(head).filter(|_| head.starts_with(b"<"))?.parse::<TextEncoding>().ok()?.standard()
}

#[test]
fn declarations_of_xml_and_html_are_read() {
    let cases: [(&str, Option<Encoding>); 7] = [
        ("<?xml version='1.0' encoding = 'ISO-8859-2'?>", Some(Encoding::Latin2)),
        ("<html><META CHARSET=koi8-r>", Some(Encoding::Koi8R)),
        ("<meta http-equiv=\"Content-Type\" content=\"text/html; charset=cp1250\"/>", Some(Encoding::Windows1250)),
        ("<!-- <meta charset=cp852> --><meta charset='csisolatin2'>", Some(Encoding::Latin2)),
        ("<?xml version=\"1.0\" encoding=\"Shift_JIS\"?>", Some(Encoding::Binary)),
        ("<?xml version=\"1.0\"?><a encoding=\"cp852\">", None),
        ("<meta charset=\"nonsense\">", None),
    ];
    for (text, expected) in cases {
        assert_eq!(declared(text.as_bytes()), expected, "{text}");
    }
}
