//! Runs a fit's restarts in parallel with the engine that its model asks for, and keeps the best. A
//! restart is an independent search with its own random stream, and `run` is its number.

use std::sync::{Arc, Mutex, PoisonError};

use rayon::prelude::*;

use super::plan::FitPlan;
use crate::error::{Error, Result};
use crate::monitor;
use crate::progress;
use crate::random::{self, Random};
use crate::sbm::graph::Graph;
use crate::sbm::infer::blockloading::filtering;
use crate::sbm::infer::merge_split::marginals::marginal_probabilities;
use crate::sbm::infer::restart::cache::RestartCache;
use crate::sbm::infer::restart::degree_corrected::DegreeCorrectedSearch;
use crate::sbm::infer::restart::microcanonical::MicrocanonicalSearch;
use crate::sbm::infer::restart::stochastic::StochasticSearch;
use crate::sbm::infer::restart::variational::VariationalSearch;
use crate::sbm::infer::restart::{self, PartitionSearch, Restart, RestartSpec, WarmStart};
use crate::sbm::model::bernoulli::Bernoulli;
use crate::sbm::model::dc::description_length::MicrocanonicalDcsbm;
use crate::sbm::model::fitted::{Groups, SoftPartition};
use crate::sbm::model::method::{Method, MethodSettings};
use crate::sbm::model::overlapping::posterior::OverlappingPosterior;
use crate::sbm::model::poisson::Poisson;
use crate::sbm::model::{BlockModel, Engines, Likelihood, SviPosterior, SviTerms};

/// The partitions that restarts start from, where they do not start from one cluster.
#[derive(Default)]
pub(super) struct WarmStarts {
    /// Every restart starts from the user's `--init`.
    pub init: Option<WarmStart>,
    /// One more restart continues the partition of a pipeline's previous run. It wins unless
    /// another beats it by more than this margin in nats.
    pub published: Option<(WarmStart, f64)>,
    /// What earlier fits have found in each of the other restarts, if a pipeline keeps that.
    pub caches: Vec<Arc<RestartCache>>,
}

/// Runs the restarts of a plan, and holds their summaries afterwards.
pub(super) struct RestartRunner<'a> {
    plan: &'a FitPlan,
    starts: &'a WarmStarts,
    pub restarts: Vec<Restart>,
    pub best_index: usize,
}

impl<'a> RestartRunner<'a> {
    pub fn new(plan: &'a FitPlan, starts: &'a WarmStarts) -> Self {
        Self { plan, starts, restarts: Vec::new(), best_index: 0 }
    }

    /// The restarts to run here, each with its random stream and the nats taken off its score.
    fn specs(&self) -> Vec<(RestartSpec<'a>, Random, f64)> {
        let Self { plan, starts, .. } = *self;
        let effort = match plan.method_settings {
            MethodSettings::Auto { effort } | MethodSettings::Svi { effort, .. } => effort,
            MethodSettings::Published(..) => 0.0,
        };
        let mut streams = random::streams(plan.seed);
        let fresh = (1..=plan.restarts).zip(&mut streams).filter(|&(run, _)| plan.shard.has(run));
        let cache = |run: usize| starts.caches.get(run - 1).map(Arc::as_ref);
        let spec =
            |run| RestartSpec { run, warm_start: starts.init.as_ref(), effort, cache: cache(run) };
        let mut specs: Vec<_> = fresh.map(|(run, random)| (spec(run), random, 0.0)).collect();
        if let Some(((start, margin), random)) = starts.published.as_ref().zip(streams.next()) {
            // Effort 0 skips annealing, which would change settled clusters for a small gain.
            let spec = RestartSpec {
                run: plan.restarts + 1,
                warm_start: Some(start),
                effort: 0.0,
                cache: None,
            };
            specs.push((spec, random, *margin));
        }
        specs
    }

    /// Runs every restart, and returns the posterior of the best.
    fn run<T: Send>(
        &mut self,
        search: impl Fn(RestartSpec, &mut Random) -> (Restart, T) + Sync,
    ) -> T {
        let (specs, criterion) = (self.specs(), self.plan.criterion);
        let bar = progress::bar("restarts", specs.len());
        // Only the best posterior is kept, since each is many times the size of its labels.
        let best: Mutex<Option<((f64, usize), T)>> = Mutex::new(None);
        let run = |(index, (spec, mut random, margin)): (usize, (RestartSpec, Random, f64))| {
            monitor::checkpoint();
            let (restart, posterior) = search(spec, &mut random);
            let rank = (restart.score(criterion) - margin, index);
            let mut best = best.lock().unwrap_or_else(PoisonError::into_inner);
            if best.as_ref().is_none_or(|(best_rank, _)| rank < *best_rank) {
                *best = Some((rank, posterior));
            }
            bar.inc(1);
            restart
        };
        self.restarts = specs.into_par_iter().enumerate().with_max_len(1).map(run).collect();
        let best = best.into_inner().unwrap_or_else(PoisonError::into_inner);
        let ((_, best_index), posterior) = best.expect("a plan has at least one restart");
        self.best_index = best_index;
        posterior
    }

