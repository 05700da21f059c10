//! These tests cover `explain`, which relates clusters to the features of their vertices.

mod input;
mod spellings;
mod tables;

use crate::support::Sandbox;

const EXPLAIN: &str = "explain edges.csv --features features.csv --clusters 2 --restarts 2 \
    --sweeps 50 --steps 1000 -o out";

/// Writes two cliques of twenty vertices, and a row of features for each vertex.
fn cliques(column_names: &str, values: impl Fn(usize) -> String) -> Sandbox {
    let pairs = (0..40).flat_map(|a| (0..a).map(move |b| (a, b))).filter(|(a, b)| a / 20 == b / 20);
    let edges: String = pairs.map(|(a, b)| format!("{a},{b}\n")).collect();
    let rows: String = (0..40).map(|vertex| format!("{vertex},{}\n", values(vertex))).collect();
    let sandbox = Sandbox::new();
    sandbox.write("edges.csv", format!("source,target\n{edges}"));
    sandbox.write("features.csv", format!("vertex,{column_names}\n{rows}"));
    sandbox
}

/// The feature `depth` separates the cliques, and `odd` does not.
fn by_depth() -> Sandbox {
    cliques("odd,depth", |vertex| format!("{},{}", vertex % 2, vertex / 20 * 10 + vertex % 3))
}
