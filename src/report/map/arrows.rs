//! The arrows that show a chosen group's heaviest edges.

use maud::html;

use crate::report::contents::{ReportedFit, WeightedEdge};
use crate::report::draw::{Rect, Svg};

const MAX_ARROWS: usize = 12;

/// Returns the heaviest edges that start or end in each group, from the heaviest down.
pub(super) fn heaviest_edges(fit: &ReportedFit) -> Vec<Vec<&WeightedEdge>> {
    let mut heaviest: Vec<Vec<&WeightedEdge>> = vec![Vec::new(); fit.grouping.groups.len()];
    for edge in fit.edges.iter().flatten() {
        let [from, to] = edge.ends().map(|vertex| &fit.grouping.memberships[vertex]);
        for &group in from.iter().chain(to.iter().filter(|group| !from.contains(group))) {
            let list = &mut heaviest[group];
            list.insert(list.partition_point(|other| other.weight >= edge.weight), edge);
            list.truncate(MAX_ARROWS);
        }
    }
    heaviest
}

pub(super) fn draw(svg: &mut Svg, edges: &[&WeightedEdge], cells: &[Rect]) {
    let mut arrows = Svg::default();
    for edge in edges {
        let width = 0.5 + edge.weight / edges[0].weight;
        let path = arrow(edge.ends().map(|end| cells[end].centre()), width);
        arrows.add(html! { path d=(path) stroke-width=(format!("{width:.1}")) {} });
    }
    svg.add(html! { g class="flows" fill="none" stroke="#000" pointer-events="none" { (arrows) } });
}

/// Returns the path of an arrow that bends to its left, so that opposite edges lie apart.
fn arrow([[x0, y0], [x1, y1]]: [[f64; 2]; 2], width: f64) -> String {
    let [bend_x, bend_y] = [(x0 + x1) / 2.0 + (y1 - y0) * 0.22, (y0 + y1) / 2.0 - (x1 - x0) * 0.22];
    let (direction, head) = ((y1 - bend_y).atan2(x1 - bend_x), 4.0 + width);
    let [left, right] = [direction + 0.45, direction - 0.45]
        .map(|angle| format!("{:.1} {:.1}", x1 - head * angle.cos(), y1 - head * angle.sin()));
    format!(
        "M{x0:.1} {y0:.1}Q{bend_x:.1} {bend_y:.1} {x1:.1} {y1:.1}M{left}L{x1:.1} {y1:.1}L{right}"
    )
}
