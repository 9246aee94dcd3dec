//! Reading the entries of a cross-reference stream.

use super::contents::FIRST_FILTER;
use super::lexer::Dictionary;
use crate::format::container::pdf::table::{MAX_WIDTH, UP};

/// The numbers that are coded for the `content` of a cross-reference stream.
pub fn table_stream(dictionary: Dictionary, content: &[u8]) -> Option<Vec<u32>> {
    // `/Index` has pairs of a first object and a count. Without it the rows start at object 0.
    let ranges = dictionary.integers("/Index").unwrap_or_else(|| vec![0, u32::MAX]);
    let objects = ranges.as_chunks().0.iter().flat_map(|&[first, count]| first..first.saturating_add(count));
    let is_filtered = dictionary.integer("/Predictor") >= Some(FIRST_FILTER);
    read_rows(content, dictionary.integers("/W")?.try_into().ok()?, is_filtered, objects)
}

/// What `code_stream` is given for `content`, whose rows are for these `objects`.
fn read_rows(
    content: &[u8],
    widths: [u32; 3],
    is_filtered: bool,
    mut objects: impl Iterator<Item = u32>,
) -> Option<Vec<u32>> {
    let width = widths.iter().map(|&width| (width <= MAX_WIDTH).then_some(width as usize)).sum::<Option<usize>>()?;
    let rows = content.chunks_exact(Some(width).filter(|&width| width > 0)? + usize::from(is_filtered));
    if !rows.remainder().is_empty() {
        return None;
    }
    let (mut given, mut plain) = ([&widths[..], &[is_filtered.into(), rows.len() as u32]].concat(), vec![0u8; width]);
    for row in rows {
        if is_filtered {
            plain.iter_mut().zip(row.strip_prefix(&[UP])?).for_each(|(plain, &byte)| *plain = plain.wrapping_add(byte));
        } else {
            plain.copy_from_slice(row);
        }
        given.push(objects.next()?);
        let mut rest = &plain[..];
        for width in widths {
            let value = rest.split_off(..width as usize)?.iter().fold(0, |value, &byte| value << 8 | u64::from(byte));
            given.push(value.try_into().ok()?);
        }
    }
    Some(given)
}
