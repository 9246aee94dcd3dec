//! A network in training: feeding it, rearranging its tree, saving and resuming it.

use super::cluster;
use super::corpus::Corpus;
use super::lstm::{Batch, LANES, Lstm, STEPS};
use super::optimizer::Parameter;
use crate::alphabet::tree::Tree;
use crate::error::{Result, check};
use crate::method::model::network::{MAX_CELLS, OUTPUT};
use crate::method::model::tokenizer::Tokenizer;
use crate::method::model::tokens::Tokens;
use crate::wire::{Reader, put_size};
use fastrand::Rng;
use ndarray::{Array2, Axis};

const CHECKPOINT_MAGIC: &[u8] = b"slabik checkpoint 1\n";

pub struct Learner {
    pub tokens: Tokens,
    pub tree: Tree,
    pub lstm: Lstm,
    /// The share of the training that is done.
    pub progress: f64,
    batch: Batch,
    /// What is left of each lane's passage, last token first.
    lanes: Vec<Vec<u16>>,
    tokenizer: Tokenizer,
    random: Rng,
}

/// How often a token is expected, from its cost.
fn token_weights(tokens: &Tokens) -> Vec<u64> {
    (0..tokens.len() as u32).map(|token| (32.0 - f64::from(tokens.entry(token).1) / 8.0).exp2() as u64).collect()
}

impl Learner {
    pub fn new(tokens: Tokens, cells: usize, mut random: Rng) -> Self {
        let mut learner = Self {
            tree: Tree::balanced(token_weights(&tokens)),
            lstm: Lstm::new(tokens.len(), cells, &mut random),
            progress: 0.0,
            batch: Batch::new(cells, &mut random),
            lanes: vec![Vec::new(); LANES],
            tokenizer: Tokenizer::default(),
            tokens,
            random,
        };
        learner.reset_nodes();
        learner
    }

    /// Makes the nodes predict each token by its frequency alone.
    fn reset_nodes(&mut self) {
        let sides = self.tree.side_weights(&token_weights(&self.tokens));
        let odds = |(node, _): (usize, usize)| (sides[node][1] as f32 / sides[node][0] as f32).ln();
        self.lstm.node_biases = Parameter::new(Array2::from_shape_fn((sides.len(), 1), odds));
        self.lstm.nodes = Parameter::new(Array2::zeros((sides.len(), OUTPUT)));
    }

    /// Fills the batch. A lane that has less than `least` tokens left starts on the next text.
    fn feed(&mut self, least: usize, mut next_text: impl FnMut(&mut Rng) -> Vec<u8>) -> usize {
        let mut fed = 0;
        for (index, lane) in self.lanes.iter_mut().enumerate() {
            self.batch.carry(index, lane.len() >= least);
            if lane.len() < least {
                lane.clear();
                self.tokenizer.tokenize(&self.tokens, &next_text(&mut self.random), lane);
                lane.reverse();
            }
            fed += lane.len().min(STEPS);
            (1..=STEPS).for_each(|step| self.batch.tokens[step * LANES + index] = lane.pop());
        }
        fed
    }

    fn feed_passages(&mut self, corpus: &Corpus, with_held_out: bool) -> usize {
        self.feed(STEPS, |random| {
            let length = random.usize(400..4000);
            corpus.passage(random, length, with_held_out)
        })
    }

    /// Learns from one batch, and returns its bits and its tokens.
    pub fn learn(&mut self, corpus: &Corpus, with_held_out: bool, pace: f32) -> (f64, usize) {
        let fed = self.feed_passages(corpus, with_held_out);
        (self.lstm.learn(&mut self.batch, &self.tree, pace, &mut self.random), fed)
    }

    /// The bits a byte that the network alone takes for `texts`.
    pub fn validate<'a>(&mut self, mut texts: impl Iterator<Item = &'a [u8]>) -> f64 {
        self.lanes.iter_mut().for_each(Vec::clear);
        let (mut bits, mut bytes) = (0.0, 0);
        while self.feed(1, |_| texts.next().inspect(|text| bytes += text.len()).unwrap_or_default().to_vec()) > 0 {
            self.lstm.forward(&mut self.batch, None);
            bits += self.lstm.cost(&mut self.batch, &self.tree, None);
        }
        bits / bytes.max(1) as f64
    }

    /// Rebuilds the tree from the contexts that each token has in so many batches.
    pub fn rearrange(&mut self, corpus: &Corpus, batches: usize) -> Result<()> {
        let mut contexts = Array2::<f32>::zeros((self.tokens.len(), OUTPUT));
        let mut counts = vec![0.5; self.tokens.len()];
        for _ in 0..batches {
            self.feed_passages(corpus, true);
            self.lstm.forward(&mut self.batch, None);
            for (token, output) in self.batch.predictions() {
                contexts.row_mut(token.into()).scaled_add(1.0, &output);
                counts[usize::from(token)] += 1.0;
            }
        }
        contexts.rows_mut().into_iter().zip(&counts).for_each(|(mut sum, count)| sum /= *count);

        let (order, depths): (Vec<u32>, Vec<u8>) = cluster::arrange(&contexts, &counts).into_iter().unzip();
        self.tokens = Tokens::new(order.iter().map(|&token| self.tokens.entry(token)))?;
        self.tree = Tree::from_depths(&depths)?;
        let rows: Vec<usize> = order.iter().map(|&token| token as usize).collect();
        self.lstm.embeddings = Parameter::new(self.lstm.embeddings.value.select(Axis(0), &rows));
        self.reset_nodes();
        self.tokenizer = Tokenizer::default();
        self.lanes.iter_mut().for_each(Vec::clear);
        Ok(())
    }

    pub fn save(&mut self) -> Vec<u8> {
        let mut out = CHECKPOINT_MAGIC.to_vec();
        out.extend(self.progress.to_le_bytes());
        put_size(&mut out, self.lstm.cells());
        self.tokens.write(&mut out);
        out.extend(self.tree.depths());
        for parameter in self.lstm.parameters() {
            out.extend(parameter.value.iter().flat_map(|value| value.to_le_bytes()));
        }
        out.extend(crc32fast::hash(&out).to_le_bytes());
        out
    }

    pub fn resume(checkpoint: &[u8], random: Rng) -> Result<Self> {
        let (body, checksum) = checkpoint.split_last_chunk().unwrap_or((&[], &[0; 4]));
        let is_whole = body.starts_with(CHECKPOINT_MAGIC) && crc32fast::hash(body).to_le_bytes() == *checksum;
        check(is_whole, "not a whole checkpoint of this version")?;
        let mut input = Reader::new(&body[CHECKPOINT_MAGIC.len()..]);
        let progress = f64::from_le_bytes(input.array()?);
        let cells = input.size(MAX_CELLS)?;
        let mut learner = Self::new(Tokens::read(&mut input)?, cells, random);
        learner.progress = progress;
        learner.tree = Tree::from_depths(input.bytes(learner.tokens.len())?)?;
        for value in learner.lstm.parameters().into_iter().flat_map(|parameter| parameter.value.iter_mut()) {
            *value = f32::from_le_bytes(input.array()?);
        }
        Ok(learner)
    }
}
