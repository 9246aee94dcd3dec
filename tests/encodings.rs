//! Every text is read as it was saved, and costs little more than as UTF-8.

use crate::common::{round_trip, size};
use fastrand::Rng;
use slabik::stats::{Settings, Survey};
use slabik::{Encoding, Options, Unit};

const CZECH: &str = include_str!("../corpora/cs.txt");
const SLOVAK: &str = include_str!("../corpora/sk.txt");
const THANKS: &str = "Ďakujem veľmi pekne, učiteľ.";
const HORSE: &str = "Příliš žluťoučký kůň úpěl ďábelské ódy.";
const FRENCH: &str = "Hier soir, nous étions à la fenêtre et la lumière déclinait déjà.";
const RUSSIAN: &str = "Вчера вечером мы долго гуляли по старому городу.";
const UKRAINIAN: &str = "Її батьки ще живуть у невеликому місті біля річки.";
const GREEK: &str = "Άρχισε να βρέχει και γυρίσαμε νωρίς στο σπίτι.";

/// The letters of these tests in the pages that `encoding_rs` lacks, from each page's chart.
fn chart(encoding: Encoding) -> Option<(&'static str, &'static [u8])> {
    Some(match encoding {
        Encoding::Cp852 => (
            "áäčďéěíĺľňóôŕřšťúůýžÁČĎÉĚÍĽŇÓŘŠŤÚŮÝŽ",
            b"\xa0\x84\x9f\xd4\x82\xd8\xa1\x92\x96\xe5\xa2\x93\xea\xfd\xe7\x9c\xa3\x85\xec\xa7\
              \xb5\xac\xd2\x90\xb7\xd6\x95\xd5\xe0\xfc\xe6\x9b\xe9\xde\xed\xa6",
        ),
        Encoding::Kamenicky => (
            "áäčďéěíĺľňóôŕřšťúůýžÁČĎÉĚÍĽŇÓŘŠŤÚŮÝŽ",
            b"\xa0\x84\x87\x83\x82\x88\xa1\x8d\x8c\xa4\xa2\x93\xaa\xa9\xa8\x9f\xa3\x96\x98\x91\
              \x8f\x80\x85\x90\x89\x8b\x9c\xa5\x95\x9e\x9b\x86\x97\xa6\x9d\x92",
        ),
        Encoding::MacCentralEuropean => (
            "áäčďéěíĺľňóôŕřšťúůýžÁČĎÉĚÍĽŇÓŘŠŤÚŮÝŽ",
            b"\x87\x8a\x8b\x93\x8e\x9e\x92\xbe\xbc\xcb\x97\x99\xda\xde\xe4\xe9\x9c\xf3\xf9\xec\
              \xe7\x89\x91\x83\x9d\xea\xbb\xc5\xee\xdb\xe1\xe8\xf2\xf1\xf8\xeb",
        ),
        Encoding::Cp850 => ("àéèê", b"\x85\x82\x8a\x88"),
        _ => return None,
    })
}

fn saved(text: &str, encoding: Encoding) -> Vec<u8> {
    if let Some((letters, bytes)) = chart(encoding) {
        let high = |c: char| bytes[letters.chars().position(|letter| letter == c).unwrap_or_else(|| panic!("{c}"))];
        return text.chars().map(|c| if c.is_ascii() { c as u8 } else { high(c) }).collect();
    }
    let label = match encoding {
        Encoding::Utf16Le => return crate::common::utf16(text, u16::to_le_bytes),
        Encoding::Utf16Be => return crate::common::utf16(text, u16::to_be_bytes),
        Encoding::Utf32Le => return text.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
        Encoding::Utf32Be => return text.chars().flat_map(|c| u32::from(c).to_be_bytes()).collect(),
        Encoding::MacRoman => "macintosh",
        Encoding::MacCyrillic => "x-mac-cyrillic",
        _ => encoding.name(),
    };
    let (bytes, _, is_lossy) = encoding_rs::Encoding::for_label(label.as_bytes()).unwrap().encode(text);
    assert!(!is_lossy, "{encoding} lacks a character of {text}");
    bytes.into_owned()
}

/// What `--split` prints, without its cuts.
fn read_with(bytes: &[u8], settings: &Settings) -> String {
    let mut out = Vec::new();
    slabik::stats::split(bytes, &mut out, Unit::Word, settings).unwrap();
    String::from_utf8(out).expect("text is printed as UTF-8").replace('|', "")
}

fn read(bytes: &[u8]) -> String {
    read_with(bytes, &Settings::new())
}

fn reported(bytes: &[u8]) -> Encoding {
    let mut survey = Survey::new(&Settings::new().units([Unit::Byte]));
    survey.add(bytes).unwrap();
    survey.finish().encoding
}

