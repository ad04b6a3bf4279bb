//! The table of limits, in which the user can type their own.

use crate::reports::power::quality::{EDITED, Index, Norms, Part};
use crate::ui::prelude::*;

#[component]
pub fn LimitsEditor() -> impl IntoView {
    let source = use_source();
    let norms = Memo::new(move |_| source.watch_records().norms());
    let edits = Memo::new(move |_| norms.read().edited_figures());
    let is_open = RwSignal::new(false);
    let restore = move |_| {
        for figure in edits.get() {
            source.get().set_note(&figure.field, String::new());
        }
    };
    let title = move || {
        let basis = norms.read().describe();
        tr(&match edits.read().len() {
            0 => text!("Limits: {}", "Нормы: {}", basis),
            count => text!("Limits: {}; edited: {count}", "Нормы: {}; изменено: {count}", basis),
        })
    };
    let row = move |index: Index| {
        let cells = Part::ALL.map(|part| view! { <td><FigureInput norms index part /></td> });
        view! { <tr><th scope="row">{tr(&index.heading())}</th>{cells.collect_view()}</tr> }
    };
    let headings = || Part::ALL.map(|part| view! { <th scope="col">{tr(&part.name())}</th> });
    view! {
        <details class="norm-limits">
            <summary data-action="limits" on:click=move |_| is_open.set(true)>{title}</summary>
            <Show when=move || is_open.get()>
                <div class="row">
                    <p class="hint grow">
                        {move || tr(&norms.read().standard.caveat())}" "
                        {say(
                            "Type over a figure to change it for this device; clear it to go back. Limits downwards are typed without a minus.",
                            "Чтобы изменить норму для этого прибора, введите своё число; чтобы вернуть — сотрите его. Нормы «вниз» вводятся без минуса.",
                        )}
                    </p>
                    <button data-action="restore-limits" disabled=move || edits.read().is_empty() on:click=restore>
                        {say("Restore the standard's", "Вернуть нормы стандарта")}
                    </button>
                </div>
                <table>
                    <thead><tr><td></td>{headings().collect_view()}</tr></thead>
                    <tbody>{Index::all().map(row).collect_view()}</tbody>
                </table>
            </Show>
        </details>
    }
}

#[component]
fn FigureInput(norms: Memo<Norms>, index: Index, part: Part) -> impl IntoView {
    let source = use_source();
    let figure = Memo::new(move |_| norms.read().figure(index, part));
    let change = move |event| {
        if let Some(figure) = figure.get() {
            source.get().set_note(&figure.field, event_target_value(&event));
        }
    };
    let remark = move || {
        let figure = figure.get()?;
        let edited = || text!("{EDITED} was {}", "{EDITED} было {}", figure.show_standard());
        let words = figure.edit.clone().err().or(figure.is_edited().then(edited))?;
        Some(view! { <small class="mark">{tr(&words)}</small> })
    };
    view! {
        <Show when=move || figure.read().is_some()>
            <input
                type="text"
                autocomplete="off"
                name=move || figure.get().map(|figure| figure.field.key)
                aria-label=move || figure.get().map(|figure| tr(&figure.field.name))
                placeholder=move || figure.get().map(|figure| tr(&figure.show_standard()))
                prop:value=move || figure.get().map(|figure| figure.typed).unwrap_or_default()
                on:change=change
            />
            {remark}
        </Show>
    }
}
