//! The wiring check, on the overview of a three-phase meter.

use crate::model::Page;
use crate::reports::power::wiring::load::Load;
use crate::ui::findings::FindingCard;
use crate::ui::prelude::*;

#[component]
pub fn Wiring(overview: Memo<Page>) -> impl IntoView {
    let source = use_source();
    let check = Memo::new(move |_| source.watch_records().check_wiring(&overview.read()));
    let code = move || check.read().as_ref().map(|check| check.code.clone());
    let findings = move || {
        let findings = check.get().into_iter().flat_map(|check| check.findings);
        findings.map(|finding| view! { <FindingCard finding /> }).collect_view()
    };
    let load = Binding::new(
        move || source.watch_records().assumed_load(),
        move |load| source.get().assume_load(load),
    );
    let options = || Vec::from(Load::ALL.map(|load| (load, tr(&load.name()))));
    view! {
        <Show when=move || check.read().is_some()>
            <section class="card wiring" data-wiring=code>
                <div class="row inline">
                    <h3 class="grow">{say("Is it wired rightly?", "Верно ли подключён?")}</h3>
                    <Select label=say("Assumed load", "Принятая нагрузка") options=options() value=load />
                </div>
                {findings}
            </section>
        </Show>
    }
}
