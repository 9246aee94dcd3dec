//! Choosing the threads and the block size so that compression fits the memory budget.

use super::code::lanes::largest_setting;
use super::levels::{Level, MAX_DOCUMENT};
use crate::error::{Error, Result};
use crate::format::body::memory::for_block;
use crate::format::choice::Method;
use crate::options::{MIN_BLOCK_SIZE, Options};
use crate::system::memory::{Budget, shortage};

/// The memory of one thread with the method for large input, plus one more block that is being read or written.
fn for_large(options: &Options, block_size: usize) -> u64 {
    let method = if Level::of(options).models_large { Method::Model } else { Method::Tree };
    for_block(options.implied_method().or(Some(method)), block_size) + block_size as u64
}

/// The peak memory of one thread. With small blocks, `model` on a document takes more than block sorting does.
fn for_thread(options: &Options) -> u64 {
    let (level, large) = (Level::of(options), for_large(options, options.block_size));
    if !level.models_documents || options.implied_method().is_some() {
        return large;
    }
    let length = options.block_size.min(MAX_DOCUMENT);
    let model = for_block(Some(Method::Model), length) + largest_setting(level.lexicon_effort).further_memory(length);
    let document = model + 3 * options.block_size as u64;
    // A job falls back to a cheaper method rather than exceed the caller's limit.
    large.max(document.min(options.memory_limit.unwrap_or(u64::MAX)))
}

/// Lowers the block size until one thread fits in `limit`, or returns what the smallest block needs.
fn lower_block_size(options: &mut Options, limit: u64) -> std::result::Result<(), u64> {
    while for_large(options, options.block_size) > limit {
        if options.block_size == MIN_BLOCK_SIZE {
            return Err(for_large(options, MIN_BLOCK_SIZE));
        }
        options.block_size = (options.block_size / 4 * 3).max(MIN_BLOCK_SIZE);
    }
    options.memory_limit = Some(limit);
    Ok(())
}

/// `options` with the threads, and then the block size, lowered to fit.
///
/// The block size does not depend on the threads, so neither does the output.
pub fn fit(options: &Options) -> Result<Options> {
    options.validate()?;
    let mut fitted = options.clone().threads(options.thread_count());
    if let Some(limit) = options.memory_limit {
        lower_block_size(&mut fitted, limit).map_err(|needed| Error::MemoryLimit { needed, limit })?;
    }
    let (budget, one) = (Budget::now(options.memory_limit), for_thread(&fitted));
    // A single thread is the caller's own, and needs no room for starting it.
    fitted.threads = (2..=fitted.threads).rfind(|&threads| budget.fits(threads as u64 * one, threads)).unwrap_or(1);
    if one > budget.system_limit() {
        lower_block_size(&mut fitted, budget.system_limit()).map_err(shortage)?;
    }
    Ok(fitted)
}
