//! Reading joined XML documents one at a time, since each declares its own encoding.

use super::transcode::whole_lines;
use memchr::{memchr, memchr2_iter, memmem};
use std::io::{self, Read};

const BUFFER: usize = 1 << 16;
/// No opener or closer reaches further than this from its `!` or `?`, on either side.
const REACH: usize = 16;
/// How much of a declaration is compared with the one before.
const MAX_DECLARATION: usize = 128;

/// The starts of a declaration in UTF-16, as the bytes before its `?` and those from there on.
const WIDE_DECLARATIONS: [(&[u8], &[u8]); 2] = [(b"\xff\xfe<\0", b"?\0x\0m\0l\0"), (b"\xfe\xff\0<\0", b"?\0x\0m\0l")];
/// What follows the `<` of the markup in which a declaration is mere text, and what ends that markup.
const QUOTING: [(&[u8], &[u8]); 3] = [(b"!--", b"-->"), (b"![CDATA[", b"]]>"), (b"?", b"?>")];

/// Where the declaration starts, with any byte-order mark, whose `?` is at `mark`.
fn declaration_start(bytes: &[u8], mark: usize) -> Option<usize> {
    let (before, rest) = bytes.split_at(mark);
    if let (Some(before), [b'?', b'x', b'm', b'l', b' ' | b'\t' | b'\r' | b'\n', ..]) =
        (before.strip_suffix(b"<"), rest)
    {
        return Some(before.strip_suffix("\u{feff}".as_bytes()).unwrap_or(before).len());
    }
    WIDE_DECLARATIONS
        .iter()
        .find_map(|(head, tail)| Some(before.strip_suffix(*head).filter(|_| rest.starts_with(tail))?.len()))
}

/// A reader that ends before each further XML declaration, until [`Self::next_document`] is called.
///
/// Input that does not start with `<` is one document. A read returns all whole lines that have arrived.
pub struct JoinedDocuments<R> {
    reader: R,
    buffer: Box<[u8]>,
    /// Offsets in `buffer`, in ascending order: up to `start` it has been returned, up to `cleared` it is known to
    /// belong to this document, up to `scanned` it has been searched, and up to `filled` it has been read.
    start: usize,
    cleared: usize,
    scanned: usize,
    filled: usize,
    /// `None` until there is more than white space and a byte-order mark.
    is_markup: Option<bool>,
    /// What ends the comment, CDATA section or processing instruction that is open at `scanned`.
    closer: Option<&'static [u8]>,
    /// No element has ended before the first slash, so a declaration there is only misplaced.
    has_slash: bool,
    /// The latest declaration, if documents that repeat it are read as one.
    declaration: Option<Vec<u8>>,
    is_before_next: bool,
    /// How `reader` ended. An error waits until the bytes before it have been returned.
    end: Option<io::Result<()>>,
}

impl<R: Read> JoinedDocuments<R> {
    pub fn new(reader: R) -> Self {
        Self {
            reader,
            buffer: vec![0; BUFFER].into(),
            start: 0,
            cleared: 0,
            scanned: 0,
            filled: 0,
            is_markup: None,
            closer: None,
            has_slash: false,
            declaration: None,
            is_before_next: false,
            end: None,
        }
    }

    /// Ends only where the declaration changes. That is enough for decoding, and faster on many small documents.
    #[cfg(feature = "search")]
    pub fn by_declaration(reader: R) -> Self {
        Self { declaration: Some(Vec::new()), ..Self::new(reader) }
    }

    /// Goes on to the next document, once this one has been read. Returns whether there is one.
    pub fn next_document(&mut self) -> bool {
        std::mem::take(&mut self.is_before_next)
    }

