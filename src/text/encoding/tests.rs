//! Finding the encodings of texts, of mixtures of them, and of texts within binary data.

use super::*;
use crate::encode::layers::charset;
use fastrand::Rng;
use std::ops::Range;

const CZECH: &str = include_str!("../../../corpora/cs.txt");
const SLOVAK: &str = include_str!("../../../corpora/sk.txt");
const ENGLISH: &str = include_str!("../../../corpora/en.txt");
const RUSSIAN: &str = "Вчера вечером мы долго гуляли по старому городу и говорили о книгах.\n";

/// `text` in `encoding`, without the characters that it lacks.
fn saved(text: &str, encoding: Encoding) -> Vec<u8> {
    if let Some(upper) = upper_half(encoding) {
        let byte = |c: char| ('\0'..='\x7f').chain(*upper).position(|known| known == c);
        return text.chars().filter_map(byte).map(|byte| byte as u8).collect();
    }
    match encoding {
        Encoding::Utf16Le => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        Encoding::Utf16Be => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        Encoding::Utf32Le => text.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
        Encoding::Utf32Be => text.chars().flat_map(|c| u32::from(c).to_be_bytes()).collect(),
        _ => text.into(),
    }
}

fn noise(length: usize, random: &mut Rng) -> Vec<u8> {
    std::iter::repeat_with(|| random.u8(..)).take(length).collect()
}

fn found(bytes: &[u8]) -> Vec<(Range<usize>, Encoding)> {
    regions(bytes, None).into_iter().map(|region| (region.range, region.encoding)).collect()
}

#[track_caller]
fn assert_one_region(bytes: &[u8], encoding: Encoding) {
    assert_eq!(found(bytes), [(0..bytes.len(), encoding)]);
}

const CENTRAL: [Encoding; 10] = [
    Encoding::Utf8,
    Encoding::Windows1250,
    Encoding::Latin2,
    Encoding::Cp852,
    Encoding::Kamenicky,
    Encoding::MacCentralEuropean,
    Encoding::Utf16Le,
    Encoding::Utf16Be,
    Encoding::Utf32Le,
    Encoding::Utf32Be,
];

#[test]
fn nothing_has_no_region_and_a_given_encoding_has_one() {
    assert_eq!(regions(b"", None), []);
    assert_eq!(regions(b"", Some(Encoding::Cp852)), []);
    assert_eq!(regions(b"\0\0\xff", Some(Encoding::Cp852)), [Region { range: 0..3, encoding: Encoding::Cp852 }]);
    assert_eq!(detect(b""), Encoding::Utf8);
}

#[test]
fn any_encoding_is_parted_from_any_other_at_the_line() {
    for first in CENTRAL {
        assert_one_region(&saved(CZECH, first), first);
        for second in CENTRAL.into_iter().filter(|&second| second != first) {
            let (one, other) = (saved(CZECH, first), saved(SLOVAK, second));
            let both = [&one[..], &other].concat();
            let regions = regions(&both, None);
            assert_eq!(regions.iter().map(|region| region.encoding).collect::<Vec<_>>(), [first, second]);
            // Lines that read alike in both may go to either.
            let apart = [to_utf8(&one, first), to_utf8(&other, second)].concat();
            assert!(plain_text(&both, &regions) == apart, "{first} of {}, {second}: {regions:?}", one.len());
        }
    }
}

#[test]
fn a_change_of_page_is_found_deep_in_a_long_text() {
    let pairs = [(CZECH, Encoding::Windows1250, Encoding::Cp852), (RUSSIAN, Encoding::Windows1251, Encoding::Koi8R)];
    for (text, first, second) in pairs {
        let one = saved(text, first).repeat(300_000 / text.len());
        let both = [&one[..], &saved(text, second).repeat(20)].concat();
        assert_eq!(found(&both), [(0..one.len(), first), (one.len()..both.len(), second)]);
    }
}

#[test]
fn text_is_found_within_noise() {
    let (mut random, mut errors) = (Rng::with_seed(1), Vec::new());
    for turn in 0..300 {
        let encoding = CENTRAL[turn % CENTRAL.len()];
        let text = saved(&CZECH.chars().skip(random.usize(..900)).take(400).collect::<String>(), encoding);
        let start = random.usize(300..3000);
        let bytes = [noise(start, &mut random), text.clone(), noise(2000, &mut random)].concat();
        let found = found(&bytes);
        let [(_, Encoding::Binary), (range, guess), (_, Encoding::Binary)] = &found[..] else {
            panic!("{encoding} at {start}: {found:?}")
        };
        // Related pages may read so short a text alike.
        assert_eq!(to_utf8(&text, *guess), to_utf8(&text, encoding), "{encoding} as {guess}");
        errors.extend([range.start.abs_diff(start), range.end.abs_diff(start + text.len())]);
    }
    assert!(errors.iter().all(|&error| error < 128) && errors.iter().sum::<usize>() < 8 * errors.len(), "{errors:?}");
}

#[test]
fn data_is_one_region() {
    let mut random = Rng::with_seed(2);
    assert_one_region(&noise(4 << 20, &mut random), Encoding::Binary);
    assert_one_region(&[0; 5000], Encoding::Binary);
    assert_one_region(&[0xff; 5000], Encoding::Binary);
    assert_one_region(&noise(5000, &mut random).iter().map(|byte| byte | 0x80).collect::<Vec<_>>(), Encoding::Binary);
    assert_one_region(
        &(0..5000).flat_map(|_| random.u16(0x300..0x500).to_le_bytes()).chain([0; 64]).collect::<Vec<_>>(),
        Encoding::Binary,
    );
}

