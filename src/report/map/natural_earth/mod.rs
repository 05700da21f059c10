//! The world's coasts, lakes and land borders at 1:10 million, from Natural Earth
//! (naturalearthdata.com), which is in the public domain.
//!
//! `extract.py` made `lines.zst`, and describes its format.

use std::iter;
use std::sync::LazyLock;

use crate::report::overlay::Position;

const PACKED: &[u8] = include_bytes!("lines.zst");
const UNITS_PER_DEGREE: f64 = 1000.0;

pub(super) static WORLD: LazyLock<World> = LazyLock::new(|| unpack().unwrap_or_default());

#[derive(Default)]
pub(super) struct World {
    pub coasts: Vec<Line>,
    pub lakes: Vec<Line>,
    pub borders: Vec<Line>,
}

pub(super) struct Line {
    pub points: Vec<Position>,
    /// The south-west and north-east corners of the box that holds it.
    pub corners: [Position; 2],
}

/// Reads a zigzag varint, which has seven bits in each byte and its sign in the lowest bit.
fn integer(bytes: &mut impl Iterator<Item = u8>) -> Option<i32> {
    let mut value = 0;
    for shift in [0, 7, 14, 21] {
        let byte = bytes.next()?;
        value |= i32::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            return Some((value >> 1) ^ -(value & 1));
        }
    }
    None
}

fn line(bytes: &mut impl Iterator<Item = u8>, last: &mut [i32; 2]) -> Option<Line> {
    let (mut points, mut corners) = (Vec::new(), [[f64::MAX; 2], [f64::MIN; 2]]);
    for _ in 0..integer(bytes)? {
        *last = [last[0] + integer(bytes)?, last[1] + integer(bytes)?];
        let [x, y] = [f64::from(last[0]) / UNITS_PER_DEGREE, f64::from(last[1]) / UNITS_PER_DEGREE];
        let [[west, south], [east, north]] = corners;
        corners = [[west.min(x), south.min(y)], [east.max(x), north.max(y)]];
        points.push([x, y]);
    }
    Some(Line { points, corners })
}

fn unpack() -> Option<World> {
    let (mut bytes, mut last) = (zstd::decode_all(PACKED).ok()?.into_iter(), [0; 2]);
    let mut layer = || -> Option<Vec<Line>> {
        let count = integer(&mut bytes)? as usize;
        iter::repeat_with(|| line(&mut bytes, &mut last)).take(count).collect()
    };
    Some(World { coasts: layer()?, lakes: layer()?, borders: layer()? })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn known_places_lie_on_the_right_layer() {
        let degrees_from = |lines: &[Line], [x, y]: Position| {
            let points = lines.iter().flat_map(|line| &line.points);
            points.map(|point| (point[0] - x).hypot(point[1] - y)).fold(f64::MAX, f64::min)
        };
        let (berbera, bombay_beach, mexicali) = ([45.01, 10.44], [-115.73, 33.35], [-115.5, 32.67]);
        assert!(degrees_from(&WORLD.coasts, berbera) < 0.05);
        assert!(degrees_from(&WORLD.lakes, bombay_beach) < 0.05);
        assert!(degrees_from(&WORLD.borders, mexicali) < 0.2);
        // This is inland, where Ethiopia meets Somaliland.
        assert!(degrees_from(&WORLD.coasts, [44.0, 9.0]) > 1.0);
    }
}
