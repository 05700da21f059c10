//! Draws a matrix as a heat map with a colour bar.
//!
//! The colours darken steadily, so they read the same in grey. To keep the file small there are few
//! colours, each is one path, and neighbours of one colour in a row are one stroke of it.

use std::array;
use std::fmt::Write;

use maud::html;
use ndarray::Array2;

use super::axes::Scale;
use super::{Rect, Svg};

/// The width that the colour bar and its labels take to the right of the matrix.
pub(crate) const COLOUR_BAR_WIDTH: f64 = 84.0;
const LEVELS: usize = 16;
/// The red, green and blue values between which the levels are interpolated.
const STOPS: [[f64; 3]; 4] =
    [[246., 238., 170.], [112., 196., 160.], [40., 118., 176.], [24., 16., 80.]];

fn colour(level: usize) -> String {
    let position = level as f64 / (LEVELS - 1) as f64 * (STOPS.len() - 1) as f64;
    let stop = (position as usize).min(STOPS.len() - 2);
    let [red, green, blue] = array::from_fn(|channel| {
        let (from, to) = (STOPS[stop][channel], STOPS[stop + 1][channel]);
        (from + (to - from) * (position - stop as f64)).round() as u8
    });
    format!("#{red:02x}{green:02x}{blue:02x}")
}

/// Paints the matrix. A value off the scale, such as NaN or the logarithm of 0, stays white.
fn paint(svg: &mut Svg, frame: Rect, values: &Array2<f64>, scale: Scale) {
    let level = |&value: &f64| {
        let fraction = scale.fraction(value);
        fraction.is_finite().then(|| ((fraction * LEVELS as f64) as usize).min(LEVELS - 1))
    };
    let mut paths = vec![String::new(); LEVELS];
    for (row, values) in values.outer_iter().enumerate() {
        let (levels, mut column) = (Vec::from_iter(values.iter().map(level)), 0);
        for run in levels.chunk_by(PartialEq::eq) {
            if let Some(level) = run[0] {
                let _ = write!(paths[level], "M{column} {row}.5h{}", run.len());
            }
            column += run.len();
        }
    }
    let mut group = Svg::default();
    for (level, path) in paths.iter().enumerate().filter(|(_, path)| !path.is_empty()) {
        group.stroke(path, &colour(level), 1.0);
    }
    let Rect { x, y, width, height } = frame;
    let (x_scale, y_scale) = (width / values.ncols() as f64, height / values.nrows() as f64);
    let transform = format!("translate({x} {y}) scale({x_scale:.5} {y_scale:.5})");
    svg.add(html! { g transform=(transform) shape-rendering="crispEdges" { (group) } });
    svg.outline(frame);
}

pub(crate) fn draw(frame: Rect, values: &Array2<f64>, scale: Scale, unit: &str) -> Svg {
    let mut svg = Svg::default();
    paint(&mut svg, frame, values, scale);
    let height = frame.height.min(200.0);
    let bar = Rect { x: frame.right() + 8.0, y: frame.y, width: 10.0, height };
    let levels = Array2::from_shape_fn((LEVELS, 1), |(row, _)| (LEVELS - row) as f64 - 0.5);
    paint(&mut svg, bar, &levels, Scale::linear([0.0, LEVELS as f64], 1.0));
    for (fraction, label) in scale.ticks() {
        svg.text([bar.right() + 4.0, bar.bottom() - fraction * bar.height], "start", label);
    }
    svg.vertical_text([bar.right() + 56.0, bar.centre()[1]], "middle", unit);
    svg
}
