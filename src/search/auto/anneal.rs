//! The second phase of the search: shaking at a falling temperature, and keeping the best parts.

use rand::seq::IndexedRandom;
use rayon::prelude::*;

use super::shake::Shake;
use super::state::State;
use super::sweep::tolerance;
use super::ties::Ties;
use super::{LEAST_GAIN, PROGRESS};
use crate::graph::partition::Partition;
use crate::model::objective::Objective;
use crate::random::{self, Random};
use crate::search::trace::Trace;

/// At an effort of 1, for the quickest objective.
const ROUNDS: f64 = 30.0;
/// A round's shakes take as much work as this many sweeps of the graph...
const SWEEPS_PER_ROUND: u64 = 12;
/// ...and at least this much, a few shakes, for each cluster, and for a few even if there are fewer.
const WORK_PER_CLUSTER: u64 = 16_000;
const FEW_CLUSTERS: usize = 6;
/// Longer rounds are cut, in length and in number, so that their work grows only as the root of
/// the size of the graph.
const LONG_ROUND: f64 = 1e6;
/// The share of shakes that go uphill, at first and at last. Steering the temperature by it suits
/// graphs of any weight.
const UPHILL_SHARES: [f64; 2] = [0.17, 0.1];
/// In nats: about what one small cluster costs to describe.
const FIRST_TEMPERATURE: f64 = 30.0;
/// How much one shake changes the log of the temperature.
const STEERING: f64 = 0.004;
/// The chains keep apart for this share of the rounds, so that neither leads the other astray.
const APART: f64 = 0.8;
/// Sweeps at these temperatures shift the borders between large clusters, which greed cannot.
const RELAXING: [f64; 2] = [1.0, 0.5];

/// One line of search. There are two on any number of threads, so results do not depend on it.
struct Chain<'a, O> {
    /// Takes shakes uphill too, and so is seldom at its best everywhere at once.
    hot: State<'a, O>,
    /// Takes the better parts of what the hot state passes through.
    cold: State<'a, O>,
    /// The best that the hot state has been since the last harvest, if that beats the cold one.
    record: Option<(f64, Partition)>,
    temperature: f64,
    random: Random,
}

impl<O: Objective> Chain<'_, O> {
    fn shake(&mut self, ties: &Ties, work: u64, uphill_share: f64) {
        const DRAWING: u64 = 64;
        let Self { hot, cold, record, temperature, random } = self;
        let end = hot.work + work;
        while hot.work < end
            && let Ok(&(shake, _)) = Shake::ALL.choose_weighted(random, |&(_, share)| share)
        {
            let before = hot.energy;
            let target = before + tolerance(*temperature, random);
            let is_kept = hot.trial(|state| state.shake(shake, ties, target, random));
            if hot.energy < record.as_ref().map_or(cold.energy, |record| record.0) - LEAST_GAIN {
                *record = Some((hot.energy, hot.partition()));
            }
            // A shake that merely settled back says nothing of the temperature.
            if !is_kept {
                *temperature *= 1.0 + STEERING;
            } else if hot.energy > before + PROGRESS {
                *temperature *= 1.0 + STEERING * (1.0 - 1.0 / uphill_share);
            }
            // No shake of a plain optimum goes uphill at any temperature worth having.
            *temperature = temperature.min(hot.energy.abs());
            hot.work += DRAWING;
        }
        hot.relax(&RELAXING, random);
    }

    /// With `afresh`, the cold state gives its parts to a copy of the hot one, not the reverse.
    fn harvest(&mut self, afresh: bool) {
        let Self { hot, cold, record, random, .. } = self;
        let donor = match afresh || hot.energy < cold.energy {
            true => std::mem::replace(cold, hot.clone()).partition(),
            false => hot.partition(),
        };
        cold.graft(&donor, random);
        if let Some((_, partition)) = record.take().filter(|record| record.0 < cold.energy) {
            cold.reset(&partition);
            cold.descend(1, random);
        }
        // Relaxing loses where the optimum is sharp.
        let energy = cold.energy;
        cold.trial(|cold| {
            cold.relax(&RELAXING, random);
            cold.energy < energy
        });
    }
}

