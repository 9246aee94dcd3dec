//! `--recompress`: storing what is inside gzip, bzip2, xz, lzma, zstd, ZIP, 7z and `.syl` data.

use crate::common::packing::{EXTENSIONS, packed, read_all, sample_archive, sample_member, zip};
use crate::common::shell::Shell;
use crate::common::*;
use slabik::DecodeOptions;
use slabik::query::Unpacker;

#[test]
fn stores_what_is_inside_joined_streams() {
    let (shell, parts) = (Shell::new(), [prose(250_000, 1), Vec::new(), XML.into()]);
    shell.write("expected", &parts.concat());
    for extension in EXTENSIONS {
        shell.write(&format!("a.xml.{extension}"), &parts.each_ref().map(|part| packed(extension, part)).concat());
        shell.ok(&format!("cat a.xml.{extension} | slabik -1 --recompress | slabik -d | cmp - expected"));
        if extension != "syl" {
            shell.ok(&format!("slabik -1 -c a.xml.{extension} | slabik -d | cmp - a.xml.{extension}"));
            shell.ok(&format!("slabik -1 --recompress --rm a.xml.{extension}; ! test -e a.xml.{extension}"));
            shell.ok("slabik -dc a.xml.syl | cmp - expected; rm a.xml.syl");
        }
    }
    shell.fails("slabik --recompress a.xml.syl", "would replace itself");
    shell.fails("slabik --recompress cs.txt", "not gzip, bzip2, xz, lzma, zstd or slabik data");
}

#[test]
fn a_cut_or_damaged_source_leaves_no_output() {
    for extension in EXTENSIONS {
        let (shell, whole) = (Shell::new(), packed(extension, &prose(250_000, 2)));
        let mut flipped = whole.clone();
        flipped[whole.len() / 2] ^= 4;
        for bad in [&whole[..whole.len() / 2], &whole[..whole.len() - 1], &flipped, &[&whole[..], b"garbage"].concat()]
        {
            shell.write("bad", bad);
            shell.fails("slabik -1 --recompress --rm bad", "bad: ");
            assert_eq!(shell.ok("ls -A"), "bad\ncs.txt\nen.txt\n", "{extension}");
        }
    }
}

#[test]
fn bzip2_gives_the_original_or_an_error() {
    let mut random = fastrand::Rng::with_seed(2);
    for round in 0..120 {
        let length = if round < 8 { 350_000 } else { random.usize(..3000) };
        let original = match round % 4 {
            0 => noise(length, round),
            1 => prose(length, round),
            2 => noise(random.usize(1..9), round).repeat(length / 4),
            _ => (0..length / 100).flat_map(|_| vec![random.u8(..3); random.usize(..300)]).collect(),
        };
        let options = DecodeOptions::new().threads(random.usize(1..4));
        let unpack = |file: &[u8]| read_all(Unpacker::new(file, &options)?);
        let mut file = packed("bz2", &original);
        assert!(unpack(&file).unwrap() == original, "{round}");
        damage(&mut file, &mut random);
        assert!(
            unpack(&file).map_or_else(|error| !error.to_string().contains("internal"), |found| found == original),
            "{round}"
        );
    }
}

#[test]
fn all_layers_are_taken_off_and_a_tar_stays_the_same() {
    let (shell, archive) = (Shell::new(), tar(&[packed("gz", b"a"), CZECH.into()]));
    shell.write("expected", &archive);
    shell.write("a.tar.gz.xz", &[packed("xz", &packed("gz", &archive)), vec![0; 101]].concat());
    shell.write("b.zip", &zip(&[(b"in/", b""), (b"in/b.tgz", &packed("gz", &archive))]));
    shell.write("c.tar.zip", &zip(&[(b"c.tar", &archive)]));
    shell.ok("slabik -1 --recompress --rm a.tar.gz.xz b.zip c.tar.zip");
    shell.ok("for name in a b c; do slabik -dc $name.tar.syl | cmp - expected; done");
    shell.write("d.docx.gz", &packed("gz", include_bytes!("../corpora/dopis.docx")));
    shell.ok("slabik -1 --recompress d.docx.gz; slabik -d d.docx.syl");
    assert!(std::fs::read(shell.path("d.docx")).unwrap() == include_bytes!("../corpora/dopis.docx"));
    shell.fails("slabik --recompress -c d.docx", "not gzip");
    shell.fails("slabik --recompress expected", "not gzip");
    shell.fails("printf '\\x04\\x22\\x4d\\x18' | slabik --recompress", "it is lz4 data");
}

