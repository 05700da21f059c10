//! Fitting a graph: restarts in parallel, and the best of them.

use std::sync::{Mutex, PoisonError};

use ndarray::Array2;
use rayon::prelude::*;

use super::plan::{BlockPrior, Plan};
use super::restart::{Earlier, Restart, Task};
use super::settings::{FitSettings, Model};
use crate::error::{Error, Result};
use crate::graph::Graph;
use crate::model::bernoulli::Bernoulli;
use crate::model::poisson::{self, Poisson};
use crate::model::proportions::Proportions;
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
    pub(crate) estimates: Array2<Estimate>,
    /// The rounds of successive filtering, if the model has irrelevant vertices.
    pub(crate) levels: Option<Vec<u32>>,
    /// The sum of ln A_ij!, which turns a hard free energy into the exact ICL.
    pub(crate) ln_factorials: f64,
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

    /// In nats, lower being better, without the constant sum of ln A_ij!.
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
    let proportions = Proportions { concentration: plan.concentration };
    Ok(match plan.prior {
        BlockPrior::Gamma { shape, rate } => {
            let model = &BlockModel { likelihood: Poisson::new(shape, rate), proportions };
            Clustering {
                levels: (plan.model == Model::Sbmiv).then(|| filtering::levels(model, graph)),
                ln_factorials: poisson::ln_factorials(graph.edges().map(|(.., weight)| weight)),
                ..best_of_restarts(&Task { model, graph, plan, earlier })
            }
        }
        BlockPrior::Beta { alpha, beta } => {
            let model = &BlockModel { likelihood: Bernoulli::new(alpha, beta), proportions };
            best_of_restarts(&Task { model, graph: &graph.unweighted(), plan, earlier })
        }
    })
}

fn best_of_restarts<L: Likelihood>(task: &Task<L>) -> Clustering {
    let plan = task.plan;
    let bar = progress::bar("restarts", plan.restarts);
    // Only the best memberships are kept, since they are many times the size of the labels.
    let best: Mutex<Option<((f64, usize), Posterior)>> = Mutex::new(None);
    let streams: Vec<Random> = random::streams(plan.seed).take(plan.restarts).collect();
    let run = |(index, mut random): (usize, Random)| {
        let (restart, posterior) = task.run(&mut random);
        let rank = match plan.options.criterion {
            Criterion::Ilvb => (restart.free_energy, index),
            Criterion::Icl => (restart.hard_energy, index),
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
    let estimates = Array2::from_shape_fn(totals.counts.dim(), |block| {
        task.model.likelihood.estimate(totals.counts[block], totals.pairs[block])
    });
    Clustering { restarts, best_index, posterior, estimates, levels: None, ln_factorials: 0.0 }
}
