//! A survey's well-formedness check, against cases worked out from XML 1.0.

use crate::common::*;
use fastrand::Rng;
use slabik::stats::{Fault, Settings, Survey, XmlReport};
use slabik::{Encoding, Markup};
use std::io::{self, Read};

/// Marks the position of the fault in a test case.
const HERE: char = '▸';

const WELL_FORMED: &[&str] = &[
    "<a/>",
    "\u{feff}<?xml version='1.0' encoding='utf-8' standalone='no' ?>\r\n<a b = \"'>\" c='\"'\n></a >\n",
    "<?xml version=\"1.17\"?><a/>",
    "<?xml-stylesheet href='s'?><!----><a><?b?><?c ? > ?></a><!-- - --><?d?>",
    "<!--DOCTYPE x--><!DOCTYPE a [<!ENTITY e '>'>]><a>&e;</a>",
    "<ž:_·-.1 \u{10000}='' :=''>\u{7f}\u{85}\u{fffd}\u{10ffff}</ž:_·-.1>",
    "<a b='&lt;&#60;]]>'>&amp;&gt;&quot;&apos;&#9;&#x10FFFF;&#000000000000065;]] >]]</a>",
    "<a><![CDATA[<&]>]]]]><![CDATA[]]></a>",
    "<a b='1' B='1'><a b='1'/></a>",
    // The entity may be declared in an external subset, which is not read.
    "<!DOCTYPE a SYSTEM 'a.dtd'><a b='&uuml;'>&uuml;</a>",
    "<!DOCTYPE a PUBLIC \"-//A's//EN\" '>'[]><a>&uuml;</a>",
    "<!DOCTYPE a [<!ENTITY % p SYSTEM 'p'>%p;<!ENTITY e '<'>]><a>&e;&f;</a>",
    "<!DOCTYPE a [<!ENTITY e SYSTEM 'e.xml'>]><a>&e;</a>",
    // An entity's text matters only where it is referred to, and the first declaration binds.
    "<!DOCTYPE a [<!ENTITY e '<b>&e;&f;'>]><a/>",
    "<!DOCTYPE a [<!ENTITY e '&f;'><!ENTITY f '<b/>'><!ENTITY f '<'>]><a>&e;&e;</a>",
    "<!DOCTYPE a [<!ENTITY e '\"&#38;#60;'><!ENTITY f ']]'>]><a b=\"&e;\">&e;&f;></a>",
    "<!DOCTYPE a [<!ENTITY % p '<!ENTITY e \"x\">'> %p; %p;<!-- ]> --><?b ]>?>]><a>&e;</a>",
    "<!DOCTYPE a [<!ELEMENT a (b?,(c|d)*)+><!ELEMENT b (#PCDATA|c)*><!ELEMENT c EMPTY><!NOTATION n PUBLIC 'n'>]><a/>",
    "<!DOCTYPE a [<!ATTLIST a b IDREFS #IMPLIED c (1|x) '1' d NOTATION (n) #FIXED 'n' >]><a/>",
];

