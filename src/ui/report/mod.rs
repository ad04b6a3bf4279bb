//! The heat report of one meter: its choices, its audit and its sheet.

mod many;
mod paper;

pub use many::many;

use super::archive::period;
use super::exports::{deliver, look};
use super::prelude::*;
use crate::device::{Device, PageKind};
use crate::drivers::tv7::{Series, Tv7, input_name};
use crate::model::{Period, Precision, UnitSystem, time};
use crate::reports::heat::audit::{Finding, audit};
use crate::reports::heat::{MeterData, Report, Request, xlsx};
use crate::session::Order;
use std::sync::Arc;

/// Links to records shown for one finding.
const MOST_LINKS: usize = 8;

pub fn is_for(source: Source) -> bool {
    source.device.about().id == Tv7.about().id
}

/// What the user chooses, for one meter or for many.
#[derive(Clone, Copy)]
struct Choices {
    series: RwSignal<Series>,
    from: RwSignal<String>,
    to: RwSignal<String>,
    system: RwSignal<UnitSystem>,
}

impl Choices {
    fn of(route: &Route) -> Self {
        let (usual, day) =
            (Request::default(), |name| RwSignal::new(route.option(name).unwrap_or_default()));
        let series = route
            .option("kind")
            .and_then(|id| Series::named(&id))
            .filter(|series| *series != Series::Totals);
        let system = if route.option("units").as_deref() == Some("si") {
            UnitSystem::Si
        } else {
            usual.system
        };
        Self {
            series: RwSignal::new(series.unwrap_or(usual.series)),
            from: day("from"),
            to: day("to"),
            system: RwSignal::new(system),
        }
    }

    fn request(self, input: usize) -> Result<Request, Text> {
        Ok(Request {
            series: self.series.get(),
            input,
            period: period(self.from, self.to)?,
            system: self.system.get(),
        })
    }

    /// The same choices, as [`Choices::of`] reads them.
    fn query(self) -> String {
        let units = if self.system.get() == UnitSystem::Si { "si" } else { "mks" };
        format!(
            "kind={}&from={}&to={}&units={units}",
            self.series.get().id(),
            self.from.get(),
            self.to.get()
        )
    }

    fn view(self) -> AnyView {
        let kinds = Series::ALL[..3].iter().map(|series| (*series, tr(series.title()))).collect();
        let systems = vec![
            (UnitSystem::Mks, say("Gcal", "Гкал").into()),
            (UnitSystem::Si, say("GJ", "ГДж").into()),
        ];
        view! {
            {switch(say("Kind", "Вид"), kinds, move || self.series.get(), move |series| self.series.set(series))}
            {input(say("From", "С"), "date", self.from)}
            {input(say("to", "по"), "date", self.to)}
            {switch(say("Units of the report", "Единицы отчёта"), systems, move || self.system.get(), move |system| self.system.set(system))}
        }
        .into_any()
    }
}

/// Reads the settings, the logs, and the records of the period with the totals on the day before it.
fn read_for(source: Source, series: Series, period: Period) {
    let about = Tv7.about();
    let clock = crate::drivers::tv7::clock::Reading::of(&source.store.borrow())
        .map(|clock| clock.meter.date());
    let back = |day: jiff::civil::Date, days: i32| day.saturating_sub(jiff::Span::new().days(days));
    let from =
        period.from.or_else(|| Some(back(period.to.or(clock)?, [2, 32, 366, 0][series as usize])));
    let wanted = [series.id(), "daily", "totals", "changes", "events"];
    let order = Order {
        pages: about.pages.iter().filter(|page| page.kind != PageKind::Actions).collect(),
        archives: about.archives.iter().filter(|archive| wanted.contains(&archive.id)).collect(),
        period: Period {
            from: from.map(|from| back(from, if series == Series::Monthly { 31 } else { 1 })),
            ..period
        },
    };
    source.download(order, |_| ());
}

