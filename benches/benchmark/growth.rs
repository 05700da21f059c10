//! These parts measure how time and memory grow with the number of events and edges.

use crate::bench::{Bench, Cost, Result, TO_EDGES};

/// Ten times the input may take at most this many times the time and the memory.
pub const MAX_GROWTH: f64 = 15.0;

/// Reports both costs, and returns the factor by which the memory grew.
fn report_growth(bench: &mut Bench, work: &str, [small, large]: [Cost; 2]) -> f64 {
    let (time, memory) = (large.seconds / small.seconds, large.megabytes / small.megabytes);
    bench.report(&format!("{work}: 1 million"), small, "");
    let figures = format!("{time:.1} times the time, {memory:.1} times the memory");
    bench.report(&format!("{work}: 10 million"), large, figures);
    bench.require(time.max(memory) <= MAX_GROWTH, format!("{work} grows at most 15-fold"));
    memory
}

/// Plants fifty clusters, with twenty edges a vertex, of which a fifth leave its cluster.
fn simulate_planted_graph(bench: &Bench, vertices: usize) -> Result<String> {
    let (inner, outer) = (16.0 * 50.0 / vertices as f64, 4.0 / vertices as f64);
    bench.run(&format!(
        "simulate graph --vertices {vertices} --clusters 50 --inner {inner} --outer {outer} \
         --truth {vertices}-truth.parquet -o {vertices}.parquet"
    ))?;
    Ok(vertices.to_string())
}

/// Returns the cost of the fit, and its normalised mutual information (NMI) with the truth.
fn recover(bench: &mut Bench, graph: &str, model: &str, repeats: usize) -> Result<(Cost, f64)> {
    let cost = bench.run_repeatedly(
        repeats,
        &format!("fit {graph}.parquet --model {model} --restarts 1 -o fit"),
    )?;
    let nmi = bench.nmi(&["fit".into(), format!("{graph}-truth.parquet")])?[0];
    bench.require(nmi > 0.999, format!("{model} recovers the clusters of {graph} vertices"));
    Ok((cost, nmi))
}

pub fn events_and_edges(bench: &mut Bench) -> Result<()> {
    for millions in [1, 10] {
        bench.run(&format!("simulate catalogue --events {millions}000000 -o {millions}.csv"))?;
    }
    let both = |bench: &Bench, stages: &str| -> Result<[Cost; 2]> {
        let cost = |file| bench.run_repeatedly(3, &stages.replace("EVENTS", file));
        Ok([cost("1.csv")?, cost("10.csv")?])
    };
    for ingest in ["ingest", "ingest --ordered"] {
        let costs = both(bench, &format!("{ingest} EVENTS | {TO_EDGES} -o edges.parquet"))?;
        report_growth(bench, &format!("events to edges by {ingest}"), costs);
    }
    // `network` is left out, since its counts are its output and grow with the distinct edges.
    let streaming = TO_EDGES.trim_end_matches(" | network");
    let costs = both(bench, &format!("ingest --ordered EVENTS | {streaming}"))?;
    let memory = report_growth(bench, "the same without network", costs);
    bench.require(memory < 1.5, "with --ordered, memory does not grow with the events");

    let graphs = [simulate_planted_graph(bench, 50_000)?, simulate_planted_graph(bench, 500_000)?];
    for model in ["poisson", "dc"] {
        let costs =
            [recover(bench, &graphs[0], model, 3)?.0, recover(bench, &graphs[1], model, 3)?.0];
        report_growth(bench, &format!("edges fitted by {model}"), costs);
    }
    Ok(())
}

pub fn network_statistics(bench: &mut Bench) -> Result<()> {
    let cost = |vertices| {
        let graph = simulate_planted_graph(bench, vertices)?;
        bench.run_repeatedly(3, &format!("stats {graph}.parquet -o stats.parquet"))
    };
    let costs = [cost(50_000)?, cost(500_000)?];
    report_growth(bench, "edges described by stats", costs);
    Ok(())
}

pub fn large_graphs(bench: &mut Bench) -> Result<()> {
    let graph = simulate_planted_graph(bench, 1_000_000)?;
    for model in ["poisson", "dc"] {
        let (cost, nmi) = recover(bench, &graph, model, 1)?;
        let work = format!("a million vertices and 20 million edges, {model}");
        bench.report(&work, cost, format!("NMI with the truth {nmi:.4}"));
        bench.require(cost.megabytes < 4000.0, format!("{work} in 4 GB"));
    }
    if !bench.link_real_data()? {
        return Ok(());
    }
    let to_edges = TO_EDGES.replacen("grid", "grid --cell-km 2", 1);
    bench.run(&format!("ingest {} | {to_edges} -o edges.parquet", bench.yearly_files()?))?;
    for model in ["sbmiv", "dc"] {
        let cost = bench
            .run_repeatedly(3, &format!("fit edges.parquet --model {model} --restarts 1 -o fit"))?;
        let (run, vertices) =
            (bench.table("fit/runs.parquet"), bench.table("fit/assignments.parquet").rows.len());
        let figures = format!("{vertices} vertices, {} clusters", run.only::<u32>("clusters"));
        bench.report(&format!("Southern California in 2 km cells, {model}"), cost, figures);
        bench.require(cost.seconds < 10.0, format!("{model} fits 2 km cells in seconds"));
    }
    Ok(())
}
