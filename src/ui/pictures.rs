//! Phasor diagrams, plots on pages, and recorded waveforms.

use super::chart::Chart;
use super::prelude::*;
use crate::model::{Phasor, Picture, Table, Unit, number};
use std::sync::Arc;

/// In the diagram's own units: the longest voltage and the longest current.
const VOLTAGE_RADIUS: f64 = 90.0;
const CURRENT_RADIUS: f64 = 60.0;

/// Each chart stays, with its zoom, while its values change.
#[component]
pub fn Pictures(pictures: Memo<Vec<Picture>>) -> impl IntoView {
    let picture = move |place: usize| {
        let plot = Memo::new(move |_| match pictures.read().get(place) {
            Some(Picture::Plot(plot)) => Some(Arc::new(plot.clone())),
            _ => None,
        });
        let phasors = move || match pictures.read().get(place).cloned() {
            Some(Picture::Phasors { arrows, note }) => Some(view! { <Phasors arrows note /> }),
            _ => None,
        };
        match plot.read_untracked().is_some() {
            true => view! { <section class="card picture"><Chart plot /></section> }.into_any(),
            false => phasors.into_any(),
        }
    };
    view! { <For each=move || 0..pictures.read().len() key=|place| *place children=picture /> }
}

/// Zero degrees points up. Voltages and currents each have their own scale.
#[component]
fn Phasors(arrows: Vec<Phasor>, note: Text) -> impl IntoView {
    let arrow = |one: &Phasor| {
        let alike = arrows.iter().filter(|other| other.unit == one.unit);
        let largest = alike.map(|other| other.size).fold(0.0, f64::max);
        let is_voltage = one.unit == Unit::Volt;
        let length = one.size / largest * if is_voltage { VOLTAGE_RADIUS } else { CURRENT_RADIUS };
        let (sine, cosine) = one.degrees.to_radians().sin_cos();
        let label_radius = length + 13.0;
        let words = text!(
            "{}: {} {}, {}°",
            "{}: {} {}, {}°",
            one.label,
            number::show(one.size, 2),
            one.unit.symbol(),
            number::show(one.degrees, 1)
        );
        let shaft = format!("M0 0V{:.1}", (8.0 - length).min(0.0));
        let head = format!("M0 {:.1}l4 10h-8z", -length);
        let label_x = format!("{:.1}", -label_radius * sine);
        let label_y = format!("{:.1}", 4.0 - label_radius * cosine);
        (length > 0.5).then(|| {
            view! {
                <g class=format!("c{}", one.phase) aria-label=tr(&words) role="img">
                    <g transform=format!("rotate({:.1})", -one.degrees)>
                        <path class="shaft" class:current=!is_voltage d=shaft />
                        <path d=head />
                    </g>
                    <text x=label_x y=label_y>{tr(&one.label)}</text>
                </g>
            }
        })
    };
    let title = say("Phasors", "Векторная диаграмма");
    view! {
        <section class="card phasors">
            <h3>{title}</h3>
            <svg viewBox="-118 -114 236 220" role="group" aria-label=title>
                <circle r="90" />
                <circle r="60" />
                <path class="axes" d="M-90 0H90M0 -90V90" />
                {arrows.iter().map(arrow).collect_view()}
            </svg>
            <p class="hint">{tr(&note)}</p>
        </section>
    }
}

#[component]
pub fn Waveforms(table: Memo<Arc<Table>>) -> impl IntoView {
    let titles = Memo::new(move |_| {
        let table = table.read();
        let titles = table.waveforms.iter().map(|waveform| tr(&waveform.title));
        titles.enumerate().rev().collect::<Vec<_>>()
    });
    view! { <Keyed by=move || titles.get() let:titles><WaveformViewer table titles /></Keyed> }
}

#[component]
fn WaveformViewer(
    table: Memo<Arc<Table>>,
    /// With their places in the table, newest first.
    titles: Vec<(usize, String)>,
) -> impl IntoView {
    let source = use_source();
    let (newest, _) = *titles.first()?;
    let chosen = RwSignal::new(newest);
    let waveform = Memo::new(move |_| table.read().waveforms.get(chosen.get()).cloned());
    let plot = move |which: usize| {
        Memo::new(move |_| waveform.read().as_ref().map(|one| Arc::new(one.plots()[which].clone())))
    };
    let export = move |_| {
        if let Some(waveform) = &*waveform.read() {
            source.get().export_waveform(waveform);
        }
    };
    Some(view! {
        <section class="card low">
            <div class="row inline">
                <Select label=say("Waveform", "Осциллограмма") options=titles value=chosen />
                <button type="button" on:click=export>"COMTRADE"</button>
                <span class="hint grow">{move || waveform.read().as_ref().map(|one| tr(&one.caveat))}</span>
            </div>
            <Chart plot=plot(0) />
            <Chart plot=plot(1) />
        </section>
    })
}
