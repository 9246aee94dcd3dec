//! Finding every change of encoding, however short the part.

use super::narrow::Narrow;
use super::region::{Region, extend};
use super::spans;
use crate::format::choice::Encoding;
use crate::format::text::charset::max_text_length;
use crate::text::conventions::to_plain;

/// What earlier input says about the encoding of the bytes that follow it.
#[derive(Clone, Copy, Default)]
pub struct Hint {
    /// The latest code page.
    pub page: Option<Encoding>,
    /// The UTF-16 or UTF-32 encoding that continues at the first byte.
    pub wide: Option<Encoding>,
}

/// Consecutive parts that cover `bytes`, each with its likeliest encoding. A `given` encoding makes one part.
pub fn parts(bytes: &[u8], given: Option<Encoding>, hint: Hint) -> Vec<Region> {
    let mut parts = Vec::new();
    if let Some(encoding) = given {
        extend(&mut parts, bytes.len(), encoding);
        return parts;
    }
    let mut narrow = Narrow::new(hint.page);
    let mut spans = spans::spans(bytes, hint.wide).into_iter().peekable();
    while let Some(span) = spans.next() {
        let precedes_data = spans.peek().is_some_and(|next| next.encoding == Encoding::Binary);
        match span.encoding {
            spans::NARROW => narrow.read(bytes, span.range, precedes_data, &mut parts),
            encoding => extend(&mut parts, span.range.end, encoding),
        }
    }
    parts
}

/// The plain text of all the `parts` of `bytes`, joined.
pub fn plain_text(bytes: &[u8], parts: &[Region]) -> Vec<u8> {
    let texts = parts.iter().map(|part| to_plain(&bytes[part.range.clone()], part.encoding, true));
    let text = texts.collect::<Vec<_>>().concat();
    debug_assert!(text.len() <= max_text_length(bytes.len()));
    text
}
