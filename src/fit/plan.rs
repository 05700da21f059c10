//! Checks the settings of a fit, and turns them into the typed plan that the searches take.

use std::ops::RangeInclusive;

use clap::ValueEnum;

use super::settings::FitSettings;
use super::shard::Shard;
use super::store::{HIERARCHY, RELEVANCE};
use crate::error::{Error, Result, check_range};
use crate::io::bad_row_log::BadRowLog;
use crate::random;
use crate::sbm::infer::restart::WarmStart;
use crate::sbm::model::definition::{ClusterStructure, Description};
use crate::sbm::model::method::{
    BlockloadingOptions, Criterion, Method, MethodSettings, PublishedMethod, Start, SviOptions,
};
use crate::sbm::model::poisson_dc::groups::DEFAULT_SIMILARITY;
use crate::sbm::model::priors::Hyperparameter;
use crate::sbm::model::{Model, ModelSettings};

/// Batch variational Bayes EM (VBEM) tries every number of clusters up to this, the paper's cap.
const DEFAULT_MAX_VBEM_CLUSTERS: usize = 15;
const DEFAULT_MAX_SVI_CLUSTERS: usize = 100;
const MAX_RESTARTS: usize = 1000;
const DEFAULT_SWEEPS: usize = 40;
const MAX_SWEEPS: usize = 100_000;
const MAX_EFFORT: f64 = 1000.0;
/// The limit for `--start hierarchical`, since Ward's clustering holds two N x N matrices.
const MAX_HIERARCHICAL_VERTICES: usize = 5000;
/// Clusters that avoid themselves have a similarity above 1, so a higher threshold joins none.
const MAX_SIMILARITY: f64 = 1e9;
const PRIOR_RANGE: RangeInclusive<f64> = 1e-9..=1e6;

const WITH_ACTIVE_CLUSTER: [Method; 4] =
    [Method::Blockloading, Method::Filtering, Method::FilteringBayes, Method::Embedded];

/// Settings that have been checked, with the defaults filled in.
#[derive(Debug, Clone)]
pub(crate) struct FitPlan {
    pub model: Model,
    pub model_settings: ModelSettings,
    pub method: Method,
    pub method_settings: MethodSettings,
    pub criterion: Criterion,
    pub clusters: RangeInclusive<usize>,
    /// The least similarity of clusters that are joined, if the model has groups.
    pub group_similarity: f64,
    /// The Gibbs sweeps of each chain, if the model has marginal probabilities.
    pub sweeps: usize,
    pub restarts: usize,
    pub shard: Shard,
    pub seed: u64,
}

fn comma_separated<T: ToString>(choices: impl IntoIterator<Item = T>) -> String {
    choices.into_iter().map(|choice| choice.to_string()).collect::<Vec<_>>().join(", ")
}

fn fits(method: Method, model: Model) -> bool {
    method == Method::Auto || model.description().methods.contains(&method)
}

/// Refuses a flag that needs a feature which the model lacks, and names the models that have it.
fn check_model_has(
    flag: &str,
    model: Model,
    feature: &str,
    has: fn(Description) -> bool,
) -> Result<()> {
    if has(model.description()) {
        return Ok(());
    }
    let models = Model::value_variants().iter().filter(|own| has(own.description()));
    Err(Error::usage(format!(
        "{flag} does not apply to --model {model}; the models with {feature} are {}",
        comma_separated(models)
    )))
}

impl FitSettings {
    pub(crate) fn check(&self) -> Result<FitPlan> {
        random::check_seed(self.seed)?;
        BadRowLog::check(self.skip_bad_rows, self.bad_rows.as_deref())?;
        let (model, method) = self.model_and_method()?;
        self.check_flags_apply(method)?;
        let restarts = check_range("--restarts", self.restarts, 1..=MAX_RESTARTS)?;
        let shard = self.shard.unwrap_or(Shard::WHOLE);
        if shard.count() > restarts {
            return Err(Error::usage(format!(
                "--shard {shard} makes more shards than the {restarts} restarts; raise --restarts"
            )));
        }
        Ok(FitPlan {
            model,
            method,
            method_settings: self.method_settings(method)?,
            clusters: self.allowed_clusters(model, method)?,
            model_settings: self.model_settings(model)?,
            criterion: self.criterion,
            group_similarity: self.group_similarity(model)?,
            sweeps: self.sweeps(model)?,
            restarts,
            shard,
            seed: self.seed,
        })
    }

