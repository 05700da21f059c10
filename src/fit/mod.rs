//! The `fit` stage: a table of edges in, a folder of tables out.

pub(crate) mod clustering;
mod corrected;
pub(crate) mod edges;
mod init;
pub(crate) mod plan;
pub(crate) mod restart;
pub(crate) mod settings;
mod tables;
mod variational;

use std::fs;
use std::io::ErrorKind;
use std::path::Path;
use std::sync::Arc;

use serde_json::json;

use crate::compare::load::FitResults;
use crate::compare::pairs::{Basis, Labelling};
use crate::error::{Error, Result, in_stage};
use crate::graph::Graph;
use crate::seismic::lattice::Lattice;
use crate::table::provenance::{Provenance, StageRecord};
use crate::table::vertex_ids::VertexId;
use crate::table::write::pending::PendingFile;
use crate::table::write::{Format, Sink};
use crate::table::{Ending, Table};
use clustering::Clustering;
use plan::{Plan, name};
use settings::{FitSettings, Model};

const STAGE: &str = "fit";

/// A fitted block model, ready to be saved as a folder of tables.
pub struct Fit {
    pub(crate) graph: Graph,
    pub(crate) vertices: Arc<[VertexId<'static>]>,
    pub(crate) lattice: Option<Lattice>,
    pub(crate) plan: Plan,
    clustering: Clustering,
    basis: Basis,
    ending: Ending,
}

/// Fits a stochastic block model to a table of `source`, `target` and, optionally, `weight`.
///
/// See [`fit_graph`](crate::fit_graph) for the method.
///
/// # Errors
/// If the settings are invalid, a row cannot be read, or the table is empty.
pub fn fit(edges: Table, settings: &FitSettings) -> Result<Fit> {
    in_stage(STAGE, || {
        let plan = settings.check()?;
        let mut record =
            StageRecord::new(STAGE, &FitSettings { model: Some(plan.model), ..settings.clone() });
        let reading = edges::Reading {
            undirected: settings.undirected,
            vertices: settings.vertices.as_deref(),
            skip_bad_rows: settings.skip_bad_rows,
            bad_rows: settings.bad_rows.as_deref(),
        };
        let (named, input) = edges::read(edges, &reading, &mut record)?;
        let lattice = Lattice::of(&input.provenance);
        let earlier =
            settings.init.as_deref().map(|path| init::read(path, &named, lattice, &mut record));
        let clustering = clustering::cluster(&named.graph, &plan, earlier.transpose()?.as_ref())?;

        let likelihood = if plan.model == Model::Sbmiv { Model::Poisson } else { plan.model };
        let basis = Basis {
            likelihood: name(likelihood),
            network_sha256: named.fingerprint(likelihood != Model::Bernoulli),
        };
        record.set_results(&FitResults {
            basis: basis.clone(),
            has_relevance: clustering.levels.is_some(),
        });
        record.results["priors"] = json!(plan.priors);
        record.notes.extend(findings(&named.graph, &clustering, &plan));
        let (graph, vertices) = (named.graph, named.vertices.into());
        Ok(Fit { graph, vertices, lattice, plan, clustering, basis, ending: record.after(input) })
    })
}

fn findings(graph: &Graph, clustering: &Clustering, plan: &Plan) -> Vec<String> {
    let best = clustering.best();
    let irrelevant =
        clustering.levels.as_ref().map(|_| format!(", irrelevant vertices {}", best.irrelevant()));
    let mut notes = vec![
        format!("vertices {}, edges {}", graph.vertex_count(), graph.edge_count()),
        format!(
            "{} by {}, best of {}: {} {:.2}, clusters {}{}",
            name(plan.model),
            name(plan.method),
            plan.restarts,
            if plan.model == Model::Dc { "description length" } else { "free energy" },
            best.free_energy,
            best.clusters,
            irrelevant.unwrap_or_default()
        ),
    ];
    if let isolated @ 1.. =
        (0..graph.vertex_count()).filter(|&vertex| graph.strength(vertex) == 0).count()
    {
        notes.insert(1, format!("vertices without an edge: {isolated}"));
    }
    if best.clusters == *plan.clusters.end() && plan.clusters.start() < plan.clusters.end() {
        notes.push("that is as many clusters as --max-clusters allows".to_owned());
    }
    notes
}

impl Fit {
    /// The clusters, with the vertices in the order of their ids.
    pub fn clustering(&self) -> &Clustering {
        &self.clustering
    }

    /// Writes the tables into a folder. Those of an earlier fit there are replaced only once all
    /// the new ones are complete, and other files are left alone.
    ///
    /// # Errors
    /// If writing fails.
    pub fn save(&mut self, folder: impl AsRef<Path>) -> Result<Provenance> {
        let folder = folder.as_ref();
        in_stage(STAGE, || {
            let created: Vec<&Path> =
                folder.ancestors().take_while(|path| !path.exists()).collect();
            fs::create_dir_all(folder).map_err(|cause| Error::writing(folder.display(), &cause))?;
            self.write_tables(folder)
                .inspect_err(|_| created.iter().for_each(|path| drop(fs::remove_dir(path))))
        })
    }

    fn write_tables(&mut self, folder: &Path) -> Result<Provenance> {
        let (mut files, mut outdated) = (Vec::new(), Vec::new());
        for (name, rows) in self.tables()? {
            let path = folder.join(name);
            let Some(rows) = rows else {
                outdated.push(path);
                continue;
            };
            let sink = Sink::create(&path, Format::Parquet, &rows.schema())?;
            let table = Table::stored(STAGE, rows, self.ending.provenance.clone().into());
            files.extend(sink.prepare(table)?.attachments);
        }
        files.append(&mut self.ending.attachments);
        PendingFile::commit(files)?;
        for path in outdated {
            if let Err(cause) = fs::remove_file(&path)
                && cause.kind() != ErrorKind::NotFound
            {
                return Err(Error::writing(path.display(), &cause));
            }
        }
        Ok(self.ending.provenance.clone())
    }

    /// One restart, under a name, for comparing.
    pub(crate) fn labelling(&self, name: &str, index: usize) -> Labelling {
        let restart = &self.clustering.restarts[index];
        Labelling {
            name: name.to_owned(),
            run: Some(index as i64 + 1),
            vertices: self.vertices.clone(),
            clusters: restart.labels.clone(),
            relevant: self
                .clustering
                .levels
                .as_ref()
                .map(|_| restart.labels.iter().map(|&label| label != 0).collect()),
            free_energy: Some((restart.free_energy, self.basis.clone())),
            lattice: self.lattice,
        }
    }

    /// Every restart, named after the model so that the folder's name does not matter.
    pub(crate) fn labellings(&self) -> Vec<Labelling> {
        (0..self.plan.restarts).map(|index| self.labelling(&name(self.plan.model), index)).collect()
    }
}

impl std::fmt::Debug for Fit {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Fit").field("plan", &self.plan).finish_non_exhaustive()
    }
}
