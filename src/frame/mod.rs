//! The `.syl` file: blocks with their checksums, and the ways to write and read them.

mod annex;
mod annexes;
mod block;
mod chain;
mod layout;
mod list;
mod map;
mod parser;
mod read;
mod records;
mod recover;
mod seek;
mod workers;
mod write;

pub use annexes::Annexes;
pub use layout::{foreign_format, is_compressed};
pub use list::{BlockInfo, StreamInfo, list};
pub use map::{FrameMap, Map, Place};
pub use read::Decoder;
pub use records::{Context, compress, decompress};
pub use recover::{Loss, Recovery, recover, recover_padded};
pub use seek::SeekableDecoder;
#[cfg(feature = "unpack")]
pub use workers::{Ticket, Workers};
pub use write::{Encoder, write_whole};
