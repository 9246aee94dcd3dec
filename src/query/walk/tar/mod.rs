//! Reading a tar archive as GNU tar does.
//!
//! The crate `tar` lends its entries, so they cannot be kept open between calls. It also stops at a damaged header, and
//! knows no pax form of sparse files.

mod header;
mod reader;
mod sparse;

pub use header::is_start;
pub use reader::Tar;
