//! ZIP and 7z: archives that list their members at the end, so that reading them takes seeking.
//!
//! Crates read the lists. Their readers of members borrow the archive or call back, and take no limit on memory
//! between them, so the members go through the same decoders as whole files do.

mod listing;
mod open;
mod readers;
mod sevenz;
mod zip;
mod zip_fields;

pub use listing::{Entry, EntryKind, Listing};
pub use open::{list, spool};
pub use readers::{Blocks, Entries};
