//! Correcting the meter's clock. The meter takes no time, only a number of seconds to move by.

use super::actions::parameter;
use super::clock::Reading;
use super::driver::Meter;
use super::layout::PARAMETER;
use crate::device::{Capture, Error, Outcome, Result, clock_check};
use crate::link::Permit;
use crate::model::{Action, Editor, Field, Precision, Text, Unit, Verdict, Written, t, text, time};

/// The action that moves the clock by typed seconds.
pub const SHIFT: &str = "clock.shift";
/// The number that [`PARAMETER`] takes.
const CORRECTION: u16 = 0;
const MOST_SECONDS: f64 = 900.0;
/// Both clocks are read in whole seconds, so a smaller difference cannot be told from none.
const RESOLUTION: f64 = 1.5;
const HOUR: f64 = 3600.0;
/// The seconds into the hour at which a waiting correction is applied, and how long after that it surely is.
const APPLIED_AT: f64 = 20.0 * 60.0;
const MARGIN: f64 = 120.0;

pub fn offered(capture: &Capture) -> [Action; 2] {
    let delay = t(
        "The meter applies it at once between hh:20 and hh:40 by its own clock, otherwise at the next hh:20. It is \
         relative: sent twice, it may move the clock twice.",
        "Прибор выполнит её сразу, если на его часах от чч:20 до чч:40, иначе — в ближайшие чч:20. Поправка \
         относительная: отправленная дважды, она может дважды сдвинуть часы.",
    );
    let sign = t(
        "The document does not give the correction's sign. Plus is taken as forward, so check the clock afterwards.",
        "Знак поправки в документе не указан. Принято, что плюс — вперёд, поэтому после коррекции проверьте часы.",
    );
    let matches = t(
        "Sends the correction that brings the meter's clock to this computer's.",
        "Отправляет поправку, которая приводит часы прибора к часам компьютера.",
    );
    let reading = Reading::of(capture);
    let is_beyond = reading.is_some_and(|reading| reading.drift().abs() > MOST_SECONDS);
    let beyond = t(
        "The meter takes at most 15 min at a time, so the rest of the difference will remain.",
        "Прибор принимает не более 15 мин за раз, поэтому остаток расхождения сохранится.",
    );
    let waiting = waiting(capture);
    let to_computer = clock_check::action(matches, capture.clocks)
        .warnings(is_beyond.then_some(beyond))
        .warnings([delay.clone(), sign.clone()])
        .warnings(waiting.map(already_sent))
        // A line with no result yet may be that of this very correction.
        .barred(waiting.filter(|line| !line.is_pending).map(already_sent))
        .barred(correction(reading).err());

    let seconds = Field::new(
        "seconds",
        t("Correction (positive moves the clock forward)", "Поправка (плюс — вперёд)"),
    );
    let mut shift = Action::new(SHIFT, clock_check::TOPIC, t("Move by", "Сдвинуть на"), delay)
        .deed(t("Move the clock", "Сдвинуть часы"))
        .warning(sign)
        .asking([seconds
            .with_unit(Unit::Second, 0)
            .edited(Editor::whole(-MOST_SECONDS, MOST_SECONDS))])
        .now_running(to_computer.present.clone(), Text::default());
    shift.conditions.consequences.splice(..0, waiting.map(already_sent));
    [to_computer, shift]
}

/// The latest correction that the meter may still be holding back: its clock has not passed hh:20 since.
fn waiting(capture: &Capture) -> Option<&Written> {
    let reading = Reading::of(capture)?;
    let is_waiting = |line: &&Written| {
        let sent_by_meter = time::seconds(line.time) + reading.drift();
        let due = sent_by_meter + (APPLIED_AT - sent_by_meter).rem_euclid(HOUR);
        line.verdict == Verdict::Unknown && time::seconds(reading.meter) < due + MARGIN
    };
    clock_check::settings_in(&capture.journal).rfind(is_waiting)
}

fn already_sent(line: &Written) -> Text {
    let at = time::show_clock(line.time, Precision::Minute);
    text!(
        "A correction was already sent at {at}, and may still be waiting for hh:20.",
        "В {at} поправка уже отправлена и, возможно, ещё ждёт чч:20."
    )
}

/// The seconds that bring the meter nearest to the computer, or why none are sent.
fn correction(reading: Option<Reading>) -> std::result::Result<f64, Text> {
    let unread = t("The meter's clock has not been read.", "Часы прибора не прочитаны.");
    let drift = reading.ok_or(unread)?.drift();
    if drift.abs() <= RESOLUTION {
        return Err(t(
            "The meter's clock agrees with this computer's.",
            "Часы прибора совпадают с часами компьютера.",
        ));
    }
    if clock_check::may_be_computers(drift) {
        return Err(t(
            "The clocks differ by whole hours or days, and the meter takes at most 15 min. Check this computer's date and time zone.",
            "Часы расходятся на целые часы или сутки, а прибор принимает не более 15 мин. Проверьте дату и часовой пояс компьютера.",
        ));
    }
    Ok((-drift).clamp(-MOST_SECONDS, MOST_SECONDS))
}

pub async fn match_computer(meter: &Meter, permit: &Permit) -> Result<Outcome> {
    let seconds = correction(Reading::of(&meter.capture.borrow())).map_err(Error::Barred)?;
    let Outcome(verdict, remark) = shift(meter, seconds, permit).await;
    let remark = text!("Correction: {seconds:+} s. {}", "Поправка: {seconds:+} с. {}", remark);
    Ok(Outcome(verdict, remark))
}

pub async fn shift(meter: &Meter, seconds: f64, permit: &Permit) -> Outcome {
    let reading = || Reading::of(&meter.capture.borrow());
    let before = reading();
    let sent = meter.put(PARAMETER, &parameter(CORRECTION, seconds), permit).await;
    let moved = meter
        .read_state()
        .await
        .map(|()| before.zip(reading()).map(|(before, after)| after.drift() - before.drift()));
    if let Ok(Some(moved)) = moved
        && moved.abs().min((moved - seconds).abs()) > 2.0 * RESOLUTION
    {
        let remark = text!(
            "The clock moved by {moved:+} s instead of {seconds:+} s.",
            "Часы сдвинулись на {moved:+} с вместо {seconds:+} с."
        );
        return Outcome(Verdict::Wrong, remark);
    }
    let is_meant = |moved: f64| (moved - seconds).abs() <= RESOLUTION && moved.abs() > RESOLUTION;
    let is_deferred = before.is_some_and(|before| !(20..40).contains(&before.meter.minute()));
    let excuse = t(
        "The meter took it, and applies it at the next hh:20 by its clock. Check then; do not send it again.",
        "Прибор принял поправку и выполнит её в ближайшие чч:20 по своим часам. Проверьте тогда; не повторяйте.",
    );
    let shown = moved.map(|moved| moved.is_some_and(is_meant));
    Outcome::judge_excused(sent, shown, is_deferred.then_some(excuse))
}
