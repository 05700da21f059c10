//! Fitting a graph: restarts in parallel, and the numbering of the clusters that they find.

use std::sync::{Mutex, PoisonError};
use std::time::Instant;

use ndarray::Array2;
use rayon::prelude::*;

use super::settings::{BlockPrior, FitSettings, Model, Plan};
use crate::error::{Error, Result};
use crate::graph::Graph;
use crate::graph::memberships::Memberships;
use crate::model::bernoulli::Bernoulli;
use crate::model::poisson::Poisson;
use crate::model::proportions::Proportions;
use crate::model::{BlockModel, Estimate, Likelihood};
use crate::random::Random;
use crate::search::relevance::{self, Rule};
use crate::search::vbem::Posterior;
use crate::search::{auto, filtering};
use crate::{progress, random};

/// The outcome of one restart.
#[derive(Debug, Clone)]
pub(crate) struct Restart {
    /// 0 for the irrelevant vertices; the others from 1, busiest first.
    pub labels: Vec<u32>,
    pub clusters: usize,
    pub free_energy: f64,
    /// Why there is a cluster 0, if there is.
    pub rule: Option<Rule>,
    pub converged: bool,
    pub seconds: f64,
}

impl Restart {
    pub fn irrelevant(&self) -> usize {
        self.labels.iter().filter(|&&label| label == 0).count()
    }

    /// The label of the first column of the memberships.
    pub fn first_label(&self) -> usize {
        usize::from(self.rule.is_none())
    }
}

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
/// If the settings are invalid, or the graph has fewer vertices than the clusters asked for.
pub fn fit_graph(graph: &Graph, settings: &FitSettings) -> Result<Clustering> {
    let plan = settings.check()?;
    let (vertices, least) = (graph.vertex_count(), *plan.clusters.start());
    if vertices == 0 {
        return Err(Error::data("the graph has no vertices"));
    }
    if vertices < least {
        return Err(Error::usage(format!(
            "--clusters {least} is more than the graph's {vertices} vertices"
        )));
    }
    let proportions = Proportions { concentration: plan.concentration };
    Ok(match plan.prior {
        BlockPrior::Gamma { shape, rate } => {
            let model = BlockModel { likelihood: Poisson::new(shape, rate), proportions };
            let levels = (plan.model == Model::Sbmiv).then(|| filtering::levels(&model, graph));
            Clustering { levels, ..best_of_restarts(&model, graph, &plan) }
        }
        BlockPrior::Beta { alpha, beta } => {
            let model = BlockModel { likelihood: Bernoulli::new(alpha, beta), proportions };
            best_of_restarts(&model, &graph.unweighted(), &plan)
        }
    })
}

fn best_of_restarts<L: Likelihood>(
    model: &BlockModel<L>,
    graph: &Graph,
    plan: &Plan,
) -> Clustering {
    let bar = progress::bar("restarts", plan.restarts);
    // Only the best memberships are kept, since they are many times the size of the labels.
    let best: Mutex<Option<(usize, Posterior)>> = Mutex::new(None);
    let streams: Vec<Random> = random::streams(plan.seed).take(plan.restarts).collect();
    let run = |(index, mut random): (usize, Random)| {
        let (restart, posterior) = restart(model, graph, plan, &mut random);
        let mut best = best.lock().unwrap_or_else(PoisonError::into_inner);
        let rank = (posterior.free_energy, index);
        if best.as_ref().is_none_or(|(index, best)| rank < (best.free_energy, *index)) {
            *best = Some((index, posterior));
        }
        bar.inc(1);
        restart
    };
    let restarts = streams.into_par_iter().enumerate().with_max_len(1).map(run).collect();
    let best = best.into_inner().unwrap_or_else(PoisonError::into_inner);
    let (best_index, posterior) = best.expect("a plan has at least one restart");
    let totals = &posterior.totals;
    let estimates = Array2::from_shape_fn(totals.counts.dim(), |block| {
        model.likelihood.estimate(totals.counts[block], totals.pairs[block])
    });
    Clustering { restarts, best_index, posterior, estimates, levels: None }
}

fn restart<L: Likelihood>(
    model: &BlockModel<L>,
    graph: &Graph,
    plan: &Plan,
    random: &mut Random,
) -> (Restart, Posterior) {
    let started = Instant::now();
    let has_relevance = plan.model == Model::Sbmiv;
    let mut partition = auto::search(model, graph, plan.clusters.clone(), random);
    if has_relevance {
        partition =
            relevance::merge_noise(&model.likelihood, graph, &partition, *plan.clusters.start());
    }
    let start = Posterior::new(model, graph, Memberships::certain(&partition));
    let (Posterior { mut memberships, totals, .. }, converged) = start.converge(model, graph);

    let partition = memberships.likeliest();
    let activity = partition.activity(graph);
    let irrelevant = has_relevance
        .then(|| relevance::irrelevant_cluster(&model.likelihood, &totals, &activity))
        .flatten();
    memberships.reorder(&numbering(
        partition.labels(),
        &activity,
        irrelevant.map(|(cluster, _)| cluster),
    ));
    // Recomputed in the final order, so that equal partitions get equal free energies to the bit.
    let posterior = Posterior::new(model, graph, memberships);
    let first_label = usize::from(irrelevant.is_none());
    let restart = Restart {
        labels: posterior
            .memberships
            .rows
            .iter()
            .map(|row| (row[0].cluster + first_label) as u32)
            .collect(),
        clusters: partition.clusters(),
        free_energy: posterior.free_energy,
        rule: irrelevant.map(|(_, rule)| rule),
        converged,
        seconds: started.elapsed().as_secs_f64(),
    };
    (restart, posterior)
}

/// The irrelevant cluster, then the others by weight per vertex, then by their first vertex.
fn numbering(labels: &[u32], activity: &[f64], irrelevant: Option<usize>) -> Vec<usize> {
    let mut order: Vec<usize> = (0..activity.len()).collect();
    order.sort_by_cached_key(|&cluster| labels.iter().position(|&label| label as usize == cluster));
    order.sort_by(|&a, &b| activity[b].total_cmp(&activity[a]));
    order.sort_by_key(|&cluster| Some(cluster) != irrelevant);
    order
}
