//! The sentences of the methods paragraph that describe a fit and its checks.

use serde_json::Value;

use super::{Paragraph, clauses, works};
use crate::analysis::trust::check::Measure;
use crate::io::table::column::Column;
use crate::report::contents::ReportedFit;
use crate::report::markup::pluralise;
use crate::report::phrases::list;

impl Paragraph {
    pub(super) fn fit(&mut self, fit: &ReportedFit) {
        let (model, provenance) = (fit.stored.model, fit.stored.provenance());
        let (name, sources) = works::of_model(model);
        let settings = provenance.last("fit").map_or(&Value::Null, |stage| &stage.settings);
        let wordings = [
            ("method", "the method ", ""),
            ("seed", "the seed ", ""),
            ("effort", "an effort of ", ""),
            ("clusters", "exactly ", " clusters"),
            ("min_clusters", "at least ", " clusters"),
            ("max_clusters", "at most ", " clusters"),
            ("group_similarity", "a group similarity of ", ""),
        ];
        let sources = self.cite(sources);
        self.say(format!(
            "We fitted {name}{sources}, as the model {model} with {}, and kept the lowest \
             {} of {}.",
            list(&clauses(settings, &wordings)),
            model.description().score_name,
            pluralise(fit.stored.folder.runs.rows().num_rows(), "restart"),
        ));
        let continued = fit.stored.folder.runs.values("continued", Column::flag);
        if continued.is_ok_and(|marks| marks.contains(&true)) {
            self.say("One of those began from the clusters of an earlier run.");
        }
        if settings["undirected"] == true {
            self.say("The fit ignored the direction of the edges.");
        }
        let (grouping, clusters) = (&fit.grouping, pluralise(fit.sizes.len(), "cluster"));
        let groups = pluralise(grouping.ranked.len(), "group");
        self.say(match (fit.has_groups(), grouping.background().is_some()) {
            (true, true) => format!("It has {clusters}, and gives {groups} and a background."),
            (true, false) => format!("It has {clusters}, and gives {groups}."),
            (false, true) => format!("It has {clusters}, of which one is the background."),
            (false, false) => format!("It has {clusters}."),
        });
        let checks = [
            (Measure::SeedNmi, "between restarts"),
            (Measure::ShiftedGridNmi, "with a fit on a grid shifted by half a cell"),
        ];
        let score = |&(measure, what)| Some(format!("{:.2} {what}", fit.checks.value(measure)?));
        let scores = Vec::from_iter(checks.iter().filter_map(score));
        if !scores.is_empty() && grouping.groups.len() > 1 {
            self.say(format!(
                "The normalised mutual information of its {}s is {}.",
                grouping.noun(),
                list(&scores)
            ));
        }
    }
}
