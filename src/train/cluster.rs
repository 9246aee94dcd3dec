//! Hierarchical clustering: a tree over the tokens in which those that occur in similar contexts are close.
//!
//! Each node of the tree is one linear decision, so the network does best when the two sides of a node are easy to
//! tell apart.

use ndarray::{Array1, Array2, Axis};

/// The lighter side of a node gets at least this share of its weight, if any cut allows it.
const MIN_SHARE: f32 = 0.3;
/// From this depth on, tokens are halved by count. That adds at most 16 levels, within the format's limit of 64.
const MAX_CLUSTERED_DEPTH: u8 = 40;

/// The tokens in leaf order, each with its depth. Row `t` of `contexts` describes token `t`.
/// The root has the tokens from `first_right` on to its right.
pub fn arrange(contexts: &Array2<f32>, weights: &[f32], first_right: usize) -> Vec<(u32, u8)> {
    let mut leaves = Vec::with_capacity(weights.len());
    let mut pending = vec![(Vec::from_iter(first_right..weights.len()), 1), (Vec::from_iter(0..first_right), 1)];
    while let Some((mut tokens, depth)) = pending.pop() {
        if let [token] = tokens[..] {
            leaves.push((token as u32, depth));
        } else {
            let is_clustered = depth < MAX_CLUSTERED_DEPTH;
            let cut = if is_clustered { divide(&mut tokens, contexts, weights) } else { tokens.len() / 2 };
            pending.push((tokens.split_off(cut), depth + 1));
            pending.push((tokens, depth + 1));
        }
    }
    leaves
}

fn mean(tokens: &[usize], contexts: &Array2<f32>, weights: &[f32]) -> Array1<f32> {
    let mut sum = Array1::zeros(contexts.ncols());
    tokens.iter().for_each(|&token| sum.scaled_add(weights[token], &contexts.row(token)));
    sum / tokens.iter().map(|&token| weights[token]).sum::<f32>()
}

/// Weighted 2-means, started along the principal axis. Sorts `tokens`, and returns where to cut them.
fn divide(tokens: &mut Vec<usize>, contexts: &Array2<f32>, weights: &[f32]) -> usize {
    let centre = mean(tokens, contexts, weights);
    let centred = contexts.select(Axis(0), tokens) - &centre;
    let token_weights: Array1<f32> = tokens.iter().map(|&token| weights[token]).collect();
    // Power iteration finds the principal axis.
    let mut axis = centred.row(0).to_owned();
    for _ in 0..8 {
        axis = (centred.dot(&axis) * &token_weights).dot(&centred);
        axis /= axis.dot(&axis).sqrt().max(1e-20);
    }

    let total = token_weights.sum();
    let mut cut = 1;
    for _ in 0..6 {
        let offset = centre.dot(&axis);
        let mut placed: Vec<_> = tokens.iter().map(|&t| (contexts.row(t).dot(&axis) - offset, t)).collect();
        placed.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (mut weight, mut moment, mut best) = (0.0, 0.0, (f32::MIN, f32::MIN));
        for (index, &(position, token)) in placed[..placed.len() - 1].iter().enumerate() {
            weight += weights[token];
            moment += weights[token] * position;
            let rest = (total - weight).max(1e-9);
            // Cuts compare first by balance, up to `MIN_SHARE`, and then by the variance between the two sides.
            let merit = ((weight.min(rest) / total).min(MIN_SHARE), moment * moment / (weight * rest));
            if merit > best {
                (best, cut) = (merit, index + 1);
            }
        }
        *tokens = placed.into_iter().map(|(_, token)| token).collect();
        axis = mean(&tokens[cut..], contexts, weights) - mean(&tokens[..cut], contexts, weights);
    }
    cut
}
