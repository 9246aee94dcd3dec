//! Dropping the tokens of a trained network that a new corpus uses least.

use super::corpus::Corpus;
use super::vocabulary::sample;
use crate::encode::code::tokenizer::Tokenizer;
use crate::error::Result;
use crate::format::alphabet::tree::Tree;
use crate::format::method::model::tokens::{Role, Tokens};
use crate::format::text::chars::chars;
use crate::text::spelling::MARK_OF_MARKUP;
use fastrand::Rng;

/// A pruned tree, with the old numbers of its remaining tokens and nodes, in order.
pub struct Pruned {
    pub tokens: Vec<u32>,
    pub nodes: Vec<usize>,
    pub tree: Tree,
}

/// Whether `token` must stay: it is a flag or a single character, or it marks a lexicon for markup.
fn is_needed(tokens: &Tokens, token: u32) -> bool {
    let (role, spelling) = tokens.get(token);
    role == Role::GapAndInitial || (role, spelling) == (Role::Gap, MARK_OF_MARKUP) || chars(spelling).nth(1).is_none()
}

/// Keeps `size` tokens, or more if more are needed.
pub fn keep_most_used(tokens: &Tokens, tree: &Tree, corpus: &Corpus, size: usize, random: &mut Rng) -> Result<Pruned> {
    let (mut tokenizer, mut uses, mut spelled) = (Tokenizer::default(), vec![0u64; tokens.len()], Vec::new());
    for passage in sample(corpus, random) {
        tokenizer.tokenize(tokens, &passage, &mut spelled);
        spelled.drain(..).for_each(|token| uses[usize::from(token)] += 1);
    }
    let (mut kept, mut others): (Vec<_>, Vec<_>) =
        (0..tokens.len() as u32).partition(|&token| is_needed(tokens, token));
    others.sort_by_key(|&token| std::cmp::Reverse(uses[token as usize]));
    kept.extend(others.into_iter().take(size.saturating_sub(kept.len())));
    kept.sort_unstable();
    with_tokens(tree, kept)
}

/// A node stays if a token stays on each of its sides.
fn with_tokens(tree: &Tree, tokens: Vec<u32>) -> Result<Pruned> {
    let mut sides = vec![[false; 2]; tree.children.len()];
    for (node, right) in tokens.iter().flat_map(|&token| tree.path(token)) {
        sides[node][usize::from(right)] = true;
    }
    let stays = |node: usize| sides[node] == [true; 2];
    let depths: Vec<_> =
        tokens.iter().map(|&token| tree.path(token).filter(|&(node, _)| stays(node)).count() as u8).collect();
    Ok(Pruned {
        tokens,
        nodes: (0..sides.len()).filter(|&node| stays(node)).collect(),
        tree: Tree::from_depths(&depths)?,
    })
}

#[test]
fn the_tokens_that_stay_pass_the_nodes_that_they_did() {
    let mut random = Rng::with_seed(8);
    let tree = Tree::balanced((0..300).map(|_| 1 << random.u32(..12)));
    let pruned = with_tokens(&tree, (0..300).filter(|_| random.bool()).collect()).unwrap();
    for (new, &old) in (0..).zip(&pruned.tokens) {
        let now: Vec<_> = pruned.tree.path(new).map(|(node, right)| (pruned.nodes[node], right)).collect();
        assert_eq!(now, Vec::from_iter(tree.path(old).filter(|(node, _)| pruned.nodes.contains(node))));
    }
}
