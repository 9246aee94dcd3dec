//! The encoder of the repeats layer (docs/format-dumps.md, "Repeats layer").

mod anchors;
mod finder;

pub use finder::{Worth, find};

use crate::format::entropy::range::{Decoder, encoded};
use crate::format::text::repeats::{Repeat, RepeatModel};
use crate::format::wire::{put_section, put_size};
use finder::cheapest_base;

/// The layer's header, and `text` with a mark in place of each of its `repeats`.
/// A repeat is cheaper if `stop` follows it.
///
/// `None` if no byte is free to be the mark, or if the layer would not give `text` back.
pub fn separate(text: &[u8], repeats: &[Repeat], stop: u8) -> Option<(Vec<u8>, Vec<u8>)> {
    let rest_length = text.len() - repeats.iter().map(|repeat| repeat.length - 1).sum::<usize>();
    let (mut rest, mut marks, mut done) = (Vec::with_capacity(rest_length), Vec::new(), 0);
    for repeat in repeats {
        rest.extend_from_slice(&text[done..repeat.start]);
        marks.push(rest.len());
        rest.push(b' ');
        done = repeat.end();
    }
    rest.extend_from_slice(&text[done..]);
    // The mark is a control character that the rest does not use, so it can only be chosen now.
    let mark = (1..b'\t').chain(0x0e..b' ').find(|&mark| memchr::memchr(mark, &rest).is_none())?;
    marks.into_iter().for_each(|at| rest[at] = mark);

    let mut model = RepeatModel::new(text.len());
    let coded = encoded(|encoder| {
        for &repeat in repeats {
            let (base, _) = cheapest_base(&model.recent, repeat);
            // An error here shows in the check below.
            _ = model.code(encoder, &text[..repeat.start], stop, repeat, base);
        }
    });
    let mut header = vec![mark, stop];
    put_size(&mut header, rest_length);
    put_section(&mut header, &coded);
    decodes_to(mark, stop, &coded, &rest, text).then_some((header, rest))
}

/// Whether undoing the layer on `rest` would give `text`. Unlike the decoder, this needs no second copy of the text.
fn decodes_to(mark: u8, stop: u8, coded: &[u8], rest: &[u8], text: &[u8]) -> bool {
    let (mut model, mut decoder) = (RepeatModel::new(text.len()), Decoder::new(coded));
    // `rest[..start]` is known to give `text[..done]`.
    let (mut start, mut done) = (0, 0);
    for at in memchr::memchr_iter(mark, rest) {
        if !text[done..].starts_with(&rest[start..at]) {
            return false;
        }
        let Ok(repeat) = model.decode(&mut decoder, &text[..done + at - start], stop) else { return false };
        if text.get(repeat.start..repeat.end()).is_none_or(|copy| *copy != text[repeat.source..repeat.source_end()]) {
            return false;
        }
        (done, start) = (repeat.end(), at + 1);
    }
    text[done..] == rest[start..]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::format::layer::Undo;
    use crate::format::text::repeats::Repeats;
    use crate::format::wire::Reader;

    #[test]
    fn revisions_come_back_and_little_is_left_of_them() {
        let mut random = fastrand::Rng::with_seed(11);
        for round in 0..40 {
            let mut word = || ["a ", "bc ", "žluť ", "\n", "<", "7"][random.usize(..6)].repeat(random.usize(..3));
            let (mut revision, mut text) = (String::from_iter((0..1000).map(|_| word())).into_bytes(), vec![1; round]);
            for _ in 0..50 {
                let start = random.usize(..revision.len());
                revision
                    .splice(start..revision.len().min(start + random.usize(..30)), random.u64(..).to_string().bytes());
                text.extend_from_slice(&revision);
            }
            let repeats =
                find(&text, [0..round * 99, round * 100..text.len()], Worth { min_length: 24, bytes_for_bit: 2 });
            let (header, rest) = separate(&text, &repeats, b'<').unwrap();
            assert!(header.len() + rest.len() < text.len() / 10, "{} and {}", header.len(), rest.len());
            let layer = Repeats::read(&mut Reader::new(&header), text.len()).unwrap();
            assert!(layer.undo(vec![rest], text.len()).unwrap() == text);
        }
    }
}
