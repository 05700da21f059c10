//! Variational Bayes EM: turns a hard partition into memberships with a lower free energy.

use ndarray::{Array1, Array2};

use crate::graph::Graph;
use crate::graph::memberships::{BlockTotals, Memberships, Share};
use crate::model::{BlockModel, Likelihood};

/// Smaller memberships are dropped, so that the free energy is that of the rows written.
const LEAST_PROBABILITY: f64 = 1e-6;
/// In nats for each vertex: an iteration that gains less has converged.
const TOLERANCE: f64 = 1e-6;
const MOST_ITERATIONS: usize = 500;

/// Memberships with their totals and free energy.
#[derive(Debug, Clone)]
pub(crate) struct Posterior {
    pub memberships: Memberships,
    pub totals: BlockTotals,
    pub free_energy: f64,
}

impl Posterior {
    /// The M-step.
    pub fn new<L: Likelihood>(
        model: &BlockModel<L>,
        graph: &Graph,
        memberships: Memberships,
    ) -> Self {
        let totals = BlockTotals::new(graph, &memberships);
        let free_energy = model.free_energy(&totals, &memberships);
        Self { memberships, totals, free_energy }
    }

    /// Iterates, and says whether the free energy settled.
    pub fn converge<L: Likelihood>(mut self, model: &BlockModel<L>, graph: &Graph) -> (Self, bool) {
        let tolerance = TOLERANCE * graph.vertex_count() as f64;
        for _ in 0..MOST_ITERATIONS {
            let before = self.free_energy;
            self = self.iterate(model, graph);
            if before - self.free_energy < tolerance {
                return (self, true);
            }
        }
        (self, false)
    }

    /// One E-step and one M-step. Vertices are updated in turn, each seeing the ones before it,
    /// because updating all at once can raise the free energy.
    pub fn iterate<L: Likelihood>(self, model: &BlockModel<L>, graph: &Graph) -> Self {
        let Self { mut memberships, totals, .. } = self;
        let mut field = Field::new(model, &totals);
        let mut led = memberships.likeliest().sizes().to_vec();
        let mut proposal = Vec::new();
        for vertex in 0..graph.vertex_count() {
            field.count(&memberships.rows[vertex], -1.0);
            let scores = field.scores(graph, &memberships, vertex);
            softmax(scores, &mut proposal);
            let row = &mut memberships.rows[vertex];
            let (old, new) = (row[0].cluster, proposal[0].cluster);
            // Every cluster stays the likeliest of some vertex, so the tables agree on their number.
            let would_empty = old != new && led[old] == 1;
            // Dropping the smallest shares can leave the proposal a trace worse than the row.
            if !would_empty && local_energy(&proposal, scores) < local_energy(row, scores) {
                led[old] -= 1;
                led[new] += 1;
                row.clone_from(&proposal);
            }
            field.count(row, 1.0);
        }
        Self::new(model, graph, memberships)
    }
}

/// The expected log probability of a vertex's edges in each cluster, given everything else.
struct Field {
    /// For each side, the score of an edge to the row's cluster from a vertex in the column's.
    per_edge: Vec<Array2<f64>>,
    /// The cost of a pair, in both directions if directed; symmetric.
    per_pair: Array2<f64>,
    /// The score of a vertex without edges.
    baseline: Array1<f64>,
    weights: Vec<f64>,
    scores: Array1<f64>,
}

impl Field {
    fn new<L: Likelihood>(model: &BlockModel<L>, totals: &BlockTotals) -> Self {
        let expected = Array2::from_shape_fn(totals.counts.dim(), |block| {
            model.likelihood.expected(totals.counts[block], totals.pairs[block])
        });
        let outgoing = Array2::from_shape_fn(expected.dim(), |(l, k)| expected[[k, l]].per_edge);
        let mut per_edge = vec![outgoing];
        let mut per_pair = expected.mapv(|score| score.per_pair);
        if totals.directed {
            per_edge.push(expected.mapv(|score| score.per_edge));
            per_pair = &per_pair + &per_pair.t();
        }
        let mut baseline: Array1<f64> =
            totals.sizes.iter().map(|&size| model.proportions.expected_ln(size)).collect();
        for (costs, size) in per_pair.rows().into_iter().zip(&totals.sizes) {
            baseline.scaled_add(-size, &costs);
        }
        let (weights, scores) = (vec![0.0; baseline.len()], baseline.clone());
        Self { per_edge, per_pair, baseline, weights, scores }
    }

    /// Counts a vertex in (`sign` 1) or out (-1) of the pairs that the others form.
    fn count(&mut self, row: &[Share], sign: f64) {
        for share in row {
            self.baseline.scaled_add(-sign * share.probability, &self.per_pair.row(share.cluster));
        }
    }

    fn scores(&mut self, graph: &Graph, memberships: &Memberships, vertex: usize) -> &Array1<f64> {
        self.scores.assign(&self.baseline);
        for (adjacency, per_edge) in graph.sides().iter().zip(&self.per_edge) {
            self.weights.fill(0.0);
            for link in adjacency.links(vertex) {
                for share in &memberships.rows[link.vertex as usize] {
                    self.weights[share.cluster] += f64::from(link.weight) * share.probability;
                }
            }
            for (cluster, &weight) in self.weights.iter().enumerate() {
                if weight > 0.0 {
                    self.scores.scaled_add(weight, &per_edge.row(cluster));
                }
            }
        }
        &self.scores
    }
}

/// The probabilities that the scores imply, likeliest first.
fn softmax(scores: &Array1<f64>, row: &mut Vec<Share>) {
    let top = scores.fold(f64::NEG_INFINITY, |top, &score| top.max(score));
    let floor = top + LEAST_PROBABILITY.ln();
    row.clear();
    for (cluster, &score) in scores.iter().enumerate().filter(|&(_, &score)| score >= floor) {
        row.push(Share { cluster, probability: (score - top).exp() });
    }
    let total = |row: &[Share]| row.iter().map(|share| share.probability).sum::<f64>();
    let least = LEAST_PROBABILITY * total(row);
    row.retain(|share| share.probability >= least);
    let kept = total(row);
    row.iter_mut().for_each(|share| share.probability /= kept);
    row.sort_by(|a, b| b.probability.total_cmp(&a.probability));
}

/// The terms of the free energy that depend on one vertex's row.
fn local_energy(row: &[Share], scores: &Array1<f64>) -> f64 {
    // Measuring from one score keeps the large part that they share out of the rounding.
    let term = |share: &Share| {
        share.probability * (share.probability.ln() - (scores[share.cluster] - scores[0]))
    };
    row.iter().map(term).sum()
}
