//! The encoder of the links layer: finding the words of a label in its target (docs/format-dumps.md, "Links layer").

use crate::format::text::chars::{first_char, is_continuation};
use crate::format::text::wiki::links::{LITERAL, MARK, Reference, Words, is_in_word, restored, rewritten};
use crate::format::wire::put_size;
use memchr::memmem;

/// A stem of fewer characters is cheaper to spell than to refer to.
const MIN_STEM: usize = 3;

/// A reference for the start of `word`, and how many bytes it replaces.
/// If there is one, `words` advances past its word.
///
/// `stem` is scratch space.
fn reference_in(word: &[u8], words: &mut Words, stem: &mut Vec<u8>) -> Option<(Reference, usize)> {
    let count = |bytes: &[u8]| bytes.iter().filter(|&&byte| !is_continuation(byte)).count();
    for (skips, source) in [false, true].into_iter().zip(words.clone()) {
        let flips_case = first_char(source).0 != first_char(word).0;
        stem.clear();
        Reference { skips, flips_case, dropped: 0 }.spell(&mut words.clone(), stem);
        let shared = stem.iter().zip(word).take_while(|(a, b)| a == b).count();
        // Back up to the start of a character.
        let shared = (0..=shared).rfind(|&at| stem.get(at).is_none_or(|&byte| !is_continuation(byte))).unwrap_or(0);
        let dropped = count(&stem[shared..]);
        if stem == word || dropped < 4 && count(&stem[..shared]) >= MIN_STEM {
            words.nth(skips.into());
            return Some((Reference { skips, flips_case, dropped: dropped as u8 }, shared));
        }
    }
    None
}

/// The layer's header, and `text` with references in its labels. `None` if that makes fewer than `wanted` references.
pub fn separate(text: &[u8], wanted: usize) -> Option<(Vec<u8>, Vec<u8>)> {
    if memmem::find_iter(text, b"[[").take(wanted).count() < wanted {
        return None;
    }
    let (mut references, mut stem, marks) = (0, Vec::new(), memmem::Finder::new(MARK));
    let shortened = rewritten(text, 2 * text.len(), |mut words, label, out| {
        for mut part in label.chunk_by(|first, second| is_in_word(first) == is_in_word(second)) {
            if is_in_word(&part[0])
                && let Some((reference, length)) = reference_in(part, &mut words, &mut stem)
            {
                out.extend(MARK.iter().chain(&[reference.code()]));
                (part, references) = (&part[length..], references + 1);
            }
            // Escape the marks that the label had already.
            while let Some(at) = marks.find(part) {
                out.extend(part[..at + MARK.len()].iter().chain(&[LITERAL]));
                part = &part[at + MARK.len()..];
            }
            out.extend_from_slice(part);
        }
    })?;
    let mut header = Vec::new();
    put_size(&mut header, shortened.len());
    (references >= wanted && restored(&shortened, text.len())? == text).then_some((header, shortened))
}

#[test]
fn labels_refer_to_their_targets() {
    let shortened = |text: &str| String::from_utf8(separate(text.as_bytes(), 1).unwrap().1).unwrap();
    assert_eq!(shortened("[[Karel Čapek|Karla Čapka]]"), "[[Karel Čapek|ƿcla ƿcka]]");
    assert_eq!(shortened("[[Řeka Labe (tok)|labskou ƿa]] [[x]]"), "[[Řeka Labe (tok)|ƿnskou ƿza]] [[x]]");

    let (parts, mut random) =
        (["[[", "[", "]]", "|", " ", "Žába", "žáby", "ƿ", "a", "\n"], fastrand::Rng::with_seed(13));
    for _ in 0..3000 {
        let text = String::from_iter((0..40).map(|_| parts[random.usize(..parts.len())]));
        assert!(separate(text.as_bytes(), 0).is_some(), "{text}");
    }
}
