//! Draws SVG with no style sheet and no ids, so that any editor opens it and a page can repeat it.
//!
//! This file has the basic shapes. [`axes`] adds scales and scatter plots, [`dates`] the ticks of a
//! time axis, and [`heatmap`] matrices. [`palette`] has the colours, and [`view`] says for which
//! width and which group a picture is drawn. All lengths are in pixels.

pub(super) mod axes;
pub(super) mod dates;
pub(super) mod heatmap;
pub(super) mod palette;
pub(super) mod view;

use maud::{Markup, Render, html};

/// The colour of text and outlines.
pub(super) const FOREGROUND: &str = "#222";
/// Path commands for a circle of radius 3 around the current point.
pub(super) const CIRCLE: &str = "m-3 0a3 3 0 1 0 6 0a3 3 0 1 0-6 0";
/// Path commands for a five-pointed star of radius 6 around the current point.
pub(super) const STAR: &str =
    "m0-6l1.5 3.9 4.2.2-3.2 2.7 1 4.1-3.5-2.3-3.5 2.3 1-4.1-3.2-2.7 4.2-.2z";

/// Writes a length to a tenth of a pixel, which keeps the files small.
fn px(length: f64) -> String {
    format!("{length:.1}")
}

/// A rectangle. `x` and `y` are its top left corner, and `y` grows downwards.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Rect {
    pub x: f64,
    pub y: f64,
    pub width: f64,
    pub height: f64,
}

impl Rect {
    pub fn around([x, y]: [f64; 2], width: f64, height: f64) -> Self {
        Self { x: x - width / 2.0, y: y - height / 2.0, width, height }
    }

    pub fn right(self) -> f64 {
        self.x + self.width
    }

    pub fn bottom(self) -> f64 {
        self.y + self.height
    }

    pub fn centre(self) -> [f64; 2] {
        [self.x + self.width / 2.0, self.y + self.height / 2.0]
    }

    pub fn overlaps(self, other: Self) -> bool {
        self.x < other.right()
            && other.x < self.right()
            && self.y < other.bottom()
            && other.y < self.bottom()
    }

    /// Returns the values of the SVG attributes `x`, `y`, `width` and `height`.
    pub fn attributes(self) -> [String; 4] {
        [self.x, self.y, self.width, self.height].map(px)
    }
}

/// The elements of a picture, or of a group within one, in the order in which they are painted.
#[derive(Clone, Default)]
pub(crate) struct Svg(String);

/// A whole drawing, with its width and height.
pub(crate) struct Picture {
    pub size: [f64; 2],
    pub svg: Svg,
}

impl From<Markup> for Svg {
    fn from(element: Markup) -> Self {
        Self(element.into_string())
    }
}

impl Render for Svg {
    fn render_to(&self, buffer: &mut String) {
        buffer.extend(["\n", &self.0]);
    }
}

impl Svg {
    /// Appends an element on a line of its own. Write an empty one as `path {}`, since `maud` does
    /// not close `path;` and XML needs it closed.
    pub fn add(&mut self, element: Markup) {
        element.render_to(&mut self.0);
        self.0.push('\n');
    }

    /// Writes a line of text centred vertically on `y`. `anchor` is `start`, `middle` or `end`.
    pub fn text(&mut self, [x, y]: [f64; 2], anchor: &str, text: impl Render) {
        self.add(html! { text x=(px(x)) y=(px(y)) dy=".35em" text-anchor=(anchor) { (text) } });
    }

    pub fn vertical_text(&mut self, [x, y]: [f64; 2], anchor: &str, text: impl Render) {
        let mut group = Self::default();
        group.text([x, y], anchor, text);
        self.add(html! { g transform={ "rotate(-90 " (px(x)) " " (px(y)) ")" } { (group) } });
    }

    pub fn stroke(&mut self, path: &str, colour: &str, width: f64) {
        self.add(html! {
            path d=(path) fill="none"
                stroke=(colour) stroke-width=(px(width)) stroke-linejoin="round" {}
        });
    }

    /// Draws a marker, such as [`STAR`], in white with a dark outline, so it shows on any colour.
    pub fn marker(&mut self, [x, y]: [f64; 2], shape: &str, title: Option<&str>) {
        self.add(html! {
            path d={ "M" (px(x)) " " (px(y)) (shape) } fill="#fff" stroke="#000" stroke-width=".9" {
                @if let Some(title) = title { title { (title) } }
            }
        });
    }

    pub fn fill(&mut self, rect: Rect, colour: &str) {
        let [x, y, width, height] = rect.attributes();
        self.add(html! { rect x=(x) y=(y) width=(width) height=(height) fill=(colour) {} });
    }

    pub fn outline(&mut self, rect: Rect) {
        let [x, y, width, height] = rect.attributes();
        self.add(html! {
            rect x=(x) y=(y) width=(width) height=(height)
                fill="none" stroke=(FOREGROUND) stroke-width=".8" {}
        });
    }
}
