//! A chart with a legend, a cursor readout and zoom.

mod draw;

use super::prelude::*;
use crate::model::number;
use crate::model::plot::Plot;
use draw::{MARGINS, Scene};
use leptos::ev::{KeyboardEvent, PointerEvent, WheelEvent};
use leptos::html::{Canvas, Div};
use std::sync::Arc;

type Span = (f64, f64);

#[derive(Clone, Copy)]
struct Chart {
    plot: Signal<Option<Arc<Plot>>>,
    size: RwSignal<(i32, i32)>,
    zoom: RwSignal<Option<Span>>,
    cursor: RwSignal<Option<f64>>,
    hidden: RwSignal<Vec<Text>>,
}

impl Chart {
    fn extent(self) -> Span {
        self.plot.get().map_or((0.0, 1.0), |plot| plot.extent())
    }

    fn span(self) -> Span {
        let (first, last) = self.extent();
        self.zoom.get().filter(|(from, to)| *from < last && *to > first).unwrap_or((first, last))
    }

    fn plot_width(self) -> f64 {
        (f64::from(self.size.get().0) - MARGINS.left - MARGINS.right).max(1.0)
    }

    fn x_at(self, pixel: f64) -> f64 {
        let (from, to) = self.span();
        from + ((pixel - MARGINS.left) / self.plot_width()).clamp(0.0, 1.0) * (to - from)
    }

    fn pixel_of(self, x: f64) -> f64 {
        let (from, to) = self.span();
        MARGINS.left + ((x - from) / (to - from)).clamp(0.0, 1.0) * self.plot_width()
    }

    /// Shows that span, moved to lie within the data.
    fn show(self, (from, to): Span) {
        let (first, last) = self.extent();
        let width = (to - from).max((last - first) / 20_000.0);
        let from = from.min(last - width).max(first);
        self.zoom.set((width < last - first).then_some((from, from + width)));
    }

    fn scale(self, factor: f64) {
        let (from, to) = self.span();
        let centre = self.cursor.get().unwrap_or((from + to) / 2.0);
        self.show((centre - (centre - from) * factor, centre + (to - centre) * factor));
    }

    fn shift(self, part: f64) {
        let (from, to) = self.span();
        self.show((from + (to - from) * part, to + (to - from) * part));
    }

    /// The x that the legend reads out: the point nearest the cursor, or the last in sight.
    fn readout(self) -> Option<f64> {
        let plot = self.plot.get()?;
        let curve = plot.curves.first()?;
        Some(curve.points[curve.nearest(self.cursor.get().unwrap_or(self.span().1))?].0)
    }

