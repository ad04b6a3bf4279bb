//! Checks the user's word that a device with no serial number is one that the library knows.

use crate::app::App;
use crate::device::{Likeness, Memory};
use crate::model::{Level, Notice, text, time};
use crate::store::library::{self, StoredDevice};

/// In seconds: a card is dated by the end of its visit and not by its fingerprint, and time zones change.
const DATING_ERROR: f64 = 3.0 * 3600.0;

pub(super) struct Claim {
    pub is_accepted: bool,
    pub warning: Option<Notice>,
}

impl App {
    /// `memory` is that of the connected device, which is said to be the one under `key`.
    pub(super) async fn judge_claim(&self, key: &str, memory: &Memory) -> Claim {
        let known = match self.source_of(key) {
            Some(open) => open.as_stored(),
            None => library::load(self.services.storage(), key).await.unwrap_or_default(),
        };
        let Some(known) = known else { return Claim { is_accepted: true, warning: None } };
        let seconds = self.most_seconds_since(&known);
        let likeness = known.card.device().compare_units(&known.capture.memory, memory, seconds);
        let warning = match &likeness {
            Likeness::Same | Likeness::Unknown => None,
            Likeness::Doubtful(reason) => Some(text!(
                "Make sure that this is “{}”: {}. Their histories are joined, as you chose.",
                "Убедитесь, что это «{}»: {}. По вашему выбору их данные объединены.",
                known.name(),
                reason
            )),
            Likeness::Another(reason) => Some(text!(
                "This is not “{}” of the library: {}. Its data are kept apart.",
                "Это не «{}» из библиотеки: {}. Его данные хранятся отдельно.",
                known.name(),
                reason
            )),
        };
        Claim {
            is_accepted: !matches!(likeness, Likeness::Another(_)),
            warning: warning.map(|words| Level::Warning.says(words)),
        }
    }

    /// There is no bound if this computer's date has gone back, or if the values are of a version that read no
    /// fingerprint at each visit.
    fn most_seconds_since(&self, known: &StoredDevice) -> f64 {
        let seconds = time::seconds(self.services.now()) - time::seconds(known.card.seen);
        if seconds < 0.0 || known.capture.visit.is_none() {
            f64::INFINITY
        } else {
            seconds + DATING_ERROR
        }
    }
}
