//! Where the command writes, and where it must not.

use crate::common::shell::Shell;
use crate::common::*;

const SNAPSHOT: &str = "find . -type f | sort | xargs cksum";

/// Checks that `script` refuses to write a file that it reads, and changes nothing.
#[track_caller]
fn refuses(shell: &Shell, script: &str) {
    let before = shell.ok(SNAPSHOT);
    let (status, _, errors) = shell.run(script);
    let gives_cause = errors.contains("is the input itself") || errors.contains("is one of the files that are read");
    assert!(status == 1 && gives_cause, "{script}: {status} {errors}");
    assert_eq!(shell.ok(SNAPSHOT), before, "{script}");
}

#[test]
fn no_mode_writes_over_its_input_by_any_name() {
    let shell = Shell::new();
    shell.ok("mkdir d; echo hi | slabik -1 >d/x.syl; ln d/x.syl hard; ln -s d/x.syl soft");
    let outputs = ["-o d/../d/x.syl", "-o hard", "-o soft", "-c >>hard", "-o /dev/fd/3 3<>hard"];
    for mode in ["-z", "-d", "-l", "-d --range 0:1", "--recover", "--split", "--stats", "--bench -1"] {
        for input in ["d/x.syl", "soft", "<d/x.syl", "/dev/stdin <hard"] {
            outputs.iter().for_each(|output| refuses(&shell, &format!("slabik -f {mode} {input} {output}")));
        }
    }
    for mode in ["-l", "--split", "--stats", "--bench -1"] {
        outputs.iter().for_each(|output| refuses(&shell, &format!("slabik -f {mode} -r d {output}")));
    }
}

#[test]
fn one_input_is_not_written_over_another() {
    let shell = Shell::new();
    shell.ok("echo first >a; echo second >a.syl; cp a.syl kept");
    shell.fails("slabik -f a a.syl", "a: a.syl is one of the files that are read");
    shell.ok("cmp a.syl kept; slabik -dc a.syl.syl | cmp - kept; slabik -f a; cp a.syl kept; rm a");
    shell.fails("slabik -df a.syl.syl a.syl", "a.syl.syl: a.syl is one of");
    assert_eq!(shell.ok("cmp a.syl kept; cat a"), "first\n");
    refuses(&shell, "slabik -c cs.txt en.txt >>en.txt");
    refuses(&shell, "slabik -dcf cs.txt en.txt >>en.txt");
}

#[test]
fn what_a_folder_holds_and_is_not_read_may_be_written() {
    let shell = Shell::new();
    assert_eq!(shell.ok("mkdir d; cp cs.txt d; echo old >d/cs.txt.syl; slabik -rf d; slabik -dc d/cs.txt.syl"), CZECH);
    shell.ok("rm d/*.syl; slabik --split -r d -o d/new; slabik --split cs.txt | cmp - d/new");
}

#[test]
fn the_files_that_options_name_are_safe() {
    let shell = Shell::new();
    shell.ok("mkdir d; for n in 1 2 3 4 5; do cp en.txt d/$n; done; printf 'the\\t1\\n' >words");
    let train = "slabik -qf --train d --train-time 0s";
    shell.fails(&format!("{train} --train-checkpoint saved -o d/../saved"), "both the checkpoint and the lexicon");
    shell.ok(&format!("for n in 1 2; do {train} --train-checkpoint saved -o own.lex; done; cp own.lex other.lex"));
    for rest in ["-o d/1", "--train-words words -o words", "--train-checkpoint saved -o saved", "-o - >>d/2"] {
        refuses(&shell, &format!("{train} {rest}"));
    }
    for rest in ["--train-checkpoint d/1", "--train-words words --train-checkpoint words"] {
        let before = shell.ok(SNAPSHOT);
        shell.fails(&format!("{train} -o new.lex {rest}"), "checkpoint");
        assert_eq!(shell.ok(SNAPSHOT), before);
    }
    for mode in ["cs.txt", "--stats cs.txt", "--train d", "--man"] {
        refuses(&shell, &format!("slabik -qf --lexicon own.lex --lexicon other.lex {mode} -o own.lex"));
    }
    shell.fails("slabik --rm --lexicon own.lex own.lex", "so it is kept");
    shell.ok("cmp own.lex other.lex");
}

