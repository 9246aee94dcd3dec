//! The encoder of the interleave layer (docs/format-layers.md, "Interleave layer").

use crate::format::entropy::range::encoded;
use crate::format::text::interleave::{MAX_INPUTS, TurnModel, has_choice};
use crate::format::wire::{put_parts, put_section};
use crate::text::passages::sentences;

/// Deals the sentences of `text` to `count` inputs, as `turns` says. No input may stay empty.
///
/// Returns the layer's header and the inputs.
pub fn separate(text: &[u8], turns: &[u8], count: usize) -> (Vec<u8>, Vec<Vec<u8>>) {
    debug_assert!(count <= MAX_INPUTS && turns.len() == sentences(text).count());
    let mut inputs = vec![Vec::new(); count];
    for (sentence, &turn) in sentences(text).zip(turns) {
        inputs[usize::from(turn)].extend_from_slice(sentence);
    }
    let coded = encoded(|encoder| {
        let (mut model, mut rests) = (TurnModel::new(), Vec::from_iter(inputs.iter().map(Vec::as_slice)));
        for &turn in turns {
            if has_choice(&rests) {
                model.code(encoder, &mut rests, turn.into());
            }
        }
    });
    let mut header = Vec::new();
    put_parts(&mut header, &Vec::from_iter(inputs.iter().map(Vec::len)));
    put_section(&mut header, &coded);
    (header, inputs)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::format::text::interleave::Interleaving;
    use crate::format::wire::Reader;

    fn round_trip(text: &[u8], turns: &[u8], count: usize) -> usize {
        let (header, inputs) = separate(text, turns, count);
        assert_eq!(Interleaving::read(&mut Reader::new(&header), text.len()).unwrap().merge(&inputs).unwrap(), text);
        header.len()
    }

    #[test]
    fn any_turns_come_back() {
        let mut random = fastrand::Rng::with_seed(30);
        for _ in 0..2000 {
            let count = random.usize(2..6);
            let mut text = b"\n".repeat(count);
            text.extend((0..random.usize(..200)).map(|_| b"a.? \n"[random.usize(..5)]));
            let mut turns = Vec::from_iter(0..count as u8);
            turns.resize_with(sentences(&text).count(), || random.u8(..count as u8));
            random.shuffle(&mut turns);
            round_trip(&text, &turns, count);
        }
    }

    #[test]
    fn regular_turns_cost_next_to_nothing() {
        let text = "Jedna. Dva.\n\nOne.\n\n".repeat(1000);
        assert!(round_trip(text.as_bytes(), &[0, 0, 0, 1, 1].repeat(1000), 2) < 20);
    }
}
