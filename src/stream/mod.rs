//! The library's readers and writers of `.syl` files: compressing, decompressing, seeking, listing and recovery.

mod admit;
mod annexes;
mod list;
pub mod padding;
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
