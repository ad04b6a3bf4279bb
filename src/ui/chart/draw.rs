//! Paints a plot on a canvas, in the screen's own pixels.

use crate::model::Text;
use crate::model::plot::{Axis, Plot, bounds, number_ticks};
use crate::ui::preferences::tr;
use leptos::prelude::{document, window};
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use plotters_canvas::CanvasBackend;
use web_sys::HtmlCanvasElement;

/// How many curve colours the style sheet has.
pub const COLOURS: usize = 8;

/// In CSS pixels.
pub struct Margins {
    pub left: f64,
    pub right: f64,
    top: f64,
    bottom: f64,
}

pub const MARGINS: Margins = Margins { left: 64.0, right: 36.0, top: 8.0, bottom: 22.0 };

pub struct Scene<'a> {
    pub plot: &'a Plot,
    pub span: (f64, f64),
    /// The labels of the curves that are switched off.
    pub hidden: &'a [Text],
    /// Whether the title and the legend are painted too, as for a saved picture.
    pub captioned: bool,
}

/// A colour of the theme in which the canvas lies. The style sheet gives it as `#rrggbb`.
fn colour_at(canvas: &HtmlCanvasElement, name: &str) -> RGBColor {
    let place = match canvas.is_connected() {
        true => Some(canvas.clone().into()),
        false => document().document_element(),
    };
    let style = place.and_then(|place| window().get_computed_style(&place).ok()?);
    let hex = style
        .and_then(|style| style.get_property_value(&format!("--{name}")).ok())
        .unwrap_or_default();
    let [_, red, green, blue] = u32::from_str_radix(hex.trim().trim_start_matches('#'), 16)
        .unwrap_or(0x80_8080)
        .to_be_bytes();
    RGBColor(red, green, blue)
}

