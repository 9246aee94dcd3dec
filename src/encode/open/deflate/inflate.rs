//! Inflating a deflate stream, while keeping every choice that its writer made.

use super::table::Table;
use crate::format::container::deflate::huffman::by_symbol;
use crate::format::container::deflate::stream::{
    Block, Coding, END_OF_BLOCK, Header, Item, MAX_MATCH, MIN_MATCH, Stream, Token, fixed_lengths,
};

/// What each block counts against the limit besides its content: about the memory that it takes.
const BLOCK_BYTES: usize = 64;

struct Bits<'a> {
    bytes: &'a [u8],
    position: usize,
}

impl Bits<'_> {
    /// At least the next 57 bits, with zeros past the end.
    #[inline(always)]
    fn peek(&self) -> u64 {
        let rest = self.bytes.get(self.position / 8..).unwrap_or_default();
        let word =
            rest.first_chunk().copied().unwrap_or_else(|| std::array::from_fn(|at| rest.get(at).copied().unwrap_or(0)));
        u64::from_le_bytes(word) >> (self.position % 8)
    }

    #[inline(always)]
    fn take(&mut self, count: u32) -> u32 {
        let value = self.peek() & ((1 << count) - 1);
        self.position += count as usize;
        value as u32
    }

    #[inline(always)]
    fn symbol(&mut self, table: &Table) -> Option<usize> {
        let (symbol, length) = table.find(self.peek())?;
        self.position += length as usize;
        (self.position <= 8 * self.bytes.len()).then_some(symbol)
    }

    /// Takes the bits up to the next whole byte.
    fn padding(&mut self) -> u8 {
        self.take(self.position.wrapping_neg() as u32 % 8) as u8
    }
}

/// The first value of a length symbol (`bits` 2) or a distance symbol (`bits` 1), and the number of its extra bits.
#[inline(always)]
fn unspell(symbol: usize, bits: u32) -> (u32, u32) {
    let extra_bits = (symbol as u32 >> bits).saturating_sub(1);
    ((symbol as u32 - (extra_bits << bits)) << extra_bits, extra_bits)
}

fn read_header(bits: &mut Bits) -> Option<Header> {
    // HLIT, HDIST and HCLEN.
    let [literals, distances, item_count] =
        [(5, 257), (5, 1), (4, 4)].map(|(count, least)| bits.take(count) as usize + least);
    let item_lengths: Vec<_> = (0..item_count).map(|_| bits.take(3) as u8).collect();
    let table = Table::new(&by_symbol(&item_lengths))?;
    let (mut items, mut lengths) = (Vec::new(), Vec::new());
    while lengths.len() < literals + distances {
        let symbol = bits.symbol(&table)? as u8;
        let item = Item { symbol, extra: bits.take(Item::shape(symbol).1) as u8 };
        item.expand(&mut lengths)?;
        items.push(item);
    }
    let of_distances = lengths.split_off(literals);
    (of_distances.len() == distances).then_some(Header { lengths: [lengths, of_distances], items, item_lengths })
}

fn tables(lengths: &[Vec<u8>; 2]) -> Option<[Table; 2]> {
    Some([Table::new(&lengths[0])?, Table::new(&lengths[1])?])
}

fn read_tokens(
    bits: &mut Bits,
    [literals, distances]: &[Table; 2],
    content: &mut Vec<u8>,
    limit: usize,
) -> Option<Vec<Token>> {
    let mut tokens = Vec::new();
    while content.len() <= limit {
        let length = match bits.symbol(literals)? {
            literal @ ..END_OF_BLOCK => {
                content.push(literal as u8);
                tokens.push(Token::LITERAL);
                continue;
            }
            END_OF_BLOCK => return Some(tokens),
            285 => MAX_MATCH as u16,
            286.. => return None,
            symbol => {
                let (first, extra_bits) = unspell(symbol - END_OF_BLOCK - 1, 2);
                let length = MIN_MATCH + (first + bits.take(extra_bits)) as usize;
                if length == MAX_MATCH { Token::LONG_258 } else { length as u16 }
            }
        };
        let (first, extra_bits) = unspell(bits.symbol(distances).filter(|&symbol| symbol < 30)?, 1);
        let token = Token { length, distance: (1 + first + bits.take(extra_bits)) as u16 };
        let (start, end) = (content.len().checked_sub(token.distance.into())?, content.len() + token.bytes());
        // A match may overlap its own output. Each round copies all that is there so far, so the pieces double.
        while content.len() < end {
            content.extend_from_within(start..content.len().min(start + end - content.len()));
        }
        tokens.push(token);
    }
    None
}

fn read_stored(bits: &mut Bits, content: &mut Vec<u8>) -> Option<Coding> {
    let (padding, length, complement) = (bits.padding(), bits.take(16), bits.take(16));
    let bytes = bits.bytes.get(bits.position / 8..)?.get(..length as usize)?;
    content.extend_from_slice(bytes);
    bits.position += 8 * bytes.len();
    (length ^ complement == 0xffff).then_some(Coding::Stored { padding })
}

/// The stream that `bytes` start with and its content, unless it is invalid or takes more than `room`. What was
/// inflated is subtracted from `room` either way, so that the time spent on failures is bounded too.
pub fn inflate(bytes: &[u8], room: &mut usize) -> Option<(Stream, Vec<u8>)> {
    let (mut stream, mut content) = (Stream::default(), Vec::new());
    let outcome = read_blocks(&mut Bits { bytes, position: 0 }, &mut stream, &mut content, *room);
    *room = room.saturating_sub(content.len() + BLOCK_BYTES * stream.blocks.len());
    outcome.map(|()| (stream, content))
}

fn read_blocks(bits: &mut Bits, stream: &mut Stream, content: &mut Vec<u8>, room: usize) -> Option<()> {
    let (mut fixed, mut is_last) = (None, false);
    while !is_last {
        is_last = bits.take(1) == 1;
        let (start, limit) = (content.len(), room.checked_sub(BLOCK_BYTES * (stream.blocks.len() + 1))?);
        let (coding, tokens) = match bits.take(2) {
            0 => (read_stored(bits, content)?, Vec::new()),
            1 => {
                let tables = fixed.get_or_insert_with(|| tables(&fixed_lengths())).as_ref()?;
                (Coding::Fixed, read_tokens(bits, tables, content, limit)?)
            }
            2 => {
                let header = read_header(bits)?;
                let tokens = read_tokens(bits, &tables(&header.lengths)?, content, limit)?;
                (Coding::Dynamic(Box::new(header)), tokens)
            }
            _ => return None,
        };
        stream.blocks.push(Block { coding, tokens, bytes: content.len() - start });
        if content.len() > limit {
            return None;
        }
    }
    (stream.padding, stream.length) = (bits.padding(), bits.position / 8);
    Some(())
}