#[test]
fn a_derived_name_is_never_written_in_place() {
    for make in ["mkfifo cs.txt.syl", "mkfifo pipe; ln -s pipe cs.txt.syl", "ln -s en.txt cs.txt.syl"] {
        let shell = Shell::new();
        shell.fails(&format!("{make}; timeout 60 slabik --rm cs.txt"), "cs.txt.syl already exists");
        let script = "timeout 60 slabik -f --rm cs.txt; test ! -L cs.txt.syl; slabik -dc cs.txt.syl; cat en.txt";
        assert_eq!(shell.ok(script), [CZECH, ENGLISH].concat());
    }
    Shell::new().fails("mkdir cs.txt.syl; slabik -f cs.txt", "is a folder");
}

#[test]
fn a_named_link_is_written_through_whole_or_not_at_all() {
    let shell = Shell::new();
    shell.ok("mkdir a b; echo old >b/target; ln -s ../b/target a/link; ln -s a/link link; ln -s b/new dangling");
    for link in ["link", "dangling"] {
        shell.fails(&format!("slabik cs.txt -o {link}"), "already exists");
    }
    shell.fails("slabik -c cs.txt >whole; head -c 99 whole | slabik -df -o link", "unexpected end");
    assert_eq!(shell.ok("cat b/target; ls -A b"), "old\ntarget\n");
    shell.ok("slabik -f --rm cs.txt -o link; slabik -f --rm en.txt -o dangling");
    shell.ok("test -L link; test -L a/link; test -L dangling; test ! -e cs.txt; test ! -e en.txt");
    assert_eq!(shell.ok("slabik -dc b/target b/new"), [CZECH, ENGLISH].concat());
    shell.fails("ln -s loop loop; slabik -f whole -o loop", "symbolic links");
}

#[test]
fn a_named_descriptor_is_written_where_it_stands() {
    let shell = Shell::new();
    let script = "slabik cs.txt; { echo a >&3; slabik -qd --rm cs.txt.syl -o /dev/fd/3; echo z >&3; } 3>out; cat out";
    assert_eq!(shell.ok(script), format!("a\n{CZECH}z\n"));
    assert_eq!(shell.ok("slabik -d cs.txt.syl -o /dev/fd/3 3>&1 | cat"), CZECH);
    assert_eq!(shell.ok("exec 3>gone 4<gone; rm gone; slabik -d cs.txt.syl -o /dev/fd/3; cat <&4"), CZECH);
    for number in 3..9 {
        shell.fails(&format!("slabik cs.txt -o /dev/fd/{number} {number}>&-"), "not open for writing");
    }
}

#[test]
fn a_closed_stream_is_an_error() {
    let shell = Shell::new();
    for options in ["-c cs.txt", "--stats cs.txt", "cs.txt -o /dev/fd/1"] {
        shell.fails(&format!("slabik {options} >&-"), "not open for writing");
        shell.ok(&format!("slabik {options} >/dev/null; slabik {options} 1<>/dev/null"));
    }
    shell.fails("slabik -o new <&-", "not open for reading");
    assert_eq!(shell.ok("test ! -e new; slabik cs.txt <&- >&- 2>&-; slabik -dc cs.txt.syl"), CZECH);
}

/// Defines `limited`, which runs a command without root's right to ignore modes.
const LIMITED: &str = r#"limited() {
    if [ "$(id -u)" = 0 ]; then setpriv --bounding-set -all --inh-caps -all "$@"; else "$@"; fi
}"#;

#[test]
fn folders_that_cannot_be_searched_or_read() {
    let shell = Shell::new();
    let steps = "if limited ls $hidden 2>/dev/null; then exit 9; fi
        limited slabik --rm cs.txt; test ! -e cs.txt; limited slabik -d --rm cs.txt.syl; test ! -e cs.txt.syl
        ln -s target link; limited slabik -f -o link <cs.txt; limited slabik -dc target";
    for (folder, hide) in [("a", "hidden=$top/a; chmod 0 $hidden"), ("b", "hidden=.; chmod 300 .")] {
        let script = format!(
            "{LIMITED}; top=$PWD; mkdir -p {folder}/in; cp cs.txt {folder}/in; cd {folder}/in
             trap 'chmod 700 $top/{folder} .' EXIT; {hide}; {steps}"
        );
        assert_eq!(shell.ok(&script), CZECH);
    }
}
