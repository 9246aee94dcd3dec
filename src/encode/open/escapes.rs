//! Replacing the ASCII escapes of a document with the characters that they stand for.

use crate::format::text::escapes::Escapes;
use crate::format::wire::{Reader, put_section, put_size};
use std::collections::BTreeMap;
use std::ops::Range;

/// One place where a character is spelled out.
pub struct Escape {
    pub span: Range<usize>,
    pub character: char,
}

/// The layer's header, and `document` with each character in place of its commonest escape. `None` if that gains
/// nothing, or does not give `document` back.
pub fn separate(document: &[u8], escapes: &[Escape]) -> Option<(Vec<u8>, Vec<u8>)> {
    let mut uses = BTreeMap::<_, usize>::new();
    escapes.iter().for_each(|escape| *uses.entry((escape.character, &document[escape.span.clone()])).or_default() += 1);
    // An escape that is used once does not repay its entry in the header.
    let mut by_uses: Vec<_> = uses.into_iter().filter(|&(_, uses)| uses > 1).collect();
    by_uses.sort_by_key(|&(_, uses)| uses);
    // Later entries replace earlier ones, so each character keeps its commonest escape.
    let spellings: BTreeMap<_, _> = by_uses.into_iter().map(|(spelled, _)| spelled).collect();

    let (mut text, mut done) = (Vec::new(), 0);
    for Escape { span, character } in escapes {
        if spellings.get(character) == Some(&&document[span.clone()]) {
            text.extend_from_slice(&document[done..span.start]);
            text.extend(character.to_string().bytes());
            done = span.end;
        }
    }
    text.extend_from_slice(&document[done..]);

    let mut header = Vec::new();
    put_size(&mut header, text.len());
    put_size(&mut header, spellings.len());
    for (character, spelling) in &spellings {
        put_section(&mut header, character.to_string().as_bytes());
        put_section(&mut header, spelling);
    }
    let spelled =
        Escapes::read(&mut Reader::new(&header), document.len()).and_then(|layer| layer.spell(&text, document.len()));
    (!spellings.is_empty() && spelled.is_ok_and(|spelled| spelled == document)).then_some((header, text))
}
