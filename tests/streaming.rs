//! A block comes out as soon as it has come in, and an error reports its position.

use crate::common::*;
use slabik::{DecodeOptions, Decoder, Encoder, Error, Options, SeekableDecoder};
use std::io::{self, Cursor, Read, Write};
use std::sync::mpsc;

/// Gives its bytes, and then calls the function wherever a pipe that stays open would block.
struct Stalling<'a, F>(&'a [u8], F);

impl<F: FnMut()> Read for Stalling<'_, F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.0.is_empty() {
            self.1();
        }
        self.0.read(buffer)
    }
}

#[test]
fn what_was_flushed_is_read_without_waiting_for_more() {
    let (text, mut encoder) =
        (prose(150_000, 1), Encoder::new(Vec::new(), &Options::new().level(1).block_size(60_000)).unwrap());
    encoder.write_all(&text).and_then(|()| encoder.flush()).unwrap();
    let flushed = encoder.get_ref().clone();
    for file in [flushed, encoder.finish().unwrap(), round_trip(&text, &Options::new().level(1))] {
        let (pipe, mut read) = (Stalling(&file, || panic!("it waits for more")), vec![0; text.len()]);
        Decoder::new(pipe, &DecodeOptions::new().threads(4)).read_exact(&mut read).unwrap();
        assert!(read == text);
    }
}

struct Sending(mpsc::Sender<Vec<u8>>);

impl Write for Sending {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.send(bytes.to_vec()).map(|()| bytes.len()).map_err(io::Error::other)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn three_blocks() -> (Vec<u8>, Vec<u8>, Vec<slabik::BlockInfo>) {
    let text = prose(150_000, 2);
    let file = round_trip(&text, &Options::new().level(1).block_size(60_000));
    let blocks = slabik::list(file.as_slice()).unwrap();
    (text, file, blocks)
}

#[test]
fn a_block_is_written_while_the_next_is_half_there() {
    let ((text, file, blocks), (sender, receiver)) = (three_blocks(), mpsc::channel());
    let mut written = None;
    let stall = || _ = written.get_or_insert_with(|| receiver.recv_timeout(std::time::Duration::from_secs(60)));
    let pipe = Stalling(&file[..blocks[0].compressed_length as usize + 100], stall);
    let outcome = Decoder::new(pipe, &DecodeOptions::new().threads(2)).copy_to(Sending(sender));
    assert!(matches!(outcome, Err(Error::Truncated)));
    assert!(written.unwrap().unwrap() == text[..blocks[0].length as usize]);
}

#[test]
fn copying_goes_on_where_reading_stopped_and_ends_with_the_writer() {
    let (text, file, _) = three_blocks();
    for threads in [1, 3] {
        let options = DecodeOptions::new().threads(threads);
        let (mut decoder, mut read) = (Decoder::new(file.as_slice(), &options), vec![0; 1000]);
        decoder.read_exact(&mut read).unwrap();
        assert_eq!(decoder.copy_to(&mut read).unwrap(), 149_000);
        assert!(read == text);
        assert!(matches!(Decoder::new(file.as_slice(), &options).copy_to(&mut [0; 70_000][..]), Err(Error::Io(_))));
    }
}

#[test]
fn an_error_tells_where_its_block_starts() {
    let (_, mut file, blocks) = three_blocks();
    let second = 3 + blocks[0].compressed_length;
    file[second as usize + 500] ^= 1;
    for threads in [1, 2] {
        let mut decoder = Decoder::new(file.as_slice(), &DecodeOptions::new().threads(threads));
        assert_eq!((decoder.error_offset(), decoder.copy_to(io::sink()).is_err()), (None, true));
        assert_eq!(decoder.error_offset(), Some(second));
    }
    let mut seekable = SeekableDecoder::new(Cursor::new(&file), &DecodeOptions::new()).unwrap();
    assert!(seekable.read_to_end(&mut Vec::new()).is_err() && seekable.error_offset() == Some(second));
    assert_eq!(
        slabik::recover(Cursor::new(&file), io::sink(), &DecodeOptions::new()).unwrap().fault_offset,
        Some(second)
    );
}
