//! Opening a table in whichever format its first bytes show.

mod arrow_stream;
mod columnar;
mod delimited;
mod fields;
mod guard;
mod header;
pub(crate) mod input;
pub(crate) mod records;
#[cfg(test)]
mod tests;
pub(crate) mod text;

use super::Table;
use crate::error::{Error, Result};
use input::Input;

pub(crate) fn table(input: Input) -> Result<Table> {
    let name = input.name();
    match input.head() {
        [] => Err(Error::data(format!("{name} is empty; if a stage feeds it, that stage failed"))),
        [b'P', b'A', b'R', b'1', ..] => columnar::parquet(input),
        [b'A', b'R', b'R', b'O', b'W', b'1', ..] => columnar::arrow_file(input),
        [0xff] | [0xff, 0xff, ..] => arrow_stream::open(input),
        head => match unsupported(head) {
            Some(kind) => Err(Error::data(format!(
                "{name} is {kind}; quakeblock reads Parquet, Arrow, CSV and SCEC_DC, plain or gzipped"
            ))),
            None => delimited::open(input),
        },
    }
}

fn unsupported(head: &[u8]) -> Option<&'static str> {
    match head {
        [b'P', b'K', 3, 4, ..] => Some("a zip archive or a spreadsheet"),
        [0x28, 0xb5, 0x2f, 0xfd, ..] => Some("compressed with zstd"),
        [0xfd, b'7', b'z', b'X', b'Z', ..] => Some("compressed with xz"),
        [b'B', b'Z', b'h', b'1'..=b'9', ..] => Some("compressed with bzip2"),
        [0x1f, 0x8b, ..] => Some("gzipped twice"),
        [b'<', ..] => Some("XML or HTML"),
        [b'{', ..] => Some("JSON"),
        _ => None,
    }
}
