//! The chosen meters' reports: for one print job, as one workbook, or as a zip with a workbook for each meter.

use super::{Column, MonthRow};
use crate::app::App;
use crate::app::heat_report::{MOST_WORKBOOK_ROWS, count_rows};
use crate::app::work::{Stop, Work};
use crate::export::{document, zip_file};
use crate::model::{
    Cell, Document, Field, Lang, Level, Overview, Precision, Text, Unit, UnitSystem, Value, t, text,
};
use crate::reports::heat::calculation::Sheet;
use crate::reports::heat::handed_in::{Days, InputFigures};
use crate::reports::heat::input_name;
use crate::reports::heat::month::{self, MeterMonth, State};
use crate::store::library::Fleet;
use std::sync::Arc;

/// How much of a site fits into a sheet's name. Its end is kept, which has the house.
const SITE_IN_SHEET_NAME: usize = 18;

/// One meter's documents, each with the name of its heat input.
type Papers = Vec<(Text, Document)>;

impl App {
    /// Gives `take` each page, with pauses between the meters. Tells whether it got them all.
    pub async fn month_pages(&self, mut take: impl FnMut(Document)) -> bool {
        let take_all = |_: &MonthRow, papers: Papers| {
            papers.into_iter().for_each(|(_, document)| take(document));
            Ok(())
        };
        self.with_chosen_papers(take_all).await
    }

    pub async fn save_month_workbook(&self, lang: Lang) {
        let Some((name, system)) = self.month_file() else { return };
        // The first sheet names the unread meters too, so that their absence is seen.
        let arrangement = self.month_arrangement();
        let mut listed = self.shown_month_rows();
        listed.retain(|row| !row.has_report() || arrangement.is_ticked(row));
        let mut sheets = Vec::new();
        let mut rows = 0;
        let add = |row: &MonthRow, papers: Papers| {
            rows += count_rows(&papers);
            sheets
                .extend(papers.into_iter().map(|(input, paper)| (sheet_name(row, &input), paper)));
            match rows <= MOST_WORKBOOK_ROWS {
                true => Ok(()),
                false => Err(text!(
                    "The reports come to more than {MOST_WORKBOOK_ROWS} rows, which is too many for one workbook. Save them as a zip.",
                    "В отчётах больше {MOST_WORKBOOK_ROWS} строк, для одной книги это слишком много. Сохраните их в zip-архив."
                )),
            }
        };
        if self.with_chosen_papers(add).await {
            let workbook = document::workbook_of_many(&overview(&listed, system), &sheets, lang);
            self.services.save_or_tell(&format!("{name}.xlsx"), workbook);
        }
    }

    pub async fn save_month_zip(&self, lang: Lang) {
        let Some((name, _)) = self.month_file() else { return };
        let mut files = Vec::new();
        let add = |row: &MonthRow, papers: Papers| {
            let days = row.month.as_ref().and_then(|month| month.days);
            let site = zip_file::fit_for_name(row.site());
            let name =
                format!("{site} №{} {}", row.serial(), days.map(in_name).unwrap_or_default());
            let workbook = document::workbook_of_several(name.trim(), &papers, lang)?;
            files.push((format!("{}.xlsx", name.trim()), workbook));
            Ok(())
        };
        if self.with_chosen_papers(add).await {
            self.services.save_or_tell(&format!("{name}.zip"), zip_file::pack(&files));
        }
    }

    /// The name of the list's file without its extension, and the list's units.
    fn month_file(&self) -> Option<(String, UnitSystem)> {
        let list = self.month_list()?;
        let demo = if list.fleet == Fleet::Demo { "demo-" } else { "" };
        Some((format!("{demo}heat-reports-{}", in_name(list.period.days)), list.system))
    }

    /// Loads one meter at a time. Says why if it stops, and names the shown meters that have no report.
    async fn with_chosen_papers(
        &self,
        mut take: impl FnMut(&MonthRow, Papers) -> Result<(), Text>,
    ) -> bool {
        let work = self.begin_shown_work().await;
        let rows = self.chosen_month_rows();
        let Some(system) = self.month_list().map(|list| list.system) else { return false };
        self.clear_messages();
        self.tell_of_unread();
        self.tell_of_misbilling(&rows);
        work.begin_stage(t("Making the reports", "Подготовка отчётов"), rows.len());
        for row in &rows {
            let papers = self.papers_of(&work, row, system).await;
            match papers.and_then(|papers| Ok(take(row, papers)?)) {
                Ok(()) => work.step(),
                Err(Stop::Cancelled) => return false,
                Err(Stop::Failed(reason)) => {
                    let name = row.name();
                    self.tell(Level::Fault.says(text!(
                        "Nothing was printed or saved. The work stopped at {name}. {}",
                        "Ничего не напечатано и не сохранено. Работа остановлена на {name}. {}",
                        reason
                    )));
                    return false;
                }
            }
        }
        !rows.is_empty()
    }

