//! [`Content`]: all that an input holds, as one stream without its compression.

use super::layer::Layer;
use super::listed::{Entry, EntryKind, Listing};
use super::stack::{Found, Stack};
use super::walker::Walker;
use crate::error::{Error, Result, check};
use crate::format::container::tar::header::RECORD;
use crate::query::ledger::Lease;
use crate::query::lookahead::read_buffered;
use std::io::{self, BufRead, Cursor, Read, Seek};
use tar::{Builder, EntryType, Header};

/// The longest target of a symbolic link.
const MAX_TARGET: u64 = 1 << 12;
/// Up to this much of the memory that is left goes to the caller whole.
const LEAST_SHARE: u64 = 16 << 20;

/// Reads what an input holds, with every layer of compression taken off.
///
/// A ZIP or 7z archive of one file gives that file, unpacked in turn. Any other gives a tar with the names, modes and
/// times of its members. A tar and an office file stay as they are. A member that cannot be read fails the whole.
pub struct Content<R: Read> {
    stack: Stack<R>,
    name: Option<String>,
    /// The state of the tar that is being made, if one is.
    tar: Option<MadeTar>,
    callers: Lease,
}

#[derive(Default)]
struct MadeTar {
    /// Padding, headers or the end, which come before the rest of the member.
    framing: Cursor<Vec<u8>>,
    member: Option<Entry>,
    is_finished: bool,
}

/// Whether an archive holds one file, and besides it only the folders that lead there.
fn is_one_file(listing: &Listing) -> bool {
    let Some(file) = listing.entries().find(|entry| entry.kind == EntryKind::File) else { return false };
    let leads_there = |entry: &Entry| {
        let rest = file.name.strip_prefix(entry.name.trim_end_matches('/'));
        entry.kind == EntryKind::Folder && rest.is_some_and(|rest| rest.starts_with('/'))
    };
    listing.entries().filter(|entry| !leads_there(entry)).count() == 1
}

/// `name` as a path that stays below the folder which it is extracted to.
fn safe_name(name: &str) -> String {
    let name = name.replace('\0', "_");
    let has_drive = matches!(name.as_bytes(), [letter, b':', b'/' | b'\\', ..] if letter.is_ascii_alphabetic());
    let parts = name.split(['/', '\\']).skip(has_drive.into()).filter(|part| !["", ".", ".."].contains(part));
    Some(parts.collect::<Vec<_>>().join("/")).filter(|name| !name.is_empty()).unwrap_or_else(|| "unnamed".into())
}

/// Appends the tar headers for `entry`, and sets its size to that of the content which is to follow them.
fn write_headers(entry: &mut Entry, content: impl Read, out: &mut Vec<u8>) -> Result<()> {
    let (mut header, name) = (Header::new_gnu(), safe_name(&entry.name));
    let (kind, usual_mode) = match entry.kind {
        EntryKind::File => (EntryType::Regular, 0o644),
        EntryKind::Folder => (EntryType::Directory, 0o755),
        EntryKind::Link => (EntryType::Symlink, 0o777),
    };
    header.set_entry_type(kind);
    header.set_mode(entry.mode.map(|mode| mode & 0o777).filter(|&mode| mode != 0).unwrap_or(usual_mode));
    header.set_mtime(entry.time);
    header.set_uid(0);
    header.set_gid(0);
    header.set_size(if entry.kind == EntryKind::File { entry.size } else { 0 });
    // A builder is given no content, and its end marker is never taken.
    let mut builder = Builder::new(Vec::new());
    match entry.kind {
        EntryKind::File => builder.append_data(&mut header, name, io::empty())?,
        EntryKind::Folder => {
            check(entry.size == 0, "a folder has content")?;
            builder.append_data(&mut header, name + "/", io::empty())?;
        }
        EntryKind::Link => {
            check(std::mem::take(&mut entry.size) <= MAX_TARGET, "the target of a link is too long")?;
            builder.append_link(&mut header, name, io::read_to_string(content)?)?;
        }
    }
    out.append(builder.get_mut());
    Ok(())
}

impl<R: Read> Content<R> {
    /// Fails if the input of `walker`, which must be new, is not packed at all.
    pub fn new(walker: Walker<R>) -> Result<Self> {
        let callers = walker.stack.ledger.lease();
        let mut content = Self { stack: walker.stack, name: None, tar: None, callers };
        content.open().map_err(|error| content.locate(error))?;
        Ok(content)
    }

