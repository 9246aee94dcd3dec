//! An output is never open to more people than what it was made from, or than the file that it replaces.

use crate::common::shell::Shell;

/// The mode that `script` gives the file `o`, which is then removed.
fn mode(shell: &Shell, script: &str) -> String {
    shell.ok(&format!("umask 022; {script}; stat -c %a o; rm o")).trim().to_owned()
}

fn with_secret() -> Shell {
    let shell = Shell::new();
    shell.ok("umask 022; echo '<r><a>x</a></r>' | slabik >open; cp open secret; chmod 600 secret");
    shell
}

#[test]
fn every_mode_is_as_private_as_its_most_private_input() {
    let shell = with_secret();
    let reports = ["--records r", "--get r/a=x", "--grep x", "--split", "--stats", "--bench -1", "-l"];
    for options in reports.iter().chain(&["-z", "-d", "-d --range 0:1", "--recover", "--recompress"]) {
        for (input, expected) in [("open", "644"), ("<open", "644"), ("secret", "600"), ("<secret", "600")] {
            assert_eq!(mode(&shell, &format!("slabik {options} -o o {input}")), expected, "{options} {input}");
        }
    }
    for options in reports {
        assert_eq!(mode(&shell, &format!("slabik {options} -o o open secret open")), "600", "{options}");
    }
    assert_eq!(mode(&shell, "cat secret | slabik -o o"), "644");
    assert_eq!(mode(&shell, "chmod 640 secret; slabik --grep x -o o secret"), "640");
}

#[test]
fn a_replaced_file_stays_as_private() {
    let shell = with_secret();
    for command in
        ["echo a | slabik -f -o o", "slabik -f open -o o", "slabik --grep x -f open -o o", "slabik -df o.syl"]
    {
        assert_eq!(mode(&shell, &format!("cp open o.syl; cp -p secret o; {command}")), "600", "{command}");
    }
    assert_eq!(mode(&shell, "cp open o; chmod 664 o; echo a | slabik -f -o o"), "664");
    assert_eq!(mode(&shell, "cp open o; chmod 755 o.syl; slabik -df o.syl"), "755");
}

#[test]
fn a_folder_that_hides_an_input_counts() {
    let shell = with_secret();
    shell.ok("mkdir -m 700 hidden other; mkdir -m 755 hidden/in; cp -p open hidden/in/a; ln -s hidden/in/a link");
    for input in ["hidden/in/a", "link", "-r hidden"] {
        assert_eq!(mode(&shell, &format!("slabik --grep x -o o {input}")), "600", "{input}");
    }
    for folder in ["hidden", "other"] {
        assert_eq!(mode(&shell, &format!("slabik hidden/in/a -o {folder}/o; cd {folder}")), "644");
    }
}

#[test]
fn a_lexicon_and_its_checkpoint_are_as_private_as_their_documents() {
    let shell = Shell::new();
    shell.ok("umask 022; mkdir d; for n in 1 2 3 4 5; do cat en.txt >d/$n; done; printf 'the\\t1\\n' >words");
    let train = "slabik -q --train d --train-time 0s -o o";
    assert_eq!(mode(&shell, train), "644");
    assert_eq!(mode(&shell, &format!("chmod 600 words; {train} --train-words words")), "600");
    assert_eq!(mode(&shell, &format!("chmod 600 d/3; {train} --train-checkpoint saved; stat -c %a saved")), "600\n600");
}

#[test]
#[cfg(target_os = "linux")]
fn an_acl_is_copied_and_gives_the_group_nothing() {
    let shell = with_secret();
    if !shell.has_tool("setfacl") {
        return;
    }
    shell.ok("setfacl -m u:4321:r secret");
    let acl = |script: &str| shell.ok(&format!("umask 022; {script}; getfacl -cn o | xargs; rm o"));
    assert_eq!(acl("slabik secret -o o"), "user::rw- user:4321:r-- group::--- mask::r-- other::---\n");
    assert_eq!(acl("slabik --grep x secret -o o"), "user::rw- group::--- other::---\n");
    assert_eq!(acl("cp -p secret o; slabik -f open -o o"), "user::rw- group::--- other::---\n");
    // An entry can also shut one person out.
    assert_eq!(acl("setfacl -m u:4321:- open; slabik --grep x open -o o"), "user::rw- group::--- other::---\n");

    shell.ok("mkdir shared; setfacl -dm u:4321:rw shared; chmod 640 cs.txt");
    assert_eq!(acl("cd shared; slabik ../cs.txt -o o"), "user::rw- group::r-- other::---\n");
    assert!(acl("cd shared; slabik --split ../cs.txt -o o").contains("user:4321:--- "));
    assert!(acl("cd shared; echo a | slabik -o o").contains("user:4321:rw- "));
}
