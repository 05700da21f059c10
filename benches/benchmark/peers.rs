//! These parts give the same work to quakeblock and to graph-tool or DuckDB, and compare speed and
//! quality. Partitions are compared by normalised mutual information (NMI).

use std::fmt::Write;

use crate::bench::{Bench, Cost, Peer, REFERENCE_EDGES, Result, TO_EDGES};

/// A series holds the fits of one graph under several seeds.
struct Series {
    cost: Cost,
    /// The scores are in ascending order, so the best comes first.
    scores: Vec<f64>,
    partitions: Vec<String>,
}

impl Series {
    fn new(fits: impl Iterator<Item = Result<(Cost, f64, String)>>) -> Result<Self> {
        let (costs, mut scores, partitions): (_, Vec<f64>, _) = fits.collect::<Result<_>>()?;
        scores.sort_by(f64::total_cmp);
        Ok(Self { cost: Cost::summarise(costs), scores, partitions })
    }

    fn ours(bench: &Bench, edges: &str, flags: &str, seeds: u64) -> Result<Self> {
        Self::new((1..=seeds).map(|seed| {
            let folder = format!("fit{seed}");
            let cost = bench
                .run(&format!("fit {edges} {flags} --restarts 1 --seed {seed} -o {folder}"))?;
            Ok((cost, bench.table(&format!("{folder}/runs.parquet")).only("free_energy"), folder))
        }))
    }

    fn theirs(bench: &Bench, peer: &Peer, action: &str, edges: &str, seeds: u64) -> Result<Self> {
        Self::new((1..=seeds).map(|seed| {
            let partition = format!("peer{seed}.csv");
            let (figures, cost) =
                bench.run_peer(peer, &format!("{action} {edges} {partition} {seed}"))?;
            Ok((cost, figures["length"].as_f64().ok_or("no length")?, partition))
        }))
    }

    fn worst(&self) -> f64 {
        self.scores[self.scores.len() - 1]
    }

    fn describe(&self, score: &str) -> String {
        format!("{score} {:.1} to {:.1}", self.scores[0], self.worst())
    }

    /// Puts graph-tool's description length in place of each score, and returns the largest gap.
    fn rescore(&mut self, bench: &Bench, peer: &Peer, edges: &str) -> Result<f64> {
        let mut max_gap: f64 = 0.0;
        for (score, folder) in self.scores.iter_mut().zip(&self.partitions) {
            let mut arguments = format!("score {edges}");
            for (name, columns) in [("assignments", 2), ("hierarchy", 3)] {
                let path = format!("{folder}/{name}.parquet");
                if bench.path(&path).exists() {
                    let table = bench.table(&path);
                    let rows = std::iter::once(&table.header).chain(&table.rows);
                    let text: String = rows.map(|row| row[..columns].join(",") + "\n").collect();
                    std::fs::write(bench.path(&format!("{name}.csv")), text)?;
                    write!(arguments, " {name}.csv")?;
                }
            }
            let (figures, _) = bench.run_peer(peer, &arguments)?;
            *score = figures["length"].as_f64().ok_or("no length")?;
            let own: f64 = bench.table(&format!("{folder}/runs.parquet")).only("free_energy");
            max_gap = max_gap.max((own - *score).abs());
        }
        self.scores.sort_by(f64::total_cmp);
        Ok(max_gap)
    }
}

fn agreement(scores: &[f64]) -> String {
    let mean = scores.iter().sum::<f64>() / scores.len() as f64;
    format!("NMI between seeds at least {:.3}, mean {mean:.3}", scores[0])
}

