//! Looking a value up in a key table (docs/format-index.md, "Key table").
//!
//! A table maps a fingerprint of each value to the spans in which records with that value start. It is a Golomb-coded
//! set: the fingerprints are sorted, and the gaps between them are Rice-coded, in pages that can be read separately.

use crate::error::{Result, check};
use crate::format::entropy::bits::BitReader;
use crate::format::wire::Reader;
use sha1::{Digest, Sha1};
use std::ops::Range;

/// The Rice parameter. The mean gap between fingerprints is 2^16, so one look-up in 2^16 finds a wrong span.
pub const PRECISION: u32 = 16;
/// A page covers 2^28 fingerprints, and so has about 2^12 entries. A look-up reads one page.
pub const PAGE_BITS: u32 = PRECISION + 12;

const MAX_ENTRIES: usize = 1 << 24;
const MAX_SPAN_BITS: usize = 56;
const MAX_PAGE_BYTES: usize = 1 << 28;

pub fn hash(value: &str) -> u64 {
    u64::from_le_bytes(*Sha1::digest(value).first_chunk().expect("a digest has 20 bytes"))
}

/// Scales `hash` down to the range `0..entries << PRECISION`, keeping the order.
pub fn fingerprint(hash: u64, entries: u64) -> u64 {
    ((u128::from(hash) * u128::from(entries << PRECISION)) >> 64) as u64
}

pub fn page_count(entries: u64) -> u64 {
    (entries << PRECISION).div_ceil(1 << PAGE_BITS)
}

struct Page {
    entries: u64,
    /// Its bytes, counted from the end of the head.
    place: Range<u64>,
    checksum: u32,
}

/// The part of a table before its pages.
pub struct Head {
    /// The number of its key in the outline.
    pub key: u64,
    /// Spans that may hold any value.
    unsure: Vec<u64>,
    entries: u64,
    first_span: u64,
    span_bits: u32,
    pages: Vec<Page>,
    /// The bytes of the head, with its checksum.
    length: u64,
}

impl Head {
    /// The format allows no longer head.
    pub const MAX_LENGTH: usize = 1 << 15;

    /// Parses the head at the `start` of a table.
    pub fn read(start: &[u8]) -> Result<Self> {
        let mut reader = Reader::new(start);
        let key = reader.varint()?;
        let unsure = (0..reader.varint()?).map(|_| reader.varint()).collect::<Result<_>>()?;
        let entries = reader.size(MAX_ENTRIES)? as u64;
        let first_span = reader.varint()?;
        let span_bits = reader.size(MAX_SPAN_BITS)? as u32;
        let (mut pages, mut end) = (Vec::new(), 0);
        for _ in 0..page_count(entries) {
            let (entries, place) = (reader.varint()?, end..end + reader.size(MAX_PAGE_BYTES)? as u64);
            end = place.end;
            pages.push(Page { entries, place, checksum: u32::from_le_bytes(reader.array()?) });
        }
        let head = &start[..start.len() - reader.rest().len()];
        check(reader.array()? == crc32fast::hash(head).to_le_bytes(), "a key table fails its checksum")?;
        Ok(Self { key, unsure, entries, first_span, span_bits, pages, length: head.len() as u64 + 4 })
    }

    /// The spans in which a record with `value` may start. `read` fetches a range of the table's bytes.
    pub fn spans_of(&self, value: &str, read: impl FnOnce(Range<u64>) -> Result<Vec<u8>>) -> Result<Vec<u64>> {
        let (wanted, mut spans) = (fingerprint(hash(value), self.entries), self.unsure.clone());
        let Some(page) = self.pages.get((wanted >> PAGE_BITS) as usize) else { return Ok(spans) };
        let bytes = read(self.length + page.place.start..self.length + page.place.end)?;
        check(crc32fast::hash(&bytes) == page.checksum, "a key table fails its checksum")?;
        let (mut bits, mut fingerprint) = (BitReader::new(&bytes), wanted >> PAGE_BITS << PAGE_BITS);
        for _ in 0..page.entries {
            // A gap is its high part in unary, then its low bits.
            while bits.bit()? {
                fingerprint += 1 << PRECISION;
            }
            fingerprint += bits.take(PRECISION)?;
            let span = self.first_span + bits.take(self.span_bits)?;
            spans.extend((fingerprint == wanted).then_some(span));
        }
        Ok(spans)
    }
}
