//! VBEM lowers the free energy that it reports, and ends where that is stationary.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use super::{Dense, assert_close, for_each_case, matrix, random_partition};
use crate::graph::memberships::Memberships;
use crate::model::{BlockModel, Likelihood};
use crate::random::Random;
use crate::search::vbem::Posterior;

#[test]
fn no_iteration_raises_the_free_energy_or_loses_a_cluster() {
    fn check<L: Likelihood>(model: &BlockModel<L>, dense: &Dense, random: &mut Random) {
        let graph = dense.graph();
        let start = random_partition(dense.vertices(), random);
        let mut posterior = Posterior::new(model, &graph, Memberships::certain(&start));
        let mut before = dense.hard_energy(start.labels());
        for _ in 0..25 {
            posterior = posterior.iterate(model, &graph);
            let after = dense.energy(&matrix(&posterior.memberships));
            assert_close(posterior.free_energy, after, dense.scale());
            assert_close(after.max(before), before, dense.scale());
            assert_eq!(posterior.memberships.likeliest().clusters(), start.clusters());
            before = after;
        }
    }
    for_each_case!(96, 2..=24, check);
}

#[test]
fn at_the_end_no_shift_of_probability_helps() {
    static SOFT_ROWS: AtomicUsize = AtomicUsize::new(0);
    fn check<L: Likelihood>(model: &BlockModel<L>, dense: &Dense, random: &mut Random) {
        let graph = dense.graph();
        let start = Memberships::certain(&random_partition(dense.vertices(), random));
        let start = Posterior::new(model, &graph, start);
        let memberships = (0..2000).fold(start, |fit, _| fit.iterate(model, &graph)).memberships;
        let (q, likeliest) = (matrix(&memberships), memberships.likeliest());
        for (vertex, row) in memberships.rows.iter().enumerate() {
            // The last vertex of a cluster is held there.
            let is_free = likeliest.sizes()[row[0].cluster] > 1;
            let Some(second) = row.get(1).filter(|share| is_free && share.probability > 0.01)
            else {
                continue;
            };
            let shifted = |step: f64| {
                let mut q = q.clone();
                q[vertex][row[0].cluster] -= step;
                q[vertex][second.cluster] += step;
                dense.energy(&q)
            };
            let slope = (shifted(1e-4) - shifted(-1e-4)) / 2e-4;
            assert!(slope.abs() < 1e-3, "slope {slope}");
            SOFT_ROWS.fetch_add(1, Relaxed);
        }
    }
    for_each_case!(48, 10..=16, check);
    assert!(SOFT_ROWS.load(Relaxed) > 50);
}
