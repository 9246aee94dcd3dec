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

/// The same for decoding a `tree` block whose inverse sort takes `sorted` bytes. Text needs far
/// less than the worst case.
pub fn for_decoding_tree(length: usize, sorted: u64) -> u64 {
    let bytes = length as u64;
    (FIXED + 8 * bytes.min(2 << 20) + bytes + sorted.max(2 * bytes)).min(for_block(Some(Method::Tree), length))
}

/// Fails if the system would not give so many bytes, where a failed allocation would abort.
pub fn check_available(bytes: u64) -> Result<()> {
    let is_granted = || {
        usize::try_from(bytes)
            .is_ok_and(|bytes| std::hint::black_box(&mut Vec::<u8>::new()).try_reserve_exact(bytes).is_ok())
    };
    if bytes < 4 * FIXED || is_granted() {
        return Ok(());
    }
    let message = format!("needs {} MiB of memory, which the system does not give", bytes.div_ceil(1 << 20));
    Err(Error::Io(std::io::Error::new(std::io::ErrorKind::OutOfMemory, message)))
}

/// `options` with the threads, and then the block size, lowered to fit their limit.
///
/// The block size does not depend on the threads, so neither does the output.
pub fn fit(options: &Options) -> Result<Options> {
    options.validate()?;
    let mut fitted = options.clone().threads(options.thread_count());
    let Some(limit) = options.memory_limit else { return Ok(fitted) };
    let method = options.implied_method().or(Some(if options.level >= 7 { Method::Model } else { Method::Tree }));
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
