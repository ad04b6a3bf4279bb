//! The rows of the month's list, and their totals.

use crate::app::heat_report::ReportChoices;
use crate::app::month::{Column, MonthRow, Totals};
use crate::model::{Cell, Field, Mark, Precision, Unit, UnitSystem, Value, number, time};
use crate::reports::heat::month::{Amounts, MeterMonth, State};
use crate::ui::heat_report::StoredReportLink;
use crate::ui::prelude::*;
use std::sync::Arc;

static PART: Mark = Mark {
    sign: "?",
    meaning: t("of only a part of the period", "только за часть периода"),
};

type Rows = Memo<Vec<Arc<MonthRow>>>;

#[component]
pub fn MonthTable() -> impl IntoView {
    let app = use_app();
    let rows: Rows = Memo::new_with_compare(
        move |_| app.watch(Change::Month).shown_month_rows(),
        |old, new| numbers_of(old) != numbers_of(new),
    );
    let system = Memo::new(move |before: Option<&UnitSystem>| {
        let listed = app.watch(Change::Month).month_list().map(|list| list.system);
        listed.or(before.copied()).unwrap_or(UnitSystem::Mks)
    });
    let paging = Paging::new(move || rows.read().len());
    let page = move || {
        let shown = paging.shown();
        rows.get().into_iter().take(shown.end).skip(shown.start)
    };
    let heat_heading = move || {
        let unit = Unit::Gigajoule.shown(system.get()).0.symbol();
        tr(&text!("Heat, {}", "Тепло, {}", unit))
    };
    let against = say("Against the period before", "К прошлому периоду");
    view! {
        <section class="card month">
            <table class="plain">
                <thead>
                    <tr>
                        <th scope="col"><TickAll rows /></th>
                        <Heading column=Column::Site>{say("Site", "Объект")}</Heading>
                        <Heading column=Column::Subscriber>{say("Subscriber", "Абонент")}</Heading>
                        <Heading column=Column::Heat>{heat_heading}</Heading>
                        <Heading column=Column::HeatGrowth><abbr title=against>"±%"</abbr></Heading>
                        <Heading column=Column::Mass>{say("M1, t", "M1, т")}</Heading>
                        <Heading column=Column::MassGrowth><abbr title=against>"±%"</abbr></Heading>
                        <Heading column=Column::LostHours>{say("Lost, h", "Без счёта, ч")}</Heading>
                        <Heading column=Column::State>{say("State", "Состояние")}</Heading>
                        <th scope="col">{say("Worst finding", "Главное замечание")}</th>
                    </tr>
                </thead>
                <tbody>
                    <For each=page key=|row| row.number let:row>
                        <MeterRow row system=system.get_untracked() />
                    </For>
                </tbody>
                <tfoot>
                    {move || view! { <TotalRow totals=Totals::of(&rows.read()) system=system.get() /> }}
                </tfoot>
            </table>
            <MarkLegend marks=vec![&PART] />
            <p class="hint">
                {say(
                    "Heat and mass are summed over a meter's heat inputs. ±% compares with the period before, where both are whole.",
                    "Тепло и масса сложены по тепловым вводам прибора. ±% — к прошлому периоду, если оба периода полные.",
                )}
            </p>
        </section>
        <Pager paging />
    }
}

fn numbers_of(rows: Option<&Vec<Arc<MonthRow>>>) -> Option<Vec<u64>> {
    Some(rows?.iter().map(|row| row.number).collect())
}

#[component]
fn Heading(column: Column, children: Children) -> impl IntoView {
    let app = use_app();
    let order = move || {
        let arrangement = app.watch(Change::Month).month_arrangement();
        let order = if arrangement.is_descending { "descending" } else { "ascending" };
        (arrangement.column == column).then_some(order)
    };
    let sort = move |_| app.get().arrange_month(|arrangement| arrangement.sort_by(column));
    view! {
        <th scope="col" class:figure=column.is_of_figures() aria-sort=order>
            <button type="button" on:click=sort>{children()}</button>
        </th>
    }
}

#[component]
fn TickAll(rows: Rows) -> impl IntoView {
    let app = use_app();
    let are_all_ticked = move || {
        let arrangement = app.watch(Change::Month).month_arrangement();
        rows.read().iter().all(|row| arrangement.is_ticked(row))
    };
    let tick = move |event| {
        let is_ticked = event_target_checked(&event);
        let rows = rows.get();
        app.get().arrange_month(|all| rows.iter().for_each(|row| all.set_ticked(row, is_ticked)));
    };
    view! {
        <input
            type="checkbox"
            aria-label=say("Choose all", "Выбрать все")
            prop:checked=are_all_ticked
            on:change=tick
        />
    }
}

#[component]
fn Tick(row: Arc<MonthRow>) -> impl IntoView {
    let app = use_app();
    let label = row.name();
    let row = StoredValue::new(row);
    let is_ticked =
        move || app.watch(Change::Month).month_arrangement().is_ticked(&row.read_value());
    let tick = move |event| {
        let is_ticked = event_target_checked(&event);
        app.get().arrange_month(|all| all.set_ticked(&row.read_value(), is_ticked));
    };
    view! { <input type="checkbox" aria-label=label prop:checked=is_ticked on:change=tick /> }
}

