//! The settings of a fit, as the flags, the pipeline keys and the library give them.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::shard::Shard;
use crate::random;
use crate::sbm::model::Model;
use crate::sbm::model::method::{Active, Criterion, Method, Refinement, Start};

/// The settings of [`fit`](crate::fit()) and [`fit_graph`](crate::fit_graph).
#[derive(Debug, Clone, PartialEq, clap::Args, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct FitSettings {
    /// The block model; by default sbmiv, or poisson for vbem and blockloading, or bernoulli for svi
    #[arg(long, value_enum)]
    pub model: Option<Model>,

    /// The search
    #[arg(long, value_enum, default_value_t = DEFAULTS.method)]
    pub method: Method,

    /// How many independent searches to run; the best by --criterion wins
    #[arg(long, value_name = "N", default_value_t = DEFAULTS.restarts)]
    pub restarts: usize,

    /// Run only every N-th restart, from the I-th on; `merge` joins the N folders
    #[arg(long, value_name = "I/N")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shard: Option<Shard>,

    /// How long auto, or the start of svi, anneals, by default 1; at 0 it only splits and sweeps
    #[arg(long, value_name = "X")]
    pub effort: Option<f64>,

    /// The same seed, input and settings give the same tables
    #[arg(long, default_value_t = DEFAULTS.seed)]
    pub seed: u64,

    /// Fix the number of clusters, counting any irrelevant one but not overlapping's outliers
    #[arg(long, value_name = "K")]
    pub clusters: Option<usize>,

    /// The fewest clusters to allow
    #[arg(long, value_name = "K")]
    pub min_clusters: Option<usize>,

    /// Cap the number of clusters; without it the cap is 500, or 2000 for nested, 100 for svi, or 15 for vbem and overlapping
    #[arg(long, value_name = "K")]
    pub max_clusters: Option<usize>,

    /// What decides between restarts, and between the steps of the papers' methods
    #[arg(long, value_enum, default_value_t = DEFAULTS.criterion)]
    pub criterion: Criterion,

    /// Under poisson-dc and sbmiv-dc, join clusters into a group while their similarity is at least this; by default 0.6
    #[arg(long, value_name = "X")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub group_similarity: Option<f64>,

    /// Under dc and nested, the Gibbs sweeps that estimate `marginal_probability`; by default 40, or none with one restart
    #[arg(long, value_name = "N")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sweeps: Option<usize>,

    /// Start from the partition in this folder of a fit, or table of `vertex` and `cluster`
    #[arg(long, value_name = "FIT")]
    #[serde(skip_serializing)]
    pub init: Option<PathBuf>,

    /// Ignore the direction of edges, adding up both directions
    #[arg(long)]
    pub undirected: bool,

    /// The edges are undirected and listed both ways; count each pair once
    #[arg(long)]
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub symmetric: bool,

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

    /// The start values, by default subnetwork
    #[arg(long, value_enum, help_heading = PAPERS)]
    pub start: Option<Start>,

    /// The start of a refinement step, by default random
    #[arg(long, value_enum, help_heading = PAPERS)]
    pub refinement: Option<Refinement>,

    /// Which cluster comes next, by default rate
    #[arg(long, value_enum, help_heading = PAPERS)]
    pub active: Option<Active>,

    /// Leave a cluster alone while all its rates lie below this
    #[arg(long, value_name = "RATE", help_heading = PAPERS)]
    pub threshold: Option<f64>,

    /// The most passes over the vertices; by default 60 with a degree correction, else 500
    #[arg(long, value_name = "N", help_heading = SVI)]
    pub epochs: Option<usize>,

    /// The vertices in a minibatch; by default a tenth of them
    #[arg(long, value_name = "N", help_heading = SVI)]
    pub batch_size: Option<usize>,

    /// The shape of the Gamma prior on Poisson rates, by default 1/3, or 1 for poisson-dc and sbmiv-dc
    #[arg(long, value_name = "X", help_heading = "Priors")]
    pub prior_shape: Option<f64>,

    /// Its rate, by default 1/1000, or 1 for those two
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

const SVI: &str = "The method svi";
const PAPERS: &str = "The papers' methods";

const DEFAULTS: FitSettings = FitSettings {
    model: None,
    method: Method::Auto,
    restarts: 10,
    shard: None,
    effort: None,
    seed: random::DEFAULT_SEED,
    clusters: None,
    min_clusters: None,
    max_clusters: None,
    criterion: Criterion::Ilvb,
    group_similarity: None,
    sweeps: None,
    init: None,
    undirected: false,
    symmetric: false,
    vertices: None,
    skip_bad_rows: false,
    bad_rows: None,
    start: None,
    refinement: None,
    active: None,
    threshold: None,
    epochs: None,
    batch_size: None,
    prior_shape: None,
    prior_rate: None,
    prior_alpha: None,
    prior_beta: None,
    prior_concentration: None,
};

impl Default for FitSettings {
    fn default() -> Self {
        DEFAULTS
    }
}