pub fn report(source: Source, route: &Route) -> AnyView {
    let choices = Choices::of(route);
    let books = Memo::new_with_compare(
        move |_| {
            source.records.track();
            Arc::new(MeterData::of(&source.store.borrow(), source.is_demo()))
        },
        |_, _| true,
    );
    let (inputs, wanted) = (
        Memo::new(move |_| books.read().inputs()),
        RwSignal::new(usize::from(route.option("input").as_deref() == Some("2"))),
    );
    Effect::new(move || {
        _ = source.report.replace(format!("{}&input={}", choices.query(), wanted.get() + 1))
    });
    let chosen = move || {
        if inputs.read().contains(&wanted.get()) {
            wanted.get()
        } else {
            inputs.read().first().copied().unwrap_or(0)
        }
    };
    let report = Memo::new(move |_| Report::of(&books.read(), choices.request(chosen())?));
    let connected = Memo::new(move |_| source.is_connected());
    let read = move || {
        read_for(
            source,
            choices.series.get_untracked(),
            untrack(|| period(choices.from, choices.to)).unwrap_or_default(),
        )
    };
    if source.session().is_some_and(|session| session.job().is_none()) {
        read();
    }
    let export = move |_| {
        if let Ok(report) = &*report.read() {
            let name =
                format!("-report-tv{}-{}.xlsx", report.span.input + 1, report.span.series.id());
            deliver(&source.file_name(&name), xlsx::one(report, look().lang));
        }
    };
    let input_choice = move || {
        let options =
            inputs.get().into_iter().map(|input| (input, tr(&input_name(input)))).collect();
        switch(say("Heat input", "Тепловой ввод"), options, chosen, move |input| {
            wanted.set(input)
        })
    };
    let preset = move |(name, period): (Text, Period)| {
        let choose = move |_| {
            [(choices.from, period.from), (choices.to, period.to)]
                .into_iter()
                .for_each(|(end, day)| end.set(day.map(|day| day.to_string()).unwrap_or_default()))
        };
        view! { <button on:click=choose>{tr(&name)}</button> }
    };
    let presets = move || books.read().last_months().into_iter().map(preset).collect_view();
    let unfit = move || report.read().is_err() || source.is_busy();
    view! {
        <div class="title">
            <h2>{say("Heat report", "Отчёт о теплопотреблении")}</h2>
            <div class="row">
                {move || connected.get().then(|| view! {
                    <button disabled=move || source.is_busy() on:click=move |_| read()>{say("Read the period", "Прочитать период")}</button>
                })}
                <button disabled=unfit on:click=export>"XLSX"</button>
                <button class="primary" disabled=unfit on:click=|_| _ = window().print()>{say("Print or PDF…", "Печать или PDF…")}</button>
            </div>
        </div>
        <div class="row inline">{input_choice}{choices.view()}{presets}</div>
        <details class="card"><summary>{say("Subscriber's details", "Реквизиты абонента")}</summary>{super::notes::fields(source, Tv7.notes())}</details>
        {move || match &*report.read() {
            Ok(report) => view! { <div class="report">{paper::paper(report)}{findings(source, &books.read(), report)}</div> }.into_any(),
            Err(_) if source.is_busy() => ().into_any(),
            Err(reason) => notice(&Level::Warning.says(reason.clone())),
        }}
    }
    .into_any()
}

fn findings(source: Source, books: &MeterData, report: &Report) -> AnyView {
    let audit = audit(books, report);
    let finding = |finding: &Finding| {
        let link = |at: &crate::model::Civil| {
            let href = format!("{}?from={1}&to={1}", source.href(finding.archive), at.date());
            view! { <a href=href>{tr(&time::show(*at, Precision::Day))}</a> }
        };
        let mut days = finding.stamps.clone();
        days.dedup_by_key(|at| at.date());
        let all = days.last().filter(|_| days.len() > MOST_LINKS).map(|last| {
            let href = format!(
                "{}?from={}&to={}",
                source.href(finding.archive),
                days[0].date(),
                last.date()
            );
            view! { <a href=href>{say("all…", "все…")}</a> }
        });
        view! {
            <div class="finding">
                {notice(&Level::Warning.says(finding.text.clone()))}
                <p class="row">{days.iter().take(MOST_LINKS).map(link).collect_view()}{all}</p>
            </div>
        }
    };
    let clean = Level::Good.says(t(
        "Nothing found in what could be checked.",
        "В том, что удалось проверить, замечаний нет.",
    ));
    view! {
        <section class="card audit">
            <h3>{say("What the supplier may object to", "К чему может быть замечание у поставщика")}</h3>
            {audit.findings.is_empty().then(|| notice(&clean))}
            {audit.findings.iter().map(finding).collect_view()}
            <h3>{say("What was checked", "Что проверено")}</h3>
            {audit.coverage.iter().map(|line| view! { <p class="hint">{tr(line)}</p> }).collect_view()}
            <p class="hint">{say("This is advice, and is not printed. The report carries the meter's own figures.", "Это подсказка, она не печатается. В отчёте — только данные прибора.")}</p>
        </section>
    }
    .into_any()
}
