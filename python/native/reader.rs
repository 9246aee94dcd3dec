//! Reading the original of a Python file: from its start, or from anywhere.

use crate::error::located;
use crate::file::File;
use crate::options;
use crate::worker::{Pending, Worker};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use slabik::{Decoder, Error, Result, SeekableDecoder};
use std::io::{self, BufRead, Seek, SeekFrom};

enum Source {
    Stream(Decoder<File>),
    Seekable(SeekableDecoder<File>),
}

/// Up to `count` of the bytes that come next, without waiting for a further block.
pub fn take(reader: &mut dyn BufRead, count: usize) -> io::Result<Vec<u8>> {
    let ready = reader.fill_buf()?;
    let bytes = ready[..count.min(ready.len())].to_vec();
    reader.consume(bytes.len());
    Ok(bytes)
}

impl Source {
    fn read(&mut self, count: usize) -> Result<Vec<u8>> {
        match self {
            Self::Stream(decoder) => take(decoder, count).map_err(|error| located(error, decoder.error_offset())),
            Self::Seekable(decoder) => take(decoder, count).map_err(|error| located(error, decoder.error_offset())),
        }
    }

    fn seek(&mut self, target: SeekFrom) -> Result<u64> {
        let Self::Seekable(decoder) = self else { return Err(Error::InvalidOption("this reader cannot seek".into())) };
        decoder.seek(target).map_err(|error| located(error, decoder.error_offset()))
    }
}

#[pyclass(module = "slabik._native")]
pub struct Reader {
    worker: Worker<Source>,
    /// A read that waits for input.
    pending: Option<Pending<Vec<u8>>>,
}

impl Reader {
    fn open(
        file: Bound<PyAny>,
        name: Option<String>,
        open: impl FnOnce(File) -> Result<Source> + Send + 'static,
    ) -> PyResult<Self> {
        Ok(Self { worker: Worker::new(file, name, open)?, pending: None })
    }
}

#[pymethods]
impl Reader {
    #[staticmethod]
    fn stream(file: Bound<PyAny>, name: Option<String>, options: &Bound<PyDict>) -> PyResult<Self> {
        let options = options::for_decoding(options)?;
        Self::open(file, name, move |file| Ok(Source::Stream(Decoder::new(file, &options))))
    }

    #[staticmethod]
    fn frame(file: Bound<PyAny>, options: &Bound<PyDict>) -> PyResult<Self> {
        let options = options::for_decoding(options)?;
        Self::open(file, None, move |file| Ok(Source::Stream(Decoder::new(file, &options).single_frame())))
    }

    #[staticmethod]
    fn seekable(file: Bound<PyAny>, name: Option<String>, options: &Bound<PyDict>, start: u64) -> PyResult<Self> {
        let options = options::for_decoding(options)?;
        Self::open(file, name, move |file| {
            SeekableDecoder::new(file.starting_at(start), &options).map(Source::Seekable)
        })
    }

    /// Up to `count` bytes, and none at the end. After `None`, the next call goes on with the same read.
    fn read(&mut self, py: Python, count: usize) -> PyResult<Option<Vec<u8>>> {
        let mut pending = self.pending.take().unwrap_or_else(|| self.worker.start(move |source| source.read(count)));
        let bytes = self.worker.poll(py, &mut pending)?;
        self.pending = bytes.is_none().then_some(pending);
        Ok(bytes)
    }

    fn seek(&mut self, py: Python, position: u64) -> PyResult<u64> {
        self.worker.call(py, move |source| source.seek(SeekFrom::Start(position)))
    }

    fn seek_to_end(&mut self, py: Python) -> PyResult<u64> {
        self.worker.call(py, |source| source.seek(SeekFrom::End(0)))
    }

    /// How much of the file a stream has used.
    fn compressed_position(&mut self, py: Python) -> PyResult<u64> {
        self.worker
            .call(py, |source| Ok(if let Source::Stream(decoder) = source { decoder.compressed_position() } else { 0 }))
    }
}
