//! Collecting the values of one key, and writing them as key tables (docs/format-index.md, "Key table").

use crate::format::entropy::bits::BitWriter;
use crate::format::index::key_table::{PAGE_BITS, PRECISION, fingerprint, hash, page_count};
use crate::format::wire::{bit_length, put_size, put_varint};
use std::collections::BTreeSet;

/// A table is written once it has this many entries, which bounds the builder's memory.
const FULL_ENTRIES: usize = 1 << 17;
/// It is also written once it covers this many spans, which bounds the bits of an entry and the length of the head.
const FULL_SPANS: u64 = 1 << 11;

#[derive(Default)]
pub struct TableBuilder {
    /// The hash of each value, and the span in which its record starts.
    entries: Vec<(u64, u64)>,
    /// Spans with a record whose values are not all known.
    unsure: BTreeSet<u64>,
}

impl TableBuilder {
    /// `None` stands for a value that is not known.
    pub fn add(&mut self, value: Option<&str>, span: u64) {
        match value {
            Some(value) => self.entries.push((hash(value), span)),
            None => _ = self.unsure.insert(span),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty() && self.unsure.is_empty()
    }

    /// Whether the table should be written before an entry for `span` is added.
    pub fn is_full(&self, span: u64) -> bool {
        self.entries.len() >= FULL_ENTRIES
            || self.unsure.len() as u64 >= FULL_SPANS
            || self.entries.first().is_some_and(|&(_, first)| span.abs_diff(first) >= FULL_SPANS)
    }

    /// Writes the table for key number `key`, and leaves the builder empty.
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
        // Fingerprints keep the order of the hashes, so the entries of each page come together.
        let mut entries = self.entries.drain(..).map(|(hash, span)| (fingerprint(hash, count), span)).peekable();
        for number in 0..page_count(count) {
            let (mut bits, mut previous, mut on_page) = (BitWriter::default(), number << PAGE_BITS, 0);
            while let Some((fingerprint, span)) = entries.next_if(|entry| entry.0 >> PAGE_BITS == number) {
                let gap = fingerprint - std::mem::replace(&mut previous, fingerprint);
                // The high part in unary. Its closing zero is the extra top bit of the low part.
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

#[test]
fn a_table_knows_each_value_in_under_four_bytes() {
    use crate::format::index::key_table::Head;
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
