//! These tests check that the files of an earlier release, kept in `testdata/format-1`, are still
//! read in full, and that those of a later format are refused.

use std::fs::File;
use std::sync::Arc;

use arrow::datatypes::Schema;
use arrow::ipc::writer::StreamWriter;

use crate::support::{Sandbox, testdata};

#[test]
fn events_in_format_1_keep_their_rows_and_their_grid() {
    let sandbox = Sandbox::new();
    for extension in ["parquet", "arrow", "arrows"] {
        let network =
            format!("network testdata/format-1/events.{extension} --cells cells.parquet --to csv");
        assert_eq!(sandbox.run(&network).csv().lines(), ["868,2029,2", "2029,868,1"]);
        let cells = sandbox.table("cells.parquet");
        assert_eq!(cells.texts("geometry").len(), 2);
        assert_eq!(cells.stages()[2]["settings"]["mc"], 1.8);
    }
}

#[test]
fn a_fit_in_format_1_compares_with_a_new_one() {
    let sandbox = Sandbox::new();
    sandbox.run("fit testdata/two_groups.csv -o fit").succeeds();
    let scores = sandbox.compare("testdata/format-1/fit fit");
    assert_eq!([scores.only::<f64>("nmi"), scores.only("nmi_relevance")], [1.0, 1.0]);
    assert!(scores.only::<f64>("delta_free_energy").abs() < 1e-6);
}

#[test]
fn a_later_format_is_refused() {
    let sandbox = Sandbox::new();
    let schema = Arc::new(Schema::empty().with_metadata([("quakeblock.format_version", "2")]));
    StreamWriter::try_new(File::create(sandbox.path("later")).unwrap(), &schema)
        .unwrap()
        .finish()
        .unwrap();
    sandbox.run("complete later").fails(65, "upgrade quakeblock");
}

#[test]
fn a_run_of_the_first_format_is_reported_and_carried_on() {
    let sandbox = Sandbox::new();
    let manifest: serde_json::Value = testdata("format-1/run/manifest.json").parse().unwrap();
    let run = format!("runs/{}", manifest["id"].as_str().unwrap());
    let restore = "mkdir -p out/runs; cp -r testdata/format-1/run";
    sandbox.shell(&format!("{restore} out/{run}; ln -s {run} out/current")).succeeds();
    sandbox.run("report out/current").succeeds();
    let figures = [
        "dc-activity",
        "dc-adjacency",
        "dc-map",
        "dc-rates",
        "dc-timeline",
        "degrees",
        "magnitudes",
    ];
    assert_eq!(sandbox.list("report-figures"), figures.map(|name| format!("{name}.svg")));
    sandbox.run("predict out/current/dc --cell 0").fails(65, "fit again, with --init");

    sandbox.write("p.toml", manifest["pipeline"]["text"].as_str().unwrap());
    sandbox.run("run p.toml").succeeds();
    let night = sandbox.table("out/current/history.parquet").having("continued", "true");
    assert_eq!(night.only::<f64>("nmi"), 1.0);
    assert_eq!(night.only::<String>("previous_run"), manifest["id"]);
}
