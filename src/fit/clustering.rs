//! Fitting a graph: restarts in parallel, and the best of them.

use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use super::corrected::Corrected;
use super::plan::{BlockPrior, DEFAULT_RATE, DEFAULT_SHAPE, Plan, Priors};
use super::restart::{self, Earlier, Restart, Task};
use super::settings::{FitSettings, Model};
use super::variational::Variational;
use crate::error::{Error, Result};
use crate::graph::Graph;
use crate::model::bernoulli::Bernoulli;
use crate::model::corrected::DegreeCorrected;
use crate::model::factored::Factored;
use crate::model::poisson::{self, Poisson};
use crate::model::{BlockModel, Estimate, Likelihood};
use crate::random::Random;
use crate::search::papers::filtering;
use crate::search::papers::options::Criterion;
use crate::search::vbem::Posterior;
use crate::{progress, random};

/// The clusters of a graph's vertices, from the best of several restarts.
#[derive(Debug, Clone)]
pub struct Clustering {
    pub(crate) restarts: Vec<Restart>,
    pub(crate) best_index: usize,
    /// Of the best restart, with the clusters in the order of their labels.
    pub(crate) posterior: Posterior,
    /// Of its blocks, row by row.
    pub(crate) estimates: Vec<Estimate>,
    /// The rounds of successive filtering, if the model has irrelevant vertices.
    pub(crate) levels: Option<Vec<u32>>,
}

impl Clustering {
    pub(crate) fn best(&self) -> &Restart {
        &self.restarts[self.best_index]
    }

    /// Each vertex's likeliest cluster: 0 if it is irrelevant, else from 1, busiest first.
    pub fn labels(&self) -> &[u32] {
        &self.best().labels
    }

    /// The number of clusters, counting the irrelevant one.
    pub fn cluster_count(&self) -> usize {
        self.best().clusters
    }

    /// In nats, lower being better, without the constant sum of ln A_ij!. For [`Model::Dc`] it is
    /// the whole description length.
    pub fn free_energy(&self) -> f64 {
        self.best().free_energy
    }
}

/// Fits a stochastic block model to a graph in memory.
///
/// A block model sorts vertices into clusters such that the weight from one vertex to another
/// depends only on their two clusters. With the rates between clusters integrated out, every
/// partition has a free energy, which rewards fit and charges for each cluster; so the lowest one
/// also settles their number. Restarts run in the current `rayon` pool, with the same result for
/// any number of threads. The settings about reading a table do not apply here.
///
/// ```
/// use quakeblock::{FitSettings, Graph, fit_graph};
///
/// // Two groups of six, with heavy traffic inside each and none between.
/// let pairs = (0..12).flat_map(|a| (0..12).map(move |b| (a, b)));
/// let edges: Vec<_> = pairs.filter(|(a, b)| a / 6 == b / 6).map(|(a, b)| (a, b, 5)).collect();
///
/// let clustering = fit_graph(&Graph::directed(12, &edges)?, &FitSettings::default())?;
/// assert_eq!(clustering.labels(), [1, 1, 1, 1, 1, 1, 2, 2, 2, 2, 2, 2]);
/// # Ok::<(), quakeblock::Error>(())
/// ```
///
/// # Errors
/// If the settings are invalid or name an `init`, whose ids a graph cannot match, or the graph
/// has fewer vertices than the clusters asked for.
pub fn fit_graph(graph: &Graph, settings: &FitSettings) -> Result<Clustering> {
    if settings.init.is_some() {
        return Err(Error::usage("`init` needs a table's vertex ids; use `fit`"));
    }
    cluster(graph, &settings.check()?, None)
}

pub(super) fn cluster(graph: &Graph, plan: &Plan, earlier: Option<&Earlier>) -> Result<Clustering> {
    plan.check_against(graph.vertex_count(), earlier.map(|earlier| earlier.partition.clusters()))?;
    Ok(match plan.priors {
        Some(Priors { blocks: BlockPrior::Gamma { shape, rate }, concentration }) => {
            let model = &BlockModel::new(Poisson::new(shape, rate), concentration);
            let task = Variational {
                model,
                factored: Factored::new(model, graph),
                ln_factorials: poisson::ln_factorials(graph.edges().map(|(.., weight)| weight)),
                graph,
                plan,
                earlier,
            };
            let (clustering, levels) = rayon::join(
                || best_of_restarts(&task, plan, &model.likelihood),
                || (plan.model == Model::Sbmiv).then(|| filtering::levels(model, graph)),
            );
            Clustering { levels, ..clustering }
        }
        Some(Priors { blocks: BlockPrior::Beta { alpha, beta }, concentration }) => {
            let model = &BlockModel::new(Bernoulli::new(alpha, beta), concentration);
            let graph = &graph.unweighted();
            let task =
                Variational { model, factored: None, ln_factorials: 0.0, graph, plan, earlier };
            best_of_restarts(&task, plan, &model.likelihood)
        }
        None => {
            let task = Corrected { model: DegreeCorrected::new(graph), graph, plan, earlier };
            // The model has no rates, so the table of blocks describes its clusters as Poisson's.
            best_of_restarts(&task, plan, &Poisson::new(DEFAULT_SHAPE, DEFAULT_RATE))
        }
    })
}

fn best_of_restarts(task: &dyn Task, plan: &Plan, likelihood: &impl Likelihood) -> Clustering {
    let bar = progress::bar("restarts", plan.restarts);
    // Only the best memberships are kept, since they are many times the size of the labels.
    let best: Mutex<Option<((f64, usize), Posterior)>> = Mutex::new(None);
    let streams: Vec<Random> = random::streams(plan.seed).take(plan.restarts).collect();
    let run = |(index, mut random): (usize, Random)| {
        let (restart, posterior) = restart::run(task, &mut random);
        let rank = match plan.options.criterion {
            Criterion::Ilvb => (restart.free_energy, index),
            Criterion::Icl => (restart.icl, index),
        };
        let mut best = best.lock().unwrap_or_else(PoisonError::into_inner);
        if best.as_ref().is_none_or(|(least, _)| rank < *least) {
            *best = Some((rank, posterior));
        }
        bar.inc(1);
        restart
    };
    let restarts = streams.into_par_iter().enumerate().with_max_len(1).map(run).collect();
    let best = best.into_inner().unwrap_or_else(PoisonError::into_inner);
    let ((_, best_index), posterior) = best.expect("a plan has at least one restart");
    let totals = &posterior.totals;
    let blocks: Vec<_> = totals.counts.iter().zip(&totals.pairs).collect();
    let estimates =
        blocks.into_par_iter().map(|(&count, &pairs)| likelihood.estimate(count, pairs));
    let estimates = estimates.collect();
    Clustering { restarts, best_index, posterior, estimates, levels: None }
}
