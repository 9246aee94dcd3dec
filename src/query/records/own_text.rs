//! Putting the text of an element together, the same way for JSON and for keys.

use crate::format::index::lexer::TokenKind;
use crate::format::index::values::trimmed;
use std::borrow::Cow;

/// Appends a `piece` of text or of a CDATA section to `typed`, whose references are resolved later.
#[inline]
pub fn push_piece<'a>(typed: &mut Cow<'a, str>, piece: Cow<'a, str>, kind: TokenKind) {
    // A CR and an LF with markup between them are two line ends.
    if typed.ends_with('\r') && piece.starts_with('\n') {
        typed.to_mut().push('\n');
    }
    *typed += if kind == TokenKind::Text { piece } else { piece.replace('&', "&amp;").into() };
}

/// The value of an element with this resolved `text`.
#[inline]
pub fn shown(text: &str, preserves_space: bool) -> &str {
    if preserves_space { text } else { trimmed(text) }
}
