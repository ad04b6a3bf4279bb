//! The transformer ratios of a device that does not hold them itself.

use super::notes::{NoteFields, fate_of_notes};
use crate::app::SourceChange;
use crate::model::Winding;
use crate::ui::prelude::*;

pub const TITLE: Text = t("Transformer ratios", "Коэффициенты ТТ и ТН");

#[component]
pub fn RatiosView() -> impl IntoView {
    let source = use_source();
    let fields = source.get().device.ratio_notes();
    let ratios = Memo::new(move |_| source.watch_records().typed_ratios());
    let state = move || {
        match ratios.get() {
        Some(ratios) => {
            [Level::Info.says(ratios.as_basis())].into_iter().chain(ratios.doubts()).collect()
        }
        None => vec![Level::Info.says(t(
            "Values are secondary until both ratings of each transformer are given. Leave out a transformer that is not there.",
            "Пока у каждого трансформатора не заданы оба номинала, значения вторичные. Если трансформатора нет, оставьте его поля пустыми.",
        ))],
    }
    };
    view! {
        <h2>{tr(&TITLE)}</h2>
        <div role="status">{move || view! { <Notices all=state() /> }}</div>
        <section class="card ratios">
            <p class="hint">
                {fate_of_notes()}
                " "
                {say(
                    "Changing them changes no setting in the device, only the primary value shown for it.",
                    "Их изменение не меняет уставок в приборе — только показываемые первичные значения.",
                )}
            </p>
            <NoteFields fields />
        </section>
    }
}

/// Leads to the ratios while they are missing.
#[component]
pub fn MissingRatios() -> impl IntoView {
    let source = use_source();
    let router = use_router();
    let is_missing = Memo::new(move |_| source.watch_records().lacks_ratios());
    let open = move |_| router.go(Route::Source(source.get().id, SourceView::Ratios));
    let words = || {
        vec![Level::Info.says(t(
            "Values are secondary: the transformer ratios are not given.",
            "Значения вторичные: коэффициенты трансформации не заданы.",
        ))]
    };
    view! {
        <Show when=move || is_missing.get()>
            <Banner notices=words()>
                <button type="button" data-action="ratios" on:click=open>
                    {say("Give the ratios", "Задать коэффициенты")}
                </button>
            </Banner>
        </Show>
    }
}

/// Whether settings are typed in primary or secondary units, once the ratios give that choice.
#[component]
pub fn WindingSwitch() -> impl IntoView {
    let source = use_source();
    let ratios = Memo::new(move |_| source.watch_records().typed_ratios());
    move || {
        let ratios = ratios.get()?;
        let value = Binding::new(
            move || source.watch(SourceChange::Edits).winding(),
            move |winding| source.get().set_winding(winding),
        );
        let options = vec![
            (Winding::Primary, say("Primary", "Первичные").to_owned()),
            (Winding::Secondary, say("Secondary", "Вторичные").to_owned()),
        ];
        Some(view! {
            <div class="row">
                <Switch label=say("Units to type in", "Единицы ввода") options value />
                <span class="hint">{tr(&ratios.as_basis())}</span>
            </div>
            <Notices all=ratios.doubts().collect() />
        })
    }
}
