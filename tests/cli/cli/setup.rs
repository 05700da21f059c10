//! These tests cover the commands that set a user up: `init`, `completions` and `man`.

use crate::support::Sandbox;

#[test]
fn the_demo_is_in_the_binary_and_no_file_is_replaced() {
    let sandbox = Sandbox::new();
    sandbox.run("init --demo").succeeds().says("quakeblock run pipeline.toml");
    sandbox.run("init --region 1/2/3/4").fails(2, "exists already");
    assert_eq!(sandbox.read("pipeline.toml"), sandbox.read("pipelines/demo.toml"));
}

#[test]
fn a_pipeline_for_a_region_has_cells_that_suit_it_and_runs_with_every_commented_key() {
    let sandbox = Sandbox::new();
    for (region, cell_km, equal_area) in [
        ("-122/-114/32/37", 10, false),
        ("165/-175/-50/-33", 20, true),
        ("-180/180/-90/90", 500, true),
    ] {
        let text = sandbox.run(&format!("init --region {region} --service geonet -o -")).text();
        assert!(
            text.contains(&format!("cell_km = {cell_km} "))
                && text.contains(&format!("equal_area = {equal_area}")),
            "{text}"
        );
        let uncommented = |line: &str| {
            format!(
                "{}\n",
                line.strip_prefix("# ").filter(|rest| rest.contains(" = ")).unwrap_or(line)
            )
        };
        sandbox.write("p.toml", text.lines().map(uncommented).collect::<String>());
        let plan = sandbox.run("run p.toml --dry-run").text();
        assert!(plan.contains("geonet") && plan.contains("max_gap"), "{plan}");
    }
    sandbox.run("init").fails(2, "give --region");
    sandbox.run("init --region 1/2/3/4 --service nowhere").fails(2, "names no service");
}

#[test]
fn a_pipeline_for_files_finds_them_from_its_own_folder() {
    let sandbox = Sandbox::new();
    sandbox
        .shell("mkdir sub; quakeblock simulate catalogue --events 1500 -o \"it's.csv\"")
        .succeeds();
    sandbox.run("init it's.csv").succeeds();
    sandbox.run("run pipeline.toml -o first").succeeds().says("ingest: read 1500");
    sandbox.run("init later.csv --region 1/2/3/4 -o -").succeeds().says("follow the region alone");
    sandbox.run("init *.csv --region=-122/-114/32/37 -o sub/p.toml").succeeds();
    sandbox.run("run sub/p.toml").succeeds().says("ingest: read 1500");
    assert!(sandbox.path("out/current/report-figures/dc-map.svg").exists());
}

#[test]
fn bash_completes_a_flag_and_every_command_has_a_man_page() {
    let sandbox = Sandbox::new();
    let complete = "source <(quakeblock completions bash); COMP_WORDS=(quakeblock evaluate --spl); COMP_CWORD=2
        _quakeblock quakeblock --spl evaluate; echo ${COMPREPLY[@]}";
    assert_eq!(sandbox.shell(complete).text(), "--split\n");
    assert!(sandbox.run("man").text().contains(".TH quakeblock 1"));
    sandbox.run("man -o man/man1").succeeds();
    let page = sandbox.read_text("man/man1/quakeblock-simulate-graph.1");
    assert!(page.contains(r"\-\-preset") && page.contains("Example:"));
}
