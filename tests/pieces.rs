//! A block whose language, encoding or kind of content changes compresses as well as its parts do.

use crate::common::*;
use slabik::Method::Model;
use slabik::Options;

fn assert_near_parts(parts: &[&[u8]], joined: &[u8], percent: usize) {
    let (apart, together) = (parts.iter().map(|part| size(part)).sum::<usize>(), size(joined));
    assert!(together * 100 <= apart * percent, "{together} bytes, and {apart} apart");
}

#[test]
fn two_languages_joined() {
    for [first, second] in [[CZECH, ENGLISH], [ENGLISH, SLOVAK], [SLOVAK, CZECH]] {
        assert_near_parts(&[first.as_bytes(), second.as_bytes()], [first, second].concat().as_bytes(), 103);
    }
}

#[test]
fn two_languages_by_turns() {
    let [czech, english] = [CZECH, ENGLISH].map(|text| text.split_inclusive("\n\n").collect::<Vec<_>>());
    let turns = (0..czech.len().max(english.len())).flat_map(|at| [czech.get(at), english.get(at)]).flatten();
    assert_near_parts(&[CZECH.as_bytes(), ENGLISH.as_bytes()], turns.copied().collect::<String>().as_bytes(), 106);
}

#[test]
fn a_change_of_language_within_a_line() {
    let [czech, english] = [CZECH, ENGLISH].map(|text| text.replace('\n', " "));
    assert_near_parts(&[czech.as_bytes(), english.as_bytes()], [&czech[..], &english].concat().as_bytes(), 106);
}

#[test]
fn two_encodings_joined() {
    let forms =
        [CZECH.into(), encoding_rs::WINDOWS_1250.encode(SLOVAK).0.into_owned(), utf16(ENGLISH, u16::to_le_bytes)];
    assert_near_parts(&forms.each_ref().map(Vec::as_slice), &forms.concat(), 104);
}

#[test]
fn text_inside_binary_data() {
    let parts = [noise(3001, 1), CZECH.into(), noise(2000, 2), utf16(ENGLISH, u16::to_le_bytes), noise(500, 3)];
    assert_near_parts(&parts.each_ref().map(Vec::as_slice), &parts.concat(), 102);
}

#[test]
fn one_language_stays_one_stream() {
    for (text, kind) in [(CZECH, "text-cs"), (SLOVAK, "text-sk"), (ENGLISH, "text-en")] {
        assert_eq!(streams(&round_trip(text.as_bytes(), &Options::new())), [(kind, Some(Model))]);
    }
}

#[test]
fn the_start_of_a_long_text_gets_the_model() {
    // Just under 4 MiB, so that the model has little to do.
    let text = CZECH.to_owned() + &"Vlak má ještě deset minut zpoždění.\n".repeat(99_600);
    let file = round_trip(text.as_bytes(), &Options::new());
    // The rest is large text, of which its repeats leave too little to sort.
    assert_eq!(streams(&file), [("text-cs", Some(Model)), ("text-cs", None)]);
}

#[test]
fn a_document_of_xml_within_plain_text() {
    let parts = [shuffled(CZECH, 30_000, 1), b"\n".to_vec(), XML.into(), shuffled(ENGLISH, 30_000, 2)];
    let file = round_trip(&parts.concat(), &Options::new());
    assert_eq!(slabik::list(file.as_slice()).unwrap()[0].markup, slabik::Markup::Xml);
    assert_near_parts(&parts.each_ref().map(Vec::as_slice), &parts.concat(), 103);
}
