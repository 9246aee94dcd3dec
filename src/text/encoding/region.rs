//! Lists of consecutive regions, each in one encoding.

use crate::format::choice::Encoding;
use std::ops::Range;

/// A stretch of bytes in one encoding.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Region {
    pub range: Range<usize>,
    pub encoding: Encoding,
}

pub fn end_of(regions: &[Region]) -> usize {
    regions.last().map_or(0, |last| last.range.end)
}

/// Covers the bytes up to `end`: by extending the last region if it has this `encoding`, or else by adding one.
pub fn extend(regions: &mut Vec<Region>, end: usize, encoding: Encoding) {
    let start = end_of(regions);
    debug_assert!(start <= end);
    match regions.last_mut() {
        Some(last) if last.encoding == encoding => last.range.end = end,
        _ if start < end => regions.push(Region { range: start..end, encoding }),
        _ => {}
    }
}

/// Gives each region the encoding that `choose` returns, and joins neighbours that then agree.
///
/// `choose` gets the new encoding of the previous region, the region itself, and the next region.
pub fn relabel(
    regions: &[Region],
    mut choose: impl FnMut(Option<Encoding>, &Region, Option<&Region>) -> Encoding,
) -> Vec<Region> {
    let mut joined: Vec<Region> = Vec::new();
    for (index, region) in regions.iter().enumerate() {
        let encoding = choose(joined.last().map(|last| last.encoding), region, regions.get(index + 1));
        extend(&mut joined, region.range.end, encoding);
    }
    joined
}

/// Whether at most `limit` of `bytes` are above 127.
pub fn has_few_high_bytes(bytes: &[u8], limit: usize) -> bool {
    let mixed = bytes.chunks(256).filter(|chunk| !chunk.is_ascii());
    mixed.flatten().filter(|byte| !byte.is_ascii()).nth(limit).is_none()
}
