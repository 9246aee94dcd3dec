//! Fitting compression into a limit on memory: the caller's, and the system's.

use super::code::lanes::largest_setting;
use super::levels::{Level, MAX_DOCUMENT};
use crate::error::{Error, Result};
use crate::format::body::memory::{FOR_THREAD, PROGRAM, for_block, is_available, shortage};
use crate::format::choice::Method;
use crate::options::{MIN_BLOCK_SIZE, Options};

/// What one thread takes for the method of large input. One more block is being read or waits to be written.
fn for_large(options: &Options, block_size: usize) -> u64 {
    let method = if Level::of(options).models_large { Method::Model } else { Method::Tree };
    for_block(options.implied_method().or(Some(method)), block_size) + block_size as u64
}

/// The most that one thread takes: in a short block, a document's `model` takes more than sorting.
fn for_thread(options: &Options) -> u64 {
    let gets_model = Level::of(options).models_documents && options.implied_method().is_none();
    let (length, setting) = (options.block_size.min(MAX_DOCUMENT), largest_setting(Level::of(options).lexicon_effort));
    let document =
        for_block(Some(Method::Model), length) + setting.further_memory(length) + 3 * options.block_size as u64;
    let document = document.min(options.memory_limit.unwrap_or(u64::MAX));
    for_large(options, options.block_size).max(if gets_model { document } else { 0 })
}

/// About how much of `wanted` the system gives.
fn granted(wanted: u64) -> u64 {
    std::iter::successors(Some(wanted), |bytes| Some(bytes / 16 * 15))
        .find(|&bytes| bytes == 0 || is_available(bytes))
        .unwrap_or(0)
}

/// Lowers the block size until one thread fits in `limit`, or returns the least that one needs.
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
        fitted.threads = (limit / for_thread(&fitted)).min(fitted.threads as u64) as usize;
    }
    let one = for_thread(&fitted);
    let for_threads = |threads: usize| threads as u64 * one + if threads > 1 { threads as u64 * FOR_THREAD } else { 0 };
    let available = granted(for_threads(fitted.threads));
    fitted.threads = (1..=fitted.threads).rfind(|&threads| for_threads(threads) <= available).unwrap_or(1);
    if fitted.threads == 1 && !is_available(one - PROGRAM) {
        lower_block_size(&mut fitted, granted(one - PROGRAM) + PROGRAM).map_err(shortage)?;
    }
    debug_assert!(fitted.threads > 0);
    Ok(fitted)
}