/// Each case with a part of its expected message.
const ILL_FORMED: &[(&str, &str)] = &[
    // Characters and references
    ("<r a=\"x▸&#x0E;y\"/>", "U+000E"),
    ("<a>▸&#0;</a>", "U+0000"),
    ("<a>▸&#xD800;</a>", "U+D800"),
    ("<a>▸&#4294967361;</a>", "beyond U+10FFFF"),
    ("<a>▸&#X41;</a>", "no character reference"),
    ("<a>▸&#65</a>", "no character reference"),
    ("<a>x ▸& y</a>", "starts no reference"),
    ("<a>▸\u{1}</a>", "U+0001"),
    ("<a><!--▸\u{ffff}--></a>", "U+FFFF"),
    ("<a/>▸\u{c}", "U+000C"),
    ("<a>]▸]]></a>", "`]]>`"),
    // Tags
    ("<a b=\"1\"▸c=\"2\"/>", "white space"),
    ("<a ▸1b=\"1\"/>", "name of an attribute"),
    ("<a b=▸1/>", "quotes"),
    ("<a b▸/>", "`=`"),
    ("<a b='▸<'/>", "`<` in the value"),
    ("<a b='1' c='2' ▸b='3'/>", "`b` is given twice"),
    ("<a/▸ >", "`>`"),
    ("<a▸×/>", "U+00D7"),
    ("▸<·a/>", "starts no tag"),
    ("<a>1 ▸< 2</a>", "starts no tag"),
    ("<a>\n  <ž>▸</a>", "expected `</ž>`, found `</a>`"),
    ("<ab>▸</b>", "expected `</ab>`"),
    ("<a></a ▸b>", "`>`"),
    ("<a>\n<b>▸", "ends inside `<b>`"),
    ("<ab></a▸", "ends inside an end tag"),
    ("<a b='▸", "ends inside the value"),
    // Comments, processing instructions and CDATA
    ("<a><!-- ▸-- --></a>", "`--`"),
    ("<a><!-- ▸---></a>", "`--`"),
    ("<a/><!-- ▸", "ends inside a comment"),
    ("<a><?▸ b?></a>", "name of a processing instruction"),
    ("<a><?b▸?c?></a>", "`?>`"),
    ("<a>▸<?XmL?></a>", "reserved"),
    ("<a>▸<![cdata[x]]></a>", "no comment or CDATA"),
    ("<a><![CDATA[]]</a>▸", "ends inside a CDATA"),
    // The prolog and what follows the root
    (" ▸<?xml version=\"1.0\"?><a/>", "very start"),
    ("<?xml ▸encoding='utf-8'?><a/>", "`version`"),
    ("<?xml version='▸2.0'?><a/>", "version"),
    ("<?xml version='1.0▸\"?><a/>", "closing quote"),
    ("<?xml version='1.0'▸encoding='utf-8'?><a/>", "`?>`"),
    ("<?xml version='1.0' encoding='▸8'?><a/>", "name of an encoding"),
    ("<?xml version='1.0' standalone='▸YES'?><a/>", "`yes` or `no`"),
    ("<?xml version='1.0' standalone='no' ▸encoding='utf-8'?><a/>", "`?>`"),
    ("<?xml version='1.0'?>\n▸", "no root"),
    ("<a/>\n▸<b/>", "second root"),
    ("<a/> ▸x", "text outside"),
    ("▸&#32;<a/>", "text outside"),
    ("<a/>▸</a>", "closes nothing"),
    ("▸<![CDATA[]]><a/>", "CDATA section outside"),
    ("<a/>▸<!DOCTYPE a>", "DOCTYPE"),
    ("<!DOCTYPE a>▸<!DOCTYPE a><a/>", "DOCTYPE"),
    ("▸<!doctype a><a/>", "DOCTYPE"),
    // The DTD
    ("<!DOCTYPE▸a><a/>", "white space"),
    ("<!DOCTYPE a PUBLIC 'p'▸><a/>", "white space"),
    ("<!DOCTYPE a PUBLIC '▸{' 's'><a/>", "closing quote"),
    ("<!DOCTYPE a [▸x]><a/>", "a declaration"),
    ("<!DOCTYPE a [▸<![INCLUDE[]]>]><a/>", "no declaration"),
    ("<!DOCTYPE a [<!ELEMENT a (b,c▸|d)>]><a/>", "mixes"),
    ("<!DOCTYPE a [<!ELEMENT a (#PCDATA|b▸)>]><a/>", "`)*`"),
    ("<!DOCTYPE a [<!ATTLIST a b ▸TEXT #IMPLIED>]><a/>", "type of an attribute"),
    ("<!DOCTYPE a [<!ATTLIST a b CDATA '▸&e;'><!ENTITY e ''>]><a/>", "not declared"),
    ("<!DOCTYPE a [<!ENTITY e '▸%p;'>]><a/>", "`%`"),
    ("<!DOCTYPE a [<!ENTITY % p '<!ELEMENT a '>▸%p;ANY>]><a/>", "in `%p;`"),
    ("<!DOCTYPE a [<!ENTITY % p '&#37;p;'>▸%p;]><a/>", "refers to itself"),
    ("<!DOCTYPE a [<!ENTITY e '>>'><!ELEMENT a ANY>]>\n<a>▸</b>", "expected `</a>`"),
    // Entities
    ("<a>▸&uuml;</a>", "`&uuml;` is not declared"),
    ("<!DOCTYPE a [<!ENTITY % e ''><!--<!ENTITY e ''>-->]><a>▸&e;</a>", "not declared"),
    ("<?xml version='1.0' standalone='yes'?><!DOCTYPE a SYSTEM 's'><a>▸&e;</a>", "not declared"),
    ("<?xml version='1.0' standalone='yes'?><!DOCTYPE a [<!ENTITY % p '<!ENTITY e \"\">'>%p;]><a>▸&e;</a>", "alone"),
    ("<!DOCTYPE a [<!ENTITY e SYSTEM 's' NDATA n>]><a>▸&e;</a>", "unparsed"),
    ("<!DOCTYPE a [<!ENTITY e SYSTEM 's'><!ENTITY f '&e;'>]><a b='▸&f;'/>", "external"),
    ("<!DOCTYPE a [<!ENTITY e '&f;'><!ENTITY f '&e;'>]><a>▸&e;</a>", "refers to itself"),
    ("<!DOCTYPE a [<!ENTITY e '<b>'>]><a>▸&e;</b></a>", "the entity ends inside `<b>`"),
    ("<!DOCTYPE a [<!ENTITY e '</a><a>'>]><a>▸&e;</a>", "closes nothing"),
    ("<!DOCTYPE a [<!ENTITY e '&#38;'>]><a>▸&e;amp;</a>", "starts no reference"),
    ("<!DOCTYPE a [<!ENTITY e '<b/>'>]><a>&e;<c d='▸&e;'/></a>", "`<` in the value"),
    ("<!DOCTYPE a [<!ENTITY % p '<!ENTITY e \"<\">'>%p;]><a>▸&e;</a>", "in `&e;`"),
    // Lines, columns, and which fault is first
    ("<a>\r\n\r\r\n\n\rž\u{1f600}▸&</a>", "starts no reference"),
    ("<a>▸</b>\u{1}", "expected `</a>`"),
    ("<a>▸\u{1}</b>", "U+0001"),
];

