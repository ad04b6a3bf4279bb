//! The period and the units of the month's list.

use super::month_route;
use crate::model::UnitSystem;
use crate::reports::heat::month::{Basis, MonthPeriod};
use crate::store::library::Fleet;
use crate::ui::prelude::*;

#[component]
pub fn PeriodBar(fleet: Fleet) -> impl IntoView {
    let app = use_app();
    // The list is away for a moment after each choice, and the controls stay.
    let shown = Memo::new(move |before: Option<&Option<(MonthPeriod, UnitSystem)>>| {
        let app = app.watch(Change::Month);
        let listed = app.month_list().map(|list| (list.period, list.system));
        listed.or(before.copied().flatten())
    });
    let is_known = Memo::new(move |_| shown.read().is_some());
    move || {
        let first = if is_known.get() { shown.get_untracked()? } else { return None };
        let period = Memo::new(move |_| shown.get().unwrap_or(first).0);
        let system = Memo::new(move |_| shown.get().unwrap_or(first).1);
        Some(view! { <Controls fleet period system /> })
    }
}

#[component]
fn Controls(fleet: Fleet, period: Memo<MonthPeriod>, system: Memo<UnitSystem>) -> impl IntoView {
    let app = use_app();
    let router = use_router();
    let from = RwSignal::new(period.get_untracked().days.from.to_string());
    let to = RwSignal::new(period.get_untracked().days.to.to_string());
    let fault = RwSignal::new(None);
    let show = move |period: MonthPeriod| {
        for (field, day) in [(from, period.days.from), (to, period.days.to)] {
            field.set(day.to_string());
        }
        fault.set(None);
    };
    Effect::new(move || show(period.get()));
    let choose = move |period: MonthPeriod| {
        show(period);
        app.get().clear_messages();
        app.get().choose_month_period(fleet, period);
        router.amend(month_route(fleet, Some(period)));
    };
    let date = move |field: RwSignal<String>| {
        let set = move |typed| {
            field.set(typed);
            match MonthPeriod::typed(period.get().basis.id(), &from.get(), &to.get()) {
                Ok(typed) => choose(typed),
                Err(reason) => fault.set(Some(text!(
                    "{} The list is still of {}.",
                    "{} Список по-прежнему за {}.",
                    reason,
                    period.get().days.describe()
                ))),
            }
        };
        Binding::new(move || field.get(), set)
    };
    let basis = Binding::new(
        move || period.get().basis,
        move |basis| choose(MonthPeriod { basis, ..period.get() }),
    );
    let bases = Basis::ALL.map(|basis| (basis, tr(&basis.name()))).into();
    let units =
        Binding::new(move || system.get(), move |new| app.get().choose_month_units(fleet, new));
    let systems = vec![
        (UnitSystem::Mks, say("Gcal", "Гкал").into()),
        (UnitSystem::Si, say("GJ", "ГДж").into()),
    ];
    let newer = Memo::new(move |_| app.watch(Change::Month).month_list()?.newer);
    let offer = move || {
        let newer = newer.get()?;
        let words = text!(
            "The library has records of the next period, {}.",
            "В библиотеке есть записи за следующий период, {}.",
            newer.days.describe()
        );
        Some(view! {
            <Banner notices=vec![Level::Info.says(words)]>
                <button on:click=move |_| choose(newer)>{say("Go to it", "Перейти к нему")}</button>
            </Banner>
        })
    };
    let meaning = move || match period.get().basis {
        Basis::Calendar => None,
        Basis::ReportMonth => Some(say(
            "Each meter's month ends on its own report day, in the month of the second date.",
            "Месяц каждого прибора кончается в его отчётный день, в месяце второй даты.",
        )),
        Basis::Onward => Some(say(
            "Each meter goes on from its last handed-in report. One that has none starts on the first date.",
            "Каждый прибор — от своего последнего сданного отчёта. Если сданных нет — с первой даты.",
        )),
    };
    view! {
        <div class="row inline">
            <Switch label=say("Period", "Период") options=bases value=basis />
            <button
                aria-label=say("The month before", "Предыдущий месяц")
                on:click=move |_| choose(period.get().previous())
            >
                "‹"
            </button>
            <TextField label=say("From", "С") kind="date" value=date(from) />
            <TextField label=say("to", "по") kind="date" value=date(to) />
            <button
                aria-label=say("The month after", "Следующий месяц")
                on:click=move |_| choose(period.get().next())
            >
                "›"
            </button>
            <Switch label=say("Units of the report", "Единицы отчёта") options=systems value=units />
        </div>
        {move || meaning().map(|words| view! { <p class="hint">{words}</p> })}
        <Failure reason=fault />
        {offer}
    }
}
