//! Writing the header that a [`CodedLayer`](crate::format::layer::CodedLayer) reads.

use crate::format::layer::Rebuild;
use crate::format::wire::{put_section, put_size};

/// The header, if `rebuild` restores `original` exactly from `coded` and `content`.
pub fn checked_header(original: &[u8], coded: &[u8], content: &[u8], rebuild: Rebuild) -> Option<Vec<u8>> {
    let mut header = Vec::new();
    put_size(&mut header, content.len());
    put_section(&mut header, coded);
    (rebuild(coded, content, original.len()).ok()? == original).then_some(header)
}
