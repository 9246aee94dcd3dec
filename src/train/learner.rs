//! A network in training: feeding it on all threads, rearranging its tree, saving and resuming it.

use super::batch::{Alphabet, Batch, STEPS};
use super::corpus::Corpus;
use super::layer::Layer;
use super::matrix::{Matrix, add_scaled};
use super::network::Network;
use super::optimizer::Sparse;
use super::product::ROWS;
use super::prune::Pruned;
use super::spelling::Parts;
use super::{cluster, dictionary, restore};
use crate::error::{Result, check};
use crate::format::alphabet::tree::Tree;
use crate::format::method::model::tokens::{Role, Tokens};
use crate::format::method::model::v2::dictionary::Dictionary;
use crate::format::method::model::v2::file::LexiconV2;
use crate::format::method::model::v2::network::{FEATURES, MAX_CELLS};
use crate::format::wire::{Reader, put_size};
use crate::system::cores::{Cores, Pool};
use fastrand::Rng;
use ndarray::{Array2, ArrayView1};

const CHECKPOINT_MAGIC: &[u8] = b"slabik checkpoint 2\n";
/// The number of passages in a training step, over all threads.
const LANES: usize = 64;

pub struct Learner {
    pub tokens: Tokens,
    pub tree: Tree,
    /// In the form that a lexicon file has.
    pub dictionary: Vec<u8>,
    pub network: Network,
    /// The share of the training that is done.
    pub progress: f64,
    /// One for each thread.
    batches: Vec<Batch>,
}

/// The frequency of each token, as its cost implies.
fn token_weights(tokens: &Tokens) -> Vec<u64> {
    (0..tokens.len() as u32).map(|token| (32.0 - f64::from(tokens.cost(token)) / 8.0).exp2() as u64).collect()
}

/// The tails are the last tokens, and the root of the tree separates them from the rest.
fn first_tail(tokens: &Tokens) -> usize {
    (0..tokens.len() as u32).take_while(|&token| tokens.get(token).0 != Role::Tail).count()
}

/// The result of `work` on each item, computed in parallel.
fn on_threads<T: Send, R: Send>(items: Vec<T>, threads: usize, work: impl Fn(T) -> R + Sync) -> Vec<R> {
    let pool = Pool::new(threads);
    let _own = pool.lease();
    Cores::Shared(&pool).map(items, |_| 0, &mut (), |item, ()| work(item))
}

fn next_passage(corpus: &Corpus, with_held_out: bool) -> impl Fn(&mut Rng) -> Vec<u8> {
    move |random| {
        let length = random.usize(400..4000);
        corpus.passage(random, length, with_held_out)
    }
}

impl Learner {
    pub fn new(tokens: Tokens, cells: usize, random: &mut Rng) -> Result<Self> {
        let weights = token_weights(&tokens);
        let (others, tails) = weights.split_at(first_tail(&tokens));
        let depths = [others, tails].into_iter().flat_map(|side| Tree::balanced(side.iter().copied()).depths());
        let tree = Tree::from_depths(&depths.map(|depth| depth + 1).collect::<Vec<_>>())?;
        let network = Network::random(&tokens, cells, random);
        let mut learner = Self { tokens, tree, dictionary: Vec::new(), network, progress: 0.0, batches: Vec::new() };
        learner.reset_nodes();
        Ok(learner)
    }

    /// A learner that continues from a trained lexicon.
    pub fn restore(lexicon: LexiconV2) -> Result<Self> {
        let tokens = Tokens::new((0..lexicon.tokens.len() as u32).map(|token| lexicon.tokens.entry(token)))?;
        let (tree, network) = (lexicon.tree.clone(), restore::network(lexicon));
        Ok(Self { tokens, tree, dictionary: Vec::new(), network, progress: 0.0, batches: Vec::new() })
    }

    /// Must be called before the first step, and after the tokens or the words have changed.
    pub fn prepare(&mut self, words: &[(Vec<u8>, f64)], threads: usize, random: &mut Rng) {
        self.dictionary = dictionary::write(&self.tokens, words);
        let lanes = LANES.div_ceil(threads).next_multiple_of(ROWS);
        self.batches = (0..threads).map(|_| Batch::new(&self.network, lanes, random.fork())).collect();
    }

