//! A lexicon's recurrent network, in integers (docs/format.md, "Network").
//!
//! Activations are in 1,024ths and cells in 16,384ths. A weight is a signed byte times its
//! row's scale, which is in units of 2^-20. Sums wrap, so no file can make them overflow.

use super::kernels::{self, BLOCK};
use crate::error::Result;
use crate::wire::Reader;

pub const EMBEDDING: usize = 64;
pub const OUTPUT: usize = 96;
/// A token's embedding, then the previous output.
pub const INPUT: usize = EMBEDDING + OUTPUT;
pub const MAX_CELLS: usize = 1024;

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

    /// The product with `input`, for a matrix that is laid out in blocks.
    #[inline(always)]
    fn apply(&self, input: &[i16], out: &mut [i32]) {
        kernels::multiply(self.weights, input, out.as_chunks_mut::<BLOCK>().0);
        out.iter_mut().zip(self.scales).for_each(|(sum, &scale)| *sum = Self::scaled(*sum, scale));
        out.iter_mut().zip(self.biases).for_each(|(sum, &bias)| *sum += i32::from(i16::from_le_bytes(bias)));
    }
}

/// The weights, where they lie in a lexicon file.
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

/// The network as it reads one text.
pub struct Network<'a> {
    weights: Weights<'a>,
    input: [i16; INPUT],
    gates: Vec<i32>,
    cells: Vec<i32>,
    hidden: Vec<i16>,
}

/// A parabola from -1 to 1 in place of tanh.
#[inline(always)]
fn squeeze(x: i32) -> i32 {
    let x = x.clamp(-2048, 2048);
    16 * x - ((x * x.abs()) >> 8)
}

#[inline(always)]
fn gate(x: i32) -> i32 {
    8192 + (squeeze(x >> 1) >> 1)
}

impl<'a> Network<'a> {
    /// The network, ready to predict the first token.
    pub fn new(weights: Weights<'a>) -> Self {
        let cells = weights.gates.scales.len() / 3;
        let mut network = Self { weights, input: [0; INPUT], gates: vec![0; 3 * cells], cells: vec![0; cells], hidden: vec![0; cells] };
        network.advance();
        network
    }

    #[inline(always)]
    pub fn read(&mut self, token: u32) {
        let Matrix { weights, scales, .. } = self.weights.embeddings;
        let scale = i32::from(u16::from_le_bytes(scales[token as usize]));
        for (value, &weight) in self.input.iter_mut().zip(&weights.as_chunks::<EMBEDDING>().0[token as usize]) {
            *value = ((i32::from(weight) * scale) >> 10) as i16;
        }
        self.advance();
    }

    #[inline(always)]
    fn advance(&mut self) {
        self.weights.gates.apply(&self.input, &mut self.gates);
        let (write, rest) = self.gates.split_at(self.cells.len());
        let (candidate, read) = rest.split_at(self.cells.len());
        let gates = write.iter().zip(candidate).zip(read);
        for ((cell, hidden), ((&write, &candidate), &read)) in self.cells.iter_mut().zip(&mut self.hidden).zip(gates) {
            *cell += (gate(write) * (squeeze(candidate) - *cell)) >> 14;
            *hidden = ((gate(read) * *cell + (1 << 17)) >> 18) as i16;
        }
        let mut output = [0; OUTPUT];
        self.weights.projection.apply(&self.hidden, &mut output);
        self.input[EMBEDDING..].iter_mut().zip(output).for_each(|(value, sum)| *value = sum.clamp(-32_767, 32_767) as i16);
    }

    /// What the network makes of the text so far.
    #[inline(always)]
    pub fn output(&self) -> &[i16; OUTPUT] {
        self.input.last_chunk().expect("the input ends with the output")
    }

    /// The logit of going right at `node`.
    #[inline(always)]
    pub fn logit(&self, node: usize) -> i32 {
        let Matrix { weights, scales, biases } = self.weights.nodes;
        let row = &weights.as_chunks::<OUTPUT>().0[node];
        let sum = row.iter().zip(self.output()).map(|(&weight, &value)| i32::from(weight) * i32::from(value)).sum();
        (Matrix::scaled(sum, scales[node]) + i32::from(i16::from_le_bytes(biases[node]))) >> 2
    }
}
