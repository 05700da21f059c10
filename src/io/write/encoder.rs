//! Encodes batches as Parquet, an Arrow file, an Arrow stream or CSV.

use std::io::{BufWriter, Write};

use arrow::array::RecordBatch;
use arrow::datatypes::{Metadata, Schema, SchemaRef};
use arrow::ipc::writer::FileWriter;

use super::OutputFormat;
use crate::io::csv;
use crate::io::ipc::file_reader::MAGIC;
use crate::io::ipc::footer::ChecksumWriter;
use crate::io::ipc::stream_writer::StreamWriter;
use crate::io::parquet::writer::ParquetWriter;
use crate::io::provenance::{PROVENANCE_KEY, Provenance};
use crate::io::record_batches::export::format_metadata;

/// An error from Arrow, Parquet or the operating system.
pub(super) type EncodeError = Box<dyn std::error::Error + Send + Sync>;

type BufferedOutput<'a> = BufWriter<Box<dyn Write + Send + 'a>>;

pub(super) enum TableEncoder<'a> {
    Parquet(Box<ParquetWriter<BufferedOutput<'a>>>),
    ArrowFile(Box<FileWriter<ChecksumWriter<BufferedOutput<'a>>>>),
    ArrowStream(Box<StreamWriter<BufferedOutput<'a>>>),
    Csv(BufferedOutput<'a>),
}

impl<'a> TableEncoder<'a> {
    pub fn new(
        mut output: BufferedOutput<'a>,
        format: OutputFormat,
        schema: &SchemaRef,
    ) -> Result<Self, EncodeError> {
        let metadata = format_metadata(schema);
        let versioned = Schema::clone(schema).with_metadata(Metadata::from_iter(metadata.clone()));
        Ok(match format {
            OutputFormat::Parquet => {
                let mut file = ParquetWriter::new(output, schema)?;
                metadata.into_iter().for_each(|(key, value)| file.add_metadata(key, &value));
                Self::Parquet(Box::new(file))
            }
            OutputFormat::ArrowFile => Self::ArrowFile(
                FileWriter::try_new(ChecksumWriter::new(output), &versioned)?.into(),
            ),
            OutputFormat::ArrowStream => {
                Self::ArrowStream(StreamWriter::new(output, versioned)?.into())
            }
            OutputFormat::Csv => {
                output.write_all(&csv::writer::header(schema)?)?;
                Self::Csv(output)
            }
        })
    }

    pub fn write(&mut self, rows: &RecordBatch) -> Result<(), EncodeError> {
        match self {
            _ if rows.num_rows() == 0 => {}
            Self::Parquet(writer) => writer.write(rows)?,
            Self::ArrowFile(writer) => writer.write(rows)?,
            Self::ArrowStream(writer) => writer.write(rows)?,
            Self::Csv(writer) => {
                for part in csv::writer::lines(rows) {
                    writer.write_all(&part?)?;
                }
            }
        }
        Ok(())
    }

    pub fn flush(&mut self) -> Result<(), EncodeError> {
        match self {
            Self::Parquet(writer) => writer.flush()?,
            Self::ArrowFile(writer) => writer.flush()?,
            Self::ArrowStream(writer) => writer.output.flush()?,
            Self::Csv(writer) => writer.flush()?,
        }
        Ok(())
    }

    /// Writes the provenance (how the table was made), then the checksum and footer or the end
    /// marker. CSV has none of these.
    pub fn close(self, provenance: &Provenance) -> Result<(), EncodeError> {
        let provenance = provenance.to_json();
        let mut writer = match self {
            Self::Parquet(mut writer) => {
                writer.add_metadata(PROVENANCE_KEY, &provenance);
                return Ok(writer.close()?);
            }
            Self::ArrowFile(mut writer) => {
                writer.write_metadata(PROVENANCE_KEY, provenance);
                writer.get_mut().hold();
                return Ok(writer.into_inner()?.finish(MAGIC)?);
            }
            Self::ArrowStream(writer) => writer.close(&provenance)?,
            Self::Csv(writer) => writer,
        };
        Ok(writer.flush()?)
    }
}
