//! The table of stages.

use super::interface::{Code, Inverse, Parameter, Search, Stage, Transform, Work};
use super::{coder, dictionary, rank, runs, sort};

const fn stage(id: u8, name: &'static str, work: Work) -> Stage {
    Stage { id, name, work, parameters: &[], takes_sparse: false, needs_sorted: false }
}

const fn transform(id: u8, name: &'static str, work: &'static dyn Transform) -> Stage {
    stage(id, name, Work::Transform(work))
}

const fn search(id: u8, name: &'static str, forward: Search, inverse: Inverse) -> Stage {
    stage(id, name, Work::Search(forward, inverse))
}

const fn code(id: u8, name: &'static str, work: &'static dyn Code) -> Stage {
    stage(id, name, Work::Code(work))
}

impl Stage {
    const fn with(self, parameters: &'static [Parameter]) -> Self {
        Self { parameters, ..self }
    }

    const fn sparse(self) -> Self {
        Self { takes_sparse: true, ..self }
    }

    const fn sorted(self) -> Self {
        Self { needs_sorted: true, ..self }
    }
}

/// Every stage. A new one needs a file and a line here.
pub static STAGES: &[Stage] = &[
    search(1, "bwt", Search::Bwt, sort::bwt::inverse),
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
    search(25, "lz77", Search::Lz77, dictionary::lz77::inverse).with(dictionary::lz77::PARAMETERS).sparse(),
    search(26, "lzss", Search::Lzss, dictionary::lzss::inverse).with(dictionary::lzss::PARAMETERS),
    transform(27, "lz78", &dictionary::lz78::Lz78).with(dictionary::PARAMETERS).sparse(),
    transform(28, "lzw", &dictionary::lzw::Lzw).with(dictionary::PARAMETERS),
    transform(29, "lzc", &dictionary::lzc::Lzc).with(dictionary::lzc::PARAMETERS),
    transform(30, "lzmw", &dictionary::lzmw::LZMW).with(dictionary::PARAMETERS),
    transform(31, "lzap", &dictionary::lzap::LZAP).with(dictionary::PARAMETERS),
    transform(32, "lzy", &dictionary::lzy::LZY).with(dictionary::PARAMETERS),
    code(33, "arith", &coder::arith::Arith).sparse(),
    code(34, "arith-static", &coder::arith_static::StaticArith),
    code(35, "huffman", &coder::huffman::Huffman),
    code(36, "huffman-adaptive", &coder::huffman_adaptive::AdaptiveHuffman),
    code(37, "shannon-fano", &coder::shannon_fano::ShannonFano),
    code(38, "ppm", &coder::ppm::Ppm).with(coder::ppm::PARAMETERS).sparse(),
    code(39, "bits", &coder::bits::Bits).sparse(),
    code(40, "m03", &coder::m03::M03).sorted(),
];
