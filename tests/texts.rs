//! How `--grep`, `--stats` and `--split` read their input: members, encodings, errors, terminals and memory.

use crate::common::shell::Shell;
use crate::common::*;
use encoding_rs::{ISO_2022_JP, KOI8_R, SHIFT_JIS, UTF_8, WINDOWS_1250, WINDOWS_1255};
use serde_json::{Value, json};
use slabik::query::{Search, Text};
use std::io::{self, Read};
use std::ops::ControlFlow;

fn document(encoding: &'static encoding_rs::Encoding, word: &str) -> Vec<u8> {
    encoding.encode(&format!("<?xml version='1.0' encoding='{}'?>\n<w>{word}</w>\n", encoding.name())).0.into()
}

fn report(shell: &Shell, arguments: &str) -> Value {
    serde_json::from_str(&shell.run(&format!("slabik --stats --format json {arguments}")).1).unwrap()
}

/// What `--split` prints, without its cuts.
fn split(shell: &Shell, arguments: &str) -> String {
    shell.run(&format!("slabik --split {arguments}")).1.replace('|', "")
}

#[test]
fn each_member_is_a_text_of_its_own() {
    let shell = Shell::new();
    shell.write("a.xml", &document(SHIFT_JIS, "日本語"));
    shell.write("b.txt", &WINDOWS_1250.encode(CZECH).0);
    shell.write("c.xml", b"<a></b>\n");
    shell.ok("gzip -k b.txt; tar -cf - a.xml b.txt.gz c.xml | gzip | slabik -1 >all");
    let (mut packed, mut plain) = (report(&shell, "all"), report(&shell, "a.xml b.txt c.xml"));
    assert_eq!(packed["xml"]["ill_formed"]["file"].take(), "all:c.xml");
    plain["xml"]["ill_formed"]["file"].take();
    assert_eq!((&packed, &packed["files"]), (&plain, &json!(3)));
    assert_eq!(split(&shell, "all"), split(&shell, "a.xml b.txt c.xml"));
    assert_eq!(shell.ok("slabik --grep '本|Milá' all"), "a.xml:<w>日本語</w>\nb.txt.gz:Milá Jitko,\n");
}

#[test]
fn a_bad_member_is_named_and_the_rest_are_read() {
    let shell = Shell::new();
    shell.ok("gzip <en.txt >whole; head -c 200 whole >cut.gz; tar -cf a.tar cut.gz cs.txt");
    for (mode, failure, shown) in [("--grep Jitko", 2, "Jitko"), ("--split", 1, "Jit|ko"), ("--stats", 1, "2 files")] {
        let (status, out, errors) = shell.run(&format!("slabik {mode} a.tar"));
        assert!(status == failure && out.contains(shown), "{mode}: {out}");
        assert!(errors.lines().count() == 1 && errors.matches("cut.gz").count() == 1, "{mode}: {errors}");
    }
}

#[test]
fn each_joined_document_has_its_declared_encoding() {
    let words = [
        (WINDOWS_1250, "řeč"),
        (UTF_8, "řeč"),
        (SHIFT_JIS, "日本語"),
        (SHIFT_JIS, "表"),
        // Its bytes are valid UTF-8 too.
        (SHIFT_JIS, "ﾃｽ"),
        (KOI8_R, "да"),
        (WINDOWS_1255, "שלום"),
        (ISO_2022_JP, "日本"),
        (WINDOWS_1250, "ľ"),
    ];
    let mut joined = words.map(|(encoding, word)| document(encoding, word)).concat();
    joined.extend(utf16("\u{feff}<?xml version='1.0'?>\n<w>žák</w>\n", u16::to_le_bytes));
    joined.extend(document(SHIFT_JIS, "語"));
    let words = words.map(|(_, word)| word).into_iter().chain(["žák", "語"]);
    let expected = String::from_iter((1..).zip(words).map(|(n, word)| format!("{}:<w>{word}</w>\n", 2 * n)));

    let shell = Shell::new();
    shell.write("joined", &joined);
    assert_eq!(shell.ok("slabik -n --grep '<w>' joined"), expected);
    assert_eq!(split(&shell, "joined"), shell.ok("slabik --grep '' joined"));
    assert!(shell.ok("slabik --stats joined").ends_with("\nwell-formed\n"));
    shell.write("joined", &[&joined[..], b"<?xml version='1.0'?>\n<a></b>"].concat());
    assert_eq!(report(&shell, "joined")["xml"]["ill_formed"]["line"], 24);

    for size in 1..40 {
        assert_eq!(lines(&mut Pipe(joined.chunks(size).collect()), "<w>", false), expected, "{size}");
        let japanese = [document(SHIFT_JIS, "日本語"), document(ISO_2022_JP, "表")].concat();
        let found = lines(&mut Pipe(japanese.chunks(size).collect()), "<w>", true);
        assert_eq!(found, "2:<w>日本語</w>\n4:<w>表</w>\n", "{size}");
    }
}

