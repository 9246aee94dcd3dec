//! The training loop: its learning rate schedule, validation and checkpoints.

use super::corpus::Corpus;
use super::dictionary::word_shares;
use super::learner::Learner;
use crate::error::Result;
use fastrand::Rng;
use std::time::{Duration, Instant};

/// When the tree is rebuilt, as a share of the training.
const REARRANGE_AT: f64 = 0.06;
/// When the held-out sources have served for validation, and join the rest.
const VALIDATE_AT: f64 = 0.4;
/// More passes over a corpus than this only overfit it.
const MAX_PASSES: f64 = 24.0;
const BYTES_PER_TOKEN: f64 = 4.0;
/// The factor on the learning rate for a network that is already trained.
const TUNING_PACE: f64 = 0.4;
const CHECKPOINT_EVERY: Duration = Duration::from_secs(60);
/// A longer step means that the process was suspended, and that time does not count.
const MAX_STEP: Duration = Duration::from_secs(1);

/// Where the training stands.
#[derive(Debug)]
#[non_exhaustive]
pub struct Progress<'a> {
    /// The share that is done, from 0 to 1.
    pub done: f64,
    /// The recent cost of the training text.
    pub bits_per_symbol: f64,
    /// Reported once: the network's cost, in bits per byte, on the held-out sources before it has seen them.
    pub validation: Option<f64>,
    /// About once a minute: bytes for [`Trainer::resume`](crate::Trainer::resume). Only this version can read them.
    pub checkpoint: Option<&'a [u8]>,
}

pub struct Schedule<'a> {
    pub corpus: &'a Corpus,
    pub unseen: &'a [&'a [u8]],
    pub word_list: &'a [(String, f64)],
    pub time: Duration,
    pub threads: usize,
    /// Whether the network comes from a lexicon, and so keeps its tree.
    pub is_tuning: bool,
}

impl Schedule<'_> {
    fn prepare(&self, learner: &mut Learner, random: &mut Rng) {
        let with_held_out = learner.progress >= VALIDATE_AT;
        let sources = self.corpus.sources.iter().filter(|source| with_held_out || !source.is_held_out);
        // Markup has no words for a dictionary.
        let sources = sources.filter(|_| !self.corpus.is_markup);
        learner.prepare(&word_shares(sources, self.word_list), self.threads, random);
    }

    /// The factor on the learning rate: a warm-up over 50 steps, then a linear decay over the last 80% of the training.
    fn pace(&self, steps: u32, progress: f64) -> f32 {
        let pace = (f64::from(steps + 1) / 50.0).min(1.0) * ((1.0 - progress) / 0.8).clamp(0.01, 1.0);
        (if self.is_tuning { TUNING_PACE * pace } else { pace }) as f32
    }

    pub fn run(&self, learner: &mut Learner, mut report: impl FnMut(&Progress) -> std::io::Result<()>) -> Result<()> {
        let mut random = Rng::with_seed(learner.progress.to_bits());
        self.prepare(learner, &mut random);
        let pass_tokens = self.corpus.weighted_bytes() / BYTES_PER_TOKEN;
        let max_tokens = (MAX_PASSES * pass_tokens).max(2e5);
        let budget = self.time.as_secs_f64().max(1e-3);
        let has_held_out = self.corpus.sources.iter().any(|source| source.is_held_out);
        let (resumed_at, mut spent, mut saved, mut last) =
            (learner.progress, Duration::ZERO, Instant::now(), Instant::now());
        let (mut steps, mut fed, mut bits_per_symbol) = (0, 0, 0.0);
        while learner.progress < 1.0 {
            let before = learner.progress;
            let (bits, tokens) =
                learner.learn(self.corpus, before >= VALIDATE_AT, self.pace(steps, before), pass_tokens);
            (steps, fed) = (steps + 1, fed + tokens);
            bits_per_symbol += (bits / tokens.max(1) as f64 - bits_per_symbol) / f64::from(steps.min(100));
            spent += std::mem::replace(&mut last, Instant::now()).elapsed().min(MAX_STEP);
            // Training ends when either the time or the passes run out.
            let now = resumed_at + (spent.as_secs_f64() / budget).max(fed as f64 / max_tokens);
            learner.progress = now;

            let passes = |mark: f64| before < mark && mark <= now;
            let rearranges = passes(REARRANGE_AT) && !self.is_tuning;
            let validation =
                (passes(VALIDATE_AT) && has_held_out).then(|| learner.validate(self.unseen.iter().copied()));
            if rearranges {
                learner.rearrange(self.corpus, steps as usize / 2 + 1)?;
            }
            if rearranges || validation.is_some() {
                self.prepare(learner, &mut random);
            }
            let is_due = saved.elapsed() >= CHECKPOINT_EVERY || now >= 1.0;
            let checkpoint = is_due.then(|| learner.save()).inspect(|_| saved = Instant::now());
            report(&Progress { done: now.min(1.0), bits_per_symbol, validation, checkpoint: checkpoint.as_deref() })?;
        }
        Ok(())
    }
}
