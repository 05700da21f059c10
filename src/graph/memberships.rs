//! Soft partitions, and the expected edges and pairs between their clusters.

use ndarray::Array2;

use super::Graph;
use super::partition::Partition;

/// A block with fewer pairs than this, as inside a lone vertex, has no rate but its prior's.
pub(crate) const LEAST_PAIRS: f64 = 0.5;

/// A vertex's probability of lying in one cluster.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Share {
    pub cluster: usize,
    pub probability: f64,
}

/// The matrix Q, sparse because most vertices have only a few plausible clusters.
#[derive(Debug, Clone)]
pub(crate) struct Memberships {
    /// Each row sums to 1 and starts with its likeliest cluster.
    pub rows: Vec<Vec<Share>>,
    pub clusters: usize,
}

impl Memberships {
    pub fn certain(partition: &Partition) -> Self {
        let row = |&label: &u32| vec![Share { cluster: label as usize, probability: 1.0 }];
        Self { rows: partition.labels().iter().map(row).collect(), clusters: partition.clusters() }
    }

    pub fn likeliest(&self) -> Partition {
        Partition::new(self.rows.iter().map(|row| row[0].cluster as u32).collect())
    }

    /// The sum of q ln q.
    pub fn negative_entropy(&self) -> f64 {
        let shares = self.rows.iter().flatten();
        shares.map(|share| share.probability * share.probability.ln()).sum()
    }

    /// Gives cluster `order[k]` the number `k`.
    pub fn reorder(&mut self, order: &[usize]) {
        let mut numbers = vec![0; self.clusters];
        for (number, &cluster) in order.iter().enumerate() {
            numbers[cluster] = number;
        }
        for share in self.rows.iter_mut().flatten() {
            share.cluster = numbers[share.cluster];
        }
    }
}

/// What a block model's likelihood depends on. The matrices are symmetric if undirected.
#[derive(Debug, Clone)]
pub(crate) struct BlockTotals {
    pub sizes: Vec<f64>,
    /// The weight from the row's cluster to the column's.
    pub counts: Array2<f64>,
    /// The pairs of distinct vertices that could carry it.
    pub pairs: Array2<f64>,
    pub directed: bool,
}

impl BlockTotals {
    /// Computes `Q^T A Q` and `n n^T - Q^T Q` in time proportional to the edges.
    pub fn new(graph: &Graph, memberships: &Memberships) -> Self {
        let clusters = memberships.clusters;
        let mut sizes = vec![0.0; clusters];
        let mut counts = Array2::zeros((clusters, clusters));
        let mut pairs = Array2::<f64>::zeros((clusters, clusters));
        let mut outgoing = vec![0.0; clusters];
        for (vertex, row) in memberships.rows.iter().enumerate() {
            outgoing.fill(0.0);
            for link in graph.sides()[0].links(vertex) {
                for share in &memberships.rows[link.vertex as usize] {
                    outgoing[share.cluster] += f64::from(link.weight) * share.probability;
                }
            }
            for share in row {
                sizes[share.cluster] += share.probability;
                for (count, weight) in counts.row_mut(share.cluster).iter_mut().zip(&outgoing) {
                    *count += share.probability * weight;
                }
                for other in row {
                    pairs[[share.cluster, other.cluster]] -= share.probability * other.probability;
                }
            }
        }
        for ((source, target), pairs) in pairs.indexed_iter_mut() {
            *pairs = (*pairs + sizes[source] * sizes[target]).max(0.0);
        }
        if !graph.is_directed() {
            // Both ends of an inner edge or pair were counted.
            counts.diag_mut().mapv_inplace(|count| count / 2.0);
            pairs.diag_mut().mapv_inplace(|pairs| pairs / 2.0);
        }
        Self { sizes, counts, pairs, directed: graph.is_directed() }
    }

    /// Every block with a parameter of its own, as `(source, target, count, pairs)`.
    pub fn blocks(&self) -> impl Iterator<Item = (usize, usize, f64, f64)> + '_ {
        self.counts
            .indexed_iter()
            .filter(|&((source, target), _)| self.directed || source <= target)
            .map(|((source, target), &count)| (source, target, count, self.pairs[[source, target]]))
    }
}
