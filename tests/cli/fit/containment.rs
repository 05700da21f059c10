//! These tests check that no model ends with a worse score than a model that it contains.

use crate::support::{GRID, Sandbox, assert_near};

fn score(sandbox: &Sandbox, edges: &str, model: &str) -> f64 {
    sandbox.run(&format!("fit {edges} --model {model} --restarts 2 -o {model}")).succeeds();
    sandbox.best_run(model).only("free_energy")
}

/// Writes the graphs `planted`, `hubs` and `cells`, as Parquet.
fn graphs(sandbox: &Sandbox) -> [&'static str; 3] {
    for (name, model) in [("planted", "poisson"), ("hubs", "dc")] {
        let shape = "--vertices 120 --clusters 4 --inner 0.5 --outer 0.08";
        sandbox
            .run(&format!("simulate graph --model {model} {shape} -o {name}.parquet"))
            .succeeds();
    }
    let grid = format!("{GRID} --cell-km 50");
    sandbox
        .pipe(&["simulate catalogue --events 4000", &grid, "network -o cells.parquet"])
        .succeeds();
    ["planted.parquet", "hubs.parquet", "cells.parquet"]
}

#[test]
fn the_sigmoid_correction_never_costs_anything() {
    let sandbox = Sandbox::new();
    for edges in graphs(&sandbox) {
        for plain in ["bernoulli", "lognormal"] {
            let corrected = score(&sandbox, edges, &format!("{plain}-dc"));
            assert!(corrected <= score(&sandbox, edges, plain), "{plain} on {edges}");
        }
    }
}

#[test]
fn a_fit_whose_correction_vanishes_predicts_as_the_plain_model_does() {
    let sandbox = Sandbox::new();
    // Two tiers of activity are cheaper to describe as clusters than by a δ for each vertex.
    let (planted, shape) =
        ("tiers.parquet", "--model bernoulli --vertices 200 --matrix matrix.csv");
    sandbox.write("matrix.csv", "0.6,0.25\n0.25,0.1\n");
    sandbox.run(&format!("simulate graph {shape} -o {planted}")).succeeds();
    let predicted = ["bernoulli", "bernoulli-dc"].map(|model| {
        score(&sandbox, planted, model);
        sandbox.run(&format!("predict {model} --pairs {planted} --to csv")).csv()
    });
    for column in ["probability", "edge_probability"] {
        let [plain, corrected] = predicted.each_ref().map(|links| links.column::<f64>(column));
        plain.into_iter().zip(corrected).for_each(|(a, b)| assert_near(a, b, 1e-12));
    }
    assert_near(
        sandbox.table("bernoulli-dc/assignments.parquet").column::<f64>("degree_correction")[0],
        20.0,
        0.0,
    );
}

#[test]
fn a_hierarchy_costs_no_more_than_naming_the_number_of_clusters() {
    let sandbox = Sandbox::new();
    for edges in graphs(&sandbox) {
        let flat = score(&sandbox, edges, "dc");
        let clusters: f64 = sandbox.best_run("dc").only("clusters");
        assert!(score(&sandbox, edges, "nested") <= flat + clusters.ln() + 1e-6, "{edges}");
    }
}

#[test]
fn setting_vertices_aside_never_beats_the_model_that_is_free_to() {
    let sandbox = Sandbox::new();
    for edges in graphs(&sandbox) {
        for (free, restricted) in [("poisson", "sbmiv"), ("poisson-dc", "sbmiv-dc")] {
            let restricted = score(&sandbox, edges, restricted);
            assert!(score(&sandbox, edges, free) <= restricted + 1e-6, "{free} on {edges}");
        }
    }
}
