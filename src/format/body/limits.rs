//! The limits of a body (docs/format.md, "Limits"). A decoder checks them before it decodes a stream.

pub const MAX_BLOCK_SIZE: usize = 1 << 28;
/// The limit on coded streams, and separately on built ones.
pub const MAX_STREAMS: usize = 1 << 10;
pub const MAX_NODES: usize = 1 << 20;
/// How many layers may be nested.
pub const MAX_DEPTH: usize = 32;

/// A longer recipe must be stored or coded by `tree`, so that listing a file stays fast.
pub const MAX_MODELLED_RECIPE: usize = 1 << 15;

/// The work that a node counts for in addition to its bytes, since setting it up takes time too.
pub const TAKE_WORK: u64 = 16;
pub const LAYER_WORK: u64 = 1024;

/// The most opened (inflated) bytes that a block of `length` bytes may state.
///
/// The functions below take the sum of the block's length and its opened bytes.
pub fn max_opened_bytes(length: usize) -> usize {
    length.saturating_mul(256).min(MAX_BLOCK_SIZE)
}

/// The longest that the recipe of a block of `length` bytes may be.
pub fn max_recipe_length(length: usize) -> usize {
    length.min(1 << 23)
}

/// The most bytes in all its coded streams together, and in any node.
pub fn max_stream_bytes(length: usize) -> usize {
    length.saturating_mul(5).saturating_add(1024).min(3 * MAX_BLOCK_SIZE)
}

/// The most work that its nodes may add up to, with each repeat counted anew.
pub fn max_work(length: usize) -> u64 {
    32 * length as u64 + (1 << 16)
}

/// The unit in which a body states how many bytes are held while it is built.
pub fn held_unit(length: usize) -> u64 {
    length as u64 / 4 + 1
}
