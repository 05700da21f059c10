//! The Parquet tables of an explanation. Their columns are described in `schemas/`.

use arrow::array::{ArrayRef, RecordBatch};

use super::Explanation;
use super::partitions::most_probable;
use super::regression::{Regression, baseline};
use crate::error::Result;
use crate::fit::store::tables::{cell_geometry, repeated};
use crate::fit::store::{ASSIGNMENTS, MEMBERSHIPS};
use crate::io::table::build::{batch, counts, flags, integers, numbers, texts};
use crate::io::vertex_ids;

pub(crate) const OVERVIEW: &str = "explanation.parquet";
pub(crate) const TABLES: [&str; 8] = [
    ASSIGNMENTS,
    MEMBERSHIPS,
    "features.parquet",
    "weights.parquet",
    "predictions.parquet",
    "losses.parquet",
    "convergence.parquet",
    OVERVIEW,
];
const INTERCEPT: &str = "(intercept)";

impl Explanation {
    /// Builds the tables in the order of [`TABLES`].
    pub(crate) fn tables(&self) -> Result<[RecordBatch; 8]> {
        let ids = vertex_ids::column(&self.vertices);
        Ok([
            self.assignments(&ids),
            self.memberships(&ids)?,
            self.ranking(),
            self.weights(),
            self.predictions(&ids)?,
            self.losses(),
            self.convergence(),
            self.overview(),
        ])
    }

    /// Each regression, with its name in the column `model`.
    pub(super) fn regressions(&self) -> impl Iterator<Item = (&'static str, &Regression)> {
        std::iter::once(("all", &self.full)).chain(self.reduced.iter().map(|kept| ("kept", kept)))
    }

    fn assignments(&self, ids: &ArrayRef) -> RecordBatch {
        let each =
            || self.partitions.memberships.chunks(self.partitions.clusters).map(most_probable);
        let columns = [
            ("vertex", ids.clone()),
            ("cluster", counts(each().map(|(cluster, _)| cluster + 1))),
            ("relevant", flags(each().map(|_| true))),
            ("probability", numbers(each().map(|(_, probability)| probability))),
            ("stability", numbers(self.partitions.stability.iter().copied())),
        ];
        batch(columns.into_iter().chain(cell_geometry(self.grid, &self.vertices)))
    }

    fn memberships(&self, ids: &ArrayRef) -> Result<RecordBatch> {
        let (clusters, memberships) = (self.partitions.clusters, &self.partitions.memberships);
        let each = || (0..memberships.len()).filter(|&at| memberships[at] > 0.0);
        Ok(batch([
            ("vertex", repeated(ids, each().map(|at| at / clusters))?),
            ("cluster", counts(each().map(|at| at % clusters + 1))),
            ("probability", numbers(each().map(|at| memberships[at]))),
        ]))
    }

    fn ranking(&self) -> RecordBatch {
        let ranking = || self.selection.ranking.iter();
        let features = || ranking().map(|ranked| &self.features[ranked.feature]);
        batch([
            ("feature", texts(features().map(|feature| feature.name.as_str()))),
            ("score", numbers(ranking().map(|ranked| ranked.score))),
            ("kept", flags((0..self.features.len()).map(|rank| rank < self.selection.kept))),
            ("cluster", counts(ranking().map(|ranked| ranked.cluster + 1))),
            ("weight", numbers(ranking().map(|ranked| ranked.weight))),
            ("heading", texts(features().map(|feature| feature.column.as_str()))),
            ("kind", texts(features().map(|feature| feature.kind))),
            ("centre", numbers(features().map(|feature| feature.centre))),
            ("scale", numbers(features().map(|feature| feature.scale))),
            ("missing", counts(features().map(|feature| feature.missing))),
        ])
    }