    fn key(self, event: &KeyboardEvent) -> Option<()> {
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

    fn save(self) -> Option<()> {
        let (plot, hidden) = (self.plot.get()?, self.hidden.get());
        let canvas: web_sys::HtmlCanvasElement =
            wasm_bindgen::JsCast::unchecked_into(document().create_element("canvas").ok()?);
        Scene { plot: &plot, span: self.span(), hidden: &hidden, captioned: true }.draw(
            canvas.clone(),
            (1200, 500),
            2.0,
        )?;
        let name = super::shell::current()
            .map_or("chart.png".into(), |source| source.file_name("-chart.png"));
        crate::browser::files::save_url(&name, &canvas.to_data_url().ok()?);
        Some(())
    }

    fn legend(self) -> Option<AnyView> {
        let (plot, x) = (self.plot.get()?, self.readout()?);
        let entries = plot.curves.iter().enumerate().map(|(place, curve)| {
            let y = curve
                .nearest(x)
                .map(|point| curve.points[point])
                .filter(|(at, y)| *at == x && !y.is_nan());
            let (label, hidden) = (curve.label.clone(), self.hidden.read().contains(&curve.label));
            let toggle = move |_| {
                self.hidden.update(|all| {
                    if hidden { all.retain(|one| *one != label) } else { all.push(label.clone()) }
                })
            };
            view! {
                <button type="button" aria-pressed=(!hidden).to_string() on:click=toggle>
                    <i class=format!("swatch c{}", place % draw::COLOURS)></i>
                    {tr(&curve.label)}" "
                    <b>{y.map_or("—".into(), |(_, y)| tr(&number::show(y, plot.decimals)))}</b>
                </button>
            }
        });
        Some(
            view! { <span class="at">{tr(&plot.axis.show(x))}</span>{entries.collect_view()} }
                .into_any(),
        )
    }
}

pub fn chart(plot: Signal<Option<Arc<Plot>>>) -> AnyView {
    let (frame, canvas) = (NodeRef::<Div>::new(), NodeRef::<Canvas>::new());
    let (zoom, cursor, anchor) = (RwSignal::new(None), RwSignal::new(None), RwSignal::new(None));
    let chart =
        Chart { plot, size: size_of(frame), zoom, cursor, hidden: RwSignal::new(Vec::new()) };
    // What is around the chart is on screen a frame sooner if it does not wait for the curves.
    let is_due = RwSignal::new(false);
    request_animation_frame(move || {
        set_timeout(move || _ = is_due.try_set(true), std::time::Duration::ZERO)
    });
    effect(move || {
        is_due.get().then_some(())?;
        app().dark.track();
        let (plot, hidden) = (plot.get()?, chart.hidden.get());
        let scene = Scene { plot: &plot, span: chart.span(), hidden: &hidden, captioned: false };
        scene.draw(canvas.get()?, chart.size.get(), window().device_pixel_ratio())
    });
    let x_of = move |event: &PointerEvent| {
        chart.x_at(
            event.client_x()
                - frame.get().map_or(0.0, |frame| frame.get_bounding_client_rect().left()),
        )
    };
    let press = move |event: PointerEvent| {
        _ = frame.get().map(|frame| frame.set_pointer_capture(event.pointer_id()));
        anchor.set(Some(x_of(&event)));
    };
    let release = move |event: PointerEvent| {
        let (Some(start), end) = (anchor.write().take(), x_of(&event)) else { return };
        if (chart.pixel_of(start) - chart.pixel_of(end)).abs() > 6.0 {
            chart.show((start.min(end), start.max(end)));
        }
    };
    // Without Ctrl the wheel scrolls the page.
    let wheel = move |event: WheelEvent| {
        if event.ctrl_key() {
            event.prevent_default();
            chart.scale(if event.delta_y() < 0.0 { 0.8 } else { 1.25 });
        }
    };
    let overlay = move || {
        let (class, ends) = match (anchor.get(), cursor.get()?) {
            (Some(start), end) => ("selection", [start, end]),
            (None, _) => ("cursor", [chart.readout()?; 2]),
        };
        let [a, b] = ends.map(|x| chart.pixel_of(x));
        Some(
            view! { <div class=class style:left=format!("{}px", a.min(b)) style:width=format!("{}px", (a - b).abs())></div> },
        )
    };
    let tool = move |sign: &'static str, name: &'static str, needs_zoom: bool, act: fn(Chart)| {
        view! { <button type="button" title=name aria-label=name disabled=move || needs_zoom && zoom.read().is_none() on:click=move |_| act(chart)>{sign}</button> }
    };
    let heading = move || plot.get().map(|plot| tr(&plot.heading()));
    view! {
        <div class="chart">
            <div class="tools">
                <b>{heading}</b>
                {tool("←", say("Move left", "Сдвинуть влево"), true, |chart| chart.shift(-0.5))}
                {tool("→", say("Move right", "Сдвинуть вправо"), true, |chart| chart.shift(0.5))}
                {tool("+", say("Zoom in (or drag across the chart)", "Приблизить (или выделите мышью)"), false, |chart| chart.scale(0.5))}
                {tool("−", say("Zoom out", "Отдалить"), true, |chart| chart.scale(2.0))}
                {tool("↔", say("Show all", "Показать всё"), true, |chart| chart.zoom.set(None))}
                {tool("PNG", say("Save as PNG", "Сохранить как PNG"), false, |chart| _ = chart.save())}
            </div>
            <div class="plot" node_ref=frame tabindex="0" role="img" aria-label=heading
                on:pointermove=move |event| cursor.set(Some(x_of(&event))) on:pointerleave=move |_| cursor.set(None)
                on:pointerdown=press on:pointerup=release on:wheel=wheel on:dblclick=move |_| zoom.set(None)
                on:keydown=move |event| _ = chart.key(&event)>
                <canvas node_ref=canvas></canvas>
                {overlay}
            </div>
            <div class="legend">{move || chart.legend()}</div>
        </div>
    }
    .into_any()
}
