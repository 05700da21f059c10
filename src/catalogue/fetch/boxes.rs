//! Divides a range of longitudes into boxes that every service understands in the same way.
//!
//! Services differ on a box across 180 degrees. GeoNet's also adds 360 to negative longitudes
//! before it compares them, so that a box from west of Greenwich to 0 or beyond matches nothing.

use crate::catalogue::region::Region;

/// A western box ends this many degrees, a tenth of a millimetre, short of longitude 0.
const SHORT_OF_ZERO: f64 = 1e-9;

/// The parameters that bound one request.
pub(super) type Borders = Vec<String>;

fn range(name: &str, min: f64, max: f64) -> Borders {
    vec![format!("min{name}={min}"), format!("max{name}={max}")]
}

/// Whether a box would lose events at a service that shifts longitudes to between 0 and 360.
pub(super) fn reaches_zero(west: f64, east: f64) -> bool {
    west < 0.0 && east >= 0.0
}

/// Returns the boxes for longitudes that lie between -180 and 180.
pub(super) fn of_longitudes(west: f64, east: f64, splits_at_zero: bool) -> Vec<Borders> {
    if east - west >= 360.0 {
        return vec![Borders::new()];
    }
    if !splits_at_zero || !reaches_zero(west, east) {
        return vec![range("longitude", west, east)];
    }
    // Neither box is left without width, which some services refuse.
    vec![
        range("longitude", west.min(-2.0 * SHORT_OF_ZERO), -SHORT_OF_ZERO),
        range("longitude", 0.0, east.max(SHORT_OF_ZERO)),
    ]
}

pub(super) fn of_region(region: Region, splits_at_zero: bool) -> Vec<Borders> {
    // Rounding undoes the error of subtracting 360.
    let shifted = |degrees: f64, turns: f64| ((degrees - 360.0 * turns) * 1e9).round() / 1e9;
    let west = shifted(region.west, ((region.west + 180.0) / 360.0).floor());
    let east = shifted(west + region.width(), 0.0);
    let sides = match east {
        _ if region.width() >= 360.0 => vec![(-180.0, 180.0)],
        ..=180.0 => vec![(west, east)],
        _ => vec![(west, 180.0), (-180.0, shifted(east, 1.0))],
    };
    let boxes = sides.into_iter().flat_map(|side| of_longitudes(side.0, side.1, splits_at_zero));
    boxes.map(|it| [range("latitude", region.south, region.north), it].concat()).collect()
}
