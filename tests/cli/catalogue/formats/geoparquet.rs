//! These tests cover GeoParquet whose events have only a point for their place.

use std::sync::Arc;

use arrow::array::{ArrayRef, BinaryArray, Float64Array, RecordBatch, StringArray, StructArray};
use parquet::arrow::ArrowWriter;
use parquet::file::metadata::KeyValue;
use serde_json::{Value, json};

use crate::catalogue::ingest;
use crate::support::{Sandbox, gzipped};

/// Writes a geometry of this type in well-known binary, with its least significant bytes first.
pub fn wkb(kind: u32, coordinates: &[f64]) -> Vec<u8> {
    let coordinates = coordinates.iter().flat_map(|it| it.to_le_bytes());
    [1].into_iter().chain(kind.to_le_bytes()).chain(coordinates).collect()
}

pub fn binary(geometries: &[Vec<u8>]) -> ArrayRef {
    Arc::new(BinaryArray::from_iter_values(geometries))
}

/// Writes a file with one event a day for each geometry. `column` describes the geometries.
pub fn geoparquet(geometries: ArrayRef, column: Value) -> Vec<u8> {
    let days = (1..=geometries.len()).map(|day| format!("2001-02-{day:02}"));
    let times: ArrayRef = Arc::new(StringArray::from_iter_values(days));
    let magnitudes: ArrayRef = Arc::new(Float64Array::from(vec![2.5; geometries.len()]));
    let columns = [("time", times), ("mag", magnitudes), ("place", geometries)];
    let rows = RecordBatch::try_from_iter(columns).unwrap();
    let geo = json!({"version": "1.1.0", "primary_column": "place", "columns": {"place": column}});
    let mut writer = ArrowWriter::try_new(Vec::new(), rows.schema(), None).unwrap();
    writer.append_key_value_metadata(KeyValue::new("geo".to_owned(), geo.to_string()));
    writer.write(&rows).unwrap();
    writer.into_inner().unwrap()
}

#[test]
fn a_point_gives_the_longitude_and_then_the_latitude() {
    let big_endian = [&[0, 0, 0, 0, 1][..], &170.5_f64.to_be_bytes(), &(-43.25_f64).to_be_bytes()];
    let points = [wkb(1, &[-120.5, 36.0]), wkb(1001, &[10.0, 20.0, -5.0]), big_endian.concat()];
    let column = json!({"encoding": "WKB", "crs": {"type": "GeographicCRS"}});
    let events = ingest(geoparquet(binary(&points), column), &[]).csv();
    assert_eq!(events.texts("longitude"), ["-120.5", "10.0", "170.5"]);
    assert_eq!(events.texts("latitude"), ["36.0", "20.0", "-43.25"]);

    let axis = |value: f64| Arc::new(Float64Array::from(vec![value])) as ArrayRef;
    let native = StructArray::try_from(vec![("x", axis(10.0)), ("y", axis(20.0))]).unwrap();
    let file = geoparquet(Arc::new(native), json!({"encoding": "point"}));
    assert_eq!(ingest(file, &[]).csv().lines(), [",2001-02-01T00:00:00Z,20.0,10.0,,2.5,,"]);
}

#[test]
fn other_geometries_are_bad_rows_and_projected_points_are_refused() {
    let shapes = [wkb(1, &[1.0, 2.0]), wkb(2, &[1.0; 5]), wkb(1, &[f64::NAN; 2]), wkb(1, &[1.0])];
    let file = geoparquet(binary(&shapes), json!({"encoding": "WKB"}));
    ingest(&file, &[]).fails(65, "row 2, field `place`: the geometry is missing or is no point");
    ingest(&file, &["--skip-bad-rows"]).succeeds().says("kept 1, dropped 3 (bad rows: 3)");
    let projected = json!({"encoding": "WKB", "crs": {"type": "ProjectedCRS", "name": "A grid"}});
    ingest(geoparquet(binary(&shapes[..1]), projected), &[])
        .fails(65, "are in `A grid`, and not in degrees");
}

#[test]
fn the_reference_system_of_a_piped_or_compressed_file_is_read() {
    let projected = json!({"encoding": "WKB", "crs": {"type": "ProjectedCRS", "name": "A grid"}});
    let file = geoparquet(binary(&[wkb(1, &[1.0, 2.0])]), projected);
    ingest(gzipped(&file), &[]).fails(65, "are in `A grid`");
    Sandbox::new().write("file", file).shell("cat file | quakeblock ingest").fails(65, "`A grid`");
}
