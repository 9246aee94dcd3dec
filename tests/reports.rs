//! The reports of `--stats` and `--bench`, in each format.

use crate::common::shell::Shell;
use crate::common::*;
use serde_json::{Value, json};

fn json_of(shell: &Shell, script: &str) -> Value {
    serde_json::from_str(&shell.ok(script)).unwrap()
}

#[test]
fn the_table_fits_a_screen() {
    let shell = Shell::new();
    shell.write("dump.xml", &XML.as_bytes()[..5000]);
    shell.write("noise", &noise(5000, 1));
    shell.write("empty", b"");
    for name in ["cs.txt", "dump.xml", "noise", "empty", "cs.txt en.txt"] {
        let table = shell.ok(&format!("slabik --stats {name}"));
        assert!(
            table.lines().count() <= 24
                && table.lines().all(|line| line.chars().count() <= 80)
                && !table.contains("NaN"),
            "{table}"
        );
    }
    assert!(shell.ok("slabik --stats dump.xml").contains("ill-formed at line"));
    assert!(shell.ok("slabik --stats -v cs.txt").contains("MTF rank 2-3"));
}

#[test]
fn a_fault_is_laid_to_its_own_file_after_others_failed() {
    let shell = Shell::new();
    shell.write("bad.xml", XML.replacen("</misto>", "</mesto>", 1).as_bytes());
    shell.write("good.xml", XML.as_bytes());
    shell.write("long", &prose(3_000_000, 1));
    shell.ok("slabik -1 -B 64K long; head -c 50 long.syl >early.syl; head -c -2000 long.syl >late.syl");
    for failing in ["missing", "early.syl", "late.syl", "early.syl late.syl", "late.syl missing early.syl"] {
        let script = format!("slabik --stats --unit byte --format json {failing} bad.xml early.syl good.xml");
        let (status, report, _) = shell.run(&script);
        let report: Value = serde_json::from_str(&report).unwrap();
        assert_eq!((status, &report["xml"]["ill_formed"]["file"]), (1, &json!("bad.xml")), "{failing}");
    }
}

#[test]
fn json_has_the_documented_keys() {
    let shell = Shell::new();
    let report = json_of(
        &shell,
        "printf 'ano ano ne' | slabik --stats --format json --unit word --top 0 --match '^a|e$' --lang cs",
    );
    assert_eq!(
        (&report["bytes"], &report["encoding"], &report["language"]),
        (&json!(10), &json!("utf-8"), &json!("cs"))
    );
    let words = &report["units"][0];
    assert_eq!(
        [&words["unit"], &words["symbols"], &words["distinct"], &words["hapax"]],
        [&json!("word"), &json!(5), &json!(3), &json!(1)]
    );
    assert!((words["entropy0"].as_f64().unwrap() - 1.5219).abs() < 1e-4);
    assert_eq!(
        words["top"],
        json!([{"symbol": "ano", "count": 2, "rank": 2, "class": "small"}, {"symbol": "ne", "count": 1, "rank": 3, "class": "small"}])
    );
}

#[test]
fn compressed_files_and_folders_count_as_their_texts() {
    let shell = Shell::new();
    let plain = json_of(&shell, "slabik --stats --format json cs.txt en.txt");
    assert_eq!(
        plain,
        json_of(&shell, "mkdir d; slabik cs.txt -o d/a.syl; cp en.txt d; slabik --stats --format json -r d")
    );
    let verbose = json_of(&shell, "slabik --stats -v --format json --unit word cs.txt");
    assert_eq!(
        verbose["units"][0]["compressed"]["bytes"],
        json_of(&shell, "slabik -c --method mtf --unit word cs.txt | wc -c")
    );
}

