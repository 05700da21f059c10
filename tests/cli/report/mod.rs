//! These tests check what the files of `report` hold. `tests/browser.py` checks how the page
//! behaves in a browser.

mod map;
mod sentences;

use std::collections::{BTreeMap, HashMap};

use quick_xml::events::Event;

use crate::support::Sandbox;

const FITS: &str = "[fit.one]\nrestarts = 2\neffort = 0\n";
const FIGURES: [&str; 8] = [
    "degrees",
    "magnitudes",
    "one-activity",
    "one-adjacency",
    "one-map",
    "one-rates",
    "one-restarts",
    "one-timeline",
];

/// Writes `p.toml`. The text `grid` adds keys to the section `[grid]`, or further sections.
fn pipeline(region: &str, grid: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    let source = format!("[simulate]\nevents = 3000\nregion = '{region}'\n[complete]\nmc = 1.7\n");
    sandbox.write("p.toml", format!("{source}{FITS}[grid]\nregion = '{region}'\n{grid}"));
    sandbox
}

/// Runs a pipeline whose second fit, `groups`, is the one that has groups.
fn grouped_run() -> Sandbox {
    let more = "cell_km = 25\n[network]\nkeep_loops = true\n\
                [fit.groups]\nmodel = 'sbmiv-dc'\nrestarts = 3\neffort = 0\n";
    let sandbox = pipeline("-122/-114/32/37", more);
    sandbox.run("run p.toml").succeeds();
    sandbox
}

/// Returns the attributes of every element, with the text that follows it as `text`. It panics
/// unless the XML is well formed and its numbers are finite.
fn elements(svg: &str) -> Vec<HashMap<String, String>> {
    assert!(!svg.contains("NaN") && !svg.contains("inf"));
    let (mut reader, mut all) = (quick_xml::Reader::from_str(svg), Vec::<HashMap<_, _>>::new());
    loop {
        match reader.read_event().unwrap() {
            Event::Start(tag) | Event::Empty(tag) if tag.name().as_ref() != "title" => {
                let attributes = tag.attributes().map(Result::unwrap);
                all.push(
                    attributes
                        .map(|pair| (pair.key.as_ref().to_owned(), pair.value.into_owned()))
                        .collect(),
                );
            }
            Event::Text(text) => {
                _ = all.last_mut().unwrap().entry("text".to_owned()).or_insert(text.to_string())
            }
            Event::Eof => return all,
            _ => {}
        }
    }
}

/// Returns each cell's clusters and its centre in pixels.
fn drawn_cells(svg: &str) -> BTreeMap<String, (String, [f64; 2])> {
    let cell = |rect: HashMap<String, String>| {
        let value = |key: &str| rect[key].parse::<f64>().unwrap();
        let centre = [value("x") + value("width") / 2.0, value("y") + value("height") / 2.0];
        (rect["text"].split(' ').nth(1).unwrap().to_owned(), (rect["data-in"].clone(), centre))
    };
    elements(svg).into_iter().filter(|element| element.contains_key("data-in")).map(cell).collect()
}

#[test]
fn the_command_writes_the_same_page_as_the_run_and_the_next_night_shows_its_changes() {
    let sandbox = pipeline("-122/-114/32/37", "cell_km = 40");
    sandbox.run("run p.toml").succeeds();
    sandbox.run("report out/current").succeeds().says("wrote report.html");
    sandbox.run("report out/current -o paper/draft").succeeds();
    let page = sandbox.read_text("out/current/report.html");
    assert!(
        page == sandbox.read_text("report.html")
            && page == sandbox.read_text("paper/draft/report.html")
    );
    for phrase in
        ["is simulated", "started afresh", "before the cut at Mc", "Mc 1.7", "cell_km = 40"]
    {
        assert!(page.contains(phrase), "{phrase}");
    }
    sandbox.shell("sed -i s/3000/3300/ p.toml; quakeblock run p.toml").succeeds();
    let changes = sandbox.table("out/current/changes.parquet");
    let row = ["fit", "vertex", "change"]
        .map(|column| format!("<td>{}</td>", changes.texts(column)[0]))
        .concat();
    assert!(sandbox.read_text("out/current/report.html").contains(&row));
}

