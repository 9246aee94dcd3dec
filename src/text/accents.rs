//! One spelling for a letter whose accents may be composed with it or follow it.

use std::borrow::Cow;
use unicode_normalization::{UnicodeNormalization, is_nfc};

/// `text` in Unicode's normal form C. Two texts that differ only in how their accents are spelled come out equal.
pub fn composed(text: &str) -> Cow<'_, str> {
    if text.is_ascii() || is_nfc(text) { text.into() } else { text.nfc().collect::<String>().into() }
}
