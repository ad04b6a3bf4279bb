//! A table of any length, newest first. Only the lines in sight exist on the page.

use super::prelude::*;
use crate::model::{Cell, Field, Table, TableLine, UnitSystem, Value, time};
use leptos::html::Div;
use std::sync::Arc;

/// In CSS pixels; the style sheet holds lines to this.
const LINE_HEIGHT: usize = 26;
/// Lines kept ready above and below those in sight.
const SPARE: usize = 3;

pub fn table(table: Signal<Arc<Table>>, details: Signal<bool>) -> AnyView {
    let (frame, scrolled) = (NodeRef::<Div>::new(), RwSignal::new(0));
    let size = size_of(frame);
    let lines = Memo::new(move |_| table.read().lines().into_iter().rev().collect::<Vec<_>>());
    let columns = Memo::new(move |_| {
        let table = table.read();
        (0..table.columns.len())
            .filter(|&place| details.get() || !table.columns[place].detail)
            .collect::<Vec<_>>()
    });
    let sight = Memo::new(move |_| {
        let (count, length) = (size.get().1.max(260) as usize / LINE_HEIGHT, lines.read().len());
        let top = (scrolled.get() / LINE_HEIGHT).min(length.saturating_sub(count));
        // The head hides about two lines, which serve as spare ones below.
        top.saturating_sub(SPARE)..length.min(top + count + SPARE - 1)
    });
    let body = move || {
        let (table, columns, system) = (table.get(), columns.get(), app().units.get());
        let each =
            move || lines.read()[sight.get()].iter().copied().zip(sight.get()).collect::<Vec<_>>();
        let children = move |(one, place)| line(&table, one, place, &columns, system);
        view! { <For each=each key=|(_, place)| *place children=children /> }.into_any()
    };
    // Lines are known by their place, so other contents need new ones.
    let version = Memo::new(move |before: Option<&u32>| {
        table.track();
        columns.track();
        app().units.track();
        before.map_or(0, |before| before + 1)
    });
    let spacer = |lines: usize| format!("{}px", lines * LINE_HEIGHT);
    let count = move || {
        let (records, missing) =
            (table.read().rows.len(), table.read().gaps.iter().map(|gap| gap.records).sum::<u32>());
        tr(&if missing == 0 {
            text!("Records: {records}", "Записей: {records}")
        } else {
            text!(
                "Records: {records}; missing: {missing}",
                "Записей: {records}; пропущено: {missing}"
            )
        })
    };
    view! {
        <div class="records" node_ref=frame tabindex="0" role="region" aria-label=say("Records", "Записи")
            on:scroll=move |_| scrolled.set(frame.get().map_or(0, |frame| frame.scroll_top().max(0.0) as usize))>
            <table aria-rowcount=move || lines.read().len() + 2>
                {move || head(&table.read(), &columns.read(), app().units.get())}
                <tbody>
                    <tr aria-hidden="true" style:height=move || spacer(sight.get().start)></tr>
                    {keyed(move || version.get(), move |_| body())}
                    <tr aria-hidden="true" style:height=move || spacer(lines.read().len() - sight.get().end)></tr>
                </tbody>
            </table>
        </div>
        <div class="foot">
            <span>{count}</span>
            {move || legend(table.read().rows.iter().flat_map(|row| &row.cells))}
        </div>
    }
    .into_any()
}

fn is_text(value: &Value) -> bool {
    !matches!(value, Value::Absent | Value::Number(_))
}

fn head(table: &Table, columns: &[usize], system: UnitSystem) -> AnyView {
    let parts =
        columns.chunk_by(|a, b| table.columns[*a].part == table.columns[*b].part).map(|run| {
            let part = tr(&table.columns[run[0]].part);
            if part.is_empty() {
                view! { <td colspan=run.len()></td> }.into_any()
            } else {
                view! { <th class="part" colspan=run.len()><span>{part}</span></th> }.into_any()
            }
        });
    let heading = |&place: &usize| {
        let field = &table.columns[place];
        // Widths come from a sample of all the lines, so that they hold still while scrolling.
        let sample = || {
            table.rows.iter().step_by(table.rows.len() / 40 + 1).map(|row| &row.cells[place].value)
        };
        let width =
            sample().map(|value| tr(&value.show(field, system)).chars().count()).max().unwrap_or(0);
        view! {
            <th scope="col" title=tr(&field.title()) class:text=sample().any(is_text) style:min-width=format!("{}ch", width + 3)>
                {tr(field.heading())}{unit(field, system).map(|unit| view! { <small>{unit}</small> })}
            </th>
        }
    };
    let has_parts = columns.iter().any(|place| !table.columns[*place].part.is_empty());
    view! {
        <thead>
            {has_parts.then(|| view! { <tr><td class="time"></td>{parts.collect_view()}<td></td></tr> })}
            <tr><th scope="col" class="time">{tr(&table.precision.heading())}</th>{columns.iter().map(heading).collect_view()}<td class="rest"></td></tr>
        </thead>
    }
    .into_any()
}

fn escaped(text: &str) -> String {
    match text.bytes().any(|byte| matches!(byte, b'&' | b'<' | b'"')) {
        true => text.replace('&', "&amp;").replace('<', "&lt;").replace('"', "&quot;"),
        false => text.into(),
    }
}

/// As [`value`], in a cell.
fn cell(field: &Field, cell: &Cell, system: UnitSystem) -> String {
    let exact = cell
        .value
        .converted(field, system)
        .map(|(number, _)| format!(r#" data-value="{number}""#))
        .unwrap_or_default();
    let (key, shown) = (escaped(&field.key), escaped(&tr(&cell.value.show(field, system))));
    let class = if is_text(&cell.value) { "text" } else { "" };
    match cell.mark.map(|mark| (escaped(&tr(&mark.meaning)), escaped(mark.sign))) {
        Some((meaning, sign)) => format!(
            r#"<td class="marked {class}"><abbr class="mark" title="{meaning}">{sign}</abbr><span data-key="{key}"{exact}>{shown}</span></td>"#
        ),
        None => format!(r#"<td class="{class}" data-key="{key}"{exact}>{shown}</td>"#),
    }
}

fn line(
    table: &Table,
    line: TableLine,
    place: usize,
    columns: &[usize],
    system: UnitSystem,
) -> AnyView {
    match line {
        TableLine::Record(row) => {
            let row = &table.rows[row];
            // Made as markup: an element at a time takes several times as long, which shows when scrolling.
            let mut cells = format!(
                r#"<th scope="row" class="time">{}</th>"#,
                tr(&time::show(row.time, table.precision))
            );
            columns.iter().for_each(|&column| {
                cells += &cell(&table.columns[column], &row.cells[column], system)
            });
            view! { <tr class="line" aria-rowindex=place + 3 inner_html=cells + "<td></td>"></tr> }
                .into_any()
        }
        TableLine::Missing(gap) => {
            let words = tr(&gap.describe(table.precision));
            view! { <tr class="line gap" aria-rowindex=place + 3><td colspan=columns.len() + 2><span>{words}</span></td></tr> }.into_any()
        }
    }
}
