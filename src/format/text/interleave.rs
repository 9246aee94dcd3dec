//! One text made of the sentences of several (docs/format-layers.md, "Interleave layer").
//!
//! Each input shows where its sentences end, so only whose turn it is has to be coded.

use crate::error::Result;
use crate::format::entropy::mixer::{Contexts, Mixer};
use crate::format::entropy::range::{Coder, Decoder, encoded};
use crate::format::layer::Undo;
use crate::format::wire::{Reader, put_parts, put_section};

const MAX_INPUTS: usize = 16;

/// What is being coded, to the mixer.
const SWITCH: usize = 0;
const TARGET: usize = 1;

/// The sentences of `text`. Each ends with a line feed, or with the space behind `.`, `!` or `?`.
pub fn sentences(mut text: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || Some(take_sentence(&mut text)).filter(|sentence| !sentence.is_empty()))
}

fn take_sentence<'a>(text: &mut &'a [u8]) -> &'a [u8] {
    let mut end = 0;
    while let Some(skipped) = text[end..].iter().position(|byte| matches!(byte, b'\n' | b'.' | b'!' | b'?')) {
        end += skipped + 1;
        if text[end - 1] == b'\n' {
            return text.split_off(..end).unwrap_or_default();
        } else if text.get(end) == Some(&b' ') {
            return text.split_off(..=end).unwrap_or_default();
        }
    }
    std::mem::take(text)
}

/// Predicts which input gives the next sentence.
struct Turns {
    mixer: Mixer<3>,
    current: usize,
    previous: usize,
    /// How the last sentence ended: 0 with a space, 1 with its line, 2 as an empty line.
    ending: u32,
    lines_since_switch: u32,
    /// For each situation, its latest decisions.
    histories: [u8; 6],
}

impl Turns {
    fn new() -> Self {
        let mixer = Mixer::new(2, 4096, 14);
        Self { mixer, current: 0, previous: 0, ending: 0, lines_since_switch: 0, histories: [0; 6] }
    }

    fn code_switch(&mut self, coder: &mut impl Coder, next_byte: u8, switches: bool) -> bool {
        let situation = 2 * self.ending + u32::from(next_byte == b'\n');
        let history = &mut self.histories[situation as usize];
        let by_length = self.lines_since_switch.min(31) << 4 | self.current as u32;
        let contexts = [0, u32::from(*history), by_length].map(|context| context << 3 | situation);
        let switches = self.mixer.flag(coder, &Contexts::new(SWITCH, contexts), switches);
        *history = *history << 1 | u8::from(switches);
        switches
    }

    /// Asks of each other input that has text left whether it is the one, and takes the last unasked.
    fn code_target(&mut self, coder: &mut impl Coder, inputs: &[&[u8]], target: usize) -> usize {
        let (current, previous) = (self.current, self.previous);
        let mut others = (0..inputs.len()).filter(|&other| other != current && !inputs[other].is_empty()).peekable();
        while let Some(other) = others.next() {
            let contexts = [0, current, previous << 4 | current].map(|context| (context << 4 | other) as u32);
            if others.peek().is_none() || self.mixer.flag(coder, &Contexts::new(TARGET, contexts), other == target) {
                return other;
            }
        }
        current
    }

    /// Codes whose turn it is, and takes that input's next sentence.
    fn code<'a>(&mut self, coder: &mut impl Coder, inputs: &mut [&'a [u8]], turn: usize) -> &'a [u8] {
        let next_byte = inputs[self.current].first().copied();
        if next_byte.is_none_or(|byte| self.code_switch(coder, byte, turn != self.current)) {
            (self.previous, self.current) = (self.current, self.code_target(coder, inputs, turn));
            self.lines_since_switch = 0;
        }
        let sentence = take_sentence(&mut inputs[self.current]);
        self.ending = u32::from(sentence.ends_with(b"\n")) + u32::from(sentence == b"\n");
        self.lines_since_switch += u32::from(self.ending == 1);
        sentence
    }
}

fn has_choice(inputs: &[&[u8]]) -> bool {
    inputs.iter().filter(|input| !input.is_empty()).count() > 1
}

/// Deals the sentences of `text` to the inputs that `turns` name, each of which gets some.
/// Returns the layer's header, and the inputs.
pub fn separate(text: &[u8], turns: &[u8], count: usize) -> (Vec<u8>, Vec<Vec<u8>>) {
    debug_assert!(count <= MAX_INPUTS && turns.len() == sentences(text).count());
    let mut inputs = vec![Vec::new(); count];
    for (sentence, &turn) in sentences(text).zip(turns) {
        inputs[usize::from(turn)].extend_from_slice(sentence);
    }
    let coded = encoded(|encoder| {
        let (mut model, mut rests) = (Turns::new(), Vec::from_iter(inputs.iter().map(Vec::as_slice)));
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

pub struct Interleaving<'a> {
    lengths: Vec<usize>,
    turns: &'a [u8],
}

impl<'a> Interleaving<'a> {
    pub fn read(input: &mut Reader<'a>, length: usize) -> Result<Self> {
        Ok(Self { lengths: input.parts(length, MAX_INPUTS)?, turns: input.section()? })
    }

    pub fn merge(&self, inputs: &[Vec<u8>]) -> Result<Vec<u8>> {
        let (mut model, mut decoder) = (Turns::new(), Decoder::new(self.turns));
        let mut rests = Vec::from_iter(inputs.iter().map(Vec::as_slice));
        let mut text = Vec::with_capacity(self.lengths.iter().sum());
        while has_choice(&rests) {
            text.extend_from_slice(model.code(&mut decoder, &mut rests, 0));
            decoder.check()?;
        }
        rests.iter().for_each(|rest| text.extend_from_slice(rest));
        Ok(text)
    }
}

impl Undo for Interleaving<'_> {
    fn input_lengths(&self) -> Vec<usize> {
        self.lengths.clone()
    }

    fn undo(&self, inputs: Vec<Vec<u8>>, _: usize) -> Result<Vec<u8>> {
        self.merge(&inputs)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn round_trip(text: &[u8], turns: &[u8], count: usize) -> usize {
        let (header, inputs) = separate(text, turns, count);
        assert_eq!(Interleaving::read(&mut Reader::new(&header), text.len()).unwrap().merge(&inputs).unwrap(), text);
        header.len()
    }

    #[test]
    fn sentences_end_at_lines_and_behind_stops() {
        let cut: Vec<_> = sentences(b"Ano. 3.5 ne?! Tak.\n\nKonec.").collect();
        assert_eq!(cut, [&b"Ano. "[..], b"3.5 ne?! ", b"Tak.\n", b"\n", b"Konec."]);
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