pub fn reference_network(bench: &mut Bench) -> Result<()> {
    let (true, Some(peer)) = (bench.link_real_data()?, Peer::find("graph_tool")) else {
        return Ok(());
    };
    let theirs = Series::theirs(bench, &peer, "fit", REFERENCE_EDGES, 5)?;
    let seed_agreement = agreement(&bench.nmi(&theirs.partitions)?);
    bench.report(
        "graph-tool, 5 seeds",
        theirs.cost,
        format!("{}; {seed_agreement}", theirs.describe("length")),
    );
    for (model, effort) in [("poisson", 1.0), ("poisson", 0.5), ("dc", 1.0), ("dc", 0.0)] {
        let flags = format!("--model {model} --effort {effort}");
        let mut ours = Series::ours(bench, REFERENCE_EDGES, &flags, 10)?;
        let (speed, nmi) = (theirs.cost.seconds / ours.cost.seconds, bench.nmi(&ours.partitions)?);
        let quality = if model == "dc" {
            let gap = ours.rescore(bench, &peer, REFERENCE_EDGES)?;
            bench.require(
                ours.worst() < theirs.scores[0],
                format!("{flags} beats graph-tool's best"),
            );
            bench.require(effort < 1.0 || ours.worst() <= 253_200.0, "dc reaches 253,200");
            bench.require(speed >= 20.0, format!("{flags} at 20 times graph-tool's speed"));
            format!("{} (ours within {gap:.1})", ours.describe("its length"))
        } else {
            bench.require(ours.worst() <= 141_450.0, format!("{flags} reaches 141,450"));
            bench.require(effort < 1.0 || ours.worst() <= 141_260.0, "poisson reaches 141,260");
            bench.require(effort < 1.0 || nmi[0] >= 0.92, "seeds agree at NMI 0.92");
            ours.describe("free energy")
        };
        let figures = format!("{speed:.0} times as fast; {quality}; {}", agreement(&nmi));
        bench.report(&format!("{flags}, 10 seeds"), ours.cost, figures);
        bench.require(speed >= 10.0, format!("{flags} at 10 times graph-tool's speed"));
    }
    Ok(())
}

pub fn nested(bench: &mut Bench) -> Result<()> {
    for (communities, inner, outer) in [(300, 0.2, 0.00017), (600, 0.1, 0.00004)] {
        let shape = format!("--vertices {} --clusters {communities}", 40 * communities);
        let rates = format!("--inner {inner} --outer {outer}");
        bench.run(&format!(
            "simulate graph {shape} {rates} --truth truth.parquet -o edges.parquet"
        ))?;
        for model in ["dc", "nested"] {
            let ours = Series::ours(bench, "edges.parquet", &format!("--model {model}"), 1)?;
            let nmi = bench.nmi(&[ours.partitions[0].clone(), "truth.parquet".to_owned()])?[0];
            let clusters: usize = bench.table("fit1/runs.parquet").only("clusters");
            let figures = format!("clusters {clusters}; NMI with the truth {nmi:.4}");
            bench.report(&format!("{communities} communities: {model}"), ours.cost, figures);
            bench.require(model == "dc" || nmi >= 0.995, "the communities at NMI 0.995");
        }
    }
    let (true, Some(peer)) = (bench.link_real_data()?, Peer::find("graph_tool")) else {
        return Ok(());
    };
    let theirs = Series::theirs(bench, &peer, "fit-nested", REFERENCE_EDGES, 5)?;
    let figures =
        format!("{}; {}", theirs.describe("length"), agreement(&bench.nmi(&theirs.partitions)?));
    bench.report("graph-tool, 5 seeds", theirs.cost, figures);
    let mut ours = Series::ours(bench, REFERENCE_EDGES, "--model nested", 10)?;
    let (speed, nmi) = (theirs.cost.seconds / ours.cost.seconds, bench.nmi(&ours.partitions)?);
    let gap = ours.rescore(bench, &peer, REFERENCE_EDGES)?;
    let length = ours.describe("its length");
    let figures =
        format!("{speed:.0} times as fast; {length} (ours within {gap:.1}); {}", agreement(&nmi));
    bench.report("--model nested, 10 seeds", ours.cost, figures);
    bench.require(ours.worst() <= 251_400.0 && gap <= 5.0, "a length of 251,400, by both scores");
    bench.require(speed >= 15.0, "--model nested at 15 times graph-tool's speed");
    Ok(())
}

