//! A tar archive compresses as well as its members do.

use crate::common::*;

use slabik::Method::{Model, Tree};
use slabik::{DecodeOptions, Options, SeekableDecoder};
use std::io::{Cursor, Read, Seek, SeekFrom};

fn paragraphs() -> Vec<&'static str> {
    [CZECH, SLOVAK, ENGLISH].iter().flat_map(|text| text.lines()).filter(|line| line.len() > 100).collect()
}

#[test]
fn members_go_to_their_lexicons_however_they_are_saved() {
    let saved = |(number, text): (usize, &str)| match number % 3 {
        0 => text.as_bytes().to_vec(),
        1 => encoding_rs::WINDOWS_1250.encode(text).0.into_owned(),
        _ => utf16(&format!("\u{feff}{text}"), u16::to_le_bytes),
    };
    let members: Vec<_> = paragraphs().into_iter().enumerate().map(saved).collect();
    let file = round_trip(&tar(&members), &Options::new());
    assert_eq!(streams(&file), [("text-cs", Some(Model)), ("text-sk", Some(Model)), ("text-en", Some(Model))]);
    // The allowance is for the names and modes, which the files alone do not have.
    assert!(file.len() <= members.iter().map(|member| size(member)).sum::<usize>() + 120, "{}", file.len());
}

#[test]
fn identical_members_cost_almost_nothing() {
    let members = [CZECH.into(), noise(70_000, 1), XML.into(), wrapped(ENGLISH, 60).into_bytes(), tar(&[SLOVAK])];
    let (once, often) = (size(&tar(&members)), size(&tar(&Vec::from_iter(members.iter().cycle().take(50)))));
    assert!(often <= once + 45 * 5, "{once} {often}");
}

#[test]
fn members_that_no_lexicon_fits_get_the_fast_method() {
    let code = |seed| {
        Vec::from_iter(
            (0..900).flat_map(|line| format!("    if (the[{line}] != {seed}) {{ in += f(x); }}\n").into_bytes()),
        )
    };
    let numbers = |seed: u32| Vec::from_iter((0..9000u32).flat_map(|number| (number * seed).to_le_bytes()));
    let members: Vec<_> =
        (1..6).flat_map(|seed| [code(seed), numbers(seed)]).chain([CZECH.into(), noise(70_000, 2)]).collect();
    let expected = [("text", Some(Tree)), ("binary", Some(Tree)), ("text-cs", Some(Model)), ("binary", None)];
    assert_eq!(streams(&round_trip(&tar(&members), &Options::new())), expected);
}

#[test]
fn long_members_share_a_stream_only_if_they_are_alike() {
    let [first, other] = [1, 2].map(|seed| prose(2_200_000, seed));
    let edited = [&first[..1_000_000], b"oprava", &first[1_000_000..]].concat();
    let file = round_trip(&tar(&[first, other, edited]), &Options::new().level(2));
    let lengths = slabik::list(file.as_slice()).unwrap().remove(0).streams.into_iter().map(|stream| stream.length);
    // The edited member shares the first one's stream, where it is only a few long repeats.
    assert_eq!(Vec::from_iter(lengths.map(|length| length / 1000).filter(|&length| length > 0)), [2200, 2200]);
}

#[test]
fn blocks_end_between_members_and_can_be_read_apart() {
    let members: Vec<_> = (0..12).map(|seed| shuffled(CZECH, if seed == 5 { 40_000 } else { 5000 }, seed)).collect();
    let (archive, options) = (tar(&members), Options::new().block_size(16 << 10));
    let file = round_trip(&archive, &options.clone().threads(1));
    assert!(file == round_trip(&archive, &options.threads(4)));

    let blocks = slabik::list(file.as_slice()).unwrap();
    let within_a_member = blocks.iter().filter(|block| !archive[block.offset as usize..].starts_with(b"dopisy/"));
    assert_eq!(within_a_member.count(), 2);
    let (mut original, mut part) =
        (SeekableDecoder::new(Cursor::new(&file), &DecodeOptions::new()).unwrap(), [0; 20_000]);
    original.seek(SeekFrom::Start(60_000)).and_then(|_| original.read_exact(&mut part)).unwrap();
    assert!(part == archive[60_000..80_000]);
}

#[test]
fn cut_damaged_and_deeply_nested_archives_come_back() {
    let (mut random, archive) = (fastrand::Rng::with_seed(3), tar(&paragraphs()));
    for _ in 0..40 {
        let mut damaged = archive.clone();
        damage(&mut damaged, &mut random);
        round_trip(
            &damaged,
            &Options::new().level(pick(&mut random, &[2, 5])).block_size(pick(&mut random, &[1500, 1 << 20])),
        );
    }
    let whole = size(&archive);
    assert!(size(&archive[1..]) < whole + 100 && size(&archive[..archive.len() - 1500]) <= whole + 30);
    round_trip(&(0..40).fold(CZECH.as_bytes().to_vec(), |inner, _| tar(&[inner])), &Options::new());
}

#[test]
fn what_fits_a_memory_limit_decodes_within_it() {
    let archive = tar(&Vec::from_iter((0..6).map(|seed| shuffled([CZECH, ENGLISH][seed % 2], 20_000, seed as u64))));
    for limit in [14 << 20, 18 << 20, 40 << 20] {
        let file = slabik::compress(&archive, &Options::new().memory_limit(limit)).unwrap();
        assert!(slabik::decompress(&file, &DecodeOptions::new().memory_limit(limit)).unwrap() == archive);
    }
}

#[test]
#[cfg(all(unix, feature = "cli"))]
fn real_archives_in_every_format_through_tar_itself() {
    let shell = shell::Shell::new();
    let long = "složka-s-dlouhým-jménem".repeat(3);
    shell.ok(&format!(
        "mkdir -p d/{long}; cp cs.txt d/{long}/{long}; cp en.txt d; ln d/en.txt d/hard; ln -s en.txt d/soft; : >d/empty
         for at in $(seq 30); do printf data | dd of=d/holes bs=64K seek=$at conv=notrunc status=none; done"
    ));
    for format in ["gnu -S", "oldgnu -S", "pax -S", "ustar --exclude holes", "v7 --exclude holes --exclude 'slo*'"] {
        let listing = shell.ok(&format!(
            "tar --format {format} -I slabik -cf d.tar.syl d; tar -I slabik -df d.tar.syl; slabik -lv d.tar.syl"
        ));
        let line = |kind: &str| {
            listing.lines().find(|line| line.contains(kind)).unwrap_or_else(|| panic!("{format}: {listing}"))
        };
        assert!(line(" text-en ").contains("model lexicon") && line(" headers ").contains("model"));
    }
}
