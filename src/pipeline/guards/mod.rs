//! Refuses a catalogue that has shrunk or grown implausibly since the previous run, and warns of
//! smaller losses once they add up.
//!
//! The events are counted after the first stage, after `grid` and after `complete`, so that swapped
//! coordinates and lost magnitudes show as well as lost rows.

pub(super) mod baseline;

use serde::Deserialize;
use serde_json::{Value, json};

use super::monthly_counts::{MonthlyCounter, MonthlyCounts};
use super::settings::RunPolicy;
use super::stages::NetworkRecords;
use crate::error::{Error, Result};
use crate::io::provenance::StageRecord;
use baseline::Baseline;

/// A change of up to this many events always passes. These are heuristics, which keep the routine
/// revisions of a small catalogue from exceeding a limit in percent.
const ROUTINE_LOSS: u64 = 10;
const ROUTINE_GAIN: u64 = 100;

/// The stage of the record that the guards leave in the provenance of a run's history.
const RECORD: &str = "guards";
/// The settings of `complete` that are recorded only where they are set.
const SELECTIONS: [&str; 3] = ["min_depth", "max_depth", "circle"];
const PEAKS: &str = "most_events_by_month";

/// The guarded stages in order, each with the error's words for the events that it keeps.
fn guarded(records: NetworkRecords<'_>) -> [(Option<&StageRecord>, &'static str); 3] {
    [
        (records.source(), "in the catalogue"),
        (records.named("grid"), "in the region"),
        (records.named("complete"), "that `complete` keeps"),
    ]
}

/// Whether a stage kept its settings and Mc. A key that only one record has is ignored, since
/// another release wrote the other, unless it is one of the [`SELECTIONS`].
fn has_same_settings(now: &StageRecord, then: &StageRecord) -> bool {
    let agrees =
        |(key, value): (&String, &Value)| then.settings.get(key).is_none_or(|old| old == value);
    now.stage == then.stage
        && now.settings.as_object().into_iter().flatten().all(agrees)
        && SELECTIONS.iter().all(|key| now.settings.get(key) == then.settings.get(key))
        && now.results["mc"] == then.results["mc"]
}

/// Whether a stage read the same files beside the events, such as a table of Mc.
fn has_same_side_inputs(now: &StageRecord, then: &StageRecord) -> bool {
    now.inputs.iter().map(|input| &input.sha256).eq(then.inputs.iter().map(|input| &input.sha256))
}

/// The guards of one run.
#[derive(Default)]
pub(super) struct Guards {
    /// A counter for each guarded stage, which that stage's output must pass through.
    pub counters: [MonthlyCounter; 3],
}

/// What the guards found in a run that they let pass.
pub(super) struct Verdict {
    pub warning: Option<String>,
    /// The record that the next run's guards will read.
    pub record: StageRecord,
}

impl Guards {
    /// Fails if a stage keeps too many more or fewer events than in the baseline. The check stops
    /// at the first stage whose settings or magnitude of completeness (Mc) have changed.
    pub fn check(
        &self,
        records: NetworkRecords,
        baseline: Option<&Baseline>,
        policy: RunPolicy,
    ) -> Result<Verdict> {
        let mut counts = self.counters.each_ref().map(MonthlyCounter::counts);
        let mut warning = None;
        if let Some(Baseline { id, provenance }) = baseline {
            let recorded = provenance.last(RECORD).map(|record| &record.results[PEAKS]);
            let peaks = recorded.and_then(|peaks| <[MonthlyCounts; 3]>::deserialize(peaks).ok());
            let (peaks, earlier) =
                (peaks.unwrap_or_default(), NetworkRecords::of(&provenance.stages));
            let pairs = guarded(records).into_iter().zip(guarded(earlier));
            for (index, ((now, which), (then, _))) in pairs.enumerate() {
                let Some((now, then)) = now.zip(then) else { break };
                if !has_same_settings(now, then) || (index > 0 && !has_same_side_inputs(now, then))
                {
                    break;
                }
                check_totals(now.rows.kept, then.rows.kept, which, id, policy)?;
                warning =
                    warning.or(accumulated_loss(&counts[index], &peaks[index], which, policy));
                counts[index].raise_to(&peaks[index]);
            }
        }
        let mut record = StageRecord::new(RECORD, &json!({}));
        record.set_results(&json!({ PEAKS: counts }));
        Ok(Verdict { warning, record })
    }
}

fn check_totals(now: u64, then: u64, which: &str, run: &str, policy: RunPolicy) -> Result<()> {
    let (verb, routine, max, flag) = match now < then {
        true => ("shrunk", ROUTINE_LOSS, policy.max_shrink_percent, "shrink"),
        false => ("grown", ROUTINE_GAIN, policy.max_growth_percent, "growth"),
    };
    let percent = 100.0 * now.abs_diff(then) as f64 / then as f64;
    if now.abs_diff(then) > routine && percent > max {
        return Err(Error::data(format!(
            "nothing was published: the events {which} have {verb} from {then} to {now} since run \
             {run}, by {percent:.2}% where --max-{flag}-percent allows {max}. If that is right, pass \
             --force; for another catalogue, name another --output"
        )));
    }
    Ok(())
}

/// Returns a warning if the months together lack more events than one night may lose.
fn accumulated_loss(
    counts: &MonthlyCounts,
    peaks: &MonthlyCounts,
    which: &str,
    policy: RunPolicy,
) -> Option<String> {
    let lost: u64 = counts.losses(peaks).map(|(_, lost)| lost).sum();
    let (worst_month, most) = counts.losses(peaks).max_by_key(|&(_, lost)| lost)?;
    let percent = 100.0 * lost as f64 / peaks.total() as f64;
    (lost > ROUTINE_LOSS && percent > policy.max_shrink_percent).then(|| {
        format!(
            "of the events {which}, {lost} ({percent:.2}%) that earlier runs had are missing, \
             {most} of them from {worst_month}. If that is right, pass --force once"
        )
    })
}
