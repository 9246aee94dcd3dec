//! Reading RTF: how it spells letters beyond ASCII, and where its paragraphs are.

use super::escapes::Escape;
use super::paragraphs::{Gathered, Paragraph};
use crate::format::choice::Encoding;
use crate::format::text::charset;
use crate::text::conventions::to_plain;
use crate::text::encoding;
use std::ops::Range;

/// Groups that start with one of these hold no text of the document.
const DESTINATIONS: [&[u8]; 8] =
    [b"*", b"fonttbl", b"colortbl", b"stylesheet", b"info", b"pict", b"listtext", b"pntext"];
/// The code page is detected from this many fragments of text.
const SAMPLED_FRAGMENTS: usize = 1 << 14;

/// A control word or control symbol: a backslash and what belongs to it.
struct Control<'a> {
    /// A word, or one other byte.
    name: &'a [u8],
    number: Option<i32>,
    length: usize,
}

/// The control that `bytes` start with.
fn control(bytes: &[u8]) -> Control<'_> {
    let count =
        |from: usize, is_wanted: fn(&u8) -> bool| bytes[from..].iter().take_while(|byte| is_wanted(byte)).count();
    let name_end = 1 + count(1, u8::is_ascii_alphabetic);
    if name_end == 1 {
        let digits = bytes.get(2..4).filter(|_| bytes[1] == b'\'');
        let number = digits.and_then(|digits| u8::from_str_radix(str::from_utf8(digits).ok()?, 16).ok()).map(i32::from);
        let length = if number.is_some() { 4 } else { bytes.len().min(2) };
        return Control { name: &bytes[1..length.min(2)], number, length };
    }
    let sign_end = name_end + usize::from(bytes.get(name_end) == Some(&b'-'));
    let end = sign_end + count(sign_end, u8::is_ascii_digit);
    let number = str::from_utf8(&bytes[name_end..end]).ok().and_then(|digits| digits.parse().ok());
    Control { name: &bytes[1..name_end], number, length: end + usize::from(bytes.get(end) == Some(&b' ')) }
}

/// Each control of `document`, with where it starts.
fn controls(document: &[u8]) -> impl Iterator<Item = (usize, Control<'_>)> {
    let mut done = 0;
    std::iter::from_fn(move || {
        let start = done + memchr::memchr(b'\\', &document[done..])?;
        let control = control(&document[start..]);
        done = start + control.length;
        Some((start, control))
    })
}

/// The code page of the bytes that are spelled like `\'e8`. It is detected from the text, since the one in the header
/// often differs from that of the fonts.
fn code_page(document: &[u8]) -> Encoding {
    let mut text = Vec::new();
    for Range { start, end } in paragraphs(document).into_iter().flatten().take(SAMPLED_FRAGMENTS) {
        let mut done = start;
        for (at, control) in controls(&document[start..end]) {
            text.extend_from_slice(&document[done..start + at]);
            text.extend(control.number.filter(|_| control.name == b"'").map(|byte| byte as u8));
            done = start + at + control.length;
        }
        text.extend_from_slice(&document[done..end]);
    }
    Some(encoding::detect(&text)).filter(|&found| charset::upper_half(found).is_some()).unwrap_or(Encoding::Windows1250)
}

/// Each place where `document` spells a character beyond ASCII.
pub fn escapes(document: &[u8]) -> Vec<Escape> {
    let (page, mut found) = (code_page(document), Vec::<Escape>::new());
    for (start, Control { name, number, length }) in controls(document) {
        let mut end = start + length;
        let character = match (name, number) {
            // This is the fallback of the `\u` before it.
            _ if found.last().is_some_and(|last| last.span.end > start) => None,
            (b"'", Some(byte @ 0x80..)) => {
                str::from_utf8(&to_plain(&[byte as u8], page, true)).ok().and_then(|text| text.chars().next())
            }
            (b"u", Some(number)) => {
                // Include the fallback, which a reader without Unicode shows instead.
                end += match document[end..] {
                    [b'\\', b'\'', _, _, ..] => 4,
                    [b'?', ..] => 1,
                    _ => 0,
                };
                char::from_u32((number as u16).into())
            }
            _ => None,
        };
        found.extend(character.filter(|c| !c.is_ascii()).map(|character| Escape { span: start..end, character }));
    }
    found
}

pub fn paragraphs(document: &[u8]) -> Vec<Paragraph> {
    let (mut gathered, mut at, mut fragment_start) = (Gathered::default(), 0, 0);
    // How many groups are open, and the depth of the outermost one that holds no text.
    let (mut depth, mut silent_from) = (0usize, None);
    while let Some(length) = document[at..].iter().position(|byte| b"\\{}\r\n".contains(byte)) {
        at += length;
        let control = (document[at] == b'\\').then(|| control(&document[at..]));
        let end = at + control.as_ref().map_or(1, |control| control.length);
        let name = control.map_or(&b""[..], |control| control.name);
        // An escaped byte is part of the text around it.
        if name == b"'" {
            at = end;
            continue;
        }
        if silent_from.is_none() {
            gathered.fragment(fragment_start..at);
        }
        match (document[at], name) {
            (b'{', _) => depth += 1,
            (b'}', _) => (silent_from, depth) = (silent_from.filter(|&from| from < depth), depth.saturating_sub(1)),
            (_, b"par" | b"cell" | b"sect") => gathered.end_paragraph(),
            (_, b"tab" | b"line" | b"~") => gathered.space(end),
            _ if DESTINATIONS.contains(&name) => silent_from = silent_from.or(Some(depth)),
            _ => {}
        }
        (at, fragment_start) = (end, end);
    }
    gathered.finish()
}

#[test]
fn reads_both_kinds_of_escapes_and_joins_fragments() {
    let document =
        b"{\\rtf1{\\fonttbl{\\f0 Arial;}}P\\'f8\\'edli\\'9a {\\b \\u382\\'9elu}\\'9dou\\'e8k\\'fd\\par k\\u367?n}";
    let characters: String = escapes(document).iter().map(|escape| escape.character).collect();
    assert_eq!(characters, "říšžťčýů");
    let document = "{\\rtf1{\\fonttbl{\\f0 Arial;}}Příliš {\\b žlu}ťou\r\nčký\\par kůň\\tab úpěl}";
    let text = super::paragraphs::lines(document.as_bytes(), paragraphs(document.as_bytes()));
    assert_eq!(text, "Příliš žluťoučký\nkůň úpěl\n".as_bytes());
}
