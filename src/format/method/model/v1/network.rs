//! An LSTM with coupled gates and a projection, in fixed-point arithmetic (docs/format-model.md, "Network").
//!
//! Activations are in 1,024ths and cells in 16,384ths. A weight is a signed byte times its
//! row's scale, which is in units of 2^-20. Sums wrap, so no file can make them overflow.

pub use super::kernels::OUTPUT;
use super::kernels::{self, BLOCK};
use crate::error::Result;
use crate::format::wire::Reader;
use crate::system::cpu::prefetch;

pub const EMBEDDING: usize = 64;
/// A token's embedding, then the previous output.
pub const INPUT: usize = EMBEDDING + OUTPUT;
pub const MAX_CELLS: usize = 1024;

/// A token's gate sums are cached once it has been read this many times, for at most `MAX_REMEMBERED` tokens.
const MIN_USES: u16 = 8;
const MAX_REMEMBERED: usize = 512;

/// Rows of weights, each with a scale and a bias.
#[derive(Clone, Copy)]
pub struct Matrix<'a> {
    weights: &'a [i8],
    scales: &'a [[u8; 2]],
    biases: &'a [[u8; 2]],
}

impl<'a> Matrix<'a> {
    fn read(input: &mut Reader<'a>, rows: usize, columns: usize, has_biases: bool) -> Result<Self> {
        Ok(Self {
            weights: bytemuck::cast_slice(input.bytes(rows * columns)?),
            scales: input.bytes(2 * rows)?.as_chunks().0,
            biases: input.bytes(2 * rows * usize::from(has_biases))?.as_chunks().0,
        })
    }

    #[inline(always)]
    fn scaled(sum: i32, scale: [u8; 2]) -> i32 {
        (sum >> 7).wrapping_mul(u16::from_le_bytes(scale).into()) >> 13
    }

    /// Turns each row's sum of products into its value.
    #[inline(always)]
    fn finish(&self, sums: &mut [i32]) {
        sums.iter_mut().zip(self.scales).for_each(|(sum, &scale)| *sum = Self::scaled(*sum, scale));
        sums.iter_mut().zip(self.biases).for_each(|(sum, &bias)| *sum += i32::from(i16::from_le_bytes(bias)));
    }
}

/// The weights, borrowed from a lexicon file.
#[derive(Clone, Copy)]
pub struct Weights<'a> {
    embeddings: Matrix<'a>,
    gates: Matrix<'a>,
    projection: Matrix<'a>,
    nodes: Matrix<'a>,
}

impl<'a> Weights<'a> {
    pub fn read(input: &mut Reader<'a>, tokens: usize) -> Result<Self> {
        let cells = BLOCK * (1 + input.size(MAX_CELLS / BLOCK - 1)?);
        Ok(Self {
            embeddings: Matrix::read(input, tokens, EMBEDDING, false)?,
            gates: Matrix::read(input, 3 * cells, INPUT, true)?,
            projection: Matrix::read(input, OUTPUT, cells, false)?,
            nodes: Matrix::read(input, tokens - 1, OUTPUT, true)?,
        })
    }
}

/// The state of the network on one text.
pub struct Network<'a> {
    weights: Weights<'a>,
    /// The output of the last step, from which the next token is predicted.
    pub output: [i16; OUTPUT],
    gates: Vec<i32>,
    cells: Vec<i32>,
    hidden: Vec<i16>,
    /// A cache of the gates' sums over the embeddings of frequent tokens, which saves a third of the work.
    remembered: Vec<i32>,
    /// For each token: its uses so far or, once it is cached, `MIN_USES` plus its index in `remembered`.
    statuses: Vec<u16>,
}

/// Approximates tanh by two parabolas, from 1,024ths to 16,384ths.
#[inline(always)]
fn soft_tanh(x: i32) -> i32 {
    let x = x.clamp(-2048, 2048);
    16 * x - ((x * x.abs()) >> 8)
}

