//! The `.syl` file: blocks with their checksums, and the ways to write and read them.

mod block;
mod layout;
mod list;
mod parser;
mod read;
mod records;
mod recover;
mod seek;
mod workers;
mod write;

pub use layout::is_compressed;
pub use list::{BlockInfo, StreamInfo, list};
pub use read::Decoder;
pub use records::{Context, compress, decompress};
pub use recover::{Loss, Recovery, recover};
pub use seek::SeekableDecoder;
pub use write::{Encoder, write_whole};
