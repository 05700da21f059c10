//! Writes the tables of `describe` and `trust` into the folder of each fit of a run. The events are
//! read once, and their sequences and the networks of the further fits serve all the fits.

use std::path::Path;

use serde_json::{Value, json};

use super::archive::EVENTS;
use super::fits::PipelineFit;
use crate::analysis::describe::catalogue::Catalogue;
use crate::analysis::describe::cell_fit::{CellFit, Level, open_fit_of_cells};
use crate::analysis::describe::members::{Members, members};
use crate::analysis::describe::{self, DescribeBy, DescribeSettings};
use crate::analysis::trust::check::{self, Check};
use crate::analysis::trust::{self, TrustSettings};
use crate::catalogue::events::date;
use crate::catalogue::sphere::LatLon;
use crate::error::Result;
use crate::fit::store::{GROUPS, PROFILES, TRUST};
use crate::io::provenance::StageRecord;
use crate::io::table::Table;
use crate::seismic::network::Network;

/// What the summary and the log say of a fit, beyond its own figures.
pub(super) struct FitDescription {
    /// Only some models have groups.
    pub groups: Option<Vec<Group>>,
    pub checks: Vec<Check>,
    /// The days of the first and the last event.
    pub period: [String; 2],
}

pub(super) struct Group {
    pub members: Members,
    /// The place of its largest earthquake.
    pub epicentre: Option<LatLon>,
}

impl FitDescription {
    pub fn checks_as_json(&self) -> Value {
        let row = |check: &Check| {
            let (measure, level) = (check.measure.name(), check.level.map(Level::name));
            json!({ "measure": measure, "level": level, "value": check.value, "note": check.note() })
        };
        self.checks.iter().map(row).collect()
    }
}

pub(super) fn write(
    run: &Path,
    network: &Network,
    fits: &[PipelineFit],
    settings: &TrustSettings,
) -> Result<Vec<FitDescription>> {
    if fits.is_empty() {
        return Ok(Vec::new());
    }
    let (catalogue, _) = Catalogue::read(Table::open(run.join(EVENTS))?)?;
    let networks = settings.networks(&catalogue, network.provenance());
    let events = catalogue.events();
    let period = [events.times.first(), events.times.last()].map(|it| date(*it.unwrap_or(&0)));
    let located = |members: Members| {
        let epicentre = members.largest.map(|row| (events.latitudes[row], events.longitudes[row]));
        Group { members, epicentre }
    };
    let write_one = |name: &str| {
        let folder = run.join(name);
        let fit = CellFit::new(open_fit_of_cells(&folder)?, &catalogue)?;
        let save = |file: &str, rows, record: StageRecord| {
            let trailer = record.append_to(fit.stored.provenance().clone().into());
            Table::in_memory(super::STAGE, rows, trailer).save(folder.join(file))
        };
        for (file, by) in [(PROFILES, DescribeBy::Cluster), (GROUPS, DescribeBy::Group)] {
            let (rows, record) = describe::rows_and_record(&fit, &DescribeSettings { by })?;
            save(file, rows, record)?;
        }
        let (checks, record) = trust::checks_and_record(&fit, networks.as_ref(), settings)?;
        save(TRUST, check::table(&checks), record)?;
        let groups = fit.has_groups().then(|| members(&fit, Level::Group)).transpose()?;
        let groups = groups.map(|groups| groups.into_iter().map(located).collect());
        Ok(FitDescription { groups, checks, period: period.clone() })
    };
    fits.iter().map(|fitted| write_one(fitted.name)).collect()
}
