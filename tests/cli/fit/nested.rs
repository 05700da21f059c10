//! These tests check the nested model on planted hierarchies, and in the stages that read a fit.

use std::collections::{BTreeMap, BTreeSet};

use rand::RngExt;

use crate::support::{Sandbox, assert_near, seeded_rng};

/// Writes `edges.csv`. Each edge stays in the first unit, a run of that many vertices, with the first
/// probability, or else in the next with the second, and so on. The last size is the whole graph.
fn plant(sandbox: &Sandbox, units: &[(usize, f64)], edges_per_vertex: usize) {
    let (vertices, mut random) = (units.last().unwrap().0, seeded_rng(1));
    let edge = |index: usize| {
        let source = index % vertices;
        let (size, _) = units.iter().find(|unit| random.random_bool(unit.1)).unwrap();
        format!("{source},{}\n", source / size * size + random.random_range(0..*size))
    };
    let rows: String = (0..vertices * edges_per_vertex).map(edge).collect();
    sandbox.write("edges.csv", format!("source,target\n{rows}"));
}

/// Returns the vertices' labels at each level of a fit, lowest first, up to the single cluster.
fn levels(sandbox: &Sandbox, fit: &str) -> Vec<Vec<usize>> {
    let hierarchy = sandbox.table(&format!("{fit}/hierarchy.parquet"));
    let mut levels = vec![sandbox.table(&format!("{fit}/assignments.parquet")).column("cluster")];
    for level in 1..=*hierarchy.column::<usize>("level").last().unwrap() {
        let rows = hierarchy.clone().having("level", &level.to_string());
        let parents: BTreeMap<usize, usize> = rows.pairs("cluster", "parent").into_iter().collect();
        let below: &Vec<usize> = levels.last().unwrap();
        assert!(parents.keys().eq(BTreeSet::from_iter(below)));
        levels.push(below.iter().map(|cluster| parents[cluster]).collect());
    }
    assert!(levels.last().unwrap().iter().all(|&top| top == 1));
    levels
}

/// Whether the labels are the same within each run of `size` vertices, and differ between runs.
fn is_planted(labels: &[usize], size: usize) -> bool {
    labels.chunks(size).all(|unit| unit.iter().all(|label| *label == unit[0]))
        && BTreeSet::from_iter(labels).len() == labels.len() / size
}

#[test]
fn small_communities_stay_apart_where_the_flat_model_merges_them() {
    let sandbox = Sandbox::new();
    plant(&sandbox, &[(12, 0.93), (2400, 1.0)], 10);
    for flag in ["", "--undirected"] {
        sandbox
            .run(&format!("fit edges.csv --model nested --restarts 1 {flag} -o nested"))
            .succeeds();
        sandbox.run(&format!("fit edges.csv --model dc --restarts 1 {flag} -o flat")).succeeds();
        assert!(is_planted(&levels(&sandbox, "nested")[0], 12), "{flag}");
        assert!(sandbox.best_run("flat").only::<usize>("clusters") < 150);
        assert!(sandbox.compare("flat nested").only::<f64>("delta_free_energy") < -500.0);
    }
}

#[test]
fn an_upper_level_is_the_planted_one() {
    let sandbox = Sandbox::new();
    plant(&sandbox, &[(20, 0.6), (120, 0.9), (600, 1.0)], 30);
    sandbox.run("fit edges.csv --model nested --restarts 1 -o fit").succeeds();
    let levels = levels(&sandbox, "fit");
    assert!(is_planted(&levels[0], 20));
    assert!(levels.iter().any(|level| is_planted(level, 120)));
}

#[test]
fn a_graph_without_structure_has_one_cluster_and_the_length_of_the_flat_model() {
    let sandbox = Sandbox::new();
    sandbox
        .run("simulate graph --vertices 300 --clusters 1 --inner 0.05 --outer 0.05 -o edges.csv")
        .succeeds();
    for model in ["nested", "dc"] {
        sandbox.run(&format!("fit edges.csv --model {model} --restarts 2 -o {model}")).succeeds();
    }
    assert_eq!(sandbox.table("nested/hierarchy.parquet").rows, [["1", "1", "1"]]);
    assert_near(sandbox.compare("dc nested").only("delta_free_energy"), 0.0, 1e-9);
    sandbox.run("fit edges.csv --model dc --restarts 1 -o nested").succeeds();
    assert!(!sandbox.path("nested/hierarchy.parquet").exists());
}

