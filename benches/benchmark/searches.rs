//! This part checks the searches where they have no peer: on sparse graphs, against a model that
//! another contains, and where two fits share one search.

use crate::bench::{Bench, Cost, REFERENCE_EDGES, Result};

/// The groups of 2,000 vertices, with the rates inside and between them.
const SPARSE_GRAPHS: [(usize, &str, &str); 6] = [
    (2, "--inner 0.003 --outer 0.001", ""),
    (2, "--inner 0.006 --outer 0.002", " --undirected"),
    (3, "--inner 0.0045 --outer 0.001", ""),
    (3, "--inner 0.009 --outer 0.002", " --undirected"),
    (4, "--inner 0.0055 --outer 0.001", ""),
    (4, "--inner 0.011 --outer 0.002", " --undirected"),
];

pub fn without_a_peer(bench: &mut Bench) -> Result<()> {
    sparse_graphs(bench)?;
    if bench.link_real_data()? {
        contained_model(bench)?;
        shared_search(bench)?;
    }
    Ok(())
}

/// Compares the default search with variational Bayes EM started from the planted groups.
fn sparse_graphs(bench: &mut Bench) -> Result<()> {
    for (groups, rates, direction) in SPARSE_GRAPHS {
        let (mut costs, mut least) = (Vec::new(), f64::INFINITY);
        for seed in 1..=3 {
            let graph =
                format!("--vertices 2000 --clusters {groups} {rates}{direction} --seed {seed}");
            bench.run(&format!(
                "simulate graph --model poisson {graph} --truth truth.parquet -o edges.parquet"
            ))?;
            let fit = |flags: &str| -> Result<(Cost, f64)> {
                let cost = bench.run(&format!(
                    "fit edges.parquet --model poisson --restarts 1 {flags}{direction} -o fit"
                ))?;
                Ok((cost, bench.nmi(&["fit".to_owned(), "truth.parquet".to_owned()])?[0]))
            };
            let (_, from_truth) = fit("--method vbem --init truth.parquet")?;
            let (cost, nmi) = fit(&format!("--clusters {groups}"))?;
            costs.push(cost);
            least = least.min(nmi / from_truth);
        }
        let work = format!("{groups} sparse groups{direction}, 3 seeds");
        bench.report(
            &work,
            Cost::summarise(costs),
            format!("at least {least:.2} of the NMI from the truth"),
        );
        bench.require(least >= 0.8, format!("0.8 of that NMI on {work}"));
    }
    Ok(())
}

fn contained_model(bench: &mut Bench) -> Result<()> {
    let cost = bench.run(&format!("fit {REFERENCE_EDGES} --model bernoulli-dc -o fit"))?;
    let best: f64 = bench.table("fit/runs.parquet").having("best", "true").only("free_energy");
    bench.report("--model bernoulli-dc", cost, format!("free energy {best:.1}"));
    bench.require(best <= 205_520.0, "bernoulli-dc reaches 205,520");
    Ok(())
}

fn shared_search(bench: &mut Bench) -> Result<()> {
    const ROUNDS: usize = 3;
    let files = bench.yearly_files()?;
    let both = std::fs::read_to_string(bench.path("pipelines/socal.toml"))?;
    let mut alone: toml::Table = both.parse()?;
    alone["fit"].as_table_mut().and_then(|fits| fits.remove("poisson")).ok_or("no such fit")?;
    std::fs::write(bench.path("alone.toml"), alone.to_string())?;
    let mut costs = [const { Vec::new() }; 2];
    for round in 0..ROUNDS {
        for (index, pipeline) in ["alone.toml", "pipelines/socal.toml"].into_iter().enumerate() {
            costs[index].push(bench.run(&format!("run {pipeline} {files} -o out{round}{index}"))?);
        }
    }
    let [alone, both] = costs.map(Cost::summarise);
    let ratio = both.cpu_seconds / alone.cpu_seconds;
    bench.report("a pipeline with sbmiv", alone, "");
    bench.report("with sbmiv and poisson", both, format!("{ratio:.2} times the CPU time"));
    bench.require(ratio <= 1.25, "both fits in 1.25 times the CPU time of one");
    Ok(())
}
