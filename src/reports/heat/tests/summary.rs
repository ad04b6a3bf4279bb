use super::*;
use crate::model::UnitSystem;
use crate::reports::heat::summary::{Summary, documents, overview};

#[test]
fn each_meter_has_a_row_and_each_heat_input_a_document() {
    let unread = MeterData::of(&Capture::default(), false);
    let meter = clean();
    let summaries = [&unread, &meter].map(|meter| Summary::of(meter, days(1, 31)));
    let first_input = Report::of(&meter, days(1, 31)).unwrap();

    let overview = overview(&summaries, UnitSystem::Si);
    let [(_, Err(reason)), (name, Ok(cells))] = &overview.rows[..] else { panic!("{overview:?}") };
    assert_eq!(reason.en(), "The archive “Daily” was not read. The meter may hold records.");
    assert_eq!(*name, meter.identity.title());
    let heat = overview.columns.iter().position(|field| field.key == "tv1.Q").unwrap();
    assert_eq!(cells[heat].value.number(), Some(total(&first_input.records, "Q")));

    let documents = documents(&summaries);
    let serial = meter.identity.serial.unwrap();
    let names = Vec::from_iter(documents.iter().map(|(name, _)| name.ru()));
    assert_eq!(names, [format!("{serial} ТВ1"), format!("{serial} ТВ2")]);
    assert_eq!(documents[0].1, first_input.document());
}
