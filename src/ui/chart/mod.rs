//! A chart with a legend, a cursor readout and zoom.

mod draw;
mod viewport;

pub use draw::COLOURS;

use super::prelude::*;
use crate::browser::files::save_url;
use crate::model::number;
use crate::model::plot::{Plot, PlotEvent};
use draw::Scene;
use leptos::ev::{KeyboardEvent, PointerEvent, WheelEvent};
use leptos::html::{Canvas, Div};
use std::sync::Arc;
use std::time::Duration;
use viewport::Viewport;
use wasm_bindgen::JsCast;
use web_sys::HtmlCanvasElement;

/// A drag of fewer pixels is a click.
const LEAST_DRAG: f64 = 6.0;
/// In CSS pixels, before it is fitted to the page.
const STILL_SIZE: (i32, i32) = (1000, 280);

#[component]
pub fn Chart(#[prop(into)] plot: Signal<Option<Arc<Plot>>>) -> impl IntoView {
    let is_dark = use_preferences().is_dark;
    let frame = NodeRef::<Div>::new();
    let canvas = NodeRef::<Canvas>::new();
    let zoom = RwSignal::new(None);
    let cursor = RwSignal::new(None);
    let viewport = Viewport { plot, size: use_size(frame), zoom, cursor };
    let hidden = RwSignal::new(Vec::new());
    let drag_start = RwSignal::new(None);

    // What is around the chart is on screen a frame sooner if it does not wait for the curves.
    let is_due = RwSignal::new(false);
    request_animation_frame(move || set_timeout(move || _ = is_due.try_set(true), Duration::ZERO));
    Effect::new(move || {
        if !is_due.get() {
            return;
        }
        is_dark.track();
        let Some((plot, canvas)) = plot.get().zip(canvas.get()) else { return };
        let scene =
            Scene { plot: &plot, span: viewport.span(), hidden: &hidden.get(), captioned: false };
        scene.draw(canvas, viewport.size.get(), window().device_pixel_ratio());
    });

    let x_of = move |event: &PointerEvent| {
        let left = frame.get().map_or(0.0, |frame| frame.get_bounding_client_rect().left());
        viewport.x_at(event.client_x() - left)
    };
    let press = move |event: PointerEvent| {
        if let Some(frame) = frame.get() {
            _ = frame.set_pointer_capture(event.pointer_id());
        }
        drag_start.set(Some(x_of(&event)));
    };
    let release = move |event: PointerEvent| {
        let Some(start) = drag_start.write().take() else { return };
        let end = x_of(&event);
        if (viewport.pixel_of(start) - viewport.pixel_of(end)).abs() > LEAST_DRAG {
            viewport.show((start.min(end), start.max(end)));
        }
    };
    // Without Ctrl the wheel scrolls the page.
    let wheel = move |event: WheelEvent| {
        if event.ctrl_key() {
            event.prevent_default();
            viewport.scale(if event.delta_y() < 0.0 { 0.8 } else { 1.25 });
        }
    };
    let overlay = move || {
        let (class, ends) = match (drag_start.get(), cursor.get()?) {
            (Some(start), end) => ("selection", [start, end]),
            (None, _) => ("cursor", [viewport.readout()?; 2]),
        };
        let [start, end] = ends.map(|x| viewport.pixel_of(x));
        let left = format!("{}px", start.min(end));
        let width = format!("{}px", (start - end).abs());
        Some(view! { <div class=class style:left=left style:width=width></div> })
    };
    let heading = move || plot.get().map(|plot| tr(&plot.heading()));
    let is_large = RwSignal::new(false);
    let leave_large = move |event: KeyboardEvent| {
        if event.key() == "Escape" {
            is_large.set(false);
        }
    };
    let large_name = say("Fill the window", "На всё окно");
    view! {
        <div class="chart" class:large=is_large on:keydown=leave_large>
            <div class="tools">
                <b>{heading}</b>
                <ChartTools viewport hidden />
                <button
                    type="button"
                    data-action="enlarge"
                    title=large_name
                    aria-label=large_name
                    aria-pressed=move || is_large.get().to_string()
                    on:click=move |_| is_large.update(|is_large| *is_large = !*is_large)
                >
                    {move || if is_large.get() { "✕" } else { "⤢" }}
                </button>
            </div>
            <div
                class="plot"
                node_ref=frame
                tabindex="0"
                role="img"
                aria-label=heading
                on:pointermove=move |event| cursor.set(Some(x_of(&event)))
                on:pointerleave=move |_| cursor.set(None)
                on:pointerdown=press
                on:pointerup=release
                on:wheel=wheel
                on:dblclick=move |_| zoom.set(None)
                on:keydown=move |event| _ = viewport.press_key(&event)
            >
                <canvas node_ref=canvas></canvas>
                {overlay}
            </div>
            <ChartLegend viewport hidden />
        </div>
    }
}

