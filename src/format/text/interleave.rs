//! The interleave layer, which merges the sentences of several inputs (docs/format-layers.md, "Interleave layer").
//!
//! Each input shows where its own sentences end, so only the *turns* are coded: which input gives the next sentence.

use crate::error::Result;
use crate::format::entropy::mixer::{Contexts, Mixer};
use crate::format::entropy::range::{Coder, Decoder};
use crate::format::layer::Undo;
use crate::format::wire::Reader;

pub const MAX_INPUTS: usize = 16;

// The mixer's kinds of decisions.
const SWITCH: usize = 0;
const TARGET: usize = 1;

/// Removes the first sentence of `text`. It ends with a line feed, or with the space after `.`, `!` or `?`.
pub fn take_sentence<'a>(text: &mut &'a [u8]) -> &'a [u8] {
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
pub struct TurnModel {
    mixer: Mixer<3>,
    current: usize,
    previous: usize,
    /// How the last sentence ended: 0 with a space, 1 with a line feed, 2 as an empty line.
    ending: u32,
    lines_since_switch: u32,
    /// The last eight switch decisions in each situation, which is `ending` and whether an empty line comes next.
    histories: [u8; 6],
}

impl TurnModel {
    pub fn new() -> Self {
        let mixer = Mixer::new(2, 4096, 14);
        Self { mixer, current: 0, previous: 0, ending: 0, lines_since_switch: 0, histories: [0; 6] }
    }

    /// Codes whether the input changes. `next_byte` is what the current input would go on with.
    fn code_switch(&mut self, coder: &mut impl Coder, next_byte: u8, switches: bool) -> bool {
        let situation = 2 * self.ending + u32::from(next_byte == b'\n');
        let history = &mut self.histories[situation as usize];
        let by_length = self.lines_since_switch.min(31) << 4 | self.current as u32;
        let contexts = [0, u32::from(*history), by_length].map(|context| context << 3 | situation);
        let switches = self.mixer.flag(coder, &Contexts::new(SWITCH, contexts), switches);
        *history = *history << 1 | u8::from(switches);
        switches
    }

    /// Codes the new input as one flag for each other input that has text left. The last candidate needs no flag.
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

    /// Codes the next turn, which an encoder gives as `turn`, and takes that input's next sentence.
    pub fn code<'a>(&mut self, coder: &mut impl Coder, inputs: &mut [&'a [u8]], turn: usize) -> &'a [u8] {
        let next_byte = inputs[self.current].first().copied();
        // An exhausted input forces a switch.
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

/// Whether more than one input has text left. Only then is a turn coded.
pub fn has_choice(inputs: &[&[u8]]) -> bool {
    inputs.iter().filter(|input| !input.is_empty()).count() > 1
}

/// The layer's header.
pub struct Interleaving<'a> {
    lengths: Vec<usize>,
    turns: &'a [u8],
}

impl<'a> Interleaving<'a> {
    pub fn read(input: &mut Reader<'a>, length: usize) -> Result<Self> {
        Ok(Self { lengths: input.parts(length, MAX_INPUTS)?, turns: input.section()? })
    }

    pub fn merge(&self, inputs: &[Vec<u8>]) -> Result<Vec<u8>> {
        let (mut model, mut decoder) = (TurnModel::new(), Decoder::new(self.turns));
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
