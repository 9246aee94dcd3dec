//! From bytes to text, and from text to symbols.

pub mod boundary;
pub mod case;
pub mod chars;
pub mod charset;
pub mod language;
pub mod runs;
pub mod syllables;
pub mod symbols;
pub mod words;
pub mod wrap;
pub mod xml;

/// A longer run of one class is several symbols. Combining marks do not count.
pub const MAX_SYMBOL_CHARS: usize = 64;
/// The limit with the marks.
pub const MAX_SYMBOL_BYTES: usize = 255;

/// Up to `count` windows of about `size` bytes spread over `bytes`, or all of a short input.
///
/// Windows start at even offsets, so that UTF-16 keeps its phase.
pub fn sample(bytes: &[u8], count: usize, size: usize) -> impl Iterator<Item = &[u8]> {
    let (stride, size) = if bytes.len() <= count * size {
        (bytes.len().max(1), bytes.len())
    } else {
        ((bytes.len() / count) & !1, size)
    };
    bytes.chunks(stride).take(count).map(move |chunk| &chunk[..size.min(chunk.len())])
}
