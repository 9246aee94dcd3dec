//! Parts of a file whose records can be read apart.

use super::original::{Original, Region};
use super::record::Record;
use super::scan::{Found, Scan};
use super::window::Window;
use crate::error::{Error, Result};
use crate::format::index::prolog::Prolog;
use crate::format::wire::{Reader, put_section, put_varint};
use crate::options::DecodeOptions;
use std::io::{Read, Seek};
use std::ops::Range;
use std::sync::Arc;

/// A range of a file's original, from [`Query::splits`](super::Query::splits). It yields the records that start in it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Split {
    pub(super) region: Region,
    pub(super) name: String,
    pub(super) prolog: Arc<Prolog>,
    /// The records of earlier splits that are open where it starts.
    pub(super) depth: u64,
}

/// Starts the bytes of a split, and changes whenever their layout does.
const TAG: &[u8] = b"records 1";

/// Reads the bytes of a split that start with `tag`.
pub fn read_tagged<T>(bytes: &[u8], tag: &[u8], read: impl FnOnce(&mut Reader) -> Result<T>) -> Result<T> {
    let split = bytes.strip_prefix(tag).and_then(|rest| read(&mut Reader::new(rest)).ok());
    split.ok_or_else(|| Error::InvalidOption("these bytes are no such split of this version of slabik".into()))
}

impl Split {
    /// Where it lies in the original.
    pub fn range(&self) -> Range<u64> {
        self.region.range.clone()
    }

    /// Its records, from any reader of the same file. Only its own blocks are read, and those that its last record goes on in.
    pub fn records<R: Read + Seek>(
        &self,
        reader: R,
        options: &DecodeOptions,
    ) -> Result<impl Iterator<Item = Result<Record>> + use<R>> {
        Ok(self.scan(reader, options)?.map(|found| found.and_then(Found::into_result)))
    }

    fn scan<R: Read + Seek>(&self, reader: R, options: &DecodeOptions) -> Result<Scan<R>> {
        let (charset, Range { start, end }) = (self.prolog.charset, self.range());
        let window = Window::new(Original::at(reader, &self.region, options)?, start..end, charset);
        // Any other charset makes a single split.
        let end = if charset.extends_ascii() { end } else { u64::MAX };
        Ok(Scan::within(window, Arc::clone(&self.prolog), &self.name, self.depth, end, options))
    }

    /// For sending it to another process, which has the same version of slabik.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut out = TAG.to_vec();
        self.region.write(&mut out);
        put_section(&mut out, self.name.as_bytes());
        self.prolog.write(&mut out);
        put_varint(&mut out, self.depth);
        out
    }

    /// The split that gave those bytes.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        read_tagged(bytes, TAG, |reader| {
            let (region, name) = (Region::read(reader)?, reader.text(usize::MAX)?.to_owned());
            Ok(Self { region, name, prolog: Arc::new(Prolog::read(reader)?), depth: reader.varint()? })
        })
    }
}

/// What `splits` hold, one after another, through one reader. After an error there is nothing more.
pub fn scan_in_turn<R: Read + Seek>(
    splits: Vec<Split>,
    reader: R,
    options: DecodeOptions,
) -> impl Iterator<Item = Result<Found>> {
    let (mut splits, mut idle, mut current) = (splits.into_iter(), Some(reader), None::<Scan<R>>);
    std::iter::from_fn(move || {
        loop {
            if let Some(found) = current.as_mut().and_then(Scan::next) {
                current.take_if(|_| found.is_err());
                return Some(found);
            }
            let reader = idle.take().or_else(|| Some(current.take()?.window.source.into_inner()))?;
            match splits.next()?.scan(reader, &options) {
                Ok(scan) => current = Some(scan),
                Err(error) => return Some(Err(error)),
            }
        }
    })
}
