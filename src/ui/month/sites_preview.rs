//! What a spreadsheet of sites would change, before it does.

use crate::model::Field;
use crate::reports::heat::sites::{BadRow, Column, FIELDS, MeterChanges, NoteChange, Plan};
use crate::ui::prelude::*;
use std::sync::Arc;

#[component]
pub fn SitesPreviewCard() -> impl IntoView {
    let app = use_app();
    let plan = Memo::new(move |_| {
        app.watch(Change::Sites).sites_preview().map(|preview| preview.plan.clone())
    });
    let notices = move || {
        let all = app.watch(Change::Sites).sites_preview().map(|preview| preview.list().notices());
        view! { <Notices all=all.unwrap_or_default() /> }
    };
    let good_rows = move || plan.read().as_ref().map_or(0, |plan| plan.good_rows());
    let apply = move |_| spawn_local(async move { app.get().apply_sites().await });
    view! {
        <Show when=move || plan.read().is_some()>
            <section class="card sites" aria-labelledby="sites-title">
                <div class="title">
                    <h2 id="sites-title">{say("Sites from a spreadsheet", "Объекты из таблицы")}</h2>
                    <div class="row">
                        <button type="button" data-action="dismiss-sites" on:click=move |_| app.get().dismiss_sites()>
                            {say("Cancel", "Отмена")}
                        </button>
                        <button
                            type="button"
                            class="primary"
                            data-action="apply-sites"
                            disabled=move || good_rows() == 0
                            on:click=apply
                        >
                            {say("Keep the good rows", "Принять строки")}" ("{good_rows}")"
                        </button>
                    </div>
                </div>
                <SheetChoice />
                {notices}
                <Columns />
                {move || plan.get().map(|plan| view! { <PlanView plan /> })}
            </section>
        </Show>
    }
}

#[component]
fn SheetChoice() -> impl IntoView {
    let app = use_app();
    let names = Memo::new(move |_| -> Vec<Text> {
        let app = app.watch(Change::Sites);
        app.sites_preview()
            .iter()
            .flat_map(|preview| &preview.lists)
            .map(|given| given.name.clone())
            .collect()
    });
    let chosen = Binding::new(
        move || app.watch(Change::Sites).sites_preview().map_or(0, |preview| preview.chosen),
        move |place| app.get().choose_sites_sheet(place),
    );
    let choice = move || match &names.get()[..] {
        [only] => view! { <b>{tr(only)}</b> }.into_any(),
        several => {
            let options = several.iter().map(tr).enumerate().collect();
            view! { <Select label=say("Sheet", "Лист") options value=chosen /> }.into_any()
        }
    };
    let remark = move || {
        let app = app.watch(Change::Sites);
        let preview = app.sites_preview()?;
        let mut sentences = vec![match preview.list().heading_row {
            Some(row) => text!("The headings are in row {row}.", "Заголовки — в строке {row}."),
            None => t("No headings were recognised.", "Заголовки не распознаны."),
        }];
        if let others @ 1.. = preview.others() {
            sentences.push(text!(
                "More sheets of sites follow this one: {others}.",
                "Ещё листов с объектами после этого: {others}."
            ));
        }
        Some(tr(&Text::join(&sentences, " ")))
    };
    view! { <div class="row inline">{choice}<span class="hint">{remark}</span></div> }
}

#[component]
fn Columns() -> impl IntoView {
    let app = use_app();
    // Without their fields, so that choosing one leaves the controls, and the focus, in place.
    let columns = Memo::new(move |_| -> Vec<(usize, Column)> {
        let app = app.watch(Change::Sites);
        let all = app.sites_preview().map(|preview| preview.list().columns.clone());
        let bare = all.into_iter().flatten().map(|column| Column { field: None, ..column });
        bare.enumerate()
            .filter(|(_, column)| !column.heading.is_empty() || !column.sample.is_empty())
            .collect()
    });
    let control = |(place, column): (usize, Column)| view! { <ColumnChoice place column /> };
    view! { <div class="columns">{move || columns.get().into_iter().map(control).collect_view()}</div> }
}

