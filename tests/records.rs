//! `--records`, `--key` and `--get`, and the same in the library.

use crate::common::shell::Shell;
use crate::common::*;
use slabik::query::Query;
use slabik::{DecodeOptions, Error};

/// Each record of that `name` as JSON, or its fault.
fn json(document: impl AsRef<[u8]>, name: &str) -> Vec<String> {
    let render = |record: slabik::Result<slabik::query::Record>| {
        let mut json = Vec::new();
        record
            .map(|record| record.write_json(&mut json))
            .map_or_else(|error| error.to_string(), |()| String::from_utf8(json).unwrap())
    };
    Query::new(name).unwrap().records(document.as_ref()).unwrap().map(render).collect()
}

#[test]
fn json_has_the_shape_of_xmltodict() {
    let cases = [
        ("<r/>", "{}"),
        ("<r> a\r\nb </r>", r##"{"#text":"a\nb"}"##),
        ("<r a='1' x:b=\"&lt;\t&#268;\"><e/><t>\"\\</t></r>", r#"{"@a":"1","@x:b":"< Č","e":null,"t":"\"\\"}"#),
        ("<r><a>1</a><b/><a k=''>2</a><a/></r>", r##"{"a":["1",{"@k":"","#text":"2"},null],"b":null}"##),
        ("<r>x<!-- c --><r>y</r><![CDATA[&amp;<r>]]><?p i?></r>", r##"{"r":"y","#text":"x&amp;<r>"}"##),
        ("<!DOCTYPE d [<!ENTITY n 'noun'>]><d><r>&n; &elsewhere;</r></d>", r##"{"#text":"noun &elsewhere;"}"##),
    ];
    for (document, expected) in cases {
        assert_eq!(json(document, "r"), [expected]);
    }
}

#[test]
fn only_outermost_elements_are_records() {
    let document = "<d><!-- <r>1</r> --><![CDATA[<r>2</r>]]><?p <r/> ?><rr/><e><r n='3'><r/></r ></e><r\nn='4'/></d>";
    assert_eq!(json(document, "r"), [r#"{"@n":"3","r":null}"#, r#"{"@n":"4"}"#]);
}

#[test]
fn a_bad_record_is_reported_and_the_rest_follow() {
    let cases: [(&[u8], &str); 8] = [
        (b"<r><a></r>", "has an end tag that does not match"),
        (b"<r>a & b</r>", "has an `&` that starts no valid reference"),
        (b"<r>&nbsp;</r>", "refers to an entity that is not declared"),
        (b"<r a='1' a='2'/>", "has an attribute twice"),
        (b"<r a=1></r>", "has an ill-formed start tag"),
        (b"<r>\xff</r>", "is not valid in its encoding"),
        (b"</r>", "has only its end tag"),
        (b"<r>", "is cut off"),
    ];
    for (bad, cause) in cases {
        let expected = ["{}", &format!("the record at byte 4 {cause}"), r##"{"#text":"z"}"##];
        assert_eq!(json([b"<r/>", bad, b"<r>z</r>"].concat(), "r"), expected);
    }
}

#[test]
fn a_record_may_be_deep_but_not_past_the_limit() {
    let deep = format!("<r>{}{}</r>", "<a>".repeat(200_000), "</a>".repeat(200_000));
    assert_eq!(json(&deep, "r")[0].len(), 200_000 * r#"{"a":}"#.len() + "null".len());
    let query = Query::new("r").unwrap().options(DecodeOptions::new().memory_limit(1 << 20));
    let found: Vec<_> = query.records(format!("{deep}<r/>").as_bytes()).unwrap().collect();
    assert!(matches!(&found[..], [Err(Error::BadRecord { offset: 0, cause, .. }), Ok(_)] if cause.contains("1 MiB")));
}

#[test]
fn records_are_the_same_in_any_encoding() {
    let (body, expected) = (XML.split_once("?>").unwrap().1, json(XML, "misto"));
    assert!(expected.len() > 5 && expected.iter().all(|record| record.starts_with('{')));
    for (name, bytes) in saved_forms(&format!("<?xml version='1.0' encoding='NAME'?>{body}")).iter().skip(3).take(5) {
        let declared = String::from_utf8_lossy(&bytes[..40]).replace("NAME", name);
        let bytes = if name.starts_with("utf") { bytes.clone() } else { [declared.as_bytes(), &bytes[40..]].concat() };
        assert_eq!(
            json(round_trip(&bytes, &slabik::Options::new().level(1).block_size(1024)), "misto"),
            expected,
            "{name}"
        );
    }
}

fn pages(numbers: std::ops::Range<usize>) -> String {
    let page = |number: usize| {
        let text = String::from_utf8_lossy(&prose(number * 37 % 3000, number as u64)).replace('\u{fffd}', "");
        format!("<page id='{number}'><title>Čapek &amp; {}</title><text>{text}</text></page>\n", number % 200)
    };
    numbers.map(page).collect()
}

#[test]
fn the_command_prints_records_as_they_were_typed() {
    let shell = Shell::new();
    shell.write("a.xml", format!("<wiki>\n{}</wiki>", pages(0..400)).as_bytes());
    shell.ok("slabik -1 -B 20K a.xml; gzip -k a.xml");
    for file in ["a.xml", "a.xml.syl", "<a.xml.syl", "-T1 a.xml.syl", "a.xml.gz"] {
        assert!(shell.ok(&format!("slabik --records page {file}")) == pages(0..400), "{file}");
        assert_eq!(shell.ok(&format!("slabik --records page --match \"id='12'\" {file}")), pages(12..13));
        let lines = shell.ok(&format!("slabik --records page --format json {file}"));
        assert!(lines.lines().eq(json(pages(0..400), "page")), "{file}");
    }
    let (status, found, errors) = shell.run("echo '<r>1</r><r>&</r><r>3</r><r>4' | slabik -1 | slabik --records r");
    assert_eq!((status, &*found), (1, "<r>1</r>\n<r>3</r>\n"));
    assert!(
        errors.contains("record at byte 8 has an `&`") && errors.contains("record at byte 24 is cut off"),
        "{errors}"
    );
    shell.fails("head -c 9000 a.xml.syl | slabik --records page >/dev/null", "truncated");
}

#[test]
fn the_command_gets_records_with_an_index_and_without() {
    let shell = Shell::new();
    shell.write("a.xml", pages(0..150).as_bytes());
    shell.write("b.xml", pages(150..300).as_bytes());
    shell.ok("slabik -1 -B 20K --key page/title --key page/@id -c a.xml b.xml >keys.syl; cat ?.xml | tee all | slabik -1 >bare.syl");
    for file in ["keys.syl", "<keys.syl", "<(cat keys.syl)", "bare.syl", "all"] {
        assert_eq!(shell.ok(&format!("slabik --get 'page/title=Čapek & 7' {file}")), pages(7..8) + &pages(207..208));
        assert_eq!(shell.ok(&format!("slabik --get page/@id=299 {file}")), pages(299..300));
        assert_eq!(shell.run(&format!("slabik --get page/title=Čapek {file}")), (1, String::new(), String::new()));
    }
    assert!(shell.ok("slabik -l keys.syl").contains("page/@id, page/title"));
    shell.ok("slabik -t keys.syl; slabik -dc keys.syl | cmp - all");
    for wrong in [
        "--key page a.xml",
        "--get page/title all",
        "--records 'a b' all",
        "--match x all",
        "--records r --format csv all",
    ] {
        assert_eq!(shell.run(&format!("slabik {wrong}")).0, 2, "{wrong}");
    }
}

#[test]
fn a_damaged_index_fails_only_a_test() {
    let (shell, options) = (Shell::new(), slabik::Options::new().level(1).keys(["page/@id".parse().unwrap()]));
    let mut file = round_trip(pages(0..20).as_bytes(), &options);
    let annex = file.windows(4).position(|mark| mark == b"\xf5anx").unwrap();
    file[annex + 30] ^= 1;
    shell.write("a.syl", &file);
    assert_eq!(shell.ok("slabik --get page/@id=5 a.syl"), pages(5..6));
    assert_eq!(shell.ok("slabik -qdc a.syl"), pages(0..20));
    shell.fails("slabik -t a.syl", &format!("the index of records at byte {annex} is damaged"));
}
