//! `--memory` for the modes that hold data of their own beside what the library takes.

use anyhow::{Result, anyhow};
use slabik::Error;
use std::io::{self, Read};

/// The error for work that does not fit, in the words of [`Error::MemoryLimit`].
pub fn shortage(needed: u64, limit: u64) -> anyhow::Error {
    anyhow!("needs {} MiB of memory, but the limit is {} MiB", needed.div_ceil(1 << 20), limit >> 20)
}

/// If `error` says that a share of the `whole` limit is too small, makes it count the rest too.
pub fn within_whole(error: anyhow::Error, whole: Option<u64>) -> anyhow::Error {
    match (error.downcast_ref(), whole) {
        (Some(&Error::MemoryLimit { needed, limit, .. }), Some(whole)) => shortage(needed + (whole - limit), whole),
        _ => error,
    }
}

/// All of `reader`, unless it has more than `most` bytes. Then the rest is only counted, and the error is its length.
pub fn read_up_to(mut reader: impl Read, most: u64) -> Result<Result<Vec<u8>, u64>, Error> {
    let mut bytes = Vec::new();
    let length = reader.by_ref().take(most.saturating_add(1)).read_to_end(&mut bytes)? as u64;
    if length <= most {
        return Ok(Ok(bytes));
    }
    drop(bytes);
    Ok(Err(length + io::copy(&mut reader, &mut io::sink())?))
}
