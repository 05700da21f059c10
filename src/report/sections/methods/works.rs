//! The works that a methods paragraph may cite.

use crate::sbm::model::Model;

/// The authors, the year and the title.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Work(pub &'static str, pub u16, pub &'static str);

pub(super) const NETWORK: Work = Work("Abe and Suzuki", 2004, "Scale-free network of earthquakes");
pub(super) const EQUAL_AREA: Work =
    Work("Malkin", 2019, "A new equal-area isolatitudinal grid on a spherical surface");
pub(super) const B_VALUE: [Work; 2] = [
    Work("Tinti and Mulargia", 1987, "Confidence intervals of b values for grouped magnitudes"),
    Work("Shi and Bolt", 1982, "The standard error of the magnitude-frequency b value"),
];
pub(super) const SEQUENCES: [Work; 2] = [
    Work("Baiesi and Paczuski", 2004, "Scale-free networks of earthquakes and aftershocks"),
    Work(
        "Zaliapin and Ben-Zion",
        2013,
        "Earthquake clusters in southern California I: Identification and stability",
    ),
];

const MAXC: Work =
    Work("Woessner and Wiemer", 2005, "Assessing the quality of earthquake catalogues");
const STABILITY: Work = Work(
    "Cao and Gao",
    2002,
    "Temporal variation of seismic b-values beneath northeastern Japan island arc",
);
const GFT: Work =
    Work("Wiemer and Wyss", 2000, "Minimum magnitude of completeness in earthquake catalogs");
const KS: Work = Work(
    "Mizrahi, Nandan and Wiemer",
    2021,
    "The effect of declustering on the size distribution of mainshocks",
);

const BLOCKLOADING: Work = Work(
    "Willenbockel and Schütte",
    2015,
    "A Variational Bayesian Algorithm for Clustering of Large and Complex Networks",
);
const SBMIV: Work = Work(
    "Willenbockel and Schütte",
    2016,
    "Variational Bayesian Inference and Model Selection for the Stochastic Block Model with \
     Irrelevant Vertices",
);
const DEGREE_CORRECTION: Work =
    Work("Karrer and Newman", 2011, "Stochastic blockmodels and community structure in networks");
const BERNOULLI: Work = Work(
    "Latouche, Birmelé and Ambroise",
    2012,
    "Variational Bayesian inference and complexity control for stochastic block models",
);
const OVERLAPPING: Work = Work(
    "Latouche, Birmelé and Ambroise",
    2014,
    "Model selection in overlapping stochastic block models",
);
const MICROCANONICAL: Work = Work(
    "Peixoto",
    2017,
    "Nonparametric Bayesian inference of the microcanonical stochastic block model",
);
const NESTED: Work = Work(
    "Peixoto",
    2014,
    "Hierarchical block structures and high-resolution model selection in large networks",
);

/// Returns the full name and the source of a method that estimates Mc.
pub(super) fn of_mc_method(method: &str) -> Option<(&'static str, Work)> {
    match method {
        "maxc" => Some(("maximum curvature plus 0.2", MAXC)),
        "stability" => Some(("the stability of the b-value", STABILITY)),
        "gft" => Some(("the goodness-of-fit test", GFT)),
        "ks" => Some(("a Kolmogorov-Smirnov test", KS)),
        _ => None,
    }
}

/// Returns the full name and the sources of a model. One that is not listed goes by its short name.
pub(super) fn of_model(model: Model) -> (&'static str, &'static [Work]) {
    match model {
        Model::Sbmiv => ("the stochastic block model with irrelevant vertices", &[SBMIV]),
        Model::SbmivDc => (
            "a degree-corrected stochastic block model with irrelevant vertices",
            &[DEGREE_CORRECTION, SBMIV],
        ),
        Model::Poisson => ("the Poisson stochastic block model", &[BLOCKLOADING]),
        Model::PoissonDc => {
            ("the degree-corrected Poisson stochastic block model", &[DEGREE_CORRECTION])
        }
        Model::Bernoulli => ("the Bernoulli stochastic block model", &[BERNOULLI]),
        Model::Dc => {
            ("the microcanonical degree-corrected stochastic block model", &[MICROCANONICAL])
        }
        Model::Nested => {
            ("the nested degree-corrected stochastic block model", &[NESTED, MICROCANONICAL])
        }
        Model::Overlapping => ("the overlapping stochastic block model", &[OVERLAPPING]),
        _ => ("a stochastic block model", &[]),
    }
}
