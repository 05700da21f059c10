//! The geometry of the grid: from a place to its cell, and from a cell to its centre and outline.

use std::sync::Arc;

use arrow::array::BinaryArray;
use serde::{Deserialize, Serialize};

use super::region::Region;
use crate::error::{Result, within};
use crate::table::build::{self, NamedColumn};
use crate::table::provenance::Provenance;

pub(crate) const EARTH_RADIUS_KM: f64 = 6371.0;

/// It follows the region and never the data, so a new event cannot renumber the cells.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Lattice {
    pub region: Region,
    pub cell_km: f64,
    pub standard_parallel: f64,
    pub rows: i64,
    pub columns: i64,
    /// The length of a degree of longitude at the standard parallel, in degrees of latitude.
    #[serde(skip)]
    shrinkage: f64,
}

impl Lattice {
    pub fn new(region: Region, cell_km: f64, standard_parallel: Option<f64>) -> Result<Self> {
        let mut lattice = Self {
            region,
            cell_km: within("--cell-km", cell_km, 0.001..=10_000.0)?,
            standard_parallel: match standard_parallel {
                Some(parallel) => within("--standard-parallel", parallel, -89.9..=89.9)?,
                None => (region.south + region.north) / 2.0,
            },
            rows: 0,
            columns: 0,
            shrinkage: 1.0,
        };
        // libm gives the same last digit on every platform, and so the same cells.
        lattice.shrinkage = libm::cos(lattice.standard_parallel.to_radians());
        let (last_row, last_column) =
            lattice.row_and_column((region.north - region.south, region.width()));
        (lattice.rows, lattice.columns) = (last_row + 1, last_column + 1);
        Ok(lattice)
    }

    /// The grid that a table's cells belong to, if its provenance tells.
    pub fn of(provenance: &Provenance) -> Option<Self> {
        let recorded = Self::deserialize(&provenance.last("grid")?.results).ok()?;
        Self::new(recorded.region, recorded.cell_km, Some(recorded.standard_parallel)).ok()
    }

    /// Whether a cell number means the same place in both, as it does if one only extends north.
    pub fn numbers_cells_like(&self, other: &Self) -> bool {
        let numbering = |lattice: &Self| {
            let Self { region, cell_km, columns, .. } = *lattice;
            (region.west.rem_euclid(360.0), region.south, cell_km, columns, lattice.shrinkage)
        };
        numbering(self) == numbering(other)
    }

    fn row_and_column(&self, (north, east): (f64, f64)) -> (i64, i64) {
        let row = EARTH_RADIUS_KM * north.to_radians() / self.cell_km;
        let column = EARTH_RADIUS_KM * east.to_radians() * self.shrinkage / self.cell_km;
        (row as i64, column as i64)
    }

    #[inline]
    pub fn cell(&self, latitude: f64, longitude: f64) -> Option<i64> {
        let (row, column) = self.row_and_column(self.region.offset(latitude, longitude)?);
        Some(row * self.columns + column)
    }

    /// West, east, south and north. The longitudes run on across 180 degrees rather than jump.
    fn borders(&self, cell: i64) -> [f64; 4] {
        let height = (self.cell_km / EARTH_RADIUS_KM).to_degrees();
        let width = height / self.shrinkage;
        let (row, column) = ((cell / self.columns) as f64, (cell % self.columns) as f64);
        let [west, east] = [column, column + 1.0].map(|steps| self.region.west + steps * width);
        let [south, north] =
            [row, row + 1.0].map(|steps| (self.region.south + steps * height).min(90.0));
        let turns = ((west + east) / 720.0).round() * 360.0;
        [west - turns, east - turns, south, north]
    }

    /// Latitude and longitude.
    pub fn centre(&self, cell: i64) -> (f64, f64) {
        let [west, east, south, north] = self.borders(cell);
        ((south + north) / 2.0, (west + east) / 2.0)
    }

    /// Well-known binary: little-endian, one anticlockwise ring.
    fn polygon(&self, cell: i64) -> Vec<u8> {
        const POLYGON: u32 = 3;
        let [west, east, south, north] = self.borders(cell);
        let ring = [[west, south], [east, south], [east, north], [west, north], [west, south]];
        let header = [POLYGON, 1, ring.len() as u32].into_iter().flat_map(u32::to_le_bytes);
        let points = ring.into_iter().flatten().flat_map(f64::to_le_bytes);
        std::iter::once(1).chain(header).chain(points).collect()
    }

    /// The columns `latitude`, `longitude` and `geometry`, unless one of these is no cell here.
    pub fn describe(&self, cells: &[i64]) -> Option<[NamedColumn; 3]> {
        cells.iter().all(|cell| (0..self.rows * self.columns).contains(cell)).then(|| {
            let centres = cells.iter().map(|&cell| self.centre(cell));
            let polygons =
                BinaryArray::from_iter_values(cells.iter().map(|&cell| self.polygon(cell)));
            [
                ("latitude", build::numbers(centres.clone().map(|centre| centre.0))),
                ("longitude", build::numbers(centres.map(|centre| centre.1))),
                ("geometry", Arc::new(polygons) as _),
            ]
        })
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;

    fn lattice(region: &str, parallel: Option<f64>) -> Lattice {
        Lattice::new(region.parse().unwrap(), 10.0, parallel).unwrap()
    }

    #[test]
    fn southern_california_has_the_published_shape_and_all_its_borders() {
        let (ours, papers) =
            (lattice("-122/-114/32/37", None), lattice("-122/-114/32/37", Some(32.0)));
        assert_eq!((ours.rows, ours.columns, papers.rows * papers.columns), (56, 74, 4256));
        let corners = [(32.0, -122.0), (32.0, -114.0), (37.0, -122.0), (37.0, -114.0)];
        assert_eq!(corners.map(|(lat, lon)| ours.cell(lat, lon)), [0, 73, 4070, 4143].map(Some));
        let outside = [(31.999, -118.0), (37.001, -118.0), (34.0, -122.001), (34.0, -113.999)];
        assert_eq!(outside.map(|(lat, lon)| ours.cell(lat, lon)), [None; 4]);
    }

    #[test]
    fn both_spellings_of_a_region_across_180_agree() {
        let (wrapped, extended) =
            (lattice("165.1/-175.3/-50/-30", None), lattice("165.1/184.7/-50/-30", None));
        for longitude in [165.1, 179.99, 180.0, -180.0, -179.0, -175.3] {
            assert!(wrapped.cell(-40.0, longitude).is_some(), "{longitude}");
            assert_eq!(wrapped.cell(-40.0, longitude), extended.cell(-40.0, longitude));
        }
        assert_eq!(wrapped.cell(-40.0, 0.0), None);
    }

    #[test]
    fn a_point_lies_within_the_borders_of_its_cell() {
        let mut random = crate::random::seeded(5);
        for region in ["-122/-114/32/37", "170/-170/-50/-30", "-180/180/-90/90"] {
            let lattice = lattice(region, None);
            for _ in 0..2000 {
                let latitude = random.random_range(lattice.region.south..lattice.region.north);
                let longitude =
                    lattice.region.west + random.random_range(0.0..lattice.region.width());
                let [west, east, south, north] =
                    lattice.borders(lattice.cell(latitude, longitude).unwrap());
                assert!((south..=north).contains(&latitude));
                assert!((longitude - west).rem_euclid(360.0) <= east - west);
                assert!((west + east).abs() <= 360.0);
            }
        }
    }
}
