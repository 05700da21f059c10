//! Variational Bayes EM: turns a hard partition into memberships with a lower free energy.

use ndarray::Array2;

use super::field::{Field, add_edges, softmax};
use super::trace::Trace;
use crate::graph::Graph;
use crate::graph::memberships::{BlockTotals, Memberships, Share};
use crate::model::{BlockModel, Likelihood};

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
    pub fn converge<L: Likelihood>(
        mut self,
        model: &BlockModel<L>,
        graph: &Graph,
        trace: &mut Trace,
    ) -> (Self, bool) {
        let tolerance = TOLERANCE * graph.vertex_count() as f64;
        for _ in 0..MOST_ITERATIONS {
            let before = self.free_energy;
            self = self.iterate(model, graph);
            trace.reached("vbem", self.free_energy, self.memberships.clusters);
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
        let expected = Array2::from_shape_fn(totals.counts.dim(), |block| {
            model.likelihood.expected(totals.counts[block], totals.pairs[block])
        });
        let ln_proportions = totals.sizes.iter().map(|&size| model.proportions.expected_ln(size));
        let mut field =
            Field::new(&expected, &totals.sizes, ln_proportions.collect(), totals.directed);
        let mut weights = vec![0.0; graph.sides().len() * memberships.clusters];
        let mut led = memberships.likeliest().sizes().to_vec();
        let mut proposal = Vec::new();
        for vertex in 0..graph.vertex_count() {
            field.count(&memberships.rows[vertex], -1.0);
            weights.fill(0.0);
            add_edges(graph, &memberships.rows, vertex, &mut weights);
            let scores = field.scores(&weights);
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

/// The terms of the free energy that depend on one vertex's row.
fn local_energy(row: &[Share], scores: &[f64]) -> f64 {
    // Measuring from one score keeps the large part that they share out of the rounding.
    let term = |share: &Share| {
        share.probability * (share.probability.ln() - (scores[share.cluster] - scores[0]))
    };
    row.iter().map(term).sum()
}
