//! Deflate streams, taken apart and put together bit for bit (docs/format-deflate.md).
//!
//! The content is enough to write a stream again as a known program would. Only where its real
//! writer differed from that is anything stored: the *corrections*.

mod code_lengths;
mod corrections;
mod header;
mod huffman;
mod inflate;
mod matcher;
mod opener;
mod settings;
mod stream;
#[cfg(test)]
mod tests;
mod tokens;
mod write;
mod writers;

pub use corrections::Corrections;
pub(super) use inflate::inflate;
pub use opener::{MAX_READ, Opened, Opener};
