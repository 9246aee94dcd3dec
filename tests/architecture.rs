//! The imports of the source keep to the table in docs/architecture.md, and its comments to the docs.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// From the top down. A module may import its own row and those below.
const ROWS: [&[&str]; 8] = [
    &["query", "stats", "train"],
    &["stream"],
    &["encode"],
    &["options"],
    &["text"],
    &["format"],
    &["system"],
    &["error"],
];

/// All that `format/` may use. Each is pure Rust, and implements a fixed standard, is pinned, or decides no byte.
const FORMAT_CRATES: [&str; 14] = [
    "adler2",
    "ahash",
    "base64",
    "bytemuck",
    "crc32fast",
    "lepton_jpeg",
    "memchr",
    "sha1",
    "simdutf8",
    "slabik_lexicon_cs_2",
    "slabik_lexicon_en_2",
    "slabik_lexicon_markup_1",
    "slabik_lexicon_sk_2",
    "slabik_lexicons_1",
];

/// What `system/` and `error.rs` add to those. None of them builds C either.
const SYSTEM_CRATES: [&str; 4] = ["fastrand", "memmap2", "rustix", "thiserror"];

/// Their results depend on the Unicode version of the compiler.
const UNICODE_METHODS: [&str; 8] = [
    "is_alphabetic",
    "is_alphanumeric",
    "is_lowercase",
    "is_numeric",
    "is_uppercase",
    "is_whitespace",
    "to_lowercase",
    "to_uppercase",
];

fn project() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// The Rust files at or below `path`, each with its text.
fn sources(path: &str) -> Vec<(String, String)> {
    let Ok(entries) = project().join(path).read_dir() else {
        let read = || (path.to_owned(), std::fs::read_to_string(project().join(path)).unwrap());
        return path.ends_with(".rs").then(read).into_iter().collect();
    };
    entries.flat_map(|entry| sources(&format!("{path}/{}", entry.unwrap().file_name().display()))).collect()
}

/// `source` without its comments, and without its tests, which come last.
fn code_lines(source: &str) -> Vec<&str> {
    let lines = source.lines().take_while(|line| !["#[test]", "mod tests {"].contains(line));
    lines.filter(|line| !line.trim_start().starts_with("//")).collect()
}

/// The paths and names in `lines`.
fn words<'a>(lines: &[&'a str]) -> Vec<&'a str> {
    lines.iter().flat_map(|line| line.split(|c: char| !c.is_alphanumeric() && c != '_' && c != ':')).collect()
}

type ModulePath = Vec<String>;

#[derive(Default)]
struct Module {
    imports: Vec<ModulePath>,
    exports: Vec<ModulePath>,
}

/// Spells out `a::{b, c::{d, e}}` as whole paths.
fn expand(tree: &str) -> Vec<String> {
    let Some(close) = tree.find('}') else { return tree.split(',').map(str::to_owned).collect() };
    let open = tree[..close].rfind('{').unwrap();
    let start = tree[..open].rfind(['{', ',']).map_or(0, |at| at + 1);
    let items = tree[open + 1..close].split(',').filter(|item| !item.is_empty());
    let spelled: Vec<_> = items.map(|item| format!("{}{item}", &tree[start..open])).collect();
    expand(&format!("{}{}{}", &tree[..start], spelled.join(","), &tree[close + 1..]))
}

/// `path` as it is named from the crate's root. Another crate's comes out as a name in `module`.
fn absolute(module: &[String], path: &str) -> ModulePath {
    let mut whole = module.to_vec();
    for name in path.split("::") {
        match name {
            "crate" => whole.clear(),
            "super" => drop(whole.pop()),
            "self" => {}
            _ => whole.push(name.to_owned()),
        }
    }
    whole
}

fn parse(name: &[String], source: &str) -> Module {
    let lines = code_lines(source);
    let (code, mut module) = (format!("\n{}", lines.join("\n")), Module::default());
    for (keyword, paths) in [("\nuse ", &mut module.imports), ("\npub use ", &mut module.exports)] {
        for statement in code.split(keyword).skip(1) {
            let tree: String = statement.split(';').next().unwrap().split_whitespace().collect();
            paths.extend(expand(&tree).iter().map(|path| absolute(name, path)));
        }
    }
    for line in lines.iter().filter(|line| !line.contains("use ")) {
        let words = line.split(|c: char| !c.is_alphanumeric() && c != '_' && c != ':');
        let paths = words.filter(|word| word.contains("::") && !word.starts_with("super::"));
        module.imports.extend(paths.map(|path| absolute(name, path)));
    }
    module
}

fn read_modules(folder: &Path, name: &[String], modules: &mut BTreeMap<ModulePath, Module>) {
    for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        let stem = path.file_stem().unwrap().to_str().unwrap();
        let child = [name, &[stem.to_owned()]].concat();
        if path.is_dir() && stem != "bin" {
            read_modules(&path, &child, modules);
        } else if path.extension().is_some_and(|extension| extension == "rs") && stem != "tests" {
            let name = if ["mod", "lib", "main"].contains(&stem) { name } else { &child };
            modules.insert(name.to_vec(), parse(name, &std::fs::read_to_string(&path).unwrap()));
        }
    }
}

