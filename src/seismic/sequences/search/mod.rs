//! An exact search for each event's nearest earlier neighbour, by branch and bound.
//!
//! A `tree` divides space into `boxes`, and a `sweep` enters the events into it in order of time.
//! Each node keeps an `envelope`, which gives the least product of time and magnitude weight among
//! its events so far. With the distance to the node's box, that bounds the `proximity` of all of
//! them. Only the distance is relaxed, so few nodes are opened, however dense the catalogue is.
//!
//! One tree over a million events would spend most of its time on cache misses. So an outer tree
//! divides the events into regions that fit the cache, and the search has three parallel passes:
//!
//! 1. Each region finds the best parents for its own events.
//! 2. The outer tree lists the other regions that may hold a better one.
//! 3. Each region is searched for the events that listed it.

mod boxes;
mod envelope;
pub(super) mod proximity;
mod sweep;
#[cfg(test)]
mod tests;
mod tree;

use crate::monitor;
use rayon::prelude::*;

use proximity::{Point, Proximity, log10_in_years};
use sweep::{Candidate, Sweep};
use tree::Tree;

/// The most events in a region, and in a leaf of a region's own tree.
#[derive(Debug, Clone, Copy)]
pub(super) struct Sizes {
    pub region: usize,
    pub leaf: usize,
}

impl Sizes {
    /// These affect only the speed. They were timed on southern California and on simulated
    /// catalogues of 100,000 and a million events, with 512 KiB of second-level cache for a core.
    pub const TUNED: Self = Self { region: 4096, leaf: 16 };
}

/// The earlier event of least proximity.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Parent {
    pub row: usize,
    pub log_proximity: f64,
}

/// For each region, the ranks of some events in ascending order.
type Visitors = Vec<Vec<usize>>;

/// Finds the parent of each point. The points must be in order of time, and ranked from 0.
pub(super) fn nearest_neighbours(
    mut points: Vec<Point>,
    proximity: Proximity,
    sizes: Sizes,
) -> Vec<Option<Parent>> {
    rule_out_repeats(&mut points);
    let points = points.as_slice();
    let outer = Tree::new(points.to_vec(), sizes.region);
    let search = Search { points, proximity, sizes, outer };
    let mut best = vec![Candidate::NONE; points.len()];
    search.in_each_region(&mut best, |region, _| {
        search.outer.points_of(region).iter().map(|&child| (child, Candidate::NONE)).collect()
    });
    let visitors = search.list_visitors(&mut best);
    search.in_each_region(&mut best, |region, best| {
        let ranks = visitors.iter().flat_map(|lists| &lists[region - search.outer.leaves.start]);
        ranks.map(|&rank| (points[rank], best[rank])).collect()
    });
    let as_parent = |best: Candidate| {
        (best != Candidate::NONE)
            .then(|| Parent { row: best.rank, log_proximity: log10_in_years(best.exact) })
    };
    best.into_iter().map(as_parent).collect()
}

/// Of events with the same time, place and magnitude, only the first can be a parent. No bound can
/// tell them apart, so the others get an infinite weight, which the search skips.
fn rule_out_repeats(points: &mut [Point]) {
    for simultaneous in points.chunk_by_mut(|a, b| a.time == b.time).filter(|run| run.len() > 1) {
        let mut seen = ahash::HashSet::default();
        for point in simultaneous {
            if !seen.insert((point.position.map(f64::to_bits), point.weight.to_bits())) {
                point.weight = f64::INFINITY;
            }
        }
    }
}

struct Search<'a> {
    points: &'a [Point],
    proximity: Proximity,
    sizes: Sizes,
    /// The tree whose leaves are the regions.
    outer: Tree,
}

impl Search<'_> {
    /// Improves `best` by searching each region for the events that `children` lists for it. They
    /// must be in order of time, each with its best candidate so far.
    fn in_each_region(
        &self,
        best: &mut [Candidate],
        children: impl Fn(usize, &[Candidate]) -> Vec<(Point, Candidate)> + Sync,
    ) {
        let regions = self.outer.leaves.clone().into_par_iter();
        let found: Vec<_> =
            regions.map(|region| self.in_region(region, children(region, best))).collect();
        found.into_iter().flatten().for_each(|(rank, candidate)| best[rank].improve(candidate));
    }

    /// Returns the rank of each child that has a better parent in the region, and that parent.
    fn in_region(
        &self,
        region: usize,
        children: Vec<(Point, Candidate)>,
    ) -> Vec<(usize, Candidate)> {
        monitor::checkpoint();
        if children.is_empty() {
            return Vec::new();
        }
        // The region's tree ranks its events from 0. `members` has their ranks in the catalogue.
        let members = self.outer.points_of(region);
        let ranked = members.iter().enumerate().map(|(rank, &point)| Point { rank, ..point });
        let points: Vec<Point> = ranked.collect();
        let tree = Tree::new(points.clone(), self.sizes.leaf);
        let leaves = tree.leaves_by_rank();
        let mut sweep = Sweep::new(&tree, &points, &leaves, self.proximity);
        let improved = |(child, before): (Point, Candidate)| {
            // A candidate of the highest rank loses a tie, which `in_each_region` then decides.
            let mut best = Candidate { rank: Candidate::NONE.rank, ..before };
            sweep.search(&child, &mut best, |leaf, _, best| {
                let latest_first = tree.points_of(leaf).iter().rev();
                for parent in latest_first.skip_while(|parent| parent.time >= child.time) {
                    best.try_parent(self.proximity, parent, &child);
                }
            });
            Some((child.rank, Candidate { rank: members.get(best.rank)?.rank, ..best }))
        };
        children.into_iter().filter_map(improved).collect()
    }

    /// Lists for each region the events from elsewhere whose parent it may hold. Each thread takes
    /// one span of time, and returns lists of its own.
    fn list_visitors(&self, best: &mut [Candidate]) -> Vec<Visitors> {
        let (outer, regions) = (&self.outer, self.outer.leaves_by_rank());
        let span = best.len().div_ceil(rayon::current_num_threads()).max(self.sizes.region);
        let list = |(children, best): (&[Point], &mut [Candidate])| {
            let mut visitors = vec![Vec::new(); outer.leaves.len()];
            let sweep = Sweep::new(outer, self.points, &regions, self.proximity);
            let mut sweep = sweep.starting_at(children[0].time);
            for (child, best) in children.iter().zip(best) {
                sweep.search(child, best, |region, leader, best| {
                    if region != regions[child.rank] {
                        // The leader is often the parent, and then rules out the other regions.
                        best.try_parent(self.proximity, leader, child);
                        visitors[region - outer.leaves.start].push(child.rank);
                    }
                });
            }
            visitors
        };
        self.points.par_chunks(span).zip(best.par_chunks_mut(span)).map(list).collect()
    }
}
