//! Runs Markov chains in parallel, with burn-in and thinning, and summarises their draws.
//!
//! The convergence diagnostics are the split R-hat and the effective sample size of Gelman et al.
//! (2013), *Bayesian Data Analysis*, third edition.

use rayon::prelude::*;

use crate::monitor;
use crate::progress;
use crate::random::{self, Random};

/// The number of chains is fixed, so that results do not depend on the number of threads.
pub(super) const CHAINS: usize = 2;
/// The most draws that a chain keeps, which trades Monte Carlo error against memory.
const MAX_DRAWS: usize = 400;

/// At least a fifth of a chain is burn-in. The rest is thinned evenly.
#[derive(Debug, Clone, Copy)]
pub(super) struct ChainSchedule {
    pub burn_in: usize,
    pub thinning: usize,
    pub draws: usize,
}

impl ChainSchedule {
    pub fn new(length: usize) -> Self {
        let after_burn_in = length - length / 5;
        let thinning = after_burn_in.div_ceil(MAX_DRAWS);
        let draws = after_burn_in / thinning;
        Self { burn_in: length - draws * thinning, thinning, draws }
    }

    /// Runs each chain with its own generator, and a callback that counts a draw on a progress bar.
    pub fn run_chains<T: Send>(
        self,
        label: &'static str,
        random: &mut Random,
        chain: impl Fn(&mut Random, &dyn Fn()) -> T + Sync,
    ) -> Vec<T> {
        let bar = progress::bar(label, CHAINS * self.draws);
        let generators = [(); CHAINS].map(|()| random::fork(random));
        let step = || {
            monitor::checkpoint();
            bar.inc(1);
        };
        generators.into_par_iter().map(|mut random| chain(&mut random, &step)).collect()
    }
}

/// The posterior summary and the diagnostics of one quantity.
#[derive(Debug, Clone, Copy)]
pub(super) struct DrawSummary {
    pub mean: f64,
    pub sd: f64,
    /// The central 95% of the draws.
    pub interval: [f64; 2],
    /// R-hat is near 1 if the halves of all chains agree. Constant draws have neither diagnostic.
    pub r_hat: Option<f64>,
    pub effective_draws: Option<f64>,
}

fn mean_and_variance(values: &[f64]) -> (f64, f64) {
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    (mean, values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (count - 1.0))
}

impl DrawSummary {
    /// Summarises chains of equal length, each with at least four draws.
    pub fn new(chains: &[Vec<f64>]) -> Self {
        let mut all = chains.concat();
        let (mean, variance) = mean_and_variance(&all);
        let (outside, last) = (all.len() / 40, all.len() - 1);
        let interval = [outside, last - outside]
            .map(|rank| *all.select_nth_unstable_by(rank, f64::total_cmp).1);
        // A smaller spread than this is rounding error.
        let varies = variance.sqrt() > 1e-12 * mean.abs();
        let (r_hat, effective_draws) = varies.then(|| diagnostics(chains)).unzip();
        Self { mean, sd: variance.sqrt(), interval, r_hat, effective_draws }
    }
}

/// The split R-hat, and the effective sample size (draws divided by autocorrelation time).
fn diagnostics(chains: &[Vec<f64>]) -> (f64, f64) {
    let length = chains[0].len() / 2;
    let halves: Vec<&[f64]> = chains.iter().flat_map(|chain| chain.chunks_exact(length)).collect();
    let (means, variances): (Vec<f64>, Vec<f64>) =
        halves.iter().map(|half| mean_and_variance(half)).unzip();
    let within = mean_and_variance(&variances).0;
    let pooled = within * (1.0 - 1.0 / length as f64) + mean_and_variance(&means).1;
    let correlation = |lag: usize| {
        let pairs = halves.iter().flat_map(|half| half.iter().zip(&half[lag..]));
        let squares: f64 = pairs.map(|(earlier, later)| (later - earlier).powi(2)).sum();
        1.0 - squares / (2.0 * pooled * (halves.len() * (length - lag)) as f64)
    };
    // Sums of two successive correlations are positive until only noise is left (Geyer 1992).
    let sums = (0..length / 2).map(|pair| correlation(2 * pair) + correlation(2 * pair + 1));
    let autocorrelation_time = 2.0 * sums.take_while(|&sum| sum > 0.0).sum::<f64>() - 1.0;
    ((pooled / within).sqrt(), (halves.len() * length) as f64 / autocorrelation_time.max(1.0))
}
