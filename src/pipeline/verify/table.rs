//! Checks one file against the checksum that it carries itself.

use std::path::Path;

use super::findings::{Finding, Status};
use crate::error::{ErrorKind, Result};
use crate::io::file::decompress::EDGE_ALLOWANCE;
use crate::io::file::input::Input;
use crate::io::provenance::Provenance;
use crate::io::read::{self, FileKind, ReadOptions};
use crate::io::write::OutputFormat;

/// The first bytes of a Parquet file, an Arrow file and an Arrow stream.
const STARTS: [[u8; 4]; 3] = [*b"PAR1", *b"ARRO", [0xff; 4]];

/// Returns what was found, with the table's provenance if it matches a checksum. A failure to read
/// the file is an error.
pub(super) fn check(path: &Path) -> Result<(Finding, Option<Provenance>)> {
    match read_whole(path) {
        Err(error) if error.kind() == ErrorKind::Data => {
            Ok((Finding::with_message(path, Status::Damaged, error.to_string()), None))
        }
        checked => checked,
    }
}

fn read_whole(path: &Path) -> Result<(Finding, Option<Provenance>)> {
    let input = Input::open(path)?;
    let name = input.name().to_owned();
    let finding = |status, text| Finding::with_message(path, status, format!("{name} {text}"));
    let kind = FileKind::of(input.head());
    if !matches!(kind, FileKind::Parquet | FileKind::ArrowFile | FileKind::ArrowStream) {
        // An empty pipe is what a stage leaves when it fails at once.
        let is_table = was_binary_table(path, input.head())
            || (kind == FileKind::Empty && input.is_standard_input());
        input.finish()?;
        let found = match is_table {
            true => {
                finding(Status::Damaged, "does not start like Parquet or Arrow; write it again")
            }
            false => {
                finding(Status::Unchecked, "has no checksum: only Parquet and Arrow carry one")
            }
        };
        return Ok((found, None));
    }
    let mut table = read::table(input, &ReadOptions::default())?;
    table.allowance = EDGE_ALLOWANCE;
    let has_checksum = table.metadata.has_checksum;
    // Opening a file has checked all of it, whereas a stream is checked as it is read.
    if !has_checksum || kind == FileKind::ArrowStream {
        while table.next_batch()?.is_some() {}
    }
    let provenance = table.finish()?.provenance;
    Ok(match has_checksum {
        true => (finding(Status::Intact, "matches its checksum"), Some(provenance)),
        false => {
            let text =
                "can be read, but has no checksum: an earlier release or another program wrote it";
            (finding(Status::Unchecked, text), None)
        }
    })
}

/// Whether a file is named like a binary table, or starts like one but for a damaged byte.
fn was_binary_table(path: &Path, head: &[u8]) -> bool {
    let nearly = |start: &[u8; 4]| start.iter().zip(head).filter(|(a, b)| a == b).count() >= 3;
    OutputFormat::of(path).is_ok_and(|format| format != OutputFormat::Csv)
        || (head.contains(&0) && STARTS.iter().any(nearly))
}
