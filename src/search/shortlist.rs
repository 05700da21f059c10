//! A cheap estimate of where a vertex might go, so that only a few moves are scored exactly.
//!
//! The vertex is scored against each cluster's mean rates. That flatters its own cluster, whose
//! rates it helped to set, and wrongs small ones, whose rates would adapt to it. Hartigan's
//! k-means factors, n / (n - 1) and n / (n + 1), applied to the deviance, undo most of both.

use super::blocks::{Blocks, widened};
use super::tally::Tally;
use crate::model::Likelihood;

/// A cluster's rates are recomputed once its moves reach this fraction of its size.
const MOVES_PER_REFRESH: i64 = 16;

#[derive(Clone)]
pub(super) struct Shortlist {
    /// For each side, the score of an edge to the row's cluster from a vertex in the column's.
    per_edge: [Vec<f32>; 2],
    /// The cost of all pairs with the row's cluster, for a vertex in the column's.
    per_cluster: Vec<f64>,
    /// The column sums of `per_cluster`.
    exposure: Vec<f64>,
    /// The cost of joining each cluster, from the prior on proportions; infinite if it is empty.
    entry: Vec<f32>,
    /// n / (n + 1).
    adaptation: Vec<f32>,
    moves_since_refresh: Vec<i64>,
    /// The latest vertex's estimated cost in each slot.
    estimates: Vec<f32>,
}

impl Shortlist {
    pub fn new<L: Likelihood>(blocks: &Blocks<L>) -> Self {
        let slots = blocks.slots();
        let mut shortlist = Self {
            per_edge: [vec![0.0; slots * slots], vec![0.0; slots * slots]],
            per_cluster: vec![0.0; slots * slots],
            exposure: vec![0.0; slots],
            entry: vec![0.0; slots],
            adaptation: vec![0.0; slots],
            moves_since_refresh: vec![0; slots],
            estimates: vec![0.0; slots],
        };
        (0..slots).for_each(|slot| shortlist.refresh(blocks, slot));
        shortlist
    }

    /// Follows [`Blocks::vacant_slot`].
    pub fn widen_to(&mut self, slots: usize) {
        for side in self.exposure.len()..slots {
            self.per_edge = [0, 1].map(|index| widened(&self.per_edge[index], side));
            self.per_cluster = widened(&self.per_cluster, side);
        }
        self.exposure.resize(slots, 0.0);
        self.entry.resize(slots, f32::INFINITY);
        self.adaptation.resize(slots, 0.0);
        self.moves_since_refresh.resize(slots, 0);
        self.estimates.resize(slots, 0.0);
    }

    pub fn note_move<L: Likelihood>(&mut self, blocks: &Blocks<L>, slot: usize) {
        self.moves_since_refresh[slot] += 1;
        if self.moves_since_refresh[slot] * MOVES_PER_REFRESH >= blocks.sizes[slot] {
            self.refresh(blocks, slot);
        }
    }

    pub fn refresh<L: Likelihood>(&mut self, blocks: &Blocks<L>, slot: usize) {
        let (slots, size) = (blocks.slots(), blocks.sizes[slot]);
        let sides = 1 + usize::from(blocks.directed);
        for (other, &flow) in blocks.flows(slot).iter().enumerate() {
            let other_size = blocks.sizes[other];
            let mut per_pair = 0.0;
            for side in 0..sides {
                let (count, pairs) = if other == slot {
                    blocks.inner_block(flow, size)
                } else {
                    (flow[side], size * other_size)
                };
                // A lone vertex has no inner pairs, and the prior's mean rate would repel all.
                let score = blocks.model.likelihood.at_mean(count as f64, pairs.max(1) as f64);
                self.per_edge[side][other * slots + slot] = score.per_edge as f32;
                self.per_edge[sides - 1 - side][slot * slots + other] = score.per_edge as f32;
                per_pair += score.per_pair;
            }
            for (row, column) in [(other, slot), (slot, other)] {
                let cost = per_pair * blocks.sizes[row] as f64;
                let stored = &mut self.per_cluster[row * slots + column];
                self.exposure[column] += cost - std::mem::replace(stored, cost);
            }
        }
        self.entry[slot] = match size {
            0 => f32::INFINITY,
            _ => blocks.model.proportions.growth_cost(size) as f32,
        };
        self.adaptation[slot] = size as f32 / (size + 1) as f32;
        self.moves_since_refresh[slot] = 0;
    }

    /// Estimates the change in free energy of each move of the tallied vertex. Its own slot and
    /// the empty ones are infinite.
    pub fn estimate<L: Likelihood>(
        &mut self,
        blocks: &Blocks<L>,
        tally: &Tally,
        from: usize,
    ) -> &mut [f32] {
        let slots = blocks.slots();
        let estimates = &mut self.estimates[..slots];
        estimates.fill(0.0);
        let mut least = 0.0;
        for &slot in &tally.touched {
            let [out, back] = tally.flows[slot];
            let likelihood = &blocks.model.likelihood;
            least += likelihood.least_cost(out, blocks.sizes[slot])
                + likelihood.least_cost(back, blocks.sizes[slot]);
            let out_scores = &self.per_edge[0][slot * slots..][..slots];
            let back_scores = &self.per_edge[1][slot * slots..][..slots];
            for ((estimate, out_score), back_score) in
                estimates.iter_mut().zip(out_scores).zip(back_scores)
            {
                *estimate -= out as f32 * out_score + back as f32 * back_score;
            }
        }
        for (estimate, exposure) in estimates.iter_mut().zip(&self.exposure) {
            *estimate += (exposure - least) as f32;
        }
        let size = blocks.sizes[from] as f32;
        let staying = estimates[from] * size / (size - 1.0).max(0.5) + self.entry[from];
        for ((estimate, adaptation), entry) in
            estimates.iter_mut().zip(&self.adaptation).zip(&self.entry)
        {
            *estimate = *estimate * adaptation + entry - staying;
        }
        estimates[from] = f32::INFINITY;
        estimates
    }
}
