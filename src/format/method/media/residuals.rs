//! Coding a pixel as its difference from a blend of predictions by its neighbours (docs/format-media.md, "Residuals").

use super::predictor::{BIAS, Predictor};
use crate::format::entropy::logistic::hash;
use crate::format::entropy::range::Coder;
use crate::format::wire::bit_length;

/// The pixels around one, named by the compass. Each has up to four channels of a byte, the first lowest.
#[derive(Clone, Copy)]
pub struct Around {
    pub w: u32,
    pub ww: u32,
    pub n: u32,
    pub nw: u32,
    pub ne: u32,
    pub nn: u32,
}

const CONTEXTS: usize = 6;
const INPUTS: usize = 16;
const GUESSES: usize = 4;
const LEVELS: usize = 16;

/// For each channel of a pixel: how far off each guess was, and then how far off their blend was.
pub type Errors = [[u8; GUESSES + 1]; 4];

pub struct Residuals(Predictor<CONTEXTS, INPUTS>);

/// The size of a difference on a scale of half octaves, below 16.
#[inline(always)]
fn level(size: i32) -> u32 {
    bit_length((size * size) as u64).min(LEVELS as u32 - 1)
}

/// The size of a difference in octaves, and its sign.
#[inline(always)]
fn signed(difference: i32) -> u32 {
    bit_length(difference.unsigned_abs().into()) << 1 | u32::from(difference < 0)
}

impl Residuals {
    pub fn new(bytes: usize) -> Self {
        Self(Predictor::new(bytes / 8, 8, 8 * 16 + 16 * LEVELS))
    }

    /// Codes one pixel, and returns it with its errors. `errors` are those to its west, north and north-east.
    #[inline(always)]
    pub fn code<const CHANNELS: usize>(
        &mut self,
        coder: &mut impl Coder,
        given: u32,
        around: &Around,
        errors: [&Errors; 3],
        is_smooth: bool,
    ) -> (u32, Errors) {
        let (mut pixel, mut own, mut corrections, mut residual) = (0, Errors::default(), [0; GUESSES], 0);
        for channel in 0..CHANNELS {
            let of = |pixel: u32| (pixel >> (8 * channel) & 255) as i32;
            let [w, ww, n, nw, ne, nn] = [around.w, around.ww, around.n, around.nw, around.ne, around.nn].map(of);
            let plain = [w, n, w + n - nw, (w + ne + 1) / 2 + (2 * n - nn - ww + w - n) / 4];
            // Colour channels change together, so each guess is corrected by its error in the channel before. Alpha
            // does not follow them.
            let follows = channel > 0 && channel < 3 && CHANNELS > 2;
            let guesses: [i32; GUESSES] =
                std::array::from_fn(|i| (plain[i] + if follows { corrections[i] } else { 0 }).clamp(0, 255));
            let off = |i: usize| errors.iter().map(|errors| i32::from(errors[channel][i])).sum::<i32>();
            // Each guess is weighted by how well it did at the neighbours.
            let weights: [i32; GUESSES] = std::array::from_fn(|i| {
                WEIGHTS[(off(i) + if follows { corrections[i].abs() / 2 } else { 0 }).min(255) as usize]
            });
            let total: i32 = weights.iter().sum();
            let blend = ((0..GUESSES).map(|i| weights[i] * guesses[i]).sum::<i32>() + total / 2) / total;

            let (noise, spread) = (level(off(GUESSES)), level((w - nw).abs() + (n - nw).abs() + (n - ne).abs()));
            let from = |guess: i32| signed(guess - blend);
            let shape = (from(guesses[0]) << 5 | from(guesses[1])) << 5 | from(guesses[2]);
            let slope = ((spread / 2) << 5 | from(guesses[3])) << 5 | from(ne);
            // A drawing has few colours, so exact values are good contexts. In a photograph they are not.
            let [a, b, c] = if is_smooth {
                let [west, north] = [0, 1].map(|side| u32::from(errors[side][channel][GUESSES].min(9)));
                [blend as u32, (residual as u32) << 3 | (noise / 2), (west << 4 | north) << 5 | from(2 * n - nn)]
            } else {
                let exact = hash(pixel, blend as u32);
                [exact, hash(exact, around.w), hash(exact, around.n)]
            };
            let contexts = [noise << 8 | signed(residual), shape, slope, a, b, c];
            let kind = channel * 2 + usize::from(is_smooth);
            let wanted = i32::from((of(given) - blend) as i8);
            residual = self.residual(coder, kind, &contexts, noise as usize, wanted);
            let value = (blend + residual) & 255;
            pixel |= (value as u32) << (8 * channel);
            corrections = plain.map(|guess| value - guess);
            own[channel] = std::array::from_fn(|i| guesses.get(i).unwrap_or(&blend).abs_diff(value) as u8);
        }
        (pixel, own)
    }

    /// Codes a residual like an Elias gamma code: whether it is 0, its sign, its bit length in unary, and the bits
    /// below the highest.
    #[inline(always)]
    fn residual(
        &mut self,
        coder: &mut impl Coder,
        kind: usize,
        contexts: &[u32; CONTEXTS],
        noise: usize,
        given: i32,
    ) -> i32 {
        let mut inputs = [0; INPUTS];
        inputs[INPUTS - 1] = BIAS;
        let predictor = &mut self.0;
        let sets = |node: usize| [kind * 16 + node, 8 * 16 + node * LEVELS + noise];
        predictor.select(kind, contexts, 0);
        if predictor.decide(coder, 1, inputs, sets(1), given == 0) {
            return 0;
        }
        let is_negative = predictor.decide(coder, 2, inputs, sets(2), given < 0);
        let (size, mut below) = (given.unsigned_abs(), 0);
        while below < 7 && predictor.decide(coder, 3 + below, inputs, sets(3 + below), size >> (below + 1) != 0) {
            below += 1;
        }
        let mut value = 1;
        if (1..7).contains(&below) {
            value = 2 | u32::from(predictor.decide(
                coder,
                9 + below,
                inputs,
                sets(9 + below),
                size >> (below - 1) & 1 != 0,
            ));
            below -= 1;
        }
        // In a photograph the lowest bits are noise.
        if kind % 2 == 1 {
            value = value << below | coder.raw(size.into(), below as u32) as u32;
            below = 0;
        }
        // A bucket has counters for four bits, so a new one is selected for each four.
        let mut node = 16;
        for place in (0..below).rev() {
            if node >= 16 {
                predictor.select(kind, contexts, (value << 3 | place as u32) << 1 | u32::from(is_negative));
                node = 1;
            }
            let bit = predictor.decide(coder, node, inputs, sets(0), size >> place & 1 != 0);
            (value, node) = (value << 1 | u32::from(bit), node << 1 | usize::from(bit));
        }
        if is_negative { -(value as i32) } else { value as i32 }
    }
}

/// The weight of a guess, by its error at the neighbours. It falls with the square of the error.
static WEIGHTS: [i32; 256] = {
    let (mut weights, mut error) = ([0; 256], 0);
    while error < 256 {
        weights[error] = (1 << 20) / ((error + 2) * (error + 2)) as i32;
        error += 1;
    }
    weights
};
