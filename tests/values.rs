//! The values of records are those that expat gives.

use crate::common::shell::Shell;
use crate::common::*;
use fastrand::Rng;
use serde_json::{Value, json};
use slabik::query::{Note, Query, Step};

/// Prints, for each document, its records in slabik's shape, or null if expat refuses it.
const ORACLE: &str = r##"
import json, pyexpat

def value(element: dict, is_record: bool) -> object:
    shown = (lambda text: text) if element["preserves"] else str.strip
    text = shown(element["text"])
    if not (is_record or element["attributes"] or element["children"]):
        return text or None
    out = {"@" + name: own for name, own in element["attributes"].items()}
    for name in dict.fromkeys(child["name"] for child in element["children"]):
        values = [value(child, False) for child in element["children"] if child["name"] == name]
        out[name] = values if len(values) > 1 else values[0]
    if text:
        out["#text"] = text
        if element["children"]:
            out["#content"] = shown(element["content"])
    return out

def records(document: str) -> list | None:
    found, stack = [], [dict(name="", preserves=False, children=[], content="")]
    def start(name: str, attributes: dict) -> None:
        preserves = {"preserve": True, "default": False}.get(attributes.get("xml:space"), stack[-1]["preserves"])
        stack.append(dict(name=name, attributes=attributes, preserves=preserves, children=[], text="", content=""))
    def end(name: str) -> None:
        element = stack.pop()
        stack[-1]["children"].append(element)
        stack[-1]["content"] += element["content"]
        if name == "r" and all(outer["name"] != "r" for outer in stack):
            found.append(value(element, True))
    def text(data: str) -> None:
        stack[-1]["text"] += data
        stack[-1]["content"] += data
    parser = pyexpat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = start, end, text
    try:
        parser.Parse(document.encode(), True)
    except pyexpat.ExpatError:
        return None
    return found

print(json.dumps([records(document) for document in json.load(open("documents.json"))]))
"##;

/// Text that may refer to the first `entities` entities named after `kind`.
fn text(random: &mut Rng, kind: char, entities: usize) -> String {
    let pieces =
        ["a", "č", " ", "  ", "\n", "\r\n", "\r", "\t", "&#13;", "&#10;", "&#9;", "&#32;", "&amp;", "&lt;", "&quot;"];
    let piece = |random: &mut Rng| match random.u8(..4) {
        0 if entities > 0 => format!("&{kind}{};", random.usize(..entities)),
        _ => pick(random, &pieces).to_owned(),
    };
    String::from_iter((0..random.usize(..5)).map(|_| piece(random)))
}

/// Content that may refer to the entities `t0` to `t2`, which are text, and to the first `entities` with markup.
fn content(random: &mut Rng, entities: usize, depth: usize) -> String {
    let item = |random: &mut Rng| match random.u8(..9) {
        0 => "<!-- <r/> -->".to_owned(),
        1 => format!("<![CDATA[{}]]>", pick(random, &["\n<r>", "x\r", "\r\n", ""])),
        2 => text(random, 'm', entities),
        3..6 if depth < 3 => {
            let name = pick(random, &["r", "r", "a", "b"]);
            let mut tag = format!("<{name}");
            for attribute in ["x", "y"] {
                if random.u8(..3) == 0 {
                    tag += &format!(" {attribute}='{}'", text(random, 't', 3));
                }
            }
            tag += pick(random, &[" xml:space='preserve'", " xml:space='default'", "", "", "", ""]);
            format!("{tag}>{}</{name}>", content(random, entities, depth + 1))
        }
        _ => text(random, 't', 3),
    };
    String::from_iter((0..random.usize(..5)).map(|_| item(random)))
}

