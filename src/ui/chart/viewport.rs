//! Zooming and moving a chart, by pointer and by keyboard.

use super::draw::MARGINS;
use crate::model::plot::Plot;
use leptos::ev::KeyboardEvent;
use leptos::prelude::*;
use std::sync::Arc;

type Span = (f64, f64);

/// The part of a plot that is in sight, and the cursor on it.
#[derive(Clone, Copy)]
pub struct Viewport {
    pub plot: Signal<Option<Arc<Plot>>>,
    pub size: RwSignal<(i32, i32)>,
    pub zoom: RwSignal<Option<Span>>,
    pub cursor: RwSignal<Option<f64>>,
}

impl Viewport {
    fn extent(self) -> Span {
        self.plot.get().map_or((0.0, 1.0), |plot| plot.extent())
    }

    pub fn span(self) -> Span {
        let (first, last) = self.extent();
        self.zoom.get().filter(|(from, to)| *from < last && *to > first).unwrap_or((first, last))
    }

    fn plot_width(self) -> f64 {
        (f64::from(self.size.get().0) - MARGINS.left - MARGINS.right).max(1.0)
    }

    pub fn x_at(self, pixel: f64) -> f64 {
        let (from, to) = self.span();
        from + ((pixel - MARGINS.left) / self.plot_width()).clamp(0.0, 1.0) * (to - from)
    }

    pub fn pixel_of(self, x: f64) -> f64 {
        let (from, to) = self.span();
        MARGINS.left + ((x - from) / (to - from)).clamp(0.0, 1.0) * self.plot_width()
    }

    /// Shows that span, moved to lie within the data.
    pub fn show(self, (from, to): Span) {
        let (first, last) = self.extent();
        let width = (to - from).max((last - first) / 20_000.0);
        let from = from.min(last - width).max(first);
        self.zoom.set((width < last - first).then_some((from, from + width)));
    }

    pub fn scale(self, factor: f64) {
        let (from, to) = self.span();
        let centre = self.cursor.get().unwrap_or((from + to) / 2.0);
        self.show((centre - (centre - from) * factor, centre + (to - centre) * factor));
    }

    pub fn shift(self, part: f64) {
        let (from, to) = self.span();
        self.show((from + (to - from) * part, to + (to - from) * part));
    }

    /// The x that the legend reads out: the point nearest the cursor, or the last in sight.
    pub fn readout(self) -> Option<f64> {
        let plot = self.plot.get()?;
        let curve = plot.curves.first()?;
        Some(curve.points[curve.nearest(self.cursor.get().unwrap_or(self.span().1))?].0)
    }

    /// `None` if the key means nothing here.
    pub fn press_key(self, event: &KeyboardEvent) -> Option<()> {
        let step = |by: isize| {
            let plot = self.plot.get()?;
            let curve = plot.curves.first()?;
            let (x, _) =
                *curve.points.get(curve.nearest(self.readout()?)?.checked_add_signed(by)?)?;
            self.cursor.set(Some(x));
            (x < self.span().0 || x > self.span().1).then(|| self.shift(by as f64 / 2.0))
        };
        match event.key().as_str() {
            "ArrowLeft" => _ = step(-1),
            "ArrowRight" => _ = step(1),
            "+" | "=" => self.scale(0.5),
            "-" => self.scale(2.0),
            "0" | "Escape" => self.zoom.set(None),
            _ => return None,
        }
        event.prevent_default();
        Some(())
    }
}
