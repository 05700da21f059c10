//! Tables, and the files and streams that hold them.
//!
//! Each group of modules imports only from the groups below it:
//!
//! - `edge_list`, `user_table`, `loaded_table`, `vertex_ids` and `decimal_marks` interpret the rows
//!   of a table, and `bad_row_log` deals with the rows that cannot be interpreted.
//! - `graph_formats` opens a graph in any format as a table of edges.
//! - `read` opens a table in any format, and `write` saves one. `folders` joins a folder's files.
//! - `csv`, `parquet`, `ipc` and `xlsx` are the formats. `record_batches` exchanges tables with
//!   Arrow in memory, and `xml` splits XML into tags and text.
//! - `table` is the stream of batches that passes from one stage to the next.
//! - `file` reads and writes bytes and text, and `provenance` records how a table was made.
//! - `time`, `number`, `column_names` and `parsed_name` parse single values and names, and
//!   `text_table` lays out rows for a terminal.

pub(crate) mod bad_row_log;
pub(crate) mod column_names;
pub(crate) mod csv;
pub(crate) mod decimal_marks;
pub(crate) mod edge_list;
pub(crate) mod file;
pub(crate) mod folders;
pub(crate) mod graph_formats;
mod ipc;
pub(crate) mod loaded_table;
pub(crate) mod number;
mod parquet;
pub(crate) mod parsed_name;
pub(crate) mod provenance;
pub(crate) mod read;
mod record_batches;
pub(crate) mod table;
pub(crate) mod text_table;
pub(crate) mod time;
pub(crate) mod user_table;
pub(crate) mod vertex_ids;
pub(crate) mod write;
mod xlsx;
pub(crate) mod xml;
