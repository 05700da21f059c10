//! Decides whether to warn that a given magnitude of completeness, Mc, is too low.
//!
//! The rule is our own heuristic. It warns if maximum curvature (`maxc`) estimates a higher Mc,
//! unless the catalogue was already cut at the given Mc. `maxc` is the histogram's mode plus 0.2,
//! so it always lies above such a cut.

use super::estimate::MIN_RELIABLE_EVENTS;
use super::gutenberg_richter::cumulative;
use super::histogram::{Bins, Histogram};
use super::methods::maxc;

/// This fraction of events may lie below a cut, since magnitudes are revised after it is made.
const MAX_FRACTION_BELOW_CUT: f64 = 0.01;
/// Counts that rise by this many Poisson standard deviations show that small events are missed.
const SIGNIFICANT_RISE: f64 = 3.0;
/// The least rounding step assumed. A cut less than a step above Mc counts as a cut at Mc.
const MIN_STEP: f64 = 0.1;

/// Returns the estimate by `maxc` if it warrants a warning about `mc`. `step` is the rounding of
/// the magnitudes, where that is coarser than the bins.
pub(super) fn estimate_to_warn_of(
    histogram: &Histogram,
    mc: f64,
    bins: Bins,
    step: Option<f64>,
) -> Option<f64> {
    // Bins are compared, since an estimated Mc would keep all the events of its bin.
    let estimate = maxc(histogram, bins).filter(|&estimate| bins.of(mc) < estimate)?;
    let step = step.unwrap_or(bins.width).max(MIN_STEP);
    let is_cut_there =
        existing_cut(histogram).is_some_and(|cut| bins.centre(cut) - mc < step - 1e-9);
    (histogram.events() >= MIN_RELIABLE_EVENTS && !is_cut_there).then(|| bins.centre(estimate))
}

/// Returns the bin at which the catalogue was already cut, if its counts start at full height.
pub(super) fn existing_cut(histogram: &Histogram) -> Option<i64> {
    let min_events = (1.0 - MAX_FRACTION_BELOW_CUT) * histogram.events() as f64;
    let bins = histogram.bins().zip(cumulative(&histogram.counts));
    let (lowest, _) =
        bins.take_while(|&(_, at_or_above)| at_or_above as f64 >= min_events).last()?;
    // A cut inside the lowest bin leaves it partly empty, so the next bin counts too.
    let start = histogram.count(lowest).max(histogram.count(lowest + 1)) as f64;
    let peak = histogram.count(histogram.mode()?) as f64;
    (peak - start <= SIGNIFICANT_RISE * (peak + start).sqrt()).then_some(lowest)
}