#[component]
fn ColumnChoice(place: usize, column: Column) -> impl IntoView {
    let app = use_app();
    let chosen = Memo::new(move |_| {
        let app = app.watch(Change::Sites);
        let preview = app.sites_preview()?;
        preview.list().columns.get(place)?.field
    });
    let choose = move |event| {
        let key = event_target_value(&event);
        app.get().choose_sites_column(place, FIELDS.iter().find(|field| field.key == key));
    };
    let option = move |field: Option<&'static Field>| {
        let name = field
            .map_or(t("Not used", "Не используется"), |field| field.name.clone());
        let key = field.map_or("", |field| &field.key);
        view! { <option value=key prop:selected=move || chosen.get() == field>{tr(&name)}</option> }
    };
    view! {
        <label class="field" class:unused=move || chosen.get().is_none()>
            <span>{format!("{} · {}", column.name, column.heading)}</span>
            <select name=format!("column-{}", column.name) on:change=choose>
                {[None].into_iter().chain(FIELDS.iter().map(Some)).map(option).collect_view()}
            </select>
            <small>{column.sample}</small>
        </label>
    }
}

#[component]
fn PlanView(plan: Arc<Plan>) -> impl IntoView {
    let new = plan.new_meters();
    let changed = plan.meters.len() - new;
    let unchanged = plan.unchanged;
    let mut notices = vec![Level::Info.says(text!(
        "Meters new to the library: {new}; changed: {changed}; unchanged: {unchanged}. An empty cell erases nothing.",
        "Новых для библиотеки приборов: {new}, изменится: {changed}, без изменений: {unchanged}. Пустая ячейка ничего не стирает."
    ))];
    if let count @ 1.. = plan.overwritten().len() {
        notices.push(Level::Warning.says(text!(
            "Values that would be overwritten: {count}. They come first below.",
            "Будет заменено значений: {count}. Они показаны первыми."
        )));
    }
    if let count @ 1.. = plan.bad_rows.len() {
        notices.push(
            Level::Fault
                .says(text!("Rows that are left out: {count}.", "Будет пропущено строк: {count}.")),
        );
    }
    let supplier = plan.supplier.clone().map(|change| {
        view! { <p><b>{say("For all meters", "Для всех приборов")}</b>" "<NoteChangeView change /></p> }
    });
    let lines = plan.bad_rows.len() + plan.meters.len();
    let paging = Paging::new(move || lines);
    let line = move |place: usize| match plan.bad_rows.get(place) {
        Some(row) => view! { <BadRowLine row=row.clone() /> }.into_any(),
        None => view! { <MeterLine meter=plan.meters[place - plan.bad_rows.len()].clone() /> }
            .into_any(),
    };
    view! {
        <div><Notices all=notices /></div>
        {supplier}
        <div class="changes" role="group" tabindex="0" aria-label=say("Rows", "Строки")>
            {move || paging.shown().map(&line).collect_view()}
        </div>
        <Pager paging />
    }
}

#[component]
fn BadRowLine(row: BadRow) -> impl IntoView {
    view! {
        <p data-bad-row=row.number>
            <span class="badge fault">{say("Left out", "Пропуск")}</span>" "{tr(&row.explain())}
        </p>
    }
}

#[component]
fn MeterLine(meter: MeterChanges) -> impl IntoView {
    let (tone, fate) = match (&meter.key, meter.overwrites()) {
        (None, _) => ("badge info", say("New meter", "Новый прибор")),
        (Some(_), true) => ("badge warning", say("Overwritten", "Замена")),
        (Some(_), false) => ("badge", say("Added to", "Дополнение")),
    };
    let MeterChanges { row, serial, notes, .. } = meter;
    view! {
        <p data-site=serial>
            <span class=tone>{fate}</span>" "
            <b>{tr(&text!("Row {row}, no. {serial}", "Строка {row}, № {serial}"))}</b>" "
            {notes.into_iter().map(|change| view! { <NoteChangeView change /> }).collect_view()}
        </p>
    }
}

#[component]
fn NoteChangeView(change: NoteChange) -> impl IntoView {
    let [old, new] = change.shown();
    let old = change.overwrites().then(|| view! { <del>{tr(&old)}</del>" → " });
    view! { <span class="change"><small>{tr(&change.field.name)}": "</small>{old}{tr(&new)}</span>" " }
}