    /// Fills in the method's default model, and the method that `auto` stands for.
    fn model_and_method(&self) -> Result<(Model, Method)> {
        let method = self.method;
        let models: Vec<_> =
            Model::value_variants().iter().copied().filter(|&own| fits(method, own)).collect();
        let model = self.model.unwrap_or(models[0]);
        if !fits(method, model) {
            let methods = Method::value_variants().iter().filter(|&&other| fits(other, model));
            return Err(Error::usage(format!(
                "--method {method} does not fit --model {model}. The models of {method} are {}; the methods of {model} are {}",
                comma_separated(models),
                comma_separated(methods),
            )));
        }
        let methods = model.description().methods;
        Ok((model, if methods.contains(&method) { method } else { methods[0] }))
    }

    fn check_flags_apply(&self, method: Method) -> Result<()> {
        let with_start = [&[Method::Vbem][..], &WITH_ACTIVE_CLUSTER].concat();
        let with_minimum = [&[Method::Auto, Method::Svi][..], &with_start].concat();
        let flags: [(&str, bool, &[Method]); 9] = [
            ("--effort", self.effort.is_some(), &[Method::Auto, Method::Svi]),
            ("--epochs", self.epochs.is_some(), &[Method::Svi]),
            ("--batch-size", self.batch_size.is_some(), &[Method::Svi]),
            ("--start", self.start.is_some(), &with_start),
            ("--refinement", self.refinement.is_some(), &WITH_ACTIVE_CLUSTER),
            ("--active", self.active.is_some(), &WITH_ACTIVE_CLUSTER),
            ("--threshold", self.threshold.is_some(), &WITH_ACTIVE_CLUSTER),
            ("--clusters", self.clusters.is_some(), &with_minimum),
            ("--min-clusters", self.min_clusters.is_some(), &with_minimum),
        ];
        if let Some((flag, _, methods)) =
            flags.iter().find(|(_, is_given, methods)| *is_given && !methods.contains(&method))
        {
            return Err(Error::usage(format!(
                "{flag} does not apply to --method {method}; it applies to {}",
                comma_separated(*methods)
            )));
        }
        if self.method == Method::Vbem && self.init.is_some() && self.start.is_some() {
            return Err(Error::usage(
                "--init and --start both give the start of --method vbem; keep one",
            ));
        }
        Ok(())
    }

    fn method_settings(&self, method: Method) -> Result<MethodSettings> {
        let effort = check_range("--effort", self.effort.unwrap_or(1.0), 0.0..=MAX_EFFORT)?;
        let count = |flag, given: Option<usize>, max| {
            given.map(|value| check_range(flag, value, 1..=max)).transpose()
        };
        let svi = SviOptions {
            epochs: count("--epochs", self.epochs, 100_000)?,
            batch_size: count("--batch-size", self.batch_size, u32::MAX as usize)?,
        };
        let options = BlockloadingOptions {
            criterion: self.criterion,
            start: self.start.unwrap_or_default(),
            refinement: self.refinement.unwrap_or_default(),
            active: self.active.unwrap_or_default(),
            threshold: check_range("--threshold", self.threshold.unwrap_or(0.0), 0.0..=1e10)?,
        };
        let published = match method {
            Method::Auto => return Ok(MethodSettings::Auto { effort }),
            Method::Svi => return Ok(MethodSettings::Svi { effort, options: svi }),
            Method::Vbem => PublishedMethod::Vbem,
            Method::Blockloading => PublishedMethod::Blockloading,
            Method::Filtering => PublishedMethod::Filtering,
            Method::FilteringBayes => PublishedMethod::FilteringBayes,
            Method::Embedded => PublishedMethod::Embedded,
            Method::Successive => PublishedMethod::Successive,
        };
        Ok(MethodSettings::Published(published, options))
    }

    fn allowed_clusters(&self, model: Model, method: Method) -> Result<RangeInclusive<usize>> {
        let limits = model.description().limits;
        let flags = [
            ("--min-clusters", self.min_clusters),
            ("--clusters", self.clusters),
            ("--max-clusters", self.max_clusters),
        ];
        let given: Vec<(&str, usize)> =
            flags.into_iter().filter_map(|(flag, value)| Some((flag, value?))).collect();
        for &(flag, value) in &given {
            check_range(flag, value, 1..=limits.max_clusters)?;
        }
        if let Some([(lower, min), (upper, max)]) = given.array_windows().find(|[a, b]| a.1 > b.1) {
            return Err(Error::usage(format!("{lower} {min} is above {upper} {max}")));
        }
        let min = self.clusters.or(self.min_clusters).unwrap_or(1);
        let default_max = match method {
            Method::Vbem if self.init.is_none() => DEFAULT_MAX_VBEM_CLUSTERS,
            Method::Svi => DEFAULT_MAX_SVI_CLUSTERS,
            Method::Auto
            | Method::Vbem
            | Method::Blockloading
            | Method::Filtering
            | Method::FilteringBayes
            | Method::Embedded
            | Method::Successive => limits.default_max_clusters,
        };
        Ok(min..=self.clusters.or(self.max_clusters).unwrap_or(default_max.max(min)))
    }

