//! The output of other compressors and archivers.

use super::round_trip;
use slabik::Options;
use std::io::Read;

pub const EXTENSIONS: [&str; 6] = ["gz", "bz2", "xz", "lzma", "zst", "syl"];

pub fn read_all(mut reader: impl Read) -> std::io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader.read_to_end(&mut bytes).map(|_| bytes)
}

pub fn packed(extension: &str, bytes: &[u8]) -> Vec<u8> {
    use liblzma::stream::{LzmaOptions, Stream};
    let packed = match extension {
        "gz" => read_all(flate2::read::GzEncoder::new(bytes, flate2::Compression::fast())),
        "bz2" => read_all(bzip2::read::BzEncoder::new(bytes, bzip2::Compression::fast())),
        "xz" => read_all(liblzma::read::XzEncoder::new(bytes, 1)),
        "lzma" => {
            let stream = Stream::new_lzma_encoder(&LzmaOptions::new_preset(1).unwrap()).unwrap();
            read_all(liblzma::read::XzEncoder::new_stream(bytes, stream))
        }
        "zst" => zstd::stream::read::Encoder::new(bytes, 1).and_then(|mut encoder| {
            encoder.set_parameter(zstd::zstd_safe::CParameter::ChecksumFlag(true))?;
            read_all(encoder)
        }),
        _ => Ok(round_trip(bytes, &Options::new().level(1).block_size(1 << 16))),
    };
    packed.unwrap()
}

/// A ZIP archive that stores these files, whose names may be any bytes.
pub fn zip(files: &[(&[u8], &[u8])]) -> Vec<u8> {
    let (mut archive, mut directory) = (Vec::new(), Vec::new());
    let [short, long] = [2, 4].map(|width| move |number: usize| number.to_le_bytes()[..width].to_vec());
    for &(name, content) in files {
        let sizes = [long(crc32fast::hash(content) as usize), long(content.len()), long(content.len())].concat();
        // The version, the flags, the method, and noon of 1 February 2020.
        let fields = [b"\x0a\0\0\0\0\0\0\x60\x41\x50", &sizes[..], &short(name.len()), &[0; 2]].concat();
        directory.extend([b"PK\x01\x02\x0a\0", &fields[..], &[0; 10], &long(archive.len()), name].concat());
        archive.extend([b"PK\x03\x04", &fields[..], name, content].concat());
    }
    let counts = short(files.len()).repeat(2);
    let end = [b"PK\x05\x06\0\0\0\0", &counts[..], &long(directory.len()), &long(archive.len()), &[0; 2]].concat();
    [archive, directory, end].concat()
}

/// A file that tests/archives/make.sh has made.
pub fn sample_archive(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/tests/archives/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

/// What the member of that `name` holds in those archives.
pub fn sample_member(name: &str) -> String {
    format!("{name}\n").repeat(20)
}