    async fn papers_of(
        &self,
        work: &Work,
        row: &MonthRow,
        system: UnitSystem,
    ) -> Result<Papers, Stop> {
        let Some(MeterMonth { days: Some(days), inputs, .. }) = &row.month else {
            return Ok(Vec::new());
        };
        let (meter, _) = self.load_meter(work, &row.listed.key).await?;
        let reports = month::reports(&meter, *days, system)?;
        // "Handed in" will keep the row's figures, so the paper must have no others.
        let figures = |report| InputFigures::with_sheet(&meter, report);
        if !reports.iter().map(figures).eq(inputs.iter().cloned()) {
            self.forget_summaries();
            return Err(Stop::Failed(t(
                "Its data have changed since the list was made. Look at its row, and try again.",
                "Его данные изменились после составления списка. Посмотрите его строку и повторите.",
            )));
        }
        let mut papers = Papers::new();
        for report in &reports {
            papers.push((input_name(report.span.input), report.document()));
            if let Some(sheet) = Sheet::if_wanted(&meter, report) {
                let number = report.span.input + 1;
                papers.push((text!("Calc. {number}", "Расч. {number}"), sheet?.document));
            }
        }
        Ok(papers)
    }

    fn tell_of_unread(&self) {
        let rows = self.shown_month_rows();
        let unread = rows.iter().filter(|row| row.state() == Some(State::Unread));
        let names: Vec<String> = unread.map(|row| row.name()).collect();
        let count = names.len();
        let names = names.join("; ");
        if count > 0 {
            self.tell(Level::Warning.says(text!(
                "These meters are unread, and have no report ({count}): {names}.",
                "Эти приборы не считаны, отчётов по ним нет ({count}): {names}."
            )));
        }
    }
}

fn in_name(days: Days) -> String {
    format!("{}_{}", days.from, days.to)
}

fn sheet_name(row: &MonthRow, input: &Text) -> Text {
    let site = if row.site().is_empty() { row.serial() } else { row.site() };
    let surplus = site.chars().count().saturating_sub(SITE_IN_SHEET_NAME);
    let site: String = site.chars().skip(surplus).collect();
    text!("{site} {}", "{site} {}", input)
}

fn overview(rows: &[Arc<MonthRow>], system: UnitSystem) -> Overview {
    let growth = |key, name| Field::new(key, name).with_unit(Unit::Percent, 1);
    let columns = vec![
        Field::new("site", t("Site", "Объект")),
        Field::new("subscriber", t("Subscriber", "Абонент")),
        Field::new("from", t("From", "С")),
        Field::new("to", t("To", "По")),
        Field::new("heat", t("Heat", "Тепло")).with_unit(Unit::Gigajoule, 3),
        growth("heat_growth", t("Heat against the period before", "Тепло к прошлому периоду")),
        Field::new("mass", t("Mass M1", "Масса M1")).with_unit(Unit::Tonne, 3),
        growth("mass_growth", t("Mass against the period before", "Масса к прошлому периоду")),
        Field::new("lost_hours", t("Lost hours", "Время без счёта")).with_unit(Unit::Hour, 0),
        Field::new("state", t("State", "Состояние")),
        Field::new("remark", t("Worst finding", "Главное замечание")),
        Field::new("billed", t("Billed by the sheet", "К учёту по расчётному листу"))
            .with_unit(Unit::Gigajoule, 3),
    ];
    let line =
        |row: &Arc<MonthRow>| Some((row.listed.card.title(), Ok(cells(row, row.month.as_ref()?))));
    Overview {
        title: t("Summary", "Сводка"),
        row_heading: t("Meter", "Прибор"),
        system,
        columns,
        rows: rows.iter().filter_map(line).collect(),
    }
}

fn cells(row: &MonthRow, month: &MeterMonth) -> Vec<Cell> {
    let day = |day: Option<jiff::civil::Date>| Value::time(day.map(Into::into), Precision::Day);
    let number = |column: Column| column.number(month).map_or(Value::Absent, Value::finite);
    let values = [
        Value::plain(row.site()),
        Value::plain(row.subscriber()),
        day(month.days.map(|days| days.from)),
        day(month.days.map(|days| days.to)),
        number(Column::Heat),
        number(Column::HeatGrowth),
        number(Column::Mass),
        number(Column::MassGrowth),
        number(Column::LostHours),
        Value::words(month.state.name()),
        Value::words(month.words.text.clone()),
        month.billed.map_or(Value::Absent, Value::finite),
    ];
    values.map(Cell::from).into()
}
