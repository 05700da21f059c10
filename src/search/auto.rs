//! The default search over hard partitions: grow by splitting, then anneal by shaking.

use std::ops::RangeInclusive;

use rand::seq::SliceRandom;

use super::split::Cut;
use super::state::State;
use super::sweep::tolerance;
use super::trace::Trace;
use super::{LEAST_GAIN, Random};
use crate::graph::Graph;
use crate::graph::partition::Partition;
use crate::model::{BlockModel, Likelihood};

const ROUNDS: usize = 10;
/// If this many first rounds make no progress, the optimum is plain and the rest are skipped.
const TRIAL_ROUNDS: usize = 3;
/// The least gain, in nats, that counts as progress.
const PROGRESS: f64 = 1.0;
/// The first round's temperature for shakes: about what one small cluster costs to describe.
const FIRST_TEMPERATURE: f64 = 10.0;
const SHAKES_PER_CLUSTER: usize = 4;
/// However few its clusters, a graph gets this many shakes a round if it is small enough...
const LEAST_SHAKES: usize = 64;
/// ...for them to visit no more vertices and edges than this.
const SMALL_WORK: usize = 1 << 21;
/// When splitting stalls, at least this many clusters are tried regardless.
const LEAST_OVERSHOOT: usize = 16;

/// Improves on a partition, to one with an `allowed` number of clusters, of which the graph must
/// have room for the least.
pub(crate) fn search<L: Likelihood>(
    model: &BlockModel<L>,
    graph: &Graph,
    start: &Partition,
    allowed: RangeInclusive<usize>,
    random: &mut Random,
    trace: &mut Trace,
) -> Partition {
    let mut state = State::new(model, graph, start, allowed);
    trace.reached("start", state.blocks.energy(), state.blocks.clusters);
    while state.grow(random, trace) && state.overshoot(random) {
        trace.reached("overshoot", state.blocks.energy(), state.blocks.clusters);
    }
    state.keep_within_allowed(random);
    state.reset(&state.partition());
    state.anneal(random, trace)
}

impl<L: Likelihood> State<'_, L> {
    /// Splits every cluster that gains by it, until none does. Says whether there is room for more.
    fn grow(&mut self, random: &mut Random, trace: &mut Trace) -> bool {
        let mut vertices = self.vertices();
        while self.blocks.clusters < *self.allowed.end() {
            let before = self.blocks.clusters;
            let mut slots = self.splittable();
            slots.shuffle(random);
            for slot in slots {
                let target = self.blocks.energy() - LEAST_GAIN;
                Cut::ALL.into_iter().any(|cut| {
                    self.trial(|state| {
                        state.split(slot, cut, random);
                        state.blocks.energy() < target
                    })
                });
            }
            self.descend(&mut vertices, 2, random);
            self.merge_greedily();
            trace.reached("grow", self.blocks.energy(), self.blocks.clusters);
            if self.blocks.clusters <= before {
                return true;
            }
        }
        false
    }

    /// Splits every cluster whatever it costs, merges back, and keeps the result if it has more
    /// clusters and is better. Many weak clusters can be worth having when no two halves are.
    fn overshoot(&mut self, random: &mut Random) -> bool {
        let (energy, clusters) = (self.blocks.energy(), self.blocks.clusters);
        let goal = (clusters + 1).max(LEAST_OVERSHOOT).min(self.labels.len());
        let mut vertices = self.vertices();
        self.trial(|state| {
            while state.blocks.clusters < goal {
                for slot in state.splittable() {
                    state.split(slot, Cut::Spectral, random);
                }
            }
            state.descend(&mut vertices, 5, random);
            while state.merge_greedily() {
                state.descend(&mut vertices, 1, random);
            }
            state.blocks.clusters > clusters && state.blocks.energy() < energy - PROGRESS
        })
    }

    /// Alternates shakes, which may go uphill while it is hot, with sweeps of the whole graph.
    fn anneal(&mut self, random: &mut Random, trace: &mut Trace) -> Partition {
        let mut vertices = self.vertices();
        self.descend(&mut vertices, 10, random);
        let (mut least, mut best) = (self.blocks.energy(), self.partition());
        let affordable = SMALL_WORK / (vertices.len() + self.graph.edge_count());
        let start = least;
        for round in 0..ROUNDS {
            let temperature = FIRST_TEMPERATURE * (1.0 - round as f64 / ROUNDS as f64).powi(2);
            let mut keep_if_best = |state: &Self| {
                let energy = state.blocks.energy();
                if energy < least - LEAST_GAIN {
                    (least, best) = (energy, state.partition());
                }
            };
            let shakes = SHAKES_PER_CLUSTER * self.blocks.clusters;
            for _ in 0..shakes.max(affordable.min(LEAST_SHAKES)) {
                let target = self.blocks.energy() + tolerance(temperature, random);
                if self.trial(|state| state.shake(target, random)) {
                    keep_if_best(self);
                }
            }
            for temperature in [1.0, 0.5] {
                self.sweep(&mut vertices, temperature, random);
            }
            self.descend(&mut vertices, 10, random);
            self.merge_greedily();
            keep_if_best(self);
            trace.reached("anneal", least, best.clusters());
            if round + 1 == TRIAL_ROUNDS && least > start - PROGRESS {
                break;
            }
        }
        self.reset(&best);
        self.descend(&mut vertices, 10, random);
        self.partition()
    }
}
