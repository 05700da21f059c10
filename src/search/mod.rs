//! Searching for the partition of least free energy, for any likelihood.

pub(crate) mod auto;
mod blocks;
mod field;
mod merge;
pub(crate) mod papers;
pub(crate) mod relevance;
mod shake;
mod shortlist;
mod split;
mod state;
mod sweep;
mod tally;
#[cfg(test)]
mod tests;
pub(crate) mod trace;
pub(crate) mod vbem;

use crate::graph::Graph;
use crate::graph::partition::Partition;
use crate::model::{BlockModel, Likelihood};
use crate::random::Random;

/// The free energy of a hard partition, which is its exact ICL without the sum of ln A_ij!.
pub(crate) fn hard_energy<L: Likelihood>(
    model: &BlockModel<L>,
    graph: &Graph,
    partition: &Partition,
) -> f64 {
    blocks::Blocks::new(model, graph, partition).energy()
}

/// A smaller gain, in nats, may be rounding error.
const LEAST_GAIN: f64 = 1e-7;
