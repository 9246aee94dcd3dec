//! `--recompress`: storing what is inside gzip, bzip2, xz, zstd and `.syl` data.

use crate::common::shell::Shell;
use crate::common::*;
use slabik::query::Unpacker;
use slabik::{DecodeOptions, Options};
use std::io::Read;

fn read_all(mut reader: impl Read) -> std::io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader.read_to_end(&mut bytes).map(|_| bytes)
}

fn packed(extension: &str, bytes: &[u8]) -> Vec<u8> {
    let packed = match extension {
        "gz" => read_all(flate2::read::GzEncoder::new(bytes, flate2::Compression::fast())),
        "bz2" => read_all(bzip2::read::BzEncoder::new(bytes, bzip2::Compression::fast())),
        "xz" => read_all(liblzma::read::XzEncoder::new(bytes, 1)),
        "zst" => zstd::stream::read::Encoder::new(bytes, 1).and_then(|mut encoder| {
            encoder.set_parameter(zstd::zstd_safe::CParameter::ChecksumFlag(true))?;
            read_all(encoder)
        }),
        _ => Ok(round_trip(bytes, &Options::new().level(1))),
    };
    packed.unwrap()
}

const EXTENSIONS: [&str; 5] = ["gz", "bz2", "xz", "zst", "syl"];

#[test]
fn stores_what_is_inside_joined_streams() {
    let (shell, parts) = (Shell::new(), [prose(250_000, 1), Vec::new(), XML.into()]);
    shell.write("expected", &parts.concat());
    for extension in EXTENSIONS {
        shell.write(&format!("a.xml.{extension}"), &parts.each_ref().map(|part| packed(extension, part)).concat());
        shell.ok(&format!("cat a.xml.{extension} | slabik -1 --recompress | slabik -d | cmp - expected"));
        if extension != "syl" {
            shell.ok(&format!("slabik -1 -c a.xml.{extension} | slabik -d | cmp - a.xml.{extension}"));
            shell.ok(&format!("slabik -1 --recompress --rm a.xml.{extension}; ! test -e a.xml.{extension}"));
            shell.ok("slabik -dc a.xml.syl | cmp - expected; rm a.xml.syl");
        }
    }
    shell.fails("slabik --recompress a.xml.syl", "would replace itself");
    shell.fails("slabik --recompress cs.txt", "not gzip, bzip2, xz, zstd or slabik data");
}

#[test]
fn a_cut_or_damaged_source_leaves_no_output() {
    for extension in EXTENSIONS {
        let (shell, whole) = (Shell::new(), packed(extension, &prose(250_000, 2)));
        let mut flipped = whole.clone();
        flipped[whole.len() / 2] ^= 4;
        for bad in [&whole[..whole.len() / 2], &whole[..whole.len() - 1], &flipped, &[&whole[..], b"garbage"].concat()]
        {
            shell.write("bad", bad);
            shell.fails("slabik -1 --recompress --rm bad", "bad: ");
            assert_eq!(shell.ok("ls -A"), "bad\ncs.txt\nen.txt\n", "{extension}");
        }
    }
}

#[test]
fn bzip2_gives_the_original_or_an_error() {
    let mut random = fastrand::Rng::with_seed(2);
    for round in 0..120 {
        let length = if round < 8 { 350_000 } else { random.usize(..3000) };
        let original = match round % 4 {
            0 => noise(length, round),
            1 => prose(length, round),
            2 => noise(random.usize(1..9), round).repeat(length / 4),
            _ => (0..length / 100).flat_map(|_| vec![random.u8(..3); random.usize(..300)]).collect(),
        };
        let options = DecodeOptions::new().threads(random.usize(1..4));
        let unpack = |file: &[u8]| read_all(Unpacker::new(file, &options)?);
        let mut file = packed("bz2", &original);
        assert!(unpack(&file).unwrap() == original, "{round}");
        damage(&mut file, &mut random);
        assert!(
            unpack(&file).map_or_else(|error| !error.to_string().contains("internal"), |found| found == original),
            "{round}"
        );
    }
}
