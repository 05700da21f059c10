//! These tests check, through the library, that planted clusters and planted noise are recovered
//! exactly. SBMIV is the stochastic block model with irrelevant vertices.

use std::collections::HashSet;

use quakeblock::{FitSettings, Graph, Model, fit_graph};
use rand::RngExt;
use rand_distr::Poisson;

use crate::support::{Sandbox, seeded_rng};

/// Group 0 is noise, if it has any vertices.
struct PlantedGraph {
    groups: Vec<usize>,
    edges: Vec<(u32, u32, u32)>,
    directed: bool,
}

impl PlantedGraph {
    /// Odd seeds give undirected graphs.
    fn new(seed: u64, sizes: &[usize], rate: impl Fn(usize, usize) -> f64) -> Self {
        let mut random = seeded_rng(seed);
        let directed = seed.is_multiple_of(2);
        let groups: Vec<usize> =
            sizes.iter().enumerate().flat_map(|(group, &size)| vec![group; size]).collect();
        let mut edges = Vec::new();
        for (i, j) in (0..groups.len()).flat_map(|i| (0..groups.len()).map(move |j| (i, j))) {
            if i < j || (directed && i > j) {
                let weight = random.sample(Poisson::new(rate(groups[i], groups[j])).unwrap());
                edges.push((i as u32, j as u32, weight as u32));
            }
        }
        Self { groups, edges, directed }
    }

    #[track_caller]
    fn assert_recovered(&self, model: Model) {
        let build = if self.directed { Graph::directed } else { Graph::undirected };
        let mut settings = FitSettings::default();
        (settings.model, settings.restarts) = (Some(model), 1);
        let clustering =
            fit_graph(&build(self.groups.len(), &self.edges).unwrap(), &settings).unwrap();
        let matches: HashSet<(usize, u32)> =
            self.groups.iter().copied().zip(clustering.labels().iter().copied()).collect();
        let planted = self.groups.iter().collect::<HashSet<_>>().len();
        assert_eq!([matches.len(), clustering.cluster_count()], [planted; 2], "{matches:?}");
        assert!(matches.iter().all(|&(group, label)| (group == 0) == (label == 0)), "{matches:?}");
    }

    fn relevance_rule(&self) -> String {
        let sandbox = Sandbox::new();
        let rows: String =
            self.edges.iter().map(|(i, j, weight)| format!("{i},{j},{weight}\n")).collect();
        sandbox.write("edges.csv", format!("source,target,weight\n{rows}"));
        sandbox.run("fit edges.csv --restarts 1 -o fit").succeeds();
        sandbox.table("fit/runs.parquet").only("relevance_rule")
    }
}

#[test]
fn communities_of_unequal_size_are_recovered_with_no_irrelevant_vertex() {
    for seed in 0..8 {
        let planted = PlantedGraph::new(seed, &[0, 20, 35, 50, 65, 30], |k, l| {
            if k == l { 0.8 + 0.2 * k as f64 } else { 0.08 }
        });
        for model in [Model::Sbmiv, Model::Poisson, Model::Bernoulli, Model::Dc] {
            planted.assert_recovered(model);
        }
    }
}

#[test]
fn disassortative_groups_are_not_taken_for_noise() {
    for seed in 0..6 {
        for sizes in [&[0, 30, 60][..], &[0, 30, 40, 50]] {
            PlantedGraph::new(seed, sizes, |k, l| if k == l { 0.02 } else { 1.0 })
                .assert_recovered(Model::Sbmiv);
        }
    }
}

#[test]
fn a_cycle_that_shows_only_in_direction_is_recovered() {
    for seed in [0, 2, 4] {
        PlantedGraph::new(seed, &[0, 40, 40, 40], |k, l| [0.5, 0.9, 0.1][(3 + l - k) % 3])
            .assert_recovered(Model::Sbmiv);
    }
}

#[test]
fn many_similar_clusters_in_a_sparse_graph_are_recovered() {
    let sizes = [[0].as_slice(), &[40; 20]].concat();
    for seed in 0..4 {
        PlantedGraph::new(seed, &sizes, |k, l| if k == l { 0.6 } else { 0.005 })
            .assert_recovered(Model::Sbmiv);
    }
}

