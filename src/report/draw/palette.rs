//! The styles that tell clusters apart. Few colours can be distinguished, so a style is a colour
//! together with a mark, such as a dot or a diagonal line, that is drawn in each cell.

use maud::html;

use super::{Rect, Svg};

/// The fill colours from light to dark, each with the colour of a mark on it. They and the grey
/// stay apart in protanopia, deuteranopia and tritanopia, as `tests/browser.py` checks.
const COLOURS: [(&str, &str); 7] = [
    ("#66ccee", "#000"),
    ("#e69f00", "#000"),
    ("#ee6677", "#000"),
    ("#4477aa", "#fff"),
    ("#cc3311", "#fff"),
    ("#882255", "#fff"),
    ("#332288", "#fff"),
];
pub(crate) const COLOUR_COUNT: usize = COLOURS.len();
pub(crate) const BLUE: &str = COLOURS[3].0;
pub(crate) const ORANGE: &str = COLOURS[1].0;

/// A line segment `[x0, y0, x1, y1]` in a cell of side 1.
type Stroke = [f64; 4];
const RISING: Stroke = [0.2, 0.8, 0.8, 0.2];
const FALLING: Stroke = [0.2, 0.2, 0.8, 0.8];
const FLAT: Stroke = [0.15, 0.5, 0.85, 0.5];
const VERTICAL: Stroke = [0.5, 0.15, 0.5, 0.85];
const DOT: [Stroke; 2] = [[0.35, 0.43, 0.65, 0.43], [0.35, 0.57, 0.65, 0.57]];
const MARKS: [&[Stroke]; 8] =
    [&[], &DOT, &[RISING], &[FLAT], &[FALLING], &[VERTICAL], &[FLAT, VERTICAL], &[RISING, FALLING]];

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct ClusterStyle {
    pub colour: &'static str,
    mark_colour: &'static str,
    mark: &'static [Stroke],
}

impl ClusterStyle {
    pub const IRRELEVANT: Self = Self { colour: "#dcdcdc", mark_colour: "#000", mark: &[] };

    /// The style that all groups share once the colours are used up. A map draws its cells hollow.
    pub const SMALL_GROUP: Self = Self { colour: "#555555", mark_colour: "#000", mark: &[] };

    /// The style for a rank. The first seven styles have no mark, and they repeat after 56.
    pub fn nth(rank: usize) -> Self {
        let (colour, mark_colour) = COLOURS[rank % COLOURS.len()];
        Self { colour, mark_colour, mark: MARKS[rank / COLOURS.len() % MARKS.len()] }
    }

    /// Returns the fill of a cell on the map, and its outline if it has one.
    pub fn fill_and_outline(self) -> (&'static str, Option<&'static str>) {
        if self == Self::SMALL_GROUP { ("#fff", Some(self.colour)) } else { (self.colour, None) }
    }

    /// Draws one cell as the map does, for a legend.
    pub fn draw_swatch(self, svg: &mut Svg, cell: Rect) {
        let ([x, y, width, height], (fill, outline)) = (cell.attributes(), self.fill_and_outline());
        svg.add(html! {
            rect class="swatch" x=(x) y=(y) width=(width) height=(height)
                fill=(fill) stroke=[outline] {}
        });
        self.draw_marks(svg, &[cell]);
    }

    /// Draws the mark in each cell. The tallest cell sets the line width for all of them.
    pub fn draw_marks(self, svg: &mut Svg, cells: &[Rect]) {
        let mut path = String::new();
        for &Rect { x, y, width, height } in cells {
            for [x0, y0, x1, y1] in self.mark {
                let (dx, dy) = ((x1 - x0) * width, (y1 - y0) * height);
                path += &format!("M{:.1} {:.1}l{dx:.1} {dy:.1}", x + x0 * width, y + y0 * height);
            }
        }
        if !path.is_empty() {
            svg.stroke(
                &path,
                self.mark_colour,
                0.13 * cells.iter().map(|cell| cell.height).fold(0.0, f64::max),
            );
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fifty_six_clusters_differ_and_no_more_than_seven_by_colour_alone() {
        let styles: Vec<ClusterStyle> = (0..56).map(ClusterStyle::nth).collect();
        for style in &styles {
            assert_eq!(styles.iter().filter(|&other| other == style).count(), 1);
            assert_eq!(styles.iter().filter(|other| other.mark == style.mark).count(), 7);
        }
    }
}