impl<O: Objective> State<'_, O> {
    /// Ends at least as low as it starts.
    pub fn anneal(&mut self, ties: &Ties, effort: f64, random: &mut Random, trace: &mut Trace) {
        let least_work = WORK_PER_CLUSTER * self.blocks.clusters.max(FEW_CLUSTERS) as u64;
        let full_work = (SWEEPS_PER_ROUND * self.work_of_a_sweep()).max(least_work) as f64;
        let thrift = (LONG_ROUND / full_work).sqrt().sqrt().min(1.0);
        let (work, rounds) =
            ((thrift * full_work) as u64, (thrift * effort * ROUNDS / O::SLOWNESS).ceil() as usize);
        // The energy of many vertices wavers by this much without any real change.
        let notable = PROGRESS.max((self.graph.vertex_count() as f64).sqrt() / 16.0);
        let mut chains = [(); 2].map(|()| Chain {
            hot: self.clone(),
            cold: self.clone(),
            record: None,
            temperature: FIRST_TEMPERATURE,
            random: random::branch(random),
        });
        let (mut last_progress, mut is_plain) = (1, true);
        for round in 1..=rounds {
            let done = (round - 1) as f64 / rounds as f64;
            let share = UPHILL_SHARES[0] + (UPHILL_SHARES[1] - UPHILL_SHARES[0]) * done;
            // Harvesting from states that are still far apart would lock in their first guesses.
            let harvests = is_plain || round > rounds / 2;
            let donors: [Option<Partition>; 2] =
                [1, 0].map(|other| (done >= APART).then(|| chains[other].cold.partition()));
            chains.par_iter_mut().zip(donors).for_each(|(chain, donor)| {
                donor.iter().for_each(|donor| chain.cold.graft(donor, &mut chain.random));
                chain.shake(ties, work, share);
                if harvests {
                    chain.harvest(round == rounds / 2 + 1);
                }
            });
            for Chain { cold, .. } in &chains {
                if cold.energy < self.energy - notable {
                    last_progress = round;
                }
                if cold.energy < self.energy {
                    self.clone_from(cold);
                }
            }
            self.record("anneal", trace);
            // The optimum is plain if even the hot states have always stayed together.
            is_plain = is_plain && chains[0].hot.is_close_to(&chains[1].hot.partition());
            let agree = chains.iter().all(|chain| chain.cold.energy < self.energy + notable);
            if is_plain && agree && round >= (2 * last_progress).max(rounds / 10) {
                break;
            }
        }
        if rounds > 0 {
            chains.par_iter_mut().for_each(|chain| chain.cold.polish(work, &mut chain.random));
            chains.iter().for_each(|chain| self.adopt(&chain.cold, random));
        }
    }

    /// Becomes the better of two states, with the better parts of the other.
    fn adopt(&mut self, other: &Self, random: &mut Random) {
        let donor = match other.energy < self.energy {
            true => std::mem::replace(self, other.clone()).partition(),
            false => other.partition(),
        };
        self.graft(&donor, random);
    }

    /// Cools the vertices that are near to moving slowly, for the last few nats: once, and again
    /// if `work` allows.
    fn polish(&mut self, work: u64, random: &mut Random) {
        const MOST_PASSES: usize = 3;
        const STEPS: u32 = 30;
        const WARMEST: f64 = 1.5;
        /// In nats: a wider margin is hardly ever crossed at that temperature.
        const REACH: f32 = 12.0;
        let (mut wavering, end) = (self.vertices(), self.work + work);
        wavering.retain(|&vertex| self.margins[vertex as usize] < REACH);
        for _ in 0..MOST_PASSES {
            let energy = self.energy;
            self.trial(|state| {
                for step in (0..STEPS).rev() {
                    state.sweep(
                        &mut wavering,
                        WARMEST * f64::from(step) / f64::from(STEPS),
                        random,
                    );
                }
                state.energy < energy
            });
            if self.work > end {
                break;
            }
        }
    }
}
