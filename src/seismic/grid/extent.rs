//! Finds the narrowest region that holds every event, to suggest it when `--region` is missing.
//!
//! The region may cross the 180th meridian, so its longitudes are the globe without the widest gap
//! between events. Marking the occupied longitudes in a fixed array finds that in constant memory.

use crate::catalogue::events::Events;
use crate::catalogue::region::Region;
use crate::catalogue::sphere::LatLon;
use crate::error::Result;
use crate::io::table::Table;
use crate::seismic::event_reader::EventReader;

/// Where catalogues put the events that they could not locate.
pub(crate) const UNLOCATED: LatLon = (0.0, 0.0);
/// The borders are rounded outwards to lines that are 0.01 degrees apart.
const LINES_PER_DEGREE: i64 = 100;
/// The number of slots around the globe. An even slot is a line, an odd one the gap between two.
const SLOTS: i64 = 2 * 360 * LINES_PER_DEGREE;

fn degrees(line: i64) -> f64 {
    line as f64 / LINES_PER_DEGREE as f64
}

/// Returns an angle's slot. It compares with the line as parsed, so rounding loses no event.
fn slot(angle: f64) -> i64 {
    let line = (angle * LINES_PER_DEGREE as f64).round() as i64;
    2 * line + i64::from(angle > degrees(line)) - i64::from(angle < degrees(line))
}

/// Returns two different lines that enclose a range of slots.
fn lines_around(first: i64, last: i64) -> (i64, i64) {
    let below = first.div_euclid(2);
    (below, (last + 1).div_euclid(2).max(below + 1))
}

struct Extent {
    /// Whether each slot of longitude, eastwards from -180, holds an event.
    has_event: Vec<bool>,
    south: f64,
    north: f64,
}

impl Extent {
    fn new() -> Self {
        Self { has_event: vec![false; SLOTS as usize], south: 90.0, north: -90.0 }
    }

    fn add(&mut self, latitude: f64, longitude: f64) {
        self.has_event[(slot(longitude) + SLOTS / 2).rem_euclid(SLOTS) as usize] = true;
        (self.south, self.north) = (self.south.min(latitude), self.north.max(latitude));
    }

    fn region(&self) -> Result<Region> {
        let slots = (-SLOTS / 2..).zip(&self.has_event).filter(|(_, has_event)| **has_event);
        let slots: Vec<i64> = slots.map(|(slot, _)| slot).collect();
        // The range that does not cross 180 degrees comes first, so that it wins a tie.
        let not_crossing =
            slots.first().zip(slots.last()).map(|(&west, &east)| lines_around(west, east));
        let crossing = slots.array_windows().map(|&[east, west]| lines_around(west, east + SLOTS));
        let narrowest =
            not_crossing.into_iter().chain(crossing).min_by_key(|(west, east)| east - west);
        let (west, east) = narrowest.unwrap_or((0, 1));
        let below_the_pole = slot(self.south).min(slot(90.0) - 1);
        let (south, north) = lines_around(below_the_pole, slot(self.north));
        Region::new(degrees(west), degrees(east), degrees(south), degrees(north))
    }
}

/// Returns the narrowest region that holds these epicentres.
pub(crate) fn enclosing_region(epicentres: impl Iterator<Item = LatLon>) -> Result<Region> {
    let mut extent = Extent::new();
    epicentres.for_each(|(latitude, longitude)| extent.add(latitude, longitude));
    extent.region()
}

/// Returns the region of a table's events, and the number of those [`UNLOCATED`] that it leaves out.
pub(super) fn bounding_region(table: Table) -> Result<(Region, usize)> {
    let (mut reader, mut extent) = (EventReader::without_cells(table)?, Extent::new());
    let mut unlocated = 0;
    while let Some(batch) = reader.next_batch()? {
        let events = Events::of(&batch.rows);
        for (&latitude, &longitude) in events.latitudes.iter().zip(events.longitudes) {
            match (latitude, longitude) == UNLOCATED {
                true => unlocated += 1,
                false => extent.add(latitude, longitude),
            }
        }
    }
    reader.finish()?;
    if extent.south > extent.north {
        extent.add(UNLOCATED.0, UNLOCATED.1);
    }
    let region = extent.region()?;
    Ok((region, region.offset(UNLOCATED.0, UNLOCATED.1).map_or(unlocated, |_| 0)))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    /// The region goes through its text, as it does when a user pastes the suggested flag.
    fn region_around(places: &[(f64, f64)]) -> Region {
        let mut extent = Extent::new();
        places.iter().for_each(|&(latitude, longitude)| extent.add(latitude, longitude));
        extent.region().unwrap().to_string().parse().unwrap()
    }

    #[test]
    fn borders_round_outwards_and_never_meet() {
        for (places, expected) in [
            (&[(32.0, -122.0), (36.991, -114.009)][..], "-122/-114/32/37"),
            (&[(-40.0, 170.0), (-30.0, -175.5)], "170/184.5/-40/-30"),
            (&[(1.0, 170.0), (2.0, -180.0)], "170/180/1/2"),
            (&[(1.0, -90.0), (2.0, 90.0)], "-90/90/1/2"),
            (&[(1.0, 170.0), (1.0, -100.0), (1.0, -10.0), (2.0, 70.0)], "170/430/1/2"),
            (&[(90.0, 180.0)], "-180/-179.99/89.99/90"),
            (&[(-90.0, 0.0)], "0/0.01/-90/-89.99"),
        ] {
            assert_eq!(region_around(places).to_string(), expected);
        }
    }

    proptest! {
        #![proptest_config(crate::random::proptest_config(300))]

        #[test]
        fn the_region_keeps_every_event_and_is_the_narrowest(
            (west, width) in (0.0..360.0_f64, 0.1..360.0_f64),
            scale in prop::sample::select(&[1e1, 1e2, 1e7]),
            points in prop::collection::vec((-90.0..90.0, 0.0..1.0), 1..=20),
        ) {
            let round = |angle: f64| (angle * scale).round() / scale;
            let longitude = |fraction: f64| round((west + fraction * width) % 360.0 - 180.0);
            let places: Vec<_> = points.iter().map(|&(y, x)| (round(y), longitude(x))).collect();
            let region = region_around(&places);
            prop_assert!(places.iter().all(|&(y, x)| region.offset(y, x).is_some()), "{region}");
            let width_from = |&(_, west): &(f64, f64)| {
                places.iter().map(|place| (place.1 - west).rem_euclid(360.0)).fold(0.0, f64::max)
            };
            let narrowest = places.iter().map(width_from).fold(360.0, f64::min);
            prop_assert!(region.width() <= narrowest + 0.0201, "{region} against {narrowest}");
        }
    }
}