/// A chart as it is printed.
#[component]
pub fn StillChart(plot: Plot) -> impl IntoView {
    let canvas = NodeRef::<Canvas>::new();
    let heading = tr(&plot.heading());
    Effect::new(move || {
        let scene = Scene { plot: &plot, span: plot.extent(), hidden: &[], captioned: true };
        canvas.get().and_then(|canvas| scene.draw(canvas, STILL_SIZE, 2.0));
    });
    view! { <canvas node_ref=canvas role="img" aria-label=heading></canvas> }
}

#[component]
fn ChartTools(viewport: Viewport, hidden: RwSignal<Vec<Text>>) -> impl IntoView {
    let source = use_source();
    let tool =
        move |sign: &'static str, name: &'static str, needs_zoom: bool, act: fn(Viewport)| {
            view! {
                <button
                    type="button"
                    title=name
                    aria-label=name
                    disabled=move || needs_zoom && viewport.zoom.read().is_none()
                    on:click=move |_| act(viewport)
                >
                    {sign}
                </button>
            }
        };
    let save = move |_| {
        if let Some(url) = png_url(viewport, &hidden.get()) {
            save_url(&source.get().file_name("-chart.png"), &url);
        }
    };
    let zoom_in = say("Zoom in (or drag across the chart)", "Приблизить (или выделите мышью)");
    let save_name = say("Save as PNG", "Сохранить как PNG");
    view! {
        {tool("←", say("Move left", "Сдвинуть влево"), true, |viewport| viewport.shift(-0.5))}
        {tool("→", say("Move right", "Сдвинуть вправо"), true, |viewport| viewport.shift(0.5))}
        {tool("+", zoom_in, false, |viewport| viewport.scale(0.5))}
        {tool("−", say("Zoom out", "Отдалить"), true, |viewport| viewport.scale(2.0))}
        {tool("↔", say("Show all", "Показать всё"), true, |viewport| viewport.zoom.set(None))}
        <button type="button" title=save_name aria-label=save_name on:click=save>"PNG"</button>
    }
}

/// What is in sight as a picture, with its title and legend.
fn png_url(viewport: Viewport, hidden: &[Text]) -> Option<String> {
    let plot = viewport.plot.get()?;
    let canvas: HtmlCanvasElement = document().create_element("canvas").ok()?.unchecked_into();
    let scene = Scene { plot: &plot, span: viewport.span(), hidden, captioned: true };
    scene.draw(canvas.clone(), (1200, 500), 2.0)?;
    canvas.to_data_url().ok()
}

/// Each curve's value at the cursor, on a button that switches the curve off and on.
#[component]
fn ChartLegend(
    viewport: Viewport,
    /// The labels of the curves that are switched off.
    hidden: RwSignal<Vec<Text>>,
) -> impl IntoView {
    let content = move || {
        let plot = viewport.plot.get()?;
        let x = viewport.readout()?;
        let buttons = plot.curves.iter().enumerate().map(|(place, curve)| {
            let point = curve.nearest(x).map(|point| curve.points[point]);
            let value = match point {
                Some((at, y)) if at == x && !y.is_nan() => tr(&number::show(y, plot.decimals)),
                _ => "—".into(),
            };
            let label = curve.label.clone();
            let is_hidden = hidden.read().contains(&label);
            let toggle = move |_| match is_hidden {
                true => hidden.write().retain(|one| *one != label),
                false => hidden.write().push(label.clone()),
            };
            view! {
                <button type="button" aria-pressed=(!is_hidden).to_string() on:click=toggle>
                    <i class=format!("swatch c{}", place % COLOURS)></i>
                    {tr(&curve.label)}" "<b>{value}</b>
                </button>
            }
        });
        let is_at_cursor = |event: &&PlotEvent| {
            let away = |x| (viewport.pixel_of(x) - viewport.pixel_of(event.x)).abs();
            viewport.cursor.get().is_some_and(|x| away(x) < LEAST_DRAG)
        };
        let event = plot.events.iter().find(is_at_cursor).map(|event| tr(&event.label));
        Some(view! {
            <span class="at">{tr(&plot.axis.show(x))}</span>
            {buttons.collect_view()}
            <b>{event}</b>
        })
    };
    view! { <div class="legend">{content}</div> }
}
