//! These tests check that Parquet, Arrow and xlsx which unpack to a huge size are refused in
//! bounded memory, and that long or repetitive values within the limits are still read.

use std::sync::Arc;

use arrow::array::{
    ArrayRef, DictionaryArray, Float64Array, Int32Array, Int64Array, ListArray, RecordBatch,
    RunArray, StringArray, StringViewArray, TimestampMillisecondArray,
};
use arrow::buffer::OffsetBuffer;
use arrow::compute::take;
use arrow::datatypes::Field;
use arrow::ipc::CompressionType;
use arrow::ipc::writer::{FileWriter, IpcWriteOptions, StreamWriter};
use parquet::arrow::ArrowWriter;
use parquet::arrow::arrow_writer::ArrowWriterOptions;
use parquet::basic::{Compression, Encoding};
use parquet::file::metadata::{ParquetMetaData, ParquetMetaDataReader, ParquetMetaDataWriter};
use parquet::file::properties::{WriterProperties, WriterPropertiesBuilder};

use super::writers::{workbook, zipped};
use crate::support::{Outcome, Sandbox};

const LIMIT: &str = "unpacks to more than 256 MiB plus 200 times its size";

fn in_limited_memory(command: &str, file: &[u8]) -> Outcome {
    let script = format!("ulimit -v 2000000; quakeblock {command} file --threads 2 -o out.parquet");
    Sandbox::new().write("file", file).shell(&script)
}

/// Gives each of the remarks an event, all at one place and time.
fn events(remarks: ArrayRef) -> RecordBatch {
    let ones: ArrayRef = Arc::new(Float64Array::from(vec![1.0; remarks.len()]));
    let times: ArrayRef = Arc::new(TimestampMillisecondArray::from(vec![0; remarks.len()]));
    let others = ["lat", "lon", "mag"].map(|name| (name, ones.clone()));
    let columns = [("time", times)].into_iter().chain(others).chain([("remark", remarks)]);
    RecordBatch::try_from_iter(columns).unwrap()
}

/// Repeats one text by means of a dictionary.
fn repeated(bytes: usize, rows: usize) -> ArrayRef {
    let text = Arc::new(StringArray::from(vec!["x".repeat(bytes)]));
    Arc::new(DictionaryArray::new(Int32Array::from(vec![0; rows]), text))
}

fn parquet(rows: &RecordBatch, properties: WriterPropertiesBuilder) -> Vec<u8> {
    let properties = properties.set_compression(Compression::ZSTD(Default::default())).build();
    let options =
        ArrowWriterOptions::new().with_properties(properties).with_skip_arrow_metadata(true);
    let mut writer = ArrowWriter::try_new_with_options(Vec::new(), rows.schema(), options).unwrap();
    writer.write(rows).unwrap();
    writer.into_inner().unwrap()
}

/// Makes a longer Parquet file from copies of a file's only row group, without encoding them anew.
fn with_copies(file: &[u8], copies: usize) -> Vec<u8> {
    let (rest, length) = file[..file.len() - 4].split_last_chunk().unwrap();
    let (data, footer) = rest.split_at(rest.len() - u32::from_le_bytes(*length) as usize);
    let footer = ParquetMetaDataReader::decode_metadata(footer).unwrap();
    let copy = |index: usize| {
        let (group, shift) = (footer.row_group(0), (index * data.len()) as i64);
        let chunks = group.columns().iter().map(|chunk| {
            let moved = chunk.clone().into_builder();
            let moved = moved.set_data_page_offset(chunk.data_page_offset() + shift);
            moved.set_dictionary_page_offset(chunk.dictionary_page_offset().map(|it| it + shift))
        });
        let chunks = chunks.map(|chunk| chunk.build().unwrap()).collect();
        group.clone().into_builder().set_column_metadata(chunks).build().unwrap()
    };
    let footer =
        ParquetMetaData::new(footer.file_metadata().clone(), (0..copies).map(copy).collect());
    let mut file = data.repeat(copies);
    ParquetMetaDataWriter::new(&mut file, &footer).finish().unwrap();
    file
}

/// Writes the rows several times over as an Arrow file and as a stream, both compressed.
fn arrow(rows: &RecordBatch, copies: usize) -> [Vec<u8>; 2] {
    let options = IpcWriteOptions::default().try_with_compression(Some(CompressionType::ZSTD));
    let (options, schema) = (options.unwrap(), rows.schema());
    let mut file = FileWriter::try_new_with_options(Vec::new(), &schema, options.clone()).unwrap();
    let mut stream = StreamWriter::try_new_with_options(Vec::new(), &schema, options).unwrap();
    (0..copies).for_each(|_| file.write(rows).and(stream.write(rows)).unwrap());
    [file.into_inner().unwrap(), stream.into_inner().unwrap()]
}

#[track_caller]
fn replaced(mut file: Vec<u8>, old: &[u8], new: &[u8]) -> Vec<u8> {
    let start = file.windows(old.len()).position(|window| window == old).unwrap();
    file[start..][..new.len()].copy_from_slice(new);
    file
}

#[test]
fn parquet_of_countless_equal_rows_is_refused() {
    let file =
        parquet(&events(Arc::new(Int32Array::from(vec![0; 200_000]))), WriterProperties::builder());
    in_limited_memory("ingest", &with_copies(&file, 500)).fails(65, LIMIT);
    in_limited_memory("ingest", &with_copies(&file, 2)).succeeds().says("read 400000");
}

#[test]
fn parquet_that_repeats_a_long_text_is_refused_in_every_encoding() {
    let plain = || WriterProperties::builder().set_dictionary_enabled(false);
    let prefixes = plain().set_column_encoding("remark".into(), Encoding::DELTA_BYTE_ARRAY);
    for properties in [WriterProperties::builder(), plain(), prefixes] {
        let file = parquet(&events(repeated(500_000, 8)), properties);
        in_limited_memory("ingest", &with_copies(&file, 1000)).fails(65, LIMIT);
        in_limited_memory("ingest", &with_copies(&file, 2)).succeeds().says("read 16,");
    }
}

