//! A methods paragraph for a paper, written from the provenance, and the works that it cites.

mod fits;
mod works;

use std::collections::BTreeSet;

use maud::{Markup, html};
use serde_json::Value;

use super::findings::span;
use works::Work;

use crate::experiments::catalogue::is_simulated;
use crate::io::provenance::{Provenance, StageRecord};
use crate::report::contents::Contents;
use crate::report::markup::{format_number, pluralise, with_commas};
use crate::report::phrases::{date, list};
use crate::seismic::grid::Grid;

/// The settings of `complete` that select events, each with the words before and after its value.
const SELECTIONS: [(&str, &str, &str); 7] = [
    ("types", "of the types ", ""),
    ("start", "from ", ""),
    ("end", "before ", ""),
    ("min_depth", "at least ", " km deep"),
    ("max_depth", "down to a depth of ", " km"),
    ("polygon", "within the polygon of ", ""),
    ("circle", "within the circle ", " (longitude/latitude/radius in km)"),
];
/// The same for the settings of `network` that limit the steps.
const STEP_LIMITS: [(&str, &str, &str); 2] =
    [("max_gap", "longer than ", ""), ("max_distance_km", "over more than ", " km")];

/// Writes a setting as a sentence would, or returns `None` if it is not set.
fn plain(value: &Value) -> Option<String> {
    match value {
        Value::Null | Value::Bool(false) => None,
        Value::String(text) => Some(text.trim_end_matches("T00:00:00Z").to_owned()),
        Value::Number(number) if number.is_f64() => number.as_f64().map(format_number),
        Value::Array(items) => {
            Some(list(&Vec::from_iter(items.iter().filter_map(plain)))).filter(|it| !it.is_empty())
        }
        other => Some(other.to_string()),
    }
}

fn clauses(settings: &Value, wordings: &[(&str, &str, &str)]) -> Vec<String> {
    let clause = |&(key, before, after): &(&str, &str, &str)| {
        Some(format!("{before}{}{after}", plain(&settings[key])?))
    };
    wordings.iter().filter_map(clause).collect()
}

#[derive(Default)]
struct Paragraph {
    sentences: Vec<String>,
    cited: BTreeSet<Work>,
}

impl Paragraph {
    /// Notes the works, and returns their citation with a space before it.
    fn cite(&mut self, works: &[Work]) -> String {
        self.cited.extend(works);
        let names =
            Vec::from_iter(works.iter().map(|Work(authors, year, _)| format!("{authors} {year}")));
        if names.is_empty() { String::new() } else { format!(" ({})", names.join("; ")) }
    }

    fn say(&mut self, sentence: impl Into<String>) {
        self.sentences.push(sentence.into());
    }

    fn grid(&mut self, stage: &StageRecord, grid: Grid) {
        let source = if stage.settings["equal_area"] == true {
            self.cite(&[works::EQUAL_AREA])
        } else {
            String::new()
        };
        let region = grid.region();
        self.say(format!(
            "The region {region} (west/east/south/north, in degrees) was divided into \
             {grid}{source}."
        ));
    }

    fn selection(&mut self, StageRecord { settings, results, .. }: &StageRecord) {
        let limits = clauses(settings, &SELECTIONS);

        if !limits.is_empty() {
            self.say(format!("We selected the events {}.", list(&limits)));
        }
        let Some(mc) = plain(&results["mc"]) else {
            return self.say(match settings["mc_table"].is_null() {
                true => "No magnitude of completeness was applied.",
                false => "Events below a table of magnitudes of completeness were left out.",
            });
        };
        let method = results["method"].as_str().and_then(works::of_mc_method);
        let method =
            method.map(|(name, work)| format!(", estimated by {name}{},", self.cite(&[work])));
        self.say(format!(
            "Events below a magnitude of completeness of {mc}{} were left out.",
            method.unwrap_or_default()
        ));
        if let Some((value, error)) = results["b_value"].as_f64().zip(results["b_error"].as_f64()) {
            let source = self.cite(&works::B_VALUE);
            self.say(format!("The b-value of the rest is {value:.3} ± {error:.3}{source}."));
        }
    }

