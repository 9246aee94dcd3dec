//! Word files, PDFs, pictures and mail: what is inside is modelled, and the same bytes come back.

use crate::common::*;
use slabik::stats::document_text;
use slabik::{Error, Method, Options, Trainer};

const DOCX: &[u8] = include_bytes!("../corpora/dopis.docx");

fn sample(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/tests/samples/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

/// The kinds of the streams that hold `bytes`, each once.
fn kinds(bytes: &[u8]) -> String {
    let mut kinds: Vec<_> = streams(&round_trip(bytes, &Options::new())).into_iter().map(|(kind, _)| kind).collect();
    kinds.retain(|kind| !["recipe", "layers"].contains(kind));
    kinds.sort_unstable();
    kinds.dedup();
    kinds.join(" ")
}

#[test]
fn a_word_file_costs_little_more_than_its_text() {
    assert_eq!(kinds(DOCX), "markup text-cs");
    assert!(size(DOCX) < size(CZECH.as_bytes()) + 160, "{}", size(DOCX));
}

#[test]
fn each_part_of_a_document_gets_its_own_model() {
    let expected = [
        ("book.epub", "markup text-cs"),
        ("drawing.png", "binary pictures"),
        ("fonts.pdf", "fonts markup pages"),
        ("interlaced.png", "binary pictures text-cs"),
        ("letter.eml", "markup text text-cs"),
        ("letter.rtf", "binary markup pictures text-cs"),
        ("pictures.pdf", "binary markup pages pictures"),
    ];
    for (name, expected) in expected {
        assert_eq!(kinds(&sample(name)), expected, "{name}");
    }
    for name in ["photograph.jpg", "progressive.jpg"] {
        let blocks = slabik::list(round_trip(&sample(name), &Options::new()).as_slice()).unwrap();
        assert!(blocks[0].streams.iter().any(|stream| stream.kind == "layers" && stream.length > 100), "{name}");
    }
}

#[test]
fn a_jpeg_of_few_bytes_for_its_pixels_is_opened_and_so_is_what_lies_beside_it() {
    let sky = sample("sky.jpg");
    assert!(sky.len() * 20 < 320 * 240);
    assert_eq!(kinds(&sky), "binary");
    assert_eq!(kinds(&[&sky[..], &sample("photograph.png")].concat()), "binary pictures");
}

#[test]
fn a_word_file_in_a_mail_in_a_tar_is_opened_and_a_second_copy_is_free() {
    let mail = sample("letter.eml");
    let alone = size(&tar(&[&mail]));
    assert!(alone < size(&mail) + 150 && alone * 5 < mail.len(), "{alone}");
    assert!(size(&tar(&[&mail[..], DOCX])) < alone + 30);
}

#[test]
fn the_same_picture_in_two_documents_costs_once() {
    let (picture, other) = (sample("photograph.png"), sample("drawing.png"));
    let documents = [&b"one"[..], b"two"].map(|name| [name, &picture, name, &other].concat());
    assert!(size(&tar(&documents)) < size(&tar(&documents[..1])) + 100);
}

#[test]
fn a_block_is_halved_until_all_its_documents_have_room() {
    let documents: Vec<_> = (0..12u8).map(|number| [DOCX, &[number]].concat()).collect();
    let (archive, options) = (tar(&documents), Options::new().method(Method::Tree).block_size(44 << 10));
    assert!(archive.len() < 44 << 10);
    let file = round_trip(&archive, &options.clone().threads(1));
    let blocks = slabik::list(file.as_slice()).unwrap();
    assert!(blocks.len() > 1 && file.len() < 2500 * blocks.len(), "{} in {}", file.len(), blocks.len());
    assert_eq!(file, round_trip(&archive, &options.clone().threads(2)));
    round_trip(&archive.repeat(3), &options);
}

#[test]
fn the_fast_levels_and_a_memory_limit_still_give_documents_back() {
    for name in ["fonts.pdf", "pictures.pdf", "letter.eml", "letter.rtf"] {
        let bytes = sample(name);
        assert!(round_trip(&bytes, &Options::new().level(3)).len() > size(&bytes), "{name}");
        round_trip(&bytes, &Options::new().level(9));
        round_trip(&bytes, &Options::new().memory_limit(Some(16 << 20)));
    }
}

#[test]
fn the_text_of_a_document_is_read_in_order() {
    let letter: String = CZECH.split_inclusive('\n').filter(|&line| line != "\n").collect();
    assert_eq!(document_text(DOCX).unwrap(), letter);
    assert_eq!(document_text(&sample("letter.rtf")).unwrap(), letter);
    assert_eq!(document_text(&sample("book.epub")).unwrap(), "Tom & Jitka\nByl jednou jeden mlýn.\nA to je vše.\n");
    for unreadable in [&sample("fonts.pdf")[..], &DOCX[..900], CZECH.as_bytes()] {
        assert!(matches!(document_text(unreadable), Err(Error::NoText { .. })));
    }
}

#[test]
fn a_lexicon_for_markup_is_trained_and_leaves_text_to_others() {
    let mut trainer = Trainer::new();
    assert!(!trainer.office_file("a", CZECH.as_bytes()));
    for file in [DOCX.to_vec(), sample("book.epub"), sample("fonts.pdf"), sample("pictures.pdf"), sample("letter.eml")]
    {
        assert!(trainer.office_file("a", &file));
    }
    let lexicon = trainer.time(std::time::Duration::from_secs(1)).train(|_| Ok(())).unwrap().lexicon;
    let file = slabik::compress(DOCX, &Options::new().lexicon(lexicon.clone())).unwrap();
    let streams = slabik::list(file.as_slice()).unwrap().remove(0).streams;
    let own: Vec<_> =
        streams.iter().filter(|stream| stream.lexicon == Some(lexicon.id())).map(|stream| stream.kind).collect();
    assert_eq!(own, ["markup"]);
    assert_eq!(slabik::decompress(&file, &slabik::DecodeOptions::new().lexicon(lexicon)).unwrap(), DOCX);

    trainer.document("a", CZECH.as_bytes());
    assert!(trainer.train(|_| Ok(())).unwrap_err().to_string().contains("either markup or text"));
}
