//! The figures of a survey, against a naive count.

use crate::common::*;
use slabik::stats::{self, FieldType, JsonOptions, Report, Settings, Survey};
use slabik::{Encoding, Language, Symbols, Unit};
use std::collections::HashMap;

fn survey(texts: &[&[u8]], settings: &Settings) -> Report {
    let mut survey = Survey::new(settings);
    texts.iter().for_each(|text| survey.add(*text).unwrap());
    survey.finish()
}

fn count<T: std::hash::Hash + Eq>(items: impl Iterator<Item = T>) -> HashMap<T, u64> {
    let mut counts = HashMap::new();
    items.for_each(|item| *counts.entry(item).or_default() += 1);
    counts
}

#[test]
fn counts_and_entropies_equal_a_naive_count() {
    // The long one is read in several pieces.
    let long = [prose(1_500_000, 1), "ž".repeat(400_000).into_bytes()].concat();
    let texts = [CZECH.as_bytes(), &long, b"XMLParser 12 \xff!"];
    let report = survey(&texts, &Settings::new().units(Unit::ALL.iter().copied()).language(Language::Czech));
    for found in &report.units {
        let cut: Vec<Vec<_>> =
            texts.iter().map(|text| Symbols::new(text, found.unit).language(Language::Czech).collect()).collect();
        let counts = count(cut.iter().flatten().copied());
        let pairs = count(cut.iter().flat_map(|symbols| symbols.windows(2)));
        let firsts = count(cut.iter().flat_map(|symbols| symbols.windows(2)).map(|pair| pair[0]));
        let (total, pair_total) = (counts.values().sum::<u64>() as f64, pairs.values().sum::<u64>() as f64);
        let entropy0: f64 = counts.values().map(|&n| n as f64 / total * (total / n as f64).log2()).sum();
        let entropy1: f64 =
            pairs.iter().map(|(pair, &n)| n as f64 / pair_total * (firsts[pair[0]] as f64 / n as f64).log2()).sum();

        assert_eq!((found.symbols, found.distinct), (total as u64, counts.len() as u64));
        assert_eq!(found.hapax, counts.values().filter(|&&n| n == 1).count() as u64);
        assert!(found.alphabet.iter().all(|entry| counts[entry.symbol.as_slice()] == entry.count));
        assert!(found.alphabet.is_sorted_by(|a, b| a.count >= b.count));
        assert!((found.entropy0 - entropy0).abs() < 1e-9 && (found.entropy1 - entropy1).abs() < 1e-9);
        assert_eq!(found.classes.iter().map(|class| class.1).sum::<u64>(), found.symbols);
    }
}

#[test]
fn coverage_and_exponents_of_a_known_distribution() {
    let words = (1..=26u8).flat_map(|rank| std::iter::repeat_n(b'a' + rank - 1, 100_000 / usize::from(rank)));
    let found = &survey(&[&words.collect::<Vec<_>>()], &Settings::new().units([Unit::Char])).units[0];
    assert_eq!(found.coverage, [4, 18, 25]);
    assert!((found.zipf.unwrap() - 1.0).abs() < 0.001);
}

#[test]
fn every_saved_form_has_the_same_symbols() {
    for text in [CZECH.to_owned(), CZECH.repeat(800)] {
        let plain = survey(&[text.as_bytes()], &Settings::new());
        assert!(plain.language == Language::Czech && plain.lexicon_coverage.unwrap() > 0.7);
        for (name, bytes) in saved_forms(&text) {
            let report = survey(&[&bytes], &Settings::new());
            assert_eq!(
                (report.encoding.name(), report.language, report.bytes),
                (name, Language::Czech, bytes.len() as u64)
            );
            assert!(report.units.iter().zip(&plain.units).all(|(a, b)| a.alphabet == b.alphabet), "{name}");
        }
    }
}

#[test]
fn empty_and_binary_input_get_a_report() {
    let empty = survey(&[b""], &Settings::new().compress(true));
    assert!(
        empty
            .units
            .iter()
            .all(|unit| unit.symbols == 0 && unit.entropy0 == 0.0 && unit.mean_length == 0.0 && unit.zipf.is_none())
    );
    let binary = survey(&[&noise(10_000, 2)], &Settings::new());
    assert_eq!((binary.encoding, binary.language, binary.text_bytes), (Encoding::Binary, Language::Neutral, 10_000));
}

