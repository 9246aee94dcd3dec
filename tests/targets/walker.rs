//! The target `walker`: any input is walked to its end, from a pipe and from a file, and then read as one content.

use slabik::DecodeOptions;
use slabik::query::{Content, Walker};
use std::io::{self, Cursor, Read};

/// A sparse member may be nearly endless.
const MAX_READ: u64 = 1 << 20;

const ARCHIVES: [&[u8]; 5] = [
    include_bytes!("../archives/methods.7z"),
    include_bytes!("../archives/solid.7z"),
    include_bytes!("../archives/methods.zip"),
    include_bytes!("../archives/nested.tar"),
    include_bytes!("../archives/sparse.tar"),
];

fn drain(reader: slabik::Result<impl Read>) {
    let outcome = reader.and_then(|reader| Ok(io::copy(&mut reader.take(MAX_READ), &mut io::sink())?));
    if let Err(error) = outcome {
        assert!(!error.to_string().contains("internal error"), "{error}");
    }
}

/// Gives each record that looks like a tar header the right checksum.
fn mend_headers(input: &mut [u8]) {
    for header in input.as_chunks_mut::<512>().0.iter_mut().filter(|record| record[257..].starts_with(b"ustar ")) {
        header[148..156].fill(b' ');
        let sum: u32 = header.iter().map(|&byte| u32::from(byte)).sum();
        header[148..155].copy_from_slice(format!("{sum:06o}\0").as_bytes());
    }
}

/// The same for the two checksums at the start of a 7z archive.
fn mend_7z(input: &mut [u8]) -> Option<()> {
    let start = input.first_chunk::<32>().filter(|start| start.starts_with(b"7z"))?;
    let [offset, length] = [12, 20].map(|at| u64::from_le_bytes(start[at..at + 8].try_into().unwrap()) as usize);
    let checksum = crc32fast::hash(input[32..].get(offset..)?.get(..length)?);
    input[28..32].copy_from_slice(&checksum.to_le_bytes());
    let checksum = crc32fast::hash(&input[12..32]);
    input[8..12].copy_from_slice(&checksum.to_le_bytes());
    Some(())
}

pub fn run(input: &[u8], options: &DecodeOptions) {
    let (mut input, options) = (input.to_vec(), &options.clone().memory_limit(128 << 20));
    mend_headers(&mut input);
    mend_7z(&mut input);
    let source = || Cursor::new(&input);
    for mut walker in [Walker::new(source(), options), Walker::seekable(source(), options)] {
        while let Some(member) = walker.next_member() {
            drain(member.and_then(|_| walker.text(false)));
        }
        assert_eq!(walker.memory_left(), Some(128 << 20));
    }
    drain(Content::new(Walker::seekable(source(), options)));
}

/// An original that is a container, or else one of the sample archives.
pub fn seeds(file: &[u8], original: Vec<u8>) -> Vec<Vec<u8>> {
    let is_container = original.starts_with(b"PK") || original.get(257..262) == Some(b"ustar");
    vec![if is_container { original } else { ARCHIVES[file.len() % ARCHIVES.len()].to_vec() }]
}
