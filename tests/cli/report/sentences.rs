//! These tests check the figures in the page's sentences against the run's tables.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use super::{grouped_run, pipeline};
use crate::support::Sandbox;

/// Returns the text of a section of the page, without tags, and without commas inside numbers.
fn section(sandbox: &Sandbox, page: &str, id: &str) -> String {
    let page = sandbox.read_text(page);
    let html = page.split_once(&format!("<section id=\"{id}\">")).unwrap().1;
    let parts = html.split_once("</section>").unwrap().0.split('<');
    let text: String = parts.filter_map(|part| Some(part.split_once('>')?.1)).collect();
    text.replace(", ", "\0").replace(',', "").replace('\0', ", ").replace("&apos;", "'")
}

fn assert_says(text: &str, phrase: impl AsRef<str>) {
    assert!(text.contains(phrase.as_ref()), "`{}` is not in:\n{text}", phrase.as_ref());
}

#[test]
fn the_opening_gives_the_period_the_largest_groups_and_the_background() {
    let sandbox = grouped_run();
    sandbox.run("report out/current/groups -o bare.html").succeeds();
    let (events, groups) = (
        sandbox.table("out/current/events.parquet"),
        sandbox.table("out/current/groups/groups.parquet"),
    );
    let (count, times) = (events.rows.len(), events.texts("time"));
    let (sizes, cells) = (groups.column::<usize>("events"), groups.column::<usize>("cells"));
    let mut rows = Vec::from_iter(1..sizes.len());
    rows.sort_by_key(|&row| Reverse(sizes[row]));
    assert!(groups.texts("group")[0] == "0" && rows.len() > 3);
    // The fit's own folder has no events, but its tables say the same.
    for page in ["out/current/report.html", "bare.html"] {
        let text = section(&sandbox, page, "found");
        let (first, last) = (&times[0][..10], &times[count - 1][..10]);
        assert_says(
            &text,
            format!("{count} events of magnitude 1.7 or more, from {first} to {last}"),
        );
        assert_says(&text, format!("sbmiv-dc finds {} groups", rows.len()));
        let named = Vec::from_iter(text.lines().filter_map(|line| line.strip_prefix("Group ")));
        assert_eq!(named.len(), 3);
        for (line, &row) in named.into_iter().zip(&rows) {
            let value = |name| groups.texts(name)[row];
            let degrees = |name| groups.column::<f64>(name)[row].abs();
            assert!(line.starts_with(&format!(
                "{} has {} events in {} cell",
                value("group"),
                sizes[row],
                cells[row]
            )));
            assert_says(
                line,
                format!("the {} of {}", &value("label")[..4], &value("largest_time")[..10]),
            );
            assert_says(
                line,
                format!(
                    "{:.2}°N {:.2}°W",
                    degrees("largest_latitude"),
                    degrees("largest_longitude")
                ),
            );
            assert_says(line, format!("began on {}", &value("busiest_start")[..10]));
        }
        let percent = |part: usize, whole: usize| (100.0 * part as f64 / whole as f64).round();
        assert_says(
            &text,
            format!("holds {}% of the cells ({})", percent(cells[0], cells.iter().sum()), cells[0]),
        );
        assert_says(
            &text,
            format!("and {}% of the events ({})", percent(sizes[0], count), sizes[0]),
        );
    }
}

#[test]
fn the_answers_on_trust_are_those_of_the_checks_and_the_restarts() {
    let sandbox = grouped_run();
    let text = section(&sandbox, "out/current/report.html", "trust");
    let checks = sandbox.table("out/current/groups/trust.parquet").having("level", "group");
    let scores =
        BTreeMap::from_iter(checks.texts("measure").into_iter().zip(checks.texts("value")));
    for (measure, question) in [("seed_nmi", "another seed"), ("shifted_grid_nmi", "another grid")]
    {
        let score = format!("{:.2}", scores[measure].parse::<f64>().unwrap());
        let answer = text.lines().find(|line| line.contains(question)).unwrap();
        assert_says(answer, format!("agree at {score}"));
        assert_eq!(
            answer.contains("?Yes.") || answer.contains("?Mostly."),
            score.as_str() >= "0.70"
        );
    }

    let events = sandbox.table("out/current/cells.parquet").pairs::<i64, f64>("vertex", "events");
    let events = BTreeMap::from_iter(events);
    let restarts = sandbox.table("out/current/groups/restarts.parquet");
    let mut members = BTreeMap::<(i64, i64), BTreeSet<i64>>::new();
    for (key, vertex) in restarts.pairs("run", "group").into_iter().zip(restarts.column("vertex")) {
        members.entry(key).or_default().insert(vertex);
    }
    let groups =
        sandbox.table("out/current/groups/groups.parquet").pairs::<i64, usize>("group", "events");
    let (largest, _) =
        groups.into_iter().skip(1).min_by_key(|&(_, events)| Reverse(events)).unwrap();
    let shown = sandbox
        .table("out/current/groups/assignments.parquet")
        .having("group", &largest.to_string());
    let shown = BTreeSet::from_iter(shown.column::<i64>("vertex"));
    let weight = |cells: BTreeSet<i64>| cells.iter().map(|cell| events[cell]).sum::<f64>();
    let finds =
        members.values().filter(|&other| 2.0 * weight(&shown & other) > weight(&shown | other));
    assert_says(
        &text,
        format!("Group {largest} was found again by {} of the 2", finds.count() - 1),
    );
}

