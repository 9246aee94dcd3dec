//! `--grep`: the lines of compressed and plain files, as grep would print them.

use crate::common::shell::Shell;
use crate::common::*;

#[test]
fn prints_what_grep_prints_across_blocks_and_chunks() {
    let shell = Shell::new();
    shell.write("a.txt", &shuffled(CZECH, 1_200_000, 1));
    shell.ok("slabik -1 -B 100K a.txt");
    for (flags, pattern) in
        [("--line-number", "Jitko"), ("--count", "[ae] [bkv]"), ("", "^[0-9J].*[,.]$"), ("--count", "")]
    {
        let expected = shell.ok(&format!("grep -aE {flags} '{pattern}' a.txt"));
        for file in ["a.txt", "a.txt.syl", "<a.txt.syl"] {
            assert!(shell.ok(&format!("slabik --grep '{pattern}' {flags} {file}")) == expected, "{pattern} {file}");
        }
    }
}

#[test]
fn takes_the_flags_of_grep() {
    let shell = Shell::new();
    // Context then has to cross the chunks that are searched at a time.
    shell.write("a", &shuffled(&ENGLISH.replace(", ", "\n"), 1_100_000, 2));
    shell.write("b", b"the end\n--\nThe (end\nother\nthe.\n");
    let flags = ["-i", "-n -w", "-F", "-H", "-A1", "-nC2", "-C0", "--before-context 3 -A1 -n", "--no-filename"];
    let long = ["--invert-match -n", "--invert-match -C1", "--invert-match --count", "--only-matching -iwn"];
    for flags in flags.iter().chain(&long) {
        for (patterns, files) in [("-e the.", "b"), ("-e 999 -e the", "b a b"), ("-e 777", "b a")] {
            let expected = shell.run(&format!("grep {flags} {patterns} {files}"));
            let found = shell.run(&format!("slabik {flags} {} {files}", patterns.replace("-e", "--grep")));
            assert!(found == expected, "{flags} {patterns} {files}");
        }
    }
    assert_eq!(shell.ok("slabik -F --grep '(end' b"), "The (end\n");
}

#[test]
fn a_letter_that_grep_uses_otherwise_brings_a_note() {
    let shell = Shell::new();
    let meant =
        [("-v", "--invert-match"), ("-c", "--count"), ("-l", "--files-with-matches"), ("-B2", "--before-context")];
    for (letter, long) in meant {
        let (status, found, note) = shell.run(&format!("slabik --grep Jitko {letter} cs.txt"));
        assert!(status == 0 && found == "Milá Jitko,\n" && note.contains(long), "{letter}: {note}");
    }
    assert!(shell.run("slabik --grep Jitko -o cs.txt").2.contains("--only-matching"));
}

#[test]
fn finds_a_word_however_it_was_saved_or_typed() {
    let shell = Shell::new();
    for (name, bytes) in saved_forms(CZECH) {
        shell.write("saved", &bytes);
        let found =
            shell.ok("slabik -1 <saved | slabik --grep 'MILA jitko,$' --ignore-case --ignore-accents --line-number");
        assert_eq!(found, "1:Milá Jitko,\n", "{name}");
    }
}

#[test]
fn names_files_and_members_in_order() {
    let shell = Shell::new();
    shell.write("letter.docx", include_bytes!("../corpora/dopis.docx"));
    shell.write("picture.png", include_bytes!("samples/drawing.png"));
    shell.ok("mkdir d; echo Jitko >note; echo nic >d/c; tar -cf - letter.docx picture.png note | slabik >d/a.tar.syl");
    shell.ok("slabik letter.docx -o d/b.syl");
    let (status, found, notes) = shell.run("slabik --grep Jitko -r d");
    assert_eq!(found, "d/a.tar.syl:letter.docx:Milá Jitko,\nd/a.tar.syl:note:Jitko\nd/b.syl:Milá Jitko,\n");
    assert_eq!((status, &*notes), (0, "slabik: d/a.tar.syl:picture.png: cannot read the text of a picture; skipped\n"));
    assert_eq!(shell.ok("slabik -q --grep Jitko --files-with-matches d/a.tar.syl"), "letter.docx\nnote\n");
    assert_eq!(shell.ok("slabik --grep Jitko --count d/b.syl d/c"), "d/b.syl:1\nd/c:0\n");
}

#[test]
fn has_the_exit_statuses_of_grep() {
    let shell = Shell::new();
    shell.write("a", CZECH.as_bytes());
    shell.ok("slabik -c a | head -c 100 >cut.syl");
    let statuses = ["Jitko a", "xyzzy a", "Jitko missing a", "Jitko cut.syl", "'(' a"]
        .map(|arguments| shell.run(&format!("slabik --grep {arguments}")).0);
    assert_eq!(statuses, [0, 1, 2, 2, 2]);
    assert_eq!(shell.run("slabik --grep Jitko missing a").1, "a:Milá Jitko,\n");
}
