//! The `.syl` file: blocks with their checksums, and the ways to write and read them.

mod annexes;
mod block;
mod chain;
mod list;
mod read;
mod records;
mod recover;
mod seek;
mod workers;
mod write;

pub use annexes::Annexes;
pub use list::{BlockInfo, StreamInfo, list};
pub use read::Decoder;
pub use records::{Context, compress, decompress};
pub use recover::{Loss, Recovery, recover, recover_padded};
pub use seek::SeekableDecoder;
#[cfg(feature = "unpack")]
pub use workers::{Ticket, Workers};
pub use write::{Encoder, write_whole};