#[test]
fn a_quoted_declaration_starts_no_document() {
    let shell = Shell::new();
    let inner = "<?xml version='1.0' encoding='GBK'?>";
    let text = format!("<a><b/><!-- {inner} --><![CDATA[{}{inner}]]><?p {inner}日本語</a>", "x".repeat(65_460));
    shell.write(
        "a",
        &[document(SHIFT_JIS, "語").split_inclusive(|&byte| byte == b'\n').next().unwrap(), &SHIFT_JIS.encode(&text).0]
            .concat(),
    );
    assert_eq!(shell.ok("slabik --only-matching --grep 日本語 a"), "日本語\n");
    let report = report(&shell, "a");
    assert_eq!((&report["encoding"], &report["xml"]["ill_formed"]), (&json!("Shift_JIS"), &Value::Null));
}

#[test]
fn a_declared_encoding_holds_far_into_a_text_unless_that_is_utf8() {
    let shell = Shell::new();
    let body = format!("{}{}", "plain\r\n".repeat(200_000), "日本語の表\r\n".repeat(200_000));
    let page = format!("<html><meta charset=sjis>\n{body}");
    for saved in [&SHIFT_JIS.encode(&page).0, page.as_bytes()] {
        shell.write("page", saved);
        assert_eq!(shell.ok("slabik --count --grep '^日本語の表$' page"), "200000\n");
    }
}

#[test]
fn a_given_encoding_holds_in_every_mode() {
    let shell = Shell::new();
    shell.write("a", &SHIFT_JIS.encode("日本語\n").0);
    shell.write("b", &WINDOWS_1250.encode("veľmi\n").0);
    shell.write("c.docx", include_bytes!("../corpora/dopis.docx"));
    shell.ok("gzip -k a");
    for file in ["a", "a.gz"] {
        assert_eq!(shell.ok(&format!("slabik --grep 本 --encoding x-sjis {file}")), "日本語\n");
        assert_eq!(split(&shell, &format!("--encoding sjis {file}")), "日本語\n");
        assert_eq!(report(&shell, &format!("--encoding ms932 {file}"))["encoding"], "Shift_JIS");
    }
    assert_eq!(shell.ok("slabik --grep 've|Milá' --encoding csisolatin2 b"), "vežmi\n");
    // A document states its own encoding.
    assert_eq!(shell.ok("slabik --grep Milá --encoding latin2 c.docx"), "Milá Jitko,\n");

    let (status, _, note) = shell.run("slabik --encoding sjis -c a | slabik -d | cmp - a");
    assert!(status == 0 && note.contains("--encoding Shift_JIS is only for reading"), "{note}");
    for (label, cause) in [("nonsense", "unknown encoding"), ("iso-2022-kr", "no decoder")] {
        let (status, _, error) = shell.run(&format!("slabik --grep a --encoding {label} a"));
        assert!(status == 2 && error.contains(cause), "{error}");
    }
}

/// Gives one piece for each read. An empty piece is an error.
struct Pipe<'a>(std::collections::VecDeque<&'a [u8]>);

impl Read for Pipe<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Some(mut piece) = self.0.pop_front() else { return Ok(0) };
        if piece.is_empty() {
            return Err(io::Error::other("broken"));
        }
        let count = piece.read(buffer)?;
        if !piece.is_empty() {
            self.0.push_front(piece);
        }
        Ok(count)
    }
}

/// The matching lines with their numbers, and then any error.
fn lines(reader: &mut dyn Read, pattern: &str, is_live: bool) -> String {
    let mut found = String::new();
    let outcome = Search::new(pattern).build().unwrap().lines(Text::new(reader).live(is_live), |number, line| {
        found += &format!("{number}:{line}\n");
        Ok(ControlFlow::Continue(()))
    });
    found + &outcome.err().map_or(String::new(), |error| error.to_string())
}

#[test]
fn what_was_read_before_an_error_is_answered() {
    for is_live in [false, true] {
        for first in ["a", "<a>"] {
            let mut pipe = Pipe([first.as_bytes(), b"\nb\nla", b"", b"ter\n"].into());
            assert_eq!(lines(&mut pipe, "a", is_live), format!("1:{first}\n3:la\nbroken"));
        }
    }
    let shell = Shell::new();
    shell.write("a", &shuffled(CZECH, 1_500_000, 1));
    shell.run("gzip -1 <a | head -c -5000 >cut.gz; gzip -dc cut.gz >saved");
    for (mode, failure) in [("--grep ''", 2), ("--split", 1), ("--stats --format json", 1)] {
        let (status, out, errors) = shell.run(&format!("slabik {mode} cut.gz"));
        assert!(status == failure && errors.lines().count() == 1, "{mode}: {errors}");
        assert!(out == shell.ok(&format!("slabik {mode} saved")), "{mode}");
    }
}