#[test]
fn a_run_may_do_without_a_report_or_use_its_names() {
    let sandbox = pipeline("-122/-114/32/37", "cell_km = 80\n[fit.report-figures]\nrestarts = 1");
    sandbox.run("run p.toml").succeeds().says("uses the name report-figures");
    assert!(sandbox.path("out/current/report-figures/runs.parquet").exists());
    let sandbox = pipeline("-122/-114/32/37", "cell_km = 80");
    sandbox.run("run p.toml --no-report").succeeds();
    assert!(!sandbox.list("out/current").iter().any(|name| name.starts_with("report")));
}

#[test]
fn a_single_fit_of_any_model_or_age_gets_the_figures_that_it_allows() {
    let sandbox = Sandbox::new();
    sandbox.write("e.csv", "source,target,weight\n<i>,b,2\n");
    for model in ["sbmiv", "dc", "lognormal-dc", "overlapping"] {
        sandbox.run(&format!("fit e.csv --model {model} --restarts 1 -o fit")).succeeds();
        sandbox.run(&format!("report fit -o {model}.html")).succeeds();
        assert_eq!(sandbox.list(&format!("{model}-figures")), [format!("{model}-rates.svg")]);
        elements(&sandbox.read_text(&format!("{model}-figures/{model}-rates.svg")));
        assert!(sandbox.read_text(&format!("{model}.html")).contains("There is no map"));
    }
    sandbox.run("report testdata/format-1/fit").succeeds();
    assert_eq!(sandbox.list("report-figures"), ["sbmiv-rates.svg", "sbmiv-restarts.svg"]);
    sandbox.run("report testdata").fails(65, "neither a fit nor edges.parquet");
    sandbox.run("report absent").fails(74, "absent");
}

#[test]
fn edges_from_another_program_are_read_as_a_fit_reads_them() {
    let sandbox = Sandbox::new();
    let page = |edges: &str| {
        sandbox.create_dir("run");
        sandbox.write("run/edges.parquet", edges).run("report run -o page.html").succeeds();
        let page = sandbox.read_text("page.html");
        page[page.find("<svg").unwrap()..page.rfind("</svg>").unwrap()].to_owned()
    };
    let plain = page("source,target\n7,8\n7,9\n7,100000\n100000,8\n");
    assert!(plain == page("from,to,source\n7.0,8,x\n7,9,x\n7,9,y\n7,1e+05,x\n100000,8,x\n"));
    assert!(plain != page("source,target\n6,8\n7,9\n7,100000\n100000,8\n"));
}

#[test]
fn a_cell_in_overlapping_classes_has_them_all_and_foreign_edges_are_not_drawn() {
    let overlapping = "cell_km = 40\n[fit.two]\nmodel = 'overlapping'\nclusters = 3\nrestarts = 1";
    let sandbox = pipeline("-122/-114/32/37", overlapping);
    sandbox.run("run p.toml").succeeds();
    let (drawn, truth) = (
        drawn_cells(&sandbox.read_text("out/current/report-figures/two-map.svg")),
        sandbox.table("out/current/two/assignments.parquet"),
    );
    assert!(truth.texts("member_of").iter().any(|classes| classes.contains(' ')));
    assert!(
        truth
            .texts("vertex")
            .into_iter()
            .zip(truth.texts("member_of"))
            .all(|(vertex, classes)| drawn[vertex].0 == classes)
    );

    sandbox
        .shell("cd out/current; quakeblock network events.parquet --max-gap 1h -o edges.parquet")
        .succeeds();
    sandbox.run("report out/current").succeeds().says("no fit was made from edges.parquet");
    assert!(
        !sandbox
            .list("report-figures")
            .iter()
            .any(|name| name.contains("adjacency") || name.contains("degrees"))
    );
    sandbox.shell("rm out/current/one/runs.parquet").succeeds();
    sandbox
        .run("report out/current")
        .succeeds()
        .says("lists the fit one")
        .says("not of this report: one-activity.svg");
    assert!(sandbox.read_text("report.html").contains("Some figures are missing"));
}
