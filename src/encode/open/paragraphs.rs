//! Finding the paragraphs in the XML of an office file or an e-book.

use crate::format::text::paragraphs::Paragraph;
use crate::text::xml::scanner::{Kind, Scanner};
use std::ops::Range;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    /// It starts and ends a paragraph, and may hold text itself.
    Block,
    /// It does that, and its text is in other elements.
    Frame,
    Inline,
    Space,
    /// A reader does not see what is in it: it was deleted, or is there twice.
    Hidden,
    Other,
}

fn role(name: &[u8]) -> Role {
    let (prefix, local) = memchr::memchr(b':', name).map_or((&b""[..], name), |at| (&name[..at], &name[at + 1..]));
    match (prefix, local) {
        // The letters of a formula are no words.
        (b"m", _) => Role::Other,
        (b"w" | b"a", b"p") | (_, b"si" | b"is" | b"text") => Role::Frame,
        (b"w", b"del" | b"moveFrom") | (b"mc", b"Fallback") | (b"text", b"tracked-changes") | (b"", b"head") => {
            Role::Hidden
        }
        (_, b"t" | b"delText") => Role::Inline,
        (_, b"tab" | b"br" | b"cr") | (b"text", b"s" | b"line-break") => Role::Space,
        (b"text" | b"", b"p" | b"h") | (b"", [b'h', b'1'..=b'6']) => Role::Block,
        (b"", b"li" | b"td" | b"th" | b"dt" | b"dd" | b"div" | b"pre" | b"blockquote" | b"caption" | b"title") => {
            Role::Block
        }
        (b"", b"span" | b"a" | b"em" | b"strong" | b"i" | b"b" | b"u" | b"q" | b"cite" | b"code" | b"abbr") => {
            Role::Inline
        }
        (b"", b"sub" | b"sup" | b"small" | b"big" | b"font") | (b"text", _) => Role::Inline,
        _ => Role::Other,
    }
}

/// Paragraphs as they are put together.
#[derive(Default)]
pub struct Gathered {
    paragraphs: Vec<Paragraph>,
    open: Paragraph,
}

impl Gathered {
    pub fn run(&mut self, run: Range<usize>) {
        self.open.extend(Some(run).filter(|run| !run.is_empty()));
    }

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

    /// A line break within it, with the blanks behind that, reads as a space.
    fn text(&mut self, document: &[u8], mut span: Range<usize>) {
        while let Some(length) = memchr::memchr2(b'\r', b'\n', &document[span.clone()]) {
            self.run(span.start..span.start + length);
            self.space(span.start + length);
            span.start = span.end - document[span.start + length..span.end].trim_ascii_start().len();
        }
        self.run(span);
    }
}

/// The text of `paragraphs`, with a line for each.
pub fn lines(document: &[u8], paragraphs: Vec<Paragraph>) -> Vec<u8> {
    let mut text = Vec::new();
    for paragraph in paragraphs {
        paragraph
            .into_iter()
            .for_each(|run| text.extend_from_slice(if run.is_empty() { b" " } else { &document[run] }));
        text.push(b'\n');
    }
    text
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wanted {
    /// What a reader sees.
    Shown,
    /// That, what is hidden, and any other element that holds words.
    AllWords,
}

pub fn in_xml(document: &[u8], wanted: Wanted) -> Vec<Paragraph> {
    let (mut gathered, mut open, mut hidden) = (Gathered::default(), Vec::new(), 0);
    for token in Scanner::new(document) {
        match (token.kind, open.last()) {
            (Kind::Text, _) if hidden > 0 && wanted == Wanted::Shown => {}
            (Kind::Text, Some(Role::Block | Role::Inline)) => gathered.text(document, token.span),
            (Kind::Text, Some(Role::Other))
                if wanted == Wanted::AllWords && has_words(&document[token.span.clone()]) =>
            {
                gathered.end_paragraph();
                gathered.text(document, token.span);
                gathered.end_paragraph();
            }
            (Kind::Start | Kind::Empty | Kind::End, _) => {
                let role = role(&document[token.inner]);
                match role {
                    Role::Block | Role::Frame => gathered.end_paragraph(),
                    Role::Space => gathered.space(token.span.end),
                    Role::Inline | Role::Hidden | Role::Other => {}
                }
                match token.kind {
                    Kind::Start => {
                        hidden += usize::from(role == Role::Hidden);
                        open.push(role);
                    }
                    Kind::End => hidden -= usize::from(open.pop() == Some(Role::Hidden)),
                    _ => {}
                }
            }
            _ => {}
        }
    }
    gathered.finish()
}

/// Whether the value of a field has a letter of a European language that English lacks, or is a phrase.
fn has_words(value: &[u8]) -> bool {
    let words =
        value.split(|&byte| byte == b' ').filter(|word| word.len() > 1 && word.iter().all(u8::is_ascii_lowercase));
    value.iter().any(|byte| (0xc3..=0xc5).contains(byte)) || words.count() >= 3
}

#[test]
fn finds_the_text_of_word_and_libreoffice() {
    let text = |document: &str| lines(document.as_bytes(), in_xml(document.as_bytes(), Wanted::AllWords));
    let word = "<w:p><w:tab/><w:r><w:t>Kr</w:t><w:instrText>PAGE</w:instrText></w:r>\n<w:t>ysař</w:t><w:tab/></w:p>";
    assert_eq!(text(word), "Krysař\n".as_bytes());
    assert_eq!(text("<text:h>a<text:s/><text:span>b\n  c</text:span></text:h><text:p>d</text:p>"), b"a b c\nd\n");
    assert_eq!(text("<r><Id>A1</Id><City>Plzeň</City></r>"), "Plzeň\n".as_bytes());
}
