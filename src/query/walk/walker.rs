//! [`Walker`]: the members of an input, one after another.

use super::detect::ruined;
use super::layer::{Extracted, Layer};
use super::member::{Member, MemberKind};
use super::stack::{Found, Stack};
use crate::error::{Error, Result};
use crate::format::frame::layout::END_MARK;
use crate::options::DecodeOptions;
use crate::query::input::Input;
use crate::query::ledger::Ledger;
use crate::query::reading::{document_text, read_document};
use std::io::{self, BufRead, Cursor, Read, Seek};

/// Goes through the compression and the archives of an input, and reads each member in turn.
///
/// It opens `.syl` files and tar, and with the feature `unpack` also gzip, bzip2, xz, lzma, zstd, ZIP and 7z, within each
/// other. An input that is no archive is one member without a name.
///
/// A read returns what has arrived. All that could be decoded comes before an error.
///
/// ```
/// use slabik::query::Walker;
///
/// # let file = slabik::compress(b"slabika", &Default::default())?;
/// let mut walker = Walker::new(file.as_slice(), &Default::default());
/// while let Some(member) = walker.next_member() {
///     assert_eq!(member?.name(), None);
///     assert_eq!(std::io::read_to_string(walker.text(false)?)?, "slabika");
/// }
/// # Ok::<(), slabik::Error>(())
/// ```
pub struct Walker<R: Read> {
    pub(super) stack: Stack<R>,
    has_started: bool,
    /// That of the member which is being read, if there is one.
    kind: Option<MemberKind>,
    /// The sum of the sizes of its parts, if it is a document in a ZIP.
    document_size: u64,
    /// What is wrong with that ZIP. It is told after the document.
    fault: Option<Error>,
    /// The last bytes of the member that have been seen.
    tail: [u8; END_MARK.len()],
    /// The caller has had an error from the stream on top.
    was_told: bool,
}

impl<R: Read> Walker<R> {
    /// Nothing is read yet. A ZIP or 7z archive is copied to a private temporary file, since its list is at its end.
    pub fn new(reader: R, options: &DecodeOptions) -> Self {
        Self::of(Input::new(reader), options)
    }

    /// The same, but an input that is itself a ZIP or 7z archive needs no copy. It starts where `reader` is.
    pub fn seekable(reader: R, options: &DecodeOptions) -> Self
    where
        R: Seek,
    {
        Self::of(Input::seekable(reader), options)
    }

    fn of(input: Input<R>, options: &DecodeOptions) -> Self {
        let stack = Stack::new(input, options);
        Self { stack, has_started: false, kind: None, document_size: 0, fault: None, tail: [0; _], was_told: false }
    }

    /// The name of the input. It tells a `.syl` file that has lost its signature, and brotli, which has none.
    #[must_use]
    pub fn file_name(mut self, name: &str) -> Self {
        self.stack.file_name = Some(name.to_owned());
        self
    }

    /// Moves to the next member, whose bytes this walker then reads. What is left of the one before is skipped.
    ///
    /// An error within an archive comes as [`Error::InMember`]. The walk goes on after any error, as far as it can.
    pub fn next_member(&mut self) -> Option<Result<Member>> {
        (self.kind, self.document_size, self.tail) = (None, 0, [0; _]);
        if let Some(fault) = self.fault.take() {
            self.was_told = true;
            return Some(Err(fault.in_member(self.stack.place.name.as_deref())));
        }
        loop {
            let outcome = match std::mem::replace(&mut self.has_started, true) {
                true => self.stack.next_file(self.was_told)?,
                false => Ok(()),
            };
            let outcome =
                outcome.and_then(|()| self.open().map_err(|error| error.in_member(self.stack.place.name.as_deref())));
            self.was_told = outcome.is_err();
            if let Some(outcome) = outcome.transpose() {
                return Some(outcome);
            }
        }
    }

    /// Opens the file on top. Gives `None` for an archive, which is entered.
    fn open(&mut self) -> Result<Option<Member>> {
        let kind = match self.stack.unpack()? {
            Found::Member(kind) => kind,
            Found::Refused(error) => return Err(error),
            Found::Tar => return self.stack.enter_tar().map(|()| None),
            #[cfg(feature = "unpack")]
            Found::Listed(listing) if listing.is_document() => {
                self.stack.top.rewind()?;
                (self.document_size, self.fault) = (listing.size(), listing.fault);
                MemberKind::Document
            }
            #[cfg(feature = "unpack")]
            Found::Listed(listing) => return self.stack.enter_listed(listing).map(|()| None),
        };
        self.kind = Some(kind);
        let is_direct = self.stack.place.depth == usize::from(matches!(self.stack.top.inner, Layer::Own(_)));
        Ok(Some(Member { name: self.stack.place.name.clone(), kind, is_direct }))
    }

    /// Makes the walker read the text of the current member, of which nothing may have been read yet.
    ///
    /// A document gives a line in UTF-8 for each paragraph, and a format without text gives [`Error::NoText`]. A caller
    /// who has been told the encoding of the bytes `keeps_bytes`, and gets those of any member.
    pub fn text(&mut self, keeps_bytes: bool) -> Result<&mut Self> {
        match self.kind.filter(|_| !keeps_bytes) {
            Some(MemberKind::NoText(format)) => return Err(Error::NoText { format }),
            Some(MemberKind::Document) => {
                let (mut lease, size) = (self.stack.ledger.lease(), self.document_size);
                let text = read_document(&mut *self, size, &mut lease).and_then(|file| document_text(&file));
                // The damage is a better explanation than whatever followed from it.
                let text = text.map_err(|error| self.fault.take().unwrap_or(error))?.into_bytes();
                lease = self.stack.ledger.lease();
                lease.grow_to(text.len() as u64)?;
                let text = Cursor::new(text);
                self.stack.push(|document, _| Layer::Extracted(Box::new(Extracted { text, document, _lease: lease })));
                self.kind = Some(MemberKind::Text);
            }
            _ => {}
        }
        Ok(self)
    }

    /// How much of the [limit on memory](DecodeOptions::memory_limit) the open layers leave to the caller, if there is
    /// one. It can fall as the member is read.
    pub fn memory_left(&self) -> Option<u64> {
        self.stack.ledger.left()
    }

    /// For a caller in this crate that leases its own memory beside the layers.
    pub(crate) fn ledger(&self) -> Ledger {
        self.stack.ledger.clone()
    }
}

/// Keeps the `tail` of a member of which `bytes` are the latest. At its end, that shows a `.syl` file with a lost start.
fn watch(tail: &mut [u8; END_MARK.len()], bytes: &[u8]) -> io::Result<()> {
    if bytes.is_empty() && *tail == END_MARK {
        return Err(ruined().into());
    }
    *tail = bytes.last_chunk().copied().unwrap_or(*tail);
    Ok(())
}

impl<R: Read> BufRead for Walker<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.kind.is_none() {
            return Ok(&[]);
        }
        let bytes = self.stack.top.fill_buf().inspect_err(|_| self.was_told = true)?;
        watch(&mut self.tail, bytes).map(|()| bytes)
    }

    fn consume(&mut self, amount: usize) {
        self.stack.top.consume(amount);
    }
}

impl<R: Read> Read for Walker<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.kind.is_none() || buffer.is_empty() {
            return Ok(0);
        }
        let count = self.stack.top.read(buffer).inspect_err(|_| self.was_told = true)?;
        watch(&mut self.tail, &buffer[..count]).map(|()| count)
    }
}

impl<R: Read> std::fmt::Debug for Walker<R> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Walker").field("member", &self.stack.place.name).finish_non_exhaustive()
    }
}
