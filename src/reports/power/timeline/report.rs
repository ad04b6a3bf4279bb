//! A timeline as an incident report of one page.

use super::{Entry, LIMITS, Lane, Timeline, columns};
use crate::model::{
    Block, Civil, Document, DocumentRow, DocumentTable, EventKind, Field, Mark, Precision,
    RowLabel, Text, UnitSystem, Value, t, text, time,
};
use std::collections::HashMap;

/// What an A4 page holds besides its title, headings and signatures, in lines of type.
const PAGE_LINES: usize = 56;
const PLOT_LINES: usize = 15;
/// These many events are printed, however much else there is to say.
const FEWEST_EVENTS: usize = 5;
/// How many characters surely fit across the page, and in the columns of words.
const PAGE_WIDTH: usize = 130;
const DEVICE_WIDTH: usize = 19;
const EVENT_WIDTH: usize = 44;

fn lines_of(words: &Text, width: usize) -> usize {
    words.en().chars().count().max(words.ru().chars().count()).div_ceil(width).max(1)
}

impl Timeline {
    /// `now` is the date of the report.
    pub fn document(&self, site: &str, now: Civil) -> Document {
        let devices: Vec<Text> = self.lanes.iter().map(describe_device).collect();
        let mut summary: Vec<Text> = self.summary().into_iter().map(|notice| notice.text).collect();
        summary.extend(self.missing());
        let sign = |mark: &Mark| text!("{} {}", "{} {}", Text::same(mark.sign), mark.meaning);
        let legend: Vec<Text> = self.legend(self.entries.iter()).into_iter().map(sign).collect();
        let plot = self.dip_plot();

        let prose = devices.iter().chain(&summary).chain(&legend).chain([&LIMITS]);
        let prose_lines: usize = prose.map(|words| lines_of(words, PAGE_WIDTH)).sum();
        let plot_lines = if plot.is_some() { PLOT_LINES } else { 0 };
        let printed = self.most_telling(PAGE_LINES.saturating_sub(prose_lines + plot_lines));

        let mut blocks = vec![
            Block::Details(vec![(t("Site", "Объект"), site.to_owned())]),
            Block::Lines(vec![text!(
                "Drawn up on {}",
                "Составлен {}",
                time::show(now, Precision::Minute)
            )]),
            Block::Heading(t("Devices", "Приборы")),
            Block::Lines(devices),
            Block::Heading(t("What happened", "Что произошло")),
            Block::Lines(summary),
        ];
        if !printed.is_empty() {
            blocks.push(Block::Table(self.table(&printed)));
            blocks.push(Block::Legend(legend));
        }
        let left_out = self.entries.len() - printed.len();
        blocks.extend((left_out > 0).then(|| {
            Block::Remarks(vec![text!(
                "The gravest events of each kind are listed. Left out for lack of room: {left_out}.",
                "Приведены самые тяжёлые события каждого вида. Не поместилось: {left_out}."
            )])
        }));
        blocks.extend(plot.map(Block::Plot));
        blocks.push(Block::Remarks(vec![LIMITS.clone()]));
        let signers =
            vec![t("Drawn up by", "Составил"), t("For the site", "Представитель объекта")];
        blocks.push(Block::Signatures(signers));
        Document { title: self.title(), period: self.period(), system: UnitSystem::Si, blocks }
    }

    fn title(&self) -> Text {
        let is_demo = self.lanes.iter().any(|lane| lane.is_demo);
        let demo = if is_demo { t("DEMO. ", "ДЕМО. ") } else { Text::default() };
        text!("{}Incident report", "{}Отчёт о событиях", demo)
    }

    fn period(&self) -> Text {
        let clock = match self.request.is_corrected {
            true => t("times by the computer's clock", "время по часам компьютера"),
            false => t("times by each device's own clock", "время по часам каждого прибора"),
        };
        text!("Period: {}; {}", "Период: {}; {}", self.request.stretch.describe(), clock)
    }

    fn words(&self, entry: &Entry) -> Text {
        let mut parts = vec![entry.event.words.clone(), self.details(entry)];
        parts.extend(entry.show_own_time());
        parts.retain(|part| !part.is_empty());
        Text::join(&parts, "; ")
    }

    /// The gravest events that fit into so many lines, oldest first.
    fn most_telling(&self, room: usize) -> Vec<&Entry> {
        let gravity = |entry: &Entry| {
            let rank = match entry.event.kind {
                EventKind::Interruption => 0,
                EventKind::Trip | EventKind::PowerOff => 1,
                EventKind::Dip | EventKind::Swell => 2,
                EventKind::Limit => 3,
                EventKind::Other => 4,
            };
            let deviation = self.percent(entry).map_or(0.0, |percent| (percent - 100.0).abs());
            (rank, -(deviation * 10.0) as i64)
        };
        let mut entries: Vec<&Entry> = self.entries.iter().collect();
        entries.sort_by_key(|entry| gravity(entry));
        // The kinds of trouble take turns, so that a host of one cannot hide another.
        let mut counts = HashMap::new();
        let with_turn = entries.into_iter().map(|entry| {
            let count = counts.entry(entry.event.kind).or_insert(0);
            *count += 1;
            ((!entry.is_trouble(), *count), entry)
        });
        let mut turns: Vec<_> = with_turn.collect();
        turns.sort_by_key(|(turn, _)| *turn);
        let mut entries: Vec<&Entry> = turns.into_iter().map(|(_, entry)| entry).collect();
        // In fifths of a line, as a row's rules and padding take one.
        let mut used = 0;
        let fits = |entry: &&&Entry| {
            let name = lines_of(&self.lanes[entry.lane].name, DEVICE_WIDTH);
            used += 5 * lines_of(&self.words(entry), EVENT_WIDTH).max(name) + 1;
            used <= 5 * room
        };
        let fitting = entries.iter().take_while(fits).count();
        entries.truncate(fitting.max(FEWEST_EVENTS));
        entries.sort_by_key(|entry| entry.at);
        entries
    }

    fn table(&self, entries: &[&Entry]) -> DocumentTable {
        let row = |entry: &&Entry| {
            let signs: String = self.marks(entry).iter().map(|mark| mark.sign).collect();
            let words = [self.lanes[entry.lane].name.clone(), self.words(entry)];
            let words = words.map(|words| Value::words(words).into());
            DocumentRow {
                label: RowLabel::Name(text!("{} {signs}", "{} {signs}", entry.show_time())),
                cells: Ok(words.into_iter().chain(self.cells(entry)).collect()),
            }
        };
        let of_words = [
            Field::new("device", t("Device", "Прибор")),
            Field::new("event", t("Event", "Событие")),
        ];
        DocumentTable {
            key: "events",
            stamp_heading: Precision::Milli.heading(),
            columns: of_words.into_iter().chain(columns()).collect(),
            rows: entries.iter().map(row).collect(),
        }
    }
}

fn describe_device(lane: &Lane) -> Text {
    let mut sentences = vec![text!("{}.", "{}.", lane.name), lane.describe_clock()];
    sentences.extend(lane.describe_nominal());
    sentences.extend(lane.doubts.iter().cloned());
    Text::join(&sentences, " ")
}
