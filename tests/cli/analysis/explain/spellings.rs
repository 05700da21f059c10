//! These tests check how `explain` reads numbers and dates as they are typed in other countries.

use super::{EXPLAIN, by_depth};
use crate::support::{Outcome, Sandbox, assert_near};

/// Explains the cliques by a table in which each has one of these rows.
fn explained(header: &str, rows: [&str; 2], flags: &str) -> (Sandbox, Outcome) {
    let sandbox = by_depth();
    let rows: String = (0..40).map(|vertex| format!("{vertex}{}\n", rows[vertex / 20])).collect();
    sandbox.write("features.csv", format!("vertex{header}\n{rows}"));
    let outcome = sandbox.run(&format!("{EXPLAIN} {flags}"));
    (sandbox, outcome)
}

#[track_caller]
fn mean_of_size(header: &str, rows: [&str; 2], flags: &str) -> f64 {
    let (sandbox, outcome) = explained(header, rows, flags);
    outcome.succeeds();
    sandbox.table("out/features.parquet").having("feature", "size").only("centre")
}

#[test]
fn the_table_shows_what_its_marks_mean() {
    for (header, rows, mean) in [
        (";size;depth", [";3.500;1,25", ";500;7,5"], 2000.0),
        (";size;depth", [";3.500;1.25", ";500;7.5"], 251.75),
        (",size,depth", [",\"3,500\",1.25", ",500,7.5"], 2000.0),
        (";size", [";3 500", ";500"], 2000.0),
        (";size", [";-3\u{a0}500,5", ";1'500,5"], -1000.0),
        (";size", [";3.500", ";1.000.500"], 502_000.0),
        (";size", [";3.500", ";500,5"], 2000.25),
        (" size rock", [" 3.125 tuff", " 5 schist"], 4.0625),
    ] {
        assert_near(mean_of_size(header, rows, ""), mean, 1e-6);
    }
    explained(";size;depth", [";3.500;1,25", ";500;7,5"], "").1.says("taken to group thousands");
}

#[test]
fn a_mark_that_nothing_settles_needs_the_flag_that_is_advised() {
    let rows = [";3.500", ";500"];
    explained(";size", rows, "")
        .1
        .fails(65, "line 2, field `size`")
        .says("--decimal comma if it marks thousands");
    assert_near(mean_of_size(";size", rows, "--decimal comma"), 2000.0, 1e-6);
    assert_near(mean_of_size(";size", rows, "--decimal point"), 251.75, 1e-6);
}

#[test]
fn dates_with_the_day_first_are_times_and_no_categories() {
    let (header, unclear) = (",size,depth", [",02/01/1970,1", ",04/01/1970,2"]);
    explained(header, unclear, "").1.succeeds().says("left out as times: `size`");
    explained(header, unclear, "--columns size").1.fails(65, "may have the day or the month first");
    let settled = [",02/01/1970,1", ",22/01/1970,2"];
    assert_near(mean_of_size(header, settled, "--columns size"), 11.0, 1e-9);
}
