//! How far one device of a joint write has come, and its verdict.

use crate::model::{Level, Notice, Text, Verdict, Written, t, text};

#[derive(Clone, Debug, PartialEq)]
pub enum Step {
    Waiting,
    Working,
    /// With a line for each setting that was written, or that differs all the same.
    Written(Vec<Written>),
    /// It was read in its turn, and held the settings already.
    Alike,
    NotSent(Text),
}

impl Step {
    /// As the page's hook spells it.
    pub fn key(&self) -> &'static str {
        match self {
            Self::Waiting => "waiting",
            Self::Working => "working",
            Self::Written(_) => "written",
            Self::Alike => "alike",
            Self::NotSent(_) => "not-sent",
        }
    }

    /// The worst of a device's results.
    pub fn verdict(&self) -> Option<Verdict> {
        let worst_first = [Verdict::Wrong, Verdict::Unknown, Verdict::Refused, Verdict::Confirmed];
        match self {
            Self::Waiting | Self::Working => None,
            Self::Written(lines) => {
                worst_first.into_iter().find(|one| lines.iter().any(|line| line.verdict == *one))
            }
            Self::Alike => Some(Verdict::Confirmed),
            Self::NotSent(_) => Some(Verdict::Refused),
        }
    }

    pub fn is_confirmed(&self) -> bool {
        self.verdict() == Some(Verdict::Confirmed)
    }

    pub fn notice(&self) -> Notice {
        match self {
            Self::Waiting => Level::Info.says(t("Waits for its turn.", "Ждёт очереди.")),
            Self::Working => {
                Level::Info.says(t("Writing, then reading back…", "Запись и контрольное чтение…"))
            }
            Self::Alike => Level::Good.says(t(
                "Read again: it holds these settings already, so nothing was written.",
                "Считан повторно: эти уставки в нём уже стоят, запись не понадобилась.",
            )),
            Self::NotSent(why) => {
                Level::Warning.says(text!("Not sent. {}", "Не отправлено. {}", why))
            }
            Self::Written(lines) => {
                let all = lines.len();
                let good = lines.iter().filter(|line| line.verdict == Verdict::Confirmed).count();
                let level = if good == all { Level::Good } else { Level::Fault };
                level.says(text!(
                    "Settings confirmed by reading back: {good} of {all}.",
                    "Подтверждено контрольным чтением: {good} из {all}."
                ))
            }
        }
    }
}
