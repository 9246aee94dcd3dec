//! Decoding bzip2 on several threads. The crate `bzip2` has one thread, and takes 15% longer on it than lbzip2.
//!
//! Blocks have no lengths and start at any bit. So whatever looks like the mark of one is decoded, and
//! counts only if the block before it ends right there.

mod bits;
mod block;
mod decoder;
mod huffman;
mod invert;
mod runs;
mod window;

pub use decoder::Bzip2;
