//! What the guide and the search say of the PQ720.

use crate::device::Advice;
use crate::model::t;

pub const ADVICE: Advice = Advice {
    guide: &[
        t(
            "Check the wiring on the overview's phasor diagram, and the transformer ratios in the settings. After a disturbance read the dips, swells and fault waveforms; a waveform exports as COMTRADE. The data log is long, so choose a period.",
            "Проверьте подключение по векторной диаграмме в обзоре, а коэффициенты трансформации — в настройках. После сбоя питания прочитайте провалы, скачки и аварийные осциллограммы; осциллограмма экспортируется в COMTRADE. Запись данных длинная, поэтому выбирайте период.",
        ),
        t(
            "It tells no serial number. Give it a name, and next time connect from the library, so that its history goes on.",
            "Серийный номер он не сообщает. Дайте ему название и в следующий раз подключайтесь из библиотеки — история продолжится.",
        ),
    ],
    wiring: None,
    before_search: None,
    when_not_found: None,
};
