//! A damaged file gives an error or the exact original, and what is intact can be recovered.

use crate::common::*;
use slabik::{DecodeOptions, Decoder, Error, Method, Options};
use std::io::{Cursor, Read};

/// Returns whether `file` decodes. Any bytes that come before an error must be right too.
fn assert_harmless(file: &[u8], original: &[u8]) -> bool {
    let mut read = Vec::new();
    let outcome = Decoder::new(file, &DecodeOptions::new().threads(1)).read_to_end(&mut read).map_err(Error::from);
    assert!(!matches!(outcome, Err(Error::Internal(_))), "{outcome:?}");
    assert!(if outcome.is_ok() { read == original } else { original.starts_with(&read) });
    outcome.is_ok()
}

#[test]
fn every_truncation_and_every_flipped_byte() {
    let saved = encoding_rs::WINDOWS_1250.encode(&wrapped(&CZECH[..400], 50).replace('\n', "\r\n")).0.into_owned();
    let mut cases = vec![(noise(50, 1), Options::new()), (prose(2500, 2), Options::new().block_size(1024))];
    for &method in Method::ALL {
        cases
            .extend([saved.clone(), XML.as_bytes()[..2000].to_vec()].map(|text| (text, Options::new().method(method))));
    }
    cases.push((CZECH.as_bytes()[..300].to_vec(), Options::new().language(slabik::Language::Neutral)));
    for (original, options) in cases {
        let file = round_trip(&original, &options);
        for at in 0..file.len() {
            assert!(!assert_harmless(&file[..at], &original), "cut at {at}");
            for flip in [0xff, 1 << (at % 8)] {
                let mut flipped = file.clone();
                flipped[at] ^= flip;
                assert_harmless(&flipped, &original);
            }
        }
    }
}

/// A text, and its file split into the frame's start, five blocks and the index.
fn in_parts(seed: u64) -> (Vec<u8>, Vec<Vec<u8>>, Vec<std::ops::Range<usize>>) {
    let text = prose(4500, seed);
    let file = round_trip(&text, &Options::new().block_size(1024));
    let (blocks, mut rest) = (slabik::list(file.as_slice()).unwrap(), file.as_slice());
    let lengths = [3].into_iter().chain(blocks.iter().map(|block| block.compressed_length as usize));
    let mut parts: Vec<_> = lengths.map(|length| rest.split_off(..length).unwrap().to_vec()).collect();
    parts.push(rest.to_vec());
    assert_eq!(parts.len(), 7);
    (text, parts, blocks.iter().map(|block| block.offset as usize..(block.offset + block.length) as usize).collect())
}

fn arranged(parts: &[Vec<u8>], order: &[usize]) -> Vec<u8> {
    order.iter().flat_map(|&part| parts[part].clone()).collect()
}

#[test]
fn blocks_dropped_repeated_or_swapped() {
    let (text, parts, _) = in_parts(3);
    let orders: [&[usize]; 7] = [
        &[0, 1, 2, 3, 4, 5],
        &[0, 2, 3, 4, 5, 6],
        &[0, 1, 2, 4, 5, 6],
        &[0, 1, 2, 3, 4, 6],
        &[0, 6],
        &[0, 1, 2, 2, 3, 4, 5, 6],
        &[0, 1, 3, 2, 4, 5, 6],
    ];
    for order in orders {
        assert!(!assert_harmless(&arranged(&parts, order), &text), "{order:?}");
    }
}

#[test]
fn a_block_from_another_file_is_noticed() {
    let [mut file, other] = [4, 5].map(|seed| round_trip(&noise(3000, seed), &Options::new().block_size(1024)));
    let first = 3 + slabik::list(file.as_slice()).unwrap()[0].compressed_length as usize;
    file[..first].copy_from_slice(&other[..first]);
    assert!(decompress(&file).unwrap_err().to_string().contains("not those of the index"));
}

#[test]
fn limits_are_checked_before_any_work() {
    let file = round_trip(&vec![b'a'; 5_000_000], &Options::new().level(1));
    let decode = |options: DecodeOptions| slabik::decompress(&file, &options);
    assert!(matches!(
        decode(DecodeOptions::new().output_limit(4_999_999)),
        Err(Error::OutputLimit { limit: 4_999_999, .. })
    ));
    let Err(Error::MemoryLimit { needed, .. }) = decode(DecodeOptions::new().memory_limit(20 << 20)) else { panic!() };
    assert_eq!(decode(DecodeOptions::new().memory_limit(needed).output_limit(5_000_000)).unwrap().len(), 5_000_000);
}

