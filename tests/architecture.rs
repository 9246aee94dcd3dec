//! The imports of the source keep to the table in docs/architecture.md, and its comments to the docs.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// From the top down. A module may import its own row and those below.
const ROOMS: [&[&str]; 15] = [
    &["query", "stats", "train"],
    &["frame"],
    &["plan"],
    &["options"],
    &["index"],
    &["detect"],
    &["body"],
    &["container"],
    &["method"],
    &["stage"],
    &["text"],
    &["alphabet", "sort"],
    &["entropy"],
    &["system"],
    &["choice", "cores", "cpu", "error", "layer", "scratch", "vectors", "wire"],
];

/// What compresses, and so may import `plan`.
const WRITERS: [&str; 3] = ["frame::records", "frame::write", "stats::trace"];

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
    let code = source.split("\n#[test]").next().unwrap().split("\nmod tests {").next().unwrap();
    let lines: Vec<_> = code.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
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
    read_modules(&Path::new(env!("CARGO_MANIFEST_DIR")).join(root), &[], &mut modules);
    let of_module = |(name, module): (&ModulePath, &Module)| {
        let name = name.join("::");
        let files = module.imports.iter().map(|path| definer(&modules, path)).filter(|file| *file != name).collect();
        (name, files)
    };
    modules.iter().map(of_module).collect()
}

fn room(file: &str) -> &str {
    file.split("::").next().unwrap()
}

#[test]
fn imports_point_down() {
    let row = |file: &str| ROOMS.iter().position(|row| row.contains(&room(file))).expect(file);
    let all = imports("src");
    assert!(all["frame::write"].contains("frame::layout"));
    for (file, imported) in all.iter().filter(|(file, _)| !file.is_empty()) {
        for other in imported {
            assert!(row(file) <= row(other), "{file} imports {other}");
            let may_plan = room(file) == "plan" || WRITERS.contains(&file.as_str());
            assert!(room(other) != "plan" || may_plan, "{file} imports {other}");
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
    fn check(path: &Path, root: &Path) -> usize {
        if path.is_dir() {
            return path.read_dir().unwrap().map(|entry| check(&entry.unwrap().path(), root)).sum();
        }
        let source = String::from_utf8_lossy(&std::fs::read(path).unwrap()).into_owned();
        let pointers = source.split("(docs/").skip(1).filter_map(|rest| rest.split_once("\")")?.0.split_once(", \""));
        let check_pointer = |(page, section): &(&str, &str)| {
            let text = std::fs::read_to_string(root.join("docs").join(page)).unwrap();
            assert!(text.contains(&format!("# {section}\n")), "{}: {page} has no {section}", path.display());
        };
        pointers.filter(|(page, _)| !page.contains(')')).inspect(check_pointer).count()
    }
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    assert!(check(&root.join("src"), root) > 20);
}
