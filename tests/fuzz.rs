//! A short seeded run of each fuzz target, and every input that the fuzzer has found a fault with.

use std::path::Path;

fn files(folder: &str) -> Vec<(String, Vec<u8>)> {
    let entries = Path::new(env!("CARGO_MANIFEST_DIR")).join(folder).read_dir().unwrap().map(Result::unwrap);
    let mut files: Vec<_> =
        entries.map(|entry| (entry.file_name().into_string().unwrap(), std::fs::read(entry.path()).unwrap())).collect();
    files.sort();
    files
}

fn mutate_golden_files(target: &str) {
    let mut random = fastrand::Rng::with_seed(1);
    let seeds: Vec<_> = files("tests/golden/good").iter().flat_map(|(_, file)| targets::seeds(target, file)).collect();
    assert!(!seeds.is_empty(), "{target}");
    for seed in seeds.iter().cycle().take(400) {
        let mut input = seed.clone();
        crate::common::damage(&mut input, &mut random);
        targets::run(target, &input);
    }
}

#[test]
fn mutated_golden_files() {
    std::thread::scope(|scope| {
        for target in targets::TARGETS {
            scope.spawn(move || mutate_golden_files(target));
        }
    });
}

#[test]
fn past_findings() {
    for (name, input) in files("tests/findings") {
        targets::run(name.split('-').next().unwrap(), &input);
    }
}
