//! Listing a ZIP archive.

use super::listing::{Block, Entry, EntryKind, Listing};
use super::zip_fields::{Local, decoded_name, seconds};
use crate::error::{Error, Result};
use crate::format::container::zip::layout::DESCRIPTOR;
use crate::query::ledger::Lease;
use crate::query::unpack::Method;
use std::io::{BufRead, Seek};
use zip::CompressionMethod;
use zip::result::ZipError;
use zip::unstable::read::ZipIterable;

/// `None` for a stored member.
fn method_of(local: &Local, size: u64) -> Option<Method> {
    Some(match local.method {
        _ if local.is_encrypted() => Method::Refused("it is encrypted".into()),
        0 => return None,
        8 => Method::Deflate,
        9 => Method::Deflate64,
        12 => Method::Bzip2,
        14 => Method::ZipLzma { size },
        93 => Method::Zstd,
        95 => Method::Xz,
        other => Method::unknown(&format!("{other} ({})", CompressionMethod::name_from_u16(other))),
    })
}

fn add(listing: &mut Listing, local: Option<&Local>, stored_size: u64, mut entry: Entry) {
    let (start, method) = match local {
        Some(local) => (local.data_start, method_of(local, entry.size)),
        None => (0, Some(Method::Refused("damaged data: its header in the ZIP archive is missing".into()))),
    };
    entry.time = local.and_then(|local| local.time).unwrap_or(entry.time);
    // A refusal must be met even where the entry claims to be empty.
    if matches!(method, Some(Method::Refused(_))) && entry.kind != EntryKind::Folder {
        entry.size = entry.size.max(1);
    }
    listing.add(Block { range: start..start.saturating_add(stored_size), method, entries: vec![entry] });
}

fn read_directory(source: &mut (impl BufRead + Seek), listing: &mut Listing) -> std::result::Result<(), ZipError> {
    // The directory is read in batches, since going to a local header and back for each entry would empty the buffer.
    const BATCH: usize = 1 << 6;
    let mut archive = ZipIterable::try_new(source, zip::read::Config::default())?;
    let files = archive.files()?;
    let mut first = if files.is_empty() { 0 } else { u64::MAX };
    while let batch @ [_, ..] = &files.by_ref().take(BATCH).collect::<Vec<_>>()[..] {
        for file in batch {
            let file = file.as_ref().map_err(ZipError::clone)?;
            let entry = Entry {
                name: decoded_name(file.name_raw()),
                kind: EntryKind::new(file.is_dir(), file.unix_mode()),
                size: file.size(),
                checksum: Some(file.crc32()),
                mode: file.unix_mode(),
                time: file.last_modified().map_or(0, seconds),
            };
            first = first.min(file.header_start());
            let local = Local::read(files.reader_mut(), file.header_start());
            add(listing, local.as_ref(), file.compressed_size(), entry);
        }
    }
    // Only the mark of a split archive may come before the first member.
    if first > DESCRIPTOR.len() as u64 {
        let cause = format!("the first {first} bytes are no part of the ZIP archive that follows, and are not read");
        listing.fault = Some(Error::Unreadable(cause));
    }
    Ok(())
}

/// Lists the members of an archive that has lost its directory, by going from one local header to the next.
fn salvage(source: &mut (impl BufRead + Seek), length: u64, listing: &mut Listing) {
    let mut position = 0;
    while let Some(local) = Local::read(source, position) {
        let kind = EntryKind::new(local.name.ends_with(b"/"), None);
        let mut entry =
            Entry { name: decoded_name(&local.name), kind, size: u64::MAX, checksum: None, mode: None, time: 0 };
        // Without its sizes, a member is read until its data fails.
        let Some(sizes) = local.sizes(source) else {
            return add(listing, Some(&local), length.saturating_sub(local.data_start), entry);
        };
        (entry.size, entry.checksum) = (sizes.size, Some(sizes.checksum));
        add(listing, Some(&local), sizes.stored_size, entry);
        position = sizes.end;
    }
}

pub fn list(source: &mut (impl BufRead + Seek), length: u64, lease: Lease) -> Result<Listing> {
    let mut listing = Listing::new(true, lease);
    let cause = match read_directory(source, &mut listing) {
        Ok(()) => return Ok(listing),
        Err(ZipError::Io(error)) if error.raw_os_error().is_some() => return Err(error.into()),
        Err(ZipError::UnsupportedArchive(cause)) => {
            return Err(Error::Unreadable(format!("cannot read this ZIP archive: {cause}")));
        }
        Err(_) => "the ZIP archive is cut, or its directory is damaged",
    };
    listing = Listing::new(true, listing.lease);
    salvage(source, length, &mut listing);
    listing.fault = Some(Error::Damaged(cause));
    Ok(listing)
}
