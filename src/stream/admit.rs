//! What a reader checks before it decodes a block: the caller's limits, and whether there is memory for threads.

use crate::error::Result;
use crate::format::body::{Body, least_memory, memory};
use crate::format::frame::block::Block;
use crate::format::frame::layout::Header;
use crate::format::frame::parser::Input;
use crate::options::DecodeOptions;
use crate::system::memory::Budget;
use std::io::Read;

/// A smaller block is decoded in less time than it takes to start a thread.
pub const MIN_THREADED: usize = 1 << 14;

/// Reads the payload after `header`, if `options` allow this block, which ends at byte `end` of the original.
pub fn read_block(input: &mut Input<impl Read>, header: Header, end: u64, options: &DecodeOptions) -> Result<Block> {
    options.admit(0, end)?;
    if options.memory_limit.is_some_and(|limit| header.payload_length() as u64 > limit) {
        // The payload alone is over the limit. Its first byte is enough to estimate the need for the error message.
        let needed = header.body_length.map(|_| least_memory(input.byte()?, header.length)).transpose()?;
        options.admit(needed.unwrap_or_else(|| memory::for_block(None, header.length)), end)?;
    }
    let block = Block { header, payload: input.bytes(header.payload_length())? };
    options.admit(block.memory(&options.lexicons)?, end)?;
    Ok(block)
}

/// Whether `block` is worth several threads, and there is memory for each of them to take as much as the whole block.
pub fn may_use_threads(block: &Block, options: &DecodeOptions) -> Result<bool> {
    if options.threads < 2 || block.header.length < MIN_THREADED {
        return Ok(false);
    }
    let segments = |body: Body| body.streams.iter().map(|stream| stream.segments(&options.lexicons)).sum();
    let at_once = block.body()?.map_or(1, segments).min(options.threads);
    let needed = block.memory(&options.lexicons)? * at_once as u64;
    Ok(Budget::now(options.memory_limit).fits(needed, at_once))
}
