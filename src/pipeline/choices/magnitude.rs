//! Chooses the magnitude of completeness, Mc: the estimate, unless that leaves too few events.

use super::survey::Event;
use crate::catalogue::sphere::LatLon;
use crate::seismic::completeness::suggestion::McSuggestion;
use crate::seismic::completeness::{MAGNITUDE_TOLERANCE, Mc};

/// A cut must leave this many events, which fill 30 cells with five each.
const MIN_KEPT: usize = 150;
/// Real zeros are fewer than the other magnitudes within this distance of 0.
const NEAR_ZERO: f64 = 0.25;

fn kept(events: &[Event], mc: Mc) -> impl Iterator<Item = &Event> {
    events.iter().filter(move |event| match mc {
        Mc::Given(mc) => event.magnitude.is_some_and(|it| it >= mc - MAGNITUDE_TOLERANCE),
        _ => true,
    })
}

/// Lists the epicentres of the events that `complete` would keep.
pub(super) fn epicentres(events: &[Event], mc: Mc) -> Vec<LatLon> {
    kept(events, mc).map(|event| event.epicentre).collect()
}

/// Whether so many magnitudes are exactly 0 that it must stand for an unknown one.
fn has_placeholder_zeros(magnitudes: impl Iterator<Item = f64>) -> bool {
    let near_zero = Vec::from_iter(magnitudes.filter(|magnitude| magnitude.abs() < NEAR_ZERO));
    let zeros = near_zero.iter().filter(|&&magnitude| magnitude == 0.0).count();
    zeros > near_zero.len() - zeros
}

/// Returns Mc and the reason for it. `fills_cells` tells whether a cut leaves enough for a grid.
pub(super) fn choose(events: &[Event], fills_cells: impl Fn(Mc) -> bool) -> (Mc, String) {
    let magnitudes = events.iter().filter_map(|event| event.magnitude);
    let zero_is_missing = has_placeholder_zeros(magnitudes.clone());
    let magnitudes = magnitudes.filter(|&magnitude| magnitude != 0.0 || !zero_is_missing);
    let (all, measured) = (events.len(), magnitudes.clone().count());
    let Some(suggestion) = McSuggestion::new(magnitudes).filter(|_| 2 * measured >= all) else {
        let missing = all - measured;
        let reason = format!(
            "Of the {all} earthquakes, {missing} have no magnitude, so none is dropped for its size."
        );
        return (Mc::None, reason);
    };
    let estimate = suggestion.mc;
    let count = |mc: f64| kept(events, Mc::Given(mc)).count();
    let is_enough = |mc: &f64| count(*mc) >= MIN_KEPT && fills_cells(Mc::Given(*mc));
    // Where even all the events fill too few cells, a lower Mc would gain nothing.
    let suits = is_enough(&estimate) || (count(estimate) >= MIN_KEPT && !fills_cells(Mc::None));
    if suits {
        let why = match suggestion.is_existing_cut {
            true => {
                "The smallest magnitudes are about the commonest, as in a catalogue that is already cut there"
            }
            false => {
                "The catalogue misses earthquakes below this magnitude, as estimated by maximum curvature"
            }
        };
        return (Mc::Given(estimate), format!("{why}, and {} of {all} reach it.", count(estimate)));
    }
    let too_few = format!(
        "The catalogue looks complete from {estimate:?}, but only {} earthquakes reach that",
        count(estimate)
    );
    match suggestion.lower.into_iter().find(is_enough) {
        Some(mc) => {
            (Mc::Given(mc), format!("{too_few}, so the cut is lowered to keep {}.", count(mc)))
        }
        None => (Mc::None, format!("{too_few}, so all {all} are kept.")),
    }
}
