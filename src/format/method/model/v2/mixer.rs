//! Context mixing: correcting the first guess with the text's statistics (docs/format-lexicon.md, "A decision").
//!
//! The mixer is a neural network with one hidden layer of rectified units. Each piece of evidence selects a row of
//! weights, which is added to the units. The output weights go on learning as the text is coded.

use super::dictionary::HINT_CLASSES;
use super::history::{MAX_CONTEXTS, contexts_used};
use crate::format::entropy::logistic::squash;
use crate::format::vectors::{Vector, Vectors, WIDTH};

pub const UNITS: usize = 32;
/// In 1,024ths; output weights are in 16,384ths.
pub type Row = [Vector; UNITS / WIDTH];

/// The kinds of evidence that each select a row, in order: the first guess, the match, the place, the dictionary's
/// hint, the kin, the node's counts, the counts of each context, and the recall.
pub const CHOICES: usize = FIRST_CONTEXT + MAX_CONTEXTS + 1;
pub const FIRST_CONTEXT: usize = 6;
/// The number of rows of each kind.
const ROWS: [usize; CHOICES] = [48, 64, 64, 2 + HINT_CLASSES, 64, 256, 256, 256, 256, 256, 256, 256, 256];
/// The logits that each scale a row: the first guess, its adjustment, and the recall's difference from the guess.
pub const LOGITS: usize = 3;
pub const OUTPUT_SETS: usize = 16;

/// The first row of each kind. The rows of the logits and of the output weights come before them.
pub const FIRST_ROWS: [usize; CHOICES + 1] = {
    let (mut first, mut kind) = ([LOGITS + OUTPUT_SETS; CHOICES + 1], 0);
    while kind < CHOICES {
        first[kind + 1] = first[kind] + ROWS[kind];
        kind += 1;
    }
    first
};
pub const ROW_COUNT: usize = FIRST_ROWS[CHOICES];

/// How many of the choices and of the logits a setting has.
pub const fn evidence_used(is_thorough: bool) -> (usize, usize) {
    if is_thorough { (CHOICES, LOGITS) } else { (FIRST_CONTEXT + contexts_used(false), LOGITS - 1) }
}

/// The mixer's inputs for one decision.
#[derive(Clone, Copy)]
pub struct Evidence {
    pub choices: [u8; CHOICES],
    pub logits: [i16; LOGITS],
    pub output_set: u8,
}

/// The mixer's weights. A lexicon supplies trained initial values.
#[repr(align(64))]
pub struct Calibration(pub [Row; ROW_COUNT]);

impl Calibration {
    pub const BYTES: usize = size_of::<[Row; ROW_COUNT]>();

    pub fn from_bytes(bytes: &[u8]) -> Box<Self> {
        let mut calibration = Self::zeros();
        let values = calibration.0.as_flattened_mut().as_flattened_mut();
        values.iter_mut().zip(bytes.as_chunks().0).for_each(|(value, &bytes)| *value = i16::from_le_bytes(bytes));
        calibration
    }

    pub fn zeros() -> Box<Self> {
        Box::new(Self([[[0; WIDTH]; UNITS / WIDTH]; ROW_COUNT]))
    }

    pub fn write(&self, out: &mut Vec<u8>) {
        out.extend(self.0.as_flattened().as_flattened().iter().flat_map(|value| value.to_le_bytes()));
    }

    /// The hidden units, which are accumulated on top of `units`, and the probability of going right.
    #[inline(always)]
    pub fn mix<const IS_THOROUGH: bool>(&self, v: impl Vectors, evidence: &Evidence, mut units: Row) -> (Row, u32) {
        let (choices, logits) = evidence_used(IS_THOROUGH);
        for (first, &choice) in FIRST_ROWS.iter().zip(&evidence.choices[..choices]) {
            let row = &self.0[first + usize::from(choice)];
            units = [v.add(units[0], row[0]), v.add(units[1], row[1])];
        }
        for index in 0..logits {
            add_scaled(v, &mut units, &self.0[index], 4 * i32::from(evidence.logits[index]));
        }
        let units = [v.max(units[0], [0; WIDTH]), v.max(units[1], [0; WIDTH])];
        let weights = &self.0[LOGITS + usize::from(evidence.output_set)];
        let sums = v.add_products(v.add_products([0; WIDTH / 2], units[0], weights[0]), units[1], weights[1]);
        (units, squash(i32::from(evidence.logits[0]) + (v.totals([sums, sums])[0] >> 16)))
    }

    /// One step of gradient descent on the output weights, which made `error` from `units`.
    #[inline(always)]
    pub fn learn(&mut self, v: impl Vectors, evidence: &Evidence, units: &Row, error: i32) {
        add_scaled(v, &mut self.0[LOGITS + usize::from(evidence.output_set)], units, (error + 16) >> 5);
    }
}

/// What the selected rows have learned from this text, in the thorough setting.
///
/// It is kept apart, in 32,768ths, because most steps would round to 0 in the calibration's own units.
pub struct Adaptation(Box<Calibration>);

impl Default for Adaptation {
    fn default() -> Self {
        Self(Calibration::zeros())
    }
}

impl Adaptation {
    /// What it adds to the hidden units.
    #[inline(always)]
    pub fn units(&self, v: impl Vectors, evidence: &Evidence) -> Row {
        let mut sum = Row::default();
        for (first, &choice) in FIRST_ROWS.iter().zip(&evidence.choices) {
            add_scaled(v, &mut sum, &self.0.0[first + usize::from(choice)], 1 << 12);
        }
        [v.times(sum[0], [1 << 13; WIDTH]), v.times(sum[1], [1 << 13; WIDTH])]
    }

    /// One step of gradient descent on the `error` that `calibration` made from `units`.
    #[inline(always)]
    pub fn learn(&mut self, v: impl Vectors, calibration: &Calibration, evidence: &Evidence, units: &Row, error: i32) {
        let weights = &calibration.0[LOGITS + usize::from(evidence.output_set)];
        let scale = [((3 * error + 128) >> 8) as i16; WIDTH];
        // The rectifier passes no gradient to a unit at 0.
        let step = |half: usize| v.signed(v.times(weights[half], scale), units[half]);
        let step = [step(0), step(1)];
        for (first, &choice) in FIRST_ROWS.iter().zip(&evidence.choices) {
            let row = &mut self.0.0[first + usize::from(choice)];
            *row = [v.add(row[0], step[0]), v.add(row[1], step[1])];
        }
    }
}

/// Adds `row` times `scale`, in 32,768ths.
#[inline(always)]
fn add_scaled(v: impl Vectors, sum: &mut Row, row: &Row, scale: i32) {
    let scale = [scale as i16; WIDTH];
    *sum = [v.add(sum[0], v.times(row[0], scale)), v.add(sum[1], v.times(row[1], scale))];
}
