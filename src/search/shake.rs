//! Jolting one cluster out of a local optimum, and letting the vertices around it settle.

use rand::seq::IndexedRandom;

use super::Random;
use super::state::State;
use super::sweep::SETTLED;
use crate::model::Likelihood;

/// A merge picks among this many of a cluster's best partners.
const PARTNERS: usize = 4;
const MOST_SETTLING_SWEEPS: usize = 6;
/// A shake is given up once a sweep gains less than this share of what is still needed.
const HOPELESS: f64 = 0.25;

#[derive(Clone, Copy)]
enum Shake {
    Split,
    Merge,
    /// Merge with a partner, then split anew.
    Recut,
    /// Send each vertex to its next best cluster.
    Dissolve,
    /// Send one vertex there, and let the others adapt before it may return.
    Evict,
}

/// Splits have several kinds of cut to get through.
const SHAKES: [Shake; 7] = [
    Shake::Split,
    Shake::Split,
    Shake::Split,
    Shake::Merge,
    Shake::Recut,
    Shake::Dissolve,
    Shake::Evict,
];

impl<L: Likelihood> State<'_, L> {
    /// Makes one random change within a trial, and says whether the free energy ends below `target`.
    pub fn shake(&mut self, target: f64, random: &mut Random) -> bool {
        let slots: Vec<usize> = self.blocks.occupied().collect();
        // Small clusters are quicker to shake, and more often stuck.
        let preference = |&slot: &usize| (self.blocks.sizes[slot] as f64).sqrt().sqrt().recip();
        let (Ok(&slot), Some(&shake)) =
            (slots.choose_weighted(random, preference), SHAKES.choose(random))
        else {
            return false;
        };
        match shake {
            Shake::Split if self.blocks.sizes[slot] < 2 => return false,
            Shake::Split => self.split_somehow(slot, random),
            Shake::Merge | Shake::Recut => {
                let partners = self.partners(slot);
                let Some(&(_, other)) = partners[..partners.len().min(PARTNERS)].choose(random)
                else {
                    return false;
                };
                self.merge(slot, other);
                if matches!(shake, Shake::Recut) {
                    self.split_somehow(other, random);
                }
            }
            Shake::Dissolve => self.members(slot).into_iter().for_each(|v| self.evict(v)),
            Shake::Evict => {
                let Some(&evicted) = self.members(slot).choose(random) else { return false };
                self.evict(evicted);
                let mut others = self.concerned_with(&self.changed_slots());
                others.retain(|&vertex| vertex != evicted);
                self.sweep(&mut others, 0.0, random);
            }
        }
        self.keep_within_allowed(random);
        self.settle_below(target, random)
    }

    fn evict(&mut self, vertex: u32) {
        if let Some((to, _)) = self.best_move(vertex, f64::INFINITY) {
            self.move_tallied(vertex, to);
        }
    }

    fn settle_below(&mut self, target: f64, random: &mut Random) -> bool {
        let mut excess = self.blocks.energy() - target;
        for _ in 0..MOST_SETTLING_SWEEPS {
            let mut concerned = self.concerned_with(&self.changed_slots());
            let gain = -self.sweep(&mut concerned, 0.0, random);
            excess -= gain;
            if gain <= if excess < 0.0 { SETTLED } else { HOPELESS * excess } {
                break;
            }
        }
        excess < 0.0
    }
}
