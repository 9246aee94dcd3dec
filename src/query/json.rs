//! The steps of a walk as JSON.

use super::tree::Event;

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

    fn string(&mut self, text: &str) {
        let mut rest = text.as_bytes();
        self.out.push(b'"');
        while let Some(at) = first_to_escape(rest) {
            self.out.extend_from_slice(&rest[..at]);
            match rest[at] {
                b'\n' => self.out.extend_from_slice(b"\\n"),
                b'\t' => self.out.extend_from_slice(b"\\t"),
                b'\r' => self.out.extend_from_slice(b"\\r"),
                sign @ (b'"' | b'\\') => self.out.extend([b'\\', sign]),
                control => self.out.extend(format!("\\u{control:04x}").bytes()),
            }
            rest = &rest[at + 1..];
        }
        self.out.extend_from_slice(rest);
        self.out.push(b'"');
    }
}

fn first_to_escape(text: &[u8]) -> Option<usize> {
    let needs_escape = |byte: u8| (byte < b' ') | (byte == b'"') | (byte == b'\\');
    // Without an early exit, a chunk is tested by a few vector instructions.
    let is_clean = |chunk: &&[u8; 16]| !chunk.iter().fold(false, |found, &byte| found | needs_escape(byte));
    let clean = 16 * text.as_chunks().0.iter().take_while(is_clean).count();
    Some(clean + text[clean..].iter().position(|&byte| needs_escape(byte))?)
}