#[test]
fn the_methods_give_the_settings_and_cite_only_what_was_used() {
    let text = section(&grouped_run(), "out/current/report.html", "made");
    for phrase in [
        "a simulated catalogue of 3000 events",
        "columns of 25 km",
        "completeness of 1.7 were left out",
        "within one cell were kept",
        "as the model sbmiv-dc with the method auto, the seed 1 and an effort of 0",
        "free energy of 3 restarts",
        "(Karrer and Newman 2011; Willenbockel and Schütte 2016)",
        "Abe and Suzuki (2004). Scale-free network of earthquakes.",
    ] {
        assert_says(&text, phrase);
    }
    assert!(!text.contains("Peixoto") && !text.contains("Woessner"));
}

#[test]
fn warnings_are_shown_and_a_nested_fit_has_its_levels() {
    let sandbox = pipeline(
        "-122/-114/32/37",
        "cell_km = 40\n[fit.deep]\nmodel = 'nested'\nrestarts = 1\neffort = 0",
    );
    sandbox.shell("sed -i 's/mc = 1.7/mc = 1.0/' p.toml; quakeblock run p.toml").succeeds();
    assert_says(&section(&sandbox, "out/current/report.html", "found"), "The run gave");
    assert_says(
        &section(&sandbox, "out/current/report.html", "trust"),
        "complete: Mc 1.0 lies below",
    );
    let figure = sandbox.read_text("out/current/report-figures/deep-hierarchy.svg");
    let boxes = sandbox.table("out/current/deep/hierarchy.parquet").rows.len() + 1;
    assert_eq!(figure.matches("<title>level ").count(), boxes);
}

#[test]
fn a_catalogue_without_magnitudes_names_its_groups_by_their_busiest_days() {
    let sandbox = Sandbox::new();
    let events = sandbox.run("simulate catalogue --events 3000 --to csv").csv();
    let columns = ["time", "latitude", "longitude"].map(|name| events.texts(name));
    let line = |row: usize| columns.each_ref().map(|column| column[row]).join(",") + ",\n";
    let lines: String = (0..events.rows.len()).map(line).collect();
    sandbox.write("e.csv", format!("time,latitude,longitude,magnitude\n{lines}"));
    let fit = "[fit.a]\nmodel = 'sbmiv-dc'\nrestarts = 1\neffort = 0\n";
    sandbox.write("p.toml", format!("[grid]\nregion = '-122/-114/32/37'\ncell_km = 25\n{fit}"));
    sandbox.run("run p.toml e.csv").succeeds();
    let text = section(&sandbox, "out/current/report.html", "found");
    assert_says(&text, "None of the events has a magnitude");
    assert!(text.contains("Their centre is at") && !text.contains("The largest is"));
    assert!(
        sandbox.read_text("out/current/report-figures/a-map.svg").contains(": busiest from 20")
    );
    assert!(!sandbox.path("out/current/report-figures/magnitudes.svg").exists());
}

#[test]
fn the_page_gives_the_automatic_choices_a_selection_and_the_changed_events() {
    let sandbox = Sandbox::new();
    let catalogue = sandbox.run("simulate catalogue --events 900 --to csv").text();
    sandbox.write("e.csv", String::from_iter(catalogue.split_inclusive('\n').take(850)));
    sandbox.run("run e.csv -o out").succeeds();
    let text = section(&sandbox, "out/current/report.html", "made");
    let manifest: serde_json::Value =
        sandbox.read_text("out/current/manifest.json").parse().unwrap();
    for choice in manifest["choices"].as_array().unwrap() {
        let [setting, value] = ["setting", "value"].map(|key| choice[key].as_str().unwrap());
        assert_says(&text, format!("{setting} = {value}. "));
    }

    let edited = sandbox
        .read_text("out/pipeline.toml")
        .replace("[complete]\n", "[complete]\nmax_depth = 700\n");
    sandbox.write("out/pipeline.toml", edited).write("e.csv", catalogue);
    sandbox.run("run out/pipeline.toml -o out").succeeds();
    assert_says(&section(&sandbox, "out/current/report.html", "made"), "down to a depth of 700 km");
    let added = sandbox.table("out/current/event_changes.parquet").having("change", "added");
    let text = section(&sandbox, "out/current/report.html", "changes");
    assert_says(&text, format!("events changed: {} added", added.rows.len()));
    added.texts("id").into_iter().for_each(|id| assert_says(&text, format!("added{id}20")));
}