fn xml_report(reader: impl Read, settings: Settings) -> Option<XmlReport> {
    let mut survey = Survey::new(&settings.units([]));
    survey.add(reader).unwrap();
    survey.finish().xml
}

fn fault_of(bytes: impl AsRef<[u8]>) -> Option<Fault> {
    xml_report(bytes.as_ref(), Settings::new().markup(Markup::Xml)).unwrap().fault
}

#[track_caller]
fn assert_fault(bytes: impl AsRef<[u8]>, place: (usize, usize), message: &str) {
    let start: String = String::from_utf8_lossy(bytes.as_ref()).chars().take(120).collect();
    let fault = fault_of(bytes).unwrap_or_else(|| panic!("{start} passes"));
    assert_eq!((fault.line as usize, fault.column as usize), place, "{start}: {}", fault.message);
    assert!(fault.message.contains(message) && !fault.message.contains('\n'), "{start}: {}", fault.message);
}

/// Checks a case that has [`HERE`] in it, after encoding it with `save`.
#[track_caller]
fn assert_case(case: &str, message: &str, save: impl Fn(&str) -> Vec<u8>) {
    let before = case.split_once(HERE).unwrap().0.replace("\r\n", "\n");
    let lines: Vec<_> = before.split(['\n', '\r']).collect();
    let place = (lines.len(), lines.last().unwrap().chars().count() + 1);
    assert_fault(save(&case.replace(HERE, "")), place, message);
}

fn utf8(text: &str) -> Vec<u8> {
    text.into()
}

fn utf32(text: &str, order: fn(u32) -> [u8; 4]) -> Vec<u8> {
    text.chars().flat_map(|character| order(character.into())).collect()
}

/// A document whose second line is `body`.
fn declared(encoding: &str, body: &[u8]) -> Vec<u8> {
    [format!("<?xml version='1.0' encoding='{encoding}'?>\n").as_bytes(), body].concat()
}

#[test]
fn well_formed_documents_pass() {
    for text in WELL_FORMED {
        assert_eq!(fault_of(text), None, "{text}");
    }
}

#[test]
fn each_fault_has_its_place_and_message() {
    for (case, message) in ILL_FORMED {
        assert_case(case, message, utf8);
    }
}

#[test]
fn a_fault_has_the_same_place_in_every_form_of_unicode() {
    for (case, message) in ILL_FORMED {
        assert_case(case, message, |text| utf8(&format!("\u{feff}{text}")));
        assert_case(case, message, |text| utf16(&format!("\u{feff}{text}"), u16::to_be_bytes));
        assert_case(case, message, |text| utf32(&format!("\u{feff}{text}"), u32::to_le_bytes));
    }
}

#[test]
fn short_and_broken_documents_are_taken_for_xml() {
    let ill_formed: [&[u8]; 11] = [
        b"<r a=\"x&#x0E;y\"/>",
        b"<a>&#0;</a>",
        b"<a>&uuml;</a>",
        b"<a b=\"1\"c=\"2\"/>",
        b"<a 1b=\"1\"/>",
        b" <?xml version=\"1.0\"?><a/>",
        b"<1a/>\n",
        b"<a>\x01\x02\x03</a>",
        b"<a>\xe8\xf8\xbe\xfd\xe1\xed</a>",
        b"<a>\n<b>",
        b"<!DOCTYPE a [",
    ];
    for bytes in ill_formed {
        let report = xml_report(bytes, Settings::new());
        assert!(report.is_some_and(|xml| xml.fault.is_some()), "{}", bytes.escape_ascii());
    }
    for text in ["<jana> ahoj\n<petr> a='b'\n", "<https://example.org/>", "<3 you", "a <b/>", "<stdin>"] {
        assert!(xml_report(text.as_bytes(), Settings::new()).is_none(), "{text}");
    }
}

