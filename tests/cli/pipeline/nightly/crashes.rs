//! These tests check that `current` stays intact and the next run succeeds after a kill, a full
//! disk, a truncated input or a concurrent run.

use std::fs;
use std::io::Write;
use std::process::Stdio;
use std::thread::sleep;
use std::time::{Duration, Instant};

use rand::RngExt;

use super::{NightlyRuns, assert_runs_intact, current_id};
use crate::support::{Outcome, gzipped, seeded_rng};

fn assert_recovers(nightly: &NightlyRuns, events: usize) {
    assert_runs_intact(nightly);
    nightly.night(0..events, "--keep 2").succeeds();
    assert_runs_intact(nightly);
    assert_eq!(nightly.list("out"), [".lock", "runs"]);
    let history = nightly.table("out/current/history.parquet");
    assert_eq!(history.column::<usize>("catalogue_events").last(), Some(&events));
    // Each run follows the one before it, so none that was not published has crept in.
    assert_eq!(history.texts("run")[..history.rows.len() - 1], history.texts("previous_run")[1..]);
}

#[test]
fn recovers_from_a_kill_at_a_hundred_random_moments() {
    let (nightly, mut random) = (NightlyRuns::new(), seeded_rng(1));
    nightly.night(0..500, "").succeeds();
    let (mut length, mut kills) = (Duration::ZERO, 0);
    for events in 501..2000 {
        let mut run = nightly
            .write("events.csv", nightly.text(0..events))
            .command("run p.toml events.csv -q --keep 2");
        let mut child = run.spawn().unwrap();
        sleep(length.mul_f64(random.random()));
        child.kill().unwrap();
        kills += u32::from(child.wait().unwrap().code().is_none());
        assert_runs_intact(&nightly);
        let started = Instant::now();
        nightly.run("run p.toml events.csv --keep 2 --force").succeeds();
        length = started.elapsed();
        assert_recovers(&nightly, events);
        if kills == 100 {
            return;
        }
    }
    panic!("only {kills} runs were killed before their end");
}

#[test]
fn recovers_from_a_kill_between_naming_the_run_and_publishing_it() {
    let nightly = NightlyRuns::new();
    nightly.night(0..500, "").succeeds();
    let first = current_id(&nightly);
    nightly.night(0..501, "").succeeds();
    let unpublished = current_id(&nightly);
    nightly.create_dir("out/.quakeblock-partial-x");
    fs::rename(nightly.path("out/current"), nightly.path("out/.quakeblock-partial-x/current"))
        .unwrap();
    nightly.link("out/current", format!("runs/{first}").as_ref());
    assert_recovers(&nightly, 502);
    assert!(!nightly.list("out/runs").contains(&unpublished));
}

#[test]
fn recovers_from_a_full_disk_at_any_size() {
    let nightly = NightlyRuns::new();
    nightly.night(0..500, "").succeeds();
    let first = current_id(&nightly);
    nightly.write("events.csv", nightly.text(0..501));
    let limited =
        |blocks| nightly.shell(&format!("ulimit -f {blocks}; quakeblock run p.toml events.csv"));
    let failures = (0..).step_by(2).map(limited).take_while(|outcome| outcome.status != Some(0));
    let check = |outcome: Outcome| {
        outcome.fails(74, "cannot write");
        assert_eq!(nightly.list("out/runs"), [first.as_str()]);
        assert_runs_intact(&nightly);
    };
    assert!(failures.map(check).count() > 3);
    assert_recovers(&nightly, 502);
}

#[test]
fn recovers_from_an_input_truncated_anywhere() {
    let nightly = NightlyRuns::new();
    nightly.night(0..1000, "").succeeds();
    let (first, text) = (current_id(&nightly), nightly.text(0..1005));
    nightly.write("events.csv", &text).run("ingest events.csv -o events.parquet").succeeds();
    let stream = nightly.run("ingest events.csv").succeeds().stdout;
    for whole in
        [gzipped(text.as_bytes()), nightly.read("events.parquet"), stream, text.into_bytes()]
    {
        for tenths in 0..10 {
            nightly
                .write("cut", &whole[..whole.len() * tenths / 10])
                .run("run p.toml cut")
                .fails(65, "error: ");
        }
    }
    assert_eq!(nightly.list("out/runs"), [first]);
    assert_recovers(&nightly, 1005);
}

#[test]
fn a_second_run_finds_the_lock_held_and_disturbs_nothing() {
    let nightly = NightlyRuns::new();
    nightly.night(0..500, "").succeeds();
    let mut waiting = nightly.command("run p.toml - -q").stdin(Stdio::piped()).spawn().unwrap();
    while nightly.list("out").len() == 2 {
        assert!(waiting.try_wait().unwrap().is_none());
        sleep(Duration::from_millis(5));
    }
    nightly.night(0..501, "").fails(75, "another run holds the lock on out");
    nightly.night(0..501, "--dry-run").succeeds();
    waiting.stdin.take().unwrap().write_all(nightly.text(0..502).as_bytes()).unwrap();
    assert!(waiting.wait().unwrap().success());
    assert_recovers(&nightly, 503);
}

#[test]
fn of_many_runs_at_once_each_publishes_or_finds_the_lock_held() {
    let nightly = NightlyRuns::new();
    nightly.write("events.csv", nightly.text(0..500));
    let start = |_| {
        nightly.command("run p.toml events.csv -q --force").stderr(Stdio::null()).spawn().unwrap()
    };
    let children: Vec<_> = (0..8).map(start).collect();
    let statuses: Vec<_> =
        children.into_iter().map(|mut child| child.wait().unwrap().code()).collect();
    assert!(statuses.iter().all(|status| matches!(status, Some(0 | 75))), "{statuses:?}");
    let published = statuses.iter().filter(|&&status| status == Some(0)).count();
    assert_eq!(nightly.list("out/runs").len(), published);
    assert_recovers(&nightly, 501);
}

#[cfg(target_os = "linux")]
#[test]
fn a_hangup_leaves_nothing_behind_and_does_not_end_a_run_under_nohup() {
    let nightly = NightlyRuns::new();
    nightly.write("events.csv", nightly.text(0..500));
    let hang_up = |prefix: &str, then: &str| {
        nightly.shell(&format!(
            "rm -f pipe; mkfifo pipe; {prefix} quakeblock run p.toml pipe &
            exec 3> pipe; kill -HUP $!; {then} wait $!"
        ))
    };
    assert_eq!(hang_up("env --default-signal=HUP", "").status, Some(128 + 1));
    assert_eq!(nightly.list("out"), [".lock", "runs"]);
    hang_up("nohup", "cat events.csv >&3; exec 3>&-;").succeeds().says("run: published");
}
