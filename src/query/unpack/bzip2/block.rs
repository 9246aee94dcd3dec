//! Decoding one bzip2 block: Huffman codes, move-to-front, the Burrows-Wheeler transform and run-length coding.

use super::bits::{Bits, MARK_BITS};
use super::huffman::Code;
use super::invert::invert;
use super::runs::Content;
use crate::error::{Error, Result, check};

/// The largest block size, that of `bzip2 -9`.
const MAX_SORTED: usize = 900_000;
/// This many consecutive symbols share a Huffman code.
const GROUP: usize = 50;

pub struct Block {
    pub content: Content,
    pub checksum: u32,
    /// Its length in the input.
    pub bits: usize,
}

/// The bytes that occur, in order. A 16-bit mask says which of the 16 masks for 16 bytes each follow.
fn read_alphabet(bits: &mut Bits) -> Vec<u8> {
    let set = |mask: u64| (0..16u8).filter(move |bit| mask << bit & 0x8000 != 0);
    set(bits.take(16)).flat_map(|row| set(bits.take(16)).map(move |column| 16 * row + column)).collect()
}

/// The index of each group's Huffman code, below `codes`. Each is stored as a move-to-front rank in unary.
fn read_selectors(bits: &mut Bits, codes: usize) -> Result<Vec<u8>> {
    let (count, mut recent) = (bits.take(15), [0, 1, 2, 3, 4, 5]);
    let selector = |_| {
        let rank = (0..codes).find(|_| bits.take(1) == 0).ok_or(Error::Damaged("a group has no code"))?;
        recent[..=rank].rotate_right(1);
        Ok(recent[0])
    };
    (0..count).map(selector).collect()
}

#[inline]
fn move_to_front(recent: &mut [u8; 256], rank: usize) {
    // Most ranks are low, and calling `memmove` for so few bytes would dominate. They are rotated in one word instead.
    match recent.first_chunk_mut::<8>() {
        Some(front) if rank < 8 => {
            let (all, moved) = (u64::from_le_bytes(*front), u64::MAX >> (56 - 8 * rank));
            let (kept, shifted, chosen) = (all & !moved, all << 8 & moved, all >> (8 * rank) & 0xff);
            *front = (kept | shifted | chosen).to_le_bytes();
        }
        _ => {
            let byte = recent[rank];
            recent.copy_within(..rank, 1);
            recent[0] = byte;
        }
    }
}

/// Decodes the output of the Burrows-Wheeler transform.
fn read_sorted(bits: &mut Bits) -> Result<Vec<u8>> {
    let (alphabet, code_count) = (read_alphabet(bits), bits.take(3) as usize);
    check(!alphabet.is_empty() && (2..=6).contains(&code_count), "a block has no symbols or no codes")?;
    let selectors = read_selectors(bits, code_count)?;
    let codes: Vec<_> = (0..code_count).map(|_| Code::read(bits, alphabet.len() + 2)).collect::<Result<_>>()?;

    let (mut recent, mut sorted) = ([0; 256], Vec::with_capacity(MAX_SORTED));
    recent[..alphabet.len()].copy_from_slice(&alphabet);
    // The symbols 0 and 1 (RUNA and RUNB) are the digits 1 and 2 of a run's length in bijective base 2, lowest first.
    let mut digit = 0;
    for selector in selectors {
        let code = &codes[usize::from(selector)];
        for _ in 0..GROUP {
            match code.decode(bits)? {
                symbol @ (0 | 1) => {
                    let length = sorted.len() + ((symbol + 1) << digit);
                    check(length <= MAX_SORTED, "a block is too long")?;
                    sorted.resize(length, recent[0]);
                    digit += 1;
                }
                // The last symbol ends the block.
                symbol if symbol > alphabet.len() => {
                    return check(sorted.len() <= MAX_SORTED, "a block is too long").map(|()| sorted);
                }
                symbol => {
                    move_to_front(&mut recent, symbol - 1);
                    sorted.push(recent[0]);
                    digit = 0;
                }
            }
        }
    }
    Err(Error::Damaged("a block has no end"))
}

impl Block {
    /// The block whose mark is at the bit `start` of `bytes`.
    pub fn decode(bytes: &[u8], start: usize) -> Result<Self> {
        let mut bits = Bits::new(bytes, start + MARK_BITS as usize);
        let (checksum, is_randomised, origin) = (bits.take(32) as u32, bits.take(1) == 1, bits.take(24) as usize);
        let sorted = read_sorted(&mut bits);
        let sorted = bits.check().and(sorted)?;
        check(!is_randomised, "a block is randomised, as only bzip2 before 0.9.5 did")?;
        check(origin < sorted.len(), "a block starts outside itself")?;
        let (content, found) = Content::new(invert(&sorted, origin));
        check(found == checksum, "a block fails its checksum")?;
        Ok(Self { content, checksum, bits: bits.position - start })
    }
}
