//! These tests check that a flipped bit in a table that quakeblock wrote is always an error, and
//! that a table which another program has rewritten is not taken for a damaged one.

use std::fs::File;
use std::io::Cursor;
use std::sync::Arc;

use arrow::array::{ArrayRef, DictionaryArray, RecordBatch, RecordBatchIterator, StructArray};
use arrow::datatypes::Int8Type;
use arrow::ipc::reader::{FileReader, StreamReader};
use arrow::ipc::writer::{FileWriter, StreamWriter};
use parquet::arrow::ArrowWriter;
use parquet::arrow::arrow_reader::ParquetRecordBatchReaderBuilder;
use quakeblock::{Error, ErrorKind, Table};
use rand::RngExt;

use crate::support::{GRID, Sandbox, gzipped, seeded_rng};

const ENDINGS: [&str; 3] = ["parquet", "arrow", "arrows"];

/// Returns the batches that a table gives, and the error that ends them if there is one.
fn read(bytes: Vec<u8>) -> (Vec<RecordBatch>, Option<Error>) {
    let mut batches = Vec::new();
    let reader = match Table::from_reader("table", Cursor::new(bytes)) {
        Ok(table) => table.into_arrow().unwrap(),
        Err(error) => return (batches, Some(error)),
    };
    for batch in reader {
        match batch {
            Ok(rows) => batches.push(rows),
            Err(arrow::error::ArrowError::ExternalError(cause)) => {
                return (batches, Some(*cause.downcast().unwrap()));
            }
            Err(other) => panic!("{other}"),
        }
    }
    (batches, None)
}

#[track_caller]
fn assert_refused(file: &[u8], bits: impl Iterator<Item = usize>) {
    let (sound, None) = read(file.to_vec()) else { panic!("the sound table is refused") };
    for bit in bits {
        let mut flipped = file.to_vec();
        flipped[bit / 8] ^= 1 << (bit % 8);
        let (batches, error) = read(flipped);
        assert_eq!(error.map(|error| error.kind()), Some(ErrorKind::Data), "bit {bit}");
        assert!(sound.starts_with(&batches), "bit {bit} gives other rows before its error");
    }
}

#[test]
fn every_flipped_bit_of_a_small_table_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("edges.csv", "source,target\n1,2\n");
    for ending in ENDINGS {
        let path = format!("edges.{ending}");
        Table::open(sandbox.path("edges.csv")).unwrap().save(sandbox.path(&path)).unwrap();
        let file = sandbox.read(&path);
        assert_refused(&file, 0..8 * file.len());
    }
}

#[test]
fn flipped_bits_in_a_table_of_several_batches_are_refused_before_they_give_other_rows() {
    let (sandbox, mut rng) = (Sandbox::new(), seeded_rng(1));
    for ending in ENDINGS {
        sandbox.run(&format!("simulate catalogue --events 9000 -o events.{ending}")).succeeds();
        let file = sandbox.read(&format!("events.{ending}"));
        assert_refused(&file, (0..100).map(|_| rng.random_range(0..8 * file.len())));
    }
}

#[test]
fn damage_shows_however_the_table_arrives() {
    let sandbox = Sandbox::new();
    for ending in ENDINGS {
        sandbox.pipe(&["ingest testdata/comcat.csv", &format!("{GRID} -o t.{ending}")]).succeeds();
        let mut file = sandbox.read(&format!("t.{ending}"));
        let name = file.windows(9).position(|window| window == b"longitude").unwrap();
        file[name] ^= 0x20;
        sandbox.write("plain", &file).write("packed", gzipped(&file));
        for command in ["ingest plain", "network packed", "complete < plain", "stats <(cat plain)"]
        {
            sandbox.pipe(&[command]).fails(65, "does not match its checksum");
        }
    }
}

#[test]
fn damage_in_a_fit_shows_to_a_command_that_uses_other_columns() {
    let sandbox = Sandbox::new();
    sandbox.run("fit testdata/two_groups.csv --restarts 2 -o fit").succeeds();
    let mut runs = sandbox.read("fit/runs.parquet");
    runs[10] ^= 1;
    sandbox.write("fit/runs.parquet", runs);
    for command in ["compare fit", "predict fit --cell 1", "report fit"] {
        sandbox.run(command).fails(65, "runs.parquet is damaged");
    }
}

#[test]
fn a_table_rewritten_with_all_its_metadata_is_no_damage() {
    let sandbox = Sandbox::new();
    let open = |ending| {
        sandbox.run(&format!("ingest testdata/comcat.csv -o own.{ending}")).succeeds();
        File::open(sandbox.path(&format!("own.{ending}"))).unwrap()
    };
    let first_two = |rows: Option<Result<RecordBatch, _>>| rows.unwrap().unwrap().slice(0, 2);

    let builder = ParquetRecordBatchReaderBuilder::try_new(open("parquet")).unwrap();
    let pairs = builder.metadata().file_metadata().key_value_metadata().unwrap().clone();
    let rows = first_two(builder.build().unwrap().next());
    let mut parquet = ArrowWriter::try_new(Vec::new(), rows.schema(), None).unwrap();
    pairs.into_iter().for_each(|pair| parquet.append_key_value_metadata(pair));
    parquet.write(&rows).unwrap();

    let mut reader = FileReader::try_new(open("arrow"), None).unwrap();
    let mut file = FileWriter::try_new(Vec::new(), &reader.schema()).unwrap();
    reader.custom_metadata().iter().for_each(|(key, value)| file.write_metadata(key, value));
    file.write(&first_two(reader.next())).unwrap();

    let mut reader = StreamReader::try_new(open("arrows"), None).unwrap();
    let mut stream = StreamWriter::try_new(Vec::new(), &reader.schema()).unwrap();
    stream.write(&first_two(reader.next())).unwrap();

    let (parquet, file) = (parquet.into_inner().unwrap(), file.into_inner().unwrap());
    for bytes in [parquet, file, stream.into_inner().unwrap()] {
        let events = sandbox.write("rewritten", bytes).run("ingest rewritten --to csv").csv();
        assert_eq!(events.rows.len(), 2);
        assert!(sandbox.run("verify rewritten").text().starts_with("unchecked"));
    }
}

#[test]
fn dictionaries_inside_a_column_travel_in_a_stream() {
    let batches = [["a", "b"], ["c", "c"]].map(|texts| {
        let coded: ArrayRef = Arc::new(DictionaryArray::<Int8Type>::from_iter(texts));
        let nested: ArrayRef = Arc::new(StructArray::try_from(vec![("code", coded)]).unwrap());
        RecordBatch::try_from_iter([("nested", nested)]).unwrap()
    });
    let (reader, mut stream) =
        (RecordBatchIterator::new(batches.clone().map(Ok), batches[0].schema()), Vec::new());
    Table::from_arrow(reader).unwrap().write_stream(&mut stream).unwrap();
    let (found, None) = read(stream) else { panic!("the stream is refused") };
    assert!(found.iter().map(RecordBatch::columns).eq(batches.iter().map(RecordBatch::columns)));
}
