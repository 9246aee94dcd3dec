//! Training a lexicon's mixer, in floating point, on the decisions that it will have to make.

use super::matrix::{add_scaled, dot};
use crate::format::method::model::v2::mixer::{
    CHOICES, Calibration, Evidence, FIRST_ROWS, LOGITS, ROW_COUNT, UNITS, evidence_used,
};
use crate::system::cpu::accelerated;
use fastrand::Rng;

const PASSES: usize = 6;
/// Weight decay is applied after each chunk of this many decisions.
const CHUNK: usize = 1 << 14;
const DECAY: f32 = 0.003;
/// The learning rates of the rows that evidence selects, of those that logits scale, and of the output weights.
const RATES: [f32; 3] = [0.1, 0.005, 0.001];

type Row = [f32; UNITS];

pub struct Mixer {
    rows: Vec<Row>,
    /// What all sets of output weights have in common. Each set's own row holds its difference from this.
    shared_output: Row,
    /// The initial factor on the learning rates. It falls linearly to 0.
    pace: f32,
}

fn is_output(row: usize) -> bool {
    (LOGITS..FIRST_ROWS[0]).contains(&row)
}

/// The real value of the integer 1 in this row of a calibration.
fn unit(row: usize) -> f32 {
    match row {
        ..LOGITS => 1.0 / 32768.0,
        _ if is_output(row) => 1.0 / 16384.0,
        _ => 1.0 / 1024.0,
    }
}

impl Mixer {
    pub fn random(random: &mut Rng) -> Self {
        let mut row = |row: usize| {
            let spread = if row < LOGITS { 0.4 } else { 0.05 * f32::from(!is_output(row)) };
            std::array::from_fn(|_| (random.f32() - 0.5) * spread)
        };
        let shared_output = std::array::from_fn(|k| if k % 2 == 0 { 0.2 } else { -0.2 });
        Self { rows: (0..ROW_COUNT).map(&mut row).collect(), shared_output, pace: 1.0 }
    }

    /// A mixer that starts from `calibration`, and learns slowly.
    pub fn refining(calibration: &Calibration) -> Self {
        let row = |row: usize| std::array::from_fn(|k| f32::from(calibration.0[row].as_flattened()[k]) * unit(row));
        let mut rows: Vec<Row> = (0..ROW_COUNT).map(row).collect();
        let shared_output = rows[LOGITS];
        rows[LOGITS..FIRST_ROWS[0]].iter_mut().for_each(|row| add_scaled(row, -1.0, &shared_output));
        Self { rows, shared_output, pace: 0.1 }
    }

    /// Rounds the weights to the integers of a lexicon file.
    pub fn calibration(&self) -> Box<Calibration> {
        let mut calibration = Calibration::zeros();
        for (index, (rounded, &(mut row))) in calibration.0.iter_mut().zip(&self.rows).enumerate() {
            add_scaled(&mut row, f32::from(is_output(index)), &self.shared_output);
            rounded.as_flattened_mut().copy_from_slice(&row.map(|value| (value / unit(index)).round() as i16));
        }
        calibration
    }

    /// One step of gradient descent.
    #[inline(always)]
    fn learn(&mut self, evidence: &Evidence, is_thorough: bool, right: bool, rates: [f32; 3]) {
        let chosen: [usize; CHOICES] =
            std::array::from_fn(|kind| FIRST_ROWS[kind] + usize::from(evidence.choices[kind]));
        let chosen = &chosen[..evidence_used(is_thorough).0];
        let logits: [f32; LOGITS] = std::array::from_fn(|index| f32::from(evidence.logits[index]) / 256.0);
        let mut units = [0.0; UNITS];
        chosen.iter().for_each(|&row| add_scaled(&mut units, 1.0, &self.rows[row]));
        logits.iter().zip(&self.rows).for_each(|(&logit, row)| add_scaled(&mut units, logit, row));
        units.iter_mut().for_each(|unit| *unit = unit.max(0.0));
        let (set, mut weights) = (LOGITS + usize::from(evidence.output_set), self.shared_output);
        add_scaled(&mut weights, 1.0, &self.rows[set]);

        let logit = (logits[0] + dot(&units, &weights)).clamp(-12.0, 12.0);
        let error = 1.0 / (1.0 + (-logit).exp()) - f32::from(right);
        let gradient: Row = std::array::from_fn(|k| if units[k] > 0.0 { error * weights[k] } else { 0.0 });
        chosen.iter().for_each(|&row| add_scaled(&mut self.rows[row], -rates[0], &gradient));
        logits.iter().zip(&mut self.rows).for_each(|(&logit, row)| add_scaled(row, -rates[1] * logit, &gradient));
        add_scaled(&mut self.rows[set], -rates[2] * error, &units);
        add_scaled(&mut self.shared_output, -rates[2] * error, &units);
    }

    /// Applies weight decay, and clamps the weights to what a calibration can store.
    fn restrain(&mut self, decay: f32) {
        for (index, row) in self.rows.iter_mut().enumerate() {
            let (kept, limit) = (if index < LOGITS { 1.0 } else { 1.0 - decay }, 32767.0 * unit(index));
            row.iter_mut().for_each(|value| *value = (*value * kept).clamp(-limit, limit));
        }
    }

    /// Trains by stochastic gradient descent on `decisions`, which were recorded in the same setting.
    pub fn fit(&mut self, decisions: &mut [(Evidence, bool)], is_thorough: bool, random: &mut Rng) {
        let (chunks, mut done) = (PASSES * decisions.len().div_ceil(CHUNK), 0);
        for _ in 0..PASSES {
            random.shuffle(decisions);
            for chunk in decisions.chunks(CHUNK) {
                let pace = self.pace * (1.0 - done as f32 / chunks as f32);
                let rates = RATES.map(|rate| rate * pace);
                accelerated(
                    #[inline(always)]
                    || {
                        for (evidence, right) in chunk {
                            self.learn(evidence, is_thorough, *right, rates);
                        }
                    },
                );
                self.restrain(DECAY * pace);
                done += 1;
            }
        }
    }
}
