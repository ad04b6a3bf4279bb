//! The ratios and wiring under which records were read. A record keeps them, so that a later change in the device
//! does not change its numbers.

use super::Capture;
use crate::model::{Civil, Mark, t};
use crate::text::Hex;
use serde::{Deserialize, Serialize};
use std::ops::Range;

pub static MAY_STRADDLE: Mark = Mark {
    sign: "?",
    meaning: t(
        "the ratios or the wiring changed at about this time, and the record may have been made under the earlier ones",
        "примерно в это время менялись коэффициенты трансформации или схема; запись могла быть сделана при прежних",
    ),
};

pub static UNKNOWN: Mark = Mark {
    sign: "≈",
    meaning: t(
        "stored without its ratios and wiring, so it is shown by the present ones",
        "сохранена без своих коэффициентов трансформации и схемы, поэтому показана по нынешним",
    ),
};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Setup {
    /// Their meaning is the driver's. Equal bytes are an equal set-up.
    pub bytes: Hex,
    /// When the download began, by the computer's clock.
    pub read_at: Civil,
}

/// Every set-up that a capture's records were read under, with its archive.
pub struct SetupHistory<'a>(Vec<(&'a str, &'a Setup)>);

impl<'a> SetupHistory<'a> {
    pub fn of(capture: &'a Capture) -> Self {
        let mut all = Vec::new();
        for (archive, _) in capture.archives() {
            let setups = capture.records_with_setups(archive).filter_map(|(_, setup)| setup);
            all.extend(setups.map(|setup| (archive, setup)));
            all.dedup();
        }
        all.sort_by_key(|(_, setup)| setup.read_at);
        Self(all)
    }

    /// The doubt about a record with this stamp, if there is one.
    pub fn doubt(
        &self,
        archive: &str,
        setup: Option<&Setup>,
        stamp: Civil,
    ) -> Option<&'static Mark> {
        self.doubt_by(|one| Some(&one.bytes.0[..]), archive, setup, stamp)
    }

    /// The doubt about what rests on these bytes of a set-up alone. Set-ups that lack them tell nothing.
    pub fn doubt_about(
        &self,
        part: Range<usize>,
        archive: &str,
        setup: Option<&Setup>,
        stamp: Civil,
    ) -> Option<&'static Mark> {
        self.doubt_by(|one| one.bytes.0.get(part.clone()), archive, setup, stamp)
    }

    fn doubt_by(
        &self,
        part: impl Fn(&Setup) -> Option<&[u8]>,
        archive: &str,
        setup: Option<&Setup>,
        stamp: Civil,
    ) -> Option<&'static Mark> {
        let Some(setup) = setup else { return Some(&UNKNOWN) };
        let earlier = &self.0[..self.0.partition_point(|(_, one)| one.read_at < setup.read_at)];
        let own_part = part(setup)?;
        let differs = |one: &Setup| part(one).is_some_and(|other| other != own_part);
        let last_other = earlier.iter().rposition(|(_, one)| differs(one))?;
        // A record that is new since its archive was last read under this set-up was made under it.
        let settled = earlier[last_other + 1..].iter().find(|(own, _)| *own == archive);
        let is_after_the_change = settled.is_some_and(|(_, first)| stamp > first.read_at);
        (!is_after_the_change).then_some(&MAY_STRADDLE)
    }
}