    fn group_similarity(&self, model: Model) -> Result<f64> {
        let Some(given) = self.group_similarity else { return Ok(DEFAULT_SIMILARITY) };
        check_model_has("--group-similarity", model, "groups", |own| own.has_groups)?;
        check_range("--group-similarity", given, 0.0..=MAX_SIMILARITY)
    }

    /// One restart asks for a quick answer, which the sampling would take as long as again.
    fn sweeps(&self, model: Model) -> Result<usize> {
        let default = if self.restarts > 1 { DEFAULT_SWEEPS } else { 0 };
        if self.sweeps.is_some_and(|sweeps| sweeps > 0) {
            check_model_has("--sweeps", model, "a Gibbs sampler", |own| own.has_marginals)?;
        }
        check_range("--sweeps", self.sweeps.unwrap_or(default), 0..=MAX_SWEEPS)
    }

    fn model_settings(&self, model: Model) -> Result<ModelSettings> {
        let flag_of = |hyperparameter| match hyperparameter {
            Hyperparameter::Shape => ("--prior-shape", self.prior_shape),
            Hyperparameter::Rate => ("--prior-rate", self.prior_rate),
            Hyperparameter::Alpha => ("--prior-alpha", self.prior_alpha),
            Hyperparameter::Beta => ("--prior-beta", self.prior_beta),
            Hyperparameter::Concentration => ("--prior-concentration", self.prior_concentration),
        };
        let own = model.hyperparameters();
        for hyperparameter in Hyperparameter::ALL {
            let (flag, Some(value)) = flag_of(hyperparameter) else { continue };
            if !own.contains(&hyperparameter) {
                let reason = match *own {
                    [a, b, ..] => format!("which takes {} and {}", flag_of(a).0, flag_of(b).0),
                    _ => "whose priors have no parameter to set".to_owned(),
                };
                return Err(Error::usage(format!(
                    "{flag} does not apply to --model {model}, {reason}"
                )));
            }
            check_range(flag, value, PRIOR_RANGE)?;
        }
        Ok(model.with_priors(|own| flag_of(own).1))
    }
}

impl FitPlan {
    /// Whether the model has the table of this file name.
    pub fn has_table(&self, file: &str) -> bool {
        match file {
            RELEVANCE => self.has_relevance(),
            HIERARCHY => self.model.description().has_hierarchy,
            _ => true,
        }
    }

    /// Whether the model may name a cluster irrelevant.
    pub fn has_relevance(&self) -> bool {
        self.model.description().structure == ClusterStructure::WithIrrelevant
    }

    /// Checks the plan against the graph's size, and against the clusters of any warm start.
    pub fn check_against(&self, vertices: usize, start: Option<&WarmStart>) -> Result<()> {
        let Description { limits, structure, .. } = self.model.description();
        let (min, max) = self.clusters.clone().into_inner();
        if vertices == 0 {
            return Err(Error::data("the graph has no vertices"));
        }
        if vertices > limits.max_vertices {
            return Err(Error::usage(format!(
                "--model {} takes at most {} vertices, and the graph has {vertices}; use larger cells, or --model bernoulli",
                self.model, limits.max_vertices
            )));
        }
        if vertices < min {
            return Err(Error::usage(format!(
                "{min} clusters are more than the graph's {vertices} vertices"
            )));
        }
        if let MethodSettings::Published(_, options) = self.method_settings
            && options.start == Start::Hierarchical
            && vertices > MAX_HIERARCHICAL_VERTICES
        {
            return Err(Error::usage(format!(
                "--start hierarchical takes at most {MAX_HIERARCHICAL_VERTICES} vertices, and the graph has {vertices}; use subnetwork or kmeans"
            )));
        }
        let Some(start) = start else { return Ok(()) };
        let (clusters, fewest) = match structure {
            ClusterStructure::Overlapping => (start.class_count(), 0),
            ClusterStructure::Partition | ClusterStructure::WithIrrelevant => {
                (start.partition.clusters(), 1)
            }
        };
        // Limit the start's clusters: only `auto` merges any, and `vbem` and `svi` split none.
        let (min, max) = match self.method {
            Method::Auto => (fewest, limits.max_clusters),
            Method::Vbem | Method::Svi => (min, max),
            Method::Blockloading
            | Method::Filtering
            | Method::FilteringBayes
            | Method::Embedded
            | Method::Successive => (1, max),
        };
        if !(min..=max).contains(&clusters) {
            return Err(Error::usage(format!(
                "--init has {clusters} clusters, and with these settings --method {} can start from {min} to {max}",
                self.method
            )));
        }
        Ok(())
    }
}
