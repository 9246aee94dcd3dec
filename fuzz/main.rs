//! libFuzzer's way into the target that `SLABIK_FUZZ` names. Run it with `fuzz/run`.

#![no_main]

use std::sync::LazyLock;

static TARGET: LazyLock<String> = LazyLock::new(|| std::env::var("SLABIK_FUZZ").expect("SLABIK_FUZZ names a target"));

fn start() -> std::io::Result<()> {
    // libFuzzer's own hook would stop at a panic of Lepton, which the library expects and catches.
    drop(std::panic::take_hook());
    for entry in std::fs::read_dir("../tests/golden/good")? {
        for seed in targets::seeds(&TARGET, &std::fs::read(entry?.path())?) {
            std::fs::write(format!("corpus/{}/seed-{:08x}", *TARGET, crc32fast::hash(&seed)), seed)?;
        }
    }
    Ok(())
}

libfuzzer_sys::fuzz_target!(init: start().unwrap(), |input: &[u8]| targets::run(&TARGET, input));
