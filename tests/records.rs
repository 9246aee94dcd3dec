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
        (
            "<r>x<!-- c --><r>y</r><![CDATA[&amp;<r>]]><?p i?></r>",
            r##"{"r":"y","#text":"x&amp;<r>","#content":"xy&amp;<r>"}"##,
        ),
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

#[test]
fn a_cut_between_records_is_an_error_after_them() {
    let shell = Shell::new();
    shell.write("cut", format!("<wiki>\n{}", pages(0..40)).as_bytes());
    shell.ok("slabik -1 -B 4K --key page/@id cut");
    for (query, expected) in [("--records page", pages(0..40)), ("--get page/@id=3", pages(3..4))] {
        for file in ["cut", "cut.syl"] {
            let message = format!("slabik: {file}: {}\n", Error::CutOff);
            assert_eq!(shell.run(&format!("slabik {query} {file} 2>&1")), (1, expected.clone() + &message, "".into()));
        }
    }
    shell.fails("echo '<?xml version=\"1.0\"?><wik' | slabik -q --records page", "cut off");
    assert_eq!(shell.run("slabik --records page --count cut").1, "");
    assert_eq!(shell.ok("echo '<html><br><a/><p></html>' | slabik --records a"), "<a/>\n");
}

#[test]
fn a_missing_name_comes_with_the_nearest() {
    let shell = Shell::new();
    shell.write("a.xml", b"<d><mw:page id='1'><title>A</title><rev><text/></rev></mw:page><other/></d>");
    shell.ok("slabik --key mw:page/title a.xml");
    for (query, expected) in [
        ("--records page", "no element `page`; the nearest is `mw:page`"),
        ("--records Othr", "no element `Othr`; the nearest is `other`"),
        ("--get page/title=A", "no element `page`; the nearest is `mw:page`"),
        ("--get mw:page/titel=A", "no key `mw:page/titel`; the nearest is `mw:page/title`"),
        ("--get mw:page/id=1", "the nearest is `mw:page/@id`"),
        ("--get mw:page/text=", "the nearest is `mw:page/rev/text`"),
    ] {
        shell.fails(&format!("slabik {query} a.xml"), expected);
        shell.fails(&format!("slabik {query} a.xml.syl"), expected);
    }
    for (key, expected) in [("page/title", "nearest is `mw:page`"), ("mw:page/titel", "nearest is `mw:page/title`")] {
        let (status, _, errors) = shell.run(&format!("slabik -f --key {key} a.xml; slabik -t a.xml.syl"));
        assert!(status == 0 && errors.contains(expected), "{errors}");
    }
    let status = |text: &str| shell.run(&format!("echo '{text}' | slabik --records page")).0;
    assert_eq!(["<wiki/>", "<wiki><siteinfo/></wiki>", "<osm><way/><way/></osm>", "no XML"].map(status), [0, 0, 1, 1]);
}

