//! Generated XML, whole and damaged: the scanner is compared with quick-xml, and the layer must restore every byte.

use super::separate;
use crate::format::layer::Undo;
use crate::format::text::xml::Layer;
use crate::format::wire::Reader;
use crate::text::xml::scanner::{Scanner, TokenKind};
use fastrand::Rng;
use quick_xml::events::Event;

fn pick<'a>(random: &mut Rng, items: &[&'a str]) -> &'a str {
    items[random.usize(..items.len())]
}

fn value(random: &mut Rng) -> String {
    match random.u8(..10) {
        0 => random.i64(..).to_string(),
        1 => format!("{:05}", random.u32(..3000)),
        2 => format!("{:.2} {:.2}", random.f32() * 9.0 - 1.0, random.f32()),
        3 => format!("2024-0{}-3{}T10:00:00Z", random.u8(1..4), random.u8(..3)),
        4 => format!("{:032x}", random.u128(..)),
        5 => "99999999999999999999999999".into(),
        _ => (0..random.usize(..4))
            .map(|_| pick(random, &["žluť", " ", "\n", "&amp;", "&#225;", "á", "&#x41;", ">", "-0", "+1"]))
            .collect(),
    }
}

fn well_formed(random: &mut Rng) -> String {
    let mut text = pick(random, &["", "<?xml version='1.0'?>\n", "<!DOCTYPE r [<!ELEMENT r ANY><!ENTITY e 'x'>]>"])
        .to_owned()
        + "<r>";
    let mut open = vec!["r"];
    for _ in 0..random.usize(..300) {
        match random.u8(..10) {
            0..4 => {
                let name = pick(random, &["a", "b:c", "čas", "_d.e-f"]);
                text += &format!("<{name}");
                for key in ["id", "x:y", "z"].into_iter().skip(random.usize(..4)) {
                    let (space, quote) = (pick(random, &["", "", " ", "\n"]), pick(random, &["\"", "\"", "'"]));
                    text += &format!(" {key}{space}={space}{quote}{}{quote}", value(random));
                }
                let end = pick(random, &[">", " >", "/>", " />"]);
                open.extend((!end.contains('/')).then_some(name));
                text += end;
            }
            4..7 if open.len() > 1 => text += &format!("</{}{}>", open.pop().unwrap(), pick(random, &["", "", " "])),
            7 => text += pick(random, &["<!-- <a> -->", "<![CDATA[</a>]]]>", "<?pi a>b?>", "\n  "]),
            _ => text += &value(random),
        }
    }
    open.iter().rev().fold(text, |text, name| format!("{text}</{name}>"))
}

#[test]
fn the_scanner_agrees_with_quick_xml() {
    let mut random = Rng::with_seed(19);
    for _ in 0..300 {
        let text = well_formed(&mut random);
        let (mut oracle, mut scanner) = (quick_xml::Reader::from_str(&text), Scanner::new(text.as_bytes()));
        while let Some(token) = scanner.next() {
            let inner = text[token.inner].as_bytes();
            match (token.kind, oracle.read_event().unwrap()) {
                (TokenKind::Start, Event::Start(tag)) | (TokenKind::Empty, Event::Empty(tag)) => {
                    assert_eq!(tag.name().as_ref(), inner);
                    let ours = scanner
                        .attributes
                        .iter()
                        .map(|found| (text[found.name.clone()].as_bytes(), text[found.value.clone()].into()));
                    assert!(
                        ours.eq(tag
                            .attributes()
                            .map(std::result::Result::unwrap)
                            .map(|found| (found.key.0, String::from_utf8(found.value.to_vec()).unwrap())))
                    );
                }
                (TokenKind::End, Event::End(tag)) => assert_eq!(tag.name().as_ref(), inner),
                (TokenKind::Text, Event::Text(found)) | (TokenKind::Comment, Event::Comment(found)) => {
                    assert_eq!(&*found, inner)
                }
                (TokenKind::CharacterData, Event::CData(found)) => assert_eq!(&*found, inner),
                (TokenKind::Instruction, Event::PI(_) | Event::Decl(_))
                | (TokenKind::Declaration, Event::DocType(_)) => {}
                other => panic!("{other:?} in {text}"),
            }
            assert_eq!(oracle.buffer_position() as usize, token.span.end);
        }
        assert_eq!(oracle.read_event().unwrap(), Event::Eof);
    }
}

fn assert_restored(document: &[u8]) -> usize {
    let mut head = Vec::new();
    let text = separate(document, &mut head).unwrap().unwrap();
    let restored =
        Layer::read(&mut Reader::new(&head), document.len()).and_then(|layer| layer.undo(vec![text], document.len()));
    assert!(
        restored.as_ref().is_ok_and(|restored| restored == document),
        "{:?} {}",
        restored.err(),
        document.escape_ascii()
    );
    head.len()
}

#[test]
fn whole_and_damaged_documents_come_back() {
    let mut random = Rng::with_seed(20);
    for _ in 0..400 {
        let mut document = well_formed(&mut random).into_bytes();
        for _ in 0..4 {
            assert_restored(&document);
            let at = random.usize(..=document.len());
            match random.u8(..3) {
                0 => document.truncate(at),
                1 => drop(document.drain(at / 2..at)),
                _ => drop(
                    document.splice(
                        at..at,
                        pick(&mut random, &["<", ">", "\"", "<!--", "<![CDATA[", "</", "<!D", "<html><br>", "<a b=c>"])
                            .bytes(),
                    ),
                ),
            }
        }
    }
}

#[test]
fn documents_past_every_limit_come_back() {
    assert!(assert_restored(("<a>".repeat(1_000_000) + &"</a>".repeat(1_000_000)).as_bytes()) < 2000);
    assert_restored((0..70_000).map(|number| format!("<e{number} a{number}='1'>x")).collect::<String>().as_bytes());
    assert_restored(format!("<a{}b='1'>{}<{}/>", " ".repeat(3000), " ".repeat(3000), "n".repeat(3000)).as_bytes());
    assert_restored(format!("<a{}/>", " b='1'".repeat(5000)).as_bytes());
    assert_restored("<a b='".repeat(100_000).as_bytes());
}

#[test]
fn regular_structure_and_counting_cost_almost_nothing() {
    let record = |id| format!("  <row id=\"{id}\" day=\"2024-05-01\">\n    <copy>{id}</copy>\n  </row>\n");
    assert!(assert_restored((5000..25_000).map(record).collect::<String>().as_bytes()) < 400);
}