#[test]
fn bytes_must_be_in_the_declared_or_default_encoding() {
    let latin2 = b"<a>k\xf9\xf2</a>";
    assert_eq!(fault_of(declared("ISO-8859-2", latin2)), None);
    assert_fault(declared("UTF-8", latin2), (2, 5), "not UTF-8, the declared encoding");
    assert_fault(declared("US-ASCII", latin2), (2, 5), "not US-ASCII");
    assert_fault(latin2, (1, 5), "no other encoding is declared");
    assert_fault(b"<a/>\xc5", (1, 5), "not UTF-8");
    assert_fault(b"<a>\xed\xa0\x80</a>", (1, 4), "not UTF-8");

    // Latin-1 has controls where Windows-1252 has letters and gaps.
    assert_eq!(fault_of(declared("windows-1252", b"<\x8a/>")), None);
    assert_fault(declared("latin1", b"<\x8a/>"), (2, 1), "starts no tag");
    assert_eq!(fault_of(declared("latin1", b"<a>\x81</a>")), None);
    assert_fault(declared("windows-1252", b"<a>\x81</a>"), (2, 4), "not windows-1252");

    // The second byte of this character is `]` in ASCII.
    assert_eq!(fault_of(declared("Shift_JIS", b"<a>\x83]]></a>")), None);
    assert_fault(declared("Shift_JIS", b"<a>\x83]\x83</a>"), (2, 5), "not Shift_JIS");
}

#[test]
fn the_declaration_must_agree_with_the_first_bytes() {
    let text = |mark: &str, encoding: &str| format!("{mark}<?xml version='1.0' encoding='{encoding}'?><ž/>");
    assert_eq!(fault_of(utf16(&text("\u{feff}", "UTF-16"), u16::to_be_bytes)), None);
    assert_eq!(fault_of(utf16(&text("", "UTF-16LE"), u16::to_le_bytes)), None);
    assert_eq!(fault_of(utf32(&text("", "UTF-32"), u32::to_be_bytes)), None);
    assert_fault(utf16(&text("", "UTF-16LE"), u16::to_be_bytes), (1, 31), "is in UTF-16BE");
    assert_fault(utf16(&text("\u{feff}", "UTF-8"), u16::to_le_bytes), (1, 31), "mark is that of UTF-16LE");
    assert_fault(text("\u{feff}", "windows-1250"), (1, 31), "mark is that of UTF-8");
    assert_fault(text("", "UTF-16"), (1, 31), "is in UTF-8");
    assert_fault(utf16("<a/>", u16::to_le_bytes), (1, 1), "needs a byte-order mark");
    assert_fault([utf16("\u{feff}<a/>", u16::to_le_bytes), vec![b' ']].concat(), (1, 5), "not UTF-16LE");
}

#[test]
fn an_unknown_encoding_is_no_fault() {
    assert_eq!(fault_of(declared("IBM852", b"<\x9f>\xd8\xff</\x9f>")), None);
    assert_fault(declared("IBM852", b"<\x9f></\xd8>"), (2, 4), "expected");
    assert_eq!(fault_of(declared("ISO-2022-KR", b"\x1b$)C<a>\x0e<&\x0f</a>")), None);
}

#[test]
fn a_given_encoding_overrules_the_declaration() {
    let fault = |bytes: &[u8], encoding| xml_report(bytes, Settings::new().encoding(encoding)).unwrap().fault;
    assert_eq!(fault(&declared("UTF-8", b"<a>\xe8</a>"), Encoding::Latin2), None);
    assert_eq!(
        fault(&utf16("\u{feff}<?xml version='1.0' encoding='UTF-8'?><a/>", u16::to_le_bytes), Encoding::Utf16Le),
        None
    );
    let found = fault(&declared("ISO-8859-2", b"<a>\xe8</a>"), Encoding::Utf8).unwrap();
    assert_eq!((found.line, found.column), (2, 4));
}

#[test]
fn the_first_ill_formed_text_is_named() {
    let mut survey = Survey::new(&Settings::new());
    for text in ["plain & simple", "<a/>", "<a>&</a>", "<a></b>"] {
        survey.add(text.as_bytes()).unwrap();
    }
    assert_eq!(survey.finish().xml.unwrap().fault.map(|fault| fault.text), Some(2));
}

