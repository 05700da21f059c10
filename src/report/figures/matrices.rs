//! The heat maps whose rows are grouped by cluster: the adjacency matrix, the mean of each block
//! (a pair of clusters), and each cluster's events over time.

use std::cmp::Reverse;

use maud::html;
use ndarray::{Array2, Axis};

use super::Figure;
use crate::error::Result;
use crate::report::contents::{ReportedFit, WeightedEdge};
use crate::report::draw::axes::{Scale, draw_x_ticks};
use crate::report::draw::dates::date_ticks;
use crate::report::draw::heatmap::{self, COLOUR_BAR_WIDTH};
use crate::report::draw::view::{COLUMN_WIDTH, View};
use crate::report::draw::{Picture, Rect, Svg};
use crate::sbm::graph::block_statistics::MIN_PAIRS;
use crate::sbm::model::definition::BlockParameter;
use crate::sbm::model::prediction::FittedParameters;

/// The room for the clusters' numbers and the axis title, to the left of a matrix and above it.
const MARGIN: f64 = 50.0;
/// The adjacency matrix is summed into at most this many rows and columns, or half in a column.
const MAX_BINS: usize = 300;
const MAX_CLUSTERS: usize = 200;
/// The width of the strip of cluster colours beside a matrix.
const STRIP: f64 = 10.0;
const MIN_LABEL_SPACING: f64 = 10.5;

/// A cluster, and the number of consecutive rows that belong to it.
type Band = (usize, usize);

/// Draws each cluster's colour and number beside its rows and, if square, above its columns.
fn label_clusters(svg: &mut Svg, frame: Rect, fit: &ReportedFit, bands: &[Band], is_square: bool) {
    let Rect { x, y, width, height } = frame;
    let row_height = height / bands.iter().map(|(_, rows)| rows).sum::<usize>() as f64;
    let (mut labels, mut start, mut last_label) = (Svg::default(), 0.0, f64::NEG_INFINITY);
    for &(cluster, rows) in bands {
        let (length, style) = (rows as f64 * row_height, fit.styles[cluster]);
        let beside = Rect { x: x - STRIP - 2.0, y: y + start, width: STRIP, height: length };
        let above = Rect { x: x + start, y: y - STRIP - 2.0, width: length, height: STRIP };
        for strip in [beside].into_iter().chain(is_square.then_some(above)) {
            labels.fill(strip, style.colour);
            if length >= STRIP {
                style.draw_marks(&mut labels, &[Rect::around(strip.centre(), STRIP, STRIP)]);
            }
        }
        let middle = start + length / 2.0;
        if rows > 0 && middle - last_label >= MIN_LABEL_SPACING {
            last_label = middle;
            labels.text([beside.x - 3.0, y + middle], "end", fit.stored.numbers[cluster]);
            if is_square {
                labels.vertical_text(
                    [x + middle, above.y - 3.0],
                    "start",
                    fit.stored.numbers[cluster],
                );
            }
        }
        if rows > 1 && length >= MIN_LABEL_SPACING {
            let borders = format!("M{x} {:.1}h{width}M{:.1} {y}v{height}", beside.y, above.x);
            labels.stroke(&borders, "#888", 0.4);
        }
        start += length;
    }
    svg.add(html! { g font-size="10" { (labels) } });
    let y_title = if is_square { "from cluster" } else { "cluster" };
    svg.vertical_text([8.0, frame.centre()[1]], "middle", y_title);
    if is_square {
        svg.text([frame.centre()[0], 8.0], "middle", "to cluster");
    }
}

/// Returns the clusters that get a row each, their bands, and a remark if some get none.
fn cluster_rows(fit: &ReportedFit) -> (Vec<usize>, Vec<Band>, String) {
    let shown = fit.largest_clusters(MAX_CLUSTERS);
    let bands = shown.iter().map(|&cluster| (cluster, 1)).collect();
    let remark = (shown.len() < fit.order.len())
        .then(|| format!(" Only the {MAX_CLUSTERS} largest clusters are shown."));
    (shown, bands, remark.unwrap_or_default())
}

fn draw_square(
    view: View,
    fit: &ReportedFit,
    bands: &[Band],
    values: &Array2<f64>,
    (scale, unit): (Scale, &str),
) -> Picture {
    let side = view.pick(600.0, COLUMN_WIDTH - MARGIN - COLOUR_BAR_WIDTH);
    let frame = Rect { x: MARGIN, y: MARGIN, width: side, height: side };
    let mut svg = heatmap::draw(frame, values, scale, unit);
    label_clusters(&mut svg, frame, fit, bands, true);
    Picture { size: [frame.right() + COLOUR_BAR_WIDTH, frame.bottom() + 8.0], svg }
}

