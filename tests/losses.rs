//! No mode loses a file: by replacing it with less, or by deleting it.

use crate::common::shell::Shell;
use crate::common::*;

#[test]
fn an_output_of_this_run_is_never_replaced() {
    let shell = Shell::new();
    shell.ok("gzip <cs.txt >x.gz; gzip <en.txt >x.GZ; echo old >x.syl");
    shell.fails("slabik --recompress --rm -f x.gz x.GZ", "x.GZ: x.syl has just been written");
    assert_eq!(shell.ok("test ! -e x.gz; slabik -dc x.syl; zcat <x.GZ"), [CZECH, ENGLISH].concat());
    shell.fails("gzip <cs.txt >y.tgz; mv x.GZ y.tar.gz; slabik --recompress --rm -rf .", "has just been written");
    assert_eq!(shell.ok("slabik -dc y.tar.syl; zcat y.tgz"), [ENGLISH, CZECH].concat());
}

const REPORTS: [&str; 7] = ["--records r", "--get r/a=x", "--grep x", "--split", "--stats", "--bench -1", "-l"];

#[test]
fn only_a_run_without_an_error_replaces_a_file() {
    let shell = Shell::new();
    shell.ok("echo '<r><a>x</a></r>' | slabik >good.syl; head -c 12 good.syl >cut.syl; echo old >o");
    let listing = shell.ok("ls -A");
    for mode in REPORTS {
        for inputs in ["none.syl", "good.syl none.syl", "cut.syl good.syl"] {
            let (status, _, errors) = shell.run(&format!("slabik {mode} -f -o o {inputs}"));
            assert!(status > 0 && errors.contains("o is left as it was") == inputs.contains("good"), "{errors}");
            assert_eq!(shell.ok("cat o; ls -A"), format!("old\n{listing}"), "{mode} {inputs}");
        }
        // A new file takes what there is, unless that is nothing.
        shell.run(&format!("slabik {mode} -o empty none.syl || slabik {mode} -o new good.syl none.syl"));
        shell.ok("test ! -e empty; test -s new; rm new");
    }
}

#[test]
fn a_misspelt_name_replaces_no_file() {
    let shell = Shell::new();
    shell.ok("echo '<d><r><a>x</a></r><r/></d>' >d; echo old >o");
    for query in ["--records R", "--get r/A=x"] {
        shell.fails(&format!("slabik -q {query} -f -o o d"), "the nearest");
        assert_eq!(shell.ok("cat o"), "old\n");
    }
}

#[test]
fn a_full_disk_leaves_the_old_file_or_none() {
    let shell = Shell::new();
    shell.write("long", "<r><a>x</a></r>\n".repeat(5000).as_bytes());
    shell.ok("slabik -1 -B 1K long; echo old >o");
    let listing = shell.ok("ls -A");
    for mode in ["--records r", "--get r/a=x", "--grep x", "--split", "--stats --format html", "-lv", "-d", "--recover"]
    {
        for output in ["o", "new"] {
            let (status, _, errors) = shell.run(&format!("ulimit -f 1; slabik {mode} -f -o {output} long.syl"));
            assert!(status > 0 && errors.lines().count() == 1 && errors.contains("File too large"), "{mode}: {errors}");
            assert_eq!(shell.ok("cat o; ls -A"), format!("old\n{listing}"), "{mode}");
        }
    }
}

const DAMAGE: &str = "damage() { printf xxxx | dd of=$1 bs=1 seek=$2 conv=notrunc status=none; }";

#[test]
fn a_partial_recovery_replaces_nothing() {
    let shell = Shell::new();
    shell.write("a", XML.as_bytes());
    shell.ok(&format!("{DAMAGE}; slabik -B 4K a; cp a.syl whole.syl; damage a.syl 99"));
    for (output, aside) in [("", "in a.partial\n"), ("", "in a.partial-2\n"), ("-o a", "in a.partial-3\n")] {
        let (status, _, errors) = shell.run(&format!("slabik --recover -f a.syl {output}"));
        assert!(status == 1 && errors.ends_with(aside), "{errors}");
    }
    assert_eq!(shell.ok("cmp a.partial a.partial-3; cmp -i 5000 a a.partial; cat a"), XML);
    assert_eq!(shell.ok("echo old >whole; slabik --recover -f whole.syl; cat whole"), XML);
}

#[test]
fn a_recovered_tar_is_read_past_its_gap() {
    let shell = Shell::new();
    shell.write("first", &prose(20_000, 1));
    shell.ok("tar -cf all.tar first cs.txt en.txt; slabik -1 -B 4K all.tar");
    let blocks = slabik::list(std::fs::File::open(shell.path("all.tar.syl")).unwrap()).unwrap();
    let in_second_block = blocks[0].compressed_length + 100;
    let (status, _, errors) =
        shell.run(&format!("{DAMAGE}; damage all.tar.syl {in_second_block}; slabik --recover all.tar.syl -o saved"));
    let lost = format!("lost bytes {}-{}", blocks[1].offset, blocks[2].offset - 1);
    assert!(status == 1 && errors.contains(&lost) && errors.contains("filled with zeros"), "{errors}");
    assert_eq!(shell.ok("tar -xOf saved cs.txt en.txt"), [CZECH, ENGLISH].concat());
}

#[test]
#[cfg(target_os = "linux")]
fn rm_leaves_what_leads_to_a_descriptor_or_a_device() {
    for target in ["/proc/self/fd/0", "/proc/$$/fd/7", "/dev/null", "step"] {
        let shell = Shell::new();
        let script = format!("exec 7<cs.txt; ln -s /dev/fd/0 step; ln -s {target} in; slabik --rm -f in -o o <cs.txt");
        let (status, _, errors) = shell.run(&script);
        assert!(status == 0 && errors.contains("in: kept despite --rm"), "{target}: {errors}");
        shell.ok("test -L in; test -L step; test -f cs.txt; slabik -t o");
    }
}

#[test]
fn recompressing_keeps_the_keys_and_adds_to_them() {
    let shell = Shell::new();
    shell.ok("echo '<d><r i=\"1\"><a>x</a></r></d>' >d; slabik --key r/a d; slabik -c --key r/@i d >other.syl");
    let keys = |script: &str| shell.ok(&format!("{script} | slabik -l | sed -n 's/^keys of .*: //p'"));
    assert_eq!(keys("slabik --recompress -c d.syl"), "r/a\n");
    assert_eq!(keys("slabik --recompress --key r/@i --key r/a <d.syl"), "r/@i, r/a\n");
    assert_eq!(keys("cat d.syl other.syl | slabik --recompress"), "r/@i, r/a\n");
    shell.ok("slabik --recompress --rm d.syl -o new.syl; test ! -e d.syl; slabik -dc new.syl | cmp - d");
    assert_eq!(shell.ok("slabik --get r/a=x new.syl"), "<r i=\"1\"><a>x</a></r>\n");
}
