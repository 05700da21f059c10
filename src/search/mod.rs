//! Searching for the partition of least free energy, for any likelihood.

pub(crate) mod auto;
mod blocks;
pub(crate) mod filtering;
mod merge;
pub(crate) mod relevance;
mod shake;
mod shortlist;
mod split;
mod state;
mod sweep;
mod tally;
#[cfg(test)]
mod tests;
pub(crate) mod vbem;

use crate::random::Random;

/// A smaller gain, in nats, may be rounding error.
const LEAST_GAIN: f64 = 1e-7;
