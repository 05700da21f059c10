//! Finds out from a Parquet file's page headers and dictionaries what it unpacks to.
//!
//! The decoder builds a whole batch before that can be measured, so the number of rows in a batch
//! is chosen here, from the most that a row could take.

use std::fs::File;
use std::io::{BufReader, Seek, SeekFrom};
use std::sync::Arc;

use parquet::basic::Type;
use parquet::column::page::PageReader;
use parquet::errors::ParquetError;
use parquet::file::metadata::{ColumnChunkMetaData, ParquetMetaData};
use parquet::file::serialized_reader::SerializedPageReader;

use super::page_header::PageHeader;
use crate::error::Result;
use crate::io::file::decompress::{MAX_ROW_BYTES, check_held, excess, row_too_large};
use crate::io::file::panic_guard::decoding;
use crate::io::record_batches::size::VALUE_BYTES;
use crate::io::table::BATCH_ROWS;

pub(super) struct FileSize {
    pub batch_rows: usize,
    /// The [`excess`] of the file's pages, or of its values if they count for more.
    pub excess: u64,
}

/// One column's sizes in bytes, over all the row groups.
#[derive(Clone, Default)]
struct ColumnSize {
    all_pages: u64,
    largest_page: u64,
    values: u64,
    /// The most that a value takes, on average over any one page.
    widest_value: u64,
}

struct Survey<'a> {
    name: &'a str,
    file: Arc<File>,
    stored_bytes: u64,
    /// The bytes of the pages as they are stored, which overlapping columns would inflate.
    bytes_visited: u64,
    dictionary_bytes: u64,
}

/// Fails if the pages or lists that must be in memory together are past the limit.
pub(super) fn measure(
    name: &str,
    file: &File,
    stored_bytes: u64,
    footer: &ParquetMetaData,
) -> Result<FileSize> {
    let (file, length) = decoding(name, || {
        Ok::<_, std::io::Error>((Arc::new(file.try_clone()?), file.metadata()?.len()))
    })?;
    let mut survey = Survey { name, file, stored_bytes, bytes_visited: 0, dictionary_bytes: 0 };
    let leaves = footer.file_metadata().schema_descr().columns();
    let mut columns = vec![ColumnSize::default(); leaves.len()];
    for group in footer.row_groups() {
        for (chunk, column) in group.columns().iter().zip(&mut columns) {
            survey.add_chunk(chunk, column, length)?;
        }
    }
    let sum =
        |size: &dyn Fn(&ColumnSize) -> u64| columns.iter().map(size).fold(0, u64::saturating_add);
    let rows = row_count(footer);
    // The items of all the lists in a column may belong to one row.
    let lists = columns.iter().zip(leaves).filter(|(_, leaf)| leaf.max_rep_level() > 0);
    let items = lists.map(|(it, _)| it.values.saturating_sub(rows).saturating_mul(it.widest_value));
    check_held(name, items.fold(sum(&|it| it.largest_page), u64::saturating_add), stored_bytes)?;

    let batch_rows = MAX_ROW_BYTES / sum(&|it| it.widest_value).max(1);
    if batch_rows == 0 {
        return Err(row_too_large(name));
    }
    let unpacked = sum(&|it| it.all_pages.max(it.values.saturating_mul(VALUE_BYTES)));
    Ok(FileSize {
        batch_rows: BATCH_ROWS.min(batch_rows as usize),
        excess: excess(unpacked, stored_bytes),
    })
}

pub(super) fn row_count(footer: &ParquetMetaData) -> u64 {
    let counts = footer.row_groups().iter().map(|group| group.num_rows().max(0) as u64);
    counts.fold(0, u64::saturating_add)
}

impl Survey<'_> {
    fn add_chunk(
        &mut self,
        chunk: &ColumnChunkMetaData,
        column: &mut ColumnSize,
        file_length: u64,
    ) -> Result<()> {
        let name = self.name;
        let width = match chunk.column_type() {
            Type::FIXED_LEN_BYTE_ARRAY => chunk.column_descr().type_length().max(0) as u64,
            _ => 0,
        };
        let (mut widest, pages) = (width, decoding(name, || self.pages(chunk, file_length))?);
        for page in &pages {
            column.all_pages += page.unpacked_bytes;
            column.largest_page = column.largest_page.max(page.unpacked_bytes);
            if page.is_dictionary {
                self.dictionary_bytes += page.unpacked_bytes.max(page.values * VALUE_BYTES);
            } else {
                column.values += page.values;
                let sharers = if page.shares_prefixes { 1 } else { page.values.max(1) };
                widest = widest.max(page.unpacked_bytes / sharers);
            }
        }
        check_held(name, self.dictionary_bytes, self.stored_bytes)?;
        if chunk.column_type() == Type::BYTE_ARRAY {
            for (index, page) in pages.iter().enumerate().filter(|(_, page)| page.is_dictionary) {
                // A dictionary this small cannot shorten a batch by much, and need not be unpacked.
                let is_small = page.unpacked_bytes.max(page.stored_bytes) <= 1 << 8;
                widest = widest.max(match index == 0 && !is_small {
                    true => decoding(name, || self.longest_entry(chunk))?,
                    false => page.unpacked_bytes,
                });
            }
        }
        column.widest_value = column.widest_value.max(widest + VALUE_BYTES);
        Ok(())
    }

    fn pages(
        &mut self,
        chunk: &ColumnChunkMetaData,
        file_length: u64,
    ) -> Result<Vec<PageHeader>, ParquetError> {
        let (start, length) = chunk.byte_range();
        self.bytes_visited = self.bytes_visited.saturating_add(length);
        if self.bytes_visited > file_length {
            return Err(ParquetError::General("its columns are longer than the file".to_owned()));
        }
        let (mut input, mut pages) = (BufReader::with_capacity(1 << 9, &*self.file), Vec::new());
        input.seek(SeekFrom::Start(start))?;
        while input.stream_position()? < start + length {
            let page = PageHeader::read(&mut input)?;
            input.seek_relative(page.stored_bytes as i64)?;
            pages.push(page);
        }
        Ok(pages)
    }

    /// Reads the dictionary with which a chunk begins, where each text follows its length.
    fn longest_entry(&self, chunk: &ColumnChunkMetaData) -> Result<u64, ParquetError> {
        let page = SerializedPageReader::new(self.file.clone(), chunk, 0, None)?.get_next_page()?;
        let (mut rest, mut longest) = (page.as_ref().map_or(&[][..], |page| page.buffer()), 0);
        while let Some((&length, texts)) = rest.split_first_chunk() {
            let length = (u32::from_le_bytes(length) as usize).min(texts.len());
            (rest, longest) = (&texts[length..], longest.max(length));
        }
        Ok(longest as u64)
    }
}