    fn best_partition(&mut self, search: &dyn PartitionSearch) -> SoftPartition {
        self.run(|spec, random| restart::run(search, spec, random)).0
    }

    fn variational<'m, L: Likelihood>(
        &self,
        graph: &'m Graph,
        model: &'m BlockModel<L>,
    ) -> Result<VariationalSearch<'m, L>> {
        let method = match self.plan.method_settings {
            MethodSettings::Auto { .. } => None,
            MethodSettings::Published(method, options) => Some((method, options)),
            MethodSettings::Svi { .. } => return Err(self.unsupported_method()),
        };
        Ok(VariationalSearch::new(model, graph, self.plan.clusters.clone(), method))
    }

    fn unsupported_method(&self) -> Error {
        let FitPlan { method, model, .. } = self.plan;
        Error::usage(format!("--method {method} does not fit --model {model}"))
    }
}

impl Engines for RestartRunner<'_> {
    fn method(&self) -> Method {
        self.plan.method
    }

    fn conjugate<L: Likelihood>(
        &mut self,
        graph: &Graph,
        model: &BlockModel<L>,
    ) -> Result<SoftPartition> {
        Ok(self.best_partition(&self.variational(graph, model)?))
    }

    fn poisson(&mut self, graph: &Graph, model: &BlockModel<Poisson>) -> Result<SoftPartition> {
        Ok(self.best_partition(&self.variational(graph, model)?.for_poisson(false)))
    }

    fn poisson_with_relevance(
        &mut self,
        graph: &Graph,
        model: &BlockModel<Poisson>,
    ) -> Result<(SoftPartition, Vec<u32>)> {
        let search = self.variational(graph, model)?.for_poisson(true);
        Ok(rayon::join(|| self.best_partition(&search), || filtering::levels(model, graph)))
    }

    fn degree_corrected(
        &mut self,
        graph: &Graph,
        model: &BlockModel<Poisson>,
        finds_irrelevant: bool,
    ) -> (SoftPartition, Groups) {
        let FitPlan { clusters, group_similarity, .. } = self.plan;
        let search = DegreeCorrectedSearch::new(model, graph, clusters.clone(), finds_irrelevant);
        self.run(|spec, random| search.run(spec, *group_similarity, random))
    }

    fn microcanonical(
        &mut self,
        graph: &Graph,
        model: &MicrocanonicalDcsbm,
    ) -> (SoftPartition, Option<Vec<f64>>) {
        let FitPlan { ref clusters, seed, restarts, sweeps, .. } = *self.plan;
        let best =
            self.best_partition(&MicrocanonicalSearch { model, graph, clusters: clusters.clone() });
        // No restart uses this stream, so every shard would sample alike from the same partition.
        let random = random::streams(seed).nth(restarts + 1).filter(|_| sweeps > 0);
        let marginals = random.map(|mut random| {
            let start = (&best.memberships.map_partition(), best.hierarchy.as_ref());
            marginal_probabilities((model, graph), start, sweeps, &mut random)
        });
        (best, marginals)
    }

    fn stochastic(
        &mut self,
        graph: &Graph,
        model: &BlockModel<Bernoulli>,
        terms: SviTerms,
    ) -> Result<SviPosterior> {
        let MethodSettings::Svi { options, .. } = self.plan.method_settings else {
            return Err(self.unsupported_method());
        };
        let (unweighted, clusters) = (graph.unweighted(), self.plan.clusters.clone());
        let svi = |terms| {
            StochasticSearch::new(model, terms, graph, &unweighted, clusters.clone(), options)
        };
        // With every δ infinite the correction vanishes, an optimum that no start from the degrees
        // reaches. So each restart is also run as the same model without the correction would run it.
        let contained: Option<Box<dyn PartitionSearch>> = match terms {
            SviTerms { degree_correction: false, .. } => None,
            SviTerms { log_normal_weights: true, .. } => {
                Some(Box::new(svi(SviTerms { degree_correction: false, ..terms })))
            }
            _ => Some(Box::new(VariationalSearch::new(model, &unweighted, clusters.clone(), None))),
        };
        let (search, criterion) = (svi(terms), self.plan.criterion);
        let (partition, degree_correction) = self.run(|spec, random| {
            let spec = RestartSpec { cache: None, ..spec };
            let own = restart::run(&search, spec, &mut random.clone());
            let Some(contained) = &contained else { return own };
            let plain = restart::run(contained.as_ref(), spec, random);
            let seconds = own.0.seconds + plain.0.seconds;
            let best = if plain.0.score(criterion) < own.0.score(criterion) { plain } else { own };
            (Restart { seconds, ..best.0 }, best.1)
        });
        let log_weights = search.svi.observed.log_weights(&partition.memberships);
        Ok(SviPosterior { partition, degree_correction, log_weights })
    }

    fn overlapping(&mut self, graph: &Graph) -> OverlappingPosterior {
        let classes = self.plan.clusters.clone();
        self.run(|spec, random| restart::overlapping::run(graph, &classes, spec, random))
    }
}
