//! The assessment as the sheet that is shown, printed and saved.

use super::assessment::{Assessment, Line};
use super::disturbances::Knowledge;
use super::event_tables;
use super::judging::Compliance;
use super::norms::{Band, EDITED};
use super::week::INTERVALS;
use crate::model::{
    Block, Cell, Civil, Document, DocumentRow, DocumentTable, Field, Precision, RowLabel, Text,
    Unit, UnitSystem, Value, number, t, text, time,
};

impl Assessment {
    pub fn document(&self, device: &Text, is_demo: bool, now: Civil) -> Document {
        let demo = is_demo.then_some(t("DEMO: made-up data.", "ДЕМО: данные вымышлены."));
        let mut answer = vec![self.conclusion().text];
        answer.extend(self.findings().iter().map(|finding| finding.text()));
        let mut blocks = vec![
            Block::Remarks(demo.into_iter().chain([self.disclaimer()]).collect()),
            Block::Lines(self.particulars(device, now)),
            Block::Details(vec![(t("Point of measurement", "Пункт контроля"), String::new())]),
            Block::Heading(t("Conclusion", "Заключение")),
            Block::Remarks(answer),
            Block::Table(self.index_table()),
            Block::Legend(legend()),
        ];
        blocks.extend(self.voltage_plot.clone().map(Block::Plot));
        blocks.extend(self.event_blocks());
        blocks.extend(self.harmonic_table().map(|table| {
            let heading = t("Harmonics, on the worst phase", "Гармоники, по худшей фазе");
            Block::Together(vec![Block::Heading(heading), Block::Table(table)])
        }));
        blocks.push(Block::Together(vec![
            Block::Heading(t("Remarks", "Примечания")),
            Block::Remarks(self.remarks()),
            Block::Signatures(vec![t("Assessed by", "Оценку выполнил")]),
        ]));
        let [start, end] = [self.start, self.end].map(|at| time::show(at, Precision::Minute));
        Document {
            title: t(
                "Indicative assessment of power quality",
                "Ориентировочная оценка качества электроэнергии",
            ),
            period: text!("{} – {}", "{} – {}", start, end),
            system: UnitSystem::Si,
            blocks,
        }
    }

    fn particulars(&self, device: &Text, now: Civil) -> Vec<Text> {
        let norms = &self.norms;
        let nominal = norms.nominal.map(|nominal| nominal.describe()).unwrap_or_default();
        let grid = match norms.is_isolated {
            true => t("isolated system", "изолированная система"),
            false => t("synchronised system", "синхронизированная система"),
        };
        let recorded = self.recorded;
        let flagged = self.flagged.len();
        let held = match self.other_step {
            Some(_) => text!("records: {recorded}", "записей: {recorded}"),
            None => text!(
                "intervals: {recorded} of {INTERVALS}",
                "интервалов: {recorded} из {INTERVALS}"
            ),
        };
        vec![
            text!(
                "Device: {}. Data: {}; {}, flagged: {flagged}. Made on {}.",
                "Прибор: {}. Данные: {}; {}, маркировано: {flagged}. Составлено {}.",
                device,
                self.records_title,
                held,
                time::show(now, Precision::Minute)
            ),
            text!(
                "Limits: {}, {}. Nominal: {}, 50 Hz.",
                "Нормы: {}, {}. Номинал: {}, 50 Гц.",
                norms.describe(),
                grid,
                nominal
            ),
        ]
    }

    /// An index that the records lack on every phase has one row.
    fn index_table(&self) -> DocumentTable {
        let mut rows = Vec::new();
        for lines in self.by_index().filter(|lines| !lines[0].index.is_harmonic()) {
            match lines.iter().all(|line| line.statistics.is_none()) {
                true => rows.push(row(&Line { phase: Text::default(), ..lines[0].clone() })),
                false => rows.extend(lines.iter().map(row)),
            }
        }
        let harmonics = self.lines.iter().filter(|line| line.index.is_harmonic());
        if let Some(worst) = harmonics.map(|line| line.compliance).max() {
            let mut cells = vec![Cell::from(Value::plain("")); columns().len() - 1];
            cells.push(Value::words(worst.name()).into());
            rows.push(DocumentRow {
                label: RowLabel::Name(t("Harmonics", "Гармоники")),
                cells: Ok(cells),
            });
        }
        DocumentTable {
            key: "indices",
            stamp_heading: t("Index", "Показатель"),
            columns: columns(),
            rows,
        }
    }

