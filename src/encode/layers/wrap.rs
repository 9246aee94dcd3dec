//! The encoder of the wrap layer: detecting word wrap and its margin (docs/format-layers.md, "Wrap layer").

use crate::format::entropy::range::encoded;
use crate::format::text::wrap::{MARGINS, code_breaks, columns, is_blank};
use crate::format::wire::put_section;
use crate::text::sample;

/// A text is wrapped if its sample has this many wrapped lines, and they make up at least this fraction of it.
const MIN_WRAPPED_LINES: usize = 3;
const WRAPPED_ONE_IN: usize = 5;
/// One wrapped line in this many may fall short of the margin, so that a few odd lines do not lower it.
const OUTLIERS_ONE_IN: usize = 24;

/// If `text` is wrapped, its margin: the column that nearly all wrapped lines would reach with one more word.
pub fn find_margin(text: &[u8]) -> Option<u8> {
    let (mut reaches, mut sampled, mut wrapped) = (Vec::new(), 0, 0);
    for window in sample(text, 64, 2048) {
        sampled += window.len();
        let mut start = 0;
        for end in memchr::memchr_iter(b'\n', window) {
            let (line, rest) = (&window[start..end], &window[end + 1..]);
            start = end + 1;
            let word = rest.split(|&byte| is_blank(byte)).next().unwrap_or_default();
            // A sentence seems to go on across the break.
            let continues = word.first().is_some_and(|&byte| byte.is_ascii_lowercase() || byte >= 0x80)
                && line.last().is_some_and(|&byte| byte.is_ascii_alphabetic() || byte >= 0x80 || byte == b',');
            let reach = columns(line) + 1 + columns(word);
            if continues && MARGINS.contains(&reach) && memchr::memchr_iter(b' ', line).count() >= 3 {
                reaches.push(reach);
                wrapped += line.len();
            }
        }
    }
    reaches.sort_unstable();
    let is_wrapped = reaches.len() >= MIN_WRAPPED_LINES && wrapped * WRAPPED_ONE_IN >= sampled;
    is_wrapped.then(|| reaches[reaches.len() / OUTLIERS_ONE_IN] as u8)
}

/// Unwraps `text`, and returns the layer's header.
pub fn unwrap(text: &mut [u8], margin: u8) -> Vec<u8> {
    debug_assert!(MARGINS.contains(&margin.into()));
    let breaks = encoded(|encoder| code_breaks(encoder, text, margin.into()).expect("an encoder never runs out"));
    let mut header = vec![margin];
    put_section(&mut header, &breaks);
    header
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::format::layer::Undo;
    use crate::format::text::wrap::Wrapping;
    use crate::format::wire::Reader;

    #[test]
    fn any_text_comes_back() {
        let mut random = fastrand::Rng::with_seed(10);
        for _ in 0..2000 {
            let parts = ["slovo", "žluťoučký", " ", " ", " ", "a", "\t", "\n", "dlouhé_dlouhé_dlouhé"];
            let text: String = (0..random.usize(..150)).map(|_| parts[random.usize(..parts.len())]).collect();
            let mut bytes = text.clone().into_bytes();
            let header = unwrap(&mut bytes, 30);
            let wrapping = Wrapping::read(&mut Reader::new(&header), text.len()).unwrap();
            assert_eq!(wrapping.undo(vec![bytes], text.len()).unwrap(), text.as_bytes());
        }
    }

    #[test]
    fn wrapped_lines_are_joined_for_next_to_nothing() {
        let mut text = "jedna dva tři čtyři pět šest sedm osm devět\n".repeat(200).into_bytes();
        let margin = find_margin(&text).unwrap();
        assert!(unwrap(&mut text, margin).len() < 8);
        assert_eq!(memchr::memchr_iter(b'\n', &text).count(), 1);
    }
}
