//! Cutting containers out of the bytes around them.

use crate::format::wire::put_size;
use std::ops::Range;

/// The layer's header, and what is left of `bytes` without the `pieces`.
pub fn separate(bytes: &[u8], pieces: &[Range<usize>]) -> (Vec<u8>, Vec<u8>) {
    let (mut header, mut rest, mut done) = (Vec::new(), Vec::new(), 0);
    put_size(&mut header, pieces.len());
    for piece in pieces {
        put_size(&mut header, piece.start - done);
        put_size(&mut header, piece.len());
        rest.extend_from_slice(&bytes[done..piece.start]);
        done = piece.end;
    }
    rest.extend_from_slice(&bytes[done..]);
    (header, rest)
}
