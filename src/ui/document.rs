//! A document as the sheet that is shown and printed.

use super::chart::StillChart;
use super::prelude::*;
use crate::model::{
    Block, Document, DocumentRow, DocumentTable, Field, Precision, RowLabel, UnitSystem, Working,
    time,
};

/// A table with more columns than this is printed in smaller type.
const MOST_ROOMY_COLUMNS: usize = 18;

#[component]
pub fn PrintView(document: Document) -> impl IntoView {
    let is_dense =
        document.tables().into_iter().any(|table| table.columns.len() > MOST_ROOMY_COLUMNS);
    view! {
        <article class="paper" tabindex="0" aria-label=tr(&document.title) class:dense=is_dense>
            <h3>{tr(&document.title)}</h3>
            <p class="period">{tr(&document.period)}</p>
            {blocks(document.blocks, document.system)}
        </article>
    }
}

fn blocks(blocks: Vec<Block>, system: UnitSystem) -> AnyView {
    let views = blocks.into_iter().map(|block| view! { <BlockView block system /> });
    views.collect_view().into_any()
}

#[component]
fn BlockView(block: Block, system: UnitSystem) -> impl IntoView {
    let paragraphs =
        |lines: Vec<Text>| lines.iter().map(|line| view! { <p>{tr(line)}</p> }).collect_view();
    // What was not typed is a line, to be filled in by hand.
    let detail = |(name, value): (Text, String)| {
        let is_blank = value.is_empty();
        view! { <p>{tr(&name)}": "<span class:blank=is_blank>{value}</span></p> }
    };
    let signature = |who: Text| view! { <p>{tr(&who)}<span class="blank"></span></p> };
    match block {
        Block::Details(details) => {
            let details = details.into_iter().map(detail).collect_view();
            view! { <div class="details">{details}</div> }.into_any()
        }
        Block::Workings(workings) => view! { <WorkingsView workings system /> }.into_any(),
        Block::Lines(lines) => view! { <div>{paragraphs(lines)}</div> }.into_any(),
        Block::Table(table) => view! { <TableView table system /> }.into_any(),
        Block::Plot(plot) => view! { <StillChart plot /> }.into_any(),
        Block::Legend(lines) => view! { <div class="signs">{paragraphs(lines)}</div> }.into_any(),
        Block::Heading(heading) => view! { <h4>{tr(&heading)}</h4> }.into_any(),
        Block::Remarks(lines) => paragraphs(lines).into_any(),
        Block::Signatures(signers) => {
            let signatures = signers.into_iter().map(signature).collect_view();
            view! { <div class="signatures">{signatures}</div> }.into_any()
        }
        Block::Together(inner) => {
            view! { <div class="closing">{blocks(inner, system)}</div> }.into_any()
        }
    }
}

#[component]
fn WorkingsView(workings: Vec<Working>, system: UnitSystem) -> impl IntoView {
    let row = |Working { field, formula, cell }: &Working| {
        view! {
            <tr>
                <th scope="row">{tr(&field.name)}</th>
                <td>{tr(&field.symbol)}</td>
                <td>{tr(formula)}</td>
                <td><ValueText field cell system /></td>
                <td>{unit_symbol(field, system)}</td>
            </tr>
        }
    };
    view! { <table class="workings"><tbody>{workings.iter().map(row).collect_view()}</tbody></table> }
}

#[component]
fn TableView(table: DocumentTable, system: UnitSystem) -> impl IntoView {
    let heading = |field: &Field| {
        view! {
            <th scope="col" title=tr(&field.name)>
                {tr(field.heading())}
                <small>{unit_symbol(field, system)}</small>
            </th>
        }
    };
    let row = |row: &DocumentRow| {
        let label = match &row.label {
            RowLabel::Stamp(at) => {
                tr(&time::show(*at, Precision::Minute)).trim_end_matches(":00").to_owned()
            }
            RowLabel::Name(words) | RowLabel::Total(words) => tr(words),
        };
        view! {
            <tr class:total=matches!(row.label, RowLabel::Total(_))>
                <th scope="row" class:name=matches!(row.label, RowLabel::Name(_))>{label}</th>
                <RowCells columns=&table.columns cells=&row.cells system />
            </tr>
        }
    };
    view! {
        <table data-table=table.key>
            <thead>
                <tr>
                    <th scope="col">{tr(&table.stamp_heading)}</th>
                    {table.columns.iter().map(heading).collect_view()}
                </tr>
            </thead>
            <tbody>{table.rows.iter().map(row).collect_view()}</tbody>
        </table>
    }
}
