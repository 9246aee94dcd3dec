//! Estimates of the memory that a block takes.

use crate::error::Result;
use crate::format::choice::Method;
use crate::format::method::model::Counters;
use crate::system::memory::{Budget, shortage};

/// The program, and the tables whose size does not depend on the block's.
pub const FIXED: u64 = 12 << 20;

/// Estimates below this are not checked against the system: they are mostly [`FIXED`], and a small block may need less.
const MIN_CHECKED: u64 = 4 * FIXED;

/// An estimate of the peak for one block of `length` bytes, in either direction. Without a method the block is stored.
pub fn for_block(method: Option<Method>, length: usize) -> u64 {
    let bytes = length as u64;
    FIXED
        + match method {
            None => 3 * bytes,
            Some(Method::Tree) => 7 * bytes + 8 * bytes.min(2 << 20),
            Some(Method::Model) => 12 * bytes + 4 * Counters::count(length) as u64,
            Some(Method::Mtf) => 32 * bytes + 64 * bytes.min(1 << 20),
        }
}

/// A closer estimate for decoding a `tree` block whose inverse Burrows-Wheeler transform takes `sorted` bytes.
/// Text needs far less than the worst case of [`for_block`].
pub fn for_decoding_tree(length: usize, sorted: u64) -> u64 {
    let bytes = length as u64;
    (FIXED + 8 * bytes.min(2 << 20) + bytes + sorted.max(2 * bytes)).min(for_block(Some(Method::Tree), length))
}

/// Fails if the system's limits leave no room for an estimate of `bytes`. A failed allocation would abort instead.
pub fn check_available(bytes: u64) -> Result<()> {
    if bytes < MIN_CHECKED || bytes <= Budget::now(None).system_limit() { Ok(()) } else { Err(shortage(bytes).into()) }
}
