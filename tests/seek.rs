//! Reading parts of a file.

use crate::common::*;
use fastrand::Rng;
use slabik::{DecodeOptions, Decoder, Options, SeekableDecoder};
use std::io::{Cursor, Read, Seek, SeekFrom};

fn part(file: &[u8], start: usize, length: usize) -> [std::io::Result<Vec<u8>>; 2] {
    let (options, range) = (DecodeOptions::new(), start as u64..(start + length) as u64);
    let mut seekable = SeekableDecoder::new(Cursor::new(file), &options).unwrap();
    seekable.seek(SeekFrom::Start(range.start)).unwrap();
    let readers: [Box<dyn Read>; 2] =
        [Box::new(seekable.take(length as u64)), Box::new(Decoder::with_range(file, &options, range))];
    readers.map(|mut reader| {
        let mut bytes = Vec::new();
        reader.read_to_end(&mut bytes).map(|_| bytes)
    })
}

#[test]
fn any_range_of_any_joined_parts() {
    let mut random = Rng::with_seed(1);
    for lengths in [&[9000][..], &[500], &[0], &[5000, 3000], &[4000, 0, 700, 6000], &[300, 5000]] {
        let texts: Vec<_> = lengths.iter().map(|&length| prose(length, length as u64)).collect();
        let file: Vec<u8> =
            texts.iter().flat_map(|text| round_trip(text, &Options::new().level(1).block_size(1024))).collect();
        let text = texts.concat();
        for _ in 0..40 {
            let (start, length) = (random.usize(..text.len() + 100), random.usize(..3000) >> random.u32(..12));
            let expected = &text[start.min(text.len())..(start + length).min(text.len())];
            assert!(part(&file, start, length).into_iter().all(|found| found.unwrap() == expected));
        }
        let mut seekable = SeekableDecoder::new(Cursor::new(&file), &DecodeOptions::new()).unwrap();
        assert_eq!(seekable.seek(SeekFrom::End(0)).unwrap(), text.len() as u64);
        assert!(seekable.seek(SeekFrom::Current(-1 - text.len() as i64)).is_err());
    }
}

#[test]
fn only_the_blocks_in_the_range_are_decoded() {
    let text = prose(9000, 2);
    let mut file = round_trip(&text, &Options::new().block_size(1024));
    file[100] ^= 1;
    assert!(part(&file, 5000, 1500).into_iter().all(|found| found.unwrap() == text[5000..6500]));
    assert!(part(&file, 0, 10).iter().all(Result::is_err));
}

#[test]
fn without_the_index_headers_lead_the_way() {
    let text = prose(9000, 3);
    let file = round_trip(&text, &Options::new().block_size(1024));
    let cut = &file[..file.len() - 30];
    assert!(part(cut, 8000, 1000).into_iter().all(|found| found.unwrap() == text[8000..]));
    assert!(part(cut, 8000, 1001).iter().all(Result::is_err));
}

#[test]
fn blocks_of_xml_end_with_records() {
    let file = round_trip(XML.repeat(8).as_bytes(), &Options::new().block_size(12_000));
    let blocks = slabik::list(file.as_slice()).unwrap();
    assert!(blocks.len() > 5);
    for block in &blocks {
        let before = &XML.repeat(8)[..(block.offset + block.length) as usize];
        assert!(before.ends_with("</misto>\n") || before.ends_with("</stanice>\n"));
        assert_eq!(block.markup, slabik::Markup::Xml);
    }
}
