//! The tables of a fit.

use arrow::array::{ArrayRef, RecordBatch, UInt64Array};
use arrow::compute::take;
use ndarray::Array2;

use super::Fit;
use super::plan::name;
use crate::compare::{pairs, scores};
use crate::error::{Result, unfit};
use crate::search::relevance::Rule;
use crate::table::build::{batch, counts, flags, integers, numbers, texts};
use crate::table::vertex_ids::{self, VertexId};

/// The input's edges between two clusters, by the likeliest assignment.
#[derive(Clone, Copy, Default)]
struct Traffic {
    edges: i64,
    weight: i64,
}

impl Fit {
    /// Each table by the name of its file. One that this model lacks is `None`.
    pub(super) fn tables(&self) -> Result<[(&'static str, Option<RecordBatch>); 9]> {
        let ids = vertex_ids::column(&self.vertices);
        let traffic = self.traffic();
        Ok([
            ("assignments.parquet", Some(self.assignments(&ids))),
            ("memberships.parquet", Some(self.memberships(&ids)?)),
            (
                "relevance.parquet",
                self.clustering.levels.as_ref().map(|levels| self.relevance(&ids, levels)),
            ),
            ("clusters.parquet", Some(self.clusters(&traffic))),
            ("blocks.parquet", Some(self.blocks(&traffic))),
            ("restarts.parquet", Some(self.restarts(&ids)?)),
            ("nmi.parquet", Some(pairs::table(&pairs::all_pairs(&self.labellings())?))),
            ("trace.parquet", Some(self.trace())),
            ("runs.parquet", Some(self.runs())),
        ])
    }

    fn label(&self, column: usize) -> usize {
        column + self.clustering.best().first_label()
    }

    /// By column of the memberships; symmetric if the graph is undirected.
    fn traffic(&self) -> Array2<Traffic> {
        let best = self.clustering.best();
        let (labels, first) = (&best.labels, best.first_label());
        let mut traffic = Array2::<Traffic>::default((best.clusters, best.clusters));
        for (source, target, weight) in self.graph.edges() {
            let [k, l] = [source, target].map(|vertex| labels[vertex] as usize - first);
            let mirror = (!self.graph.is_directed() && k != l).then_some([l, k]);
            for block in std::iter::once([k, l]).chain(mirror) {
                traffic[block].edges += 1;
                traffic[block].weight += i64::from(weight);
            }
        }
        traffic
    }

    fn assignments(&self, ids: &ArrayRef) -> RecordBatch {
        let (clustering, labels) = (&self.clustering, self.clustering.labels());
        let others = clustering
            .restarts
            .iter()
            .enumerate()
            .filter(|&(index, _)| index != clustering.best_index);
        let columns = [
            ("vertex", ids.clone()),
            ("cluster", integers(labels.iter().map(|&label| i64::from(label)))),
            ("relevant", flags(labels.iter().map(|&label| label != 0))),
            (
                "probability",
                numbers(clustering.posterior.memberships.rows.iter().map(|row| row[0].probability)),
            ),
            (
                "stability",
                numbers(scores::stability(
                    labels,
                    others.map(|(_, restart)| restart.labels.as_slice()),
                )),
            ),
        ];
        let cells: Option<Vec<i64>> = self.vertices.iter().map(VertexId::integer).collect();
        let places = self.lattice.zip(cells).and_then(|(lattice, cells)| lattice.describe(&cells));
        batch(columns.into_iter().chain(places.into_iter().flatten()))
    }

    fn memberships(&self, ids: &ArrayRef) -> Result<RecordBatch> {
        let rows = &self.clustering.posterior.memberships.rows;
        let vertices =
            rows.iter().enumerate().flat_map(|(vertex, row)| row.iter().map(move |_| vertex));
        Ok(batch([
            ("vertex", repeated(ids, vertices)?),
            ("cluster", counts(rows.iter().flatten().map(|share| self.label(share.cluster)))),
            ("probability", numbers(rows.iter().flatten().map(|share| share.probability))),
        ]))
    }

    fn relevance(&self, ids: &ArrayRef, levels: &[u32]) -> RecordBatch {
        let labels = self.clustering.labels();
        let outside_noise = self.clustering.posterior.memberships.rows.iter().map(|row| {
            let noise = row.iter().find(|share| self.label(share.cluster) == 0);
            1.0 - noise.map_or(0.0, |share| share.probability)
        });
        batch([
            ("vertex", ids.clone()),
            ("relevant", flags(labels.iter().map(|&label| label != 0))),
            ("probability", numbers(outside_noise)),
            (
                "level",
                integers(
                    labels
                        .iter()
                        .zip(levels)
                        .map(|(&label, &level)| (label != 0).then_some(level.into())),
                ),
            ),
        ])
    }

    fn clusters(&self, traffic: &Array2<Traffic>) -> RecordBatch {
        let partition = self.clustering.posterior.memberships.likeliest();
        let labels = (0..partition.clusters()).map(|column| self.label(column));
        let total = |blocks: ndarray::ArrayView1<Traffic>| {
            blocks.iter().map(|block| block.weight).sum::<i64>()
        };
        batch([
            ("cluster", counts(labels.clone())),
            ("size", counts(partition.sizes().iter().copied())),
            ("relevant", flags(labels.map(|label| label != 0))),
            ("weight_in", integers(traffic.columns().into_iter().map(total))),
            ("weight_out", integers(traffic.rows().into_iter().map(total))),
            ("weight_within", integers(traffic.diag().iter().map(|block| block.weight))),
        ])
    }

    fn blocks(&self, traffic: &Array2<Traffic>) -> RecordBatch {
        let (totals, estimates) = (&self.clustering.posterior.totals, &self.clustering.estimates);
        batch([
            (
                "source_cluster",
                counts(traffic.indexed_iter().map(|((source, _), _)| self.label(source))),
            ),
            (
                "target_cluster",
                counts(traffic.indexed_iter().map(|((_, target), _)| self.label(target))),
            ),
            ("weight", integers(traffic.iter().map(|block| block.weight))),
            ("edges", integers(traffic.iter().map(|block| block.edges))),
            ("pairs", numbers(totals.pairs.iter().copied())),
            ("mean", numbers(estimates.iter().map(|estimate| estimate.mean))),
            ("lower", numbers(estimates.iter().map(|estimate| estimate.lower))),
            ("upper", numbers(estimates.iter().map(|estimate| estimate.upper))),
        ])
    }

    fn restarts(&self, ids: &ArrayRef) -> Result<RecordBatch> {
        let (restarts, vertices) = (&self.clustering.restarts, self.vertices.len());
        let rows = 0..restarts.len() * vertices;
        let labels = restarts.iter().flat_map(|restart| &restart.labels);
        Ok(batch([
            ("run", counts(rows.clone().map(|row| row / vertices + 1))),
            ("vertex", repeated(ids, rows.map(|row| row % vertices))?),
            ("cluster", integers(labels.clone().map(|&label| i64::from(label)))),
            ("relevant", flags(labels.map(|&label| label != 0))),
        ]))
    }

    fn trace(&self) -> RecordBatch {
        let traces = (1..).zip(&self.clustering.restarts);
        let steps = traces.flat_map(|(run, restart)| {
            (1..).zip(&restart.trace.0).map(move |(number, step)| (run, number, step))
        });
        batch([
            ("run", counts(steps.clone().map(|(run, ..)| run))),
            ("step", counts(steps.clone().map(|(_, number, _)| number))),
            ("action", texts(steps.clone().map(|(.., step)| step.action))),
            ("trial_free_energy", numbers(steps.clone().map(|(.., step)| step.trial_free_energy))),
            ("accepted", flags(steps.clone().map(|(.., step)| step.accepted))),
            ("free_energy", numbers(steps.clone().map(|(.., step)| step.free_energy))),
            ("clusters", counts(steps.map(|(.., step)| step.clusters))),
        ])
    }

    fn runs(&self) -> RecordBatch {
        let restarts = || self.clustering.restarts.iter();
        let (model, method) = (name(self.plan.model), name(self.plan.method));
        let no_rule = self.clustering.levels.as_ref().map(|_| "none");
        batch([
            ("run", counts(1..=restarts().len())),
            ("model", texts(restarts().map(|_| model.as_str()))),
            ("method", texts(restarts().map(|_| method.as_str()))),
            ("seed", integers(restarts().map(|_| self.plan.seed as i64))),
            ("free_energy", numbers(restarts().map(|restart| restart.free_energy))),
            ("icl", numbers(restarts().map(|restart| restart.icl))),
            ("clusters", counts(restarts().map(|restart| restart.clusters))),
            ("irrelevant", counts(restarts().map(|restart| restart.irrelevant()))),
            (
                "relevance_rule",
                texts(restarts().map(|restart| restart.rule.map(Rule::name).or(no_rule))),
            ),
            ("converged", flags(restarts().map(|restart| restart.converged))),
            ("best", flags((0..restarts().len()).map(|index| index == self.clustering.best_index))),
            ("seconds", numbers(restarts().map(|restart| restart.seconds))),
        ])
    }
}

fn repeated(ids: &ArrayRef, vertices: impl Iterator<Item = usize>) -> Result<ArrayRef> {
    take(ids, &UInt64Array::from_iter_values(vertices.map(|vertex| vertex as u64)), None)
        .map_err(unfit)
}