#[test]
fn an_archive_of_one_file_is_that_file() {
    let shell = Shell::new();
    shell.ok("mkdir in");
    shell.write("in/a.7z", &sample_archive("one.7z"));
    shell.write("in/b.ZIP", &zip(&[(b"data.xml", sample_member("dump.xml").as_bytes())]));
    shell.write("in/c.xml.lzma", &packed("lzma", sample_member("dump.xml").as_bytes()));
    shell.write("in/d.zip.gz", &packed("gz", &zip(&[(b"x.7z", &sample_archive("one.7z"))])));
    assert_eq!(shell.ok("cat in/a.7z | slabik -1 --recompress | slabik -d"), sample_member("dump.xml"));
    assert_eq!(shell.ok("slabik -1 --recompress --rm -r in; ls in"), "a.xml.syl\nb.xml.syl\nc.xml.syl\nd.xml.syl\n");
    assert_eq!(shell.ok("slabik -dc in/*"), sample_member("dump.xml").repeat(4));
}

#[test]
fn an_archive_of_several_files_is_a_tar() {
    let shell = Shell::new();
    if !shell.has_tool("tar") {
        return;
    }
    shell.write("a.7z", &sample_archive("solid.7z"));
    shell.ok("slabik -1 --recompress --rm a.7z; slabik -dc a.tar.syl | tar -x; test -d spisy/prázdná");
    assert_eq!(shell.ok("stat -c '%a %Y' spisy/z; readlink spisy/link; cat spisy/empty"), "750 1700000000\na\n");
    assert_eq!(shell.ok("cat spisy/řeč"), sample_member("spisy/řeč"));

    let (long, inner) = ("x".repeat(200), packed("gz", b"stays packed"));
    let names = ["../../up", "/root", "C:\\dos\\name", "twice", "twice", &long];
    shell.write("b.zip", &zip(&names.map(|name| (name.as_bytes(), &inner[..]))));
    shell.ok("slabik -1 --recompress b.zip; slabik -d b.tar.syl");
    assert_eq!(shell.ok("tar -tf b.tar"), format!("up\nroot\ndos/name\ntwice\ntwice\n{long}\n"));
    assert_eq!(shell.ok("tar -xf b.tar up; stat -c '%a %Y' up"), "644 1580558400\n");
    assert_eq!(std::fs::read(shell.path("up")).unwrap(), inner);
}

#[test]
fn a_member_that_cannot_be_read_fails_the_whole_archive() {
    let sound = zip(&[(b"a", b"first"), (b"b", b"second")]);
    let flipped = Vec::from_iter(sound.iter().map(|&byte| if byte == b'o' { b'O' } else { byte }));
    for (archive, cause) in [
        (&sample_archive("methods.zip")[..], "bad: PPMd: it is packed with the method"),
        (&sample_archive("methods.7z"), "bad: BCJ2: it is packed with the method"),
        (&flipped, "bad: b: damaged data: checksum"),
        (&sound[..sound.len() - 1], "the ZIP archive is cut"),
    ] {
        let shell = Shell::new();
        shell.write("bad", archive);
        shell.fails("slabik -1 --recompress --rm bad", cause);
        assert_eq!(shell.ok("ls -A"), "bad\ncs.txt\nen.txt\n");
    }
}

#[test]
fn keys_are_kept_even_before_padding() {
    let shell = Shell::new();
    shell.ok("echo '<d><r id=\"1\"/></d>' | slabik -1 --key r/@id > a.syl; head -c 100 /dev/zero >> a.syl");
    for script in ["slabik -2 --recompress -c a.syl", "cat a.syl | slabik -2 --recompress"] {
        assert!(shell.ok(&format!("{script} | slabik -l")).contains("r/@id"));
    }
}