#[test]
fn json_keeps_its_keys_in_order_and_follows_its_options() {
    let settings = Settings::new().units([Unit::Byte]).markup(slabik::Markup::Xml).encoding(Encoding::Utf8);
    let report = survey(&[b"<a>\xff\xff\xffbb</a>"], &settings);
    let plain = report.to_json(&JsonOptions::new().top(1));
    assert!(plain.starts_with(r#"{"files":1,"bytes":12,"text_bytes":12,"encoding":"utf-8","#), "{plain}");
    assert!(plain.contains(r#""top":[{"symbol":"\\xff","count":3,"rank":1,"class":"other","hex":"ff"}]"#), "{plain}");
    assert!(plain.contains(r#""ill_formed":{"file":null,"line":1,"column":4,"#), "{plain}");

    let (names, is_wanted) = (["a.xml".to_owned()], |entry: &stats::AlphabetEntry| entry.symbol[0] >= b'b');
    let options = JsonOptions::new().names(&names).filter(&is_wanted).spell(|_| "?".into()).pretty(true);
    let pretty = report.to_json(&options);
    assert!(pretty.starts_with("{\n  \"files\": 1,\n"), "{pretty}");
    let parsed: serde_json::Value = serde_json::from_str(&pretty).unwrap();
    let top = parsed["units"][0]["top"].as_array().unwrap();
    assert!(top.len() == 2 && top[0]["symbol"] == "?" && top[1]["rank"] == 5, "{top:?}");
    assert_eq!(parsed["xml"]["ill_formed"]["file"], "a.xml");
}

#[test]
fn fields_get_their_types() {
    let xml = survey(&[XML.as_bytes()], &Settings::new()).xml.unwrap();
    assert_eq!(xml.fault, None);
    let expected = [
        ("id", FieldType::Integer),
        ("teplota", FieldType::Decimal),
        ("cas", FieldType::DateTime),
        ("obrys", FieldType::List),
        ("barva", FieldType::Hex),
        ("guid", FieldType::Guid),
        ("otisk", FieldType::Base36),
        ("kod", FieldType::Pattern),
        ("stav", FieldType::Choice),
        ("popisek", FieldType::Copy),
        ("nazev", FieldType::Text),
    ];
    for (name, field_type) in expected {
        let field = xml.fields.iter().find(|field| field.attribute.as_ref().unwrap_or(&field.element) == name).unwrap();
        assert_eq!((field.count, field.field_type), (24, Some(field_type)), "{name}");
    }
}

#[test]
fn long_xml_is_counted_as_if_it_were_read_whole() {
    let text = format!("<r>\n{}</x>", "  <řádek a='1'/>slovo<b>x</b>\n".repeat(100_000));
    let report = survey(&[text.as_bytes()], &Settings::new().units([Unit::Word]));
    assert_eq!((report.text_bytes, report.units[0].distinct), (text.len() as u64, 17));
    let xml = report.xml.unwrap();
    assert!(xml.fields.iter().all(|field| field.count == 100_000 || field.element == "r"));
    assert_eq!(xml.fault.map(|fault| (fault.line, fault.column)), Some((100_002, 1)));
}

#[test]
fn a_long_name_is_not_repeated_whole_for_each_attribute() {
    let name = format!("a{}", "ž".repeat(50_000));
    let attributes: String = (0..1000).map(|number| format!(" b{number}='1'")).collect();
    let xml = survey(&[format!("<{name}{attributes}>text</{name}>").as_bytes()], &Settings::new()).xml.unwrap();
    assert_eq!((xml.fields.len(), xml.fields[0].bytes, xml.fault), (1001, 4, None));
    assert!(xml.fields.iter().all(|field| field.element == name[..255]));
}

#[test]
fn split_marks_cuts_but_none_at_line_breaks() {
    let split = |text: &str, unit| {
        let mut out = Vec::new();
        stats::split(text.as_bytes(), &mut out, unit, &Settings::new().language(Language::Czech)).unwrap();
        String::from_utf8(out).unwrap()
    };
    assert_eq!(split("Praha,\r\nbratr 12\n", Unit::Syllable), "Pra|ha|,\nbra|tr| |12\n");
    assert_eq!(split("ab\ncd", Unit::Char), "a|b\nc|d");
    assert_eq!(
        split("<kniha autor='Jana'>slovo</kniha>", Unit::Syllable),
        "<|kniha| |autor|='|Ja|na|'>|slo|vo|</kniha>"
    );
}
