//! The layers that are open: putting one on for each format found, and taking them off to reach the next file.

use super::detect::{Detected, START_BYTES, detect, is_settled, ruined};
use super::layer::{Layer, Stream};
#[cfg(feature = "unpack")]
use super::listed::{self, Blocks, Entries, Entry, EntryKind, Listing};
use super::member::MemberKind;
use super::own::Own;
use super::tar::Tar;
use crate::error::{Error, Result};
use crate::format::frame::layout::END_MARK;
use crate::options::DecodeOptions;
use crate::query::input::Input;
use crate::query::ledger::Ledger;
#[cfg(feature = "unpack")]
use crate::query::unpack::{Method, Unpacking};
use crate::text::sniff::FileFormat;
use std::io::{BufRead, Read};

/// How many archives and layers of compression may lie around a member.
const MAX_DEPTH: usize = 8;

/// Where a stream lies in the input.
#[derive(Clone, Default)]
pub struct Place {
    /// The name of the member that it is, or is unpacked from.
    pub name: Option<String>,
    pub depth: usize,
}

/// What lies under all the compression of a file.
pub enum Found {
    Member(MemberKind),
    Tar,
    #[cfg(feature = "unpack")]
    Listed(Listing),
    Refused(Error),
}

pub struct Stack<R: Read> {
    pub top: Stream<R>,
    pub place: Place,
    /// The places of the streams below `top`.
    below: Vec<Place>,
    pub file_name: Option<String>,
    pub options: DecodeOptions,
    pub ledger: Ledger,
}

impl<R: Read> Stack<R> {
    pub fn new(input: Input<R>, options: &DecodeOptions) -> Self {
        let (top, ledger) = (Stream::new(Layer::Input(input)), Ledger::new(options.memory_limit));
        Self { top, place: Place::default(), below: Vec::new(), file_name: None, options: options.clone(), ledger }
    }

    fn take_top(&mut self) -> Stream<R> {
        std::mem::replace(&mut self.top, Stream::new(Layer::Closed))
    }

    pub fn push(&mut self, layer: impl FnOnce(Stream<R>, &Self) -> Layer<R>) {
        let source = self.take_top();
        self.top = Stream::new(layer(source, self));
        self.below.push(self.place.clone());
    }

    /// The same for a format that the user sees, and that counts toward the depth.
    fn descend(&mut self, layer: impl FnOnce(Stream<R>, &Self) -> Layer<R>) -> Result<()> {
        if self.place.depth == MAX_DEPTH {
            return Err(Error::Unreadable(format!("it is packed more than {MAX_DEPTH} layers deep")));
        }
        self.push(layer);
        self.place.depth += 1;
        Ok(())
    }

    /// Takes the top layer off, and returns whether there is another.
    pub fn pop(&mut self) -> bool {
        self.place = self.below.pop().unwrap_or_default();
        self.take_top().inner.into_source().map(|source| self.top = source).is_some()
    }

    /// Takes all compression off the file on top.
    pub fn unpack(&mut self) -> Result<Found> {
        // A name tells only about the outermost layer.
        let mut name = self.place.name.clone().or_else(|| self.file_name.clone());
        loop {
            let start = self.top.peek(START_BYTES, is_settled);
            if start.is_empty() {
                self.top.fill_buf()?;
            }
            match detect(&start, name.take().as_deref()) {
                Detected::Packed(FileFormat::Slabik) => self.descend(|source, stack| {
                    Layer::Own(Box::new(Own::new(source, &stack.options, stack.ledger.lease())))
                })?,
                Detected::Packed(format) => match self.open_foreign(format)? {
                    Some(found) => return Ok(found),
                    None => continue,
                },
                Detected::Tar => return Ok(Found::Tar),
                Detected::Member(MemberKind::Text) if self.ends_as_own()? => return Ok(Found::Refused(ruined())),
                Detected::Member(kind) => return Ok(Found::Member(kind)),
                Detected::Refused(error) => return Ok(Found::Refused(error)),
            }
        }
    }

    /// Whether the file on top is known to end as a `.syl` file of several blocks does.
    fn ends_as_own(&mut self) -> Result<bool> {
        let Layer::Input(input) = &mut self.top.inner else { return Ok(false) };
        Ok(input.can_seek() && input.tail()? == Some(END_MARK))
    }

