//! The command, run as a process.

use crate::common::shell::Shell;
use crate::common::*;

#[test]
fn a_file_comes_back_with_its_mode_and_time() {
    let shell = Shell::new();
    shell.ok("chmod 640 cs.txt; touch -d @1000000000 cs.txt; slabik cs.txt; mv cs.txt kept; slabik -t cs.txt.syl; slabik -d cs.txt.syl");
    assert_eq!(shell.ok("cmp cs.txt kept; stat -c '%a %Y' cs.txt cs.txt.syl"), "640 1000000000\n".repeat(2));
    assert_eq!(shell.ok("umask 027; slabik -o new <cs.txt; stat -c %a new"), "640\n");
}

#[test]
fn pipes_joined_files_and_tar() {
    let shell = Shell::new();
    assert_eq!(shell.ok("slabik -c cs.txt - <en.txt | slabik -d"), [CZECH, ENGLISH].concat());
    assert_eq!(shell.ok(": | slabik | slabik -d"), "");
    assert_eq!(shell.ok("tar -I slabik -cf all.tar.syl cs.txt en.txt; tar -I slabik -xOf all.tar.syl en.txt"), ENGLISH);
}

#[test]
fn names_that_are_not_utf_8_or_look_like_options() {
    let shell = Shell::new();
    shell.ok(r#"name=$'-\377\n.txt'; cp -- cs.txt "$name"; slabik --rm -- "$name"; slabik -d -- "$name.syl"; cmp -- cs.txt "$name""#);
    shell.fails(r"slabik $'no\nsuch\377'", r"no\nsuch\xff: No such file");
}

#[test]
fn nothing_is_overwritten_unasked_and_never_the_input() {
    let shell = Shell::new();
    shell.fails("echo old >cs.txt.syl; slabik cs.txt", "cs.txt.syl already exists");
    assert_eq!(shell.ok("cat cs.txt.syl; slabik -f cs.txt; slabik -dc cs.txt.syl"), format!("old\n{CZECH}"));
    for command in [
        "slabik -f cs.txt -o ./cs.txt",
        "ln cs.txt hard; slabik -f cs.txt -o hard",
        "slabik -c cs.txt >>cs.txt",
        "slabik -fo cs.txt <cs.txt",
        "slabik --stats -f cs.txt -o cs.txt",
    ] {
        shell.fails(command, "is the input itself");
    }
    shell.fails("ln -s nowhere en.txt.syl; slabik en.txt", "already exists");
    assert_eq!(shell.ok("cat cs.txt"), CZECH);
}

#[test]
fn rm_deletes_only_what_is_safe_in_a_file() {
    let shell = Shell::new();
    for options in ["-c cs.txt >a.syl", "-t a.syl", "-o /dev/null cs.txt"] {
        let (status, _, note) = shell.run(&format!("slabik --rm {options}"));
        assert!(status == 0 && note.contains("--rm"), "{options}: {note}");
    }
    shell.ok("slabik --rm -k cs.txt; test -c /dev/null");
    assert_eq!(shell.ok("slabik --rm en.txt; slabik -d --rm a.syl; ls -A"), "a\ncs.txt\ncs.txt.syl\nen.txt.syl\n");
}

#[test]
fn rm_keeps_an_input_that_changes() {
    let shell = Shell::new();
    shell.write("long", &prose(200_000, 1));
    shell.fails(
        "slabik --rm long & until ls .slabik-* >/dev/null 2>&1; do :; done; echo more >>long; wait $!",
        "changed while it was read",
    );
    shell.ok("test -f long");
}

#[test]
fn one_bad_file_does_not_stop_the_rest() {
    let shell = Shell::new();
    shell.fails("slabik cs.txt missing en.txt", "missing: No such file");
    shell.fails("head -c 99 cs.txt.syl >cut.syl; rm en.txt; slabik -d cut.syl en.txt.syl", "cut.syl: unexpected end");
    shell.fails("cat cs.txt.syl en.txt >tail.syl; slabik -d tail.syl", "trailing garbage");
    shell.fails("cp cs.txt plain.syl; slabik -d plain.syl", "not a slabik file");
    shell.fails("gzip -k cs.txt; slabik -d cs.txt.gz", "it is gzip data");
    shell.fails("cp cs.txt.syl bare; slabik -d bare", "does not end in .syl");
    shell.fails("slabik cs.txt.syl", "already ends in .syl");
    assert_eq!(shell.ok("ls -A | grep -v -e syl -e gz"), "bare\ncs.txt\nen.txt\n");
}

#[test]
fn bad_usage_is_status_2() {
    let shell = Shell::new();
    let cases = [
        ("--nope", "unexpected"),
        ("--unit line", "syllable"),
        ("-B 1", "1K"),
        ("-B lots", "such as"),
        ("--pipeline bwt,zip", "huffman"),
        ("--pipeline arith,bwt", "ends in"),
        ("--pipeline lzw:size=0,bits", "size=1.."),
        ("--method tree --pipeline ppm", "mtf"),
        ("-d --range 5", "START:LENGTH"),
        ("--stats --match '('", "regex"),
        ("--stats --split", "cannot be used"),
        ("-o out en.txt", "one input"),
    ];
    for (options, hint) in cases {
        let (status, _, errors) = shell.run(&format!("slabik {options} cs.txt"));
        assert!(status == 2 && errors.contains(hint), "{options}: {errors}");
    }
}

#[test]
fn usage_errors_escape_what_was_typed() {
    let shell = Shell::new();
    let typed = r"$'a\e[31m\n\a\302\233b'";
    for before in ["--", "--unit ", "--encoding ", "--pipeline ", "-T", "--force=", "--stats --match '('"] {
        let (status, _, errors) = shell.run(&format!("slabik {before}{typed} cs.txt"));
        assert!(status == 2 && errors.contains(r"a\u{1b}[31m\n\u{7}\u{9b}b"), "{before}: {errors}");
        assert!(errors.chars().all(|c| c == '\n' || !c.is_control()) && !errors.contains("31m\n"), "{errors:?}");
    }
    let script = format!("mkdir d; cp cs.txt d; slabik --train d -o new --train-holdout {typed}");
    shell.fails(&script, r"a\u{1b}[31m\n");
}

#[test]
fn dcf_passes_on_what_is_not_compressed() {
    let shell = Shell::new();
    assert_eq!(shell.ok("echo hi | slabik -dcf; : | slabik -dcf"), "hi\n");
    assert_eq!(shell.ok("slabik cs.txt; slabik -dcf en.txt cs.txt.syl"), [ENGLISH, CZECH].concat());
    for options in ["-dc", "-df", "-qtcf", "-df -o new"] {
        shell.fails(&format!("slabik {options} <en.txt"), "not a slabik file");
    }
    shell.fails("head -c 99 cs.txt.syl | slabik -dcf", "unexpected end");
}

#[test]
fn the_last_of_z_and_d_counts() {
    let shell = Shell::new();
    for options in ["-z", "--compress", "-dz", "-tz", "-lz"] {
        assert_eq!(shell.ok(&format!("slabik {options} <cs.txt | slabik -zd")), CZECH);
    }
    assert_eq!(shell.ok("slabik <cs.txt | slabik -zt"), "");
}

#[test]
fn a_named_encoding_overrules_the_guess() {
    let shell = Shell::new();
    shell.write("old", b"\xb9koda");
    let split = |name| shell.ok(&format!("slabik --split --unit word --encoding {name} old"));
    assert_eq!([split("iso-8859-2").trim(), split("windows-1250").trim()], ["škoda", "ąkoda"]);
    assert_eq!(shell.ok("slabik --encoding auto -c cs.txt | cksum"), shell.ok("slabik -c cs.txt | cksum"));
    assert!(!shell.ok("slabik --encoding binary -c cs.txt | slabik -lv").contains("utf-8"));
    let (help, completions) = (shell.ok("slabik --help"), shell.ok("slabik --completions bash"));
    for name in slabik::Encoding::ALL.iter().map(|encoding| encoding.name()) {
        assert!(help.contains(name) && completions.contains(name), "{name}");
        assert_eq!(shell.ok(&format!("slabik -3 --encoding {name} -c cs.txt | slabik -d")), CZECH);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_lack_of_memory_is_one_line_and_leaves_nothing() {
    let shell = Shell::new();
    shell.write("long", &prose(3_000_000, 4));
    let starts = |megabytes: &u32| shell.run(&format!("ulimit -v {}; slabik -V", megabytes << 10)).0 == 0;
    let least = (4..1000).find(starts).unwrap();
    let mut failures = 0;
    for spare in [1, 3, 6, 10, 16, 24] {
        for options in ["-1 -T1 long", "-1 -T4 -B 1M long", "--stats long"] {
            let limit = (least + spare) << 10;
            let (status, _, errors) =
                shell.run(&format!("ulimit -v {limit}; RUST_BACKTRACE=1 slabik {options} -o new"));
            let left = shell.ok("ls -A | grep -v -e txt -e long || true; rm -f new");
            let expected = if status == 0 { (0, 0, "new\n") } else { (1, 1, "") };
            assert_eq!((status, errors.lines().count(), left.as_str()), expected, "{limit} {options}: {errors}");
            failures += status;
        }
    }
    assert!(failures > 0);
}

#[test]
fn a_short_address_space_gets_fewer_threads_and_smaller_blocks() {
    let shell = Shell::new();
    shell.write("long", &prose(12_000_000, 7));
    let starts = |megabytes: &u32| shell.run(&format!("ulimit -v {}; slabik -V", megabytes << 10)).0 == 0;
    let limit = ((4..1000).find(starts).unwrap() + 30) << 10;
    shell.ok(&format!(
        "(ulimit -v {limit}; slabik -2 -T4 long); (ulimit -v {limit}; slabik -dc -T4 long.syl) | cmp - long"
    ));
    assert!(slabik::list(std::fs::File::open(shell.path("long.syl")).unwrap()).unwrap().len() > 1);
}

#[test]
fn damage_is_reported_with_its_offset() {
    let shell = Shell::new();
    let first = shell.ok("slabik cs.txt; wc -c <cs.txt.syl");
    shell.fails(
        "{ cat cs.txt.syl; head -c 50 cs.txt.syl; } | slabik -t",
        &format!("at byte {}: unexpected end", first.trim()),
    );
}

#[test]
fn folders_links_and_fifos() {
    let shell = Shell::new();
    shell.ok("mkdir -p a/b; cp cs.txt a; cp en.txt a/b; ln -s .. a/b/up; ln -s cs.txt link; mkfifo fifo");
    shell.fails("slabik a", "use -r");
    shell.fails("slabik link", "symbolic link");
    shell.fails("slabik fifo", "not a plain file");
    shell.fails("slabik cs.txt -o no/such", "cannot create no/such");
    assert_eq!(
        shell.ok("slabik -qr --rm a; slabik -qr a; find a -type f | sort; slabik -qdr a; cat a/b/en.txt"),
        format!("a/b/en.txt.syl\na/cs.txt.syl\n{ENGLISH}")
    );
    assert_eq!(shell.ok("slabik link -o fifo & slabik -dc fifo; wait; test -p fifo"), CZECH);
    shell.ok("slabik -f --rm link; test -f cs.txt; slabik cs.txt -o /dev/stdout >out; slabik -t out");
}

#[test]
fn a_full_disk_or_a_size_limit_loses_nothing() {
    let shell = Shell::new();
    shell.write("noise", &noise(100_000, 2));
    shell.fails("slabik -c noise >/dev/full", "No space left");
    shell.fails("ulimit -f 10; slabik --rm noise", "File too large");
    assert_eq!(shell.ok("ls -A"), "cs.txt\nen.txt\nnoise\n");
}

#[test]
fn a_signal_leaves_no_output() {
    let caught = "HUP INT QUIT ILL TRAP ABRT BUS FPE USR1 SEGV USR2 ALRM TERM XCPU VTALRM PROF SYS".split(' ');
    let only_on_linux = "STKFLT IO PWR RTMIN RTMAX".split(' ').filter(|_| cfg!(target_os = "linux"));
    for (signal, left) in caught.chain(only_on_linux).map(|signal| (signal, 0)).chain([("KILL", 1)]) {
        let script = format!(
            "ulimit -c 0; set -m; mkfifo in; env --default-signal slabik in -o out & exec 3>in; cat cs.txt >&3
             until test \"$(stat -c %a .slabik-* 2>/dev/null)\" = 600; do :; done
             kill -{signal} $!; wait $! || kill -l $?; test ! -e out; ls -A | grep -c slabik- || true"
        );
        assert_eq!(Shell::new().run(&script).1, format!("{signal}\n{left}\n"));
    }
}

#[test]
fn a_closed_pipe_ends_it_quietly() {
    let shell = Shell::new();
    shell.write("long", &prose(1_000_000, 3));
    assert_eq!(
        shell
            .ok("set +o pipefail; slabik -1 long; slabik -dc long.syl | head -c 5; slabik --split long | head -c 5")
            .len(),
        10
    );
}

#[test]
fn no_compressed_bytes_go_to_a_terminal() {
    let (status, screen, _) = Shell::new().run("script -qec 'slabik -c cs.txt' /dev/null");
    assert!(status == 1 && screen.contains("not written to a terminal"), "{screen}");
}

#[test]
fn lists_ranges_and_recovery() {
    let shell = Shell::new();
    let text = XML.replace(|c: char| !c.is_ascii(), "?");
    shell.write("dump", text.as_bytes());
    let listed = shell.ok("slabik -B 4K dump; slabik -lv dump.syl");
    assert!(listed.contains(&text.len().to_string()) && listed.matches("tree xml").count() == 3, "{listed}");
    for command in ["slabik -d --range 4000:1K dump.syl", "cat dump.syl | slabik -d --range 4000:1K"] {
        assert_eq!(shell.ok(command), text[4000..5024]);
    }
    assert_eq!(shell.ok("slabik -d --range 8000:1G dump.syl; slabik -d --range 1G:5 dump.syl"), text[8000..]);
    shell.fails("slabik -d --memory 1M -c dump.syl", "needs 13 MiB of memory");

    let (status, _, errors) = shell.run(
        "printf xx | dd of=dump.syl bs=1 seek=99 conv=notrunc status=none; slabik --recover --rm dump.syl -o saved",
    );
    assert!(status == 1 && errors.contains("lost bytes 0-"), "{errors}");
    let saved = shell.ok("test -f dump.syl; cat saved");
    assert!(saved.len() == text.len() && saved.starts_with('\0') && saved[5000..] == text[5000..]);
}

/// The commands of docs/xml.md, with local jobs in place of hosts.
#[test]
fn gnu_parallel_spreads_the_work() {
    let shell = Shell::new();
    if !shell.has_tool("parallel") {
        return;
    }
    shell.write("dump.xml", XML.repeat(20).as_bytes());
    shell.ok(
        r"parallel --will-cite -j2 --pipepart -a dump.xml --block 40k --recend '</misto>\n' -k slabik >dump.xml.syl",
    );
    assert!(slabik::list(std::fs::File::open(shell.path("dump.xml.syl")).unwrap()).unwrap().len() > 3);
    shell.ok(
        "size=$(slabik -l dump.xml.syl | awk 'NR == 2 { print $3 }')
              seq 0 50000 $size | parallel --will-cite -j2 -k slabik -d --range {}:50000 dump.xml.syl | cmp - dump.xml",
    );
}

#[test]
fn training_makes_a_lexicon_that_is_then_needed() {
    let shell = Shell::new();
    let (status, _, log) =
        shell.run("mkdir d; for n in 1 2 3 4 5; do cp cs.txt d/$n; done; slabik --train d --train-time 1s -o own.lex");
    assert!(status == 0 && log.contains("100% trained") && log.contains("without it"), "{log}");
    // The built-in lexicon is what a new one has to beat.
    let without: f64 = log.split(" without it").next().unwrap().rsplit(' ').next().unwrap().parse().unwrap();
    let neutral = slabik::compress(CZECH.as_bytes(), &slabik::Options::new().language(slabik::Language::Neutral));
    assert!(without < 8.0 * neutral.unwrap().len() as f64 / CZECH.len() as f64, "{log}");

    assert_eq!(shell.ok("slabik --lexicon own.lex cs.txt; slabik -dc --lexicon own.lex cs.txt.syl"), CZECH);
    shell.fails("slabik -t cs.txt.syl", "needs the lexicon with id");
    for mode in ["-dc", "-t", "--split", "--stats", "-d --range 0:5"] {
        shell.fails(&format!("slabik {mode} cs.txt.syl"), "name its file with --lexicon");
    }
    assert!(!shell.run("slabik 'needs the lexicon'").2.contains("--lexicon"));

    shell.ok("for n in 1 2 3 4 5; do cp en.txt d/$n; done; slabik -q --train d --train-time 0s -o other.lex");
    let both = "slabik --lexicon own.lex --lexicon other.lex";
    let (status, _, warning) = shell.run(&format!("{both} en.txt"));
    assert!(status == 0 && warning.contains("other.lex: compressing with this lexicon alone"), "{warning}");
    assert_eq!(shell.ok("slabik -dc --lexicon other.lex en.txt.syl"), ENGLISH);
    assert_eq!(shell.ok(&format!("{both} -dc cs.txt.syl en.txt.syl")), [CZECH, ENGLISH].concat());
    shell.fails("head -c 999 own.lex >cut.lex; slabik --lexicon cut.lex en.txt", "cut.lex: not a usable lexicon");
}
