//! These tests check the network statistics of `stats` on small graphs with known answers.

use crate::support::{Outcome, Sandbox, assert_near};

fn stats(sandbox: &Sandbox, rows: &str, flags: &str) -> Outcome {
    sandbox.write("edges.csv", format!("source,target,weight\n{}\n", rows.replace(' ', "\n")));
    sandbox.run(&format!("stats edges.csv --to csv {flags}"))
}

/// Four vertices are strongly connected, and `e` and `f` lie outside them.
const EDGES: &str = "a,b,3 b,a,1 b,c,2 c,a,5 c,d,1 d,b,4 d,e,7 f,a,2";

#[test]
fn describes_a_network_in_one_row() {
    let found = stats(&Sandbox::new(), EDGES, "").csv();
    // The expected value comes from numpy's dense eigenvectors and singular values.
    assert_near(found.only("degree_of_asymmetry"), 0.6731456008918131, 1e-8);
    assert_eq!(found.rows[0][..7].join(","), "6,8,25,7,0.25,0.08,4");
    // The triangles abc and bcd share an edge. The four vertices in them have three neighbours each.
    assert_near(found.only("transitivity"), 6.0 / 12.0, 1e-12);
    assert_near(found.only("mean_clustering"), (1.0 + 2.0 + 2.0 + 1.0) / 3.0 / 6.0, 1e-12);
    assert_near(found.only("mean_path_length"), (7.0 + 2.0 * 5.0 + 3.0 * 2.0 + 4.0) / 15.0, 1e-12);
    assert_near(found.only("assortativity"), -1.0 / 6.0, 1e-12);
    assert_eq!([found.texts("path_length_error"), found.texts("degree_exponent")], [[""], [""]]);
}

#[test]
fn a_ring_lattice_is_clustered_and_long_where_random_graphs_of_its_degrees_are_neither() {
    let row = |a| (1..=3).map(move |step| format!("{a},{},1", (a + step) % 601));
    let lattice = (0..601).flat_map(row).collect::<Vec<_>>().join(" ");
    let found = stats(&Sandbox::new(), &lattice, "").csv();
    assert_near(found.only("transitivity"), 0.6, 1e-12);
    assert_near(found.only("mean_path_length"), 50.5, 1e-12);
    // A random graph of n vertices with k neighbours each has a clustering near (k - 1)^2 / k n.
    assert_near(found.only("random_transitivity"), 25.0 / 6.0 / 601.0, 5e-4);
    assert!((3.5..4.1).contains(&found.only::<f64>("random_mean_path_length")));
    assert_eq!(found.texts("assortativity"), [""]);
}

#[test]
fn the_asymmetry_of_a_cycle_is_a_sine_and_a_reversible_walk_has_none() {
    let sandbox = Sandbox::new();
    for length in [2, 3, 4, 7] {
        let cycle: Vec<String> =
            (0..length).map(|i| format!("{i},{},{}", (i + 1) % length, i + 1)).collect();
        let sines =
            (0..length).map(|k| (std::f64::consts::TAU * f64::from(k) / f64::from(length)).sin());
        assert_near(
            stats(&sandbox, &cycle.join(" "), "").csv().only("degree_of_asymmetry"),
            sines.fold(0.0, f64::max),
            1e-8,
        );
    }
    let undirected = stats(&sandbox, EDGES, "--undirected").csv();
    assert_eq!(
        [undirected.only::<f64>("degree_of_asymmetry"), undirected.only("reciprocity")],
        [0.0, 1.0]
    );
    let acyclic = stats(&sandbox, "a,b,1 b,c,1", "").says("has no cycle").csv();
    assert_eq!(acyclic.texts("degree_of_asymmetry"), [""]);
}

#[test]
fn writes_the_distributions_of_degree_and_strength() {
    let sandbox = Sandbox::new();
    sandbox.write("more.csv", "vertex\ng\nh\n");
    stats(&sandbox, EDGES, "--degrees degrees.csv --vertices more.csv").succeeds();
    let of = |measure, direction| {
        sandbox
            .read_csv("degrees.csv")
            .having("measure", measure)
            .having("direction", direction)
            .without("measure")
            .without("direction")
            .lines()
    };
    assert_eq!(of("degree", "in"), ["0,3,1.0", "1,3,0.625", "2,1,0.25", "3,1,0.125"]);
    assert_eq!(
        of("strength", "out"),
        ["0,3,1.0", "2,1,0.625", "3,2,0.5", "6,1,0.25", "11,1,0.125"]
    );
    assert_eq!(of("degree", "total"), ["0,2,1.0", "1,2,0.75", "3,2,0.5", "4,2,0.25"]);
}

#[test]
fn walks_that_mix_slowly_still_get_their_asymmetry() {
    let sandbox = Sandbox::new();
    let weakly_coupled = "0,1,1000000 1,2,1000000 2,0,1000000 3,4,1000000 4,3,1000000 2,3,1 4,0,3";
    // The expected value comes from numpy, as above.
    assert_near(
        stats(&sandbox, weakly_coupled, "").csv().only("degree_of_asymmetry"),
        0.8660251151102667,
        1e-8,
    );
    let long_cycle: Vec<String> = (0..400).map(|i| format!("{i},{},1", (i + 1) % 400)).collect();
    assert_near(
        stats(&sandbox, &long_cycle.join(" "), "").csv().only("degree_of_asymmetry"),
        1.0,
        1e-4,
    );
}
