//! The logger's chart: the means of one scale, or one value with its least and greatest.

use crate::device::logger::charts::{self, Curves};
use crate::model::Table;
use crate::model::plot::Scale;
use crate::ui::chart::Chart;
use crate::ui::prelude::*;
use std::sync::Arc;

#[component]
pub fn LogChart(table: Memo<Arc<Table>>) -> impl IntoView {
    let units = use_preferences().units;
    let scales = Memo::new(move |_| charts::scales(&table.read()));
    let wanted_scale = RwSignal::new(None::<Scale>);
    let shown_scale = move || {
        let scales = scales.read();
        let wanted = wanted_scale.get().filter(|wanted| scales.contains(wanted));
        wanted.or(scales.first().copied()).unwrap_or_default()
    };
    let scale = Binding::new(shown_scale, move |scale| wanted_scale.set(Some(scale)));
    let choices = Memo::new(move |_| charts::choices(&table.read(), scale.get()));
    let wanted_curves = RwSignal::new(Curves::Means);
    let shown_curves = move || {
        let choices = choices.read();
        let wanted = wanted_curves.get();
        let shown = choices.iter().find(|(curves, _)| *curves == wanted).or(choices.first());
        shown.map_or(Curves::Means, |(curves, _)| curves.clone())
    };
    let curves = Binding::new(shown_curves, move |curves| wanted_curves.set(curves));
    let scale_list = move || {
        let options = scales.get().into_iter().map(|scale| (scale, tr(&scale.title()))).collect();
        view! { <Select label=say("Quantity", "Величина") options value=scale /> }
    };
    let curve_list = move || {
        let options = choices.get().into_iter().map(|(one, title)| (one, tr(&title))).collect();
        view! { <Select label=say("Curves", "Кривые") options value=curves /> }
    };
    let source = use_source();
    let norms = Memo::new(move |_| source.watch_records().norms());
    let limited = move |plot| Arc::new(norms.read().on_plot(plot));
    let plot = Memo::new_with_compare(
        move |_| {
            charts::chosen(&table.read(), scale.get(), &curves.get(), units.get()).map(limited)
        },
        |_, _| true,
    );
    view! {
        <section class="card low">
            <div class="row inline">{scale_list}{curve_list}</div>
            <Chart plot />
        </section>
    }
}
