//! Places the labels that name groups on the map.
//!
//! This is a greedy heuristic of our own. Each label in turn tries positions on rings around the
//! point that it names. Among those that are free, it takes the one that hides the fewest cells,
//! crosses the fewest other labels and points with its line, and lies nearest.

use std::f64::consts::TAU;

use maud::html;

use crate::report::draw::view::View;
use crate::report::draw::{FOREGROUND, Rect, Svg};

/// The gaps in pixels between a point and its label.
const GAPS: [f64; 7] = [12.0, 22.0, 34.0, 48.0, 66.0, 90.0, 120.0];
/// A bare number tries only so many of the gaps, since a long line would say little.
const NUMBER_GAPS: usize = 3;
const POSITIONS_PER_RING: u32 = 16;
/// What a pixel of line and a crossing cost, where hiding a label's whole area of cells costs 1.
const LINE_COST: f64 = 0.003;
const CROSSING_COST: f64 = 1.0;
/// The side of the space that stays clear around a point, for its star.
const POINT_SIDE: f64 = 12.0;

pub(super) struct Label {
    /// The number of its group.
    pub number: usize,
    pub text: String,
    pub colour: &'static str,
    pub point: [f64; 2],
}

/// Returns squares along the line between two points, which stand in for it in tests of overlap.
fn along([x0, y0]: [f64; 2], [x1, y1]: [f64; 2]) -> impl Iterator<Item = Rect> {
    let steps = ((x1 - x0).hypot(y1 - y0) / 4.0).ceil().max(1.0);
    (1..=steps as u32).map(move |step| {
        let share = f64::from(step) / steps;
        Rect::around([x0 + share * (x1 - x0), y0 + share * (y1 - y0)], 4.0, 4.0)
    })
}

fn shared_area(a: Rect, b: Rect) -> f64 {
    let width = a.right().min(b.right()) - a.x.max(b.x);
    width.max(0.0) * (a.bottom().min(b.bottom()) - a.y.max(b.y)).max(0.0)
}

impl Label {
    fn is_number(&self) -> bool {
        self.text == self.number.to_string()
    }

    fn candidates(&self, view: View) -> impl Iterator<Item = (Rect, f64)> {
        let (width, height) = (view.text_width(&self.text) + 6.0, view.font_size() + 3.0);
        let rings = if self.is_number() { NUMBER_GAPS } else { GAPS.len() };
        let [x, y] = self.point;
        GAPS.into_iter().take(rings).flat_map(move |gap| {
            (0..POSITIONS_PER_RING).map(move |step| {
                let (sin, cos) = (TAU * f64::from(step) / f64::from(POSITIONS_PER_RING)).sin_cos();
                let centre = [x + (gap + width / 2.0) * cos, y - (gap + height / 2.0) * sin];
                (Rect::around(centre, width, height), gap)
            })
        })
    }

    /// Returns the point of the label's box that is nearest to what it names.
    fn line_end(&self, area: Rect) -> [f64; 2] {
        [self.point[0].max(area.x).min(area.right()), self.point[1].max(area.y).min(area.bottom())]
    }

    fn draw(&self, view: View, area: Rect) -> [Svg; 2] {
        let ([x0, y0], [x1, y1]) = (self.point, self.line_end(area));
        let (mut line, mut text) = (Svg::default(), Svg::default());
        line.stroke(&format!("M{x0:.1} {y0:.1}L{x1:.1} {y1:.1}"), FOREGROUND, view.pick(0.8, 0.5));
        let [x, y, width, height] = area.attributes();
        let outline = if self.is_number() { 0.6 } else { 1.6 };
        text.add(html! {
            rect class="label" x=(x) y=(y) width=(width) height=(height)
                rx="2" fill="#fff" stroke=(self.colour) stroke-width=(outline) {}
        });
        text.text(area.centre(), "middle", &self.text);
        [line, view.part_of(Some(self.number), &text).into()]
    }
}

/// Draws each label that finds room, in their order. None hides one of the `markers`, and they hide
/// as few of the `cells` as they can.
pub(super) fn draw(
    svg: &mut Svg,
    view: View,
    frame: Rect,
    labels: &[Label],
    markers: &[[f64; 2]],
    cells: &[Rect],
) {
    let around = |point| Rect::around(point, POINT_SIDE, POINT_SIDE);
    let points = labels.iter().map(|label| label.point).chain(markers.iter().copied());
    let points = Vec::from_iter(points.map(around));
    let (mut kept_clear, mut placed) = (points.clone(), Vec::new());
    let mut texts = Svg::default();
    for label in labels {
        let is_free = |&(area, _): &(Rect, f64)| {
            let padded = Rect::around(area.centre(), area.width + 3.0, area.height + 3.0);
            shared_area(padded, frame) >= 0.999 * padded.width * padded.height
                && !kept_clear.iter().chain(&placed).any(|other| padded.overlaps(*other))
        };
        let with_cost = |(area, gap): (Rect, f64)| {
            let hidden: f64 = cells.iter().map(|&cell| shared_area(area, cell)).sum();
            let crosses = |other: &&Rect| {
                along(label.point, label.line_end(area)).any(|part| part.overlaps(**other))
            };
            let others = points.iter().filter(|point| !point.overlaps(around(label.point)));
            let crossings = placed.iter().chain(others).filter(crosses).count() as f64;
            (
                area,
                hidden / (area.width * area.height) + LINE_COST * gap + CROSSING_COST * crossings,
            )
        };
        let free = label.candidates(view).filter(is_free).map(with_cost);
        if let Some((area, _)) = free.min_by(|a, b| a.1.total_cmp(&b.1)) {
            let [line, text] = label.draw(view, area);
            svg.add(html! { g pointer-events="none" { (line) } });
            texts.add(html! { (text) });
            kept_clear.extend(along(label.point, label.line_end(area)));
            placed.push(area);
        }
    }
    svg.add(html! { (texts) });
}
