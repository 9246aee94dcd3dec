//! Sampling a long input through a few windows.

/// Up to `count` windows of about `size` bytes, spread evenly over `bytes`; or all of a short input.
///
/// Windows start at even offsets, so that UTF-16 stays aligned.
pub fn sample(bytes: &[u8], count: usize, size: usize) -> impl Iterator<Item = &[u8]> {
    let (step, size) = if bytes.len() <= count * size {
        (bytes.len().max(1), bytes.len())
    } else {
        ((bytes.len() / count) & !1, size)
    };
    bytes.chunks(step).take(count).map(move |chunk| &chunk[..size.min(chunk.len())])
}
