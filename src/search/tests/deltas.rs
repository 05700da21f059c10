//! Every incremental change equals the difference of two full recomputations.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::{Dense, assert_close, for_each_case, random_partition};
use crate::graph::Graph;
use crate::model::{BlockModel, Likelihood};
use crate::random::Random;
use crate::search::split::Cut;
use crate::search::state::State;

fn random_state<'a, L: Likelihood>(
    model: &'a BlockModel<L>,
    graph: &'a Graph,
    random: &mut Random,
) -> State<'a, L> {
    let vertices = graph.vertex_count();
    State::new(model, graph, &random_partition(vertices, random), 1..=vertices)
}

#[test]
fn moves_including_those_that_open_or_close_a_cluster() {
    fn check<L: Likelihood>(model: &BlockModel<L>, dense: &Dense, random: &mut Random) {
        let graph = dense.graph();
        let mut state = random_state(model, &graph, random);
        for _ in 0..30 {
            state.vacant_slot();
            let vertex = random.random_range(0..dense.vertices() as u32);
            let (from, to) = (state.slot_of(vertex), random.random_range(0..state.blocks.slots()));
            if from == to {
                continue;
            }
            let before = dense.hard_energy(&state.labels);
            state.look_at(vertex);
            let change = state.blocks.departure(&state.tally, from)
                + state.blocks.arrival(&state.tally, from, to);
            state.move_tallied(vertex, to);
            let after = dense.hard_energy(&state.labels);
            assert_close(change, after - before, dense.scale());
            assert_close(state.blocks.energy(), after, dense.scale());
        }
    }
    for_each_case!(64, 2..=16, check);
}

#[test]
fn merges() {
    fn check<L: Likelihood>(model: &BlockModel<L>, dense: &Dense, random: &mut Random) {
        let graph = dense.graph();
        let mut state = random_state(model, &graph, random);
        while state.blocks.clusters > 1 {
            let slots: Vec<usize> = state.blocks.occupied().collect();
            let pair: Vec<usize> = slots.sample(random, 2).copied().collect();
            let before = dense.hard_energy(&state.labels);
            let change = state.blocks.merge_change(pair[0], pair[1]);
            state.merge(pair[0], pair[1]);
            let after = dense.hard_energy(&state.labels);
            assert_close(change, after - before, dense.scale());
            assert_close(state.blocks.energy(), after, dense.scale());
        }
    }
    for_each_case!(64, 2..=16, check);
}

#[test]
fn splits_by_every_cut() {
    fn check<L: Likelihood>(model: &BlockModel<L>, dense: &Dense, random: &mut Random) {
        let graph = dense.graph();
        let mut state = random_state(model, &graph, random);
        for cut in Cut::ALL {
            let Some(&slot) = state.splittable().choose(random) else { return };
            let (tracked, clusters) = (state.blocks.energy(), state.blocks.clusters);
            let before = dense.hard_energy(&state.labels);
            state.split(slot, cut, random);
            let change = dense.hard_energy(&state.labels) - before;
            assert_close(state.blocks.energy() - tracked, change, dense.scale());
            assert_eq!(state.partition().clusters(), clusters + 1);
        }
    }
    for_each_case!(64, 2..=16, check);
}

#[test]
fn hot_and_cold_sweeps() {
    fn check<L: Likelihood>(model: &BlockModel<L>, dense: &Dense, random: &mut Random) {
        let graph = dense.graph();
        let mut state = random_state(model, &graph, random);
        for temperature in [50.0, 1.0, 0.0] {
            let before = dense.hard_energy(&state.labels);
            let change = state.sweep(&mut state.vertices(), temperature, random);
            assert_close(change, dense.hard_energy(&state.labels) - before, dense.scale());
            assert!(temperature > 0.0 || change <= 0.0);
        }
    }
    for_each_case!(64, 2..=16, check);
}

#[test]
fn a_shake_is_kept_only_below_its_target_and_otherwise_leaves_no_trace() {
    fn check<L: Likelihood>(model: &BlockModel<L>, dense: &Dense, random: &mut Random) {
        let graph = dense.graph();
        let mut state = random_state(model, &graph, random);
        for _ in 0..30 {
            let (labels, target) = (state.labels.clone(), state.blocks.energy() - 1e-3);
            let kept = state.trial(|state| state.shake(target, random));
            let energy = dense.hard_energy(&state.labels);
            assert!(if kept { energy < target + 1e-4 } else { state.labels == labels });
            assert_close(state.blocks.energy(), energy, dense.scale());
        }
    }
    for_each_case!(32, 2..=16, check);
}