#[test]
fn csv_holds_no_formula() {
    let csv = Shell::new().ok(r#"printf 'ž=a+b-c@d,"e' | slabik --stats --format csv --unit word"#);
    let mut reader = csv::Reader::from_reader(csv.strip_prefix('\u{feff}').unwrap().as_bytes());
    let symbols: Vec<_> = reader.records().map(|row| row.unwrap()[2].to_owned()).collect();
    assert_eq!(symbols, ["'+", ",\"", "'-", "'=", "'@", "a", "b", "c", "d", "e", "ž"]);
}

/// Uses the page, and leaves what it saw in its title.
const PROBE: &str = r#"<script>
const box = [...document.querySelectorAll("[data-search]")].pop();
const shown = () => [...box.querySelectorAll("tbody tr")].filter(row => !row.hidden).map(row => row.cells[2].textContent);
box.previousElementSibling.value = "pe";
box.previousElementSibling.dispatchEvent(new Event("input"));
const found = shown();
box.querySelectorAll("th")[3].click();
const counts = ["svg polyline", "img", "[src], [href]"].map(selector => document.querySelectorAll(selector).length);
document.title = [found, shown(), counts, window.injected, document.documentElement.scrollWidth <= innerWidth].join(";");
</script>"#;

#[test]
fn the_page_works_in_a_browser_and_input_stays_text() {
    let shell = Shell::new();
    if !shell.has_tool("chromium") {
        return;
    }
    shell.write("<img src=x>", b"pes pes pero </script><script>injected=1</script><img src=x onerror=injected=1>");
    let page = shell.ok("slabik --stats --format html --unit word --markup text '<img src=x>'");
    shell.write("page.html", page.replace("</body>", PROBE).as_bytes());
    let (_, dom, errors) = shell.run(
        "chromium --headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update \
         --disable-sync --user-data-dir=profile $(test $(id -u) != 0 || echo --no-sandbox) --window-size=400,800 --dump-dom page.html",
    );
    assert!(dom.contains("<title>pes,pero;pero,pes;4,0,0;;true</title>"), "{errors}{}", &dom[..dom.len().min(400)]);
}

#[test]
fn the_page_gives_each_figure_a_row_and_a_meaning() {
    let page = Shell::new().ok("slabik --stats -v --format html --unit word cs.txt");
    let figures = page.split_once("<tbody>\n").unwrap().1.split_once("</tbody>").unwrap().0;
    for row in figures.lines() {
        let value = row.split_once("\"number\">").unwrap().1.split_once('<').unwrap().0;
        assert!(value.parse::<f64>().is_ok() && !row.ends_with("\"prose\"></td></tr>"), "{row}");
    }
    assert!(figures.lines().count() > 22);
}

#[test]
fn bench_lists_the_best_first_with_true_sizes() {
    let shell = Shell::new();
    let report = json_of(
        &shell,
        "slabik --bench --format json --unit byte --unit word --pipeline ppm --pipeline lzw:size=64,bits cs.txt en.txt",
    );
    let results = report["results"].as_array().unwrap();
    assert!(results.len() == 4 && results.iter().is_sorted_by_key(|result| result["compressed"].as_u64()));
    for result in results {
        let script =
            format!("slabik -c --unit {} --pipeline {} cs.txt en.txt | wc -c", result["unit"], result["pipeline"]);
        assert_eq!(result["compressed"], json_of(&shell, &script));
    }
    let table = shell.ok("slabik --bench cs.txt");
    assert!(
        ["auto -9", "tree", "model", "bwt,mtf2,rle0,arith", "syllable"].iter().all(|part| table.contains(part)),
        "{table}"
    );
    assert_eq!(shell.ok("slabik --bench -1 --format csv cs.txt en.txt").lines().count(), 4);
    assert!(shell.ok("slabik --bench --method tree --format html cs.txt").contains("<circle"));
}

#[test]
fn bench_shows_the_symbols_of_a_line_after_each_stage() {
    let trace = Shell::new().ok("printf TROLOLO | slabik --bench -v --unit char --pipeline st8,mtf,huffman");
    assert!(trace.contains("O O R L L T O") && trace.contains("1 0 2 2 0 3 3"), "{trace}");
}

#[test]
fn the_command_reads_the_text_of_a_document_or_says_that_it_cannot() {
    let shell = Shell::new();
    shell.write("dopis.docx", include_bytes!("../corpora/dopis.docx"));
    shell.write("a.pdf", include_bytes!("samples/fonts.pdf"));
    assert!(shell.ok("slabik dopis.docx && slabik --split dopis.docx.syl").starts_with("Mi|lá| |Jit|ko|,\n"));
    assert!(shell.ok("slabik --stats dopis.docx").contains("language cs"));
    shell.fails("slabik --stats a.pdf", "a.pdf: cannot read the text of a PDF");
    assert!(shell.ok("slabik --stats --encoding binary a.pdf").contains("encoding binary"));
}

#[test]
fn xml_in_an_encoding_that_cannot_be_read_is_not_checked() {
    let shell = Shell::new();
    shell.write("good.xml", XML.as_bytes());
    for encoding in ["UTF-7", "ISO-2022-KR", "x-unheard-of"] {
        shell.write("a.xml", format!("<?xml version='1.0' encoding='{encoding}'?><a/>").as_bytes());
        let message = format!("the encoding {encoding} cannot be read");
        for format in ["table", "html", "csv"] {
            let shown = shell.ok(&format!("slabik --stats --format {format} good.xml a.xml 2>&1"));
            assert!(shown.contains(&format!("not checked in a.xml: {message}")) && !shown.contains("well-formed"));
        }
        let xml = json_of(&shell, "slabik --stats --format json good.xml a.xml")["xml"].take();
        assert_eq!(
            [&xml["ill_formed"], &xml["not_checked"]],
            [&Value::Null, &json!({"file": "a.xml", "message": message})]
        );
    }
    let cut = shell.run("gzip <good.xml | head -c -100 | slabik --stats").1;
    assert!(cut.ends_with("\nnot checked: it could not be read to its end\n"), "{cut}");
    assert_eq!(json_of(&shell, "slabik --stats --format json good.xml")["xml"].get("not_checked"), Some(&Value::Null));
}
