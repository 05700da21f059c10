//! Turns degrees into pixels by the equirectangular projection, true to scale along the region's
//! middle parallel. A map may cross the antimeridian, so longitudes may run past 180°.

use std::fmt::Write;

use crate::catalogue::region::Region;
use crate::report::draw::view::{COLUMN_WIDTH, View};
use crate::report::draw::{CIRCLE, Rect};
use crate::report::overlay::Position;
use crate::seismic::grid::EARTH_RADIUS_KM;

/// A smaller cell is drawn with a side of this many pixels, so that it shows.
const MIN_CELL_SIDE: f64 = 2.0;
/// A line is simplified by dropping each point within this many pixels of the last one kept.
const TOLERANCE: f64 = 1.0;

pub(super) struct Projection {
    pub longitudes: [f64; 2],
    pub latitudes: [f64; 2],
    /// The number of pixels in a degree of longitude, and in one of latitude.
    per_degree: [f64; 2],
    pub frame: Rect,
}

/// Adds the multiple of 360° that brings a longitude nearest to another.
fn unwrap_longitude(longitude: f64, to: f64) -> f64 {
    longitude - 360.0 * ((longitude - to) / 360.0).round()
}

impl Projection {
    /// Fits the map to the region and to any cell that reaches past it, or to the cells alone if
    /// they lie in a small part of the region. A cell is given by its west, east, south and north
    /// borders.
    pub fn new(view: View, region: Region, cells: &[[f64; 4]]) -> Self {
        let mut held = [[f64::MAX, f64::MIN]; 2];
        for cell in cells {
            let west = Self::west_of(cell, region.west);
            held[0] = [held[0][0].min(west), held[0][1].max(west + cell[1] - cell[0])];
            held[1] = [held[1][0].min(cell[2]), held[1][1].max(cell[3])];
        }
        let mut ends = [
            [region.west, held[0][1].max(region.west + region.width())],
            [region.south, held[1][1].max(region.north)],
        ];
        let length = |[low, high]: [f64; 2]| high - low;
        if !cells.is_empty() && (0..2).all(|axis| 3.0 * length(held[axis]) < length(ends[axis])) {
            let margin = 0.2 * length(held[0]).max(length(held[1]));
            ends = [0, 1].map(|axis| {
                let ([low, high], [min, max]) = (held[axis], ends[axis]);
                [min.max(low - margin), max.min(high + margin)]
            });
        }
        let [longitudes, latitudes] = ends;
        let cos_latitude = latitudes[0].midpoint(latitudes[1].min(90.0)).to_radians().cos();
        let (width, height) = (length(longitudes) * cos_latitude, length(latitudes));
        let room = view.pick(
            Rect { x: 66.0, y: 8.0, width: 880.0, height: 680.0 },
            Rect { x: 20.0, y: 6.0, width: COLUMN_WIDTH - 26.0, height: 400.0 },
        );
        let scale = (room.width / width).min(room.height / height);
        let frame = Rect { width: width * scale, height: height * scale, ..room };
        Self { longitudes, latitudes, per_degree: [scale * cos_latitude, scale], frame }
    }

    /// Returns the cell's west border as a longitude in the 360° that start at `border`.
    fn west_of(cell: &[f64; 4], border: f64) -> f64 {
        unwrap_longitude(cell[0], border + 180.0 - 1e-7)
    }

    pub fn pixel(&self, [longitude, latitude]: Position) -> [f64; 2] {
        [
            self.frame.x + (longitude - self.longitudes[0]) * self.per_degree[0],
            self.frame.y + (self.latitudes[1] - latitude) * self.per_degree[1],
        ]
    }

    pub fn cell(&self, cell: &[f64; 4]) -> Rect {
        let [x, y] = self.pixel([Self::west_of(cell, self.longitudes[0]), cell[3]]);
        let width = (cell[1] - cell[0]) * self.per_degree[0];
        let height = (cell[3] - cell[2]) * self.per_degree[1];
        let centre = Rect { x, y, width, height }.centre();
        Rect::around(centre, width.max(MIN_CELL_SIDE), height.max(MIN_CELL_SIDE))
    }

