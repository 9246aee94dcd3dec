//! What a pattern means, in `--grep` and in the library.

use crate::common::shell::Shell;
use slabik::query::Search;

/// Those of the words of `text` that match.
fn matching(search: Search, text: &str) -> String {
    let matcher = search.build().unwrap();
    Vec::from_iter(text.split(' ').filter(|word| matcher.is_match(word))).join(" ")
}

#[test]
fn posix_classes_are_those_of_grep_in_utf8() {
    let shell = Shell::new();
    // These characters have long had the same properties, so the version of Unicode does not matter.
    let ranges =
        ['\u{1}'..='\u{2af}', 'Α'..='Ρ', 'Ѐ'..='ӿ', '٠'..='٩', '\u{2000}'..='\u{2064}', '₠'..='€', '\u{3000}'..='〇'];
    let characters = ranges.into_iter().flatten().chain("\u{1680}ⅧⅷⒶ日ｱ\u{e000}😀".chars());
    // The last of these is not part of the plain text.
    let lines = characters.filter(|c| !"\n\r\u{ad}".contains(*c)).flat_map(|c| [c, '\n']);
    shell.write("all", String::from_iter(lines).as_bytes());
    for class in "alnum alpha blank cntrl digit graph lower print punct space upper xdigit".split(' ') {
        for pattern in [format!("^[[:{class}:]]$"), format!("[^[:{class}:]_]")] {
            let expected = shell.ok(&format!("LC_ALL=C.UTF-8 grep -anE '{pattern}' all"));
            assert_eq!(shell.ok(&format!("slabik -n --encoding utf-8 --grep '{pattern}' all")), expected, "{pattern}");
        }
    }
    assert_eq!(matching(Search::new("^[[:^alpha:]]"), "ř 1"), "1");
    assert_eq!(matching(Search::new("^(?-u:[[:alpha:]])[[:alpha:]]"), "řa ař"), "ař");
}

#[test]
fn a_pattern_of_several_lines_is_a_list() {
    let shell = Shell::new();
    shell.write("a", b"one\ntwo\nt.o\nthree\n");
    for flags in ["", "-F", "-w", "--only-matching -F"] {
        for list in [r"$'t.o\none'", r"$'e\n'", r"$'th\nthree'"] {
            let expected = shell.run(&format!("grep {flags} -e {list} a"));
            assert_eq!(shell.run(&format!("slabik {flags} --grep {list} a")), expected, "{flags} {list}");
        }
    }
    assert_eq!(matching(Search::new("(?<n>a)\n(b)(?<n>c)"), "a b bc"), "a bc");
    assert!(Search::new("(a\nb)").build().is_err());
}

#[test]
fn every_anchor_holds_in_each_line() {
    let shell = Shell::new();
    shell.write("a", b"xa\nab\nb\nab\nbx\n");
    for pattern in [r"\Aab\z", "(?-m)^ab$", r"(?i-m:^AB)\z", r"\Aa[^x]*\z"] {
        assert_eq!(shell.ok(&format!("slabik -n --grep '{pattern}' a")), "2:ab\n4:ab\n", "{pattern}");
    }
    // A string is taken as a whole.
    assert_eq!(matching(Search::new("^b$"), "a\nb b"), "b");
    assert_eq!(matching(Search::new(r"(?m)a$\s^b"), "a\nb b"), "a\nb");
}

#[test]
fn accents_are_ignored_in_the_parsed_pattern() {
    let words = "e é e\u{301} ě E É c č z ž - ł";
    let cases = [
        (r"\x{e9}", "e é e\u{301} ě"),
        (r"(?i)\u011b", "e é e\u{301} ě E É"),
        ("[éč]", "e é e\u{301} ě c č"),
        ("[^éč]", "E É z ž - ł"),
        ("(?i)[^éč]", "z ž - ł"),
        ("[é-ě&&[^E]]", "e é e\u{301} ě c č"),
        ("[ć-č]", "c č"),
        ("[e\u{301}-c\u{30c}]", "e é e\u{301} ě c č"),
        ("[é-č]", "e é e\u{301} ě c č"),
        ("[k-m]", "ł"),
        ("[[:upper:]]", "E É"),
        ("e\u{301}{2}|z\\x{30c}", "z ž"),
    ];
    for (pattern, expected) in cases {
        assert_eq!(
            matching(Search::new(&format!("^(?:{pattern})$")).ignore_accents(true), words),
            expected,
            "{pattern}"
        );
    }
    // Without its accent this would be the class `\s`.
    assert!(Search::new(r"\š").ignore_accents(true).build().is_err());
}

#[test]
fn composed_and_decomposed_accents_match_each_other() {
    let words = "ệ e\u{323}\u{302} e\u{302}\u{323} ê\u{323}";
    for pattern in words.split(' ').chain([r"e\x{302}\x{323}", r"[e\x{323}\x{302}]", "e\u{323}\u{302}+", "(?i)Ệ"]) {
        assert_eq!(matching(Search::new(&format!("^{pattern}$")), &format!("{words} e ê")), words, "{pattern}");
    }
    for pattern in ["が", "か\u{3099}"] {
        assert_eq!(matching(Search::new(pattern), "が か\u{3099} か"), "が か\u{3099}");
    }

    // Only some lines are decomposed, and the reader composes only the Czech letters.
    let shell = Shell::new();
    shell.write("a", "Việt řeč\nViet rec\nVie\u{323}\u{302}t r\u{30c}ec\u{30c}\n".as_bytes());
    for pattern in ["Việt řeč", "Vie\u{323}\u{302}t r\u{30c}ec\u{30c}"] {
        for flags in ["", "-F", "-iw", "--only-matching"] {
            let found = shell.ok(&format!("slabik -n {flags} --grep '{pattern}' a"));
            assert_eq!(found, "1:Việt řeč\n3:Vie\u{323}\u{302}t řeč\n", "{flags} {pattern}");
        }
        assert_eq!(shell.ok(&format!("slabik --count --ignore-accents --grep '{pattern}' a")), "3\n");
    }
}
