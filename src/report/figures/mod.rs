//! A figure as it appears on the page and in its own file, and every figure but the map.
//!
//! The page holds each figure twice. Wide screens show the first drawing. Phones show the second,
//! which is also the one that is saved for a journal's column.

pub(super) mod distributions;
pub(super) mod hierarchy;
pub(super) mod matrices;
pub(super) mod restarts;
pub(super) mod timeline;

use maud::{Markup, html};

use super::draw::view::{COLUMN_MM, COLUMN_WIDTH, View};
use super::draw::{FOREGROUND, Picture};
use super::markup::sanitise;

pub(crate) struct Figure<'a> {
    /// The name of its file, before `.svg`.
    name: String,
    title: String,
    caption: String,
    draw: Box<dyn Fn(View) -> Picture + 'a>,
}

pub(crate) struct SvgFile {
    pub name: String,
    pub text: String,
}

impl<'a> Figure<'a> {
    pub fn new(
        name: impl Into<String>,
        title: impl Into<String>,
        caption: impl Into<String>,
        draw: impl Fn(View) -> Picture + 'a,
    ) -> Self {
        Self {
            name: name.into(),
            title: title.into(),
            caption: caption.into(),
            draw: Box::new(draw),
        }
    }

    fn image(&self, view: View) -> Markup {
        let Picture { size, svg } = (self.draw)(view);
        let size = size.map(f64::ceil);
        let in_mm = |length: f64| format!("{:.1}mm", length * COLUMN_MM / COLUMN_WIDTH);
        let [width, height] = size.map(|length| view.pick(length.to_string(), in_mm(length)));
        html! {
            svg xmlns="http://www.w3.org/2000/svg" class=(view.pick("wide", "column"))
                width=(width) height=(height) viewBox={ "0 0 " (size[0]) " " (size[1]) }
                role=(if view.is_interactive { "group" } else { "img" }) aria-label=(self.title)
                font-family="Helvetica, Arial, sans-serif" font-size=(view.font_size())
                fill=(FOREGROUND)
            { "\n" rect width="100%" height="100%" fill="#fff" {} (svg) } "\n"
        }
    }

    /// Returns the figure for the page. `page.js` adds the buttons that save it.
    pub fn to_html(&self) -> Markup {
        html! {
            figure data-name=(self.name) {
                @for is_column in [false, true] {
                    (self.image(View { is_column, chosen: None, is_interactive: true }))
                }
                figcaption { b { (self.title) "." } " " (self.caption) }
            } "\n"
        }
    }
}

/// Gathers the file of each figure that is put on the page.
pub(crate) struct FigureFiles {
    /// How the files are drawn.
    pub view: View,
    pub files: Vec<SvgFile>,
}

impl FigureFiles {
    /// Keeps the file of the figure, if there is one, and returns the figure for the page.
    pub fn show(&mut self, figure: Option<Figure>) -> Markup {
        let Some(figure) = figure else { return html! {} };
        let text = sanitise(figure.image(self.view)).into();
        self.files.push(SvgFile { name: format!("{}.svg", figure.name), text });
        figure.to_html()
    }
}
