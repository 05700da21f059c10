//! Plots how far the restarts of a fit agree. Each restart (a `run` in the tables) is a point: its
//! free energy above the best one's, and the normalised mutual information (NMI) of the two.

use std::collections::BTreeMap;

use super::Figure;
use crate::error::Result;
use crate::fit::store::NMI;
use crate::report::contents::ReportedFit;
use crate::report::draw::CIRCLE;
use crate::report::draw::axes::{Plot, Scale};
use crate::report::draw::palette::BLUE;

/// Returns the plot, or `None` if there was only one restart.
pub(crate) fn agreement(reported: &ReportedFit) -> Result<Option<Figure<'static>>> {
    let (fit, best, best_energy) = (&reported.stored, reported.best_restart, reported.score);
    let pairs = fit.folder.table(NMI)?;
    let scores = pairs.numbers("nmi")?;
    let Some(lowest) = scores.iter().copied().reduce(f64::min) else { return Ok(None) };
    let energies: BTreeMap<_, _> = fit
        .folder
        .runs
        .counts("run")?
        .into_iter()
        .zip(fit.folder.runs.numbers("free_energy")?)
        .collect();
    let runs = pairs.counts("left_run")?.into_iter().zip(pairs.counts("right_run")?);
    let with_best = runs.zip(&scores).filter(|((left, right), _)| [left, right].contains(&&best));
    let point = |((left, right), &nmi)| {
        let other = if left == best { right } else { left };
        Some((energies.get(&other)? - best_energy, nmi))
    };
    let points: Vec<_> = with_best.filter_map(point).collect();
    // The axes span at least 1 nat and NMI 0.9 to 1, so small differences are not magnified.
    let x_scale = Scale::linear(points.iter().map(|point| point.0).chain([0.0]), 1.0);
    let score_name = fit.model.description().score_name;
    let caption = format!(
        "A restart is a whole search from other random numbers, and each dot is one that was not \
         kept. The further right it lies, the worse its {score_name}, which is the score that the \
         search minimises. The higher it lies, the more its clusters are like those shown, by \
         their normalised mutual information (NMI). The clusters of any two of the {} agree at \
         {:.3} on average, and {lowest:.3} at least.",
        energies.len(),
        scores.iter().sum::<f64>() / scores.len() as f64
    );
    let draw = move |view| {
        let mut plot = Plot::new(
            view,
            (x_scale, &format!("{score_name} above the one shown, in nats")),
            (Scale::linear([lowest.min(0.9), 1.0], 0.1), "NMI with the one shown"),
        );
        plot.points(None, CIRCLE, BLUE, &points);
        plot.finish()
    };
    let name = format!("{}-restarts", reported.name);
    Ok(Some(Figure::new(name, "Agreement between restarts", caption, draw)))
}
