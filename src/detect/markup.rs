//! Telling XML and HTML from plain text.

use crate::choice::Encoding;
use crate::text::sample;
use crate::text::xml::scanner::{Kind, Scanner};

/// Whether `text`, which was in `encoding`, starts as markup does or is dense with tags.
pub fn is_markup(text: &[u8], encoding: Encoding) -> bool {
    if encoding == Encoding::Binary {
        // Such as Shift_JIS, in which markup is still ASCII.
        return text.starts_with(b"<?xml");
    }
    let (mut tags, mut sampled) = (0, 0);
    for window in sample(text, 16, 4096) {
        tags += Scanner::new(window).filter(|token| matches!(token.kind, Kind::End | Kind::Empty)).count();
        sampled += window.len();
    }
    let start = text.trim_ascii_start();
    match Scanner::new(&start[..start.len().min(1 << 16)]).next().map(|token| token.kind) {
        Some(Kind::Instruction) if start.starts_with(b"<?xml") => true,
        Some(Kind::Text) | None => tags >= 8 && tags * 200 >= sampled,
        Some(_) => tags > 0,
    }
}
