//! What an earlier release wrote still opens whole, and what a later one writes is not misread.

use std::fs::File;
use std::sync::Arc;

use arrow::datatypes::Schema;
use arrow::ipc::writer::StreamWriter;

use crate::support::Sandbox;

#[test]
fn events_in_format_1_keep_their_rows_and_their_grid() {
    let sandbox = Sandbox::new();
    for ending in ["parquet", "arrow", "arrows"] {
        let network =
            format!("network testdata/format-1/events.{ending} --cells cells.parquet --to csv");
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
    let scores = sandbox.run("compare testdata/format-1/fit fit --to csv").csv();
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
