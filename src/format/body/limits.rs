//! The limits of a body (docs/format.md, "Limits"). A decoder checks them before it decodes a stream.

pub const MAX_BLOCK_SIZE: usize = 1 << 28;
/// Coded streams; and, apart, built ones.
pub const MAX_STREAMS: usize = 1 << 10;
pub const MAX_NODES: usize = 1 << 20;
/// How many layers may lie within each other.
pub const MAX_DEPTH: usize = 32;

/// A longer recipe is stored or sorted, so that reading it is quick.
pub const MAX_MODELLED_RECIPE: usize = 1 << 15;

/// What a node counts as work, beside its bytes: setting a layer up takes time too.
pub const TAKE_WORK: u64 = 16;
pub const LAYER_WORK: u64 = 1024;

/// The most that a block of `length` bytes may say it has inflated. The limits below are for the sum of both.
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

/// A body states the bytes that building it holds in this unit.
pub fn held_unit(length: usize) -> u64 {
    length as u64 / 4 + 1
}

/// The least length whose unit lets a byte state that so many are `held`.
pub fn least_length_to_hold(held: u64) -> usize {
    usize::try_from(held.saturating_sub(1) / u64::from(u8::MAX) * 4).unwrap_or(usize::MAX)
}