    /// Returns the pixel of a place, whichever multiple of 360° its longitude is off by.
    pub fn place(&self, [longitude, latitude]: Position) -> [f64; 2] {
        let middle = self.longitudes[0].midpoint(self.longitudes[1]);
        self.pixel([unwrap_longitude(longitude, middle), latitude])
    }

    /// Whether a box with these south-west and north-east corners meets the map, and is at least so
    /// many pixels across.
    pub fn shows_box(&self, [[west, south], [east, north]]: [Position; 2], pixels: f64) -> bool {
        let meets = |turn: f64| {
            self.may_show([[west + turn, south], [east + turn, north]].map(|it| self.pixel(it)))
        };
        ((east - west) * self.per_degree[0]).max((north - south) * self.per_degree[1]) >= pixels
            && [0.0, 360.0, -360.0].into_iter().any(meets)
    }

    pub fn pixels_per_km(&self) -> f64 {
        self.per_degree[1] / (EARTH_RADIUS_KM * 1_f64.to_radians())
    }

    /// Whether the bounding box of a segment meets the map.
    fn may_show(&self, ends: [[f64; 2]; 2]) -> bool {
        let (frame, [[x0, y0], [x1, y1]]) = (self.frame, ends);
        x0.max(x1) >= frame.x
            && x0.min(x1) <= frame.right()
            && y0.max(y1) >= frame.y
            && y0.min(y1) <= frame.bottom()
    }

    /// Returns the SVG path of the segments of a line that may show. A lone position is a circle.
    pub fn path(&self, line: &[Position]) -> String {
        let middle = (self.longitudes[0] + self.longitudes[1]) / 2.0;
        if let [position] = *line {
            let [x, y] = self.place(position);
            let is_shown = self.may_show([[x, y]; 2]);
            return if is_shown { format!("M{x:.1} {y:.1}{CIRCLE}") } else { String::new() };
        }
        // `pen` is the last point drawn, or `None` where the path is broken.
        let (mut path, mut pen) = (String::new(), None::<[f64; 2]>);
        let mut last_end = None;
        for (index, [from, to]) in line.array_windows().enumerate() {
            let start = unwrap_longitude(from[0], middle);
            let ends = [[start, from[1]], [unwrap_longitude(to[0], start), to[1]]]
                .map(|end| self.pixel(end));
            let has_wrapped =
                last_end.replace(ends[1][0]).is_some_and(|x: f64| (x - ends[0][0]).abs() > 1.0);
            let is_shown = self.may_show(ends);
            pen = pen.filter(|_| is_shown && !has_wrapped);
            if !is_shown {
                continue;
            }
            let [x, y] = *pen.get_or_insert_with(|| {
                let _ = write!(path, "M{:.1} {:.1}", ends[0][0], ends[0][1]);
                ends[0]
            });
            if (ends[1][0] - x).hypot(ends[1][1] - y) >= TOLERANCE || index + 2 == line.len() {
                let _ = write!(path, " {:.1} {:.1}", ends[1][0], ends[1][1]);
                pen = Some(ends[1]);
            }
        }
        path
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_and_cells_run_on_across_180_degrees() {
        let map = Projection::new(View::default(), "170/-170/-4/4".parse().unwrap(), &[]);
        assert_eq!((map.frame.width, map.frame.height), (880.0, 352.0));
        assert_eq!(
            map.path(&[[179.0, 0.0], [-179.0, 0.0], [-178.0, 2.0]]),
            "M462.0 184.0 550.0 184.0 594.0 96.0"
        );
        assert_eq!(map.path(&[[-1.0, 0.0], [1.0, 0.0]]), "");
        assert_eq!(map.cell(&[-180.0, -179.0, 3.0, 4.0]).x, 506.0);
        assert_eq!(map.cell(&[170.0, 171.0, 3.0, 4.0]).x, 66.0);
    }

    #[test]
    fn cells_in_a_corner_of_their_region_fill_the_map() {
        let region = "-180/180/-90/90".parse().unwrap();
        let map = Projection::new(View::default(), region, &[[10.0, 15.0, 40.0, 45.0]]);
        assert_eq!([map.longitudes, map.latitudes], [[9.0, 16.0], [39.0, 46.0]]);
    }
}