fn draw_adjacency(view: View, fit: &ReportedFit, edges: &[WeightedEdge]) -> Picture {
    let (clusters, mut positions) = (&fit.stored.clusters, vec![0; fit.order.len()]);
    fit.order.iter().enumerate().for_each(|(position, &cluster)| positions[cluster] = position);
    let mut vertices = Vec::from_iter(0..clusters.len());
    vertices.sort_by_key(|&vertex| (positions[clusters[vertex]], Reverse(fit.degrees[vertex])));
    let bins = vertices.len().min(view.pick(MAX_BINS, MAX_BINS / 2));
    let (mut bin_of, mut weights) = (vec![0; vertices.len()], Array2::zeros([bins; 2]));
    for (rank, &vertex) in vertices.iter().enumerate() {
        bin_of[vertex] = rank * bins / vertices.len();
    }
    for edge in edges {
        let [row, column] = edge.ends().map(|vertex| bin_of[vertex]);
        weights[[row, column]] += edge.weight;
        if !fit.stored.is_directed() {
            weights[[column, row]] += edge.weight;
        }
    }
    let members = vertices.chunk_by(|&a, &b| clusters[a] == clusters[b]);
    let bands: Vec<Band> = members.map(|members| (clusters[members[0]], members.len())).collect();
    draw_square(
        view,
        fit,
        &bands,
        &weights,
        (Scale::logarithmic(weights.iter().copied()), "weight"),
    )
}

pub(crate) fn adjacency(fit: &ReportedFit) -> Option<Figure<'_>> {
    let (edges, noun) = (fit.edges.as_ref()?, fit.vertex_noun());
    let mut caption = format!(
        "The network itself, with a row and a column for each {noun}, sorted by cluster and then \
         by number of edges. The colour is the weight of the edge from the row to the column. A \
         dark square on the diagonal is a cluster whose edges stay inside it."
    );
    if fit.degrees.len() > MAX_BINS / 2 {
        caption += " A dot may add up several rows and columns.";
    }
    let draw = move |view| draw_adjacency(view, fit, edges);
    Some(Figure::new(format!("{}-adjacency", fit.name), "Adjacency matrix", caption, draw))
}

pub(crate) fn rates(fit: &ReportedFit) -> Result<Figure<'_>> {
    let (shown, bands, remark) = cluster_rows(fit);
    let mut means = fit.stored.block_column("mean")?;
    let parameter = fit.stored.model.description().block_parameter;
    let is_log_odds = parameter == BlockParameter::LogOdds;
    if !is_log_odds {
        // Under a degree correction `pairs` is an expected weight, which may be tiny.
        let min_pairs = if parameter == BlockParameter::Factor { 1e-9 } else { MIN_PAIRS };
        means.zip_mut_with(&fit.stored.block_column("pairs")?, |mean, &pairs| {
            *mean = if pairs < min_pairs { f64::NAN } else { *mean };
        });
    }
    let means = means.select(Axis(0), &shown).select(Axis(1), &shown);
    let values = means.iter().copied();
    let scale = if is_log_odds { Scale::linear(values, 1.0) } else { Scale::logarithmic(values) };
    let (unit, caption) = match parameter {
        BlockParameter::LogOdds => (
            "log-odds",
            "What each two classes add to the log-odds of an edge. The outliers' row and \
             column apply to all.",
        ),
        BlockParameter::Rate => (
            "weight per pair",
            "The mean weight from a member of one cluster to a member of another. White has no \
             pair.",
        ),
        BlockParameter::Factor => (
            "factor",
            "The weight from one cluster to another, over what their activity alone would \
             give. White has no pair.",
        ),
        BlockParameter::Probability => (
            "probability",
            "The probability of an edge between two clusters, before any degree correction. White \
             has no pair.",
        ),
    };
    let caption = format!(
        "The fitted model, with a square for each block, or pair of clusters. {caption}{remark}"
    );
    let draw = move |view| draw_square(view, fit, &bands, &means, (scale, unit));
    Ok(Figure::new(format!("{}-rates", fit.name), "Block rates", caption, draw))
}

pub(crate) fn activity(fit: &ReportedFit) -> Option<Figure<'_>> {
    let activity = fit.activity.as_ref()?;
    let (shown, bands, remark) = cluster_rows(fit);
    let counts = activity.counts.select(Axis(0), &shown);
    let draw = move |view: View| {
        let height = (12.0 * shown.len() as f64).clamp(140.0, view.pick(720.0, 400.0));
        let width = view.pick(960.0, COLUMN_WIDTH) - MARGIN - COLOUR_BAR_WIDTH;
        let frame = Rect { x: MARGIN, y: 10.0, width, height };
        let scale = Scale::logarithmic(counts.iter().copied());
        let mut svg = heatmap::draw(frame, &counts, scale, "events");
        label_clusters(&mut svg, frame, fit, &bands, false);
        draw_x_ticks(&mut svg, frame, date_ticks(activity.span, width / view.text_width("0")));
        Picture { size: [frame.right() + COLOUR_BAR_WIDTH, frame.bottom() + 28.0], svg }
    };
    let caption = format!(
        "Each cluster's events in periods of {}, all on one scale. An aftershock sequence starts \
         dark and fades.{remark}",
        activity.period()
    );
    Some(Figure::new(format!("{}-activity", fit.name), "Activity by cluster", caption, draw))
}
