//! Converts between a table and Arrow's record batches in memory.
//!
//! `import` holds `Table::from_arrow` and `export` holds `Table::into_arrow`. The readers and
//! writers of Parquet and Arrow files share their code, so a table is treated alike on every route.
//! `unpack` holds the batches of a file or stream to the limits, by their `size`.

pub(super) mod export;
pub(super) mod import;
pub(super) mod size;
#[cfg(test)]
mod tests;
pub(super) mod unpack;
