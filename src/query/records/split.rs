//! Splits: ranges of a file whose records can be read independently.

use super::document::Document;
use super::found::Found;
use super::members::Members;
use super::plan::Plan;
use super::prolog::{Memory, Prolog};
use super::scan::{Bound, Scan};
use super::steps::{Records, Step, either};
use super::targets::{Nested, Targets};
use super::window::Window;
use crate::error::{Error, Result};
use crate::format::wire::{Reader, put_section, put_size, put_varint};
use crate::options::DecodeOptions;
use crate::query::original::{Original, Region};
use crate::query::walk::Walker;
use crate::text::xml::encoding::DocumentEncoding;
use std::io::{Read, Seek};
use std::ops::Range;
use std::sync::Arc;

/// How much of its file a split covers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Reach {
    Inner,
    /// It goes on to the end.
    Last,
    /// The same, in a file that is cut off.
    Cut,
    /// The file cannot be divided, and is read as by [`Query::records`](super::Query::records).
    Whole,
}

/// A range of a file's original, from [`Query::splits`](super::Query::splits). It yields the records that start in it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Split {
    region: Region,
    /// The names of its records, each with the number of such elements that are open where the split starts.
    names: Vec<(String, u64)>,
    /// How many elements of any name are open there.
    depth: u64,
    reach: Reach,
    /// Whether the encoding in `prolog` is the caller's, and so that of any further document.
    has_given_encoding: bool,
    prolog: Arc<Prolog>,
}

/// The start of a serialized split. It changes whenever the layout does.
const TAG: &[u8] = b"records 3";

/// Parses a serialized split, which must start with `tag`.
pub fn read_tagged<T>(bytes: &[u8], tag: &[u8], read: impl FnOnce(&mut Reader) -> Result<T>) -> Result<T> {
    let split = bytes.strip_prefix(tag).and_then(|rest| read(&mut Reader::new(rest)).ok());
    split.ok_or_else(|| Error::InvalidOption("these bytes are no such split of this version of slabik".into()))
}

impl Split {
    /// The split of the parts with these `numbers`.
    pub(super) fn of_parts(plan: &Plan, numbers: Range<usize>, names: &[String], has_given_encoding: bool) -> Self {
        let first = &plan.parts[numbers.start];
        let mut region = first.stretch.region.clone();
        plan.parts[numbers.start + 1..numbers.end].iter().for_each(|part| region.extend(&part.stretch.region));
        let reach = match plan.is_cut.filter(|_| numbers.end == plan.parts.len()) {
            Some(true) => Reach::Cut,
            Some(false) => Reach::Last,
            None => Reach::Inner,
        };
        let names = names.iter().cloned().zip(first.nestings.iter().map(|nesting| nesting.depth)).collect();
        Self { region, names, depth: first.depth, reach, has_given_encoding, prolog: Arc::clone(&plan.prolog) }
    }

    /// The only split of a file whose original has this `length`.
    pub(super) fn whole(length: u64, names: &[String], given: Option<DocumentEncoding>) -> Self {
        Self {
            region: Region { range: 0..length, blocks: None },
            names: names.iter().map(|name| (name.clone(), 0)).collect(),
            depth: 0,
            reach: Reach::Whole,
            has_given_encoding: given.is_some(),
            prolog: Document::first(given, None, None).prolog,
        }
    }

    /// Its range in the original.
    pub fn range(&self) -> Range<u64> {
        self.region.range.clone()
    }

    /// Its records, from any reader of the same file. Only its own blocks are read, and any that its last record continues in.
    pub fn records<R: Read + Seek>(
        &self,
        mut reader: R,
        options: &DecodeOptions,
    ) -> Result<Records<impl Iterator<Item = Result<Step>> + use<R>>> {
        let found = if self.reach == Reach::Whole {
            reader.rewind()?;
            let names = Vec::from_iter(self.names.iter().map(|(name, _)| name.clone()));
            Err(Members::new(Walker::seekable(reader, options), &names, self.given(), Nested::Skip, options))
        } else {
            Ok(self.scan(reader, Nested::Skip, options)?)
        };
        Ok(Records(either(found).map(|found| found.and_then(Found::into_step))))
    }

    fn given(&self) -> Option<DocumentEncoding> {
        self.has_given_encoding.then_some(self.prolog.encoding)
    }

    pub(super) fn scan<R: Read + Seek>(
        &self,
        reader: R,
        nested: Nested,
        options: &DecodeOptions,
    ) -> Result<Scan<Original<R>>> {
        let window = Window::new(Original::at(reader, &self.region, options)?, self.range(), self.prolog.encoding);
        let memory = Memory::of(options);
        let document = match self.region.range.start {
            0 => Document::first(self.given(), None, memory),
            _ => Document::within(Arc::new(Prolog { memory, ..Prolog::clone(&self.prolog) }), self.depth, self.given()),
        };
        let targets = Targets::new(self.names.iter().map(|(name, depth)| (name.as_str(), *depth)), nested);
        let mut scan = Scan::new(window, document, targets);
        let (end, assumed) = (self.region.range.end, Arc::clone(&self.prolog));
        // A look-up has one reader for all its splits, so any of them can read on in place of the rest.
        scan.bound =
            (self.reach == Reach::Inner).then(|| Bound { end, assumed, may_take_over: nested == Nested::Yield });
        scan.is_cut = self.reach == Reach::Cut;
        Ok(scan)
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
        put_varint(&mut out, self.depth);
        out.extend([self.reach as u8, self.has_given_encoding.into()]);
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
            let (depth, reaches) = (reader.varint()?, [Reach::Inner, Reach::Last, Reach::Cut, Reach::Whole]);
            let (reach, has_given_encoding) = (reaches[reader.size(reaches.len() - 1)?], reader.byte()? != 0);
            Ok(Self { region, names, depth, reach, has_given_encoding, prolog: Arc::new(Prolog::read(reader)?) })
        })
    }
}
