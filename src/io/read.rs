//! Opens a table in whichever format its first bytes show.

use std::io::Read;
use std::path::Path;

use super::column_names::HeaderKeywords;
use super::csv::header::Header;
use super::csv::reader::TextPreview;
use super::file::decompress::Compression;
use super::file::input::Input;
use super::file::text;
use super::table::Table;
use super::table::graph::Comments;
use super::{folders, ipc, parquet, xlsx};
use crate::error::{Error, Result};

impl Table {
    /// Opens Parquet, Arrow IPC, CSV or xlsx, plain or compressed with gzip or zstd, by its
    /// content. `-` is standard input, and a folder is the table that its files make together, with
    /// the columns of its Hive partitions. [`Table::open_edges`] also reads the formats of graphs.
    ///
    /// # Errors
    /// If the file cannot be read, or does not start like a table.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        file_or_folder(path.as_ref(), ReadOptions::default())
    }

    /// Like [`Table::open`], from any reader. `name` is what errors and records call the input.
    ///
    /// # Errors
    /// As for [`Table::open`].
    pub fn from_reader(name: &str, reader: impl Read + Send + 'static) -> Result<Self> {
        table(Input::from_reader(name, reader)?, &ReadOptions::default())
    }
}

/// What the user has said about where in a file its table lies.
#[derive(Clone, Default)]
pub(crate) struct ReadOptions {
    pub header_keywords: HeaderKeywords,
    pub sheet: Option<String>,
}

/// The kind of a file, as its magic number or first characters show it.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum FileKind {
    Empty,
    Parquet,
    ArrowFile,
    ArrowStream,
    Zip,
    Xml,
    Json,
    Text,
    /// The text says what the file is and what to do about it.
    Unsupported(&'static str),
}

impl FileKind {
    pub fn of(head: &[u8]) -> Self {
        match head {
            [] => Self::Empty,
            [b'P', b'A', b'R', b'1', ..] => Self::Parquet,
            [b'A', b'R', b'R', b'O', b'W', b'1', ..] => Self::ArrowFile,
            [0xff] | [0xff, 0xff, ..] => Self::ArrowStream,
            [b'P', b'K', 3, 4, ..] => Self::Zip,
            [0xfd, b'7', b'z', b'X', b'Z', ..] => {
                Self::Unsupported("compressed with xz; unpack it")
            }
            [b'B', b'Z', b'h', b'1'..=b'9', ..] => {
                Self::Unsupported("compressed with bzip2; unpack it")
            }
            [0xd0, 0xcf, 0x11, 0xe0, ..] => {
                Self::Unsupported("an xls or encrypted workbook; save it as plain xlsx or CSV")
            }
            [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
                Self::Unsupported("in UTF-32; save it as UTF-8")
            }
            _ if Compression::of(head).is_some() => {
                Self::Unsupported("compressed twice; unpack it")
            }
            _ if head.get(257..262) == Some(b"ustar") => {
                Self::Unsupported("a tar archive; unpack it")
            }
            _ => Self::of_text(&text::read_all(head).unwrap_or_default()),
        }
    }

    fn of_text(head: &str) -> Self {
        let mut characters = head.chars().filter(|c| !c.is_whitespace());
        match (characters.next(), characters.next()) {
            (Some('<'), _) => Self::Xml,
            (Some('{'), _) | (Some('['), Some('{' | ']')) => Self::Json,
            _ => Self::Text,
        }
    }
}

pub(crate) fn file_or_folder(path: &Path, options: ReadOptions) -> Result<Table> {
    let file = move |path: &Path| table(Input::open(path)?, &options);
    if folders::is_folder(path) { folders::joined::open(path, file) } else { file(path) }
}

pub(crate) fn table(input: Input, options: &ReadOptions) -> Result<Table> {
    let refused = |what: &str| Err(Error::data(format!("{} is {what}", input.name())));
    match FileKind::of(input.head()) {
        FileKind::Empty => refused("empty; if a stage feeds it, that stage failed"),
        FileKind::Xml => refused("XML or HTML, and no table; `ingest` reads QuakeML"),
        FileKind::Json => refused("JSON, and no table; `ingest` reads GeoJSON"),
        FileKind::Unsupported(what) => refused(what),
        FileKind::Parquet => parquet::reader::open(input),
        FileKind::ArrowFile => ipc::file_reader::open(input),
        FileKind::ArrowStream => ipc::stream_reader::open(input),
        FileKind::Zip => xlsx::open(input, &options.header_keywords, options.sheet.as_deref()),
        FileKind::Text => {
            let preview = TextPreview::read(input)?;
            let header = Header::find(&preview.lines, &options.header_keywords);
            let delimiter = header.as_ref().map(|header| header.delimiter);
            let header = header.ok_or_else(|| preview.no_header(options.header_keywords.advice))?;
            let mut table = preview.into_table(header);
            table.edge_layout.delimiter = delimiter;
            table.edge_layout.comments =
                if delimiter == Some(b' ') { Comments::Spaced } else { Comments::Worded };
            Ok(table)
        }
    }
}
