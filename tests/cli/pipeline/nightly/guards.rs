//! These tests check that a run is not published if its catalogue shrinks or grows implausibly.

use super::{NightlyRuns, PIPELINE, current_id};

#[test]
fn a_catalogue_may_shrink_by_one_percent_and_grow_by_fifty() {
    let nightly = NightlyRuns::new();
    // Keeping all types makes every stage count the same events.
    let pipeline = format!("{PIPELINE}[complete]\ntypes = ['all']\n");
    nightly.write("p.toml", &pipeline);
    nightly.night(0..3000, "").succeeds();
    let first = current_id(&nightly);
    nightly
        .night(0..2969, "")
        .fails(65, "in the catalogue have shrunk from 3000 to 2969")
        .says("--force");
    nightly.night(0..4501, "").fails(65, "have grown from 3000 to 4501");
    nightly
        .night(0..3200, "--max-growth-percent 5")
        .fails(65, "by 6.67% where --max-growth-percent allows 5");
    assert_eq!(nightly.list("out/runs"), [first]);
    nightly.night(0..2970, "").succeeds();
    nightly.night(0..4455, "").succeeds();
    nightly.night(0..4000, "--max-shrink-percent 20").succeeds();
    nightly.night(0..100, "--force").succeeds();
    nightly.night(0..90, "").succeeds();
    nightly.night(0..190, "").succeeds();
    nightly.write("p.toml", format!("{pipeline}[run]\nmax_growth_percent = inf"));
    nightly.night(0..6000, "").succeeds();
}

#[test]
fn events_lost_in_a_later_stage_count_unless_its_settings_have_changed() {
    let nightly = NightlyRuns::new();
    let with_mc = |mc| nightly.write("p.toml", format!("{PIPELINE}[complete]\nmc = {mc}"));
    with_mc(1.5);
    nightly.night(0..3000, "").succeeds();
    let corrupted = |column: usize, value: &str| {
        let corrupt = |line: &String| {
            let mut fields: Vec<_> = line.split(',').collect();
            fields[column] = value;
            fields.join(",")
        };
        let rows: String = nightly.lines[2001..=3000].iter().map(corrupt).collect();
        nightly.write("events.csv", nightly.text(0..2000) + &rows).run("run p.toml events.csv")
    };
    corrupted(2, "0").fails(65, "the events in the region have shrunk from 3000 to 2000");
    corrupted(5, "").fails(65, "the events that `complete` keeps have shrunk");
    with_mc(2.0);
    nightly.night(0..2000, "").fails(65, "in the catalogue have shrunk");
    nightly.night(0..3000, "").succeeds();
}

#[test]
fn settings_out_of_range_are_refused_as_flags_and_as_keys() {
    let nightly = NightlyRuns::new();
    for flag in ["keep 0", "max-shrink-percent 101", "max-growth-percent -1", "margin nan"] {
        nightly.night(0..10, &format!("--{flag}")).fails(2, "must lie between");
    }
    nightly.write("p.toml", format!("{PIPELINE}[run]\nkeep = 0"));
    nightly.night(0..10, "").fails(2, "[run]: `keep` must lie between");
    nightly.write("p.toml", format!("{PIPELINE}keep = 3"));
    nightly.night(0..10, "").fails(2, "it belongs under [run]");
    assert!(!nightly.path("out").exists());
}

#[test]
fn damage_to_the_current_run_lets_no_cut_catalogue_through() {
    let nightly = NightlyRuns::new();
    nightly.night(0..3000, "").succeeds();
    let run = format!("out/runs/{}", current_id(&nightly));
    let manifest = nightly.read_text("out/current/manifest.json");
    let is_refused = || nightly.night(0..2000, "").fails(65, "have shrunk from 3000 to 2000");
    for damaged in ["", "{}", &manifest.replace(": 3000", ": 2000"), &manifest[..900]] {
        nightly.write("out/current/manifest.json", damaged);
        is_refused();
    }
    nightly.shell("mv out/current link").succeeds();
    is_refused();
    nightly.shell("mv link out/current").succeeds();
    for table in ["history", "cells", "edges"] {
        is_refused();
        nightly.write(&format!("{run}/{table}.parquet"), "PAR1");
    }
    nightly.night(0..2000, "").fails(65, "too damaged to tell").says("--force");
    nightly.write("out/current/manifest.json", manifest);
    is_refused();
}

#[test]
fn an_older_run_stands_in_for_a_current_one_that_is_gone() {
    let nightly = NightlyRuns::new();
    nightly.night(0..3000, "").succeeds();
    nightly.night(0..3001, "").succeeds();
    nightly.shell("rm -r out/current/*").succeeds();
    nightly.night(0..2000, "").fails(65, "have shrunk from 3000 to 2000");
    nightly.night(0..3002, "").succeeds();
}
