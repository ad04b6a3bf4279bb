//! Values with their marks and units.

use crate::model::{Cell, Field, Mark, Unit, UnitSystem};
use crate::ui::prelude::*;

/// A value with its mark, without its unit.
#[component]
pub fn ValueText<'a>(
    field: &'a Field,
    cell: &'a Cell,
    system: UnitSystem,
) -> impl IntoView + use<> {
    let exact = cell.value.converted(field, system).map(|(number, _)| number.to_string());
    let mark =
        |mark: &Mark| view! { <abbr class="mark" title=tr(&mark.meaning)>{mark.sign}</abbr> };
    view! {
        {cell.mark.map(mark)}
        <span data-value=exact data-key=field.key.clone()>{tr(&cell.value.show(field, system))}</span>
    }
}

/// A row's cells, or the words that stand in their place.
#[component]
pub fn RowCells<'a>(
    columns: &'a [Field],
    cells: &'a Result<Vec<Cell>, Text>,
    system: UnitSystem,
) -> impl IntoView + use<> {
    let value = |(field, cell)| view! { <td><ValueText field cell system /></td> };
    match cells {
        Ok(cells) => columns.iter().zip(cells).map(value).collect_view().into_any(),
        Err(words) => view! { <td class="words" colspan=columns.len()>{tr(words)}</td> }.into_any(),
    }
}

pub fn unit_symbol(field: &Field, system: UnitSystem) -> Option<String> {
    (field.unit != Unit::None).then(|| tr(&field.unit.shown(system).0.symbol()))
}

/// What these marks mean.
#[component]
pub fn MarkLegend(marks: Vec<&'static Mark>) -> impl IntoView {
    let meaning = |mark: &&Mark| {
        view! { <span><b class="mark">{mark.sign}</b>" "{tr(&mark.meaning)}</span> }
    };
    let meanings = marks.iter().map(meaning).collect_view();
    (!marks.is_empty()).then(|| view! { <p class="marks">{meanings}</p> })
}
