//! A report as the sheet that is printed.

use crate::model::{Precision, UnitSystem, time};
use crate::reports::heat::{Grid, Label, Line, Report};
use crate::ui::prelude::*;

pub fn paper(report: &Report) -> AnyView {
    let lines =
        |lines: &[Text]| lines.iter().map(|line| view! { <p>{tr(line)}</p> }).collect_view();
    let detail = |(name, value): &(Text, String)| view! { <p>{tr(name)}": "<span class:blank=value.is_empty()>{value.clone()}</span></p> };
    let signature = |who: &Text| view! { <p>{tr(who)}<span class="blank"></span></p> };
    view! {
        <article class="paper" tabindex="0" aria-label=tr(&report.title) class:dense={report.records.columns.len() > 18}>
            <h3>{tr(&report.title)}</h3>
            <p class="period">{tr(&report.period)}</p>
            <div class="details">{report.details.iter().map(detail).collect_view()}</div>
            <div>{lines(&report.meter)}</div>
            {grid(&report.records, report.system, "records")}
            <div class="signs">{lines(&report.legend())}</div>
            <div class="closing">
                <h4>{tr(&Report::RUNNING_TITLE)}</h4>
                {grid(&report.running, report.system, "running")}
                {lines(&report.remarks)}
                <div class="signatures">{Report::SIGNATURES.iter().map(signature).collect_view()}</div>
            </div>
        </article>
    }
    .into_any()
}

fn grid(grid: &Grid, system: UnitSystem, name: &'static str) -> AnyView {
    let headings = grid.columns.iter().map(|field| {
        view! { <th scope="col" title=tr(&field.name)>{tr(field.heading())}<small>{unit(field, system)}</small></th> }
    });
    let line = |line: &Line| {
        let (label, is_total) = match &line.label {
            Label::Stamp(at) => {
                (tr(&time::show(*at, Precision::Minute)).trim_end_matches(":00").to_owned(), false)
            }
            Label::Total(words) => (tr(words), true),
        };
        let cells = cells(&grid.columns, &line.cells, system);
        view! { <tr class:total=is_total><th scope="row">{label}</th>{cells}</tr> }
    };
    view! {
        <table data-table=name>
            <thead><tr><th scope="col">{tr(&Report::STAMP_HEADING)}</th>{headings.collect_view()}</tr></thead>
            <tbody>{grid.lines.iter().map(line).collect_view()}</tbody>
        </table>
    }
    .into_any()
}
