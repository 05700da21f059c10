//! These tests check that every stage reads folders, with the columns of their Hive partitions.

use crate::support::Sandbox;

fn partitioned() -> Sandbox {
    let sandbox = Sandbox::new();
    for (folder, day) in
        [("type=quarry%20blast/net=a", 6), ("type=__HIVE_DEFAULT_PARTITION__/net=b", 7)]
    {
        std::fs::create_dir_all(sandbox.path(&format!("events/{folder}"))).unwrap();
        sandbox.write(
            &format!("events/{folder}/0.csv"),
            format!("time,lat,lon,mag\n2001-05-0{day},1,2,3\n"),
        );
    }
    sandbox.write("events/_SUCCESS", "");
    sandbox
}

#[test]
fn the_path_gives_the_columns_that_the_files_lack() {
    let sandbox = partitioned();
    let events = sandbox.run("ingest events --keep-columns --to csv").csv();
    assert_eq!(events.texts("event_type"), ["quarry blast", ""]);
    assert_eq!(events.texts("net"), ["a", "b"]);
    let one = sandbox.run("ingest events/type=quarry%20blast/net=a/0.csv --to csv").csv();
    assert_eq!(one.texts("event_type"), ["quarry blast"]);
}

#[test]
fn a_folder_that_is_empty_or_holds_other_folders_is_refused() {
    let sandbox = partitioned();
    sandbox.create_dir("events/old");
    sandbox.run("ingest events").fails(74, "events/old, which is no partition");
    sandbox.run("ingest events/old").fails(65, "holds no files");
}

#[test]
fn the_later_stages_read_folders_too() {
    let sandbox = partitioned();
    sandbox.write("events/type=quarry%20blast/net=a/1.csv", "mag,lon,lat,time\n4,2,1,2001-05-08\n");
    let kept = sandbox.run("complete events --mc 0 --to csv").says("quarry blast: 2").csv();
    assert_eq!(kept.texts("net"), ["b"]);
    let gridded = sandbox.run("grid events --region=0/5/0/5 --to csv").csv();
    assert_eq!(gridded.texts("magnitude"), ["3.0", "3.0", "4.0"]);
    let one = "complete events/type=quarry%20blast/net=a/0.csv --mc 0";
    sandbox.run(one).fails(65, "quarry blast: 1");
}

#[test]
fn a_folder_of_edges_is_one_graph_whose_checksum_covers_every_file() {
    let sandbox = Sandbox::new();
    let checksum = |last: &str| {
        for (source, rows) in [(1, "2,5\n3,1"), (2, last)] {
            sandbox.create_dir(&format!("edges/source={source}"));
            sandbox
                .write(&format!("edges/source={source}/0.csv"), format!("target,weight\n{rows}\n"));
        }
        sandbox.run("stats edges -o stats.parquet").succeeds();
        sandbox.table("stats.parquet").stages()[0]["inputs"][0]["sha256"].clone()
    };
    assert_ne!(checksum("3,4"), checksum("3,7"));
    let stats = sandbox.table("stats.parquet");
    assert_eq!([stats.only::<i64>("edges"), stats.only("total_weight")], [3, 13]);
}

#[test]
fn a_fault_in_a_folder_names_its_file() {
    let (sandbox, file) = (partitioned(), "events/type=quarry%20blast/net=a/1.csv");
    sandbox.write(file, "time,lat,lon,mag\n2001-05-08,1,2,3\n2001-05-09,x,2,3\n");
    sandbox.run("complete events").fails(65, "line 3 of type=quarry%20blast/net=a/1.csv");
    sandbox.write(file, "time,lat,lon,mag,depth\n2001-05-08,1,2,3,4\n");
    sandbox.run("complete events").fails(65, "1.csv has the columns");
}

#[test]
fn the_files_of_a_folder_must_share_their_grid() {
    let sandbox = Sandbox::new();
    sandbox.create_dir("cells");
    let grid = |part: u32, size: u32| {
        let rows = format!("time,lat,lon,mag\n200{part}-01-01,1,1,3\n200{part}-02-01,4,4,3\n");
        let flags = format!("--region=0/5/0/5 --cell-km {size} -o cells/{part}.parquet");
        sandbox.write("part.csv", rows).run(&format!("grid part.csv {flags}")).succeeds();
    };
    grid(1, 10);
    grid(2, 10);
    assert_eq!(sandbox.run("network cells --to csv").csv().sum("weight"), 3.0);
    grid(2, 20);
    sandbox.run("network cells").fails(65, "2.parquet lies on another grid");
}
