//! The four formats that a table is written in, each with its own place for the provenance.

use std::io::Write;
use std::sync::Arc;

use arrow::array::RecordBatch;
use arrow::datatypes::{DataType, Metadata, Schema, SchemaRef};
use arrow::ipc::writer::{FileWriter, StreamWriter};
use arrow::util::display::{ArrayFormatter, FormatOptions};
use parquet::arrow::ArrowWriter;
use parquet::arrow::arrow_writer::ArrowWriterOptions;
use parquet::basic::{Compression, ZstdLevel};
use parquet::file::metadata::KeyValue;
use parquet::file::properties::WriterProperties;

use super::{Format, trailer};
use crate::table::provenance::{FORMAT_KEY, FORMAT_VERSION, PROVENANCE_KEY, Provenance};

pub(super) type Failure = Box<dyn std::error::Error + Send + Sync>;

/// A row group is held in memory until it is complete. This is also DuckDB's own size.
const ROW_GROUP_ROWS: usize = 122_880;

/// GeoParquet 1.1. Without a `crs`, coordinates are longitude and latitude on WGS 84.
const GEO_METADATA: &str = r#"{"version":"1.1.0","primary_column":"geometry","columns":{"geometry":{"encoding":"WKB","geometry_types":["Polygon"]}}}"#;

pub(super) enum Encoder<W: Write + Send> {
    Parquet(Box<ArrowWriter<W>>),
    ArrowFile(Box<FileWriter<W>>),
    ArrowStream(Box<StreamWriter<W>>, SchemaRef),
    Csv(Box<csv::Writer<W>>),
}

impl<W: Write + Send> Encoder<W> {
    pub fn new(writer: W, format: Format, schema: &SchemaRef) -> Result<Self, Failure> {
        let version = FORMAT_VERSION.to_string();
        let geo = has_cell_polygons(schema).then_some(("geo", GEO_METADATA));
        let metadata: Vec<_> = [(FORMAT_KEY, version.as_str())].into_iter().chain(geo).collect();
        let versioned = Schema::clone(schema).with_metadata(Metadata::from_iter(metadata.clone()));
        Ok(match format {
            Format::Parquet => {
                let properties = WriterProperties::builder()
                    .set_compression(Compression::ZSTD(ZstdLevel::default()))
                    .set_max_row_group_row_count(Some(ROW_GROUP_ROWS))
                    .build();
                // With an Arrow schema in the footer, pyarrow would hide the keys added beside it.
                let options = ArrowWriterOptions::new()
                    .with_properties(properties)
                    .with_skip_arrow_metadata(true);
                let mut writer =
                    ArrowWriter::try_new_with_options(writer, schema.clone(), options)?;
                for (key, value) in metadata {
                    writer.append_key_value_metadata(KeyValue::new(key.into(), value.to_owned()));
                }
                Self::Parquet(Box::new(writer))
            }
            Format::ArrowFile => {
                Self::ArrowFile(Box::new(FileWriter::try_new(writer, &versioned)?))
            }
            Format::ArrowStream => Self::ArrowStream(
                Box::new(StreamWriter::try_new(writer, &versioned)?),
                Arc::new(versioned),
            ),
            Format::Csv => {
                let mut writer = csv::Writer::from_writer(writer);
                writer.write_record(schema.fields().iter().map(|field| field.name()))?;
                Self::Csv(Box::new(writer))
            }
        })
    }

    pub fn write(&mut self, rows: &RecordBatch) -> Result<(), Failure> {
        match self {
            _ if rows.num_rows() == 0 => {}
            Self::Parquet(writer) => writer.write(rows)?,
            Self::ArrowFile(writer) => writer.write(rows)?,
            Self::ArrowStream(writer, _) => {
                writer.write(rows)?;
                writer.flush()?;
            }
            Self::Csv(writer) => write_csv(writer, rows)?,
        }
        Ok(())
    }

    pub fn flush(&mut self) -> Result<(), Failure> {
        match self {
            Self::Parquet(writer) => {
                writer.flush()?;
                writer.sync()?;
            }
            Self::ArrowFile(writer) => writer.flush()?,
            Self::ArrowStream(writer, _) => writer.flush()?,
            Self::Csv(writer) => writer.flush()?,
        }
        Ok(())
    }

    /// Writes the provenance and the footer or end marker, which nothing else writes.
    pub fn close(self, provenance: &Provenance) -> Result<(), Failure> {
        let provenance = provenance.to_json();
        let mut writer = match self {
            Self::Parquet(mut writer) => {
                writer.append_key_value_metadata(KeyValue::new(PROVENANCE_KEY.into(), provenance));
                // `into_inner` would report a failed write as mere text.
                writer.finish()?;
                return Ok(writer.inner_mut().flush()?);
            }
            Self::ArrowFile(mut writer) => {
                writer.write_metadata(PROVENANCE_KEY, provenance);
                writer.into_inner()?
            }
            Self::ArrowStream(mut writer, schema) => {
                trailer::write(writer.get_mut(), &schema, PROVENANCE_KEY, &provenance)?;
                writer.into_inner()?
            }
            Self::Csv(mut writer) => return Ok(writer.flush()?),
        };
        Ok(writer.flush()?)
    }
}

/// A `geometry` column that events carry along from a user's file may hold anything.
fn has_cell_polygons(schema: &Schema) -> bool {
    let geometry = schema.column_with_name("geometry");
    schema.column_with_name("vertex").is_some()
        && geometry.is_some_and(|(_, field)| *field.data_type() == DataType::Binary)
}

fn write_csv(writer: &mut csv::Writer<impl Write>, rows: &RecordBatch) -> Result<(), Failure> {
    let options = FormatOptions::new();
    let columns = rows.columns().iter().map(|column| ArrayFormatter::try_new(column, &options));
    let columns = columns.collect::<Result<Vec<_>, _>>()?;
    let mut text = String::new();
    for row in 0..rows.num_rows() {
        for column in &columns {
            text.clear();
            column.value(row).write(&mut text)?;
            writer.write_field(&text)?;
        }
        writer.write_record(None::<&[u8]>)?;
    }
    Ok(())
}
