//! Taking the accents off letters, so that a search need not type them.

use crate::format::text::chars::{first_char, push_char};
use std::sync::LazyLock;
use unicode_normalization::char::decompose_canonical;

fn is_accent(character: char) -> bool {
    ('\u{300}'..='\u{36f}').contains(&character)
}

/// `letter` without its accents, or `None` if it is itself a combining accent.
fn bare(letter: char) -> Option<char> {
    // Unicode does not decompose letters with a stroke.
    const STROKED: [(char, char); 6] = [('ł', 'l'), ('Ł', 'L'), ('đ', 'd'), ('Đ', 'D'), ('ø', 'o'), ('Ø', 'O')];
    let mut parts = Vec::new();
    decompose_canonical(letter, |part| parts.extend((!is_accent(part)).then_some(part)));
    match parts[..] {
        [] => None,
        [base] => Some(STROKED.iter().find(|(stroked, _)| *stroked == base).map_or(base, |&(_, plain)| plain)),
        _ => Some(letter),
    }
}

/// [`bare`] of each character, up to the end of the Latin and Greek blocks.
static BARE: LazyLock<Vec<Option<char>>> = LazyLock::new(|| ('\0'..'\u{2000}').map(bare).collect());

/// Appends `text` without its accents. Line ends are kept, so line numbers agree.
pub fn push_bare(mut text: &[u8], out: &mut Vec<u8>) {
    let bare = &BARE[..];
    while let Some(&first) = text.first() {
        if first.is_ascii() {
            out.push(first);
            text = &text[1..];
            continue;
        }
        let (character, length) = first_char(text);
        match character.and_then(|character| bare.get(character as usize)) {
            Some(letter) => letter.iter().for_each(|&letter| push_char(out, letter)),
            None => out.extend_from_slice(&text[..length]),
        }
        text = &text[length..];
    }
}

#[test]
fn accents_go_however_they_are_spelled() {
    let mut bare = Vec::new();
    push_bare(&["Příliš ľô Łódź e\u{301} Việt 한글 ß\n".as_bytes(), b"\xff"].concat(), &mut bare);
    assert_eq!(bare, ["Prilis lo Lodz e Viet 한글 ß\n".as_bytes(), b"\xff"].concat());
}
