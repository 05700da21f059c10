//! One closed outline, and the even-odd test of whether it holds a place.
//!
//! Its sides are straight in longitude and latitude, as in GeoJSON. Whole turns are added to the
//! longitudes so that they run on across 180 degrees without a jump.

use std::ops::RangeInclusive;

use crate::catalogue::sphere::LatLon;

/// A place this many degrees from a side, a tenth of a millimetre, lies on it.
const TOLERANCE: f64 = 1e-9;

/// A longitude and a latitude.
type Corner = [f64; 2];

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Side {
    Inside,
    Border,
    Outside,
}

pub(super) struct Ring {
    /// Runs of consecutive corners, with the latitudes of each, so that a test skips most of them.
    runs: Vec<(RangeInclusive<f64>, Vec<Corner>)>,
    longitudes: RangeInclusive<f64>,
    /// Whether a side of over 180 degrees was taken the short way round.
    pub has_wrapped_side: bool,
}

fn range(corners: &[Corner], axis: usize) -> RangeInclusive<f64> {
    let values = || corners.iter().map(|corner| corner[axis]);
    values().fold(f64::MAX, f64::min) - TOLERANCE..=values().fold(f64::MIN, f64::max) + TOLERANCE
}

/// Closes the ring, and takes each side whose span in longitude `wraps` the short way round.
fn unwrapped(corners: &[Corner], wraps: fn(f64) -> bool) -> Vec<Corner> {
    let (mut previous, mut turns) = (corners[0][0], 0.0);
    let next = |&[longitude, latitude]: &Corner| {
        let span = longitude - std::mem::replace(&mut previous, longitude);
        if wraps(span.abs()) {
            turns -= (span / 360.0).round();
        }
        [longitude + 360.0 * turns, latitude]
    };
    corners.iter().chain(&corners[..1]).map(next).collect()
}

/// Returns the area that a closed ring encloses, in square degrees, by the shoelace formula.
fn area(corners: &[Corner]) -> f64 {
    corners.array_windows().map(|[a, b]| (b[0] - a[0]) * (a[1] + b[1]) / 2.0).sum()
}

impl Ring {
    pub fn new(given: &[Corner]) -> Result<Self, String> {
        let is_closed = given.first() == given.last();
        if given.len() < 3 + usize::from(is_closed) {
            return Err("a ring has fewer than three corners, so it encloses no area".to_owned());
        }
        let is_long = |span: f64| span > 180.0 && span != 360.0;
        let mut corners = unwrapped(given, |span| span > 180.0);
        // A side from -180 to 180 is either a step across that meridian, or the whole way round as
        // in a band of latitudes. It is the latter if the former leaves no closed area.
        if corners.first() != corners.last() || area(&corners).abs() < TOLERANCE {
            corners = unwrapped(given, is_long);
        }
        let (first, last) = (corners[0], corners[corners.len() - 1]);
        if first != last {
            // The ring runs once round the globe, so it encloses the nearer pole.
            let pole = 90_f64.copysign(area(&corners) / (last[0] - first[0]));
            corners.extend([[last[0], pole], [first[0], pole], first]);
        }
        let length = corners.len().isqrt();
        let run = |start: usize| {
            let run = &corners[start..corners.len().min(start + length + 1)];
            (range(run, 1), run.to_vec())
        };
        Ok(Self {
            runs: (0..corners.len() - 1).step_by(length).map(run).collect(),
            longitudes: range(&corners, 0),
            has_wrapped_side: given.array_windows().any(|[a, b]| is_long((b[0] - a[0]).abs())),
        })
    }

    pub fn side(&self, (latitude, longitude): LatLon) -> Side {
        let turns = ((self.longitudes.start() - longitude) / 360.0).ceil();
        // A ring may be a whole turn wide, and then holds some longitudes twice.
        let longitudes = [turns, turns + 1.0].map(|turns| longitude + 360.0 * turns);
        let within = longitudes.into_iter().filter(|it| self.longitudes.contains(it));
        let mut sides = within.map(|longitude| self.side_in_plane([longitude, latitude]));
        sides.find(|&side| side != Side::Outside).unwrap_or(Side::Outside)
    }

    /// Counts the sides that a ray to the east crosses.
    fn side_in_plane(&self, [x, y]: Corner) -> Side {
        let mut is_inside = false;
        let runs = self.runs.iter().filter(|(latitudes, _)| latitudes.contains(&y));
        for ends @ [a, b] in runs.flat_map(|(_, corners)| corners.array_windows::<2>()) {
            if !range(ends, 1).contains(&y) {
                continue;
            }
            let (width, height) = (b[0] - a[0], b[1] - a[1]);
            let cross = width * (y - a[1]) - height * (x - a[0]);
            let is_in_line = cross.abs() <= TOLERANCE * (width.abs() + height.abs());
            if is_in_line && range(ends, 0).contains(&x) {
                return Side::Border;
            }
            is_inside ^= (a[1] > y) != (b[1] > y) && (cross > 0.0) == (height > 0.0);
        }
        if is_inside { Side::Inside } else { Side::Outside }
    }
}
