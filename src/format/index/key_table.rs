//! The spans that the values of a key lie in, by their hashes (docs/format-index.md, "Key table").

use crate::error::{Result, check};
use crate::format::entropy::bits::{BitReader, BitWriter};
use crate::format::wire::{Reader, bit_length, put_size, put_varint};
use sha1::{Digest, Sha1};
use std::collections::BTreeSet;
use std::ops::Range;

/// A table names a wrong span for one value in 2^16.
const PRECISION: u32 = 16;
/// A look-up reads one page, which has about 2^12 entries.
const PAGE_BITS: u32 = PRECISION + 12;
/// A table is written once it has so many entries or reaches over so many spans, which bounds memory and an entry's bits.
const FULL_ENTRIES: usize = 1 << 17;
const FULL_SPANS: u64 = 1 << 11;

fn hash(value: &str) -> u64 {
    u64::from_le_bytes(*Sha1::digest(value).first_chunk().expect("a digest has 20 bytes"))
}

/// Where `hash` lies among all that a table of so many `entries` tells apart.
fn fingerprint(hash: u64, entries: u64) -> u64 {
    ((u128::from(hash) * u128::from(entries << PRECISION)) >> 64) as u64
}

fn page_count(entries: u64) -> u64 {
    (entries << PRECISION).div_ceil(1 << PAGE_BITS)
}

#[derive(Default)]
pub struct TableBuilder {
    /// Each hash with its span.
    entries: Vec<(u64, u64)>,
    /// Spans with a record whose values are not all known.
    unsure: BTreeSet<u64>,
}

impl TableBuilder {
    pub fn add(&mut self, value: Option<&str>, span: u64) {
        match value {
            Some(value) => self.entries.push((hash(value), span)),
            None => _ = self.unsure.insert(span),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty() && self.unsure.is_empty()
    }

    /// Whether it should be written before an entry for `span` is added.
    pub fn is_full(&self, span: u64) -> bool {
        self.entries.len() >= FULL_ENTRIES
            || self.unsure.len() as u64 >= FULL_SPANS
            || self.entries.first().is_some_and(|&(_, first)| span.abs_diff(first) >= FULL_SPANS)
    }

    /// The table of the key with that number. This leaves the builder empty.
    pub fn take(&mut self, key: usize) -> Vec<u8> {
        self.entries.sort_unstable();
        self.entries.dedup();
        let spans = || self.entries.iter().map(|&(_, span)| span);
        let first_span = spans().min().unwrap_or(0);
        let (count, span_bits) = (self.entries.len() as u64, bit_length(spans().max().unwrap_or(0) - first_span));

        let (mut table, mut pages) = (Vec::new(), Vec::new());
        put_size(&mut table, key);
        put_size(&mut table, self.unsure.len());
        std::mem::take(&mut self.unsure).into_iter().for_each(|span| put_varint(&mut table, span));
        [count, first_span, span_bits.into()].into_iter().for_each(|number| put_varint(&mut table, number));
        let mut entries = self.entries.drain(..).map(|(hash, span)| (fingerprint(hash, count), span)).peekable();
        for number in 0..page_count(count) {
            let (mut bits, mut previous, mut on_page) = (BitWriter::default(), number << PAGE_BITS, 0);
            while let Some((fingerprint, span)) = entries.next_if(|entry| entry.0 >> PAGE_BITS == number) {
                let gap = fingerprint - std::mem::replace(&mut previous, fingerprint);
                (0..gap >> PRECISION).for_each(|_| bits.put(1, 1));
                bits.put(gap % (1 << PRECISION), 1 + PRECISION);
                bits.put(span - first_span, span_bits);
                on_page += 1;
            }
            let page = bits.finish();
            put_size(&mut table, on_page);
            put_size(&mut table, page.len());
            table.extend(crc32fast::hash(&page).to_le_bytes());
            pages.extend(page);
        }
        table.extend(crc32fast::hash(&table).to_le_bytes());
        [table, pages].concat()
    }
}

struct Page {
    entries: u64,
    /// Behind the head.
    place: Range<u64>,
    checksum: u32,
}

/// All of a table but its pages.
pub struct Head {
    pub key: u64,
    unsure: Vec<u64>,
    entries: u64,
    first_span: u64,
    span_bits: u32,
    pages: Vec<Page>,
    length: u64,
}

impl Head {
    /// No head that is written is longer.
    pub const MAX_LENGTH: usize = 1 << 15;

    /// Reads it from the `start` of a table.
    pub fn read(start: &[u8]) -> Result<Self> {
        let mut reader = Reader::new(start);
        let key = reader.varint()?;
        let unsure = (0..reader.varint()?).map(|_| reader.varint()).collect::<Result<_>>()?;
        let (entries, first_span, span_bits) =
            (reader.size(1 << 24)? as u64, reader.varint()?, reader.size(56)? as u32);
        let (mut pages, mut end) = (Vec::new(), 0);
        for _ in 0..page_count(entries) {
            let (entries, place) = (reader.varint()?, end..end + reader.size(1 << 28)? as u64);
            end = place.end;
            pages.push(Page { entries, place, checksum: u32::from_le_bytes(reader.array()?) });
        }
        let head = &start[..start.len() - reader.rest().len()];
        check(reader.array()? == crc32fast::hash(head).to_le_bytes(), "a key table fails its checksum")?;
        Ok(Self { key, unsure, entries, first_span, span_bits, pages, length: head.len() as u64 + 4 })
    }

    /// The spans in which a record with `value` may start. `read` gives a part of the table.
    pub fn spans_of(&self, value: &str, read: impl FnOnce(Range<u64>) -> Result<Vec<u8>>) -> Result<Vec<u64>> {
        let (wanted, mut spans) = (fingerprint(hash(value), self.entries), self.unsure.clone());
        let Some(page) = self.pages.get((wanted >> PAGE_BITS) as usize) else { return Ok(spans) };
        let bytes = read(self.length + page.place.start..self.length + page.place.end)?;
        check(crc32fast::hash(&bytes) == page.checksum, "a key table fails its checksum")?;
        let (mut bits, mut fingerprint) = (BitReader::new(&bytes), wanted >> PAGE_BITS << PAGE_BITS);
        for _ in 0..page.entries {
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

#[test]
fn a_table_knows_each_value_in_under_four_bytes() {
    let mut builder = TableBuilder::default();
    (0..10_000).for_each(|number| builder.add(Some(&number.to_string()), 7 + number / 5));
    builder.add(None, 3);
    let table = builder.take(0);
    assert!(builder.is_empty() && table.len() < 37_000, "{}", table.len());
    let head = Head::read(&table).unwrap();
    let spans_of =
        |value: &str| head.spans_of(value, |part| Ok(table[part.start as usize..part.end as usize].to_vec()));
    for number in (0..10_000).step_by(97) {
        assert_eq!(spans_of(&number.to_string()).unwrap(), [3, 7 + number / 5]);
    }
    assert_eq!(spans_of("none").unwrap(), [3]);
}
