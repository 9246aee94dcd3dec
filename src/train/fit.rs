//! Finishing a lexicon: quantizing its network, and calibrating its mixers on text that the network has not seen.

use super::calibrate::Mixer;
use super::corpus::Corpus;
use super::learner::Learner;
use super::{kin, quantize};
use crate::encode::code::workspace::Workspace;
use crate::error::Result;
use crate::format::choice::Language;
use crate::format::method::model::lexicon::{Lexicon, MAGIC};
use crate::format::method::model::v2::coding::{self, MIN_DIVIDED, Setting};
use crate::format::method::model::v2::mixer::Calibration;
use crate::system::cores::Cores;
use crate::text::lexicons;
use crate::text::spelling::is_for_markup;
use fastrand::Rng;

/// With less text than this, the mixers start from those of a built-in lexicon.
const MIN_BYTES_FROM_NOTHING: usize = 1_000_000;
/// The unseen texts are short. To show the mixers long texts too, passages of these lengths in kilobytes are added from
/// the sources with the lowest weights.
const LONG_PASSAGES: [usize; 12] = [20, 20, 20, 20, 50, 50, 50, 100, 100, 100, 170, 300];

/// `base` is the lexicon that the training started from.
pub fn finish(
    learner: &Learner,
    corpus: &Corpus,
    mut texts: Vec<Vec<u8>>,
    base: Option<&Lexicon>,
    cores: Cores,
) -> Result<Lexicon> {
    let mut start_of_file = [MAGIC, &[2]].concat();
    learner.tokens.write(&mut start_of_file);
    start_of_file.extend(learner.tree.depths());
    quantize::write(&learner.network, &mut start_of_file);
    kin::write(&learner.tokens, &mut start_of_file);
    start_of_file.extend_from_slice(&learner.dictionary);
    let assemble = |calibrations: [Box<Calibration>; 2]| {
        let mut file = start_of_file.clone();
        calibrations.iter().for_each(|calibration| calibration.write(&mut file));
        file.extend(crc32fast::hash(&file).to_le_bytes());
        Lexicon::from_bytes(file)
    };
    // The evidence for a decision does not depend on the mixer, so a draft with empty mixers can record it.
    let draft = assemble([Calibration::zeros(), Calibration::zeros()])?;

    let mut random = Rng::with_seed(2);
    texts.extend(LONG_PASSAGES.iter().filter_map(|kilobytes| corpus.little_learned(&mut random, 1000 * kilobytes)));
    let is_little = texts.iter().map(Vec::len).sum::<usize>() < MIN_BYTES_FROM_NOTHING;
    let start = base.or_else(|| lexicons::newest(Language::Czech).filter(|_| is_little));
    let calibrate = |is_thorough| calibrate(&draft, &texts, start, is_thorough);
    assemble(cores.join(|| calibrate(false), || calibrate(true)).into())
}

fn calibrate(draft: &Lexicon, texts: &[Vec<u8>], start: Option<&Lexicon>, is_thorough: bool) -> Box<Calibration> {
    let (lexicon, mut workspace) = (draft.version_2().expect("it was just made"), Workspace::default());
    let (mut decisions, mut random) = (Vec::new(), Rng::with_seed(3));
    for text in texts {
        let is_one_lane = text.len() < MIN_DIVIDED || is_thorough || is_for_markup(draft.tokens());
        let setting = Setting::new(is_thorough, if is_one_lane { 1 } else { Setting::MAX_LANES }, 1);
        let tokens = workspace.tokenize(draft, text);
        coding::observe(lexicon, &tokens, text.len(), setting, |evidence: &_, right| {
            decisions.push((*evidence, right))
        });
    }
    let mut mixer = match start.and_then(Lexicon::version_2) {
        Some(start) => Mixer::refining(&start.calibration(is_thorough)),
        None => Mixer::random(&mut random),
    };
    mixer.fit(&mut decisions, is_thorough, &mut random);
    mixer.calibration()
}