    /// Resets the output layer to predict each token by its frequency alone. The odds among the tails are damped, since
    /// the dictionary's hints predict those.
    fn reset_nodes(&mut self) {
        let sides = self.tree.side_weights(&token_weights(&self.tokens));
        let mut odds: Vec<_> = sides.iter().map(|&[left, right]| (right as f32 / left as f32).ln()).collect();
        odds[self.tree.root as usize..].iter_mut().for_each(|odds| *odds *= 0.5);
        self.network.tables.node_biases = Sparse::new(Matrix { values: odds, width: 1 });
        self.network.tables.nodes = Sparse::new(Matrix::zeros(sides.len(), FEATURES));
    }

    fn split(&mut self) -> (&Network, Alphabet<'_>, &mut [Batch]) {
        let dictionary =
            Dictionary::read(&mut Reader::new(&self.dictionary), self.tokens.len()).expect("it is prepared");
        (&self.network, Alphabet { tokens: &self.tokens, tree: &self.tree, dictionary }, &mut self.batches)
    }

    /// Learns from one batch on each thread, and returns their cost in bits and their number of tokens. One pass over
    /// the corpus has `pass_tokens` tokens.
    pub fn learn(&mut self, corpus: &Corpus, with_held_out: bool, pace: f32, pass_tokens: f64) -> (f64, usize) {
        let (network, alphabet, batches) = self.split();
        let threads = batches.len();
        let results = on_threads(batches.iter_mut().collect(), threads, |batch| {
            let fed = batch.feed(alphabet, STEPS, next_passage(corpus, with_held_out));
            (batch.learn(network, alphabet), fed)
        });
        let (bits, fed) = results.into_iter().fold((0.0, 0), |sum, (bits, fed)| (sum.0 + bits, sum.1 + fed));
        self.step(pace, fed, (fed as f64 / pass_tokens) as f32);
        (bits, fed)
    }

    /// Sums the threads' gradients and takes one optimizer step, for the tables and the layers in parallel.
    fn step(&mut self, pace: f32, tokens: usize, share_of_pass: f32) {
        let cores = if self.batches.len() > 1 { Cores::Two } else { Cores::One };
        let (mut of_tables, mut of_layers): (Vec<_>, Vec<_>) =
            self.batches.iter_mut().map(|batch| (&mut batch.gradients, &mut batch.layers)).unzip();
        let Network { layers, tables, .. } = &mut self.network;
        let step_tables = || {
            let (sums, others) = of_tables.split_first_mut().expect("there is a thread");
            for other in others {
                for (sum, gradients) in sums.each_mut().into_iter().zip(other.each_mut()) {
                    sum.add(gradients);
                }
            }
            tables.step(sums, pace, share_of_pass);
        };
        let step_layers = || {
            let (sums, others) = of_layers.split_first_mut().expect("there is a thread");
            for (index, layer) in layers.iter_mut().enumerate() {
                for other in &*others {
                    for (sum, gradient) in sums[index].gradients.iter_mut().zip(&other[index].gradients) {
                        add_scaled(sum, 1.0, gradient);
                    }
                }
                layer.step(&sums[index].gradients, pace, tokens as f32);
            }
        };
        cores.join(step_tables, step_layers);
    }

