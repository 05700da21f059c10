//! The width for which a picture is drawn, and the group that it singles out.
//!
//! A choice shows only through the attributes `opacity` and `display`, so a saved picture needs no
//! style sheet. In the page, `page.js` sets the same attributes by the `data-` attributes here.

use maud::{Markup, html};

use super::Svg;

/// A journal's column in millimetres, and in pixels at 96 to the inch.
pub(crate) const COLUMN_MM: f64 = 88.0;
pub(crate) const COLUMN_WIDTH: f64 = 333.0;
/// The opacity of all that belongs to other groups than the chosen one. `page.js` has it too.
const FADED: &str = "0.25";

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct View {
    /// Whether it is for a journal's column or a phone, and not for a wide screen.
    pub is_column: bool,
    /// The number of the group to single out.
    pub chosen: Option<usize>,
    /// Whether it is for the page, and so holds what any choice would show, hidden.
    pub is_interactive: bool,
}

impl View {
    pub fn pick<T>(self, wide: T, column: T) -> T {
        if self.is_column { column } else { wide }
    }

    /// In a column this makes type of 7.5 points.
    pub fn font_size(self) -> f64 {
        self.pick(12.0, 10.0)
    }

    /// Estimates the width of a text from three classes of letter. It allows for DejaVu Sans, which
    /// is wider than Helvetica and often stands in for it.
    pub fn text_width(self, text: &str) -> f64 {
        let ems = |letter| match letter {
            ' ' | '.' | ',' | ':' | '-' | '(' | ')' | 'f' | 'i' | 'l' | 'r' | 't' => 0.35,
            'A'..='Z' | 'm' | 'w' => 0.87,
            _ => 0.64,
        };
        self.font_size() * text.chars().map(ems).sum::<f64>()
    }

    /// Wraps what belongs to a group, or with `None` to several. It fades if another is chosen.
    pub fn part_of(self, number: Option<usize>, content: &Svg) -> Markup {
        let is_faded = self.chosen.is_some() && self.chosen != number;
        let name = number.map_or_else(|| "several".to_owned(), |number| number.to_string());
        html! { g data-of=(name) opacity=[is_faded.then_some(FADED)] { (content) } }
    }

    /// Wraps what shows only while this group is chosen, or with `None` only while none is.
    pub fn only_for(self, number: Option<usize>, draw: impl FnOnce(&mut Svg)) -> Markup {
        let (is_shown, mut content) = (self.chosen == number, Svg::default());
        if !is_shown && !self.is_interactive {
            return html! {};
        }
        draw(&mut content);
        let name = number.map(|number| number.to_string()).unwrap_or_default();
        html! { g data-only=(name) display=[(!is_shown).then_some("none")] { (content) } }
    }
}