    #[cfg(not(feature = "unpack"))]
    fn open_foreign(&mut self, format: FileFormat) -> Result<Option<Found>> {
        let cause = format!("it is {} data, which is read only with the feature `unpack`", format.name());
        // An office file needs no feature. Any other ZIP is refused once its text is asked for.
        let is_zip = format == FileFormat::Zip;
        Ok(Some(if is_zip { Found::Member(MemberKind::Document) } else { Found::Refused(Error::Unreadable(cause)) }))
    }

    pub fn enter_tar(&mut self) -> Result<()> {
        self.descend(|source, stack| Layer::Tar(Box::new(Tar::new(source, stack.ledger.lease()))))
    }

    /// Moves to the next file of the innermost archive that has one. Its errors are named.
    ///
    /// After a read has failed, `was_told` keeps the same failure from ending each archive around it once more.
    pub fn next_file(&mut self, mut was_told: bool) -> Option<Result<()>> {
        loop {
            let next = match &mut self.top.inner {
                Layer::Tar(tar) => {
                    let is_over = was_told && (tar.source.has_failed() || tar.is_cut());
                    was_told &= is_over;
                    if is_over { None } else { tar.next_file() }
                }
                #[cfg(feature = "unpack")]
                Layer::Blocks(_) | Layer::Entries(_) => {
                    let is_wanted = |entry: &Result<Entry>| !entry.as_ref().is_ok_and(|it| it.kind != EntryKind::File);
                    std::iter::from_fn(|| self.next_entry()).find(is_wanted).map(|entry| Ok(entry?.name))
                }
                _ => None,
            };
            match next {
                Some(next) => return Some(self.start_file(next)),
                None if self.pop() => {}
                None => return None,
            }
        }
    }

    /// Names the file that the archive on top has moved to, or its error.
    fn start_file(&mut self, name: Result<String>) -> Result<()> {
        let archive = self.below.last().and_then(|place| place.name.as_deref());
        let name = name.map_err(|error| error.in_member(archive))?;
        self.place.name = Some(archive.map_or_else(|| name.clone(), |archive| format!("{archive}:{name}")));
        self.top.reset();
        Ok(())
    }
}

#[cfg(feature = "unpack")]
impl<R: Read> Stack<R> {
    /// Lists a ZIP or 7z archive, or else puts a decoder on top.
    fn open_foreign(&mut self, format: FileFormat) -> Result<Option<Found>> {
        if let Some(method) = Method::of(format) {
            return self.descend(|source, stack| stack.unpacking(source, method)).map(|()| None);
        }
        let mut fault = None;
        if !matches!(&self.top.inner, Layer::Input(input) if input.can_seek()) {
            let copy;
            (copy, fault) = listed::spool(&mut self.top, &self.options)?;
            self.push(|source, _| Layer::Spool(Box::new((Input::seekable(copy), source))));
        }
        // What ended the copy explains a bad list better than the list can.
        let mut listing =
            listed::list(format, &mut self.top, self.ledger.lease()).map_err(|error| fault.take().unwrap_or(error))?;
        listing.fault = fault.or(listing.fault);
        Ok(Some(Found::Listed(listing)))
    }

    fn unpacking(&self, source: Stream<R>, method: Method) -> Layer<R> {
        Layer::Unpacking(Box::new(Unpacking::new(source, method, &self.options, self.ledger.lease())))
    }

    pub fn enter_listed(&mut self, listing: Listing) -> Result<()> {
        self.descend(|source, _| Layer::Blocks(Box::new(Blocks::new(source, listing))))
    }

    /// Moves to the next entry of the ZIP or 7z archive on top, which stays there after its last.
    pub fn next_entry(&mut self) -> Option<Result<Entry>> {
        loop {
            match &mut self.top.inner {
                Layer::Blocks(blocks) => {
                    let next = blocks.next_block()?;
                    self.top.reset();
                    self.place.name = self.below.last().and_then(|archive| archive.name.clone());
                    let (method, entries) = match next {
                        Ok(block) => block,
                        Err(error) => return Some(Err(error)),
                    };
                    if let Some(method) = method {
                        self.push(|source, stack| stack.unpacking(source, method));
                    }
                    self.push(|source, _| Layer::Entries(Box::new(Entries::new(source, entries))));
                }
                layer => {
                    if let Layer::Entries(entries) = layer
                        && let Some(entry) = entries.next_entry()
                    {
                        self.top.reset();
                        return Some(Ok(entry));
                    } else if !self.pop() {
                        return None;
                    }
                }
            }
        }
    }
}
