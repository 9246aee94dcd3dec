//! The caller's reader, buffered, and seekable if it was given as such.

use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};

const BUFFER: usize = 1 << 18;

type SeekFunction<R> = fn(&mut R, SeekFrom) -> io::Result<u64>;

/// Retries interrupted reads, so that no layer has to.
struct Raw<R> {
    reader: R,
    /// The reader's own `seek`, so that only one constructor needs that bound.
    seek: Option<SeekFunction<R>>,
}

impl<R: Read> Read for Raw<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            match self.reader.read(buffer) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                outcome => return outcome,
            }
        }
    }
}

impl<R> Seek for Raw<R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.seek.ok_or(io::ErrorKind::NotSeekable)?(&mut self.reader, to)
    }
}

/// Positions count from where the reader was when it was given.
pub struct Input<R> {
    reader: BufReader<Raw<R>>,
    origin: u64,
    position: u64,
}

impl<R: Read> Input<R> {
    pub fn new(reader: R) -> Self {
        Self { reader: BufReader::with_capacity(BUFFER, Raw { reader, seek: None }), origin: 0, position: 0 }
    }

    /// A reader that fails to tell its position, as a pipe does, is only read.
    pub fn seekable(mut reader: R) -> Self
    where
        R: Seek,
    {
        let Ok(origin) = reader.stream_position() else { return Self::new(reader) };
        let mut input = Self { origin, ..Self::new(reader) };
        input.reader.get_mut().seek = Some(R::seek);
        input
    }

    pub fn can_seek(&self) -> bool {
        self.reader.get_ref().seek.is_some()
    }

    /// Its last `N` bytes, if it can seek and has that many. What is read next stays the same.
    pub fn tail<const N: usize>(&mut self) -> io::Result<Option<[u8; N]>> {
        let (raw, mut tail) = (self.reader.get_mut(), [0; N]);
        let Ok(position) = raw.stream_position() else { return Ok(None) };
        let outcome = raw.seek(SeekFrom::End(-(N as i64))).and_then(|_| raw.read_exact(&mut tail));
        raw.seek(SeekFrom::Start(position))?;
        Ok(outcome.ok().map(|()| tail))
    }
}

impl<R: Read> BufRead for Input<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.reader.fill_buf()
    }

    fn consume(&mut self, amount: usize) {
        self.reader.consume(amount);
        self.position += amount as u64;
    }
}

impl<R: Read> Read for Input<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.reader.read(buffer).inspect(|&count| self.position += count as u64)
    }
}

impl<R: Read> Seek for Input<R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let target = match to {
            SeekFrom::Start(target) => Some(target),
            SeekFrom::Current(step) => self.position.checked_add_signed(step),
            SeekFrom::End(step) => {
                self.position = self.reader.seek(SeekFrom::End(0))?.saturating_sub(self.origin);
                self.position.checked_add_signed(step)
            }
        };
        let target = target.filter(|&target| i64::try_from(target).is_ok()).ok_or(io::ErrorKind::InvalidData)?;
        // A relative seek keeps the buffer, which matters in an archive of many small members.
        self.reader.seek_relative(target as i64 - self.position as i64)?;
        self.position = target;
        Ok(target)
    }
}
