//! The parts of a deflate stream, in the words of RFC 1951.

pub const MIN_MATCH: usize = 3;
pub const MAX_MATCH: usize = 258;
pub const WINDOW: usize = 1 << 15;
pub const END_OF_BLOCK: usize = 256;
/// The most symbols that a header can give lengths to. The last two of each never occur.
pub const LITERAL_SYMBOLS: usize = 288;
pub const DISTANCE_SYMBOLS: usize = 32;
pub const MAX_CODE_LENGTH: u8 = 15;

/// A literal, or a match.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Token {
    /// 1 for a literal. [`Token::LONG_258`] stands for 258.
    pub length: u16,
    /// 0 for a literal.
    pub distance: u16,
}

/// A symbol, and the extra bits after it.
#[derive(Clone, Copy)]
pub struct Spelling {
    pub symbol: usize,
    pub extra_bits: u32,
    pub extra: u32,
}

/// Spells `value` on deflate's logarithmic scale, where each `2^bits` symbols in a row have the same number of extra
/// bits. Lengths have `bits` 2, and distances 1.
#[inline(always)]
fn spell(value: u32, bits: u32) -> Spelling {
    let extra_bits = (value | 1 << bits).ilog2() - bits;
    Spelling {
        symbol: ((extra_bits << bits) + (value >> extra_bits)) as usize,
        extra_bits,
        extra: value & ((1 << extra_bits) - 1),
    }
}

impl Token {
    pub const LITERAL: Self = Self { length: 1, distance: 0 };
    /// Length 258 has a symbol of its own, 285. This stands for its other spelling, by symbol 284 and extra bits.
    pub const LONG_258: u16 = 259;

    /// How many bytes of content it covers.
    #[inline(always)]
    pub fn bytes(self) -> usize {
        usize::from(self.length).min(MAX_MATCH)
    }

    #[inline(always)]
    pub fn is_match(self) -> bool {
        self.distance > 0
    }

    /// The length and the distance of a match.
    #[inline(always)]
    pub fn spellings(self) -> [Spelling; 2] {
        let length = match usize::from(self.length) {
            MAX_MATCH => Spelling { symbol: 28, extra_bits: 0, extra: 0 },
            _ => spell((self.bytes() - MIN_MATCH) as u32, 2),
        };
        [Spelling { symbol: END_OF_BLOCK + 1 + length.symbol, ..length }, spell(u32::from(self.distance) - 1, 1)]
    }
}

/// One symbol of the code length alphabet: a code length, or a run of them.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub struct Item {
    pub symbol: u8,
    pub extra: u8,
}

/// The order in which a header gives the lengths of the items' code.
pub const ITEM_ORDER: [usize; 19] = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];

impl Item {
    pub const REPEAT: u8 = 16;
    pub const FEW_ZEROS: u8 = 17;
    pub const MANY_ZEROS: u8 = 18;

    /// The fewest lengths that `symbol` stands for, and its extra bits.
    pub fn shape(symbol: u8) -> (usize, u32) {
        match symbol {
            Self::REPEAT => (3, 2),
            Self::FEW_ZEROS => (3, 3),
            Self::MANY_ZEROS => (11, 7),
            _ => (1, 0),
        }
    }

    /// Appends the lengths that it stands for. Fails if it repeats the previous length and there is none.
    pub fn expand(self, lengths: &mut Vec<u8>) -> Option<()> {
        let length = match self.symbol {
            Self::REPEAT => *lengths.last()?,
            Self::FEW_ZEROS | Self::MANY_ZEROS => 0,
            length => length,
        };
        lengths.resize(lengths.len() + Self::shape(self.symbol).0 + usize::from(self.extra), length);
        Some(())
    }
}

/// The header of a block with dynamic Huffman codes.
#[derive(Clone, PartialEq, Eq, Debug, Default)]
pub struct Header {
    /// The lengths of the literal/length code, and of the distance code.
    pub lengths: [Vec<u8>; 2],
    /// How those lengths are written.
    pub items: Vec<Item>,
    /// The lengths of the items' code, in [`ITEM_ORDER`].
    pub item_lengths: Vec<u8>,
}

pub fn fixed_lengths() -> [Vec<u8>; 2] {
    [[vec![8; 144], vec![9; 112], vec![7; 24], vec![8; 8]].concat(), vec![5; DISTANCE_SYMBOLS]]
}

#[derive(Clone, PartialEq, Eq, Debug, Default)]
pub enum Coding {
    /// `padding` has the bits that fill the byte before the block's length.
    Stored {
        padding: u8,
    },
    #[default]
    Fixed,
    Dynamic(Box<Header>),
}

#[derive(Clone, Default)]
pub struct Block {
    pub coding: Coding,
    /// A stored block has none.
    pub tokens: Vec<Token>,
    /// How many bytes of content it covers.
    pub bytes: usize,
}

impl Block {
    pub fn is_stored(&self) -> bool {
        matches!(self.coding, Coding::Stored { .. })
    }
}

#[derive(Default)]
pub struct Stream {
    pub blocks: Vec<Block>,
    /// The bits after the last block.
    pub padding: u8,
    /// Its compressed length in bytes.
    pub length: usize,
}
