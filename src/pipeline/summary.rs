//! The summary that `run` prints: a screenful of text about the network, the fits and the changes.
//! NMI is the normalised mutual information between two partitions. A step links the cells of two
//! successive events. Irrelevant cells are those that a model sets aside as background, in cluster
//! 0.

use std::cmp::Reverse;

use super::archive::Archive;
use super::descriptions::FitDescription;
use super::fits::PipelineFit;
use super::trust_summary;
use crate::analysis::describe::members::Members;
use crate::error::Result;
use crate::experiments::catalogue::is_simulated;
use crate::fit::Fit;
use crate::fit::comparison::{self, Comparison};
use crate::io::text_table::text_table;
use crate::sbm::model::definition::ClusterStructure;
use crate::seismic::network::Network;

/// How many of the first fit's busiest clusters, or of its largest groups, are listed.
const MAX_CLUSTERS: usize = 8;
const ONE_CLUSTER: &str = "One cluster fits best, so the steps between cells show no sequence. If the \
    events lie in a few cells, lower `cell_km`. A declustered catalogue has no sequence to show.";

pub(super) fn describe(
    network: &Network,
    fits: &[PipelineFit],
    first: Option<&FitDescription>,
    pairs: &[Comparison],
) -> Result<String> {
    let mut parts = Vec::new();
    if is_simulated(network.provenance()) {
        parts.push("This catalogue is simulated: none of its earthquakes happened.".to_owned());
    }
    if let Some(record) = network.provenance().last("network") {
        let of_fit = |PipelineFit { fit, .. }: &PipelineFit| {
            (fit.graph.vertex_count(), fit.graph.edge_count())
        };
        let (cells, edges) = fits.first().map_or(network.size(), of_fit);
        let events = record.rows.read;
        parts.push(format!("{events} events make a network of {cells} cells and {edges} edges."));
    }
    if let Some((PipelineFit { name, fit, .. }, description)) = fits.first().zip(first) {
        let rows = fits.iter().map(|fitted| fit_row(fitted.name, &fitted.fit));
        let header = [
            "fit",
            "model",
            "method",
            "free energy",
            "clusters",
            "irrelevant cells",
            "restarts",
            "their mean NMI",
        ];
        parts.push(text_table(header, rows.collect::<Result<Vec<_>>>()?));
        parts.push(match &description.groups {
            Some(groups) => {
                let groups = text_table(["group", "label", "cells", "events"], group_rows(groups));
                format!("The groups of {name} with the most events:\n{groups}")
            }
            None => {
                let header =
                    ["cluster", "cells", "steps per cell", "busiest cell", "latitude", "longitude"];
                let clusters = text_table(header, cluster_rows(fit));
                format!("The busiest clusters of {name}:\n{clusters}")
            }
        });
        if fit.plan.model.description().has_groups && fit.clustering().cluster_count() == 1 {
            parts.push(ONE_CLUSTER.to_owned());
        }
        parts.push(trust_summary::describe(name, description));
    }
    if !pairs.is_empty() {
        let row = |pair: &Comparison| {
            let [nmi, ari] = [pair.nmi, pair.ari].map(|score| format!("{score:.3}"));
            vec![pair.left.name.clone(), pair.right.name.clone(), nmi, ari]
        };
        parts.push(text_table(["fit", "against", "NMI", "adjusted Rand"], pairs.iter().map(row)));
    }
    let changes: Vec<_> = fits.iter().filter_map(changes_row).collect();
    if !changes.is_empty() {
        let header = ["fit", "NMI", "appeared", "vanished", "moved", "changed relevance"];
        parts.push(format!("The cells since the last run:\n{}", text_table(header, changes)));
    }
    Ok(parts.join("\n\n"))
}

pub(super) fn output_paths(archive: Archive) -> String {
    let current = match archive.current_run() {
        Some(run) if !archive.current().is_symlink() => run,
        _ => archive.current(),
    };
    let page = current.join(crate::report::PAGE);
    let report = page.is_file().then(|| format!("Open {} for the map.\n", page.display()));
    format!("The tables are in {}.\n{}", current.display(), report.unwrap_or_default())
}

fn changes_row(fitted: &PipelineFit) -> Option<Vec<String>> {
    let changes = fitted.changes.as_ref()?;
    let nmi = changes.nmi.map_or("-".to_owned(), |nmi| format!("{nmi:.3}"));
    let counts = changes.counts().map(|count| count.to_string());
    Some([fitted.name.to_owned(), nmi].into_iter().chain(counts).collect())
}

fn fit_row(name: &str, fit: &Fit) -> Result<Vec<String>> {
    let (best, partitions) = (fit.clustering().best(), fit.partitions());
    let pairs = comparison::all_pairs(&partitions)?;
    let mean_nmi = pairs.iter().map(|pair| pair.nmi).sum::<f64>() / pairs.len() as f64;
    let or_dash = |applies: bool, text: String| if applies { text } else { "-".to_owned() };
    let has_irrelevant = fit.plan.model.description().structure != ClusterStructure::Partition;
    Ok(vec![
        name.to_owned(),
        fit.plan.model.to_string(),
        fit.plan.method.to_string(),
        format!("{:.1}", best.free_energy),
        best.clusters.to_string(),
        or_dash(has_irrelevant, best.irrelevant().to_string()),
        partitions.len().to_string(),
        or_dash(!pairs.is_empty(), format!("{mean_nmi:.3}")),
    ])
}

fn group_rows(groups: &[Members]) -> Vec<Vec<String>> {
    let mut groups: Vec<&Members> = groups.iter().collect();
    groups.sort_by_key(|group| Reverse(group.rows.len()));
    let row = |Members { number, label, cells, rows, .. }: &Members| {
        vec![number.to_string(), label.clone(), cells.to_string(), rows.len().to_string()]
    };
    groups.into_iter().take(MAX_CLUSTERS).map(row).collect()
}

fn cluster_rows(fit: &Fit) -> Vec<Vec<String>> {
    let partition = fit.best_partition("");
    let row = |cluster: u32| {
        let is_member = |&vertex: &usize| partition.classes_of(vertex).contains(&cluster);
        let members: Vec<usize> = (0..fit.vertices.len()).filter(is_member).collect();
        let busiest = members.iter().min_by_key(|&&vertex| Reverse(fit.graph.strength(vertex)))?;
        let busiest = &fit.vertices[*busiest];
        let steps: u64 = members.iter().map(|&vertex| fit.graph.strength(vertex)).sum();
        let (latitude, longitude) = fit.grid?.centre(busiest.integer()?);
        Some(vec![
            cluster.to_string(),
            members.len().to_string(),
            format!("{:.0}", steps as f64 / members.len() as f64),
            busiest.to_string(),
            format!("{latitude:.2}"),
            format!("{longitude:.2}"),
        ])
    };
    let relevant = fit.clustering().numbers.iter().copied().filter(|&cluster| cluster != 0);
    relevant.take(MAX_CLUSTERS).filter_map(row).collect()
}
