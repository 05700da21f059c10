//! The E-step for one vertex: from its edges, summed by cluster, to its memberships.

use ndarray::Array2;

use crate::graph::Graph;
use crate::graph::memberships::Share;
use crate::model::PairScore;

/// Smaller memberships are dropped, so that the free energy is that of the rows written.
const LEAST_PROBABILITY: f64 = 1e-6;

/// Adds a vertex's edges to `weights`, which holds one row of clusters for each side of the graph.
pub(super) fn add_edges(graph: &Graph, rows: &[Vec<Share>], vertex: usize, weights: &mut [f64]) {
    let clusters = weights.len() / graph.sides().len();
    for (adjacency, weights) in graph.sides().iter().zip(weights.chunks_exact_mut(clusters)) {
        for link in adjacency.links(vertex) {
            for share in &rows[link.vertex as usize] {
                weights[share.cluster] += f64::from(link.weight) * share.probability;
            }
        }
    }
}

/// The expected log probability of a vertex's edges in each cluster, given everything else.
pub(super) struct Field {
    /// The score of an edge to the row's side and cluster from a vertex in the column's cluster.
    per_edge: Vec<f64>,
    /// The cost of a pair, in both directions if directed; symmetric.
    per_pair: Vec<f64>,
    /// The score of a vertex without edges.
    baseline: Vec<f64>,
    scores: Vec<f64>,
}

fn add_scaled(sums: &mut [f64], factor: f64, matrix: &[f64], row: usize) {
    let terms = &matrix[row * sums.len()..][..sums.len()];
    sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += factor * term);
}

impl Field {
    pub fn new(
        expected: &Array2<PairScore>,
        sizes: &[f64],
        ln_proportions: Vec<f64>,
        directed: bool,
    ) -> Self {
        let mut per_edge: Vec<f64> = expected.t().iter().map(|score| score.per_edge).collect();
        let mut per_pair: Vec<f64> = expected.t().iter().map(|score| score.per_pair).collect();
        if directed {
            per_edge.extend(expected.iter().map(|score| score.per_edge));
            per_pair.iter_mut().zip(expected).for_each(|(both, back)| *both += back.per_pair);
        }
        let mut baseline = ln_proportions;
        for (cluster, size) in sizes.iter().enumerate() {
            add_scaled(&mut baseline, -size, &per_pair, cluster);
        }
        Self { per_edge, per_pair, scores: baseline.clone(), baseline }
    }

    /// Counts a vertex in (`sign` 1) or out (-1) of the pairs that the others form.
    pub fn count(&mut self, row: &[Share], sign: f64) {
        for share in row {
            add_scaled(
                &mut self.baseline,
                -sign * share.probability,
                &self.per_pair,
                share.cluster,
            );
        }
    }

    /// For a vertex that has been counted out, with its `weights` as from [`add_edges`].
    pub fn scores(&mut self, weights: &[f64]) -> &mut [f64] {
        self.scores.copy_from_slice(&self.baseline);
        // Weights kept up to date by differences end a rounding error away from 0.
        for (row, &weight) in weights.iter().enumerate().filter(|&(_, &weight)| weight > 1e-10) {
            add_scaled(&mut self.scores, weight, &self.per_edge, row);
        }
        &mut self.scores
    }
}

/// The probabilities that the scores imply, likeliest first.
pub(super) fn softmax(scores: &[f64], row: &mut Vec<Share>) {
    let top = scores.iter().fold(f64::NEG_INFINITY, |top, &score| top.max(score));
    let floor = top + LEAST_PROBABILITY.ln();
    row.clear();
    for (cluster, &score) in scores.iter().enumerate().filter(|&(_, &score)| score >= floor) {
        row.push(Share { cluster, probability: (score - top).exp() });
    }
    let least = LEAST_PROBABILITY * row.iter().map(|share| share.probability).sum::<f64>();
    row.retain(|share| share.probability >= least);
    normalise(row);
}

/// Makes a row sum to 1 and start with its likeliest cluster.
pub(super) fn normalise(row: &mut [Share]) {
    let total: f64 = row.iter().map(|share| share.probability).sum();
    row.iter_mut().for_each(|share| share.probability /= total);
    row.sort_by(|a, b| b.probability.total_cmp(&a.probability));
}
