//! How much memory a block takes, and fitting the work into a limit.

use crate::choice::Method;
use crate::error::{Error, Result};
use crate::options::{MIN_BLOCK_SIZE, Options};
use crate::predict::Counters;

/// The program, and the tables whose size does not follow the block's.
const FIXED: u64 = 12 << 20;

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

/// `options` with the threads, and then the block size, lowered to fit their limit.
///
/// The block size does not depend on the threads, so neither does the output.
pub fn fit(options: &Options) -> Result<Options> {
    options.validate()?;
    let mut fitted = options.clone().threads(options.thread_count());
    let Some(limit) = options.memory_limit else { return Ok(fitted) };
    let method = options.implied_method().or(Some(if options.level >= 7 { Method::Model } else { Method::Tree }));
    // One more block is being read meanwhile.
    let needed = |block_size: usize, threads: u64| threads * for_block(method, block_size) + block_size as u64;
    while needed(fitted.block_size, 1) > limit {
        if fitted.block_size == MIN_BLOCK_SIZE {
            return Err(Error::MemoryLimit { needed: needed(MIN_BLOCK_SIZE, 1), limit });
        }
        fitted.block_size = (fitted.block_size / 4 * 3).max(MIN_BLOCK_SIZE);
    }
    let affordable = (limit - fitted.block_size as u64) / for_block(method, fitted.block_size);
    fitted.threads = affordable.min(fitted.threads as u64) as usize;
    Ok(fitted)
}
