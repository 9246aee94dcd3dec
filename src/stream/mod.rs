//! The `.syl` file: blocks with their checksums, and the ways to write and read them.

mod annexes;
mod block;
mod chain;
mod list;
mod read;
mod recover;
mod seek;
mod slices;
mod write;

pub use annexes::Annexes;
pub use list::{BlockInfo, StreamInfo, list};
pub use read::Decoder;
pub use recover::{Loss, Recovery, recover, recover_padded};
pub use seek::SeekableDecoder;
pub use slices::{Context, compress, decompress};
pub use write::{Encoder, write_whole};
