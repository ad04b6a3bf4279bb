//! The assessment's answer in words.

use super::assessment::{Assessment, Line, Records};
use super::disturbances::Knowledge;
use super::index::Index;
use super::judging::Compliance;
use super::norms::EDITED;
use super::week::INTERVALS;
use crate::model::{EventKind, Finding, Level, Notice, Text, number, t, text, time};
use indexmap::IndexSet;

fn finding(key: &'static str, severity: Level, seen: Text) -> Finding {
    Finding { key, severity, seen, cause: None, advice: None, evidence: None }
}

/// Each index once, and the harmonics together.
fn names<'a>(lines: impl Iterator<Item = &'a Line>) -> Option<Text> {
    let name = |line: &Line| match line.index {
        Index::Harmonic(_) => t("Harmonics", "Гармоники"),
        index => index.name(),
    };
    let names: IndexSet<Text> = lines.map(name).collect();
    (!names.is_empty()).then(|| Text::join(&names, ", "))
}

impl Assessment {
    /// The answer in one sentence.
    pub fn conclusion(&self) -> Notice {
        let standard = self.norms.standard.name();
        let limits = match self.lines.iter().any(|line| line.norm.is_edited) {
            true => text!(
                "{}, as edited by the user{EDITED}",
                "{} с правками пользователя{EDITED}",
                standard
            ),
            false => standard,
        };
        let compliance = self.compliance();
        compliance.level().says(match compliance {
            Compliance::Pass => text!(
                "The week is within the limits of {}.",
                "За неделю показатели в пределах норм {}.",
                limits
            ),
            Compliance::Fail => text!(
                "The week is outside the limits of {}.",
                "За неделю есть выход за нормы {}.",
                limits
            ),
            Compliance::NotEnoughData => text!(
                "Not enough data to judge the whole week by {}.",
                "Данных мало, чтобы оценить неделю целиком по {}.",
                limits
            ),
        })
    }

    /// What fails, what passes, and why the rest is not judged.
    pub fn findings(&self) -> Vec<Finding> {
        let mut findings = self.failures();
        let passed = names(self.lines.iter().filter(|line| self.passes_whole(line.index)));
        findings.extend(passed.map(|names| {
            finding("norm-passed", Level::Good, text!("Pass: {}.", "В норме: {}.", names))
        }));
        let doubts = self.doubts().into_iter();
        findings.extend(doubts.filter_map(|(key, seen)| Some(finding(key, Level::Warning, seen?))));
        let level = if self.events.are_whole() { Level::Info } else { Level::Warning };
        findings.push(finding("norm-events", level, self.describe_events()));
        findings
    }

    /// On every phase; and a harmonic only with all the others.
    fn passes_whole(&self, index: Index) -> bool {
        let is_alike =
            |line: &&Line| line.index == index || (line.index.is_harmonic() && index.is_harmonic());
        self.lines.iter().filter(is_alike).all(|line| line.compliance == Compliance::Pass)
    }

    fn failures(&self) -> Vec<Finding> {
        let failed = self.lines.iter().filter(|line| line.compliance == Compliance::Fail);
        let (harmonics, others): (Vec<_>, Vec<_>) = failed.partition(|one| one.index.is_harmonic());
        let time_outside = |line: &&Line| {
            let span = time::show_span(60.0 * line.minutes_outside);
            match line.phase.is_empty() {
                true => span,
                false => text!("{} on {}", "{} ({})", span, line.phase),
            }
        };
        let describe = |lines: &[&Line]| {
            let spans: Vec<Text> = lines.iter().map(time_outside).collect();
            let spans = Text::join(&spans, ", ");
            text!("{} fails: outside for {}.", "{} — вне нормы: {}.", lines[0].index.name(), spans)
        };
        let mut seen: Vec<Text> =
            others.chunk_by(|a, b| a.index == b.index).map(describe).collect();
        let orders: IndexSet<String> =
            harmonics.iter().map(|line| line.index.id().replace('h', "")).collect();
        if !orders.is_empty() {
            let orders = Vec::from_iter(orders).join(", ");
            seen.push(text!("Harmonics that fail: {orders}.", "Гармоники вне нормы: {orders}."));
        }
        seen.into_iter().map(|seen| finding("norm-failed", Level::Fault, seen)).collect()
    }

