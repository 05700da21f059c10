//! Times whole commands and measures their peak memory: `cargo bench`.

#[path = "../tests/cli/support/real_data.rs"]
mod real_data;

use std::error::Error;
use std::ffi::OsString;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use wait4::Wait4;

const REPEATS: usize = 3;
/// What the Southern California pipeline may take on two cores, in seconds and megabytes.
const BUDGET: (f64, f64) = (15.0, 500.0);

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// Prints and returns the median seconds and the most megabytes of some runs on two threads.
fn measure(name: &str, arguments: &str, files: &[OsString]) -> Result<(f64, f64)> {
    let (mut seconds, mut megabytes) = (Vec::new(), 0.0_f64);
    for _ in 0..REPEATS {
        let scratch = tempfile::tempdir()?;
        let mut command = Command::new(env!("CARGO_BIN_EXE_quakeblock"));
        command.args(arguments.split(' ')).args(files).args(["--quiet", "--threads", "2", "-o"]);
        command.arg(scratch.path().join("out.parquet")).stdout(Stdio::null());
        let started = Instant::now();
        let used = command.spawn()?.wait4()?;
        seconds.push(started.elapsed().as_secs_f64());
        if !used.status.success() {
            return Err(format!("{name} failed").into());
        }
        megabytes = megabytes.max(used.rusage.maxrss as f64 / 1e6);
    }
    seconds.sort_by(f64::total_cmp);
    let median = seconds[REPEATS / 2];
    println!("{name:<44}{median:>8.2} s{megabytes:>8.0} MB");
    Ok((median, megabytes))
}

fn southern_california(data: &Path) -> Result<()> {
    let entries = std::fs::read_dir(data.join("socal-2014"))?;
    let files = entries.map(|entry| Ok(entry?.path().into())).collect::<Result<Vec<OsString>>>()?;
    let edges = [data.join("networks/socal-2014-edges.csv").into()];
    measure("Southern California: ingest", "ingest", &files)?;
    for model in ["sbmiv", "bernoulli"] {
        let name = format!("Southern California: {model}, one restart");
        measure(&name, &format!("fit --model {model} --restarts 1"), &edges)?;
    }
    let (seconds, megabytes) =
        measure("Southern California: the whole pipeline", "run pipelines/socal.toml", &files)?;
    if seconds > BUDGET.0 || megabytes > BUDGET.1 {
        return Err(format!(
            "the pipeline is over its budget of {} s and {} MB",
            BUDGET.0, BUDGET.1
        )
        .into());
    }
    Ok(())
}

fn main() -> Result<()> {
    // `cargo test --all-targets` runs this too, unoptimised and without the flag.
    if !std::env::args().any(|argument| argument == "--bench") {
        return Ok(());
    }
    measure("The demo", "run pipelines/demo.toml", &[])?;
    real_data::real_data("Southern California").map_or(Ok(()), |data| southern_california(&data))
}
