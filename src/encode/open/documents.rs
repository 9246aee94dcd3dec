//! Collecting the markup of office files, and finding the paragraphs in it.

use super::content::{Content, is_xml};
use super::deflate::Inflater;
use super::office_xml::{self, Wanted};
use super::paragraphs::Paragraph;
use super::{insert, openers, rtf};
use crate::format::text::chars::is_continuation;
use crate::text::sniff::{FileFormat, sniff};
use std::ops::Range;

/// A container within this many others is not opened.
const MAX_NESTING: usize = 4;

/// The paragraphs of consecutive `pieces` of markup, with offsets from the start of the first.
pub fn paragraphs<'a>(pieces: impl Iterator<Item = &'a [u8]>) -> Vec<Paragraph> {
    let (mut all, mut start) = (Vec::new(), 0);
    for piece in pieces {
        let found = match piece {
            _ if sniff(piece) == Some(FileFormat::Rtf) => rtf::paragraphs(piece),
            _ if is_xml(piece) => office_xml::paragraphs(piece, Wanted::AllWords),
            _ => Vec::new(),
        };
        for paragraph in found {
            // In a code page, a fragment may start with a byte that continues a character in UTF-8. The layer cannot
            // end a fragment before such a byte, so the paragraph is split there.
            let goes_on = |_: &Range<usize>, fragment: &Range<usize>| {
                fragment.is_empty() || !is_continuation(piece[fragment.start])
            };
            for fragments in paragraph.chunk_by(goes_on) {
                let mut fragments: Paragraph =
                    fragments.iter().map(|fragment| start + fragment.start..start + fragment.end).collect();
                fragments.pop_if(|last| Range::is_empty(last));
                all.push(fragments);
            }
        }
        start += piece.len();
    }
    all
}

/// The pieces of markup in `file`, without the containers that are embedded in them.
pub fn markup(file: &[u8], inflater: &mut Inflater) -> Vec<Vec<u8>> {
    let mut pieces = Vec::new();
    gather(file, &Content::Unknown, 0, inflater, &mut pieces);
    pieces
}

fn gather(bytes: &[u8], content: &Content, nesting: usize, inflater: &mut Inflater, pieces: &mut Vec<Vec<u8>>) {
    if nesting == MAX_NESTING || !matches!(content, Content::Unknown | Content::Whole | Content::Markup | Content::Part)
    {
        return;
    }
    let found = openers::find_all(bytes, content, inflater);
    if *content == Content::Markup {
        let spans: Vec<_> = found.iter().map(|container| container.span.clone()).collect();
        pieces.push(insert::separate(bytes, &spans).1);
    }
    for (part, content) in found.iter().flat_map(|container| &container.parts) {
        gather(part, content, nesting + 1, inflater, pieces);
    }
}

#[test]
fn fragments_in_a_code_page_still_make_paragraphs() {
    let document = b"<p>na<b>\x9a</b>e<br/><i>\x9eena</i></p>";
    let found = paragraphs([&document[..]].into_iter());
    assert_eq!(super::paragraphs::separate(document, &found).unwrap().text, b"na\n\x9ae\n\x9eena\n");
}
