//! Successive filtering: peeling levels of relevant vertices off the irrelevant ones.
//!
//! Willenbockel and Schütte (irrelevant vertices), section 3.3.4. Each round starts from a cut by
//! degree, because the printed start, with every vertex relevant, cannot move.

use statrs::function::gamma::digamma;

use super::blocks::Blocks;
use super::tally::Tally;
use crate::graph::Graph;
use crate::graph::partition::Partition;
use crate::model::poisson::Poisson;
use crate::model::{BlockModel, Likelihood, PairScore};

const MOST_ITERATIONS: usize = 100;
/// E ln phi - E ln (1 - phi) for a relevant vertex under a Beta(1/2, 1/2) prior:
/// digamma(3/2) - digamma(1/2). An irrelevant one has the opposite.
const INERTIA: f64 = 2.0;

/// The round that admits each vertex, from 1. Those that none admits share the next number.
pub(crate) fn levels(model: &BlockModel<Poisson>, graph: &Graph) -> Vec<u32> {
    // The levels so far, then the irrelevant vertices as the last cluster.
    let mut partition = Partition::new(vec![0; graph.vertex_count()]);
    let mut blocks = Blocks::new(model, graph, &partition);
    while let Some(trial) = expand(&blocks, graph, &partition) {
        let trial_blocks = Blocks::new(model, graph, &trial);
        if trial_blocks.energy() >= blocks.energy() {
            break;
        }
        (partition, blocks) = (trial, trial_blocks);
    }
    partition.labels().iter().map(|label| label + 1).collect()
}

/// Divides the irrelevant vertices into a new level and the rest, unless they all go one way.
fn expand(blocks: &Blocks<Poisson>, graph: &Graph, partition: &Partition) -> Option<Partition> {
    let level = partition.clusters() - 1;
    let (count, pairs) = noise_block(blocks);
    // Eq. 33: an exponential prior whose mean is the current rate.
    let noise = Poisson::new(1.0, 1.0 / blocks.model.likelihood.at_mean(count, pairs).per_pair);

    let mut labels = partition.labels().to_vec();
    let active: Vec<usize> = (0..labels.len()).filter(|&v| labels[v] as usize == level).collect();
    let mean_strength = partition.activity(graph)[level];
    let mut admitted: Vec<bool> =
        active.iter().map(|&vertex| graph.strength(vertex) as f64 > mean_strength).collect();
    let mut tally = Tally::default();
    for iteration in 1.. {
        if admitted.iter().all(|&each| each == admitted[0]) {
            return None;
        }
        for (&vertex, &admitted) in active.iter().zip(&admitted) {
            labels[vertex] = level as u32 + u32::from(!admitted);
        }
        let odds =
            Odds::new(&Blocks::new(blocks.model, graph, &Partition::new(labels.clone())), &noise);
        let mut changed = false;
        for (&vertex, admitted) in active.iter().zip(&mut admitted) {
            tally.count(graph, &labels, level + 2, vertex);
            let relevant = odds.of(&tally, *admitted) >= 0.0;
            changed |= std::mem::replace(admitted, relevant) != relevant;
        }
        if !changed || iteration == MOST_ITERATIONS {
            break;
        }
    }
    Some(Partition::new(labels))
}

/// The count and pairs of everything that touches the last cluster.
fn noise_block(blocks: &Blocks<Poisson>) -> (f64, f64) {
    let last = blocks.slots() - 1;
    let (mut count, mut pairs) = blocks.inner_block(blocks.flows(last)[last], blocks.sizes[last]);
    for (flow, size) in blocks.flows(last)[..last].iter().zip(&blocks.sizes) {
        count += flow[0] + flow[1];
        pairs += size * blocks.sizes[last] * (1 + i64::from(blocks.directed));
    }
    (count as f64, pairs as f64)
}

/// Eq. 29: the log odds that a vertex belongs to the newest level rather than to the noise.
struct Odds {
    /// By relevant cluster and side, how much better the level explains a pair than noise does.
    advantages: Vec<[PairScore; 2]>,
    sizes: Vec<i64>,
    ln_proportion: f64,
}

impl Odds {
    fn new(blocks: &Blocks<Poisson>, noise: &Poisson) -> Self {
        let level = blocks.slots() - 2;
        let sizes = blocks.sizes[..=level].to_vec();
        let (count, pairs) = noise_block(blocks);
        let noise = noise.expected(count, pairs);
        let advantage = |other: usize, side: usize| {
            if side == 1 && !blocks.directed {
                return PairScore::default();
            }
            let flow = blocks.flows(level)[other];
            let (count, pairs) = match other == level {
                true => blocks.inner_block(flow, sizes[level]),
                false => (flow[side], sizes[level] * sizes[other]),
            };
            let own = blocks.model.likelihood.expected(count as f64, pairs as f64);
            PairScore {
                per_edge: own.per_edge - noise.per_edge,
                per_pair: own.per_pair - noise.per_pair,
            }
        };
        let advantages =
            (0..=level).map(|other| [0, 1].map(|side| advantage(other, side))).collect();
        let proportions = blocks.model.proportions;
        let total = sizes.iter().map(|&size| size as f64 + proportions.concentration).sum();
        let ln_proportion = proportions.expected_ln(sizes[level] as f64) - digamma(total);
        Self { advantages, sizes, ln_proportion }
    }

    fn of(&self, tally: &Tally, admitted: bool) -> f64 {
        let mut odds = self.ln_proportion + if admitted { INERTIA } else { -INERTIA };
        for (other, sides) in self.advantages.iter().enumerate() {
            let is_own = admitted && other + 1 == self.sizes.len();
            let pairs = (self.sizes[other] - i64::from(is_own)) as f64;
            for (advantage, &count) in sides.iter().zip(&tally.flows[other]) {
                odds += count as f64 * advantage.per_edge - pairs * advantage.per_pair;
            }
        }
        odds
    }
}