const CZECH_ENCODINGS: [Encoding; 9] = [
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

/// A sentence that shows each encoding.
fn sentences() -> Vec<(&'static str, Encoding)> {
    let mut sentences = Vec::from(CZECH_ENCODINGS.map(|encoding| (HORSE, encoding)));
    sentences.extend([
        (THANKS, Encoding::Windows1250),
        ("Včera četl pekaře.", Encoding::Cp852),
        ("Zażółć gęślą jaźń, proszę pana.", Encoding::Latin2),
        ("Az öreg hölgy előtt gyönyörű virágok nőttek.", Encoding::Windows1250),
        (FRENCH, Encoding::Windows1252),
        ("Die Straße führt über die Brücke zu schönen Gärten.", Encoding::Windows1252),
        ("¿Cuántos años tenía el niño cuando llegó?", Encoding::Windows1252),
        ("Perché la città è così piena di gente?", Encoding::Windows1252),
        ("Não há informações sobre a situação das crianças.", Encoding::Windows1252),
        ("Vi må først læse bøgerne på dansk.", Encoding::Windows1252),
        ("Ma sœur a payé cette œuvre de bon cœur.", Encoding::Latin9),
        (FRENCH, Encoding::Cp850),
        (FRENCH, Encoding::MacRoman),
        (RUSSIAN, Encoding::Windows1251),
        ("Утре ще пътуваме към морето с приятели.", Encoding::Windows1251),
        (RUSSIAN, Encoding::Koi8R),
        (UKRAINIAN, Encoding::Koi8U),
        (RUSSIAN, Encoding::IsoCyrillic),
        (RUSSIAN, Encoding::Cp866),
        (UKRAINIAN, Encoding::MacCyrillic),
        (GREEK, Encoding::Windows1253),
        (GREEK, Encoding::IsoGreek),
    ]);
    sentences
}

#[test]
fn one_sentence_is_enough() {
    for (sentence, encoding) in sentences() {
        let bytes = saved(sentence, encoding);
        assert_eq!((read(&bytes).as_str(), reported(&bytes)), (sentence, encoding));
    }
}

#[test]
fn capitals_are_enough() {
    for encoding in CZECH_ENCODINGS {
        for sentence in [HORSE, THANKS].map(str::to_uppercase) {
            assert_eq!(read(&saved(&sentence, encoding)), sentence, "{encoding}");
        }
    }
}

#[test]
fn a_declaration_is_believed_unless_the_bytes_refute_it() {
    let xml = |name: &str, text: &str| format!("<?xml version=\"1.0\" encoding=\"{name}\"?>\n<p>{text}</p>\n");
    let html = |name: &str, text: &str| format!("<html><head><meta charset={name}></head><p>{text}</p></html>\n");
    let cases = [
        (xml("windows-1250", THANKS), Encoding::Windows1250),
        // Without the declaration these would be the likelier `veľmi` and `že`.
        (xml("ISO-8859-2", "vežmi"), Encoding::Latin2),
        (html("cp1250", "ľe"), Encoding::Windows1250),
        (html("iso-8859-1", FRENCH), Encoding::Latin1),
        (xml("ISO-8859-2", HORSE), Encoding::Windows1250),
        (xml("UTF-8", HORSE), Encoding::Latin2),
        (html("windows-1250", HORSE), Encoding::Utf8),
        (html("windows-1252", RUSSIAN), Encoding::Koi8R),
    ];
    for (text, encoding) in cases {
        let bytes = saved(&text, encoding);
        assert_eq!((read(&bytes), reported(&bytes)), (text, encoding));
    }
}

#[test]
fn a_code_page_may_show_late() {
    for digits in [70_000, (1 << 20) - 9, 2_200_000] {
        let text = format!("{} žluťoučký kůň", "1234567890".repeat(digits / 10));
        let bytes = saved(&text, Encoding::Windows1250);
        assert!(read(&bytes) == text, "{digits}");
        assert_eq!(reported(&bytes), Encoding::Windows1250);
    }
}

#[test]
fn each_part_is_read_as_it_was_saved() {
    let line = format!("{HORSE}\n");
    for encoding in CZECH_ENCODINGS {
        let (utf8, other) = (line.as_bytes(), saved(&line, encoding));
        assert_eq!(read(&[utf8, &other].concat()), line.repeat(2), "{encoding}");
        assert_eq!(read(&[&other, utf8].concat()), line.repeat(2), "{encoding}");
    }
    let one_letter = ["Příliš mnoho řečí.\n".as_bytes(), b"Dobr\xfd den.\n", "Už ".as_bytes(), b"kon\xe8\xedm."];
    assert_eq!(read(&one_letter.concat()), "Příliš mnoho řečí.\nDobrý den.\nUž končím.");
}

#[test]
fn mixed_lines_are_read_across_chunks() {
    let mut random = Rng::with_seed(12);
    let lines: Vec<_> = CZECH.split_inclusive('\n').collect();
    let (mut bytes, mut text) = (Vec::new(), String::new());
    while bytes.len() < 2_300_000 {
        let line = lines[random.usize(..lines.len())];
        bytes.extend(saved(line, if random.u8(..4) == 0 { Encoding::Utf8 } else { Encoding::Windows1250 }));
        text += line;
    }
    assert!(read(&bytes) == text);
    assert_eq!(reported(&bytes), Encoding::Windows1250);
}

#[test]
fn marks_and_line_ends_are_left_out() {
    for encoding in [Encoding::Utf8, Encoding::Utf16Be, Encoding::Utf32Le, Encoding::Utf32Be] {
        for line_end in ["\r", "\r\n"] {
            let bytes = saved(&format!("\u{feff}{}", SLOVAK.replace('\n', line_end)), encoding);
            assert_eq!((read(&bytes).as_str(), reported(&bytes)), (SLOVAK, encoding));
        }
    }
}

#[test]
fn a_named_encoding_overrules_the_guess() {
    let bytes = saved(THANKS, Encoding::Windows1250);
    assert_eq!(read_with(&bytes, &Settings::new().encoding(Encoding::Latin2)), "Ďakujem vežmi pekne, učitež.");
    let file = round_trip(&bytes.repeat(9), &Options::new().encoding(Encoding::Latin2));
    assert_eq!(slabik::list(file.as_slice()).unwrap()[0].encoding, Some(Encoding::Latin2));
}

#[test]
fn aliases_are_read_in_any_case() {
    let aliases = [("CP1250", Encoding::Windows1250), ("latin2", Encoding::Latin2), ("ISO_8859-2", Encoding::Latin2)];
    for (alias, encoding) in aliases.into_iter().chain([("utf8", Encoding::Utf8), ("KEYBCS2", Encoding::Kamenicky)]) {
        assert_eq!(alias.parse::<Encoding>().unwrap(), encoding);
    }
    for &encoding in Encoding::ALL {
        assert_eq!(encoding.name().to_uppercase().parse::<Encoding>().unwrap(), encoding);
    }
    assert!("latin".parse::<Encoding>().is_err() && "WORD".parse::<Unit>().is_err());
}

#[track_caller]
fn assert_as_small_as_utf8(text: &str, bytes: &[u8], form: &str) {
    let (plain, found) = (size(text.as_bytes()), size(bytes));
    assert!(found * 100 <= plain * 103 + 400, "{form}: {found} for {plain}");
}

#[test]
fn any_encoding_costs_little_more_than_utf8() {
    for (sentence, encoding) in sentences() {
        for text in [sentence.to_owned(), format!("{sentence}\n").repeat(30)] {
            assert_as_small_as_utf8(&text, &saved(&text, encoding), encoding.name());
        }
    }
    let letter = CZECH.replace(['„', '“'], "\"").replace('–', "-");
    for encoding in CZECH_ENCODINGS.into_iter().chain([Encoding::Utf8]) {
        for line_end in ["\n", "\r"] {
            assert_as_small_as_utf8(&letter, &saved(&letter.replace('\n', line_end), encoding), encoding.name());
        }
    }
}

#[test]
fn soft_hyphens_cost_little_and_are_not_read() {
    let mut cut = Vec::new();
    slabik::stats::split(CZECH.as_bytes(), &mut cut, Unit::Syllable, &Settings::new()).unwrap();
    let cut = String::from_utf8(cut).unwrap();
    let mut hyphenated = String::new();
    for syllable in cut.split('|') {
        if hyphenated.ends_with(char::is_alphabetic) && syllable.starts_with(char::is_alphabetic) {
            hyphenated.push('\u{ad}');
        }
        hyphenated += syllable;
    }
    assert!(hyphenated.len() > CZECH.len() + 300);
    for encoding in [Encoding::Utf8, Encoding::Windows1250, Encoding::Utf16Le] {
        let bytes = saved(&hyphenated, encoding);
        assert_eq!(read(&bytes), CZECH);
        assert!(size(&bytes) * 100 <= size(CZECH.as_bytes()) * 125, "{encoding}: {}", size(&bytes));
    }
}

#[test]
fn damaged_text_comes_back_under_any_encoding() {
    let mut random = Rng::with_seed(13);
    let sentences = sentences();
    for _ in 0..300 {
        let (sentence, encoding) = sentences[random.usize(..sentences.len())];
        let mut bytes = saved(&format!("{sentence}\r").repeat(8), encoding);
        crate::common::damage(&mut bytes, &mut random);
        let named = random.bool().then(|| crate::common::pick(&mut random, Encoding::ALL));
        round_trip(&bytes, &Options::new().level(1).encoding(named));
    }
}
