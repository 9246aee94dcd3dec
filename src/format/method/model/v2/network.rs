//! Layers of LSTM with coupled gates and projections, in fixed-point arithmetic (docs/format-lexicon.md, "Network").
//!
//! Embeddings and the outputs of layers are in 1,024ths, and cells in 16,384ths.

use super::matrix::{GROUP, Matrix};
use crate::error::{Result, check};
use crate::format::vectors::{Vector, Vectors, WIDTH};
use crate::format::wire::Reader;

/// The numbers in an embedding, in a layer's output, and in a node's weights.
pub const FEATURES: usize = 96;
pub const VECTORS: usize = FEATURES / WIDTH;
pub const MAX_LAYERS: usize = 4;
pub const MAX_CELLS: usize = 1024;

pub type Features = [Vector; VECTORS];
/// Signed bytes, and then their scale.
pub type Embedding = [u8; FEATURES + 2];

pub struct Layer {
    /// For each sixteen cells: their write gates, their candidates and their read gates.
    pub gates: Matrix,
    pub projection: Matrix,
}

pub struct Network {
    pub cells: usize,
    pub layers: Vec<Layer>,
}

/// The state of the network on one lane.
pub struct State {
    /// Before a step, the input embedding. After it, the output from which the next token is predicted.
    pub features: Features,
    /// Each layer's output at the last step.
    outputs: [Features; MAX_LAYERS],
    cells: Vec<Vector>,
    /// Each cell's value after its read gate, in 2,048ths.
    pub hidden: Vec<Vector>,
}

/// Scratch space for the inputs and the results of a matrix product.
pub struct Buffers {
    inputs: Vec<[u8; 4]>,
    values: Vec<Vector>,
}

impl Buffers {
    pub fn new(network: &Network, texts: usize) -> Self {
        let (columns, rows) = (network.cells.max(2 * FEATURES), (3 * network.cells).max(FEATURES));
        Self { inputs: vec![[0; 4]; texts * columns / 4], values: vec![[0; WIDTH]; texts * rows / WIDTH] }
    }
}

#[inline(always)]
pub fn add_embedding(v: impl Vectors, features: &mut Features, embedding: &Embedding) {
    let scale = [i16::from_le_bytes([embedding[FEATURES], embedding[FEATURES + 1]]); WIDTH];
    for (feature, &bytes) in features.iter_mut().zip(embedding.as_chunks().0) {
        *feature = v.add(*feature, v.times(v.widen::<8>(bytes), scale));
    }
}

/// Approximates tanh by two parabolas, with results from -16,384 to 16,384.
#[inline(always)]
fn soft_tanh(v: impl Vectors, x: Vector) -> Vector {
    // The least number has no absolute value in 16 bits.
    let x = v.max(x, [-i16::MAX; WIDTH]);
    v.sub(x, v.times(v.times(x, [1 << 14; WIDTH]), v.signed(x, x)))
}

/// Approximates the logistic function, in 32,768ths.
#[inline(always)]
fn gate(v: impl Vectors, x: Vector) -> Vector {
    v.add(soft_tanh(v, x), [1 << 14; WIDTH])
}

/// Quantizes `vector`, times `scale` in 32,768ths, to bytes, and stores them as the matrix inputs of one text.
#[inline(always)]
fn put<const N: usize>(v: impl Vectors, columns: &mut [[[u8; 4]; N]; 4], text: usize, vector: Vector, scale: i16) {
    let quads: [[u8; 4]; 4] = bytemuck::cast(v.narrow(v.times(vector, [scale; WIDTH])));
    for (column, quad) in columns.iter_mut().zip(quads) {
        column[text] = quad;
    }
}

impl Network {
    pub fn read(input: &mut Reader) -> Result<Self> {
        let (layers, cells) = (input.size(MAX_LAYERS)?, input.size(MAX_CELLS)?);
        check(layers > 0 && cells > 0 && cells.is_multiple_of(GROUP), "its network has no valid shape")?;
        let mut read_layer = || {
            let gates = Matrix::read(input, 3 * cells, 2 * FEATURES)?;
            Ok(Layer { gates, projection: Matrix::read(input, FEATURES, cells)? })
        };
        Ok(Self { cells, layers: (0..layers).map(|_| read_layer()).collect::<Result<_>>()? })
    }

    pub fn start(&self) -> State {
        let (zeros, cells) = ([[0; WIDTH]; VECTORS], vec![[0; WIDTH]; self.layers.len() * self.cells / WIDTH]);
        State { features: zeros, outputs: [zeros; MAX_LAYERS], hidden: cells.clone(), cells }
    }

    /// Takes one step in each of `N` texts.
    #[inline(always)]
    pub fn step<const N: usize>(&self, v: impl Vectors, mut states: [&mut State; N], buffers: &mut Buffers) {
        let (inputs, values) = (buffers.inputs.as_chunks_mut::<N>().0, buffers.values.as_chunks_mut::<N>().0);
        for (index, layer) in self.layers.iter().enumerate() {
            // The gates read the layer below, and this layer's own last output.
            for (text, state) in states.iter().enumerate() {
                let both = [&state.features, &state.outputs[index]];
                for (columns, features) in inputs.as_chunks_mut().0.chunks_exact_mut(VECTORS).zip(both) {
                    for (columns, &vector) in columns.iter_mut().zip(features) {
                        put(v, columns, text, vector, 1 << 10);
                    }
                }
            }
            layer.gates.multiply(inputs, values);
            for (text, state) in states.iter_mut().enumerate() {
                let own = index * self.cells / WIDTH..(index + 1) * self.cells / WIDTH;
                let cells = state.cells[own.clone()].iter_mut().zip(&mut state.hidden[own]);
                let gates = values.as_chunks().0.iter().zip(inputs.as_chunks_mut().0);
                for ((cell, hidden), ([write, candidate, read], columns)) in cells.zip(gates) {
                    // Coupled gates: the cell forgets as much as it writes.
                    let change = v.sub(soft_tanh(v, candidate[text]), *cell);
                    *cell = v.add(*cell, v.times(gate(v, write[text]), change));
                    *hidden = v.times(v.times(gate(v, read[text]), *cell), [1 << 12; WIDTH]);
                    put(v, columns, text, *hidden, 1 << 11);
                }
            }
            layer.projection.multiply(inputs, values);
            // A residual connection: the layer adds to the features.
            for (text, state) in states.iter_mut().enumerate() {
                for (feature, added) in state.features.iter_mut().zip(&*values) {
                    *feature = v.add(*feature, added[text]);
                }
                state.outputs[index] = state.features;
            }
        }
    }
}