    /// The bits per byte that the network takes for `texts`, without the mixer.
    pub fn validate<'a>(&mut self, mut texts: impl Iterator<Item = &'a [u8]>) -> f64 {
        let (network, alphabet, _) = self.split();
        let mut batch = Batch::new(network, 16, Rng::with_seed(0));
        let (mut bits, mut bytes) = (0.0, 0);
        let mut next_text = |_: &mut Rng| texts.next().inspect(|text| bytes += text.len()).unwrap_or_default().to_vec();
        while batch.feed(alphabet, 1, &mut next_text) > 0 {
            bits += batch.measure(network, alphabet);
        }
        bits / bytes.max(1) as f64
    }

    /// For each token, the mean of the network's outputs just before it and their count, over this many `steps`.
    fn contexts(&mut self, corpus: &Corpus, steps: usize) -> (Array2<f32>, Vec<f32>) {
        let (network, alphabet, batches) = self.split();
        let (threads, tokens) = (batches.len(), alphabet.tokens.len());
        let mut contexts = Array2::<f32>::zeros((tokens, FEATURES));
        let mut counts = vec![0.5; tokens];
        for _ in 0..steps {
            on_threads(batches.iter_mut().collect(), threads, |batch| {
                batch.feed(alphabet, STEPS, next_passage(corpus, true));
                batch.measure(network, alphabet);
            });
            for (token, output) in batches.iter().flat_map(Batch::predictions) {
                contexts.row_mut(token.into()).scaled_add(1.0, &ArrayView1::from(output));
                counts[usize::from(token)] += 1.0;
            }
        }
        contexts.rows_mut().into_iter().zip(&counts).for_each(|(mut sum, count)| sum /= *count);
        (contexts, counts)
    }

    /// Rebuilds the tree by clustering the contexts that the tokens have in this many `steps`.
    pub fn rearrange(&mut self, corpus: &Corpus, steps: usize) -> Result<()> {
        let (contexts, counts) = self.contexts(corpus, steps);
        let leaves = cluster::arrange(&contexts, &counts, first_tail(&self.tokens));
        let (order, depths): (Vec<u32>, Vec<u8>) = leaves.into_iter().unzip();
        self.renumber(&order, Tree::from_depths(&depths)?)?;
        self.reset_nodes();
        Ok(())
    }

    /// Keeps only the tokens and nodes of `pruned`.
    pub fn prune(&mut self, pruned: Pruned) -> Result<()> {
        for table in [&mut self.network.tables.nodes, &mut self.network.tables.node_biases] {
            let values = pruned.nodes.iter().flat_map(|&node| table.value.row(node)).copied().collect();
            *table = Sparse::new(Matrix { values, width: table.value.width });
        }
        self.renumber(&pruned.tokens, pruned.tree)
    }

    /// Makes the tokens with the numbers in `order` the leaves of `tree`, each with its embedding.
    fn renumber(&mut self, order: &[u32], tree: Tree) -> Result<()> {
        (self.tokens, self.tree) = (Tokens::new(order.iter().map(|&token| self.tokens.entry(token)))?, tree);
        let parts = Parts::new(&self.tokens);
        let mut embeddings = Matrix::zeros(parts.count, FEATURES);
        for (new, &old) in order.iter().enumerate() {
            for (new, old) in parts.of(new).zip(self.network.parts.of(old as usize)) {
                embeddings.row_mut(new).copy_from_slice(self.network.tables.embeddings.value.row(old));
            }
        }
        (self.network.parts, self.network.tables.embeddings) = (parts, Sparse::new(embeddings));
        Ok(())
    }

    pub fn save(&mut self) -> Vec<u8> {
        let mut out = CHECKPOINT_MAGIC.to_vec();
        out.extend(self.progress.to_le_bytes());
        put_size(&mut out, self.network.layers[0].cells());
        self.tokens.write(&mut out);
        out.extend(self.tree.depths());
        for matrix in self.network.matrices() {
            out.extend(matrix.values.iter().flat_map(|value| value.to_le_bytes()));
        }
        out.extend(crc32fast::hash(&out).to_le_bytes());
        out
    }

    pub fn resume(checkpoint: &[u8], random: &mut Rng) -> Result<Self> {
        let (body, checksum) = checkpoint.split_last_chunk().unwrap_or((&[], &[0; 4]));
        let is_whole = body.starts_with(CHECKPOINT_MAGIC) && crc32fast::hash(body).to_le_bytes() == *checksum;
        check(is_whole, "not a whole checkpoint of this version")?;
        let mut input = Reader::new(&body[CHECKPOINT_MAGIC.len()..]);
        let progress = f64::from_le_bytes(input.array()?);
        let cells = input.size(MAX_CELLS)?;
        let mut learner = Self::new(Tokens::read(&mut input)?, cells, random)?;
        learner.progress = progress;
        learner.tree = Tree::from_depths(input.bytes(learner.tokens.len())?)?;
        for value in learner.network.matrices().flat_map(|matrix| &mut matrix.values) {
            *value = f32::from_le_bytes(input.array()?);
        }
        learner.network.layers.iter_mut().for_each(Layer::pack);
        Ok(learner)
    }
}
