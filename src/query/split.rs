//! Splits: ranges of a file whose records can be read independently.

use super::original::{Original, Region};
use super::prolog::Prolog;
use super::scan::{Found, Nested, Scan};
use super::steps::{Records, Step};
use super::window::Window;
use crate::error::{Error, Result};
use crate::format::wire::{Reader, put_section, put_size, put_varint};
use crate::options::DecodeOptions;
use std::io::{Read, Seek};
use std::ops::Range;
use std::sync::Arc;

/// A range of a file's original, from [`Query::splits`](super::Query::splits). It yields the records that start in it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Split {
    pub(super) region: Region,
    /// The names of its records, each with the number of such elements that are open where the split starts.
    pub(super) names: Vec<(String, u64)>,
    pub(super) prolog: Arc<Prolog>,
}

/// The start of a serialized split. It changes whenever the layout does.
const TAG: &[u8] = b"records 2";

/// Parses a serialized split, which must start with `tag`.
pub fn read_tagged<T>(bytes: &[u8], tag: &[u8], read: impl FnOnce(&mut Reader) -> Result<T>) -> Result<T> {
    let split = bytes.strip_prefix(tag).and_then(|rest| read(&mut Reader::new(rest)).ok());
    split.ok_or_else(|| Error::InvalidOption("these bytes are no such split of this version of slabik".into()))
}

impl Split {
    /// Its range in the original.
    pub fn range(&self) -> Range<u64> {
        self.region.range.clone()
    }

    /// Its records, from any reader of the same file. Only its own blocks are read, and any that its last record continues in.
    pub fn records<R: Read + Seek>(
        &self,
        reader: R,
        options: &DecodeOptions,
    ) -> Result<Records<impl Iterator<Item = Result<Step>> + use<R>>> {
        let scan = self.scan(reader, Nested::Skip, options)?;
        Ok(Records(scan.map(|found| found.and_then(Found::into_result).map(Step::Record))))
    }

    fn scan<R: Read + Seek>(&self, reader: R, nested: Nested, options: &DecodeOptions) -> Result<Scan<R>> {
        let (encoding, Range { start, end }) = (self.prolog.encoding, self.range());
        let window = Window::new(Original::at(reader, &self.region, options)?, start..end, encoding);
        // A transcoded document is a single split, and its offsets may be estimates.
        let end = if encoding.is_direct() { end } else { u64::MAX };
        let names = self.names.iter().map(|(name, depth)| (name.as_str(), *depth));
        Ok(Scan::within(window, Arc::clone(&self.prolog), names, nested, end, options))
    }

    /// Serializes it for another process, which must have the same version of slabik.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut out = TAG.to_vec();
        self.region.write(&mut out);
        put_size(&mut out, self.names.len());
        for (name, depth) in &self.names {
            put_section(&mut out, name.as_bytes());
            put_varint(&mut out, *depth);
        }
        self.prolog.write(&mut out);
        out
    }

    /// Reads what [`Self::to_bytes`] wrote.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        read_tagged(bytes, TAG, |reader| {
            let region = Region::read(reader)?;
            let names = (0..reader.varint()?)
                .map(|_| Ok((reader.text(usize::MAX)?.to_owned(), reader.varint()?)))
                .collect::<Result<_>>()?;
            Ok(Self { region, names, prolog: Arc::new(Prolog::read(reader)?) })
        })
    }
}

/// Scans `splits` one after another, through one reader. An error is the last item.
pub fn scan_in_turn<R: Read + Seek>(
    splits: Vec<Split>,
    reader: R,
    nested: Nested,
    options: DecodeOptions,
) -> impl Iterator<Item = Result<Found>> {
    let (mut splits, mut idle, mut current) = (splits.into_iter(), Some(reader), None::<Scan<R>>);
    std::iter::from_fn(move || {
        loop {
            if let Some(found) = current.as_mut().and_then(Scan::next) {
                // Dropping the scan drops the reader, which ends the iteration.
                current.take_if(|_| found.is_err());
                return Some(found);
            }
            let reader = idle.take().or_else(|| Some(current.take()?.window.source.into_inner()))?;
            match splits.next()?.scan(reader, nested, &options) {
                Ok(scan) => current = Some(scan),
                Err(error) => return Some(Err(error)),
            }
        }
    })
}