fn document(random: &mut Rng) -> String {
    let space = pick(random, &[" ", "\n", "\t", "\r\n  "]);
    let standalone = pick(random, &["", " standalone='yes'"]);
    let mut dtd = String::new();
    for number in 0..3 {
        let escaped = pick(random, &["", "", "&#38;#60;", "&#38;#13;", "&#34;", "&#39;"]);
        dtd += &format!("<!ENTITY{space}t{number} \"{}{escaped}\">", text(random, 't', number));
    }
    for number in 0..2 {
        dtd += &format!("<!ENTITY m{number} \"{}\">", content(random, number, 1));
    }
    dtd += "<!ENTITY t0 'again'><!-- ]> --><!ENTITY % p '<!ATTLIST r p CDATA \"unread\">'>";
    for _ in 0..random.usize(..5) {
        let (element, name) = (pick(random, &["r", "a", "d"]), pick(random, &["x", "y", "z"]));
        let (kind, value) = (pick(random, &["CDATA", "NMTOKENS", "ID", "(a|b)"]), text(random, 't', 3));
        dtd += &match random.u8(..8) {
            0 => "%p;".to_owned(),
            1 => format!("<!ATTLIST {element} xml:space (default|preserve) 'preserve'>"),
            2 | 3 => format!("<!ATTLIST {element} {name} {kind} #IMPLIED>"),
            _ => format!("<!ATTLIST {element} {name} {kind} {}'{value}'>", pick(random, &["", "#FIXED "])),
        };
    }
    // One time in ten, an entity is made ill-formed. What lies between records is not checked, so all is one record.
    let mut body = content(random, 2, 0) + &content(random, 2, 0);
    if random.u8(..10) == 0 {
        body = format!("<r>{body}</r>");
        dtd.insert_str(
            0,
            &format!("<!ENTITY m0 '{}'>", pick(random, &["&m1;", "<a>", "</a><a>", "&#38;", "<a x=\"&m0;\"/>"])),
        );
    }
    format!(
        "<?xml{space}version='1.0'{space}encoding{space}={space}'UTF-8'{standalone}?><!DOCTYPE d [{dtd}]><d>{body}</d>"
    )
}

fn values(document: impl AsRef<[u8]>) -> slabik::Result<Value> {
    let parse = |record: slabik::query::Record| {
        let mut json = Vec::new();
        record.write_json(&mut json);
        serde_json::from_slice::<Value>(&json).unwrap()
    };
    Query::new("r")?.records(document.as_ref())?.map(|record| record.map(parse)).collect()
}

#[test]
fn values_are_those_of_expat() {
    let shell = Shell::new();
    if !shell.has_tool("python3") {
        return;
    }
    let documents = Vec::from_iter((0..3000).map(|seed| document(&mut Rng::with_seed(seed))));
    shell.write("documents.json", &serde_json::to_vec(&documents).unwrap());
    shell.write("oracle.py", ORACLE.as_bytes());
    let expected: Vec<Value> = serde_json::from_str(&shell.ok("python3 oracle.py")).unwrap();
    assert!(expected.iter().filter(|records| records.get(0).is_some()).count() > 1500);
    for (document, expected) in documents.iter().zip(expected) {
        assert_eq!(values(document).unwrap_or(Value::Null), expected, "{document:?}");
    }
}

#[test]
fn mixed_content_is_given_in_order() {
    let expected = json!([{"i": "vře", "#text": "Voda  rychle", "#content": "Voda vře rychle"}]);
    assert_eq!(values("<r>Voda <i>vře</i> rychle</r>").unwrap(), expected);
    assert_eq!(values("<r>\n <i>a</i>\n</r>").unwrap(), json!([{"i": "a"}]));
    // Each level repeats the text below it, so only the outer ones do.
    let (deep, mut json) = (format!("<r>{}{}</r>", "<a>x".repeat(50_000), "</a>".repeat(50_000)), Vec::new());
    Query::new("r").unwrap().records(deep.as_bytes()).unwrap().next().unwrap().unwrap().write_json(&mut json);
    assert_eq!(String::from_utf8(json).unwrap().matches("#content").count(), 63);
}

