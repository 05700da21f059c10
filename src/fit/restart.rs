//! One restart of whichever method: its search, and the numbering of the clusters that it finds.

use std::time::Instant;

use super::plan::Plan;
use super::settings::{Method, Model};
use crate::graph::Graph;
use crate::graph::memberships::{BlockTotals, Memberships};
use crate::graph::partition::Partition;
use crate::model::{BlockModel, Likelihood};
use crate::random::Random;
use crate::search::papers::batch;
use crate::search::papers::blockloading::{Blockloading, Variant};
use crate::search::relevance::{self, Rule};
use crate::search::trace::Trace;
use crate::search::vbem::Posterior;
use crate::search::{auto, hard_energy};

/// An earlier partition to start from.
#[derive(Debug, Clone)]
pub(crate) struct Earlier {
    pub partition: Partition,
    pub irrelevant: Option<usize>,
}

/// The outcome of one restart.
#[derive(Debug, Clone)]
pub(crate) struct Restart {
    /// 0 for the irrelevant vertices; the others from 1, busiest first.
    pub labels: Vec<u32>,
    pub clusters: usize,
    pub free_energy: f64,
    /// Of the labels, without the sum of ln A_ij!.
    pub hard_energy: f64,
    /// Why there is a cluster 0, if there is.
    pub rule: Option<Rule>,
    pub converged: bool,
    pub seconds: f64,
    pub trace: Trace,
}

impl Restart {
    pub fn irrelevant(&self) -> usize {
        self.labels.iter().filter(|&&label| label == 0).count()
    }

    /// The label of the first column of the memberships.
    pub fn first_label(&self) -> usize {
        usize::from(self.rule.is_none())
    }
}

/// What a search ends with.
struct Found {
    memberships: Memberships,
    irrelevant: Option<(usize, Rule)>,
    converged: bool,
}

pub(super) struct Task<'a, L> {
    pub model: &'a BlockModel<L>,
    pub graph: &'a Graph,
    pub plan: &'a Plan,
    pub earlier: Option<&'a Earlier>,
}

impl<L: Likelihood> Task<'_, L> {
    pub fn run(&self, random: &mut Random) -> (Restart, Posterior) {
        let (started, mut trace) = (Instant::now(), Trace::default());
        let Found { mut memberships, irrelevant, converged } = match self.plan.method {
            Method::Auto => self.auto(random, &mut trace),
            Method::Vbem => self.batch(random, &mut trace),
            _ => self.blockloading(random, &mut trace),
        };
        let partition = memberships.likeliest();
        let activity = partition.activity(self.graph);
        memberships.reorder(&numbering(
            partition.labels(),
            &activity,
            irrelevant.map(|(cluster, _)| cluster),
        ));
        // Recomputed in the final order, so that equal partitions get equal free energies to the bit.
        let hard_energy = hard_energy(self.model, self.graph, &memberships.likeliest());
        let posterior = Posterior::new(self.model, self.graph, memberships);
        trace.reached("result", posterior.free_energy, partition.clusters());
        let first_label = usize::from(irrelevant.is_none());
        let rows = posterior.memberships.rows.iter();
        let restart = Restart {
            labels: rows.map(|row| (row[0].cluster + first_label) as u32).collect(),
            clusters: partition.clusters(),
            free_energy: posterior.free_energy,
            hard_energy,
            rule: irrelevant.map(|(_, rule)| rule),
            converged,
            seconds: started.elapsed().as_secs_f64(),
            trace,
        };
        (restart, posterior)
    }

    fn start(&self) -> Partition {
        self.earlier.map_or_else(
            || Partition::one_cluster(self.graph.vertex_count()),
            |earlier| earlier.partition.clone(),
        )
    }

    fn auto(&self, random: &mut Random, trace: &mut Trace) -> Found {
        let Self { model, graph, plan, .. } = *self;
        let has_relevance = plan.model == Model::Sbmiv;
        let mut partition =
            auto::search(model, graph, &self.start(), plan.clusters.clone(), random, trace);
        if has_relevance {
            partition = relevance::merge_noise(
                &model.likelihood,
                graph,
                &partition,
                *plan.clusters.start(),
            );
        }
        let start = Posterior::new(model, graph, Memberships::certain(&partition));
        let (Posterior { memberships, totals, .. }, converged) =
            start.converge(model, graph, trace);
        let by_rule =
            || relevance::irrelevant_cluster(&model.likelihood, graph, &memberships, &totals);
        Found { irrelevant: has_relevance.then(by_rule).flatten(), memberships, converged }
    }

    fn batch(&self, random: &mut Random, trace: &mut Trace) -> Found {
        let Self { model, graph, plan, earlier } = *self;
        let (posterior, converged) = match earlier {
            Some(earlier) => batch::from(model, graph, &earlier.partition, trace),
            None => batch::best_in_range(
                model,
                graph,
                plan.clusters.clone(),
                &plan.options,
                random,
                trace,
            ),
        };
        Found { memberships: posterior.memberships, irrelevant: None, converged }
    }

    fn blockloading(&self, random: &mut Random, trace: &mut Trace) -> Found {
        let Self { model, graph, plan, earlier } = *self;
        let variant = match plan.method {
            Method::FilteringBayes => Variant::Bayesian,
            Method::Embedded => Variant::Embedded,
            _ => Variant::Plain,
        };
        let partition = self.start();
        // Like the paper's proxy: the relevance expansions then decide how much of it is noise.
        let quietest = || partition.quietest(graph);
        let has_relevance = plan.model == Model::Sbmiv;
        let has_noise = has_relevance && partition.clusters() > 1;
        let noise =
            earlier.filter(|_| has_noise).and_then(|earlier| earlier.irrelevant.or_else(quietest));
        let start = (Memberships::certain(&partition), noise);
        let mut search = Blockloading::new(
            model,
            graph,
            start,
            plan.clusters.clone(),
            (plan.options, variant),
            random,
            trace,
        );
        match plan.method {
            Method::Blockloading => search.run(),
            Method::Successive => {
                search.filter_successively();
                search.release_false_noise();
            }
            _ => search.filter(),
        }
        let (memberships, noise) = search.finish();
        // Where the relevance steps have found no noise, it may be among the clusters all the same.
        let irrelevant = match noise {
            Some(noise) => Some((noise, Rule::Filtered)),
            None if has_relevance => {
                let totals = BlockTotals::new(graph, &memberships);
                relevance::irrelevant_cluster(&model.likelihood, graph, &memberships, &totals)
            }
            None => None,
        };
        // These searches have no limit on their steps: they end when no step improves.
        Found { memberships, irrelevant, converged: true }
    }
}

/// The irrelevant cluster, then the others by weight per vertex, then by their first vertex.
fn numbering(labels: &[u32], activity: &[f64], irrelevant: Option<usize>) -> Vec<usize> {
    let mut order: Vec<usize> = (0..activity.len()).collect();
    order.sort_by_cached_key(|&cluster| labels.iter().position(|&label| label as usize == cluster));
    order.sort_by(|&a, &b| activity[b].total_cmp(&activity[a]));
    order.sort_by_key(|&cluster| Some(cluster) != irrelevant);
    order
}
