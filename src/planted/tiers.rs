//! Unequal degrees for the vertices of a degree-corrected graph.
//!
//! The vertices fall into tiers, each twice as busy as the last and 2^1.5 times rarer. That is a
//! power law of exponent 2.5, in steps, and lets pairs of tiers be drawn like any other block.

use rand::seq::IndexedRandom;

use crate::random::Random;

const TIERS: [usize; 7] = [0, 1, 2, 3, 4, 5, 6];

fn frequency(&tier: &usize) -> f64 {
    (0.125_f64.powi(tier as i32)).sqrt()
}

/// Their mean over the vertices is 1.
pub(super) fn factors() -> Vec<f64> {
    let busyness = |tier: &usize| f64::from(1 << tier);
    let mean = TIERS.iter().map(|tier| frequency(tier) * busyness(tier)).sum::<f64>()
        / TIERS.iter().map(frequency).sum::<f64>();
    TIERS.iter().map(|tier| busyness(tier) / mean).collect()
}

/// Each cluster's vertices, tier by tier.
pub(super) fn deal(clusters: Vec<Vec<u32>>, random: &mut Random) -> Vec<Vec<u32>> {
    let tiers_of = |members: Vec<u32>| {
        let mut tiers = vec![Vec::new(); TIERS.len()];
        for vertex in members {
            tiers[TIERS.choose_weighted(random, frequency).map_or(0, |&tier| tier)].push(vertex);
        }
        tiers
    };
    clusters.into_iter().flat_map(tiers_of).collect()
}
