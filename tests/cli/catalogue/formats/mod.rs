//! These tests run `ingest` on every catalogue format. `writers` and `samples` supply the files.

mod fuzz;
mod geoparquet;
mod limits;
mod observatories;
mod packed_limits;
mod quakeml_geojson;
mod real_files;
mod round_trip;
mod samples;
mod text;
mod workbooks;
mod writers;
