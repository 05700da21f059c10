//! These tests cover `verify` on tables, fits, runs and output folders.

use crate::support::{Outcome, Sandbox};

const PIPELINE: &str = "[simulate]\nevents = 300\n[grid]\nregion = '-122/-114/32/37'\ncell_km = 100\n\
    [trust]\nno_refits = true\n[fit.a]\nmodel = 'poisson'\nrestarts = 1\n";

fn flip(sandbox: &Sandbox, name: &str, byte: usize) {
    let mut bytes = sandbox.read(name);
    bytes[byte] ^= 1;
    sandbox.write(name, bytes);
}

/// Lists the status and the file name in each line that does not say `intact`.
fn remarks(outcome: Outcome) -> Vec<String> {
    let remark = |line: &str| {
        let words: Vec<&str> = line.split_whitespace().collect();
        format!("{} {}", words[0], words[1].rsplit('/').next().unwrap())
    };
    let text = String::from_utf8(outcome.stdout).unwrap();
    text.lines().filter(|line| !line.starts_with("intact")).map(remark).collect()
}

#[test]
fn tables_are_intact_damaged_or_without_a_checksum() {
    let sandbox = Sandbox::new();
    for name in ["t.parquet", "t.arrow", "t.arrows", "t.csv"] {
        sandbox.run(&format!("ingest testdata/comcat.csv -o {name}")).succeeds();
    }
    let all = "verify t.parquet t.arrow t.arrows t.csv testdata/format-1/events.arrows";
    let outcome = sandbox.run(all).succeeds().says("files 5, intact 3, unchecked 2");
    assert_eq!(remarks(outcome), ["unchecked t.csv", "unchecked events.arrows"]);
    sandbox.pipe(&["ingest t.csv", "verify"]).succeeds().says("intact 1");
    sandbox.run("verify").fails(65, "standard input");
    sandbox.run("verify absent").fails(74, "absent");
    sandbox.create_dir("empty");
    sandbox.run("verify t.csv empty").fails(65, "empty holds no files");

    for name in ["t.parquet", "t.arrow", "t.arrows"] {
        let sound = sandbox.read(name);
        for byte in [0, 1, sound.len() / 2, sound.len() - 1] {
            flip(sandbox.write("copy", &sound), "copy", byte);
            sandbox.run("verify -q t.csv copy").fails(65, "unchecked 1, damaged 1");
        }
        sandbox.write(name, "").run(&format!("verify {name}")).fails(65, "damaged 1");
    }
    let line = sandbox.run("verify copy --log-format json").fails(65, "copy").stdout;
    let line: serde_json::Value = serde_json::from_slice(&line).unwrap();
    assert_eq!([&line["path"], &line["status"]], ["copy", "damaged"]);
    sandbox.shell("exec 3> >(true); wait $!; quakeblock verify copy >&3").fails(65, "damaged 1");
}

#[test]
fn a_fit_must_be_whole_and_one_fit() {
    let sandbox = Sandbox::new();
    for (folder, model) in [("fit", "sbmiv"), ("other", "poisson")] {
        let fit = format!("fit testdata/two_groups.csv --restarts 1 --model {model} -o {folder}");
        sandbox.run(&fit).succeeds();
    }
    sandbox.run("verify fit other").succeeds().says("files 17, intact 17");
    sandbox
        .shell("cp other/trace.parquet fit; rm fit/relevance.parquet fit/runs.parquet")
        .succeeds();
    flip(&sandbox, "fit/blocks.parquet", 20);
    assert_eq!(
        remarks(sandbox.run("verify fit").fails(65, "fit/blocks.parquet is damaged")),
        [
            "damaged blocks.parquet",
            "changed trace.parquet",
            "missing relevance.parquet",
            "missing runs.parquet"
        ]
    );
}

#[test]
fn a_run_is_held_to_its_manifest_and_an_output_folder_to_all_of_them() {
    let sandbox = Sandbox::new();
    sandbox.write("p.toml", PIPELINE).run("run p.toml").succeeds();
    sandbox.run("run p.toml --force").succeeds();
    let first = format!("out/runs/{}", sandbox.list("out/runs")[0]);
    let lines = |path| sandbox.run(&format!("verify {path}")).text().lines().count();
    assert_eq!(lines("out"), lines(&first) + lines("out/current"));
    assert!(remarks(sandbox.run("verify out").succeeds()).is_empty());

    sandbox.write(&format!("{first}/a/notes.txt"), "mine");
    assert_eq!(remarks(sandbox.run("verify out").succeeds()), ["unlisted notes.txt"]);
    flip(&sandbox, &format!("{first}/views.sql"), 5);
    let replace = format!("cd {first}; cp cells.parquet edges.parquet; rm a/nmi.parquet");
    sandbox.shell(&replace).succeeds();
    sandbox.run("verify out/current").succeeds();
    assert_eq!(
        remarks(sandbox.run("verify out").fails(65, "unlisted 1, missing 1, changed 2")),
        ["unlisted notes.txt", "changed edges.parquet", "changed views.sql", "missing nmi.parquet"]
    );

    let manifest = sandbox.read_text("out/current/manifest.json");
    for word in ["started", "manifest_sha256", "{"] {
        let name = "out/current/manifest.json";
        flip(sandbox.write(name, &manifest), name, manifest.find(word).unwrap());
        sandbox.run("verify out/current").fails(65, "manifest.json is damaged");
    }
    sandbox
        .shell("rm out/current/manifest.json; quakeblock verify out/current")
        .fails(65, "is a run");
    sandbox.shell("rm -r out/runs/*; quakeblock verify out").fails(65, "current links to nothing");
}

#[test]
fn a_run_of_the_first_release_is_checked_by_its_manifest() {
    let sandbox = Sandbox::new();
    sandbox.shell("cp -r testdata/format-1/run run").succeeds();
    assert_eq!(remarks(sandbox.run("verify run").succeeds()), ["unchecked manifest.json"]);
    flip(&sandbox, "run/dc/trace.parquet", 30);
    sandbox.run("verify run").fails(65, "trace.parquet is not what the manifest lists");
    sandbox.run("verify testdata/format-1/fit").succeeds().says("intact 0, unchecked 9");
}