impl Scene<'_> {
    pub fn draw(
        &self,
        canvas: HtmlCanvasElement,
        (width, height): (i32, i32),
        density: f64,
    ) -> Option<()> {
        (width > 120 && height > 40).then_some(())?;
        let px = |css: f64| (css * density).round() as i32;
        canvas.set_width(px(width.into()) as u32);
        canvas.set_height(px(height.into()) as u32);
        let colour = |name: &str| colour_at(&canvas, name);
        let root = CanvasBackend::with_canvas_object(canvas.clone())?.into_drawing_area();
        root.fill(&colour("card")).ok()?;

        let shown = self
            .plot
            .curves
            .iter()
            .enumerate()
            .filter(|(_, curve)| !self.hidden.contains(&curve.label));
        let curves: Vec<_> =
            shown.map(|(place, curve)| (place, curve.runs(self.span, width as u32))).collect();
        let heights = curves.iter().flat_map(|(_, runs)| runs.iter().flatten()).map(|(_, y)| *y);
        let levels = self.plot.limits.iter().map(|limit| limit.y);
        let (low, high) = bounds(heights.chain(levels)).unwrap_or((0.0, 1.0));
        let room = ((high - low) * 0.08)
            .max(high.abs() * 1e-4)
            .max(10f64.powi(-i32::from(self.plot.decimals)));
        let is_bars = self.plot.axis == Axis::Order;
        let low = if is_bars { 0.0 } else { low - room };
        let high = high + room;
        let (from, to) = self.span;
        let mut chart = ChartBuilder::on(&root)
            .margin_left(px(MARGINS.left))
            .margin_right(px(MARGINS.right))
            .margin_top(px(if self.captioned { 56.0 } else { MARGINS.top }))
            .margin_bottom(px(MARGINS.bottom))
            .build_cartesian_2d(from..to, low..high)
            .ok()?;

        // Axes are labelled here: the library's own know no civil time, and measure text with inline styles.
        let rule = colour("rule").stroke_width(px(1.0) as u32);
        let ink = colour("muted");
        let font = |across, down| {
            ("sans-serif", 14.0 * density).into_font().color(&ink).pos(Pos::new(across, down))
        };
        for (y, label) in number_ticks((low, high), height as u32 / 32) {
            let (left, level) = chart.backend_coord(&(from, y));
            chart.draw_series([PathElement::new([(from, y), (to, y)], rule)]).ok()?;
            root.draw_text(&tr(&label), &font(HPos::Right, VPos::Center), (left - px(6.0), level))
                .ok()?;
        }
        for (x, label) in self.plot.axis.ticks(self.span, width as u32 / 110) {
            let (place, bottom) = chart.backend_coord(&(x, low));
            chart.draw_series([PathElement::new([(x, low), (x, high)], rule)]).ok()?;
            root.draw_text(&tr(&label), &font(HPos::Center, VPos::Top), (place, bottom + px(6.0)))
                .ok()?;
        }
        if self.captioned {
            let style = font(HPos::Left, VPos::Top);
            root.draw_text(&tr(&self.plot.heading()), &style, (px(MARGINS.left), px(10.0))).ok()?;
            let step = (f64::from(width) - MARGINS.left) / curves.len().max(6) as f64;
            for (n, (place, _)) in curves.iter().enumerate() {
                let label = format!("■ {}", tr(&self.plot.curves[*place].label));
                let ink = colour(&format!("c{}", place % COLOURS));
                root.draw_text(
                    &label,
                    &style.color(&ink),
                    (px(MARGINS.left + step * n as f64), px(32.0)),
                )
                .ok()?;
            }
        }
        let alarm = colour("fault").stroke_width(px(1.0) as u32);
        for event in self.plot.events.iter().filter(|event| (from..=to).contains(&event.x)) {
            chart.draw_series([PathElement::new([(event.x, low), (event.x, high)], alarm)]).ok()?;
            chart
                .draw_series([TriangleMarker::new((event.x, high), px(5.0), alarm.filled())])
                .ok()?;
        }
        for limit in &self.plot.limits {
            let (left, right) = limit.span.unwrap_or(self.span);
            if right <= from || left >= to {
                continue;
            }
            let ends = [(left.max(from), limit.y), (right.min(to), limit.y)];
            chart.draw_series(DashedLineSeries::new(ends, px(6.0), px(4.0), alarm)).ok()?;
            let (end, level) = chart.backend_coord(&ends[1]);
            let is_at_top = limit.y > (low + high) / 2.0;
            let style = font(HPos::Right, if is_at_top { VPos::Top } else { VPos::Bottom });
            root.draw_text(&tr(&limit.label), &style, (end, level)).ok()?;
        }
        let bar = 0.8 / curves.len().max(1) as f64;
        for (n, (place, runs)) in curves.into_iter().enumerate() {
            let colour = colour(&format!("c{}", place % COLOURS));
            if is_bars {
                let left = |x: f64| x - 0.4 + bar * n as f64;
                chart
                    .draw_series(runs.iter().flatten().map(|(x, y)| {
                        Rectangle::new([(left(*x), 0.0), (left(*x) + bar, *y)], colour.filled())
                    }))
                    .ok()?;
                continue;
            }
            if self.plot.axis == Axis::Duration {
                let points = self.plot.curves[place].points.iter();
                let shown = points.filter(|(x, y)| (from..=to).contains(x) && !y.is_nan());
                chart
                    .draw_series(shown.map(|at| Circle::new(*at, px(4.0), colour.filled())))
                    .ok()?;
                continue;
            }
            let sparse = runs.iter().map(Vec::len).sum::<usize>() < width as usize / 24;
            for run in runs {
                if sparse || run.len() == 1 {
                    chart
                        .draw_series(
                            run.iter().map(|point| Circle::new(*point, px(2.5), colour.filled())),
                        )
                        .ok()?;
                }
                chart
                    .draw_series(LineSeries::new(run, colour.stroke_width(px(1.5) as u32)))
                    .ok()?;
            }
        }
        root.present().ok()
    }
}