    fn harmonic_table(&self) -> Option<DocumentTable> {
        let orders = || self.by_index().filter(|lines| lines[0].index.is_harmonic());
        orders().flatten().find(|line| line.statistics.is_some())?;
        let height = |line: &Line| line.statistics.and_then(|own| own.at_95).unwrap_or(0.0);
        let is_worse = |a: &&Line, b: &&Line| {
            a.compliance.cmp(&b.compliance).then(height(a).total_cmp(&height(b)))
        };
        Some(DocumentTable {
            key: "harmonics",
            stamp_heading: t("Index", "Показатель"),
            columns: columns(),
            rows: orders().filter_map(|lines| lines.iter().max_by(is_worse)).map(row).collect(),
        })
    }

    fn by_index(&self) -> impl Iterator<Item = &[Line]> {
        self.lines.chunk_by(|one, next| one.index == next.index)
    }

    fn event_blocks(&self) -> Option<Block> {
        let is_known = matches!(self.events.knowledge, Knowledge::Whole | Knowledge::Partial(_));
        if !is_known || self.misfit.is_some() {
            return None;
        }
        let are_whole = self.events.are_whole();
        let counts = event_tables::count(&self.events.all, self.norms.standard, are_whole);
        let mut blocks = vec![Block::Heading(t(
            "Events, by depth and duration. The standard sets no limit on their number",
            "События по глубине и длительности. Их число стандартом не нормируется",
        ))];
        blocks.extend(counts.tables.into_iter().map(Block::Table));
        let unplaced = counts.unplaced;
        let mut legend = Vec::from_iter((unplaced > 0).then(|| text!(
            "Events whose depth or duration is unknown or outside these tables: {unplaced}.",
            "Событий, глубина или длительность которых неизвестна или вне этих таблиц: {unplaced}."
        )));
        legend.extend((!are_whole).then(|| {
            text!(
                "— : {}. There may have been more events than are counted.",
                "— : {}. Событий могло быть больше, чем учтено.",
                Compliance::NotEnoughData.name()
            )
        }));
        blocks.push(Block::Legend(legend));
        Some(Block::Together(blocks))
    }
}

fn columns() -> Vec<Field> {
    let figure = |key, en, ru| Field::new(key, t(en, ru)).with_unit(Unit::None, 2);
    vec![
        Field::new("valid", t("N", "N")),
        figure("at95", "95 % value", "Значение 95 %"),
        figure("least", "Least", "Наим."),
        figure("greatest", "Greatest", "Наиб."),
        Field::new("usual", t("Usual limit", "Обычная норма")),
        figure("T1", "T1", "T1").with_unit(Unit::Percent, 2),
        Field::new("always", t("100 % limit", "Норма 100 %")),
        figure("T2", "T2", "T2").with_unit(Unit::Percent, 2),
        Field::new("outside", t("Time outside", "Время вне нормы")).with_unit(Unit::Minute, 0),
        Field::new("result", t("Result", "Оценка")),
    ]
}

fn legend() -> Vec<Text> {
    vec![
        t(
            "N: intervals judged, of 10 min (Plt: 2 h).",
            "N — учтённые интервалы по 10 мин (Plt — по 2 ч).",
        ),
        t(
            "95 % of them are no further from zero than the 95 % value.",
            "В 95 % из них значение по модулю не больше «значения 95 %».",
        ),
        t(
            "T1, T2: the shares outside the usual limit and the 100 % limit.",
            "T1, T2 — доли вне обычной нормы и вне нормы 100 %.",
        ),
    ]
}

fn row(line: &Line) -> DocumentRow {
    let Line { norm, statistics, .. } = line;
    let sign = if norm.is_edited { EDITED } else { "" };
    let limit = |band: Band, share: Text| match band.is_set() {
        true => {
            Value::words(text!("{}{}{sign}", "{}{}{sign}", band.show(number::show_exact), share))
        }
        false => Value::Absent,
    };
    let figure = |number: Option<f64>| number.map_or(Value::Absent, Value::finite);
    let judged = statistics.filter(|own| own.valid > 0);
    let extremes = judged.and_then(|own| own.extremes);
    let usual_share = judged.and_then(|own| own.share_of(own.outside_usual));
    let always_share = judged.and_then(|own| own.share_of(own.outside_always));
    let values = [
        figure(statistics.map(|own| own.valid as f64)),
        figure(judged.and_then(|own| own.at_95)),
        figure(extremes.map(|(least, _)| least)),
        figure(extremes.map(|(_, greatest)| greatest)),
        limit(norm.usual, text!(" ({} %)", " ({} %)", number::show_exact(norm.share))),
        figure(usual_share.filter(|_| norm.usual.is_set())),
        limit(norm.always, Text::default()),
        figure(always_share.filter(|_| norm.always.is_set())),
        figure(judged.map(|_| line.minutes_outside)),
        Value::words(line.compliance.name()),
    ];
    let label = match line.phase.is_empty() {
        true => line.index.heading(),
        false => text!("{} · {}", "{} · {}", line.index.heading(), line.phase),
    };
    DocumentRow { label: RowLabel::Name(label), cells: Ok(values.map(Cell::from).into()) }
}
