//! Finishing a lexicon: rounding its network, and calibrating its mixers on text that it has not seen.

use super::calibrate::Mixer;
use super::corpus::Corpus;
use super::learner::Learner;
use super::{kin, quantize};
use crate::error::Result;
use crate::format::choice::Language;
use crate::format::method::model::v2::coding::{self, MIN_DIVIDED, Setting};
use crate::format::method::model::v2::mixer::Calibration;
use crate::format::method::model::{Lexicon, Workspace, built_in};
use crate::system::cores::Cores;
use fastrand::Rng;

/// With less text than this, the mixers start from those of a built-in lexicon.
const MIN_BYTES_FROM_NOTHING: usize = 1_000_000;
/// Unseen text is short, so passages of the sources that count least show the mixers long texts.
const LONG_PASSAGES: [usize; 12] = [20, 20, 20, 20, 50, 50, 50, 100, 100, 100, 170, 300];

/// `base` is the lexicon that the training started from.
pub fn finish(
    learner: &Learner,
    corpus: &Corpus,
    mut texts: Vec<Vec<u8>>,
    base: Option<&Lexicon>,
    cores: Cores,
) -> Result<Lexicon> {
    let mut parts = Vec::new();
    quantize::write(&learner.network, &mut parts);
    kin::write(&learner.tokens, &mut parts);
    parts.extend_from_slice(&learner.dictionary);
    let assemble = |calibrations: [Box<Calibration>; 2]| {
        let mut parts = parts.clone();
        calibrations.iter().for_each(|calibration| calibration.write(&mut parts));
        Lexicon::assemble(&learner.tokens, &learner.tree, &parts)
    };
    // The evidence for a decision does not depend on the mixer.
    let draft = assemble([Calibration::zeros(), Calibration::zeros()])?;

    let mut random = Rng::with_seed(2);
    texts.extend(LONG_PASSAGES.iter().filter_map(|kilobytes| corpus.little_learned(&mut random, 1000 * kilobytes)));
    let is_little = texts.iter().map(Vec::len).sum::<usize>() < MIN_BYTES_FROM_NOTHING;
    let start = base.or_else(|| built_in::newest(Language::Czech).filter(|_| is_little));
    let calibrate = |is_thorough| calibrate(&draft, &texts, start, is_thorough);
    assemble(cores.join(|| calibrate(false), || calibrate(true)).into())
}

fn calibrate(draft: &Lexicon, texts: &[Vec<u8>], start: Option<&Lexicon>, is_thorough: bool) -> Box<Calibration> {
    let (model, mut workspace) = (draft.version_2().expect("it was just made"), Workspace::default());
    let (mut decisions, mut random) = (Vec::new(), Rng::with_seed(3));
    for text in texts {
        let lanes =
            if text.len() < MIN_DIVIDED || is_thorough || draft.is_for_markup() { 1 } else { Setting::MAX_LANES };
        let (tokens, setting) = (draft.tokenize(text, &mut workspace), Setting { is_thorough, lanes, sections: 1 });
        coding::observe(model, &tokens, text.len(), setting, |evidence: &_, right| decisions.push((*evidence, right)));
    }
    let mut mixer = match start.and_then(Lexicon::version_2) {
        Some(start) => Mixer::refining(&start.calibration(is_thorough)),
        None => Mixer::random(&mut random),
    };
    mixer.fit(&mut decisions, is_thorough, &mut random);
    mixer.calibration()
}
