//! What the reader of an assessment must know of its method and its limits.

use super::assessment::{Assessment, Records};
use super::index::Index;
use super::norms::EDITED;
use super::standard::Standard;
use crate::model::{Precision, Text, t, text, time};

/// How many flagged intervals are listed.
const MOST_LISTED: usize = 24;

impl Assessment {
    /// It stands above the figures.
    pub(super) fn disclaimer(&self) -> Text {
        text!(
            "This is an indicative assessment, not a certified test protocol. {}",
            "Это ориентировочная оценка, а не протокол сертификационных или арбитражных испытаний. {}",
            self.norms.standard.caveat()
        )
    }

    pub(super) fn remarks(&self) -> Vec<Text> {
        let mut remarks = Vec::from_iter(self.describe_edits());
        remarks.extend(self.describe_flags());
        remarks.extend(self.is_secondary.then_some(t(
            "The voltages are secondary, and the class of limits follows the nominal voltage as it was typed. Behind a transformer, give its ratio and the primary nominal.",
            "Напряжения вторичные, а класс норм выбран по введённому номиналу. При включении через ТН укажите его коэффициент и первичный номинал.",
        )));
        remarks.extend(self.warnings.iter().cloned());
        remarks.push(match self.records {
            Records::Archive(_) => t(
                "A record stands for the 10 minutes before its stamp, by the device's clock. It is not known to be their mean, and may be one reading.",
                "Запись отнесена к 10 минутам до её метки времени по часам прибора. Неизвестно, среднее ли это за интервал или один отсчёт.",
            ),
            Records::Logger => t(
                "A value is the mean of the readings polled in 10 minutes by the computer's clock, not a gapless RMS. Events are moved by the last known difference of the clocks.",
                "Значение — среднее отсчётов опроса за 10 минут по часам компьютера, а не непрерывное среднеквадратичное. События сдвинуты на последнюю известную разность часов.",
            ),
        });
        remarks.push(t(
            "The frequency is judged on one value in 10 minutes, where the standard takes every 10 s, so brief excursions are missed. The instrument's class and error are not allowed for.",
            "Частота оценена по одному значению за 10 минут, а не за каждые 10 с, как в стандарте: короткие отклонения не видны. Класс и погрешность прибора не учтены.",
        ));
        let is_yearly = self.norms.standard == Standard::En && !self.norms.is_isolated;
        remarks.extend(is_yearly.then_some(t(
            "The frequency's 99.5 % is of a year in the standard, and of this week here.",
            "Для частоты 99,5 % в стандарте относятся к году, а здесь — к этой неделе.",
        )));
        let unlimited = Index::all().filter(|index| !index.is_harmonic());
        let unlimited = unlimited.filter(|index| self.norms.norm(*index).is_none());
        let unlimited: Vec<Text> = unlimited.map(Index::name).collect();
        if !unlimited.is_empty() {
            let names = Text::join(&unlimited, ", ");
            remarks.push(text!("No limit applies to: {}.", "Норма не задана: {}.", names));
        }
        remarks
    }

    fn describe_edits(&self) -> Option<Text> {
        let edited = self.norms.edited_figures().into_iter().filter(|figure| figure.is_edited());
        let edits: Vec<Text> = edited
            .map(|figure| {
                let typed = &figure.typed;
                let standard = figure.show_standard();
                text!(
                    "{} {typed} (standard: {})",
                    "{} {typed} (в стандарте: {})",
                    figure.field.name,
                    standard
                )
            })
            .collect();
        (!edits.is_empty()).then(|| {
            text!(
                "{EDITED} Edited by the user, and not the standard's. {}.",
                "{EDITED} Изменено пользователем и отличается от стандарта. {}.",
                Text::join(&edits, "; ")
            )
        })
    }

    fn describe_flags(&self) -> Option<Text> {
        let listed = self.flagged.iter().take(MOST_LISTED);
        let mut starts: Vec<Text> = listed.map(|at| time::show(*at, Precision::Minute)).collect();
        starts.extend((self.flagged.len() > MOST_LISTED).then(|| Text::same("…")));
        let exception = match self.norms.standard {
            Standard::Gost => t(
                " The voltage deviation leaves out only those with interruptions.",
                " Для отклонения напряжения исключены только интервалы с прерываниями.",
            ),
            Standard::En => Text::default(),
        };
        (!starts.is_empty()).then(|| {
            text!(
                "Intervals flagged for a dip, swell or interruption, and left out, begin at: {}.{}",
                "Интервалы с провалом, перенапряжением или прерыванием маркированы и исключены; их начало: {}.{}",
                Text::join(&starts, ", "),
                exception
            )
        })
    }
}