fn recover(file: &[u8]) -> (Vec<u8>, Vec<(usize, Option<usize>)>) {
    let mut bytes = Vec::new();
    let recovery = slabik::recover(Cursor::new(file), &mut bytes, &DecodeOptions::new()).unwrap();
    let mut decoder = Decoder::new(file, &DecodeOptions::new());
    let is_damaged = decoder.copy_to(std::io::sink()).is_err() || decoder.damaged_index().is_some();
    assert_eq!((recovery.recovered as usize, recovery.fault.is_some()), (bytes.len(), is_damaged));
    (bytes, recovery.lost.iter().map(|loss| (loss.start as usize, loss.length.map(|length| length as usize))).collect())
}

#[test]
fn any_one_flipped_byte_loses_at_most_its_own_block() {
    let (text, parts, spans) = in_parts(6);
    for (number, part) in parts.iter().enumerate() {
        for at in (0..part.len() - 8 * usize::from(part.len() > 100)).filter(|at| *at < 40 || at % 37 == 0) {
            let mut damaged = parts.clone();
            damaged[number][at] ^= 0x10;
            let (bytes, lost) = recover(&damaged.concat());
            match spans.get(number.wrapping_sub(1)) {
                Some(span) => {
                    assert_eq!(lost, [(span.start, Some(span.len()))], "{number} {at}");
                    assert!(bytes == [&text[..span.start], &text[span.end..]].concat());
                }
                None => assert!(bytes == text && lost.iter().all(|loss| *loss == (text.len(), None)), "{number} {at}"),
            }
        }
    }
}

#[test]
fn recovery_of_cut_shuffled_and_joined_files() {
    let (text, mut parts, spans) = in_parts(7);
    assert_eq!(recover(&parts.concat()), (text.clone(), vec![]));
    assert_eq!(recover(&arranged(&parts, &[0, 1, 3, 2, 2, 4, 5, 6])), (text.clone(), vec![]));
    assert_eq!(
        recover(&arranged(&parts, &[3, 4, 5, 6])),
        (text[spans[2].start..].to_vec(), vec![(0, Some(spans[2].start))])
    );

    let (whole, cut) = (round_trip(CZECH.as_bytes(), &Options::new()), parts[..4].concat());
    let (kept, lost) = (&text[..spans[1].end], vec![(spans[1].end, None)]);
    assert_eq!(recover(&cut[..cut.len() - 9]), (kept.to_vec(), lost.clone()));
    assert_eq!(recover(&[&cut[..cut.len() - 99], &whole].concat()), ([kept, CZECH.as_bytes()].concat(), lost));
    assert_eq!(recover(&[b"???", &whole[3..]].concat()), (CZECH.into(), vec![]));

    parts[2].drain(50..150);
    let expected = [CZECH.as_bytes(), &text[..spans[1].start], &text[spans[1].end..]].concat();
    assert_eq!(
        recover(&[whole, parts.concat()].concat()),
        (expected, vec![(CZECH.len() + spans[1].start, Some(spans[1].len()))])
    );
    assert!(matches!(
        slabik::recover(Cursor::new(CZECH), Vec::new(), &DecodeOptions::new()),
        Err(Error::NotSlabik { .. })
    ));
}

#[test]
fn padded_recovery_keeps_the_offsets_of_later_bytes() {
    let (text, parts, spans) = in_parts(8);
    let damaged = arranged(&parts, &[0, 1, 3, 4, 6]);
    let mut bytes = Vec::new();
    let recovery = slabik::recover_padded(Cursor::new(&damaged), &mut bytes, &DecodeOptions::new()).unwrap();
    let mut expected = text.clone();
    for lost in [&spans[1], &spans[4]] {
        expected[lost.clone()].fill(0);
    }
    assert!(bytes == expected);
    assert_eq!(Vec::from_iter(recovery.lost.iter().map(|loss| loss.is_padded)), [true, true]);
    assert_eq!(recovery.recovered as usize, text.len() - spans[1].len() - spans[4].len());

    let limited = DecodeOptions::new().output_limit(text.len() as u64 - 1);
    let outcome = slabik::recover_padded(Cursor::new(&damaged), std::io::sink(), &limited);
    assert!(matches!(outcome, Err(Error::OutputLimit { .. })), "{outcome:?}");
}
