//! The command line: its modes, their options, and its help.

use crate::common::shell::Shell;

const MODES: [&str; 14] = [
    "--compress",
    "--decompress",
    "--test",
    "--list",
    "--range",
    "--recover",
    "--recompress",
    "--grep",
    "--records",
    "--get",
    "--split",
    "--stats",
    "--bench",
    "--train",
];

fn long_options(text: &str) -> Vec<&str> {
    let words = text.split(|c: char| !c.is_ascii_lowercase() && c != '-');
    words.filter(|word| word.len() > 2 && word.starts_with("--")).collect()
}

#[test]
fn the_short_help_fits_a_screen_and_names_the_modes() {
    let short = Shell::new().ok("slabik -h");
    assert!(short.lines().count() <= 24 && short.lines().all(|line| line.len() <= 80), "{short}");
    assert!(MODES.iter().all(|mode| short.contains(mode)), "{short}");
}

#[test]
fn a_mode_has_help_of_its_own() {
    let shell = Shell::new();
    for mode in MODES {
        let help = shell.ok(&format!("slabik {mode} --help"));
        assert!(help.contains(&format!("Usage: slabik {mode}")) && help.contains("Examples:"), "{help}");
        assert_eq!(help.contains("--word-regexp"), mode == "--grep", "{help}");
        assert_eq!(help.contains("--train-time"), mode == "--train", "{help}");
    }
    assert_eq!(shell.ok("slabik -i --grep x --help cs.txt"), shell.ok("slabik --grep -h"));
    assert_eq!(shell.ok("echo a --help >a; slabik --grep --help a; slabik --grep=--help <a"), "a --help\n".repeat(2));
}

#[test]
fn the_manual_and_the_completions_have_every_option() {
    let shell = Shell::new();
    let (help, manual) = (shell.ok("slabik --help"), shell.ok("slabik --man").replace(r"\-", "-"));
    let completions = shell.ok("slabik --completions bash >script; bash -n script; cat script");
    assert!(help.contains("Examples:") && manual.contains(".TH slabik"));
    for option in long_options(&help) {
        assert!(manual.contains(option) && completions.contains(option), "{option}");
    }
    let encodings = slabik::Encoding::ALL.iter().map(|encoding| encoding.name());
    for value in slabik::Pipeline::stage_names().chain(encodings).chain(["syllable", "html", "size=1..", "Level 7"]) {
        assert!(manual.contains(value), "{value}");
    }
}

#[test]
fn an_option_without_effect_is_named() {
    let shell = Shell::new();
    shell.ok("echo '<r>x</r>' | slabik >a.syl");
    let cases = [
        ("--records r", "--top 3"),
        ("--records r --count", "--format json"),
        ("--grep x", "--unit word"),
        ("--grep x --count", "--line-number"),
        ("-dc", "-7"),
        ("-dc", "--line-number"),
        ("-t", "--key r/a"),
        ("-l", "--memory 1G"),
        ("--split", "--method tree"),
        ("--stats", "--best"),
    ];
    for (mode, option) in cases {
        let (status, out, note) = shell.run(&format!("slabik {mode} {option} a.syl"));
        assert_eq!((status, out), (0, shell.ok(&format!("slabik {mode} a.syl"))), "{mode} {option}");
        let name = option.split(' ').next().unwrap();
        assert!(note.starts_with(&format!("slabik: {name} has no effect with --")), "{note}");
    }
}

#[test]
fn an_option_of_a_mode_that_is_not_named_compresses_nothing() {
    let shell = Shell::new();
    for (option, modes) in [("-w", "--grep"), ("--count", "--grep or --records or --get"), ("--top 3", "--stats")] {
        let (status, _, error) = shell.run(&format!("slabik --rm {option} cs.txt"));
        assert!(status == 2 && error.contains(&format!("needs {modes}\n")), "{error}");
    }
    shell.ok("test ! -e cs.txt.syl; slabik -9n <cs.txt | slabik -dn | cmp - cs.txt");
}

#[test]
fn repeated_queries_mean_any_of_them() {
    let shell = Shell::new();
    shell.write("d", b"<d><a i='1'/><b i='1'/><c i='1'/><a i='2'/><a i='3'/></d>");
    shell.ok("slabik --key a/@i --key b/@i d");
    let found = |query: &str| shell.ok(&format!("slabik {query} d.syl | tr -dc a-c1-3"));
    assert_eq!(found("--records b --records a"), "a1b1a2a3");
    assert_eq!(found("--get a/@i=3 --get b/@i=1 --get a/@i=1 --get a/@i=3"), "a1b1a3");
    assert_eq!(found("--records a --match 3 --match 1"), "a1a3");
    assert_eq!(found("--grep '<b' --grep '<c' --only-matching"), "bc");
    assert_eq!(shell.ok("slabik --stats --unit char --match b --match c --format csv d | wc -l").trim(), "3");
}

#[test]
fn records_can_be_counted_and_their_files_named() {
    let shell = Shell::new();
    shell.ok("echo '<a i=\"1\"/><a i=\"2\"/>' >two; echo '<b/>' >none");
    assert_eq!(shell.ok("slabik --records a --count two; slabik --records a --match 2 --count <two"), "2\n1\n");
    assert_eq!(shell.ok("slabik --get a/@i=2 --count two none"), "two:1\nnone:0\n");
    assert_eq!(shell.ok("slabik --records a --files-with-matches none two"), "two\n");
    assert_eq!(shell.run("slabik --get a/@i=3 --files-with-matches none two"), (1, String::new(), String::new()));
    // Half a count would pass for a whole one.
    let (status, count, _) = shell.run("slabik -c two | head -c 20 | slabik --records a --count");
    assert_eq!((status, count.as_str()), (1, ""));
}