#[test]
fn a_graph_without_structure_is_one_relevant_cluster() {
    for seed in 0..8 {
        let planted = PlantedGraph::new(seed, &[0, 150], |_, _| [0.05, 2.0][seed as usize / 4]);
        planted.assert_recovered(Model::Sbmiv);
        planted.assert_recovered(Model::Bernoulli);
    }
    assert_eq!(PlantedGraph::new(0, &[0, 60], |_, _| 1.0).relevance_rule(), "none");
}

#[test]
fn noise_of_one_rate_is_irrelevant_whether_quiet_or_not() {
    let with_noise = |seed, noise| {
        PlantedGraph::new(seed, &[70, 30, 40, 50], move |k, l| match (k.min(l), k == l) {
            (0, _) => noise,
            (_, true) => 2.5,
            (_, false) => 0.3,
        })
    };
    for seed in 0..6 {
        for noise in [0.03, 0.3, 1.2] {
            with_noise(seed, noise).assert_recovered(Model::Sbmiv);
        }
    }
    assert_eq!(with_noise(0, 0.03).relevance_rule(), "single-rate");
}

#[test]
fn a_quiet_periphery_is_irrelevant_by_the_second_rule() {
    let with_periphery = |seed| {
        PlantedGraph::new(seed, &[100, 20, 40], |k, l| {
            [[0.002, 0.3, 0.05], [0.3, 6.0, 1.0], [0.05, 1.0, 2.0]][k][l]
        })
    };
    (0..6).for_each(|seed| with_periphery(seed).assert_recovered(Model::Sbmiv));
    assert_eq!(with_periphery(0).relevance_rule(), "quietest");
}

#[test]
fn unbalanced_bipartite_graphs_and_chains_have_no_irrelevant_end() {
    for seed in 0..4 {
        let sides = |k: usize, l: usize| match (k.min(l), k.max(l)) {
            (1, 3) => 1.5,
            (2, 3) => 0.3,
            _ => 1e-9,
        };
        PlantedGraph::new(seed, &[0, 40, 40, 40], sides).assert_recovered(Model::Sbmiv);
        let chain = |k, l| if l == k + 1 { 1.0 } else { 1e-9 };
        PlantedGraph::new(2 * seed, &[0, 40, 40, 40, 40], chain).assert_recovered(Model::Sbmiv);
    }
}

#[test]
fn neither_a_small_community_nor_a_hub_is_noise() {
    for seed in 0..4 {
        let sizes = [0, 50, 50, 50, 50, 50, 50, 14];
        let rate = |k: usize, l: usize| match (k == l, k.max(l)) {
            (true, 7) => 0.25,
            (true, _) => 2.0,
            (false, 7) => 0.02,
            (false, _) => 0.2,
        };
        PlantedGraph::new(2 * seed, &sizes, rate).assert_recovered(Model::Sbmiv);
        let with_hubs = |k: usize, l: usize| {
            if k.max(l) == 3 {
                5.0
            } else if k == l {
                1.0
            } else {
                0.1
            }
        };
        PlantedGraph::new(seed, &[0, 50, 50, 3], with_hubs).assert_recovered(Model::Sbmiv);
    }
}

#[test]
fn one_very_heavy_edge_does_not_separate_its_endpoints() {
    let mut planted =
        PlantedGraph::new(1, &[0, 50, 50, 50, 50], |k, l| if k == l { 0.6 } else { 0.03 });
    planted.groups.extend([5, 5]);
    planted.edges.push((200, 201, 30_000));
    planted.assert_recovered(Model::Poisson);
}

#[test]
fn a_group_that_is_tied_to_one_of_many_communities_is_not_noise() {
    let rate = |k: usize, l: usize| match [k.min(l), k.max(l)] {
        [0, 1] => 0.08,
        _ if k == l && k > 0 => 0.5,
        _ => 0.02,
    };
    assert_ne!(PlantedGraph::new(0, &[40; 21], rate).relevance_rule(), "single-rate");
    let untied = |k: usize, l: usize| if k == l && k > 0 { 0.5 } else { 0.02 };
    assert_eq!(PlantedGraph::new(0, &[40; 21], untied).relevance_rule(), "single-rate");
}
