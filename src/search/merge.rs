//! Merging clusters, and holding their number to what the user allows.

use rand::seq::IndexedRandom;

use super::state::State;
use super::{LEAST_GAIN, Random};
use crate::model::Likelihood;

/// A forced merge picks among the partners of this many clusters, since all pairs cost K^3.
const FORCED_MERGE_SAMPLE: usize = 16;

impl<L: Likelihood> State<'_, L> {
    /// The other clusters with the change that merging would make, best first.
    pub fn partners(&self, slot: usize) -> Vec<(f64, usize)> {
        let others = self.blocks.occupied().filter(|&other| other != slot);
        let mut partners: Vec<_> =
            others.map(|other| (self.blocks.merge_change(slot, other), other)).collect();
        partners.sort_by(|a, b| a.0.total_cmp(&b.0));
        partners
    }

    /// Makes the merges that lower the free energy, best first, and says whether there were any.
    pub fn merge_greedily(&mut self) -> bool {
        let before = self.blocks.clusters;
        let slots: Vec<usize> = self.blocks.occupied().collect();
        for (_, slot, other) in self.best_merges(&slots) {
            // Earlier merges may have used up or changed either cluster.
            if self.blocks.clusters > *self.allowed.start()
                && self.blocks.sizes[slot].min(self.blocks.sizes[other]) > 0
                && self.blocks.merge_change(slot, other) < -LEAST_GAIN
            {
                self.merge(slot, other);
            }
        }
        self.blocks.clusters < before
    }

    /// Merges or splits, whatever it costs, until the number of clusters is allowed.
    pub fn keep_within_allowed(&mut self, random: &mut Random) {
        while self.blocks.clusters > *self.allowed.end() {
            let slots: Vec<usize> = self.blocks.occupied().collect();
            let sample: Vec<usize> = slots.sample(random, FORCED_MERGE_SAMPLE).copied().collect();
            let (_, slot, other) = self.best_merges(&sample)[0];
            self.merge(slot, other);
        }
        while self.blocks.clusters < *self.allowed.start()
            && let Some(&slot) = self.splittable().choose(random)
        {
            self.split_somehow(slot, random);
        }
    }

    /// Each slot with its best partner, as `(change, slot, partner)`, best first.
    fn best_merges(&self, slots: &[usize]) -> Vec<(f64, usize, usize)> {
        let best = |&slot: &usize| {
            self.partners(slot).first().map(|&(change, other)| (change, slot, other))
        };
        let mut merges: Vec<_> = slots.iter().filter_map(best).collect();
        merges.sort_by(|a, b| a.0.total_cmp(&b.0));
        merges
    }
}