#[test]
fn shards_threads_and_a_warm_start_keep_the_hierarchy() {
    let sandbox = Sandbox::new();
    plant(&sandbox, &[(10, 0.7), (50, 0.7), (300, 1.0)], 12);
    let fit = |flags: &str| {
        sandbox.run(&format!("fit edges.csv --model nested --restarts 2 {flags}")).succeeds()
    };
    fit("-o whole");
    fit("--shard 1/2 --threads 1 -o one");
    fit("--shard 2/2 --threads 3 -o two");
    sandbox.run("merge one two -o merged").succeeds();
    assert_eq!(levels(&sandbox, "merged"), levels(&sandbox, "whole"));

    fit("--init whole --effort 0 -o warm");
    let length: f64 = sandbox.best_run("whole").only("free_energy");
    assert_near(sandbox.table("warm/trace.parquet").column::<f64>("free_energy")[0], length, 1e-6);
    assert!(sandbox.best_run("warm").only::<f64>("free_energy") <= length + 1e-6);
    fit("--clusters 7 -o seven");
    assert_eq!(BTreeSet::from_iter(&levels(&sandbox, "seven")[0]).len(), 7);
}

#[test]
fn a_nightly_run_describes_reports_and_continues_a_nested_fit() {
    let sandbox = Sandbox::new();
    let pipeline = "[grid]\nregion = '-122/-114/32/37'\ncell_km = 25\n\
                    [fit.nested]\nmodel = 'nested'\nrestarts = 2\neffort = 0\n";
    let catalogue =
        sandbox.write("p.toml", pipeline).run("simulate catalogue --events 6000 --to csv").text();
    for events in [5000, 6000] {
        sandbox
            .write("events.csv", String::from_iter(catalogue.split_inclusive('\n').take(events)));
        sandbox.run("run p.toml events.csv").succeeds();
    }
    assert!(levels(&sandbox, "out/current/nested")[0].iter().any(|&cluster| cluster > 1));
    assert_eq!(sandbox.table("out/current/history.parquet").texts("continued"), ["false", "true"]);
    let clusters = sandbox.table("out/current/nested/clusters.parquet").column::<i64>("cluster");
    assert_eq!(
        sandbox.table("out/current/nested/profiles.parquet").column::<i64>("cluster"),
        clusters
    );
    assert!(sandbox.read_text("out/current/report.html").contains("clusters of the upper levels"));
    let links =
        sandbox.run("predict out/current/nested --pairs out/current/edges.parquet --to csv").csv();
    assert_eq!(links.rows.len(), sandbox.table("out/current/edges.parquet").rows.len());
}

#[test]
fn cliques_that_gain_only_all_together_are_found_as_well_as_from_the_truth() {
    let sandbox = Sandbox::new();
    let pairs = (0..384).flat_map(|a| (a / 6 * 6..a).map(move |b| (a, b)));
    let ring = (0..64).map(|clique| (6 * clique, (6 * clique + 7) % 384));
    let rows: String = pairs.chain(ring).map(|(a, b)| format!("{a},{b}\n")).collect();
    let truth: String = (0..384).map(|vertex| format!("{vertex},{}\n", vertex / 6)).collect();
    sandbox.write("edges.csv", format!("source,target\n{rows}"));
    sandbox.write("truth.csv", format!("vertex,cluster\n{truth}"));
    let [free, warm] = ["", "--init truth.csv"].map(|flag| {
        sandbox
            .run(&format!("fit edges.csv --model nested --undirected --restarts 2 {flag} -o fit"))
            .succeeds();
        sandbox.best_run("fit").only::<f64>("free_energy")
    });
    // The flat model's partition, split for as long as single splits gain, lies 25 nats higher.
    assert!(free < warm + 12.0, "{free} against {warm}");
}

#[test]
fn marginal_probabilities_tell_which_vertices_are_in_their_planted_cluster() {
    let sandbox = Sandbox::new();
    plant(&sandbox, &[(200, 0.5), (800, 1.0)], 5);
    for model in ["dc", "nested"] {
        let fit = format!("fit edges.csv --model {model} --clusters 4");
        sandbox.run(&format!("{fit} --restarts 2 -o fit")).succeeds();
        let table = sandbox.table("fit/assignments.parquet");
        let (clusters, marginals) =
            (table.column::<usize>("cluster"), table.column::<f64>("marginal_probability"));
        let majority = |unit: &[usize]| {
            (1..=4).map(|k| unit.iter().filter(|&&own| own == k).count()).max().unwrap()
        };
        let right = clusters.chunks(200).map(majority).sum::<usize>() as f64;
        let expected: f64 = marginals.iter().sum();
        let variance: f64 = marginals.iter().map(|p| p * (1.0 - p)).sum();
        assert!(
            BTreeSet::from_iter(&clusters).iter().all(|k| clusters
                .iter()
                .filter(|own| own == k)
                .count()
                > 150),
            "{model}"
        );
        assert!(right < 790.0, "{model}: the graph leaves no doubt");
        assert_near(expected, right, 3.0 * variance.sqrt());

        sandbox.run(&format!("{fit} --restarts 1 -o quick")).succeeds();
        let quick = sandbox.table("quick/assignments.parquet");
        assert!(quick.texts("marginal_probability").iter().all(|value| value.is_empty()));
    }
    sandbox.run("fit edges.csv --model poisson --sweeps 5 -o no").fails(2, "are dc, nested");
}
