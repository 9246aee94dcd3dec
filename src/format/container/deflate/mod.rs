//! Deflate streams, taken apart and put together bit for bit (docs/format-deflate.md).
//!
//! The content is enough to write a stream again as a known program would. Only where its real
//! writer differed from that is anything stored: the *corrections*.

mod code_lengths;
mod corrections;
mod header;
pub mod huffman;
pub mod matcher;
pub mod settings;
pub mod stream;
mod tokens;
pub mod write;

pub use crate::encode::open::deflate::{Inflater as Opener, MAX_READ}; // FORWARD
pub use corrections::{Corrections, Findings, Opened, Segment};
