//! Telling whether a text is wrapped, and where.

use crate::format::text::wrap::{MARGINS, columns, is_blank};
use crate::text::sample;

/// The column that nearly all wrapped lines would pass with one more word, if `text` is wrapped.
pub fn find_margin(text: &[u8]) -> Option<u8> {
    let (mut reaches, mut sampled, mut wrapped) = (Vec::new(), 0, 0);
    for window in sample(text, 64, 2048) {
        sampled += window.len();
        let mut start = 0;
        for end in memchr::memchr_iter(b'\n', window) {
            let (line, rest) = (&window[start..end], &window[end + 1..]);
            start = end + 1;
            let word = rest.split(|&byte| is_blank(byte)).next().unwrap_or_default();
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
    (reaches.len() >= 3 && wrapped * 5 >= sampled).then(|| reaches[reaches.len() / 24] as u8)
}

#[test]
fn wrapped_lines_are_joined_for_next_to_nothing() {
    let mut text = "jedna dva tři čtyři pět šest sedm osm devět\n".repeat(200).into_bytes();
    let margin = find_margin(&text).unwrap();
    assert!(crate::format::text::wrap::unwrap(&mut text, margin).len() < 8);
    assert_eq!(memchr::memchr_iter(b'\n', &text).count(), 1);
}