/// Approximates the logistic function, as `(1 + tanh(x / 2)) / 2`.
#[inline(always)]
fn gate(x: i32) -> i32 {
    8192 + (soft_tanh(x >> 1) >> 1)
}

impl<'a> Network<'a> {
    /// The network, ready to predict the first token.
    pub fn new(weights: Weights<'a>) -> Self {
        let cells = weights.gates.scales.len() / 3;
        let mut network = Self {
            weights,
            output: [0; OUTPUT],
            remembered: Vec::new(),
            statuses: vec![0; weights.embeddings.scales.len()],
            gates: vec![0; 3 * cells],
            cells: vec![0; cells],
            hidden: vec![0; cells],
        };
        network.advance();
        network
    }

    /// Takes one step with `token` as the input.
    #[inline(always)]
    pub fn read(&mut self, token: u32) {
        let (width, status) = (self.gates.len(), &mut self.statuses[token as usize]);
        if let Some(place) = status.checked_sub(MIN_USES) {
            self.gates.copy_from_slice(&self.remembered[usize::from(place) * width..][..width]);
            return self.advance();
        }
        let Matrix { weights, scales, .. } = self.weights.embeddings;
        let scale = i32::from(u16::from_le_bytes(scales[token as usize]));
        let embedding =
            weights.as_chunks::<EMBEDDING>().0[token as usize].map(|weight| ((i32::from(weight) * scale) >> 10) as i16);
        self.gates.fill(0);
        kernels::multiply(&self.weights.gates.weights[..width * EMBEDDING], &embedding, self.gates.as_chunks_mut().0);
        if *status + 1 < MIN_USES {
            *status += 1;
        } else if self.remembered.len() < MAX_REMEMBERED * width {
            *status = MIN_USES + (self.remembered.len() / width) as u16;
            self.remembered.extend_from_slice(&self.gates);
        }
        self.advance();
    }

    /// Finishes a step, once `gates` holds the sums over the token's embedding.
    #[inline(always)]
    fn advance(&mut self) {
        kernels::multiply(
            &self.weights.gates.weights[self.gates.len() * EMBEDDING..],
            &self.output,
            self.gates.as_chunks_mut().0,
        );
        self.weights.gates.finish(&mut self.gates);
        let (write, rest) = self.gates.split_at(self.cells.len());
        let (candidate, read) = rest.split_at(self.cells.len());
        let gates = write.iter().zip(candidate).zip(read);
        for ((cell, hidden), ((&write, &candidate), &read)) in self.cells.iter_mut().zip(&mut self.hidden).zip(gates) {
            // Coupled gates: the cell forgets as much as it writes.
            *cell += (gate(write) * (soft_tanh(candidate) - *cell)) >> 14;
            *hidden = ((gate(read) * *cell + (1 << 17)) >> 18) as i16;
        }
        let mut sums = [0; OUTPUT];
        kernels::multiply(self.weights.projection.weights, &self.hidden, sums.as_chunks_mut().0);
        self.weights.projection.finish(&mut sums);
        self.output = sums.map(|sum| sum.clamp(-32_767, 32_767) as i16);
    }

    /// The trained logit of going right at `node`, and what the weights `adjustment`, in 16,384ths, add to it.
    #[inline(always)]
    pub fn logits(&self, node: usize, adjustment: &[i16; OUTPUT]) -> (i32, i32) {
        let Matrix { weights, scales, biases } = self.weights.nodes;
        let [own, added] = kernels::node_sums(&weights.as_chunks().0[node], adjustment, &self.output);
        ((Matrix::scaled(own, scales[node]) + i32::from(i16::from_le_bytes(biases[node]))) >> 2, added >> 16)
    }

    /// Prefetches the weights of `node`.
    #[inline(always)]
    pub fn prepare(&self, node: usize) {
        let row = &self.weights.nodes.weights.as_chunks::<OUTPUT>().0[node];
        [0, OUTPUT / 2, OUTPUT - 1].into_iter().for_each(|at| prefetch(&row[at]));
    }
}