#[test]
fn strays_do_not_split_a_text() {
    let mut random = Rng::with_seed(3);
    for turn in 0..600 {
        let encoding = [Encoding::Utf8, Encoding::Windows1250, Encoding::Cp852, Encoding::Utf16Le][turn % 4];
        let mut bytes = saved(CZECH, encoding);
        let at = random.usize(..=bytes.len() / 2) * 2;
        let stray = if turn % 3 == 0 { vec![random.u8(..9); 2 * random.usize(1..4)] } else { vec![random.u8(..)] };
        bytes.splice(at..at, stray.clone());
        assert_eq!(found(&bytes), [(0..bytes.len(), encoding)], "{stray:?} at {at}");
    }
}

#[test]
fn a_lone_byte_shows_a_page_only_if_it_reads_as_something() {
    assert_one_region(b"Line 12 \xff!", Encoding::Utf8);
    assert_one_region(b"Viz \xa7 12.", Encoding::Windows1250);
    assert_one_region(b"Cena je 12\xa0000.", Encoding::Windows1250);
}

#[test]
fn cut_characters_do_not_split_a_text() {
    let text = "žluť 日本 😀 kůň ".repeat(4);
    for start in 0..24 {
        (text.len() - 24..text.len()).for_each(|end| assert_one_region(&text.as_bytes()[start..end], Encoding::Utf8));
    }
}

#[test]
fn chance_utf8_does_not_split_a_code_page() {
    let text = format!("{SLOVAK}PÄŤ\nplášť\nDĹŽKA\náäčďéíĺľňóôŕšťúýž ÁÄČĎÉÍĹĽŇÓÔŔŠŤÚÝŽ\n{SLOVAK}Úžas");
    assert_one_region(&saved(&text, Encoding::Windows1250), Encoding::Windows1250);
}

#[test]
fn ascii_joins_the_page_that_shows_late() {
    let bytes = saved(&format!("{}žluťoučký kůň\n{ENGLISH}", "1234567\n".repeat(300_000)), Encoding::Windows1250);
    assert_one_region(&bytes, Encoding::Windows1250);
    assert_eq!(detect(&bytes), Encoding::Windows1250);
}

#[test]
fn other_scripts_stay_in_their_wide_text() {
    let text = "\u{feff}日本語の文章は、漢字と仮名で書かれている。这是一个没有空格的中文句子😀".repeat(40);
    for encoding in &CENTRAL[6..] {
        assert_one_region(&saved(&text, *encoding), *encoding);
        assert_one_region(&saved(&RUSSIAN.repeat(3), *encoding), *encoding);
        assert_one_region(&saved("Plain words", *encoding), *encoding);
    }
}

#[test]
fn regions_are_few() {
    let lines = [saved("Příliš žluťoučký kůň\n", Encoding::Utf8), saved("úpěl ďábelské ódy\n", Encoding::Latin2)];
    let bytes = lines.concat().repeat(3000);
    assert_eq!(parts(&bytes, None, Hint::default()).len(), 6000);
    assert!(regions(&bytes, None).len() <= MAX_REGIONS);
}

/// Slices of text in any encodings, cut anywhere, among noise and zeros.
fn patchwork(random: &mut Rng) -> Vec<u8> {
    let mut bytes = Vec::new();
    for _ in 0..random.usize(..8) {
        let patch = match random.u8(..5) {
            0 => noise(600, random),
            1 => vec![0; 600],
            _ => {
                let text = [CZECH, ENGLISH, RUSSIAN, "\u{feff}ab"][random.usize(..4)];
                saved(&text.chars().take(400).collect::<String>(), Encoding::ALL[random.usize(..Encoding::ALL.len())])
            }
        };
        let start = random.usize(..3).min(patch.len());
        bytes.extend(patch[start..].iter().take(random.usize(..900) >> random.u8(..8)));
    }
    bytes
}

#[test]
fn regions_cover_any_bytes_and_each_comes_back() {
    let mut random = Rng::with_seed(4);
    for _ in 0..4000 {
        let bytes = patchwork(&mut random);
        let (mut end, mut last) = (0, None);
        for Region { range, encoding } in regions(&bytes, None) {
            assert!(range.start == end && !range.is_empty() && last != Some(encoding));
            (end, last) = (range.end, Some(encoding));
            if let (text, Some(form)) = charset::separate(&bytes[range.clone()], encoding) {
                assert_eq!(form.restore(text.into_owned(), range.len()).unwrap(), bytes[range]);
            }
        }
        assert_eq!(end, bytes.len());
    }
}

#[test]
fn a_stream_reads_alike_wherever_its_chunks_end() {
    let mut random = Rng::with_seed(5);
    for _ in 0..30 {
        let (mut bytes, mut expected) = (Vec::new(), Vec::new());
        for _ in 0..5 {
            let encoding = CENTRAL[random.usize(..CENTRAL.len())];
            let line_end = ["\n", "\r\n", "\r"][random.usize(..3)];
            let copies = random.usize(1..5);
            bytes.extend(saved(&CZECH.replace('\n', line_end), encoding).repeat(copies));
            expected.extend(to_utf8(&saved(CZECH, encoding), encoding).repeat(copies));
        }
        let (mut converter, mut text) = (Converter::new(None), Vec::new());
        for chunk in bytes.chunks(random.usize(1000..9000)) {
            converter.raw.extend(chunk);
            converter.convert(false, &mut text);
            assert!(converter.raw.len() < 9000);
        }
        converter.convert(true, &mut text);
        let same = text.iter().zip(&expected).take_while(|(a, b)| a == b).count();
        assert!(text == expected, "{:?}", String::from_utf8_lossy(&text[same..text.len().min(same + 60)]));
    }
}
