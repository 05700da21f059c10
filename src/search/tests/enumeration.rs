//! On graphs small enough to list every partition, the search and the bound meet the exact answer.

use super::{Dense, assert_close, for_each_case};
use crate::graph::Graph;
use crate::graph::memberships::Memberships;
use crate::graph::partition::Partition;
use crate::model::{BlockModel, Likelihood};
use crate::random::Random;
use crate::search::auto::search;
use crate::search::trace::Trace;
use crate::search::vbem::Posterior;

fn from_scratch<L: Likelihood>(
    model: &BlockModel<L>,
    graph: &Graph,
    allowed: std::ops::RangeInclusive<usize>,
    random: &mut Random,
) -> Partition {
    search(
        model,
        graph,
        &Partition::one_cluster(graph.vertex_count()),
        allowed,
        random,
        &mut Trace::default(),
    )
}

/// Every partition once, as labels in order of first appearance.
fn partitions(vertices: usize) -> Vec<Vec<u32>> {
    let mut all = vec![vec![0]];
    for _ in 1..vertices {
        let extend = |labels: &Vec<u32>| -> Vec<Vec<u32>> {
            let next = labels.iter().max().unwrap() + 1;
            (0..=next).map(|label| [labels.as_slice(), &[label]].concat()).collect()
        };
        all = all.iter().flat_map(extend).collect();
    }
    all
}

#[test]
fn the_enumeration_counts_the_bell_numbers() {
    assert_eq!([1, 2, 5, 8].map(|vertices| partitions(vertices).len()), [1, 2, 52, 4140]);
}

#[test]
fn one_search_finds_the_optimum_whether_the_number_is_free_fixed_or_capped() {
    fn check<L: Likelihood>(model: &BlockModel<L>, dense: &Dense, random: &mut Random) {
        let (graph, vertices) = (dense.graph(), dense.vertices());
        let mut least_by_number = vec![f64::INFINITY; vertices + 1];
        for labels in partitions(vertices) {
            let least = &mut least_by_number[*labels.iter().max().unwrap() as usize + 1];
            *least = least.min(dense.hard_energy(&labels));
        }
        let [two, three] = [2, 3].map(|clusters| vertices.min(clusters));
        for allowed in [1..=vertices, three..=three, 1..=two] {
            let least = least_by_number[allowed.clone()].iter().copied().fold(f64::MAX, f64::min);
            let found = from_scratch(model, &graph, allowed.clone(), random);
            assert!(allowed.contains(&found.clusters()));
            assert_close(dense.hard_energy(found.labels()), least, dense.scale());
        }
    }
    for_each_case!(32, 1..=5, check);
    for_each_case!(96, 6..=8, check);
}

#[test]
fn the_free_energy_bounds_the_exact_evidence() {
    fn check<L: Likelihood>(model: &BlockModel<L>, dense: &Dense, random: &mut Random) {
        let (graph, vertices) = (dense.graph(), dense.vertices() as u32);
        for clusters in 1..=3_usize {
            // Every labelling counts here, also those that leave a cluster empty.
            let energy = |code: usize| {
                let label = |vertex| code / clusters.pow(vertex) % clusters;
                let row = |vertex| (0..clusters).map(|k| f64::from(k == label(vertex))).collect();
                dense.energy(&(0..vertices).map(row).collect::<Vec<_>>())
            };
            let energies: Vec<f64> = (0..clusters.pow(vertices)).map(energy).collect();
            let least = energies.iter().copied().fold(f64::MAX, f64::min);
            let exact =
                least - energies.iter().map(|energy| (least - energy).exp()).sum::<f64>().ln();

            let start =
                Memberships::certain(&from_scratch(model, &graph, clusters..=clusters, random));
            let (posterior, _) =
                Posterior::new(model, &graph, start).converge(model, &graph, &mut Trace::default());
            if clusters == 1 {
                assert_close(posterior.free_energy, exact, dense.scale());
            } else {
                assert!(posterior.free_energy > exact, "{} < {exact}", posterior.free_energy);
            }
        }
    }
    for_each_case!(48, 3..=7, check);
}
