//! How much memory a block takes.

use crate::error::{Error, Result};
use crate::format::choice::Method;
use crate::format::method::model::Counters;

/// The program, and the tables whose size does not follow the block's.
pub const FIXED: u64 = 12 << 20;
/// The part of that which is in memory before any work starts.
pub const PROGRAM: u64 = 8 << 20;

/// About the most that one block of `length` bytes takes, either way. No method means stored.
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

/// The same for decoding a `tree` block whose inverse sort takes `sorted` bytes. Text needs far
/// less than the worst case.
pub fn for_decoding_tree(length: usize, sorted: u64) -> u64 {
    let bytes = length as u64;
    (FIXED + 8 * bytes.min(2 << 20) + bytes + sorted.max(2 * bytes)).min(for_block(Some(Method::Tree), length))
}

/// The address space that a further thread takes for its stack, and that glibc sets aside for its heap.
pub const FOR_THREAD: u64 = 72 << 20;

/// Whether the system would give so many more bytes just now. None of them is touched.
pub fn is_available(bytes: u64) -> bool {
    usize::try_from(bytes).is_ok_and(|bytes| memmap2::MmapMut::map_anon(bytes).is_ok())
}

/// The error for work that takes more than the system gives.
pub fn shortage(bytes: u64) -> Error {
    let message = format!("needs {} MiB of memory, which the system does not give", bytes.div_ceil(1 << 20));
    Error::Io(std::io::Error::new(std::io::ErrorKind::OutOfMemory, message))
}

/// Fails if the system would not give so many bytes, where a failed allocation would abort.
pub fn check_available(bytes: u64) -> Result<()> {
    // A small block may get by with less than is said.
    if bytes < 4 * FIXED || is_available(bytes - PROGRAM) { Ok(()) } else { Err(shortage(bytes)) }
}
