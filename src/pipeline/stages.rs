//! The sections of a pipeline file: their settings, their checks, and how they make the network.
//!
//! A pipeline is a source (`fetch`, `ingest` or `simulate`), then `grid`, `complete`, perhaps
//! `sequences`, and `network`, and then any number of named fits, each checked by `trust`.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::archive::{CELLS, EDGES, EVENTS, RESERVED_NAMES};
use super::monthly_counts::MonthlyCounter;
use super::settings::RunSettings;
use crate::analysis::trust::TrustSettings;
use crate::catalogue::fetch::fetch;
use crate::catalogue::fetch::settings::FetchSettings;
use crate::catalogue::ingest::ingest;
use crate::catalogue::settings::IngestSettings;
use crate::error::{Error, Result};
use crate::experiments::catalogue::{SimulateCatalogueSettings, simulate_catalogue};
use crate::fit::settings::FitSettings;
use crate::io::provenance::StageRecord;
use crate::io::table::Table;
use crate::io::write::{OutputFormat, Sink, tee};
use crate::report::ReportSettings;
use crate::sbm::model::definition::EdgeWeights;
use crate::seismic::completeness::{CompleteSettings, complete};
use crate::seismic::grid::stage::{GridSettings, grid};
use crate::seismic::network::weight::Weight;
use crate::seismic::network::{Network, NetworkSettings, network};
use crate::seismic::sequences::{SequencesSettings, sequences};

/// Each field is a section of the file. The fingerprint of a run is taken over this struct, so a
/// section that older pipelines lack is left out of it where it is absent.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Stages {
    pub fetch: Option<FetchSettings>,
    pub ingest: Option<IngestSettings>,
    pub simulate: Option<SimulateCatalogueSettings>,
    pub grid: GridSettings,
    pub complete: CompleteSettings,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sequences: Option<SequencesSettings>,
    pub network: Option<NetworkSettings>,
    pub fit: IndexMap<String, FitSettings>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub trust: Option<TrustSettings>,
    pub report: ReportSettings,
    pub run: RunSettings,
}

/// The records of a run's own stages, from its source to `network`.
#[derive(Clone, Copy)]
pub(super) struct NetworkRecords<'a>(pub &'a [StageRecord]);

impl<'a> NetworkRecords<'a> {
    /// The source is the stage before the last `grid`. Any earlier ones came with an input file.
    pub fn of(records: &'a [StageRecord]) -> Self {
        let grid = records.iter().rposition(|record| record.stage == "grid");
        Self(grid.map_or(&[], |grid| &records[grid.saturating_sub(1)..]))
    }

    pub fn source(self) -> Option<&'a StageRecord> {
        self.0.first()
    }

    pub fn named(self, stage: &str) -> Option<&'a StageRecord> {
        self.0.iter().find(|record| record.stage == stage)
    }
}

/// Returns the first section that takes a key. The keys of a section are its command's flags.
pub(super) fn section_of(key: &str) -> Option<&'static str> {
    fn has<Settings: clap::Args>(key: &str) -> bool {
        let command = Settings::augment_args(clap::Command::new(""));
        command.get_arguments().any(|flag| flag.get_id() == key)
    }
    let sections = [
        ("ingest", has::<IngestSettings>(key)),
        ("grid", has::<GridSettings>(key)),
        ("complete", has::<CompleteSettings>(key)),
        ("network", has::<NetworkSettings>(key)),
        ("fit.NAME", has::<FitSettings>(key)),
        ("fetch", has::<FetchSettings>(key)),
        ("report", has::<ReportSettings>(key)),
        ("run", has::<RunSettings>(key)),
        ("simulate", has::<SimulateCatalogueSettings>(key)),
        ("sequences", has::<SequencesSettings>(key)),
        ("trust", has::<TrustSettings>(key)),
    ];
    sections.into_iter().find(|(_, has_key)| *has_key).map(|(section, _)| section)
}

impl Stages {
    pub fn read_catalogue(&self) -> Result<Table> {
        match (&self.fetch, &self.simulate) {
            (Some(settings), _) => fetch(settings),
            (_, Some(settings)) => simulate_catalogue(settings),
            _ => ingest(&self.ingest.clone().unwrap_or_default()),
        }
    }