fn notes(document: &str) -> Vec<Note> {
    let steps = Query::new("r").unwrap().records(document.as_bytes()).unwrap().steps();
    steps.filter_map(|step| if let Step::Note(note) = step.unwrap() { Some(note) } else { None }).collect()
}

#[test]
fn the_entities_of_html_stand_in_for_an_external_dtd() {
    let body = "<d><r a='&nvlt;'>Gr&uuml;n &own; &out; &own;&eacute;</r></d>";
    let external = format!("<!DOCTYPE d SYSTEM 'd.dtd' [<!ENTITY eacute 'e'><!ENTITY out SYSTEM 'o'>]>{body}");
    assert_eq!(values(&external).unwrap(), json!([{"@a": "<\u{20d2}", "#text": "Grün &own; &out; &own;e"}]));
    let notes_of = |document: &str| Vec::from_iter(notes(document).iter().map(Note::to_string));
    assert!(matches!(&notes_of(&external)[..], [own, out] if own.contains("`&own;`") && out.contains("`&out;`")));
    assert!(notes_of("<!DOCTYPE r [<!ENTITY e>]><r/>")[0].starts_with("skipped the rest of the DOCTYPE"));
}

#[test]
fn a_billion_laughs_are_refused() {
    for leaf in ["ha", "", "<r/>"] {
        let level = |number: usize| format!("<!ENTITY e{number} '{}'>", format!("&e{};", number - 1).repeat(10));
        let dtd = format!("<!DOCTYPE d [<!ENTITY e0 '{leaf}'>{}]>", String::from_iter((1..12).map(level)));
        for body in ["<r>&e11;</r>", "<r a='&e11;'/>", "&e11;"] {
            // Markup is not allowed in an attribute, and only markup matters between records.
            if body == if leaf == "<r/>" { "<r a='&e11;'/>" } else { "&e11;" } {
                continue;
            }
            let document = format!("{dtd}<d>{}</d>", body.repeat(1000));
            let query = Query::new("r").unwrap();
            let found = query.filter(document.as_bytes(), &"r/@a".parse().unwrap(), "ha").unwrap();
            let refusals = found.filter(|record| record.as_ref().unwrap_err().to_string().contains("expand too far"));
            assert_eq!(refusals.count(), 1000);
        }
    }
}

#[test]
fn each_joined_document_has_its_own_encoding_and_entities() {
    let body = "<d><r>řeč</r></d>\n";
    let declared = |name: &str| format!("<?xml\nversion='1.0' encoding='{name}'?>{body}");
    let saved =
        |name: &str| encoding_rs::Encoding::for_label(name.as_bytes()).unwrap().encode(&declared(name)).0.to_vec();
    let forms = [
        body.into(),
        saved("utf-8"),
        saved("windows-1250"),
        saved("iso-8859-2"),
        saved("gb18030"),
        format!("\u{feff}{}", declared("windows-1250")).into(),
        utf16(&format!("\u{feff}{body}"), u16::to_le_bytes),
        utf16(&format!("\u{feff}{body}"), u16::to_be_bytes),
        "<!DOCTYPE d [<!ENTITY e 'řeč'>]><d><r>&e;</r></d>".into(),
        "<!DOCTYPE d [<!ENTITY e 'ř'>]><d><r>&e;eč</r></d>".into(),
    ];
    for seed in 0..300 {
        let random = &mut Rng::with_seed(seed);
        let joined = Vec::from_iter((0..4).flat_map(|_| forms[random.usize(..forms.len())].clone()));
        assert_eq!(values(joined).unwrap(), Value::from(vec![json!({"#text": "řeč"}); 4]), "{seed}");
    }
    assert!(values([&forms[8][..], b"<d><r>&e;</r></d>"].concat()).is_err());
    // Records without a root are pieces of one document.
    let pieces = b"<?xml version='1.0' encoding='cp1250'?><r>a</r><r>\xe8</r><r>\xe8</r>";
    assert_eq!(values(pieces).unwrap(), json!([{"#text": "a"}, {"#text": "č"}, {"#text": "č"}]));
}
