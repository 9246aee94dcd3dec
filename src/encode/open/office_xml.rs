//! Finding the paragraphs in the XML of an office file or an e-book.

use super::paragraphs::{Gathered, Paragraph};
use crate::text::xml::scanner::{Scanner, TokenKind};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    /// The element starts and ends a paragraph, and may hold text directly.
    Block,
    /// It starts and ends a paragraph whose text is in child elements.
    Frame,
    /// Its text belongs to the paragraph around it.
    Inline,
    /// It reads as a space.
    Space,
    /// A reader does not see its content, which was deleted or is a duplicate.
    Hidden,
    Other,
}

/// The role of an element of OOXML, OpenDocument or XHTML, by its name with the customary prefix.
fn role(name: &[u8]) -> Role {
    let (prefix, local) = memchr::memchr(b':', name).map_or((&b""[..], name), |at| (&name[..at], &name[at + 1..]));
    match (prefix, local) {
        // The letters of a formula are not words.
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
    /// Also hidden text, and any other element that holds words.
    AllWords,
}

pub fn paragraphs(document: &[u8], wanted: Wanted) -> Vec<Paragraph> {
    // `open` has the roles of the open elements, and `hidden` counts the hidden ones among them.
    let (mut gathered, mut open, mut hidden) = (Gathered::default(), Vec::new(), 0);
    for token in Scanner::new(document) {
        match (token.kind, open.last()) {
            (TokenKind::Text, _) if hidden > 0 && wanted == Wanted::Shown => {}
            (TokenKind::Text, Some(Role::Block | Role::Inline)) => gathered.text(document, token.span),
            (TokenKind::Text, Some(Role::Other))
                if wanted == Wanted::AllWords && has_words(&document[token.span.clone()]) =>
            {
                gathered.end_paragraph();
                gathered.text(document, token.span);
                gathered.end_paragraph();
            }
            (TokenKind::Start | TokenKind::Empty | TokenKind::End, _) => {
                let role = role(&document[token.inner]);
                match role {
                    Role::Block | Role::Frame => gathered.end_paragraph(),
                    Role::Space => gathered.space(token.span.end),
                    Role::Inline | Role::Hidden | Role::Other => {}
                }
                match token.kind {
                    TokenKind::Start => {
                        hidden += usize::from(role == Role::Hidden);
                        open.push(role);
                    }
                    TokenKind::End => hidden -= usize::from(open.pop() == Some(Role::Hidden)),
                    _ => {}
                }
            }
            _ => {}
        }
    }
    gathered.finish()
}

/// Whether the value of a field has an accented Latin letter, or at least three words in lower case.
fn has_words(value: &[u8]) -> bool {
    let words =
        value.split(|&byte| byte == b' ').filter(|word| word.len() > 1 && word.iter().all(u8::is_ascii_lowercase));
    // These are the first bytes of U+00C0 to U+017F in UTF-8.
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
