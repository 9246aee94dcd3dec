//! Opening tar archives into their packed headers and their members.

mod packing;
mod scan;
#[cfg(test)]
mod tests;

use crate::format::container::tar::assemble;
use crate::format::wire::put_size;
use packing::Packer;
pub use scan::{Archive, Entry, archives, octal};

/// The layer's header and its first input, the packed headers, if they give `archive` back. The other inputs are the
/// contents of `entries`.
pub fn separate(archive: &[u8], entries: &[Entry]) -> Option<(Vec<u8>, Vec<u8>)> {
    let (mut packer, mut packed, mut header) = (Packer::new(), Vec::new(), Vec::new());
    entries.iter().for_each(|entry| packer.pack(entry.header, entry.content.len(), &mut packed));
    put_size(&mut header, packed.len());
    put_size(&mut header, entries.len());
    entries.iter().for_each(|entry| put_size(&mut header, entry.content.len()));

    let rebuilt = assemble(&packed, entries.iter().map(|entry| entry.content), archive.len());
    rebuilt.is_ok_and(|rebuilt| rebuilt == archive).then_some((header, packed))
}
