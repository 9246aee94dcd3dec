//! Recognising an encoding from a sample.

use crate::choice::Encoding;
use crate::text::sample;

/// Letters and signs that are usual in Central European text.
const USUAL: &str = "áäčďéěíĺľňóôöŕřšťúůüýžąćęłńśźżőűăâîşţßÁÄČĎÉĚÍĹĽŇÓÔÖŔŘŠŤÚŮÜÝŽŁŚŻ„“”‚‘’–—…§°«»\u{a0}";

#[derive(Default)]
struct Evidence {
    bytes: usize,
    controls: usize,
    /// Bytes above 127 that are part of valid UTF-8.
    valid: usize,
    invalid: usize,
    /// Units that are usual in UTF-16 text, low byte first and high byte first.
    units: [usize; 2],
}

/// Latin, Greek and Cyrillic text, punctuation, kana and CJK ideographs.
fn is_usual_unit(unit: u16) -> bool {
    matches!(unit, 9 | 10 | 13 | 0x20..0x7f | 0xa0..0x180 | 0x300..0x500 | 0x2010..0x2030)
}

fn gather(bytes: &[u8]) -> Evidence {
    let mut evidence = Evidence::default();
    for window in sample(bytes, 32, 2048) {
        evidence.bytes += window.len();
        evidence.controls += window.iter().filter(|byte| matches!(byte, 0..9 | 14..=26 | 28..32)).count();
        for chunk in window.utf8_chunks() {
            evidence.valid += chunk.valid().bytes().filter(|byte| !byte.is_ascii()).count();
            evidence.invalid += chunk.invalid().len();
        }
        for &pair in window.as_chunks().0 {
            evidence.units[0] += usize::from(is_usual_unit(u16::from_le_bytes(pair)));
            evidence.units[1] += usize::from(is_usual_unit(u16::from_be_bytes(pair)));
        }
    }
    evidence
}

/// How likely the bytes above 127 are as text in `encoding`, and how many of them are usual.
///
/// The two code pages have other letters at a few bytes, and there the commoner letter decides.
fn fitness(bytes: &[u8], encoding: &'static encoding_rs::Encoding) -> (i64, usize) {
    let (mut score, mut usual) = (0, 0);
    for window in sample(bytes, 32, 2048) {
        for character in encoding.decode_without_bom_handling(window).0.chars().filter(|c| !c.is_ascii()) {
            usual += usize::from(USUAL.contains(character));
            score += match character {
                'š' | 'ž' | 'Š' | 'Ž' => 4,
                'ľ' | 'ť' => 3,
                '\u{80}'..='\u{9f}' => -6,
                other => 2 * i64::from(USUAL.contains(other)),
            };
        }
    }
    (score, usual)
}

pub fn detect(bytes: &[u8]) -> Encoding {
    match bytes {
        [0xff, 0xfe, ..] => return Encoding::Utf16Le,
        [0xfe, 0xff, ..] => return Encoding::Utf16Be,
        _ => {}
    }
    let Evidence { bytes: sampled, controls, valid, invalid, units } = gather(bytes);
    // Either order counts, because a stray byte turns the rest of one into the other.
    if controls * 4 >= sampled && (units[0] + units[1]) * 5 > sampled * 2 {
        let starts_usual = |order: fn([u8; 2]) -> u16| {
            bytes.as_chunks().0.iter().take(32).filter(|&&pair| is_usual_unit(order(pair))).count()
        };
        return if starts_usual(u16::from_le_bytes) >= starts_usual(u16::from_be_bytes) {
            Encoding::Utf16Le
        } else {
            Encoding::Utf16Be
        };
    }
    if controls > 1 + sampled / 100 {
        return Encoding::Binary;
    }
    if invalid <= valid {
        return Encoding::Utf8;
    }
    let (windows, latin) = (fitness(bytes, encoding_rs::WINDOWS_1250), fitness(bytes, encoding_rs::ISO_8859_2));
    let high = valid + invalid;
    if windows.max(latin).1 * 3 >= high * 2 && high * 5 <= sampled * 2 + 20 {
        if latin > windows { Encoding::Latin2 } else { Encoding::Windows1250 }
    } else if invalid <= 1 + sampled / 100 {
        Encoding::Utf8
    } else {
        Encoding::Binary
    }
}

/// A stretch of bytes in one encoding.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Region {
    pub range: std::ops::Range<usize>,
    pub encoding: Encoding,
}

/// Consecutive regions that cover `bytes`, each in another encoding than the one before.
pub fn regions(bytes: &[u8], given: Option<Encoding>) -> Vec<Region> {
    let whole = given.unwrap_or_else(|| detect(bytes));
    let mut regions: Vec<Region> = Vec::new();
    let is_narrow = matches!(whole, Encoding::Utf8 | Encoding::Windows1250 | Encoding::Latin2);
    if given.is_some() || !is_narrow || simdutf8::basic::from_utf8(bytes).is_ok() {
        regions.extend((!bytes.is_empty()).then_some(Region { range: 0..bytes.len(), encoding: whole }));
        return regions;
    }
    let (mut start, mut page) = (0, (whole != Encoding::Utf8).then_some(whole));
    for line in bytes.split_inclusive(|&byte| byte == b'\n').filter(|line| !line.is_ascii()) {
        let end = line.as_ptr_range().end.addr() - bytes.as_ptr().addr();
        let encoding =
            if str::from_utf8(line).is_ok() { Encoding::Utf8 } else { *page.get_or_insert_with(|| detect(line)) };
        match regions.last_mut() {
            Some(last) if last.encoding == encoding => last.range.end = end,
            _ => regions.push(Region { range: start..end, encoding }),
        }
        start = end;
    }
    regions.last_mut().expect("invalid UTF-8 is not ASCII").range.end = bytes.len();
    regions
}
