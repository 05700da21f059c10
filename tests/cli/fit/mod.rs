//! These tests cover `fit` and `merge`, with every model and method.
//!
//! Recovery is scored by normalised mutual information (NMI), which is 1 for equal partitions. The
//! default model, `sbmiv`, is the stochastic block model with irrelevant vertices, which it puts in
//! cluster 0.

mod containment;
mod degree_corrected;
mod groups;
mod input;
mod methods;
mod nested;
mod overlapping;
mod planted;
mod poisson_dc;
mod reference;
mod shards;
mod sparse;
mod stored_format;
mod svi;
mod tables;
