//! Rebuilding deflate streams bit for bit (docs/format-deflate.md).
//!
//! Given the content, a model of zlib predicts the stream: the matcher its LZ77 tokens, and a code builder its Huffman
//! codes. Only the places where the real writer differed are stored. Those are the *corrections*.

mod code_lengths;
mod corrections;
mod header;
pub mod huffman;
pub mod matcher;
pub mod settings;
pub mod stream;
mod tokens;
pub mod write;

pub use corrections::{Corrections, Findings, Opened, Segment};