    fn open(&mut self) -> Result<()> {
        loop {
            match self.stack.unpack()? {
                Found::Listed(Listing { fault: Some(fault), .. }) => return Err(fault),
                Found::Listed(listing) if !listing.is_document() => {
                    let is_one_file = is_one_file(&listing);
                    self.stack.enter_listed(listing)?;
                    if !is_one_file {
                        (self.name, self.tar) = (None, Some(MadeTar::default()));
                        return Ok(());
                    }
                    self.stack.next_file(false).transpose()?;
                    self.name.clone_from(&self.stack.place.name);
                }
                Found::Refused(error) if self.stack.place.depth == 0 => return Err(error),
                _ if self.stack.place.depth == 0 => {
                    let cause = "not gzip, bzip2, xz, lzma, zstd or slabik data, and no archive in ZIP or 7z";
                    return Err(Error::Unreadable(cause.into()));
                }
                Found::Listed(_) => return Ok(self.stack.top.rewind()?),
                _ => return Ok(()),
            }
        }
    }

    fn locate(&self, error: Error) -> Error {
        error.in_member(self.stack.place.name.as_deref())
    }

    /// The name of the one file of an archive, if that is what it reads.
    pub fn member_name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// Whether it reads a tar that it makes of the members of an archive.
    pub fn makes_tar(&self) -> bool {
        self.tar.is_some()
    }

    /// What [`Decoder::damaged_index`](crate::Decoder::damaged_index) tells, if it reads the original of a `.syl` file.
    pub fn damaged_index(&self) -> Option<u64> {
        if let Layer::Own(own) = &self.stack.top.inner { own.damaged_index() } else { None }
    }

    /// Sets a part of the [limit on memory](crate::DecodeOptions::memory_limit) aside for the caller, and returns that
    /// part and the limit. A little is kept back for later blocks and members that need more than the first.
    pub fn share_memory(&mut self) -> Option<(u64, u64)> {
        let room = self.callers.room()?;
        let share = room - room.saturating_sub(LEAST_SHARE) / 4;
        self.callers.grow_to(share).ok()?;
        Some((share, self.stack.options.memory_limit?))
    }

    /// Goes on to the next member of the tar that is made, if nothing is left of this one.
    fn advance(&mut self) -> Result<()> {
        let Some(tar) = &mut self.tar else { return Ok(()) };
        if !tar.framing.fill_buf()?.is_empty() || tar.is_finished {
            return Ok(());
        }
        let mut framing = Vec::new();
        if let Some(member) = &tar.member {
            if !self.stack.top.fill_buf().map_err(|error| Error::from(error).in_member(Some(&member.name)))?.is_empty()
            {
                return Ok(());
            }
            framing.resize((member.size.wrapping_neg() % RECORD as u64) as usize, 0);
        }
        tar.member = self.stack.next_entry().transpose()?;
        match &mut tar.member {
            Some(member) => write_headers(member, &mut self.stack.top, &mut framing)
                .map_err(|error| error.in_member(Some(&member.name)))?,
            None => framing.extend([0; 2 * RECORD]),
        }
        (tar.framing, tar.is_finished) = (Cursor::new(framing), tar.member.is_none());
        Ok(())
    }
}

impl<R: Read> BufRead for Content<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.advance().map_err(|error| self.locate(error))?;
        match &mut self.tar {
            Some(tar) if tar.is_in_framing() => tar.framing.fill_buf(),
            _ => (self.stack.top.fill_buf()).map_err(|error| Error::from(error).in_member(self.name.as_deref()).into()),
        }
    }

    fn consume(&mut self, amount: usize) {
        match &mut self.tar {
            Some(tar) if tar.is_in_framing() => tar.framing.consume(amount),
            _ => self.stack.top.consume(amount),
        }
    }
}

impl MadeTar {
    fn is_in_framing(&self) -> bool {
        self.is_finished || self.framing.position() < self.framing.get_ref().len() as u64
    }
}

impl<R: Read> Read for Content<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        read_buffered(self, buffer)
    }
}

impl<R: Read> std::fmt::Debug for Content<R> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Content").field("name", &self.name).finish_non_exhaustive()
    }
}