fn planted_blocks(bench: &mut Bench, graphs: &[&str]) -> Result<()> {
    let (true, Some(peer)) = (bench.link_real_data()?, Peer::find("graph_tool")) else {
        return Ok(());
    };
    for graph in graphs {
        let edges = format!("data/networks/{graph}/edges.csv");
        let min_nmi = |series: &Series| {
            let truth = format!("data/networks/{graph}/vertices.csv");
            let nmi = |partition: &String| Ok(bench.nmi(&[partition.clone(), truth.clone()])?[0]);
            series
                .partitions
                .iter()
                .map(nmi)
                .try_fold(1.0, |min, nmi: Result<f64>| nmi.map(|nmi| nmi.min(min)))
        };
        let theirs = Series::theirs(bench, &peer, "fit", &edges, 1)?;
        let mut ours = Series::ours(bench, &edges, "--model dc", 5)?;
        let gap = ours.rescore(bench, &peer, &edges)?;
        let (their_nmi, our_nmi) = (min_nmi(&theirs)?, min_nmi(&ours)?);
        let speed = theirs.cost.seconds / ours.cost.seconds;
        let figures = format!("length {:.1}; NMI with the truth {their_nmi:.4}", theirs.worst());
        bench.report(&format!("{graph}: graph-tool"), theirs.cost, figures);
        let length = ours.describe("its length");
        let figures = format!(
            "{speed:.0} times as fast; {length} (ours within {gap:.1}); NMI at least {our_nmi:.4}"
        );
        bench.report(&format!("{graph}: --model dc, 5 seeds"), ours.cost, figures);
        bench.require(our_nmi >= their_nmi, format!("graph-tool's NMI on {graph}"));
        bench.require(speed >= 20.0, format!("20 times graph-tool's speed on {graph}"));
    }
    Ok(())
}

pub fn graph_challenge(bench: &mut Bench) -> Result<()> {
    planted_blocks(bench, &["gc2017_5000", "gc_lowlow_5000", "gc_highhigh_5000"])
}

pub fn large_graph_challenge(bench: &mut Bench) -> Result<()> {
    planted_blocks(bench, &["gc2017_50000"])
}

pub fn catalogue(bench: &mut Bench) -> Result<()> {
    const ROUNDS: usize = 15;
    let (true, Some(peer)) = (bench.link_real_data()?, Peer::find("duckdb")) else { return Ok(()) };
    bench.run(&format!("ingest {} -o events.csv", bench.yearly_files()?))?;
    let pipes = [
        ("ingest | grid | complete | network", format!("ingest events.csv | {TO_EDGES}")),
        ("the same with --ordered", format!("ingest --ordered events.csv | {TO_EDGES}")),
        ("grid | complete | network", TO_EDGES.replacen("grid", "grid events.csv", 1)),
    ];
    let (mut theirs, mut ours) = (Vec::new(), [const { Vec::new() }; 3]);
    let expected = std::fs::read(bench.path(REFERENCE_EDGES))?;
    let mut are_correct = true;
    for _ in 0..ROUNDS {
        theirs.push(bench.run_peer(&peer, "events.csv edges.csv")?.1);
        are_correct &= std::fs::read(bench.path("edges.csv"))? == expected;
        for ((_, pipe), costs) in pipes.iter().zip(&mut ours) {
            std::fs::remove_file(bench.path("edges.csv"))?;
            costs.push(bench.run(&format!("{pipe} -o edges.csv"))?);
            are_correct &= std::fs::read(bench.path("edges.csv"))? == expected;
        }
    }
    bench.require(are_correct, "every way gives the reference edges");
    let theirs = Cost::summarise(theirs);
    bench.report("DuckDB", theirs, "");
    for ((name, _), cost) in pipes.iter().zip(ours.map(Cost::summarise)) {
        let speed = theirs.seconds / cost.seconds;
        bench.report(name, cost, format!("{speed:.2} times as fast"));
        bench.require(speed >= 1.0, format!("DuckDB's speed for {name}"));
    }
    Ok(())
}
