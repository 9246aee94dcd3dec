//! Generated archives, whole and damaged, through the scan and the layer.

use super::packing::Packer;
use super::scan::archives;
use super::separate;
use crate::format::container::tar::Tar;
use crate::format::container::tar::header::{CHECKSUM, Header, RECORD, SIZE, TYPE, checksum};
use crate::format::container::tar::packing::Unpacker;
use crate::format::layer::Undo;
use crate::format::wire::Reader;
use fastrand::Rng;

/// A header whose numbers are written in one of the styles that writers have.
fn header(name: &str, type_flag: u8, size: usize, style: usize, edit: impl FnOnce(&mut Header)) -> Header {
    let mut header = [0; RECORD];
    header[..name.len()].copy_from_slice(name.as_bytes());
    let sizes = [format!("{size:011o}\0"), format!("{size:011o} "), format!("{size:10o} \0")];
    header[SIZE].copy_from_slice(sizes[style].as_bytes());
    header[TYPE] = type_flag;
    header[257..265].copy_from_slice(b"ustar  \0");
    edit(&mut header);
    let sum = checksum(&header);
    let sums = [format!("{sum:06o}\0 "), format!("{sum:07o}\0"), format!("{sum:6o} \0")];
    header[CHECKSUM].copy_from_slice(sums[style].as_bytes());
    header
}

fn padded(content: &[u8]) -> Vec<u8> {
    let mut padded = content.to_vec();
    padded.resize(content.len().next_multiple_of(RECORD), 0);
    padded
}

fn member(name: &str, content: &[u8], style: usize) -> Vec<u8> {
    [&header(name, b'0', content.len(), style, |_| {})[..], &padded(content)].concat()
}

/// The contents that the scan finds, each archive having come back through the layer.
fn contents(bytes: &[u8]) -> Vec<Vec<u8>> {
    let mut found = Vec::new();
    for archive in archives(bytes) {
        let original = &bytes[archive.span];
        let (header, packed) = separate(original, &archive.entries).unwrap();
        let members = archive.entries.iter().map(|entry| entry.content.to_vec());
        let inputs: Vec<_> = [packed].into_iter().chain(members).collect();
        let layer = Tar::read(&mut Reader::new(&header), original.len()).unwrap();
        assert!(layer.input_lengths().into_iter().eq(inputs.iter().map(Vec::len)));
        found.extend_from_slice(&inputs[1..]);
        assert!(layer.undo(inputs, original.len()).unwrap() == original);
    }
    found
}

#[test]
fn sizes_and_checksums_cost_nothing_in_any_style() {
    for style in 0..2 {
        let (mut packer, mut packed) = (Packer::new(), Vec::new());
        packer.pack(&header("dopisy/1.txt", b'0', 70_000, style, |_| {}), 70_000, &mut Vec::new());
        packer.pack(&header("dopisy/2.txt", b'0', 12, style, |_| {}), 12, &mut packed);
        assert_eq!(packed, b"0\x01\x00\x072.txt\0");
    }
}

#[test]
fn any_record_comes_back_as_a_header() {
    let mut random = Rng::with_seed(31);
    let (mut packer, mut unpacker) = (Packer::new(), Unpacker::new());
    for _ in 0..2000 {
        let choices = &b"\0\x0107 x\xff"[..random.usize(1..8)];
        let (record, size, mut packed) =
            ([(); RECORD].map(|()| choices[random.usize(..choices.len())]), random.usize(..9), Vec::new());
        packer.pack(&record, size, &mut packed);
        assert_eq!(unpacker.unpack(&mut Reader::new(&packed), size).unwrap(), record);
    }
}

#[test]
fn links_sparse_files_and_binary_sizes_are_followed() {
    let link = header("link", b'1', 999, 0, |_| {});
    let sparse = header("holes", b'S', 4, 0, |header| header[482] = 1);
    let mut map = [b'7'; RECORD];
    map[504] = 0;
    let binary = header("big", b'0', 0, 0, |header| header[SIZE].copy_from_slice(b"\x80\0\0\0\0\0\0\0\0\0\0\x03"));
    let archive = [&link[..], &sparse, &map, &padded(b"data"), &binary, &padded(b"abc"), &[0; 1024]].concat();
    assert_eq!(contents(&archive), [&b""[..], b"", b"data", b"abc"]);
}

#[test]
fn the_scan_recovers_after_damage() {
    let mut archive = [member("a", b"jedna", 0), member("b", b"dva", 0), member("c", b"tri", 0)].concat();
    archive.remove(1030);
    assert_eq!(contents(&archive), [&b"jedna"[..], b"tri"]);
    assert_eq!(contents(&archive[..515]), [b"jed"]);
}

#[test]
fn cut_and_damaged_archives_come_back() {
    let mut random = Rng::with_seed(32);
    for _ in 0..1000 {
        let (mut archive, count) = (Vec::new(), random.usize(1..6));
        for number in 0..count {
            let content: Vec<u8> = (0..random.usize(..4) * random.usize(..=RECORD)).map(|_| random.u8(..3)).collect();
            archive.extend(member(&format!("složka/{number}"), &content, random.usize(..3)));
        }
        archive.resize(archive.len() + random.usize(..2000), 0);
        assert_eq!(contents(&archive).len(), count);
        for _ in 0..3 {
            let at = random.usize(..archive.len());
            archive[at] = random.u8(..);
            contents(&archive[random.usize(..=at)..random.usize(at..=archive.len())]);
        }
    }
}