#[test]
fn a_live_text_has_the_lines_of_a_file() {
    let expected = lines(&mut CZECH.as_bytes(), "", false);
    for (name, bytes) in saved_forms(CZECH) {
        assert_eq!(lines(&mut Pipe(bytes.chunks(301).collect()), "", true), expected, "{name}");
    }
}

#[test]
fn a_match_from_a_slow_pipe_reaches_a_terminal_at_once() {
    let shell = Shell::new();
    if !shell.has_tool("script") {
        return;
    }
    // The writer goes on only once it has seen each match. The time limit only ends a test that has failed.
    for (first, files) in [("ano 1", "in"), ("<a>ano 1", "--no-filename en.txt in")] {
        let seen = shell.ok(&format!(
            "rm -f in out; mkfifo in out; script -qec 'slabik -w --grep ano {files}' /dev/null >out &
             exec 3<out 4<>in
             printf '{first}\\nne\\n' >&4; read -t 60 one <&3
             printf 'ne\\nano č\\n' >&4; read -t 60 two <&3
             exec 4>&-; wait $!; echo \"$one$two\""
        ));
        assert_eq!(seen, format!("{first}\rano č\r\n"));
    }
}

#[test]
fn control_characters_are_escaped_only_on_a_terminal() {
    let shell = Shell::new();
    if !shell.has_tool("script") {
        return;
    }
    let line = "a\u{1b}[2J\tb\u{7}c\u{7f}d\u{9b}e\\";
    shell.write("a", format!("{line}\n").as_bytes());
    for mode in ["--grep b", "--only-matching --grep .+", "--split --unit word"] {
        let command = format!("slabik {mode} --encoding utf-8 a");
        let shown = shell.ok(&format!("script -qec '{command}' /dev/null"));
        assert_eq!(shown.replace('|', ""), "a\\u{1b}[2J\tb\\u{7}c\\u{7f}d\\u{9b}e\\\r\n", "{mode}");
        assert_eq!(shell.ok(&command).replace('|', ""), format!("{line}\n"), "{mode}");
    }
}

/// Runs slabik within `limit` MiB, and checks its peak. Returns the MiB that it says it needs, if it refuses.
fn need_within(shell: &Shell, limit: u64, arguments: &str) -> Option<u64> {
    let (status, _, errors) =
        shell.run(&format!("/usr/bin/time -qo peak -f %M slabik --memory {limit}M {arguments} >out"));
    let peak: u64 = shell.ok("cat peak").trim().parse().unwrap();
    assert!(peak >> 10 <= limit + 24, "{arguments}: {peak} KiB");
    let needed = errors.split_once("needs ").map(|(_, rest)| rest.split(' ').next().unwrap().parse().unwrap());
    assert_eq!(status != 0, needed.is_some(), "{arguments}: {errors}");
    needed
}

#[test]
fn a_search_keeps_to_the_limit_on_memory() {
    let shell = Shell::new();
    if !shell.has_tool("/usr/bin/time") {
        return;
    }
    shell.write("long", ["first\n", &"řeč ".repeat(6 << 20), "\nlast\n"].concat().as_bytes());
    let search = "--ignore-accents --only-matching --grep 'first|r' long";
    let needed = need_within(&shell, 32, search).unwrap();
    assert_eq!(shell.ok("cat out"), "first\n");
    assert_eq!(need_within(&shell, needed, &format!("{search} long")), None);

    shell.ok("head -c 40M /dev/zero | tr '\\0' '\\n' >empty; echo end >>empty");
    assert_eq!(need_within(&shell, 32, "--grep end --before-context 3000000 empty"), None);
    assert_eq!(shell.ok("wc -l <out"), "3000001\n");
    assert!(need_within(&shell, 32, "--grep end --before-context 40000000 empty").is_some());
    if shell.has_tool("bzip2") {
        shell.ok("bzip2 empty");
        assert_eq!(need_within(&shell, 32, "--grep end -C2 empty.bz2"), None);
    }
}

#[test]
fn a_survey_keeps_to_the_limit_on_memory() {
    let shell = Shell::new();
    if !shell.has_tool("/usr/bin/time") {
        return;
    }
    shell.ok("seq 1000000 >words; sed 's|.*|<n&/>|' words >names; { echo '<a>'; cat words words words; } >node");
    for arguments in ["--stats words words", "--stats -v words", "--stats names", "--split --markup xml node"] {
        assert!(need_within(&shell, 32, arguments).is_some_and(|needed| needed > 32), "{arguments}");
    }
    // A limit changes no figure.
    shell.write("long", &shuffled(CZECH, 1_200_000, 3));
    shell.write("xml", XML.as_bytes());
    assert_eq!(report(&shell, "--memory 32M long xml"), report(&shell, "long xml"));
}
