//! Writing the events of [`Record::walk`](super::Record::walk) as JSON.

use super::elements::Event;
use serde::Serializer as _;
use serde_json::ser::{CharEscape, CompactFormatter, Formatter, Serializer};
use std::io;

pub struct Writer<'a> {
    out: &'a mut Vec<u8>,
    /// The bracket that ends each open object or list.
    closers: Vec<u8>,
    needs_comma: bool,
}

impl<'a> Writer<'a> {
    pub fn new(out: &'a mut Vec<u8>) -> Self {
        Self { out, closers: Vec::new(), needs_comma: false }
    }

    pub fn write(&mut self, event: Event) {
        if self.needs_comma && event != Event::End {
            self.out.push(b',');
        }
        self.needs_comma = matches!(event, Event::End | Event::Text(_) | Event::Null);
        match event {
            Event::Object => self.open(*b"{}"),
            Event::List => self.open(*b"[]"),
            Event::End => self.out.extend(self.closers.pop()),
            Event::Name(name) => {
                self.string(name);
                self.out.push(b':');
            }
            Event::Text(text) => self.string(text),
            Event::Null => self.out.extend_from_slice(b"null"),
        }
    }

    fn open(&mut self, [opener, closer]: [u8; 2]) {
        self.out.push(opener);
        self.closers.push(closer);
    }

    /// serde_json examines a string byte by byte, so it gets only the characters that may need an escape.
    fn string(&mut self, mut text: &str) {
        self.out.push(b'"');
        while let Some(at) = first_to_escape(text.as_bytes()) {
            self.out.extend_from_slice(&text.as_bytes()[..at]);
            let mut serializer = Serializer::with_formatter(&mut *self.out, Unquoted);
            serializer.serialize_str(&text[at..at + 1]).expect("writing to a Vec cannot fail");
            text = &text[at + 1..];
        }
        self.out.extend_from_slice(text.as_bytes());
        self.out.push(b'"');
    }
}

/// Writes a part of a string, without quotes.
struct Unquoted;

impl Formatter for Unquoted {
    fn begin_string<W: ?Sized + io::Write>(&mut self, _: &mut W) -> io::Result<()> {
        Ok(())
    }

    fn end_string<W: ?Sized + io::Write>(&mut self, _: &mut W) -> io::Result<()> {
        Ok(())
    }

    /// Records spell `\b` and `\f` by number.
    #[inline]
    fn write_char_escape<W: ?Sized + io::Write>(&mut self, out: &mut W, escape: CharEscape) -> io::Result<()> {
        let escape = match escape {
            CharEscape::Backspace => CharEscape::AsciiControl(0x08),
            CharEscape::FormFeed => CharEscape::AsciiControl(0x0c),
            other => other,
        };
        CompactFormatter.write_char_escape(out, escape)
    }
}

fn first_to_escape(text: &[u8]) -> Option<usize> {
    let needs_escape = |byte: u8| (byte < b' ') | (byte == b'"') | (byte == b'\\');
    // Without an early exit, a chunk is tested by a few vector instructions.
    let is_clean = |chunk: &&[u8; 16]| !chunk.iter().fold(false, |found, &byte| found | needs_escape(byte));
    let clean = 16 * text.as_chunks().0.iter().take_while(is_clean).count();
    Some(clean + text[clean..].iter().position(|&byte| needs_escape(byte))?)
}

#[test]
fn strings_are_escaped() {
    let mut out = Vec::new();
    Writer::new(&mut out).write(Event::Text("more than sixteen bytes: ž\"\\/\n\r\t\u{8}\u{c}\u{1f}\u{7f}"));
    let expected = concat!(r#""more than sixteen bytes: ž\"\\/\n\r\t\u0008\u000c\u001f"#, "\u{7f}\"");
    assert_eq!(str::from_utf8(&out).unwrap(), expected);
}
