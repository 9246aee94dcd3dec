//! Counting the bytes that pass through a reader or a writer.

use std::io::{self, BufRead, Read, Write};

/// Passes bytes on, and keeps their count and, if asked, their checksum.
pub struct Tally<T> {
    pub inner: T,
    pub bytes: u64,
    checksum: Option<crc32fast::Hasher>,
}

impl<T> Tally<T> {
    pub fn new(inner: T, has_checksum: bool) -> Self {
        Self { inner, bytes: 0, checksum: has_checksum.then(crc32fast::Hasher::new) }
    }

    pub fn sums(&self) -> (u64, Option<u32>) {
        (self.bytes, self.checksum.clone().map(crc32fast::Hasher::finalize))
    }

    fn count(&mut self, bytes: &[u8]) {
        self.bytes += bytes.len() as u64;
        self.checksum.iter_mut().for_each(|checksum| checksum.update(bytes));
    }
}

impl<W: Write> Tally<W> {
    pub fn copy_from(&mut self, mut reader: impl BufRead) -> io::Result<()> {
        loop {
            let bytes = match reader.fill_buf() {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                Ok([]) => return Ok(()),
                other => other?,
            };
            let count = bytes.len();
            self.write_all(bytes)?;
            reader.consume(count);
        }
    }
}

impl<R: Read> Read for Tally<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.inner.read(buffer).inspect(|&count| self.count(&buffer[..count]))
    }
}

impl<W: Write> Write for Tally<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.inner.write(bytes).inspect(|&count| self.count(&bytes[..count]))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}