    /// Runs the stages up to `network`, and saves the events, cells and edges in `folder`. The
    /// counters see the events after the source, `grid` and `complete`.
    pub fn build_network(&self, folder: &Path, counters: &[MonthlyCounter; 3]) -> Result<Network> {
        let [read, gridded, kept] = counters;
        let events = gridded.watch(grid(read.watch(self.read_catalogue()?), &self.grid)?);
        let mut events = kept.watch(complete(events, &self.complete)?);
        if let Some(settings) = &self.sequences {
            events = sequences(events, settings)?;
        }
        let events = tee(events, &folder.join(EVENTS))?;
        let network = network(events, &self.network.clone().unwrap_or_default())?;
        let cells =
            Sink::create(&folder.join(CELLS), OutputFormat::Parquet, network.cells().schema())?;
        network
            .edges_with_attachments(cells.prepare(network.cells())?.attachments)
            .save(folder.join(EDGES))?;
        Ok(network)
    }

    /// The files that stages read beside their main input. They are relative to the pipeline.
    pub fn side_inputs(&mut self) -> impl Iterator<Item = &mut PathBuf> {
        let of_fits =
            self.fit.values_mut().flat_map(|fit| fit.vertices.iter_mut().chain(&mut fit.init));
        let CompleteSettings { mc_table, polygon, .. } = &mut self.complete;
        of_fits.chain(mc_table).chain(&mut self.report.overlay).chain(polygon)
    }

    /// The files that stages write beside their main output. They are relative to the run's folder.
    pub fn side_outputs(&mut self) -> impl Iterator<Item = &mut PathBuf> {
        let of_ingest = self.ingest.as_mut().and_then(|ingest| ingest.bad_rows.as_mut());
        let of_simulate = self.simulate.as_mut().and_then(|simulate| simulate.truth.as_mut());
        let of_fits = self.fit.values_mut().filter_map(|fit| fit.bad_rows.as_mut());
        let of_source = of_ingest.into_iter().chain(of_simulate);
        of_source.chain(&mut self.complete.diagnostics).chain(of_fits)
    }

    pub fn check(&mut self) -> Result<()> {
        let section =
            |name: &str, checked: Result<()>| checked.map_err(|error| error.in_toml(name));
        let sources = [
            ("fetch", self.fetch.as_ref().map(|fetch| fetch.check().map(drop))),
            ("ingest", self.ingest.as_ref().map(|ingest| ingest.check().map(drop))),
            ("simulate", self.simulate.as_ref().map(SimulateCatalogueSettings::check)),
        ];
        let mut sources = sources.into_iter().filter_map(|(name, checked)| Some((name, checked?)));
        if let Some((name, checked)) = sources.next() {
            if let Some((other, _)) = sources.next() {
                let message = format!("[{name}] and [{other}] are both sources; keep one");
                return Err(Error::usage(message));
            }
            section(name, checked)?;
        }
        section("grid", self.grid.check())?;
        section("complete", self.complete.check())?;
        section("sequences", self.sequences.iter().try_for_each(SequencesSettings::check))?;
        section("network", self.network.iter().try_for_each(NetworkSettings::check))?;
        section("trust", self.trust.iter().try_for_each(TrustSettings::check))?;
        section("run", self.run.check().map(drop))?;
        if self.fit.is_empty() && self.network.is_none() {
            return Err(Error::usage(
                "there is no fit; add a section such as [fit.sbmiv], or [network] to stop at the edges",
            ));
        }
        let mut taken: HashSet<String> = RESERVED_NAMES.map(str::to_owned).into();
        for (name, fit) in &self.fit {
            let plan = fit.check().map_err(|error| error.in_toml(&format!("fit.{name}")))?;
            let weight = self.network.as_ref().map_or(Weight::Count, |network| network.weight);
            if weight != Weight::Count && plan.model.description().weights != EdgeWeights::Real {
                return Err(Error::usage(format!(
                    "[fit.{name}]: only the models lognormal and lognormal-dc take the `weight` under [network]; choose one, or remove that"
                )));
            }
            if fit.shard.is_some() {
                return Err(Error::usage(format!(
                    "[fit.{name}]: a run publishes whole fits, so `shard` is for the command `fit` alone"
                )));
            }
            reserve(name, &mut taken)?;
        }
        self.side_outputs().try_for_each(|file| reserve(&file.to_string_lossy(), &mut taken))
    }
}

/// Reserves a name in the folder of a run. Case is ignored, as some file systems ignore it.
fn reserve(name: &str, taken: &mut HashSet<String>) -> Result<()> {
    let is_plain = name.starts_with(char::is_alphanumeric)
        && name.chars().all(|c| c.is_alphanumeric() || matches!(c, '-' | '_' | '.'));
    if !is_plain {
        return Err(Error::usage(format!(
            "`{name}` names a file or folder inside the run, so it takes only letters, digits, `-`, `_` and `.`"
        )));
    }
    let duplicate = || format!("the name `{name}` is used twice inside the run; choose another");
    if taken.insert(name.to_lowercase()) { Ok(()) } else { Err(Error::usage(duplicate())) }
}
