//! Fitting compression into a limit on memory.

use super::levels::Level;
use crate::body::memory::for_block;
use crate::choice::Method;
use crate::error::{Error, Result};
use crate::options::{MIN_BLOCK_SIZE, Options};

/// `options` with the threads, and then the block size, lowered to fit their limit.
///
/// The block size does not depend on the threads, so neither does the output.
pub fn fit(options: &Options) -> Result<Options> {
    options.validate()?;
    let mut fitted = options.clone().threads(options.thread_count());
    let Some(limit) = options.memory_limit else { return Ok(fitted) };
    let method =
        options.implied_method().or(Some(if Level::of(options).models_large { Method::Model } else { Method::Tree }));
    // For each thread, one more block is being read or waits to be written.
    let needed = |block_size: usize| for_block(method, block_size) + block_size as u64;
    while needed(fitted.block_size) > limit {
        if fitted.block_size == MIN_BLOCK_SIZE {
            return Err(Error::MemoryLimit { needed: needed(MIN_BLOCK_SIZE), limit });
        }
        fitted.block_size = (fitted.block_size / 4 * 3).max(MIN_BLOCK_SIZE);
    }
    let affordable = limit / needed(fitted.block_size);
    fitted.threads = affordable.min(fitted.threads as u64) as usize;
    Ok(fitted)
}
