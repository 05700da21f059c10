//! Naming the cluster of irrelevant vertices in a fitted partition.

use crate::graph::Graph;
use crate::graph::memberships::{BlockTotals, Memberships};
use crate::graph::partition::Partition;
use crate::model::Likelihood;

/// One rate must win by more than rounding error: with a single block it ties.
const LEAST_EVIDENCE: f64 = 1e-6;

/// Why a cluster is irrelevant.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Rule {
    /// One rate explains its whole row and column better than its own rates do.
    SingleRate,
    /// It is the quietest cluster, and a periphery with no life of its own.
    Quietest,
}

impl Rule {
    pub fn name(self) -> &'static str {
        match self {
            Self::SingleRate => "single-rate",
            Self::Quietest => "quietest",
        }
    }
}

/// The log evidence gained by giving one rate to every block that touches these clusters.
fn single_rate_gain(likelihood: &impl Likelihood, totals: &BlockTotals, noise: &[usize]) -> f64 {
    let (mut own_costs, mut all_counts, mut all_pairs) = (0.0, 0.0, 0.0);
    for (source, target, count, pairs) in totals.blocks() {
        if noise.contains(&source) || noise.contains(&target) {
            own_costs += likelihood.cost(count, pairs);
            all_counts += count;
            all_pairs += pairs;
        }
    }
    own_costs - likelihood.cost(all_counts, all_pairs)
}

/// The clusters that share one rate, the clearest case first. Some cluster is always left over.
fn noise_clusters(likelihood: &impl Likelihood, totals: &BlockTotals) -> Vec<usize> {
    let clusters = totals.sizes.len();
    let gain = |noise: &[usize]| single_rate_gain(likelihood, totals, noise);
    let mut candidates: Vec<(f64, usize)> = (0..clusters).map(|k| (gain(&[k]), k)).collect();
    candidates.retain(|&(gain, _)| gain > LEAST_EVIDENCE);
    candidates.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut noise = Vec::new();
    let mut gained = 0.0;
    for (_, cluster) in candidates.into_iter().take(clusters - 1) {
        noise.push(cluster);
        match gain(&noise) {
            together if together > gained => gained = together,
            _ => drop(noise.pop()),
        }
    }
    noise
}

/// Makes one cluster of all those that are noise in the strict sense, as far as `least_clusters`
/// allows.
pub(crate) fn merge_noise(
    likelihood: &impl Likelihood,
    graph: &Graph,
    partition: &Partition,
    least_clusters: usize,
) -> Partition {
    let totals = BlockTotals::new(graph, &Memberships::certain(partition));
    let mut noise = noise_clusters(likelihood, &totals);
    noise.truncate(partition.clusters() - least_clusters + 1);
    let merged = |&label: &u32| match noise.contains(&(label as usize)) {
        true => noise[0] as u32,
        false => label,
    };
    Partition::new(partition.labels().iter().map(merged).collect())
}

/// The irrelevant cluster, if there is one. `activity` is each cluster's mean strength.
pub(crate) fn irrelevant_cluster(
    likelihood: &impl Likelihood,
    totals: &BlockTotals,
    activity: &[f64],
) -> Option<(usize, Rule)> {
    if let Some(&noise) = noise_clusters(likelihood, totals).first() {
        return Some((noise, Rule::SingleRate));
    }
    let quietest = (0..activity.len()).min_by(|&a, &b| activity[a].total_cmp(&activity[b]))?;
    // Counts and pairs, by how many of a block's two ends lie in the quietest cluster.
    let mut sums = [(0.0, 0.0); 3];
    for (source, target, count, pairs) in totals.blocks() {
        let sum = &mut sums[usize::from(source == quietest) + usize::from(target == quietest)];
        *sum = (sum.0 + count, sum.1 + pairs);
    }
    let [rest, outer, inner] =
        sums.map(|(count, pairs)| if pairs > 0.0 { count / pairs } else { 0.0 });
    // Without the second test, one side of every bipartite graph would be irrelevant.
    (inner <= outer && outer < rest).then_some((quietest, Rule::Quietest))
}