#[test]
fn parquet_with_long_lists_is_refused() {
    let items = repeated(1000, 20_000);
    let item = Arc::new(Field::new_list_field(items.data_type().clone(), true));
    let list = ListArray::new(item, OffsetBuffer::from_lengths([items.len()]), items, None);
    let file = parquet(&events(Arc::new(list)), WriterProperties::builder());
    in_limited_memory("ingest", &with_copies(&file, 200)).fails(65, LIMIT);
    in_limited_memory("ingest", &file).succeeds();
}

#[test]
fn a_huge_declared_size_is_refused_before_memory_is_reserved_for_it() {
    let rows = events(repeated(8, 12_345));
    // The header of a dictionary page starts with its type, and then gives its unpacked size.
    let huge_page = [0x15, 4, 0x15, 0xfe, 0xff, 0xff, 0xff, 0x0f, 0x15, 0xfe, 0xff, 0x7f, 0];
    let file = replaced(parquet(&rows, WriterProperties::builder()), &huge_page[..3], &huge_page);
    in_limited_memory("ingest", &file).fails(65, LIMIT);

    let [file, stream] = arrow(&rows, 1);
    let buffer = [&(8 * 12_345_i64).to_le_bytes()[..], &[0x28, 0xb5]].concat();
    for bytes in [file.clone(), stream.clone()] {
        let bytes = replaced(bytes, &buffer, &(1_i64 << 40).to_le_bytes());
        in_limited_memory("ingest", &bytes).fails(65, LIMIT);
    }
    let huge = i32::MAX.to_le_bytes();
    let footer = [&file[..file.len() - 10], &huge, b"ARROW1"].concat();
    in_limited_memory("ingest", &footer).fails(65, "it does not end with a footer");
    in_limited_memory("ingest", &[&stream[..4], &huge, &stream[8..]].concat())
        .fails(65, "longer than the limit of 64 MiB");
}

#[test]
fn arrow_that_repeats_a_long_text_is_refused_in_every_layout() {
    let (text, rows) = (vec!["x".repeat(1 << 20)], 8000);
    let views = take(&StringViewArray::from(text.clone()), &Int32Array::from(vec![0; rows]), None);
    let runs = RunArray::try_new(&Int32Array::from(vec![rows as i32]), &StringArray::from(text));
    for remarks in [repeated(1 << 20, rows), views.unwrap(), Arc::new(runs.unwrap())] {
        for file in arrow(&events(remarks), 1) {
            in_limited_memory("ingest", &file).fails(65, LIMIT);
        }
    }
    let [file, _] = arrow(&events(repeated(1 << 20, 150)), 1);
    in_limited_memory("ingest", &file).succeeds().says("read 150,");
}

#[test]
fn arrow_of_countless_rows_is_refused() {
    let ids = RunArray::try_new(&Int64Array::from(vec![1 << 50]), &Int64Array::from(vec![1]));
    let ids: ArrayRef = Arc::new(ids.unwrap());
    let edges = RecordBatch::try_from_iter([("source", ids.clone()), ("target", ids)]).unwrap();
    for file in arrow(&edges, 1) {
        in_limited_memory("stats", &file).fails(65, "times its size, which is the limit");
    }
    let [file, _] = arrow(&events(Arc::new(Int32Array::from(vec![0; 1 << 20]))), 12);
    in_limited_memory("complete", &file).fails(65, LIMIT);
}

#[test]
fn a_workbook_is_held_to_limits_that_its_size_does_not_raise() {
    let book = |part: &str, text: String| {
        let mut parts = workbook(&[("Events", "time|lat|lon|mag\n2020-01-01|1|2|3")], "");
        parts.retain(|known| known.0 != part);
        parts.push((part.to_owned(), text));
        zipped(&parts)
    };
    let styles = format!("<styleSheet><cellXfs>{}</cellXfs></styleSheet>", "<xf/>".repeat(3 << 20));
    in_limited_memory("ingest", &book("xl/styles.xml", styles))
        .fails(65, "shared texts and styles take more than the limit of 512 MiB");
    let text = format!("<sst><si><t>{}</t></si></sst>", "x".repeat(17 << 20));
    in_limited_memory("ingest", &book("xl/sharedStrings.xml", text))
        .fails(65, "one text take more than the limit of 16 MiB");
}

#[test]
fn far_cells_of_a_workbook_change_no_event() {
    let mut parts =
        workbook(&[("Events", "time|lat|lon|mag\n2020-01-01|1|2|3\n2020-01-02|1|2|3")], "");
    let (start, end) = parts[0].1.rsplit_once("</row>").unwrap();
    parts[0].1 = format!(
        "{start}<c r=\"XFD3\"><v>7</v></c></row><row r=\"1048576\"><c r=\"XFD1048576\"/></row>{end}"
    );
    let events = Sandbox::new().write("file", zipped(&parts)).run("ingest file --to csv").csv();
    assert_eq!(events.texts("magnitude"), ["3.0", "3.0"]);
}

#[test]
fn equal_edges_pass_that_limit_since_they_are_summed() {
    let ids = |id| Arc::new(Int64Array::from(vec![id; 1000])) as ArrayRef;
    let edges = [("source", ids(1)), ("target", ids(2)), ("remark", repeated(100_000, 1000))];
    let file = parquet(&RecordBatch::try_from_iter(edges).unwrap(), WriterProperties::builder());
    in_limited_memory("stats", &with_copies(&file, 5)).succeeds().says("read 5000,");
}
