//! Chooses the size of the cells, so that they are many and yet hold several events each.
//!
//! Small cells tell neighbouring sequences apart, but a cell's steps say little unless it has
//! several. As with the bins of a histogram, both numbers should grow with the catalogue, so the
//! number of occupied cells aimed at goes with the square root of the number of events.

use ahash::HashSet;

use super::survey::distinct;
use crate::catalogue::region::Region;
use crate::catalogue::sphere::LatLon;
use crate::error::Result;
use crate::seismic::grid::Grid;
use crate::seismic::grid::stage::GridSettings;

pub(in crate::pipeline) const MIN_CELLS: usize = 20;
pub(in crate::pipeline) const MIN_EVENTS_PER_CELL: usize = 4;
pub(super) const MIN_EVENTS: usize = MIN_CELLS * MIN_EVENTS_PER_CELL;
/// This gives Southern California from 1984 to 2013 the 10 km of Willenbockel and Schütte.
const CELLS_PER_ROOT_OF_EVENTS: f64 = 6.0;
const USUAL_EVENTS_PER_CELL: usize = 5;
/// More cells than this make a fit slow, and its map too fine to read.
const MAX_CELLS: usize = 3000;
/// The first three digits of the round sizes.
const ROUND_DIGITS: [u32; 7] = [100, 150, 200, 300, 400, 500, 700];

#[derive(Clone, Copy)]
pub(super) struct CellSize {
    pub km: f64,
    /// The cells that hold an event.
    cells: usize,
    pub events: usize,
}

impl CellSize {
    pub fn suffices(&self) -> bool {
        self.cells >= MIN_CELLS && self.events >= MIN_EVENTS_PER_CELL * self.cells
    }

    pub fn reason(&self) -> String {
        let Self { cells, events, .. } = *self;
        match self.suffices() {
            true => format!(
                "At this size {events} earthquakes fill {cells} cells, {:.1} on average, which \
                 balances detail on the map against evidence in each cell.",
                events as f64 / cells as f64
            ),
            false => format!(
                "The epicentres lie at so few places that no size tried gives {MIN_CELLS} cells of \
                 {MIN_EVENTS_PER_CELL} events, and this one gives {cells}."
            ),
        }
    }
}

/// Lists the sizes with these first three digits, from thousands of kilometres down to a metre.
fn sizes(digits: impl DoubleEndedIterator<Item = u32> + Clone) -> impl Iterator<Item = f64> {
    // Dividing whole numbers gives sizes that print in few digits.
    (0..=6).rev().flat_map(move |power| {
        digits.clone().rev().map(move |digits| f64::from(digits * 10_u32.pow(power)) / 1e5)
    })
}

/// Returns the round size whose number of occupied cells comes nearest to the aim. Other sizes are
/// tried if that one does not suffice.
pub(super) fn choose(
    epicentres: &[LatLon],
    region: Region,
    layout: &GridSettings,
) -> Result<CellSize> {
    let (events, places) = (epicentres.len(), distinct(epicentres.to_vec()));
    let measure = |km: f64| {
        let grid = Grid::new(region, &GridSettings { cell_km: km, ..layout.clone() })?;
        let cells = places.iter().filter_map(|place| grid.surface_cell(place.0, place.1));
        Ok(CellSize { km, cells: cells.collect::<HashSet<_>>().len(), events })
    };
    // Half the number of places keeps the cells wider than the step of rounded coordinates.
    let limit = (events / USUAL_EVENTS_PER_CELL).min(places.len() / 2).clamp(MIN_CELLS, MAX_CELLS);
    let aim = ((CELLS_PER_ROOT_OF_EVENTS * (events as f64).sqrt()) as usize).clamp(1, limit);
    let misfit = |cells: usize| 1000 * cells.max(aim) / cells.clamp(1, aim);
    // Sizes that are too small for this kind of grid are errors, which end a list.
    let tried = |sizes: &mut dyn Iterator<Item = f64>| {
        let measured = sizes.map_while(|km| Result::ok(measure(km)));
        Vec::from_iter(measured.take_while(|size| size.cells <= 2 * aim))
    };
    let most = events / MIN_EVENTS_PER_CELL;
    // The first of equally good sizes wins, and that is the largest.
    let best = |sizes: Vec<CellSize>| {
        let allowed = sizes.into_iter().filter(|size| size.cells <= most);
        allowed.min_by_key(|size| (!size.suffices(), size.cells > limit, misfit(size.cells)))
    };
    let mut chosen = best(tried(&mut sizes(ROUND_DIGITS.into_iter())));
    // With barely enough events, only a narrow range of sizes suffices.
    for step in [10, 1] {
        if !chosen.is_some_and(|size| size.suffices() || size.cells == places.len()) {
            chosen = best(tried(&mut sizes((100..1000).step_by(step))));
        }
    }
    match chosen {
        // One place is in one cell whatever the size, so the default serves.
        Some(size) if places.len() > 1 => Ok(size),
        _ => measure(layout.cell_km),
    }
}
