//! Ways to cut one cluster in two.

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

use super::Random;
use super::state::State;
use crate::graph::Graph;
use crate::model::Likelihood;

const POWER_ITERATIONS: usize = 8;
const MOST_SWEEPS: usize = 6;
/// Sweeping stops once it gains less than this share of the split's whole gain or loss.
const NEGLIGIBLE: f64 = 0.2;

/// The first guess at a split, which two-way sweeps then improve.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Cut {
    /// The vertices that are busier than the mean.
    Degree,
    /// The vertices that share neighbours.
    Spectral,
    /// Half of the vertices.
    Random,
    /// A single vertex.
    Peel,
}

impl Cut {
    pub const ALL: [Self; 4] = [Self::Degree, Self::Spectral, Self::Random, Self::Peel];

    /// Some of two or more vertices, but never all.
    fn choose(self, graph: &Graph, members: &mut [u32], random: &mut Random) -> Vec<u32> {
        let above_mean = |scores: Vec<f64>| {
            let mean = scores.iter().sum::<f64>() / scores.len() as f64;
            let scored = members.iter().zip(scores);
            scored.filter(|&(_, score)| score > mean).map(|(&vertex, _)| vertex).collect()
        };
        let strength = |&vertex: &u32| graph.strength(vertex as usize) as f64;
        let chosen: Vec<u32> = match self {
            Self::Degree => above_mean(members.iter().map(strength).collect()),
            Self::Spectral => above_mean(principal_axis(graph, members, random)),
            Self::Random => members.partial_shuffle(random, members.len() / 2).0.to_vec(),
            Self::Peel => members.choose(random).into_iter().copied().collect(),
        };
        if chosen.is_empty() || chosen.len() == members.len() {
            return vec![members[0]];
        }
        chosen
    }
}

/// Places the vertices along the main axis of a correspondence analysis of their edges.
///
/// Sweeps from a random cut find nothing in a sparse graph of many like clusters, because both
/// halves start out alike; this start already leans the right way.
fn principal_axis(graph: &Graph, members: &[u32], random: &mut Random) -> Vec<f64> {
    let strengths: Vec<f64> =
        members.iter().map(|&vertex| graph.strength(vertex as usize) as f64).collect();
    let total: f64 = strengths.iter().sum();
    let mut places: Vec<f64> = members.iter().map(|_| random.random()).collect();
    if total == 0.0 {
        return places;
    }
    // Damping by the mean strength keeps the axis from settling on a few quiet vertices.
    let damping = total / members.len() as f64;
    let links = |vertex: u32| {
        graph.links(vertex as usize).map(|link| (link.vertex as usize, f64::from(link.weight)))
    };
    // For each neighbour: the weight that reaches it, and the mean place that it comes from.
    let mut reached = vec![damping; graph.vertex_count()];
    members
        .iter()
        .flat_map(|&vertex| links(vertex))
        .for_each(|(neighbour, weight)| reached[neighbour] += weight);
    let mut pulls = vec![0.0; graph.vertex_count()];
    for _ in 0..POWER_ITERATIONS {
        let mean = places.iter().zip(&strengths).map(|(x, s)| x * s).sum::<f64>() / total;
        let spread = places.iter().map(|x| (x - mean).abs()).fold(f64::MIN_POSITIVE, f64::max);
        pulls.fill(0.0);
        for (&vertex, place) in members.iter().zip(&places) {
            let place = (place - mean) / spread;
            links(vertex).for_each(|(neighbour, weight)| pulls[neighbour] += weight * place);
        }
        pulls.iter_mut().zip(&reached).for_each(|(pull, weight)| *pull /= weight);
        for ((&vertex, place), strength) in members.iter().zip(&mut places).zip(&strengths) {
            let pull = |(neighbour, weight): (usize, f64)| weight * pulls[neighbour];
            *place = links(vertex).map(pull).sum::<f64>() / (strength + damping);
        }
    }
    places
}

impl<L: Likelihood> State<'_, L> {
    pub fn splittable(&self) -> Vec<usize> {
        self.blocks.occupied().filter(|&slot| self.blocks.sizes[slot] > 1).collect()
    }

    pub fn split_somehow(&mut self, slot: usize, random: &mut Random) {
        self.split(slot, Cut::ALL[random.random_range(0..Cut::ALL.len())], random);
    }

    /// Splits a cluster of two or more vertices, for better or worse.
    pub fn split(&mut self, slot: usize, cut: Cut, random: &mut Random) {
        let mut members = self.members(slot);
        let chosen = cut.choose(self.graph, &mut members, random);
        let new_slot = self.vacant_slot();
        let before = self.blocks.energy();
        self.move_group(&chosen, slot, new_slot);
        let mut excess = self.blocks.energy() - before;
        for sweep in 0..MOST_SWEEPS {
            let gain = -self.sweep_between(&mut members, (slot, new_slot), random);
            excess -= gain;
            if gain == 0.0 || (sweep > 0 && gain < NEGLIGIBLE * excess.abs()) {
                break;
            }
        }
    }
}
