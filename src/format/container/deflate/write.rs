//! Writing the blocks of a deflate stream as bits.

use super::huffman::{by_symbol, codes};
use super::stream::{
    Block, Coding, DISTANCE_SYMBOLS, END_OF_BLOCK, Header, Item, LITERAL_SYMBOLS, Token, fixed_lengths,
};

#[derive(Default)]
pub struct Writer {
    pub out: Vec<u8>,
    /// Fewer than 32 bits that are not in `out` yet.
    pending: u64,
    count: u32,
}

/// A symbol that the header gives no code is written as no bits. That happens only in a damaged file, which its
/// checksum then rejects.
fn padded_codes(lengths: &[u8], symbols: usize) -> Vec<(u32, u32)> {
    let mut codes = codes(lengths);
    codes.resize(symbols, (0, 0));
    codes
}

impl Writer {
    /// Appends the low `count` bits of `value`, at most 32.
    #[inline(always)]
    fn put(&mut self, (value, count): (u32, u32)) {
        self.pending |= u64::from(value) << self.count;
        self.count += count;
        if self.count >= 32 {
            self.out.extend((self.pending as u32).to_le_bytes());
            (self.pending, self.count) = (self.pending >> 32, self.count - 32);
        }
    }

    /// Fills the last byte with the low bits of `padding`.
    pub fn align(&mut self, padding: u8) {
        let count = self.count.wrapping_neg() % 8;
        self.put((u32::from(padding) & ((1 << count) - 1), count));
        self.out.extend(&self.pending.to_le_bytes()[..self.count as usize / 8]);
        (self.pending, self.count) = (0, 0);
    }

    /// Appends a block, whose own bytes are `content`.
    pub fn block(&mut self, block: &Block, content: &[u8], is_last: bool) {
        self.put((is_last.into(), 1));
        match &block.coding {
            &Coding::Stored { padding } => {
                self.put((0, 2));
                self.align(padding);
                let length = content.len() as u16;
                self.out.extend([length, !length].into_iter().flat_map(u16::to_le_bytes));
                self.out.extend_from_slice(content);
            }
            Coding::Fixed => {
                self.put((1, 2));
                self.tokens(&block.tokens, content, &fixed_lengths());
            }
            Coding::Dynamic(header) => {
                self.put((2, 2));
                self.header(header);
                self.tokens(&block.tokens, content, &header.lengths);
            }
        }
    }

    fn header(&mut self, Header { lengths, items, item_lengths }: &Header) {
        // HLIT, HDIST and HCLEN.
        for (count, least, bits) in [(lengths[0].len(), 257, 5), (lengths[1].len(), 1, 5), (item_lengths.len(), 4, 4)] {
            self.put(((count - least) as u32, bits));
        }
        item_lengths.iter().for_each(|&length| self.put((length.into(), 3)));
        let codes = codes(&by_symbol(item_lengths));
        for item in items {
            self.put(codes[usize::from(item.symbol)]);
            self.put((item.extra.into(), Item::shape(item.symbol).1));
        }
    }

    fn tokens(&mut self, tokens: &[Token], content: &[u8], lengths: &[Vec<u8>; 2]) {
        let codes = [padded_codes(&lengths[0], LITERAL_SYMBOLS), padded_codes(&lengths[1], DISTANCE_SYMBOLS)];
        let mut position = 0;
        for token in tokens {
            if token.is_match() {
                for (spelling, codes) in token.spellings().iter().zip(&codes) {
                    let (code, length) = codes[spelling.symbol];
                    self.put((code | spelling.extra << length, length + spelling.extra_bits));
                }
            } else {
                self.put(codes[0][usize::from(content[position])]);
            }
            position += token.bytes();
        }
        self.put(codes[0][END_OF_BLOCK]);
    }
}