/// A reader that returns a few bytes at a time.
struct Trickle<'a>(&'a [u8], Rng);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.1.usize(1..=4).min(buffer.len());
        self.0.read(&mut buffer[..count])
    }
}

#[test]
fn the_verdict_does_not_depend_on_how_the_stream_is_cut() {
    let mut random = Rng::with_seed(1);
    let texts = WELL_FORMED.iter().chain(ILL_FORMED.iter().map(|case| &case.0)).map(|case| case.replace(HERE, ""));
    let mut documents = vec![
        declared("ISO-8859-2", b"<\xe8>\r\n\xf8</\xe8>"),
        declared("Shift_JIS", b"<a>\x83]]></a>"),
        b"<?xml version='1.0' encoding='latin2' \xe8?><a/>".to_vec(),
        b"\xef\xbb\xbf<?xml version='1.0' encoding='utf-8'?><a>\xe8</a>".to_vec(),
        utf8(&format!("<{0}a></{0}b>", "až".repeat(300))),
    ];
    for text in texts {
        let marked = format!("\u{feff}{text}");
        documents.extend([utf8(&text), utf16(&marked, u16::to_le_bytes), utf32(&marked, u32::to_be_bytes)]);
    }
    for mut bytes in documents {
        for _ in 0..4 {
            let report = xml_report(Trickle(&bytes, random.fork()), Settings::new().markup(Markup::Xml));
            assert_eq!(report.unwrap().fault, fault_of(&bytes), "{}", bytes.escape_ascii());
            damage(&mut bytes, &mut random);
        }
    }
}

#[test]
fn a_tag_may_have_very_many_attributes() {
    let attributes: String = (0..80_000).map(|number| format!(" a{number}='1'")).collect();
    let report = xml_report(format!("<r{attributes}><s a70000='1'/></r>").as_bytes(), Settings::new());
    assert_eq!(report.unwrap().fault, None);
    assert_case(&format!("<r{attributes} ▸a70000='2'/>"), "given twice", utf8);
}

#[test]
fn a_construct_may_be_longer_than_what_is_read_at_once() {
    let long = "slovo ž\r\n".repeat(120_000);
    let case = format!("<!--{long}--><a b='{long}'>{long}<![CDATA[{long}]]><?c {long}?>▸</b>");
    assert_case(&case, "expected `</a>`", utf8);
}

#[test]
fn long_names_are_told_apart() {
    let name = "až".repeat(2000);
    assert_eq!(fault_of(format!("<{name} {name}a='' {name}b=''></{name}>")), None);
    assert_eq!(fault_of(format!("<!DOCTYPE a [<!ENTITY {name} ''><!ENTITY e '&{name};'>]><a>&e;</a>")), None);
    assert_case(&format!("<{name}a{name}>▸</{name}b{name}>"), "expected", utf8);
}

#[test]
fn deep_nesting_is_followed() {
    let (starts, ends) = ("<a>".repeat(200_000), "</a>".repeat(200_000));
    assert_eq!(fault_of(format!("{starts}{ends}")), None);
    assert_case(&format!("{starts}<b>▸</a>{ends}"), "expected `</b>`", utf8);
    let (opening, closing) = ("(".repeat(100_000), ")".repeat(100_000));
    assert_eq!(fault_of(format!("<!DOCTYPE a [<!ELEMENT a {opening}b,c{closing}>]><a/>")), None);
}

#[test]
fn entities_are_checked_without_being_expanded() {
    // Each doubles the one before.
    let chain: String =
        (0..50_000).map(|number| format!("<!ENTITY e{} '&e{number};&e{number};'>", number + 1)).collect();
    let document = |first: &str| format!("<!DOCTYPE a [<!ENTITY e0 '{first}'>{chain}]><a b='▸&e50000;'>&e50000;</a>");
    assert_eq!(fault_of(document("ha").replace(HERE, "")), None);
    assert_case(&document("<b/>"), "in `&e0;`", utf8);
}

#[test]
fn what_is_beyond_a_limit_is_no_fault() {
    let entities: String = (0..140_000).map(|number| format!("<!ENTITY e{number} ''>")).collect();
    assert_eq!(fault_of(format!("<!DOCTYPE a [{entities}]><a>&e139999;</a>")), None);

    let name = "n".repeat(250);
    let (starts, ends) = (format!("<{name}>").repeat(70_000), format!("</{name}>").repeat(70_000));
    assert_case(&format!("<a>{starts}{ends}▸</b>"), "expected `</a>`", utf8);
}