/// It gets its hooks once it is worked out.
#[component]
fn MeterRow(row: Arc<MonthRow>, system: UnitSystem) -> impl IntoView {
    let title = tr(&row.listed.card.title());
    let (name, under_name) = match row.site() {
        "" => (title, None),
        site => (site.to_owned(), Some(title)),
    };
    let input = row.month.as_ref().map_or(0, |month| month.first_input);
    let mut choices = ReportChoices { system, input, ..ReportChoices::default() };
    if let Some(days) = row.month.as_ref().and_then(|month| month.days) {
        choices.set_period(days.period());
    }
    let rest = match &row.month {
        Some(month) => view! { <MonthCells row=row.clone() month system /> }.into_any(),
        None => view! { <td colspan="7" class="hint">"…"</td> }.into_any(),
    };
    view! {
        <tr data-meter=row.state().map(|_| row.serial().to_owned()) data-state=row.state().map(State::id)>
            <td>{row.has_report().then(|| view! { <Tick row=row.clone() /> })}</td>
            <th scope="row">
                <StoredReportLink key=row.listed.key.clone() name choices />
                <small>{under_name}</small>
            </th>
            <td>{row.subscriber().to_owned()}</td>
            {rest}
        </tr>
    }
}

#[component]
fn MonthCells<'a>(
    row: Arc<MonthRow>,
    month: &'a MeterMonth,
    system: UnitSystem,
) -> impl IntoView + use<> {
    let app = use_app();
    let tone = match month.state {
        State::Unread => "badge fault",
        State::Partial | State::Findings => "badge warning",
        State::Ready if month.words.level == Level::Good => "badge good",
        State::Ready => "badge info",
        State::HandedIn => "badge",
    };
    let list_days = app.get().month_list().map(|list| list.period.days);
    let own_days = month.days.filter(|days| Some(*days) != list_days);
    // Days that close in the morning would seem to begin a day late.
    let own_days = own_days.map(|days| match &month.covers {
        Some(covers) if covers.start.hour() != 0 => {
            let [start, end] =
                [covers.start, covers.end].map(|at| time::show(at, Precision::Minute));
            text!("{} – {}", "{} – {}", start, end)
        }
        _ => days.describe(),
    });
    let reminders = app.get().verification_reminders(&row.listed.capture.notes);
    let take_back = move |_| {
        let question = text!(
            "Take back the mark of {}? The figures that were handed in will not be kept.",
            "Снять отметку о сдаче: {}? Сданные значения не сохранятся.",
            Text::same(row.name())
        );
        if is_agreed(&question) {
            let row = row.clone();
            spawn_local(async move { app.get().take_back(&row).await });
        }
    };
    let handed_in = month.handed_in.as_ref().map(|sent| {
        view! {
            <small>
                {tr(&time::show(sent.on.into(), Precision::Day))}" "
                <button class="link" on:click=take_back>{say("Take back", "Снять отметку")}</button>
            </small>
        }
    });
    let more = month.more_findings;
    let more = (more > 0).then(|| tr(&text!("More findings: {more}", "Ещё замечаний: {more}")));
    view! {
        <AmountCells
            amounts=month.amounts
            billed=month.billed
            heat_growth=Column::HeatGrowth.number(month)
            mass_growth=Column::MassGrowth.number(month)
            system
        />
        <td class="state">
            <span class=tone>{tr(&month.state.name())}</span>
            <small>{own_days.as_ref().map(tr)}</small>
            {handed_in}
        </td>
        <td class="words" data-finding=month.finding_key>
            <NoticeLine notice=month.words.clone() />
            <small>{more}</small>
            <Notices all=reminders />
        </td>
    }
}

#[component]
fn AmountCells(
    amounts: Amounts,
    billed: Option<f64>,
    heat_growth: Option<f64>,
    mass_growth: Option<f64>,
    system: UnitSystem,
) -> impl IntoView {
    let amount = |key: &str, unit: Unit, decimals: u8, amount: Option<f64>| {
        let field = Field::new(key, Text::default()).with_unit(unit, decimals);
        let mark = (amounts.is_part && amount.is_some() && unit != Unit::Hour).then_some(&PART);
        let cell = Cell { value: amount.map_or(Value::Absent, Value::finite), mark };
        view! { <ValueText field=&field cell=&cell system /> }
    };
    let billed = billed.map(|heat| {
        view! { <small>{say("billed ", "к учёту ")}{amount("Q_billed", Unit::Gigajoule, 3, Some(heat))}</small> }
    });
    let growth = |percent: Option<f64>| {
        let shown = percent.map(|percent| {
            let sign = if percent >= 0.5 { "+" } else { "" };
            format!("{sign}{}", tr(&number::show(percent, 0)))
        });
        view! { <td class="figure"><small>{shown}</small></td> }
    };
    view! {
        <td class="figure">{amount("Q", Unit::Gigajoule, 3, amounts.heat)}{billed}</td>
        {growth(heat_growth)}
        <td class="figure">{amount("M1", Unit::Tonne, 1, amounts.mass)}</td>
        {growth(mass_growth)}
        <td class="figure">{amount("lost_hours", Unit::Hour, 0, amounts.lost_hours)}</td>
    }
}

#[component]
fn TotalRow(totals: Totals, system: UnitSystem) -> impl IntoView {
    let Totals { meters, amounts, heat_growth, mass_growth } = totals;
    view! {
        <tr class="total">
            <td></td>
            <th scope="row" colspan="2">
                {tr(&text!("Total, meters: {meters}", "Итого, приборов: {meters}"))}
            </th>
            <AmountCells amounts billed=None heat_growth mass_growth system />
            <td colspan="2"></td>
        </tr>
    }
}