    /// Counts the events that the region and the selection dropped, by their reasons.
    fn left_out(&mut self, provenance: &Provenance) {
        let stages = ["grid", "complete"].into_iter().filter_map(|name| provenance.last(name));
        let reasons = stages.flat_map(|stage| &stage.rows.dropped);
        let total: u64 = reasons.clone().map(|(_, &count)| count).fold(0, u64::saturating_add);
        let counts = reasons.map(|(why, count)| format!("{why}: {}", with_commas(count)));
        if total > 0 {
            let (events, counts) = (pluralise(total as usize, "event"), Vec::from_iter(counts));
            self.say(format!("In all, this removed {events} ({}).", counts.join("; ")));
        }
    }

    fn sequences(&mut self, StageRecord { settings, results, .. }: &StageRecord) {
        let mut values = clauses(
            settings,
            &[
                ("b_value", "a b-value of ", ""),
                ("fractal_dimension", "a fractal dimension of ", ""),
            ],
        );
        values.extend(clauses(results, &[("threshold", "a threshold of ", "")]));
        let source = self.cite(&works::SEQUENCES);
        self.say(format!(
            "Sequences were identified by the nearest-neighbour method{source}, with {}.",
            list(&values)
        ));
        if settings["decluster"] == true {
            self.say("Their foreshocks and aftershocks were removed.");
        }
    }

    fn network(&mut self, contents: &Contents, StageRecord { settings, rows, .. }: &StageRecord) {
        let period =
            span(contents).map(|[start, end]| format!(", from {} to {},", date(start), date(end)));
        let link = match settings["links"] == "parent" {
            true => "the cell of each event's nearest-neighbour parent to its own".to_owned(),
            false => format!(
                "the cell of each event to that of the next{}",
                self.cite(&[works::NETWORK])
            ),
        };
        let events = pluralise(rows.read as usize, "event");
        self.say(format!(
            "The remaining {events}{} were made into a network, with a step from {link}.",
            period.unwrap_or_default()
        ));
        let weight = match settings["weight"].as_str() {
            Some("moment") => "the seismic moment of their later events",
            Some("waiting-time") => "their mean waiting time",
            _ => "their number",
        };
        let loops = if settings["keep_loops"] == true { "kept" } else { "left out" };
        self.say(format!(
            "The steps between two cells were weighted by {weight}, and those within one cell \
             were {loops}."
        ));
        let limits = clauses(settings, &STEP_LIMITS);
        if !limits.is_empty() {
            self.say(format!("Steps {} were left out.", limits.join(" or ")));
        }
    }

    fn stages(&mut self, contents: &Contents, provenance: &Provenance) {
        for stage in &provenance.stages {
            match stage.stage.as_str() {
                "ingest" | "fetch" | "simulate catalogue" => {
                    let kind =
                        if is_simulated(provenance) { "simulated catalogue" } else { "catalogue" };
                    self.say(format!(
                        "We used a {kind} of {}.",
                        pluralise(stage.rows.kept as usize, "event")
                    ));
                }
                "grid" => Grid::from_provenance(provenance)
                    .into_iter()
                    .for_each(|it| self.grid(stage, it)),
                "complete" => {
                    self.selection(stage);
                    self.left_out(provenance);
                }
                "sequences" => self.sequences(stage),
                "network" => self.network(contents, stage),
                _ => {}
            }
        }
    }
}

pub(crate) fn paragraph(contents: &Contents) -> Markup {
    let (mut paragraph, provenance) = (Paragraph::default(), contents.lead_provenance());
    paragraph.stages(contents, provenance);
    contents.fits.iter().for_each(|fit| paragraph.fit(fit));
    let Some(last) = provenance.stages.last() else { return html! {} };
    paragraph.say(format!("The analysis was made with quakeblock {}.", last.version));
    html! {
        h3 { "Methods" } "\n"
        p class="methods" { (paragraph.sentences.join(" ")) } "\n"
        h3 { "Works to cite" } "\n"
        ul class="works" {
            @for Work(authors, year, title) in &paragraph.cited {
                li { (authors) " (" (year) "). " i { (title) } "." } "\n"
            }
            li { "The source of your data, as its providers ask." }
        } "\n"
        @if Grid::from_provenance(provenance).is_some() {
            p class="caption" {
                "Coasts, lakes and borders are from Natural Earth, which is in the public domain."
            } "\n"
        }
    }
}
