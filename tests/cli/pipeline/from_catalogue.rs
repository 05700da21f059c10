//! These tests cover `run CATALOGUE`, which needs no pipeline file.

use serde_json::Value;

use super::choices::{HEADER, rows};
use crate::support::{Sandbox, assert_same_tables};

fn with_catalogue() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.run("simulate catalogue --events 300 -o e.csv").succeeds();
    sandbox
}

fn manifest(sandbox: &Sandbox) -> Value {
    serde_json::from_slice(&sandbox.read("out/current/manifest.json")).unwrap()
}

#[test]
fn a_catalogue_gives_a_report_its_reasons_and_a_pipeline_that_repeats_the_run() {
    let sandbox = with_catalogue();
    let summary = sandbox.run("run e.csv").text();
    assert!(summary.lines().last().unwrap().contains("out/current/report.html"), "{summary}");
    assert!(sandbox.path("out/current/report.html").is_file());

    let (manifest, saved) = (manifest(&sandbox), sandbox.read_text("out/pipeline.toml"));
    let initial = sandbox.run("init e.csv -o -").text();
    let choices = manifest["choices"].as_array().unwrap();
    assert_eq!(
        Vec::from_iter(choices.iter().map(|it| &it["setting"])),
        ["region", "mc", "cell_km"]
    );
    for choice in choices {
        let [setting, value, reason] =
            ["setting", "value", "reason"].map(|key| choice[key].as_str().unwrap());
        assert!(summary.contains(&format!("{setting} = {value}")), "{summary}");
        for text in [&saved, &initial] {
            assert!(
                text.replace('"', "").contains(&format!("# {reason}\n{setting} = {value} ")),
                "{text}"
            );
        }
    }
    assert_eq!(manifest["pipeline"]["path"], "out/pipeline.toml");

    sandbox.run("run out/pipeline.toml").succeeds().says("nothing has changed");
    sandbox.shell("mkdir elsewhere; cd elsewhere; quakeblock run ../out/pipeline.toml").succeeds();
    assert_same_tables(&sandbox, "out/current/sbmiv-dc", "elsewhere/out/current/sbmiv-dc");
}

#[test]
fn an_edited_pipeline_is_never_replaced() {
    let sandbox = with_catalogue();
    sandbox.run("run e.csv --no-report").succeeds();
    sandbox.run("run e.csv --no-report").succeeds().says("nothing has changed");
    assert_eq!(sandbox.list("out"), [".lock", "pipeline.toml", "runs"]);
    let saved = sandbox.read_text("out/pipeline.toml");
    for own in [saved.replace("# max_depth", "max_depth"), "# mine".to_owned()] {
        let summary = sandbox.write("out/pipeline.toml", &own).run("run e.csv").text();
        assert!(
            summary.contains("neither used nor replaced") && summary.contains("pipeline-2.toml")
        );
        assert_eq!(sandbox.read_text("out/pipeline.toml"), own);
        assert_eq!(sandbox.read_text("out/pipeline-2.toml"), saved);
    }
}

#[test]
fn pipelines_and_catalogues_are_told_apart_by_content() {
    let sandbox = with_catalogue();
    let chooses = |arguments: &str| {
        sandbox.shell(&format!("quakeblock run {arguments} --dry-run")).text().contains("choose: ")
    };
    sandbox.write("settings", "grid.region = '-122/-114/32/37'\nnetwork = {}\n");
    sandbox.write("titled", format!("# region = here\n{}", sandbox.read_text("e.csv")));
    sandbox.shell("mkdir folder; gzip -c e.csv > folder/e").succeeds();
    assert!(!chooses("settings e.csv") && !chooses("<(cat settings) e.csv"));
    assert!(["titled", "folder", "folder/e e.csv", "'e.c*'"].into_iter().all(chooses));
    assert!(!sandbox.path("out").exists());

    sandbox.write("broken", "[grid]\nregion = \n").run("run broken e.csv").fails(2, "line 2");
    sandbox.run("run e.csv pipelines/demo.toml").fails(2, "comes first");
    sandbox.run("run settings e.csv --timezone +08:00").fails(2, "under [ingest]");
    sandbox.run("run absent.csv").fails(74, "absent.csv");
    sandbox.run("run -").fails(2, "must be in files");
    sandbox.run("run folder -o folder/out").fails(2, "outside that folder");
}

#[test]
fn flags_on_reading_reach_the_pipeline() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "e.csv",
        "a,b,c,d\n".to_owned() + &rows(100, [20.0, 38.0, 2.0, 1.0]).concat().replace('Z', ""),
    );
    let flags = "--map time=a,latitude=b,longitude=c,magnitude=d --timezone -03:00";
    sandbox.run(&format!("run e.csv {flags} --no-report")).succeeds();
    sandbox.run(&format!("ingest e.csv {flags} -o e.parquet")).succeeds();
    assert_eq!(
        sandbox.table("out/current/events.parquet").texts("time"),
        sandbox.table("e.parquet").texts("time")
    );
    sandbox.run("run out/pipeline.toml").succeeds().says("nothing has changed");
}

#[test]
fn events_at_one_place_give_a_run_that_says_what_is_wrong() {
    let sandbox = Sandbox::new();
    for place in [[20.0, 38.0, 0.0, 0.0], [0.0; 4]] {
        sandbox.write("e.csv", HEADER.to_owned() + &rows(200, place).concat());
        let summary = sandbox.run("run e.csv --fresh").text();
        assert!(
            summary.contains("so few places") && summary.contains("No cells stand out"),
            "{summary}"
        );
    }
}

#[test]
fn the_library_chooses_as_the_command_does() {
    let sandbox = with_catalogue();
    let mut catalogue = quakeblock::IngestSettings::default();
    catalogue.files = vec![sandbox.path("e.csv")];
    let run =
        quakeblock::Pipeline::for_catalogue(&catalogue).unwrap().run(sandbox.path("out")).unwrap();
    assert!(run.to_string().contains("cell_km = "));
    sandbox.run("run e.csv").succeeds().says("nothing has changed");
}
