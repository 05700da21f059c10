//! These tests check that a stage whose output cannot be written fails with status 74 and leaves
//! earlier files intact.

use std::os::unix::fs::PermissionsExt;

use crate::support::{GRID, Sandbox};

const SIMULATE: &str = "simulate catalogue -q --events 5000";

/// Past this size, in blocks of 1024 bytes, a write fails as it would on a full disk.
fn with_file_size_limit(blocks: u32, command: &str) -> String {
    format!("ulimit -f {blocks}; quakeblock {command}")
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_device_is_reported_in_every_format() {
    let sandbox = Sandbox::new();
    for format in ["arrow", "csv", "parquet"] {
        for events in [1, 20_000] {
            let simulate =
                format!("simulate catalogue --events {events} --truth truth.csv --to {format}");
            sandbox.pipe(&[&format!("{simulate} > /dev/full")]).fails(74, "No space left");
            sandbox.run(&format!("{simulate} -o /dev/full")).fails(74, "No space left");
            assert!(sandbox.list(".").is_empty());
        }
    }
}

#[test]
fn a_file_that_does_not_fit_leaves_the_earlier_one() {
    let sandbox = Sandbox::new();
    for name in ["out.parquet", "out.arrow", "out.arrows", "out.csv"] {
        sandbox.write(name, "earlier");
        sandbox
            .shell(&with_file_size_limit(20, &format!("{SIMULATE} -o {name}")))
            .fails(74, &format!("cannot write {name}"));
        assert_eq!(sandbox.read(name), b"earlier");
    }
    assert_eq!(sandbox.list(".").len(), 4);
}

#[test]
fn the_cells_are_not_written_if_the_edges_cannot_be() {
    let sandbox = Sandbox::new();
    sandbox
        .pipe(&[SIMULATE, GRID, "network --cells cells.csv -o absent/edges.csv"])
        .fails(74, "absent/edges.csv");
    assert!(sandbox.list(".").is_empty());
}

#[test]
fn a_fit_that_does_not_fit_leaves_the_earlier_one_whole() {
    let sandbox = Sandbox::new();
    sandbox.pipe(&[SIMULATE, GRID, "network -o edges.parquet"]).succeeds();
    sandbox.run("fit testdata/two_groups.csv -o fit").succeeds();
    let contents = || {
        sandbox
            .list("fit")
            .iter()
            .map(|name| sandbox.read(&format!("fit/{name}")))
            .collect::<Vec<_>>()
    };
    let before = contents();
    for folder in ["fit", "new/fit"] {
        sandbox
            .shell(&with_file_size_limit(8, &format!("fit edges.parquet --restarts 1 -o {folder}")))
            .fails(74, "cannot write");
    }
    assert!(contents() == before);
    assert_eq!(sandbox.list("."), ["edges.parquet", "fit"]);
    sandbox.run("fit edges.parquet -o edges.parquet").fails(74, "cannot write edges.parquet");
}

#[test]
fn a_run_that_does_not_fit_is_not_published() {
    let sandbox = Sandbox::new();
    sandbox
        .shell(&with_file_size_limit(100, "run pipelines/demo.toml"))
        .fails(74, "events.parquet");
    assert!(sandbox.list("out/runs").is_empty() && !sandbox.path("out/current").is_symlink());
}

#[test]
fn outputs_follow_the_umask_and_write_through_links() {
    let sandbox = Sandbox::new();
    sandbox.shell(&format!("umask 027; quakeblock {SIMULATE} -o real.csv")).succeeds();
    assert_eq!(sandbox.path("real.csv").metadata().unwrap().permissions().mode() & 0o777, 0o640);
    sandbox.link("link.csv", &sandbox.path("real.csv"));
    sandbox.write("input.csv", sandbox.read("real.csv"));
    sandbox.run("complete input.csv --mc 3 -o link.csv").succeeds();
    assert!(sandbox.path("link.csv").is_symlink() && sandbox.read("real.csv").len() < 50_000);
}

#[test]
fn a_terminated_stage_removes_its_unfinished_file() {
    let sandbox = Sandbox::new();
    let script = "quakeblock simulate catalogue --events 1000000000 -o out.arrows &
        until [ -s .quakeblock-partial-* ]; do sleep 0.01; done; kill $!; wait $!";
    assert_eq!(sandbox.shell(script).status, Some(128 + 15));
    assert!(sandbox.list(".").is_empty());
}

#[test]
fn a_side_file_never_replaces_an_input() {
    let sandbox = Sandbox::new();
    sandbox.write("input.csv", "precious").link("alias.csv", &sandbox.path("input.csv"));
    for stage in ["ingest", "fit -o fit"] {
        sandbox
            .run(&format!("{stage} input.csv --skip-bad-rows --bad-rows alias.csv"))
            .fails(2, "two purposes");
        sandbox
            .run(&format!("{stage} input.csv --skip-bad-rows --bad-rows fit/runs.parquet"))
            .fails(2, "writes CSV");
    }
    assert_eq!(sandbox.read("input.csv"), b"precious");
}