    fn doubts(&self) -> [(&'static str, Option<Text>); 7] {
        let misfit = self.misfit.map(|volts| {
            text!(
                "Nothing is judged: the recorded voltage is about {} V, far from the nominal one. Check the nominal, the choice of voltages and the transformer's ratio.",
                "Оценки нет: в записях напряжение около {} В, что далеко от номинального. Проверьте номинал, выбор напряжений и коэффициент ТН.",
                number::show(volts, 0)
            )
        });
        let step = self.other_step.map(|seconds| {
            text!(
                "Nothing is judged: the records are {} apart, and the limits are for 10-minute values. Set the interval to 10 minutes, and record a week.",
                "Оценки нет: интервал записей — {}, а нормы даны для 10-минутных значений. Задайте интервал 10 минут и запишите неделю.",
                time::show_span(seconds)
            )
        });
        let mistyped = names(self.lines.iter().filter(|line| line.norm.is_mistyped)).map(|names| {
            text!(
                "Not judged, as an edited limit is no valid number: {}.",
                "Не оценено, так как изменённая норма введена неверно: {}.",
                names
            )
        });
        let is_overflagged = |line: &&Line| line.statistics.is_some_and(|own| own.is_overflagged());
        let overflagged = names(self.lines.iter().filter(is_overflagged)).map(|names| {
            text!(
                "Cannot pass, as over 5 % of the week is flagged: {}.",
                "Нельзя признать нормой, так как маркировано более 5 % недели: {}.",
                names
            )
        });
        let unlimited = self.norms.norm(Index::Voltage).is_none().then_some(t(
            "Pribor has no limits of voltage or THD for this class. Type those of your contract.",
            "Для этого класса напряжения в программе нет норм отклонения и KU. Введите нормы из договора.",
        ));
        [
            ("norm-nominal", misfit),
            ("norm-interval", step),
            ("norm-mistyped", mistyped),
            ("norm-holes", self.describe_holes()),
            ("norm-flagged", overflagged),
            ("norm-lacking", self.describe_lacking()),
            ("norm-unlimited", unlimited),
        ]
    }

    fn describe_holes(&self) -> Option<Text> {
        let is_holed = |line: &&Line| line.statistics.is_some_and(|own| own.missing > 0);
        let Self { recorded, left_out, marked, .. } = self;
        let mut sentences = vec![match *recorded < INTERVALS {
            _ if self.other_step.is_some() => return None,
            true => text!(
                "Only {recorded} of the week's {INTERVALS} intervals are held, so nothing can pass.",
                "Есть только {recorded} из {INTERVALS} интервалов недели, поэтому ничего нельзя признать нормой."
            ),
            false => text!(
                "Cannot pass, as some intervals have no value: {}.",
                "Нельзя признать нормой, так как в части интервалов нет значений: {}.",
                names(self.lines.iter().filter(is_holed))?
            ),
        }];
        sentences.extend((*left_out > 0).then(|| text!(
            "Records left out, as they share an interval or cover only part of one: {left_out}.",
            "Не учтено записей, которые попали в один интервал или охватывают лишь его часть: {left_out}."
        )));
        sentences.extend((*marked > 0).then(|| {
            text!(
                "Values left out, as the archive marks them as doubtful: {marked}.",
                "Не учтено значений, помеченных в архиве как сомнительные: {marked}."
            )
        }));
        Some(Text::join(&sentences, " "))
    }

    fn describe_lacking(&self) -> Option<Text> {
        let names = names(self.lines.iter().filter(|line| line.statistics.is_none()))?;
        let advice = match self.records {
            Records::Archive(_) => t(
                "The logger can record those that the device shows live.",
                "Те из них, что прибор показывает в текущих значениях, может записать регистратор.",
            ),
            Records::Logger => t(
                "If the device shows them, log their pages too.",
                "Если прибор их показывает, включите в регистрацию и эти страницы.",
            ),
        };
        Some(text!("Not in these records: {}. {}", "Нет в этих записях: {}. {}", names, advice))
    }

    fn describe_events(&self) -> Text {
        let count = |kind| self.events.all.iter().filter(|one| one.kind == kind).count();
        let [dips, swells, interruptions] =
            [EventKind::Dip, EventKind::Swell, EventKind::Interruption].map(count);
        let counts = text!(
            "dips {dips}, swells {swells}, interruptions {interruptions}",
            "провалов — {dips}, перенапряжений — {swells}, прерываний — {interruptions}"
        );
        let account = match &self.events.knowledge {
            Knowledge::NotRecorded => {
                return t(
                    "Events: not enough data. This device keeps no dips, swells or interruptions, so an interval is flagged only if its own voltages show one.",
                    "События: мало данных. Прибор не записывает провалы, перенапряжения и прерывания, поэтому интервал маркируется, только если они видны по его напряжениям.",
                );
            }
            Knowledge::Unread => {
                return t(
                    "Events were not read, so nothing can pass, and a failure may be the work of a dip.",
                    "События не считаны, поэтому ничего нельзя признать нормой, а выход за норму может быть вызван провалом.",
                );
            }
            Knowledge::Partial(missing) => text!(
                "Events are not all known, so nothing can pass. {} Known so far: {}.",
                "События известны не все, поэтому ничего нельзя признать нормой. {} Известно: {}.",
                Text::join(missing, " "),
                counts
            ),
            Knowledge::Whole => {
                text!("The device recorded: {}.", "Прибор записал: {}.", counts)
            }
        };
        Text::join([&account].into_iter().chain(&self.events.threshold_doubt), " ")
    }
}
