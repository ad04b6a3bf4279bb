//! What a device that measures the mains keeps of their quality.

#[derive(Clone, Copy, Default)]
pub struct Supply {
    /// The archive in which it records values at set times.
    pub log: Option<&'static str>,
    pub disturbances: Option<Disturbances>,
    /// Where its settings tell.
    pub voltages: Option<Voltages>,
}

/// Its records of dips, swells and interruptions.
#[derive(Clone, Copy)]
pub struct Disturbances {
    pub archives: &'static [&'static str],
    /// How many events each archive holds before it drops the oldest.
    pub capacity: usize,
    /// The page that has the voltages at which they begin, and their keys on it.
    pub page: &'static str,
    pub dip_threshold: &'static str,
    pub swell_threshold: &'static str,
    /// The key of the setting that is 0 while they are not recorded.
    pub switch: &'static str,
}

/// Which of its voltages are measurements.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Voltages {
    Phase,
    Line,
    FirstPhase,
}
