//! The Bernoulli block model, for edges that are present or absent.
//!
//! An edge is present with a probability that depends only on the clusters of its two ends, and its
//! weight is ignored. Each probability has a Beta prior and is integrated out, as in Latouche,
//! Birmelé and Ambroise (2012), *Variational Bayesian inference and complexity control for
//! stochastic block models*. A cluster need not be a community: it may as well avoid itself.
//!
//! ```
//! use quakeblock::{FitSettings, Graph, Model, fit_graph};
//!
//! // A bipartite graph: edges join the two groups, and none lies inside one.
//! let pairs = (0..12).flat_map(|a| (0..12).map(move |b| (a, b)));
//! let edges: Vec<_> = pairs.filter(|(a, b)| a / 6 != b / 6).map(|(a, b)| (a, b, 1)).collect();
//!
//! let mut settings = FitSettings::default();
//! settings.model = Some(Model::Bernoulli);
//! let clustering = fit_graph(&Graph::directed(12, &edges)?, &settings)?;
//! assert_eq!(clustering.labels(), [1, 1, 1, 1, 1, 1, 2, 2, 2, 2, 2, 2]);
//! # Ok::<(), quakeblock::Error>(())
//! ```

use statrs::function::gamma::digamma;

use super::definition::{
    BlockParameter, ClusterStructure, Definition, Description, EdgeWeights, Generator, SizeLimits,
};
use super::fitted::FittedModel;
use super::method::Method;
use super::prediction::{EdgeValues, FittedParameters, Predictor};
use super::priors::BetaPriors;
use super::{BlockModel, Engines, Likelihood, Model, PairScore, SviTerms};
use crate::error::Result;
use crate::sbm::graph::Graph;
use crate::sbm::math::interval::PosteriorSummary;
use crate::sbm::math::ln_beta;
use crate::sbm::math::tabulated::{LnGamma, NLnN};

pub(crate) struct BernoulliSbm;

impl Definition for BernoulliSbm {
    type Priors = BetaPriors;

    const DESCRIPTION: Description = Description {
        methods: &[Method::Auto, Method::Vbem, Method::Blockloading, Method::Svi],
        score_name: "free energy",
        likelihood: Model::Bernoulli,
        weights: EdgeWeights::Ignored,
        structure: ClusterStructure::Partition,
        has_groups: false,
        has_hierarchy: false,
        has_marginals: false,
        block_parameter: BlockParameter::Probability,
        limits: SizeLimits::DEFAULT,
        generator: Some(Generator::Bernoulli),
    };

    fn fit(priors: BetaPriors, graph: &Graph, engines: &mut impl Engines) -> Result<FittedModel> {
        let model = Bernoulli::block_model(priors);
        let partition = if engines.method() == Method::Svi {
            let terms = SviTerms { degree_correction: false, log_normal_weights: false };
            engines.stochastic(graph, &model, terms)?.partition
        } else {
            // This model ignores the weights. One that counts them would pass `graph` itself.
            engines.conjugate(&graph.unweighted(), &model)?
        };
        Ok(FittedModel::new(partition.estimates(&model.likelihood), partition))
    }

    fn predictor(fit: &dyn FittedParameters) -> Result<Predictor> {
        Predictor::new(fit, EdgeValues::Binary)
    }
}

/// The Bernoulli likelihood, with a Beta prior on each block's probability. All weights must be 1.
pub(crate) struct Bernoulli {
    alpha: f64,
    beta: f64,
    normaliser: f64,
    ln_gamma_present: LnGamma,
    ln_gamma_absent: LnGamma,
    ln_gamma_pairs: LnGamma,
    n_ln_n: NLnN,
}

impl Bernoulli {
    pub fn block_model(priors: BetaPriors) -> BlockModel<Self> {
        BlockModel::new(Self::new(priors.alpha, priors.beta), priors.concentration)
    }

    pub fn new(alpha: f64, beta: f64) -> Self {
        Self {
            alpha,
            beta,
            normaliser: ln_beta(alpha, beta),
            ln_gamma_present: LnGamma::new(alpha),
            ln_gamma_absent: LnGamma::new(beta),
            ln_gamma_pairs: LnGamma::new(alpha + beta),
            n_ln_n: NLnN::new(),
        }
    }

    pub fn prior(&self) -> [f64; 2] {
        [self.alpha, self.beta]
    }

    fn posterior(&self, count: f64, pairs: f64) -> (f64, f64) {
        // Rounding can leave a full soft block with slightly more edges than pairs.
        (count + self.alpha, (pairs - count).max(0.0) + self.beta)
    }
}

impl Likelihood for Bernoulli {
    fn neg_log_marginal(&self, count: f64, pairs: f64) -> f64 {
        let (alpha, beta) = self.posterior(count, pairs);
        self.normaliser - ln_beta(alpha, beta)
    }

    #[inline]
    fn neg_log_marginal_int(&self, count: i64, pairs: i64) -> f64 {
        self.normaliser + self.ln_gamma_pairs.of(pairs)
            - self.ln_gamma_present.of(count)
            - self.ln_gamma_absent.of(pairs - count)
    }

    fn expected(&self, count: f64, pairs: f64) -> PairScore {
        let (alpha, beta) = self.posterior(count, pairs);
        let absent = digamma(beta);
        PairScore { per_edge: digamma(alpha) - absent, per_pair: digamma(alpha + beta) - absent }
    }

    fn mean_weight(&self, count: f64, pairs: f64) -> f64 {
        let (alpha, beta) = self.posterior(count, pairs);
        alpha / (alpha + beta)
    }

    #[inline]
    fn at_mean(&self, count: f64, pairs: f64) -> PairScore {
        let (alpha, beta) = self.posterior(count, pairs);
        let odds = alpha / beta;
        PairScore { per_edge: odds.ln(), per_pair: (1.0 + odds).ln() }
    }

    #[inline]
    fn neg_max_log_likelihood(&self, count: i64, pairs: i64) -> f64 {
        self.n_ln_n.of(pairs) - self.n_ln_n.of(count) - self.n_ln_n.of(pairs - count)
    }

    fn estimate(&self, count: f64, pairs: f64) -> PosteriorSummary {
        let (alpha, beta) = self.posterior(count, pairs);
        PosteriorSummary::beta(alpha, beta)
    }
}
