//! Times whole commands and measures their peak memory: `cargo bench`.

#[path = "../tests/cli/support/real_data.rs"]
mod real_data;

use std::error::Error;
use std::ffi::OsString;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use wait4::Wait4;

/// Seconds and megabytes.
type Cost = (f64, f64);
const UNLIMITED: f64 = f64::INFINITY;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// Runs the command once on two threads, writing to `output`.
fn run(arguments: &str, files: &[OsString], output: &Path) -> Result<Cost> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_quakeblock"));
    command.args(arguments.split(' ')).args(files).args(["--quiet", "--threads", "2", "-o"]);
    let started = Instant::now();
    let used = command.arg(output).stdout(Stdio::null()).spawn()?.wait4()?;
    if !used.status.success() {
        return Err(format!("`{arguments}` failed").into());
    }
    Ok((started.elapsed().as_secs_f64(), used.rusage.maxrss as f64 / 1e6))
}

/// Prints the median time and the most memory of some runs, and fails if they are over `budget`.
fn measure(
    name: &str,
    arguments: &str,
    files: &[OsString],
    repeats: usize,
    budget: Cost,
) -> Result<()> {
    let once = |_| run(arguments, files, &tempfile::tempdir()?.path().join("out.parquet"));
    let mut costs = (0..repeats).map(once).collect::<Result<Vec<Cost>>>()?;
    costs.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (seconds, megabytes) =
        (costs[repeats / 2].0, costs.iter().map(|cost| cost.1).fold(0.0, f64::max));
    println!("{name:<60}{seconds:>8.2} s{megabytes:>8.0} MB");
    if seconds > budget.0 || megabytes > budget.1 {
        return Err(
            format!("{name} is over its budget of {} s and {} MB", budget.0, budget.1).into()
        );
    }
    Ok(())
}

fn southern_california(data: &Path) -> Result<()> {
    let entries = std::fs::read_dir(data.join("socal-2014"))?;
    let files = entries.map(|entry| Ok(entry?.path().into())).collect::<Result<Vec<OsString>>>()?;
    measure("Southern California: ingest", "ingest", &files, 3, (UNLIMITED, UNLIMITED))?;
    measure(
        "Southern California: the whole pipeline",
        "run pipelines/socal.toml",
        &files,
        3,
        (15.0, 500.0),
    )?;
    let edges = [data.join("networks/socal-2014-edges.csv").into()];
    let methods = [
        ("sbmiv", ["auto", "filtering", "filtering-bayes", "embedded", "successive"].as_slice()),
        ("poisson", &["vbem", "blockloading"]),
        ("bernoulli", &["auto", "vbem", "blockloading"]),
    ];
    for (model, method) in methods
        .iter()
        .flat_map(|(model, methods)| methods.iter().map(move |method| (model, method)))
    {
        let name = format!("Southern California: one restart, {model}, {method}");
        measure(
            &name,
            &format!("fit --model {model} --method {method} --restarts 1"),
            &edges,
            3,
            (10.0, UNLIMITED),
        )?;
    }
    Ok(())
}

fn dense_planted_graph() -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let edges = scratch.path().join("edges.parquet");
    run("simulate graph --preset blockloading-poisson", &[], &edges)?;
    for method in ["auto", "blockloading --active size"] {
        let (name, fit) = (
            format!("The dense planted graph: {method}"),
            format!("fit --model poisson --restarts 1 --method {method}"),
        );
        measure(&name, &fit, &[edges.clone().into()], 1, (UNLIMITED, 4000.0))?;
    }
    Ok(())
}

fn main() -> Result<()> {
    // `cargo test --all-targets` runs this too, unoptimised and without the flag.
    if !std::env::args().any(|argument| argument == "--bench") {
        return Ok(());
    }
    measure("The demo", "run pipelines/demo.toml", &[], 3, (UNLIMITED, UNLIMITED))?;
    real_data::real_data("Southern California")
        .map_or(Ok(()), |data| southern_california(&data))?;
    dense_planted_graph()
}