    fn fill(&mut self) -> io::Result<()> {
        self.buffer.copy_within(self.start..self.filled, 0);
        let dropped = std::mem::take(&mut self.start);
        [self.cleared, self.scanned, self.filled] = [self.cleared, self.scanned, self.filled].map(|at| at - dropped);
        let outcome = self.reader.read(&mut self.buffer[self.filled..]);
        self.filled += outcome.as_ref().map_or(0, |&count| count);
        match outcome {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => return Err(error),
            Ok(0) | Err(_) => self.end = Some(outcome.map(drop)),
            Ok(_) => {}
        }
        let first = || self.buffer[..self.filled].iter().find(|byte| !b" \t\r\n\0\xef\xbb\xbf\xfe\xff".contains(byte));
        self.is_markup = self.is_markup.or_else(|| first().map(|&byte| byte == b'<'));
        Ok(())
    }

    /// Whether the declaration at `start` starts a further document.
    fn starts_document(&mut self, start: usize) -> bool {
        let is_repeated = self.declaration.as_mut().is_some_and(|latest| {
            let head = &self.buffer[start..self.filled.min(start + MAX_DECLARATION)];
            let own = &head[..memchr(b'>', head).unwrap_or(0)];
            // A byte-order mark is removed only from the start of a document.
            *std::mem::replace(latest, own.to_vec()) == *own && own.starts_with(b"<")
        });
        std::mem::take(&mut self.has_slash) && !is_repeated
    }

    /// Moves `cleared` on, up to the next document or as far as the buffer can tell.
    fn scan(&mut self) {
        let length = self.filled;
        // Nothing that is sought spans a line end, so a slow writer's last line need not wait.
        let tail = length.saturating_sub(2 * REACH);
        let lines_end = tail + whole_lines(&self.buffer[tail..length]);
        let is_final = self.end.is_some() || self.is_markup == Some(false);
        let sure = |margin: usize| if is_final { length } else { length.saturating_sub(margin).max(lines_end) };
        let limit = sure(REACH);
        while self.scanned < limit && self.is_markup != Some(false) {
            if let Some(closer) = self.closer {
                let found = memmem::find(&self.buffer[self.scanned..length], closer);
                self.scanned = found.map_or(limit, |at| self.scanned + at + closer.len());
                self.closer = self.closer.filter(|_| found.is_none());
                continue;
            }
            let (bytes, from) = (&self.buffer[..length], self.scanned);
            let follows_bracket = |&at: &usize| matches!(bytes[..at], [.., b'<'] | [.., b'<', 0]);
            let mark = memchr2_iter(b'!', b'?', &bytes[from..limit]).map(|at| from + at).find(follows_bracket);
            self.scanned = mark.unwrap_or(limit);
            self.has_slash = self.has_slash || memchr(b'/', &bytes[from..self.scanned]).is_some();
            let Some(mark) = mark else { break };

            let start = declaration_start(bytes, mark);
            let is_opened = |(opener, _): &&(&[u8], _)| bytes[mark - 1] == b'<' && bytes[mark..].starts_with(opener);
            let quoting = QUOTING.iter().find(is_opened).filter(|_| start.is_none());
            self.scanned += quoting.map_or(1, |(opener, _)| opener.len());
            self.closer = quoting.map(|&(_, closer)| closer);
            if let Some(start) = start.filter(|&start| self.starts_document(start)) {
                (self.cleared, self.is_before_next) = (start, true);
                return;
            }
        }
        self.cleared = self.cleared.max(sure(2 * REACH));
        self.scanned = self.scanned.max(self.cleared);
    }
}

impl<R: Read> Read for JoinedDocuments<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while self.start == self.cleared && !self.is_before_next {
            self.scan();
            if self.start < self.cleared || self.is_before_next {
                break;
            } else if let Some(end) = &mut self.end {
                return std::mem::replace(end, Ok(())).map(|()| 0);
            } else if self.is_markup == Some(false) {
                return self.reader.read(out);
            }
            self.fill()?;
        }
        let count = (&self.buffer[self.start..self.cleared]).read(out)?;
        self.start += count;
        Ok(count)
    }
}
