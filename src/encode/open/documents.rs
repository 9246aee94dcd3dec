//! The markup of office files, and where the text lies in it.

use super::containers::{self, is_xml};
use super::{paragraphs, rtf};
use crate::format::container::content::Content;
use crate::format::container::deflate::Opener;
use crate::format::container::insert;
use crate::format::text::chars::is_continuation;
use crate::format::text::paragraphs::Paragraph;
use std::ops::Range;

/// Containers within so many others are not looked into.
const MAX_NESTING: usize = 4;

/// Those of `pieces` of markup that lie one behind another.
pub fn paragraphs<'a>(pieces: impl Iterator<Item = &'a [u8]>) -> Vec<Paragraph> {
    let (mut all, mut start) = (Vec::new(), 0);
    for piece in pieces {
        let found = match piece {
            _ if piece.starts_with(rtf::SIGNATURE) => rtf::paragraphs(piece),
            _ if is_xml(piece) => paragraphs::in_xml(piece, paragraphs::Wanted::AllWords),
            _ => Vec::new(),
        };
        for paragraph in found {
            // In a code page a run may start with what continues a character in UTF-8, where none can end.
            let goes_on = |_: &Range<usize>, run: &Range<usize>| run.is_empty() || !is_continuation(piece[run.start]);
            for runs in paragraph.chunk_by(goes_on) {
                let mut runs: Paragraph = runs.iter().map(|run| start + run.start..start + run.end).collect();
                runs.pop_if(|last| Range::is_empty(last));
                all.push(runs);
            }
        }
        start += piece.len();
    }
    all
}

/// The pieces of markup in `file`, without the files that they spell out.
pub fn markup(file: &[u8], opener: &mut Opener) -> Vec<Vec<u8>> {
    let mut pieces = Vec::new();
    gather(file, &Content::Unknown, 0, opener, &mut pieces);
    pieces
}

fn gather(bytes: &[u8], content: &Content, nesting: usize, opener: &mut Opener, pieces: &mut Vec<Vec<u8>>) {
    if nesting == MAX_NESTING || !matches!(content, Content::Unknown | Content::Whole | Content::Markup | Content::Part)
    {
        return;
    }
    let found = containers::find_all(bytes, content, opener);
    if *content == Content::Markup {
        let spans: Vec<_> = found.iter().map(|container| container.span.clone()).collect();
        pieces.push(insert::separate(bytes, &spans).1);
    }
    for (part, content) in found.iter().flat_map(|container| &container.parts) {
        gather(part, content, nesting + 1, opener, pieces);
    }
}

#[test]
fn runs_in_a_code_page_still_make_paragraphs() {
    let document = b"<p>na<b>\x9a</b>e<br/><i>\x9eena</i></p>";
    let found = paragraphs([&document[..]].into_iter());
    assert_eq!(crate::format::text::paragraphs::separate(document, &found).unwrap().text, b"na\n\x9ae\n\x9eena\n");
}
