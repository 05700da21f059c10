//! What to fit and how, and the checks that stand between the settings and the search.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result, within};
use crate::random;
use crate::table::bad_rows::BadRows;

/// The search holds K x K matrices, and its time grows as the cube of K.
const MOST_CLUSTERS: usize = 2000;
const MOST_RESTARTS: usize = 1000;
const PRIOR_RANGE: RangeInclusive<f64> = 1e-9..=1e6;

/// A stochastic block model.
#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Model {
    /// Poisson counts, with a cluster of irrelevant vertices if there is one
    Sbmiv,
    /// Poisson counts
    Poisson,
    /// Edges present or absent, whatever their weight
    Bernoulli,
}

impl Model {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Sbmiv => "sbmiv",
            Self::Poisson => "poisson",
            Self::Bernoulli => "bernoulli",
        }
    }
}

/// A way to search for the partition.
#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Method {
    /// Splits, merges and annealing, then variational Bayes EM
    Auto,
}

impl Method {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
        }
    }
}

/// The settings of [`fit`](crate::fit()) and [`fit_graph`](crate::fit_graph).
#[derive(Debug, Clone, PartialEq, clap::Args, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct FitSettings {
    /// The block model
    #[arg(long, value_enum, default_value_t = DEFAULTS.model)]
    pub model: Model,

    /// The search
    #[arg(long, value_enum, default_value_t = DEFAULTS.method)]
    pub method: Method,

    /// How many independent searches to run; the lowest free energy wins
    #[arg(long, value_name = "N", default_value_t = DEFAULTS.restarts)]
    pub restarts: usize,

    /// The same seed, input and settings give the same tables
    #[arg(long, default_value_t = DEFAULTS.seed)]
    pub seed: u64,

    /// Fix the number of clusters, counting any irrelevant one
    #[arg(long, value_name = "K")]
    pub clusters: Option<usize>,

    /// Cap the number of clusters; without it the cap is 500
    #[arg(long, value_name = "K")]
    pub max_clusters: Option<usize>,

    /// Ignore the direction of edges, adding up both directions
    #[arg(long)]
    pub undirected: bool,

    /// A table whose column `vertex` adds vertices that have no edge
    #[arg(long, value_name = "FILE")]
    #[serde(skip_serializing)]
    pub vertices: Option<PathBuf>,

    /// Count and leave out the rows that cannot be read, rather than stop
    #[arg(long)]
    pub skip_bad_rows: bool,

    /// Write the skipped rows to this CSV file
    #[arg(long, value_name = "FILE")]
    #[serde(skip_serializing)]
    pub bad_rows: Option<PathBuf>,

    /// The shape of the Gamma prior on Poisson rates, by default 1/3
    #[arg(long, value_name = "X", help_heading = "Priors")]
    pub prior_shape: Option<f64>,

    /// Its rate, by default 1/1000
    #[arg(long, value_name = "X", help_heading = "Priors")]
    pub prior_rate: Option<f64>,

    /// The alpha of the Beta prior on Bernoulli probabilities, by default 1/2
    #[arg(long, value_name = "X", help_heading = "Priors")]
    pub prior_alpha: Option<f64>,

    /// Its beta, by default 1/2
    #[arg(long, value_name = "X", help_heading = "Priors")]
    pub prior_beta: Option<f64>,

    /// The concentration of the Dirichlet prior on the clusters' proportions, by default 1
    #[arg(long, value_name = "X", help_heading = "Priors")]
    pub prior_concentration: Option<f64>,
}

const DEFAULTS: FitSettings = FitSettings {
    model: Model::Sbmiv,
    method: Method::Auto,
    restarts: 10,
    seed: random::DEFAULT_SEED,
    clusters: None,
    max_clusters: None,
    undirected: false,
    vertices: None,
    skip_bad_rows: false,
    bad_rows: None,
    prior_shape: None,
    prior_rate: None,
    prior_alpha: None,
    prior_beta: None,
    prior_concentration: None,
};
const DEFAULT_CAP: usize = 500;

impl Default for FitSettings {
    fn default() -> Self {
        DEFAULTS
    }
}

#[derive(Debug, Clone, Copy, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum BlockPrior {
    Gamma { shape: f64, rate: f64 },
    Beta { alpha: f64, beta: f64 },
}

/// Settings that have been checked, with the defaults filled in.
#[derive(Debug, Clone)]
pub(crate) struct Plan {
    pub model: Model,
    pub method: Method,
    pub restarts: usize,
    pub seed: u64,
    pub clusters: RangeInclusive<usize>,
    pub prior: BlockPrior,
    pub concentration: f64,
}

impl FitSettings {
    pub(crate) fn check(&self) -> Result<Plan> {
        random::check_seed(self.seed)?;
        BadRows::check(self.skip_bad_rows, self.bad_rows.as_deref())?;
        let number = |flag, value: Option<usize>| {
            value.map(|value| within(flag, value, 1..=MOST_CLUSTERS)).transpose()
        };
        let clusters = match (
            number("--clusters", self.clusters)?,
            number("--max-clusters", self.max_clusters)?,
        ) {
            (Some(fixed), Some(cap)) if fixed > cap => {
                return Err(Error::usage(format!(
                    "--clusters {fixed} is above --max-clusters {cap}"
                )));
            }
            (Some(fixed), _) => fixed..=fixed,
            (None, cap) => 1..=cap.unwrap_or(DEFAULT_CAP),
        };
        Ok(Plan {
            model: self.model,
            method: self.method,
            restarts: within("--restarts", self.restarts, 1..=MOST_RESTARTS)?,
            seed: self.seed,
            clusters,
            prior: self.block_prior()?,
            concentration: within(
                "--prior-concentration",
                self.prior_concentration.unwrap_or(1.0),
                PRIOR_RANGE,
            )?,
        })
    }

    fn block_prior(&self) -> Result<BlockPrior> {
        let gamma = [
            ("--prior-shape", self.prior_shape, 1.0 / 3.0),
            ("--prior-rate", self.prior_rate, 1e-3),
        ];
        let beta =
            [("--prior-alpha", self.prior_alpha, 0.5), ("--prior-beta", self.prior_beta, 0.5)];
        let is_bernoulli = self.model == Model::Bernoulli;
        let (used, unused) = if is_bernoulli { (beta, gamma) } else { (gamma, beta) };
        if let Some((flag, ..)) = unused.iter().find(|(_, given, _)| given.is_some()) {
            let (model, [(first, ..), (second, ..)]) = (self.model.name(), used);
            return Err(Error::usage(format!(
                "{flag} does not apply to --model {model}, which takes {first} and {second}"
            )));
        }
        let [first, second] =
            used.map(|(flag, given, default)| within(flag, given.unwrap_or(default), PRIOR_RANGE));
        Ok(match is_bernoulli {
            true => BlockPrior::Beta { alpha: first?, beta: second? },
            false => BlockPrior::Gamma { shape: first?, rate: second? },
        })
    }
}