    fn weights(&self) -> RecordBatch {
        let all = self.features.iter().map(|feature| feature.name.as_str()).collect();
        let mut rows = Vec::new();
        for ((model, regression), names) in self.regressions().zip([all, self.kept_features()]) {
            let names = names.into_iter().chain([INTERCEPT]);
            for (name, weights) in names.zip(regression.weights.chunks(self.partitions.clusters)) {
                let clusters = (1..).zip(weights);
                rows.extend(clusters.map(|(cluster, weight)| (model, name, cluster, weight)));
            }
        }
        let weights = || rows.iter().map(|row| row.3);
        batch([
            ("model", texts(rows.iter().map(|row| row.0))),
            ("feature", texts(rows.iter().map(|row| row.1))),
            ("cluster", counts(rows.iter().map(|row| row.2))),
            ("mean", numbers(weights().map(|weight| weight.mean))),
            ("sd", numbers(weights().map(|weight| weight.sd))),
            ("lower", numbers(weights().map(|weight| weight.interval[0]))),
            ("upper", numbers(weights().map(|weight| weight.interval[1]))),
            ("r_hat", numbers(weights().map(|weight| weight.r_hat))),
            ("effective_draws", numbers(weights().map(|weight| weight.effective_draws))),
        ])
    }

    fn predictions(&self, ids: &ArrayRef) -> Result<RecordBatch> {
        let mut rows = Vec::new();
        for (set, losses) in self.sets.iter().zip(&self.full.losses) {
            let each = set.vertices.iter().zip(losses.predicted.chunks(self.partitions.clusters));
            rows.extend(each.map(|(&vertex, row)| (vertex as usize, set.name, most_probable(row))));
        }
        rows.sort_by_key(|row| row.0);
        Ok(batch([
            ("vertex", repeated(ids, rows.iter().map(|row| row.0))?),
            ("split", texts(rows.iter().map(|row| row.1))),
            ("cluster", counts(rows.iter().map(|&(.., (cluster, _))| cluster + 1))),
            ("probability", numbers(rows.iter().map(|&(.., (_, probability))| probability))),
        ]))
    }

    fn losses(&self) -> RecordBatch {
        let mut rows = Vec::new();
        for (model, regression) in self.regressions() {
            rows.extend(self.sets.iter().zip(&regression.losses).map(|(set, of_set)| {
                (model, set, [of_set.loss.mean, of_set.predictive_loss, of_set.accuracy])
            }));
        }
        let without = self.sets.iter().zip(baseline(&self.sets, self.partitions.clusters));
        rows.extend(without.map(|(set, (loss, accuracy))| ("none", set, [loss, loss, accuracy])));
        let statistic = |which: usize| numbers(rows.iter().map(|row| row.2[which]));
        batch([
            ("model", texts(rows.iter().map(|row| row.0))),
            ("split", texts(rows.iter().map(|row| row.1.name))),
            ("vertices", counts(rows.iter().map(|row| row.1.vertices.len()))),
            ("loss", statistic(0)),
            ("predictive_loss", statistic(1)),
            ("accuracy", statistic(2)),
        ])
    }

    fn convergence(&self) -> RecordBatch {
        let length = self.partitions.description_length;
        let of_length = (length.r_hat, length.effective_draws);
        let mut rows = vec![("partitions", length, self.partitions.move_rate, of_length)];
        rows.extend(self.regressions().map(|(model, regression)| {
            (model, regression.potential, regression.acceptance, regression.worst_diagnostics())
        }));
        let energies = || rows.iter().map(|row| row.1);
        batch([
            ("chain", texts(rows.iter().map(|row| row.0))),
            ("acceptance", numbers(rows.iter().map(|row| row.2))),
            ("mean", numbers(energies().map(|energy| energy.mean))),
            ("sd", numbers(energies().map(|energy| energy.sd))),
            ("r_hat", numbers(energies().map(|energy| energy.r_hat))),
            ("effective_draws", numbers(energies().map(|energy| energy.effective_draws))),
            ("worst_r_hat", numbers(rows.iter().map(|&(.., (r_hat, _))| r_hat))),
            ("fewest_effective_draws", numbers(rows.iter().map(|&(.., (_, draws))| draws))),
        ])
    }

    fn overview(&self) -> RecordBatch {
        batch([
            ("vertices", counts([self.graph.vertex_count()])),
            ("edges", counts([self.graph.edge_count()])),
            ("weight", integers([self.graph.weight() as i64])),
            ("clusters", counts([self.partitions.clusters])),
            ("description_length", numbers([self.partitions.description_length.mean])),
            ("description_length_per_entity", numbers([self.description_length_per_entity()])),
            ("features", counts([self.features.len()])),
            ("kept", counts([self.selection.kept])),
            ("cutoff", numbers([self.selection.cutoff])),
        ])
    }
}
