//! Getting the listing of an archive, from a stream that may not seek.

use super::listing::Listing;
use super::{sevenz, zip};
use crate::error::{Error, Result, check, guarded};
use crate::options::DecodeOptions;
use crate::query::ledger::Lease;
use crate::text::sniff::FileFormat;
use std::io::{self, BufRead, Seek, SeekFrom, Write};
use tempfile::SpooledTempFile;

/// A smaller archive, such as most office files, is copied to memory instead of to a file.
const MAX_IN_MEMORY: usize = 1 << 20;

/// All of `source` in a private file without a name, or as much as it gives before the error that comes with that.
pub fn spool(source: &mut impl BufRead, options: &DecodeOptions) -> Result<(SpooledTempFile, Option<Error>)> {
    let (mut copy, mut length) = (SpooledTempFile::new(MAX_IN_MEMORY), 0);
    let unwritable = |error: io::Error| {
        io::Error::new(error.kind(), format!("cannot copy it to the folder for temporary files: {error}"))
    };
    let mut fault = None;
    while let bytes @ [_, ..] = source.fill_buf().map_err(|error| fault = Some(error.into())).unwrap_or_default() {
        let count = bytes.len();
        length += count as u64;
        options.admit(0, length)?;
        copy.write_all(bytes).map_err(unwritable)?;
        source.consume(count);
    }
    copy.rewind()?;
    Ok((copy, fault))
}

pub fn list(format: FileFormat, source: &mut (impl BufRead + Seek), lease: Lease) -> Result<Listing> {
    let length = source.seek(SeekFrom::End(0))?;
    let listing = guarded(|| match format {
        FileFormat::Zip => zip::list(source, length, lease),
        _ => sevenz::list(source, length, lease),
    })?;
    // Members that share their bytes would let a small file take any time.
    let lengths = listing.blocks.iter().map(|block| block.range.end.min(length).saturating_sub(block.range.start));
    check(lengths.fold(0, u64::saturating_add) <= length, "the members of the archive overlap")?;
    listing.finish()
}
