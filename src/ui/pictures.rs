//! Phasor diagrams, plots on pages, and recorded waveforms.

use super::chart::chart;
use super::exports::deliver;
use super::prelude::*;
use crate::export::comtrade;
use crate::model::{Phasor, Picture, Table, Unit, number};
use std::sync::Arc;

/// Each chart stays, with its zoom, while its values change.
pub fn pictures(all: Memo<Vec<Picture>>) -> AnyView {
    let one = move |place: usize| {
        let plot = Memo::new(move |_| match all.read().get(place) {
            Some(Picture::Plot(plot)) => Some(Arc::new(plot.clone())),
            _ => None,
        });
        let drawn = move || match all.read().get(place) {
            Some(Picture::Phasors { arrows, note }) => Some(phasors(arrows, note)),
            _ => None,
        };
        match plot.read_untracked().is_some() {
            true => {
                view! { <section class="card picture">{chart(plot.into())}</section> }.into_any()
            }
            false => drawn.into_any(),
        }
    };
    view! { <For each=move || 0..all.read().len() key=|place| *place children=one /> }.into_any()
}

/// Zero degrees points up. Voltages and currents each have their own scale.
fn phasors(arrows: &[Phasor], note: &Text) -> AnyView {
    let arrow = |one: &Phasor| {
        let largest = arrows
            .iter()
            .filter(|other| other.unit == one.unit)
            .map(|other| other.size)
            .fold(0.0, f64::max);
        let is_voltage = one.unit == Unit::Volt;
        let length = one.size / largest * if is_voltage { 90.0 } else { 60.0 };
        let (sine, cosine) = one.degrees.to_radians().sin_cos();
        let reach = length + 13.0;
        let words = text!(
            "{}: {} {}, {}°",
            "{}: {} {}, {}°",
            one.label,
            number::show(one.size, 2),
            one.unit.symbol(),
            number::show(one.degrees, 1)
        );
        (length > 0.5).then(|| view! {
            <g class=format!("c{}", one.phase) aria-label=tr(&words) role="img">
                <g transform=format!("rotate({:.1})", -one.degrees)>
                    <path class="shaft" class:current=!is_voltage d=format!("M0 0V{:.1}", (8.0 - length).min(0.0)) />
                    <path d=format!("M0 {:.1}l4 10h-8z", -length) />
                </g>
                <text x=format!("{:.1}", -reach * sine) y=format!("{:.1}", 4.0 - reach * cosine)>{tr(&one.label)}</text>
            </g>
        })
    };
    view! {
        <section class="card phasors">
            <h3>{say("Phasors", "Векторная диаграмма")}</h3>
            <svg viewBox="-118 -114 236 220" role="group" aria-label=say("Phasors", "Векторная диаграмма")>
                <circle r="90" /><circle r="60" /><path class="axes" d="M-90 0H90M0 -90V90" />
                {arrows.iter().map(arrow).collect_view()}
            </svg>
            <p class="hint">{tr(note)}</p>
        </section>
    }
    .into_any()
}

pub fn waveforms(source: Source, table: Memo<Arc<Table>>) -> AnyView {
    let titles = Memo::new(move |_| {
        table
            .read()
            .waveforms
            .iter()
            .map(|one| tr(&one.title))
            .enumerate()
            .rev()
            .collect::<Vec<_>>()
    });
    let viewer = move |titles: Vec<(usize, String)>| {
        let Some(&(newest, _)) = titles.first() else { return ().into_any() };
        let chosen = RwSignal::new(newest);
        let waveform = Memo::new(move |_| table.read().waveforms.get(chosen.get()).cloned());
        let plot = move |which: usize| {
            chart(
                Memo::new(move |_| {
                    waveform.read().as_ref().map(|one| Arc::new(one.plots()[which].clone()))
                })
                .into(),
            )
        };
        let export = move || {
            let Some(one) = waveform.get() else { return };
            let name = source.file_name(&one.trigger.strftime("-at-%Y%m%d-%H%M%S").to_string());
            let recorder = format!(
                "{}{}",
                source.identity().model.en(),
                if source.is_demo() { " demo" } else { "" }
            );
            deliver(&format!("{name}.zip"), comtrade::write(&one, &name, &recorder));
        };
        view! {
            <section class="card low">
                <div class="row inline">
                    {select(say("Waveform", "Осциллограмма"), titles, move || chosen.get(), move |place| chosen.set(place))}
                    {button("COMTRADE", export)}
                    <span class="hint grow">{move || waveform.read().as_ref().map(|one| tr(&one.caveat))}</span>
                </div>
                {plot(0)}{plot(1)}
            </section>
        }
        .into_any()
    };
    keyed(move || titles.get(), viewer)
}
