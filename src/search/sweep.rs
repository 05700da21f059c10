//! Moving vertices one at a time, greedily or at a temperature.

use rand::RngExt;
use rand::seq::SliceRandom;

use super::state::State;
use super::{LEAST_GAIN, Random};
use crate::model::Likelihood;

/// The most moves of one vertex that are scored exactly.
const CANDIDATES: usize = 3;

/// A sweep that gains fewer nats than this is not worth repeating.
pub(super) const SETTLED: f64 = 1.0;

/// Draws the largest change in free energy to accept, by the Metropolis rule.
pub(super) fn tolerance(temperature: f64, random: &mut Random) -> f64 {
    if temperature > 0.0 { -temperature * (1.0 - random.random::<f64>()).ln() } else { -LEAST_GAIN }
}

impl<L: Likelihood> State<'_, L> {
    /// The best of the shortlisted moves that are estimated below `ceiling`, with its exact change.
    pub fn best_move(&mut self, vertex: u32, mut ceiling: f64) -> Option<(usize, f64)> {
        self.look_at(vertex);
        let from = self.slot_of(vertex);
        let estimates = self.shortlist.estimate(&self.blocks, &self.tally, from);
        let mut departure = None;
        let mut best: Option<(usize, f64)> = None;
        for rank in 0..CANDIDATES {
            let (mut to, mut estimate) = (from, f32::INFINITY);
            for (slot, &value) in estimates.iter().enumerate() {
                if value < estimate {
                    (to, estimate) = (slot, value);
                }
            }
            if rank == 0 {
                self.rivals[vertex as usize] = to as u32;
            }
            let smaller = self.blocks.sizes[from].min(self.blocks.sizes[to]);
            // The estimate is roughest for small clusters, by up to a nat for each block involved.
            let error = 0.5 + self.tally.touched.len() as f64 / smaller as f64;
            if to == from || f64::from(estimate) - error > ceiling {
                break;
            }
            estimates[to] = f32::INFINITY;
            let change = *departure.get_or_insert_with(|| self.blocks.departure(&self.tally, from))
                + self.blocks.arrival(&self.tally, from, to);
            if best.is_none_or(|(_, least)| change < least) {
                best = Some((to, change));
                ceiling = ceiling.min(change);
            }
        }
        best
    }

    /// Offers each vertex its best move, in random order. Returns the change in free energy.
    pub fn sweep(&mut self, vertices: &mut [u32], temperature: f64, random: &mut Random) -> f64 {
        let mut total = 0.0;
        vertices.shuffle(random);
        for &vertex in &*vertices {
            let from = self.slot_of(vertex);
            if self.blocks.sizes[from] == 1 && self.blocks.clusters <= *self.allowed.start() {
                continue;
            }
            let tolerance = tolerance(temperature, random);
            if let Some((to, change)) = self.best_move(vertex, tolerance)
                && change < tolerance
            {
                self.move_tallied(vertex, to);
                self.rivals[vertex as usize] = from as u32;
                total += change;
            }
        }
        total
    }

    /// Sweeps greedily until settled, or `most` times.
    pub fn descend(&mut self, vertices: &mut [u32], most: usize, random: &mut Random) {
        for _ in 0..most {
            if self.sweep(vertices, 0.0, random) > -SETTLED {
                break;
            }
        }
    }

    /// Offers each vertex of two clusters the other one, emptying neither.
    pub fn sweep_between(
        &mut self,
        vertices: &mut [u32],
        (a, b): (usize, usize),
        random: &mut Random,
    ) -> f64 {
        let mut total = 0.0;
        vertices.shuffle(random);
        for &vertex in &*vertices {
            let from = self.slot_of(vertex);
            let to = a + b - from;
            if self.blocks.sizes[from] == 1 {
                continue;
            }
            self.look_at(vertex);
            let change = self.blocks.departure(&self.tally, from)
                + self.blocks.arrival(&self.tally, from, to);
            if change < -LEAST_GAIN {
                self.move_tallied(vertex, to);
                total += change;
            }
        }
        total
    }
}
