//! Finishing a lexicon: calibrating its mixer on text that it has not seen.

use super::learner::Learner;
use super::quantize;
use crate::error::Result;
use crate::method::model::lexicon::encode_with;
use crate::method::model::{Calibration, Lexicon, Rates, Workspace};

/// Each pass learns more slowly than the one before, so that the last texts do not prevail.
const PASSES: [Rates; 4] = [
    Rates { corrections: 3, weights: 16 },
    Rates { corrections: 4, weights: 17 },
    Rates { corrections: 5, weights: 18 },
    Rates { corrections: 6, weights: 20 },
];

pub fn finish(learner: &Learner, unseen: &[Vec<u8>]) -> Result<Lexicon> {
    let weights = quantize::weights(&learner.lstm);
    let draft = Lexicon::assemble(&learner.tokens, &learner.tree, Calibration::default(), &weights)?;
    let (mut calibration, mut workspace) = (Calibration::default(), Workspace::default());
    for rates in PASSES {
        for text in unseen {
            let tokens = draft.tokenize(text, &mut workspace);
            let mut predictor = draft.predictor(&mut workspace.counters, text.len());
            (predictor.calibration, predictor.rates) = (calibration, rates);
            encode_with(&mut predictor, &tokens, text.len());
            calibration = predictor.calibration;
        }
    }
    Lexicon::assemble(&learner.tokens, &learner.tree, calibration, &weights)
}
