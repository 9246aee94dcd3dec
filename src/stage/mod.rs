//! The classic stages over large alphabets, and the list of them (docs/stages.md).

pub mod chain;
pub mod coder;
pub mod dictionary;
pub mod pipeline;
pub mod rank;
pub mod runs;
mod sequence;
pub mod sort;
pub mod suffix_sort;
#[cfg(test)]
mod tests;
mod trie;

use crate::error::Result;
pub use sequence::{Layout, Output, Sequence, Shape};

/// A stage that maps a sequence of symbols to another.
pub trait Transform: Sync {
    /// `settings` has a value for each of the stage's [`Parameter`]s. `input` is not empty.
    fn forward(&self, input: Sequence, settings: &[u32]) -> Output;

    /// Gives back the symbols of an input of that `shape`.
    ///
    /// `output` comes from a file. Each of its symbols is below its own sequence's alphabet,
    /// and nothing else is certain. The caller checks the result against `shape`.
    fn inverse(&self, output: Output, shape: Shape, settings: &[u32]) -> Result<Vec<u32>>;
}

/// A stage that ends a pipeline, by turning a sequence into bytes.
pub trait Code: Sync {
    /// `input` is not empty.
    fn encode(&self, input: &Sequence, settings: &[u32]) -> Vec<u8>;

    fn decode(&self, coded: &[u8], shape: Shape, settings: &[u32]) -> Result<Vec<u32>>;
}

#[derive(Clone, Copy)]
pub enum Work {
    Transform(&'static dyn Transform),
    Code(&'static dyn Code),
}

/// A setting of a stage, written `name=value`.
pub struct Parameter {
    pub name: &'static str,
    pub default: u32,
    pub range: std::ops::RangeInclusive<u32>,
    /// If there are any, values are written as these words.
    pub words: &'static [&'static str],
}

pub struct Stage {
    /// Its number in files, which never changes.
    pub id: u8,
    pub name: &'static str,
    pub work: Work,
    pub parameters: &'static [Parameter],
    /// It keeps nothing for each symbol of the alphabet. Other stages are given an alphabet
    /// that is not much larger than their input.
    pub takes_sparse: bool,
}

const fn transform(id: u8, name: &'static str, work: &'static dyn Transform) -> Stage {
    Stage { id, name, work: Work::Transform(work), parameters: &[], takes_sparse: false }
}

const fn code(id: u8, name: &'static str, work: &'static dyn Code) -> Stage {
    Stage { id, name, work: Work::Code(work), parameters: &[], takes_sparse: false }
}

impl Stage {
    const fn with(self, parameters: &'static [Parameter]) -> Self {
        Self { parameters, ..self }
    }

    const fn sparse(self) -> Self {
        Self { takes_sparse: true, ..self }
    }
}

/// Every stage. A new one needs a file and a line here.
pub static STAGES: &[Stage] = &[
    transform(1, "bwt", &sort::bwt::Bwt),
    transform(2, "st1", &sort::schindler::Schindler(1)),
    transform(3, "st2", &sort::schindler::Schindler(2)),
    transform(4, "st3", &sort::schindler::Schindler(3)),
    transform(5, "st4", &sort::schindler::Schindler(4)),
    transform(6, "st5", &sort::schindler::Schindler(5)),
    transform(7, "st6", &sort::schindler::Schindler(6)),
    transform(8, "st7", &sort::schindler::Schindler(7)),
    transform(9, "st8", &sort::schindler::Schindler(8)),
    transform(10, "mtf", &rank::mtf::MoveToFront::Always),
    transform(11, "mtf1", &rank::mtf::MoveToFront::FromSecond),
    transform(12, "mtf2", &rank::mtf::MoveToFront::FromSecondAfterMiss),
    transform(13, "timestamp", &rank::timestamp::Timestamp),
    transform(14, "wfc", &rank::wfc::WeightedFrequency),
    transform(15, "ifc", &rank::ifc::IncrementalFrequency).with(rank::ifc::PARAMETERS),
    transform(16, "if", &rank::inversion::Inversion { sorts: false }),
    transform(17, "sif", &rank::inversion::Inversion { sorts: true }),
    transform(18, "dc", &rank::distance::Distance),
    transform(19, "rle0", &runs::rle0::Rle0).sparse(),
    transform(20, "rle1", &runs::rle1::Rle1).sparse(),
    transform(21, "rle2", &runs::rle2::Rle2).sparse(),
    transform(22, "rle3", &runs::rle3::Rle3).sparse(),
    transform(23, "rle-exp", &runs::rle_exp::RleExp).sparse(),
    transform(24, "rle-bit", &runs::rle_bit::RleBit).sparse(),
    transform(25, "lz77", &dictionary::lz77::Lz77).with(dictionary::lz77::PARAMETERS).sparse(),
    transform(26, "lzss", &dictionary::lzss::Lzss).with(dictionary::lzss::PARAMETERS),
    transform(27, "lz78", &dictionary::lz78::Lz78).with(dictionary::PARAMETERS).sparse(),
    transform(28, "lzw", &dictionary::lzw::Lzw).with(dictionary::PARAMETERS),
    transform(29, "lzc", &dictionary::lzc::Lzc).with(dictionary::lzc::PARAMETERS),
    transform(30, "lzmw", &dictionary::lzmw::Lzmw).with(dictionary::PARAMETERS),
    transform(31, "lzap", &dictionary::lzap::Lzap).with(dictionary::PARAMETERS),
    transform(32, "lzy", &dictionary::lzy::Lzy).with(dictionary::PARAMETERS),
    code(33, "arith", &coder::arith::Arith).sparse(),
    code(34, "arith-static", &coder::arith_static::StaticArith),
    code(35, "huffman", &coder::huffman::Huffman),
    code(36, "huffman-adaptive", &coder::huffman_adaptive::AdaptiveHuffman),
    code(37, "shannon-fano", &coder::shannon_fano::ShannonFano),
    code(38, "ppm", &coder::ppm::Ppm).with(coder::ppm::PARAMETERS).sparse(),
    code(39, "bits", &coder::bits::Bits).sparse(),
];
