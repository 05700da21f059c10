//! These tests cover the table formats and the Arrow stream between stages.

mod arrow;
mod damage;
mod formats;
mod graphs;
mod streams;
mod vertex_ids;