/// The file that defines what `path` names.
fn definer(modules: &BTreeMap<ModulePath, Module>, path: &[String]) -> String {
    let depth = (0..=path.len()).rfind(|&depth| modules.contains_key(&path[..depth])).unwrap();
    match modules[&path[..depth]].exports.iter().find(|export| export.last() == path.get(depth)) {
        Some(export) if export[..] != path[..=depth] => definer(modules, export),
        _ => path[..depth].join("::"),
    }
}

/// For each file below `root`, the other files that it imports.
fn imports(root: &str) -> BTreeMap<String, BTreeSet<String>> {
    let mut modules = BTreeMap::new();
    read_modules(&project().join(root), &[], &mut modules);
    let of_module = |(name, module): (&ModulePath, &Module)| {
        let name = name.join("::");
        let files = module.imports.iter().map(|path| definer(&modules, path)).filter(|file| *file != name).collect();
        (name, files)
    };
    modules.iter().map(of_module).collect()
}

fn top_module(file: &str) -> &str {
    file.split("::").next().unwrap()
}

#[test]
fn src_has_few_entries() {
    assert!(project().join("src").read_dir().unwrap().count() <= 13);
}

#[test]
fn imports_point_down() {
    let row = |file: &str| ROWS.iter().position(|row| row.contains(&top_module(file))).expect(file);
    let all = imports("src");
    assert!(all["encode::frame"].contains("format::frame::layout"));
    for (file, imported) in all.iter().filter(|(file, _)| !file.is_empty()) {
        for other in imported {
            assert!(row(file) <= row(other), "{file} imports {other}");
        }
    }
}

#[test]
fn the_format_depends_on_nothing_that_may_change_and_on_no_c() {
    let manifest = std::fs::read_to_string(project().join("Cargo.toml")).unwrap();
    let tables = manifest.split("\n[").filter(|table| table.lines().next().unwrap().ends_with("dependencies]"));
    let names = tables.flat_map(str::lines).filter_map(|line| line.split_once(" = "));
    let dependencies = Vec::from_iter(names.map(|(name, _)| name.replace('-', "_")));
    assert!(dependencies.iter().any(|name| name == "libsais"));

    let files = ["src/format", "src/system", "src/error.rs"].into_iter().flat_map(sources);
    for (path, source) in files.filter(|(path, _)| !path.ends_with("/tests.rs")) {
        let (lines, is_format) = (code_lines(&source), path.starts_with("src/format"));
        assert!(!lines.iter().any(|line| line.contains("extern \"")), "{path} calls C");
        for word in words(&lines) {
            let (first, rest) = word.split_once("::").unwrap_or_default();
            let is_listed = FORMAT_CRATES.contains(&first) || !is_format && SYSTEM_CRATES.contains(&first);
            assert!(is_listed || !dependencies.iter().any(|name| name == first), "{path} uses {word}");
            assert!(
                first != "crate" || ["format", "system", "error"].contains(&top_module(rest)),
                "{path} uses {word}"
            );
            assert!(!UNICODE_METHODS.contains(&word.rsplit(':').next().unwrap()), "{path} uses {word}");
        }
    }
}

#[test]
fn no_file_is_included_by_its_path_and_no_type_has_a_vague_name() {
    for (path, source) in ["src", "benches", "tests", "python/native", "fuzz/main.rs"].into_iter().flat_map(sources) {
        assert!(!source.lines().any(|line| line.trim_start().starts_with("#[path")), "{path}");
        for pair in words(&code_lines(&source)).windows(2) {
            assert!(!matches!(pair, ["struct" | "enum" | "trait" | "type", "Kind" | "Model"]), "{path}");
        }
    }
}

#[test]
fn no_files_import_each_other() {
    for root in ["src", "src/bin/slabik"] {
        // A file that imports none of the others, or that none imports, is in no circle.
        let mut left = imports(root);
        while let Some(outer) = left.keys().find(|file| {
            !left[*file].iter().any(|other| left.contains_key(other)) || !left.values().any(|set| set.contains(*file))
        }) {
            left.remove(&outer.clone());
        }
        assert!(left.is_empty(), "{:?}", left.keys());
    }
}

#[test]
fn comments_point_to_sections_that_exist() {
    let mut count = 0;
    for (path, source) in sources("src") {
        let pointers = source.split("(docs/").skip(1).filter_map(|rest| rest.split_once("\")")?.0.split_once(", \""));
        for (page, section) in pointers.filter(|(page, _)| !page.contains(')')) {
            let text = std::fs::read_to_string(project().join("docs").join(page)).unwrap();
            assert!(text.contains(&format!("# {section}\n")), "{path}: {page} has no {section}");
            count += 1;
        }
    }
    assert!(count > 20);
}
