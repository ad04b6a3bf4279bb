//! A table of any length, newest first. Only the lines in sight exist on the page.

use super::prelude::*;
use crate::model::{Cell, Field, Mark, Table, TableLine, UnitSystem, Value, time};
use leptos::html::Div;
use std::sync::Arc;

/// In CSS pixels; the style sheet holds lines to this.
const LINE_HEIGHT: usize = 26;
/// Lines kept ready above and below those in sight.
const SPARE: usize = 3;
/// The height that is assumed until the table has been measured.
const LEAST_HEIGHT: i32 = 260;

#[component]
pub fn RecordTable(
    table: Memo<Arc<Table>>,
    /// Whether the columns that most users do not need are shown too.
    #[prop(into)]
    shows_details: Signal<bool>,
    /// In place of the user's own.
    #[prop(optional)]
    system: Option<Signal<UnitSystem>>,
) -> impl IntoView {
    let units = system.unwrap_or_else(|| use_preferences().units.into());
    let frame = NodeRef::<Div>::new();
    let size = use_size(frame);
    let scrolled = RwSignal::new(0);
    let lines = Memo::new(move |_| table.read().lines().into_iter().rev().collect::<Vec<_>>());
    let columns = Memo::new(move |_| {
        let table = table.read();
        let is_shown = |place: &usize| shows_details.get() || !table.columns[*place].detail;
        (0..table.columns.len()).filter(is_shown).collect::<Vec<_>>()
    });
    let in_sight = Memo::new(move |_| {
        let (_, height) = size.get();
        let fitting = height.max(LEAST_HEIGHT) as usize / LINE_HEIGHT;
        let length = lines.read().len();
        let top = (scrolled.get() / LINE_HEIGHT).min(length.saturating_sub(fitting));
        // The head hides about two lines, which serve as spare ones below.
        top.saturating_sub(SPARE)..length.min(top + fitting + SPARE - 1)
    });
    // Lines are known by their place, so other contents need new ones.
    let version = use_change_count(move || {
        table.track();
        columns.track();
        units.track();
    });
    let body = move |_version| {
        let table = table.get();
        let columns = columns.get();
        let system = units.get();
        // These are of this table, which may be on screen for a moment after the next has come.
        let lines = lines.get();
        let each = move || {
            let line_at = |place: usize| Some((*lines.get(place)?, place));
            in_sight.get().filter_map(line_at).collect::<Vec<_>>()
        };
        let row = move |(one, place)| line(&table, one, place, &columns, system);
        view! { <For each key=|(_, place)| *place children=row /> }
    };
    let height_of = |lines: usize| format!("{}px", lines * LINE_HEIGHT);
    let above = move || height_of(in_sight.get().start);
    let below = move || height_of(lines.read().len() - in_sight.get().end);
    let scroll = move |_| {
        scrolled.set(frame.get().map_or(0, |frame| frame.scroll_top().max(0.0) as usize));
    };
    let marks = move || Mark::among(table.read().rows.iter().flat_map(|row| &row.cells));
    view! {
        <div
            class="records"
            node_ref=frame
            tabindex="0"
            role="region"
            aria-label=say("Records", "Записи")
            on:scroll=scroll
        >
            <table aria-rowcount=move || lines.read().len() + 2>
                {move || view! { <TableHead table=table.get() columns=columns.get() system=units.get() /> }}
                <tbody>
                    <tr aria-hidden="true" style:height=above></tr>
                    <Keyed by=move || version.get() children=body />
                    <tr aria-hidden="true" style:height=below></tr>
                </tbody>
            </table>
        </div>
        <div class="foot">
            <span>{move || tr(&count(&table.read()))}</span>
            {move || view! { <MarkLegend marks=marks() /> }}
        </div>
    }
}

fn count(table: &Table) -> Text {
    let records = table.rows.len();
    match table.gaps.iter().map(|gap| gap.records).sum::<u32>() {
        _ if table.gaps.iter().any(|gap| gap.count().is_none()) => {
            let gaps = table.gaps.len();
            text!("Records: {records}; gaps: {gaps}", "Записей: {records}; пропусков: {gaps}")
        }
        0 => text!("Records: {records}", "Записей: {records}"),
        missing => text!(
            "Records: {records}; missing: {missing}",
            "Записей: {records}; пропущено: {missing}"
        ),
    }
}

fn is_text(value: &Value) -> bool {
    !matches!(value, Value::Absent | Value::Number(_))
}

#[component]
fn TableHead(table: Arc<Table>, columns: Vec<usize>, system: UnitSystem) -> impl IntoView {
    let part_of = |place: &usize| &table.columns[*place].part;
    let part = |run: &[usize]| match tr(part_of(&run[0])) {
        name if name.is_empty() => view! { <td colspan=run.len()></td> }.into_any(),
        name => view! { <th class="part" colspan=run.len()><span>{name}</span></th> }.into_any(),
    };
    let has_parts = columns.iter().any(|place| !part_of(place).is_empty());
    let parts = has_parts.then(|| {
        let parts = columns.chunk_by(|a, b| part_of(a) == part_of(b)).map(part).collect_view();
        view! { <tr><td class="time"></td>{parts}<td></td></tr> }
    });
    let heading = |&place: &usize| {
        let field = &table.columns[place];
        // Widths come from a sample of all the lines, so that they hold still while scrolling.
        let sampled_rows = table.rows.iter().step_by(table.rows.len() / 40 + 1);
        let sample: Vec<&Value> = sampled_rows.map(|row| &row.cells[place].value).collect();
        let widths = sample.iter().map(|value| tr(&value.show(field, system)).chars().count());
        let width = format!("{}ch", widths.max().unwrap_or(0) + 3);
        let has_text = sample.into_iter().any(is_text);
        view! {
            <th scope="col" title=tr(&field.title()) class:text=has_text style:min-width=width>
                {tr(field.heading())}
                {unit_symbol(field, system).map(|unit| view! { <small>{unit}</small> })}
            </th>
        }
    };
    view! {
        <thead>
            {parts}
            <tr>
                <th scope="col" class="time">{tr(&table.precision.heading())}</th>
                {columns.iter().map(heading).collect_view()}
                <td class="rest"></td>
            </tr>
        </thead>
    }
}

fn escaped(text: &str) -> String {
    match text.bytes().any(|byte| matches!(byte, b'&' | b'<' | b'"')) {
        true => text.replace('&', "&amp;").replace('<', "&lt;").replace('"', "&quot;"),
        false => text.into(),
    }
}

/// As [`ValueText`], in a cell.
fn cell(field: &Field, cell: &Cell, system: UnitSystem) -> String {
    let exact = cell
        .value
        .converted(field, system)
        .map(|(number, _)| format!(r#" data-value="{number}""#))
        .unwrap_or_default();
    let key = escaped(&field.key);
    let shown = escaped(&tr(&cell.value.show(field, system)));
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
            for &column in columns {
                cells += &cell(&table.columns[column], &row.cells[column], system);
            }
            cells += "<td></td>";
            view! { <tr class="line" aria-rowindex=place + 3 inner_html=cells></tr> }.into_any()
        }
        TableLine::Missing(gap) => {
            let words = tr(&gap.describe(table.precision));
            view! {
                <tr class="line gap" aria-rowindex=place + 3>
                    <td colspan=columns.len() + 2><span>{words}</span></td>
                </tr>
            }
            .into_any()
        }
    }
}
