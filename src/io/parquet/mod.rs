//! Parquet files. Their footer's key-value pairs hold the record of how the table was made.
//!
//! `reader` finds the `column_types`, and the `size` that each `page_header` declares, before it
//! decodes any rows. `writer` gives the columns their `stored_types`.

mod column_types;
mod page_header;
pub(super) mod reader;
mod size;
mod stored_types;
pub(super) mod writer;

const MAGIC: &[u8] = b"PAR1";
