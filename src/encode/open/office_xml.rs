//! Finding the paragraphs in the XML of an office file or an e-book.

use super::paragraphs::{Gathered, Paragraph};
use crate::text::xml::scanner::{Kind, Scanner};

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

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wanted {
    /// What a reader sees.
    Shown,
    /// That, what is hidden, and any other element that holds words.
    AllWords,
}

pub fn paragraphs(document: &[u8], wanted: Wanted) -> Vec<Paragraph> {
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
    use super::paragraphs::lines;

    let text = |document: &str| lines(document.as_bytes(), paragraphs(document.as_bytes(), Wanted::AllWords));
    let word = "<w:p><w:tab/><w:r><w:t>Kr</w:t><w:instrText>PAGE</w:instrText></w:r>\n<w:t>ysař</w:t><w:tab/></w:p>";
    assert_eq!(text(word), "Krysař\n".as_bytes());
    assert_eq!(text("<text:h>a<text:s/><text:span>b\n  c</text:span></text:h><text:p>d</text:p>"), b"a b c\nd\n");
    assert_eq!(text("<r><Id>A1</Id><City>Plzeň</City></r>"), "Plzeň\n".as_bytes());
}