#[test]
fn records_are_read_through_compression_and_archives() {
    let shell = Shell::new();
    shell.write("a.xml", b"<?xml version='1.0' encoding='cp1250'?><d><r k='1'>\xf8e\xe8</r></d>");
    shell.write("b.xml", "<d><r k='1'>řeč</r><r k='2'/></d>".as_bytes());
    shell.write("bad.xml", b"<d><r>&</r><r/>");
    shell.write("c.png", b"\x89PNG\r\n\x1a\n\0\0\0\0");
    shell.ok("echo 'a <r> b' >notes; gzip -k b.xml; slabik b.xml.gz; tar cf all.tar a.xml c.png notes b.xml.gz; slabik all.tar");
    assert_eq!(shell.ok("slabik --records r --count b.xml.gz.syl"), "2\n");
    let (status, found, errors) = shell.run("slabik --get r/@k=1 --format json all.tar.syl");
    assert_eq!((status, found), (0, "{\"@k\":\"1\",\"#text\":\"řeč\"}\n".repeat(2)));
    assert!(errors.contains("skipped c.png") && errors.contains("skipped notes"), "{errors}");
    assert_eq!(shell.ok("slabik -q --records r --count all.tar"), "a.xml:1\nb.xml.gz:2\n");
    assert_eq!(shell.ok("slabik -q --get r/@k=2 --files-with-matches all.tar b.xml"), "all.tar:b.xml.gz\nb.xml\n");
    let (status, found, errors) = shell.run("tar c bad.xml b.xml | slabik --records r --count");
    assert_eq!((status, &*found), (1, "b.xml:2\n"));
    assert!(errors.contains("bad.xml: the record at byte 3") && errors.contains("bad.xml: the XML is cut"), "{errors}");
    shell.fails("slabik --records r c.png", "a picture");

    let archive = std::fs::read(shell.path("all.tar")).unwrap();
    let records = Query::new("r").unwrap().records(&archive[..]).unwrap();
    let members = Vec::from_iter(records.map(|record| record.unwrap().member().unwrap().to_owned()));
    assert_eq!(members, ["a.xml", "b.xml.gz", "b.xml.gz"]);
}

#[test]
fn any_label_names_the_encoding() {
    let shell = Shell::new();
    shell.write("a.xml", b"<r>\x93\xfa\x96\x7b</r>");
    assert_eq!(shell.ok("slabik --records r --encoding sjis a.xml"), "<r>日本</r>\n");
}

#[test]
fn a_pattern_sees_markup_and_values() {
    let shell = Shell::new();
    shell.write("a.xml", "<d><r n='1'>Q&amp;A</r><r n='2'><t>&#268;aj</t></r><r n='3'>vo<i>d</i>a</r></d>".as_bytes());
    for (options, number) in
        [("'Q&A'", 1), ("'Q&amp;A'", 1), ("'^Čaj$'", 2), ("čaj -i", 2), ("Caj --ignore-accents", 2), ("voda", 3)]
    {
        let found = shell.ok(&format!("slabik --records r --match {options} a.xml"));
        assert!(found.lines().count() == 1 && found.starts_with(&format!("<r n='{number}'")), "{options}: {found}");
    }
    assert!(shell.run("slabik --records r -i a.xml").2.contains("no effect without --match"));
}

#[test]
fn a_record_that_does_not_fit_is_refused_with_what_it_needs() {
    let shell = Shell::new();
    shell.write("a.xml", format!("<d><r>{}</r><r/></d>", "<a/>".repeat(1_500_000)).as_bytes());
    let (status, found, errors) = shell.run("slabik --records r --format json --memory 32M a.xml");
    assert!(status == 1 && found == "{}\n" && errors.contains("MiB of memory, but the limit is 32 MiB"), "{errors}");
    assert_eq!(shell.ok("slabik --records r --memory 32M a.xml | wc -l"), "2\n");
    shell.fails("slabik --records r --memory 2M a.xml", "the record at byte 3 needs 6 MiB of memory");
}

#[test]
fn a_terminal_gets_each_record_at_once_and_no_control_character() {
    let shell = Shell::new();
    // The pipe stays open, so the record can only arrive if nothing waits for more.
    let script = r#"
import os, pty, select, subprocess
ours, theirs = pty.openpty()
child = subprocess.Popen(["slabik", "--records", "r"], stdin=subprocess.PIPE, stdout=theirs)
child.stdin.write("<d><r>a\u009bb</r>\n".encode())
child.stdin.flush()
shown = b""
while b"\n" not in shown and select.select([ours], [], [], 60)[0]:
    shown += os.read(ours, 99)
child.communicate(b"</d>")
print(shown.decode().strip())
"#;
    shell.write("watch.py", script.as_bytes());
    if shell.has_tool("python3") {
        assert_eq!(shell.ok("python3 watch.py"), "<r>a\\u{9b}b</r>\n");
    }
}
