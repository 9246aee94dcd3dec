//! Encoding transformed symbols with the walk model of each effort.

use crate::format::entropy::range::Encoder;
use crate::format::method::tree::Symbol;
use crate::format::method::tree::forks::Branches;
use crate::format::method::tree::tiers::{Part, TIERS};
use crate::format::method::tree::walk::Walker;
use crate::format::vectors::run_fastest;
use crate::format::wire::{put_section, put_size};
use crate::system::cpu::accelerated;

/// Encodes at an effort below 5 (docs/format-tree.md, "Efforts 0 to 4"). `symbols` are not changed.
pub fn one_by_one<S: Symbol, const EFFORT: u8>(symbols: &mut [S], weights: &[u64]) -> Vec<u8> {
    let (mut coded, mut walker) = (Vec::new(), Walker::new(weights, EFFORT));
    accelerated(
        #[inline(always)]
        || {
            let mut encoder = Encoder::new(&mut coded);
            walker.code::<_, _, EFFORT>(&mut encoder, symbols).expect("an encoder never runs out");
            encoder.finish();
        },
    );
    coded
}

/// Encodes at effort 5, which needs an alphabet of two symbols or more (docs/format-tree.md, "Effort 5").
pub fn in_tiers<S: Symbol>(symbols: &mut [S], shape: &[Branches]) -> Vec<u8> {
    let runs = 1 + symbols.array_windows().filter(|&&[first, second]| first.into() != second.into()).count();
    let (mut steps, mut flags) = (<[Vec<u8>; TIERS]>::default(), Vec::new());
    let (mut step_coders, mut run_coder) = (steps.each_mut().map(Encoder::new), Encoder::new(&mut flags));
    run_fastest(Part { step_coders: &mut step_coders, run_coder: &mut run_coder, shape, symbols, runs })
        .expect("an encoder never runs out");
    step_coders.into_iter().chain([run_coder]).for_each(Encoder::finish);

    let mut coded = Vec::new();
    put_size(&mut coded, runs);
    steps.iter().for_each(|section| put_section(&mut coded, section));
    coded.extend(flags);
    coded
}

#[test]
fn any_symbols_come_back() {
    use crate::format::method::tree::{forks, tiers};
    let mut random = fastrand::Rng::with_seed(23);
    for count in [2, 16, 17, 300, 65_535] {
        let weights: Vec<u64> = (0..count).map(|_| 1 << random.u32(..32)).collect();
        let mut symbols = Vec::new();
        while symbols.len() < 20_000 {
            symbols.extend(vec![random.u16(..count) >> random.u32(..16); 1 + (random.usize(..99) >> random.u32(..30))]);
        }
        let (shape, mut decoded) = (forks::cut(&weights), vec![0; symbols.len()]);
        tiers::decode(&in_tiers(&mut symbols, &shape), &shape, &mut decoded).unwrap();
        assert!(decoded == symbols, "{count}");
    }
}
