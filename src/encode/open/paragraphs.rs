//! Gathering the text of a document into whole paragraphs, and taking it out of the markup.

use crate::format::entropy::range::{Decoder, encoded};
use crate::format::text::paragraphs::{FRAGMENT, LAST_FRAGMENT, LITERAL, Paragraphs, SPACE, merge};
use crate::format::wire::{Reader, put_section, put_size};
use std::ops::Range;

/// Where the fragments of one paragraph lie, in order. They hold no LF, and an empty one stands for a space. The last
/// is not empty, and only the first may start within a UTF-8 character.
pub type Paragraph = Vec<Range<usize>>;

pub struct Separated {
    pub header: Vec<u8>,
    pub markup: Vec<u8>,
    /// A line for each paragraph.
    pub text: Vec<u8>,
}

/// Collects fragments into paragraphs.
#[derive(Default)]
pub struct Gathered {
    paragraphs: Vec<Paragraph>,
    open: Paragraph,
}

impl Gathered {
    pub fn fragment(&mut self, fragment: Range<usize>) {
        self.open.extend(Some(fragment).filter(|fragment| !fragment.is_empty()));
    }

    /// Adds a space, unless the paragraph is empty or already ends with one.
    pub fn space(&mut self, at: usize) {
        self.open.extend(self.open.last().is_some_and(|last| !last.is_empty()).then_some(at..at));
    }

    pub fn end_paragraph(&mut self) {
        self.open.pop_if(|last| Range::is_empty(last));
        self.paragraphs.extend(Some(std::mem::take(&mut self.open)).filter(|paragraph| !paragraph.is_empty()));
    }

    pub fn finish(mut self) -> Vec<Paragraph> {
        self.end_paragraph();
        self.paragraphs
    }

    /// Adds the text in `span`. A line break in it reads as one space, together with the indentation after it.
    pub fn text(&mut self, document: &[u8], mut span: Range<usize>) {
        while let Some(length) = memchr::memchr2(b'\r', b'\n', &document[span.clone()]) {
            self.fragment(span.start..span.start + length);
            self.space(span.start + length);
            span.start = span.end - document[span.start + length..span.end].trim_ascii_start().len();
        }
        self.fragment(span);
    }
}

/// The text of `paragraphs`, with a line for each.
pub fn lines(document: &[u8], paragraphs: Vec<Paragraph>) -> Vec<u8> {
    let mut text = Vec::new();
    for paragraph in paragraphs {
        paragraph
            .into_iter()
            .for_each(|fragment| text.extend_from_slice(if fragment.is_empty() { b" " } else { &document[fragment] }));
        text.push(b'\n');
    }
    text
}

fn is_mark(byte: u8) -> bool {
    (FRAGMENT..=LITERAL).contains(&byte)
}

fn push_markup(bytes: &[u8], markup: &mut Vec<u8>) {
    for &byte in bytes {
        markup.extend(is_mark(byte).then_some(LITERAL));
        markup.push(byte);
    }
}

/// Takes the `paragraphs` out of `document`. `None` if the layer would not give it back.
pub fn separate(document: &[u8], paragraphs: &[Paragraph]) -> Option<Separated> {
    let (mut markup, mut text, mut fragment_ends, mut done) = (Vec::new(), Vec::new(), Vec::new(), 0);
    for paragraph in paragraphs {
        for (number, fragment) in (1..).zip(paragraph) {
            push_markup(&document[done..fragment.start], &mut markup);
            done = fragment.end;
            if fragment.is_empty() {
                markup.push(SPACE);
                text.push(b' ');
                continue;
            }
            text.extend_from_slice(&document[fragment.clone()]);
            markup.push(if number < paragraph.len() { FRAGMENT } else { LAST_FRAGMENT });
            fragment_ends.extend((number < paragraph.len()).then_some(text.len()));
        }
        text.push(b'\n');
    }
    push_markup(&document[done..], &mut markup);

    let coded = encoded(|encoder| drop(merge(encoder, &markup, &text, &fragment_ends)));
    let mut header = Vec::new();
    put_size(&mut header, markup.len());
    put_size(&mut header, text.len());
    put_section(&mut header, &coded);
    let merged = Paragraphs::read(&mut Reader::new(&header), document.len())
        .and_then(|layer| merge(&mut Decoder::new(layer.coded), &markup, &text, &[]));
    merged.is_ok_and(|merged| merged == document).then_some(Separated { header, markup, text })
}

#[test]
fn fragments_are_joined_into_lines() {
    let document = "<t>Pří</t><t>liš</t><tab/><t>kůň</t>\u{2}<t>úpěl</t>".as_bytes();
    let separated = separate(document, &[vec![3..8, 15..19, 23..23, 32..37], Vec::from_iter(Some(45..51))]).unwrap();
    assert_eq!(separated.text, "Příliš kůň\núpěl\n".as_bytes());
    assert_eq!(separated.markup, b"<t>\x01</t><t>\x01</t>\x03<tab/><t>\x02</t>\x04\x02<t>\x02</t>");
}
