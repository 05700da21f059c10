//! These tests check that no command writes over one of its inputs, however a path is spelt.

use crate::support::{GRID, Sandbox};

const TWICE: &str = "is named for two purposes";

#[test]
fn every_spelling_of_an_input_is_refused() {
    let sandbox = Sandbox::new();
    let setup = "mkdir -p a/b; cp testdata/comcat.csv a/in.csv; ln a/in.csv hard.csv
        ln -s a/in.csv soft.csv; ln -s a/b inner";
    sandbox.shell(setup).succeeds();
    let names =
        ["a/in.csv", "./a//in.csv", "$PWD/a/in.csv", "hard.csv", "soft.csv", "inner/../in.csv"];
    for name in names {
        sandbox.pipe(&[&format!("ingest a/in.csv -o {name}")]).fails(2, TWICE);
        sandbox.pipe(&[&format!("ingest testdata/comcat.csv {name} -o a/in.csv")]).fails(2, TWICE);
    }
    for input in ["", "-", "/dev/stdin"] {
        for output in ["-o", "--skip-bad-rows --bad-rows"] {
            sandbox
                .pipe(&[&format!("ingest {input} {output} soft.csv < hard.csv")])
                .fails(2, TWICE);
        }
    }
    sandbox.pipe(&["ingest soft.csv --to csv >> hard.csv"]).fails(2, "goes to the input soft.csv");
    assert_eq!(sandbox.read("a/in.csv"), sandbox.read("testdata/comcat.csv"));
    sandbox.pipe(&["ingest -o in.csv < a/in.csv > /dev/null"]).succeeds();
    sandbox.pipe(&["ingest a/in.csv --to csv > in.csv"]).succeeds();
}

#[test]
fn every_command_spares_its_main_input_and_its_side_inputs() {
    let sandbox = Sandbox::new();
    sandbox.create_dir("fit");
    sandbox.create_dir("page-figures");
    sandbox.write("fit/assignments.parquet", "precious");
    for name in ["in.csv", "page.html", "page-figures/map.svg"] {
        std::fs::hard_link(sandbox.path("fit/assignments.parquet"), sandbox.path(name)).unwrap();
    }
    let explain = "explain --clusters 2";
    for command in [
        &format!("{GRID} in.csv -o in.csv"),
        "sequences in.csv -o in.csv",
        "network -o in.csv < in.csv",
        "network --cells in.csv < in.csv",
        "complete --diagnostics in.csv < in.csv",
        "complete in.csv -o in.csv",
        "complete events --mc-table in.csv -o in.csv",
        "stats in.csv -o in.csv",
        "stats edges --vertices in.csv -o in.csv",
        "stats --degrees in.csv < in.csv",
        "evaluate --split 2000-01-01 -o in.csv < in.csv",
        "compare other fit -o in.csv",
        "compare one in.csv -o in.csv",
        "compare one other --events in.csv -o in.csv",
        "describe fit --events events -o in.csv",
        "describe other --events - -o in.csv < in.csv",
        "trust other --events in.csv -o in.csv",
        "predict other --pairs in.csv -o in.csv",
        "sql fit query -o in.csv",
        "simulate graph --matrix in.csv -o in.csv",
        "fit in.csv -o fit",
        "fit -o absent/../fit < in.csv",
        "fit edges --vertices in.csv -o fit/",
        "fit edges --init fit -o ./fit",
        "fit edges --init in.csv -o fit",
        "fit edges --init fit --skip-bad-rows --bad-rows in.csv -o other",
        "merge other fit -o fit",
        &format!("{explain} edges --features in.csv -o fit"),
        &format!("{explain} --features cells -o fit < in.csv"),
        "report fit -o page.html",
        "report other --overlay in.csv -o page.html",
        "report other --overlay in.csv -o page.htm",
    ] {
        sandbox.pipe(&[command]).fails(2, TWICE);
    }
    assert_eq!(sandbox.read("fit/assignments.parquet"), b"precious");
}

#[test]
fn an_input_may_lie_beside_the_tables_of_a_fit_but_not_be_one_that_is_removed() {
    let sandbox = Sandbox::new();
    let copy = "mkdir fit; for name in edges groups relevance; do
        cp testdata/two_groups.csv fit/$name.parquet; done";
    sandbox.shell(copy).succeeds();
    let fit = |name| sandbox.run(&format!("fit fit/{name}.parquet --model dc --restarts 1 -o fit"));
    fit("groups").fails(2, TWICE);
    fit("relevance").fails(2, TWICE);
    fit("edges").succeeds();
    sandbox.run("compare fit fit -o fit/scores.csv").succeeds();
}

#[test]
fn a_run_does_not_remove_the_old_run_that_it_reads() {
    let sandbox = Sandbox::new();
    sandbox
        .write("p.toml", "[simulate]\nevents = 300\n[grid]\nregion = '-122/-114/32/37'\n[network]");
    sandbox.run("run p.toml").succeeds();
    let again = "run p.toml out/current/events.parquet --keep";
    sandbox.run(&format!("{again} 1")).fails(2, "would be removed as an old one");
    sandbox.run(&format!("{again} 2")).succeeds();
}

#[test]
fn a_folder_of_catalogues_takes_no_output_that_it_would_read() {
    let sandbox = Sandbox::new();
    let setup =
        "mkdir -p all/year=1; cp testdata/comcat.csv far.csv; ln -s ../../far.csv all/year=1/a.csv
        ln -s all alias";
    sandbox.shell(setup).succeeds();
    sandbox.run("ingest all -o far.csv").fails(2, TWICE);
    for output in ["-o alias/new.csv", "--skip-bad-rows --bad-rows all/year=1/new.csv"] {
        sandbox.run(&format!("ingest all {output}")).fails(2, "write it outside that folder");
    }
    sandbox.run("ingest all -o all/_events.csv").succeeds();
    sandbox.run("ingest all -o all.csv").succeeds();
}
