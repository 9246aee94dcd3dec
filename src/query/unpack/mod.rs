//! Reading the output of other compressors as a stream.

mod bzip2;
mod engine;
mod lzma;
mod method;
mod ppmd;
mod pump;
mod unpacker;
mod unpacking;
mod zstd;

pub use method::{AddFilter, Method};
pub use unpacker::{Unpacker, is_stream};
pub use unpacking::Unpacking;
