//! Connecting anyway to a device that answers, but not as expected.

use super::variants::{over_iec, overview};
use super::*;
use crate::app::heat_report::{ReportChoices, ReportState};
use crate::app::source::{ExportFormat, Status};
use crate::device::Error;
use crate::drivers::pc6806::Pc6806;
use crate::export::sheet::Look;
use crate::link::Format;
use crate::model::{Lang, UnitSystem};
use crate::reports::heat::{MeterData, Series};
use crate::testing::pc6806::IecStation;

#[test]
fn another_model_is_read_in_its_own_variant_and_never_written_or_stored() {
    let laptop = over_iec(IecStation::new());
    let tab = laptop.open_tab();
    laptop.connect(&tab).disconnect();
    laptop.wait(1.0);
    let library = || laptop.run(tab.app.list_library()).unwrap().entries;
    let before = library();

    // Its serial number reads as that of the known unit.
    *laptop.bench.device() =
        IecStation { model: 0x0669, format: Format::N1, common: 8, ..IecStation::new() };
    let connection = Pc6806.about().dialects[1].defaults();
    let failure = laptop.run(tab.app.connect(&Pc6806, connection, tab.port.clone(), None)).err();
    assert!(matches!(failure, Some(Error::WrongDevice(_))), "{failure:?}");
    assert_eq!(tab.app.offered_anyway().unwrap().en(), "ПЦ6806-03М");

    let source = laptop.run(tab.app.connect_anyway()).unwrap();
    assert_eq!(overview(&laptop, &source, ["Ua"]), [Some(57.7)]);
    source.set_service_mode(true);
    assert!(source.is_read_only() && !source.is_in_service_mode());
    assert!(source.notices[0].text.en().contains("for reading only"));
    laptop.wait(10.0);
    source.poll(Pc6806.about().pages.first());
    laptop.wait(10.0);
    assert_eq!((source.status(), source.trouble()), (Status::Connected, None));
    assert!(laptop.run(tab.app.candidates_for(&source)).is_empty());
    assert!(library() == before);
}

#[test]
fn any_device_can_be_connected_anyway() {
    let laptop = Laptop::with(&Pq720);
    let tab = laptop.open_tab();
    let connection = Pq720.about().dialects[0].defaults();
    assert!(laptop.run(tab.app.connect(&Tv7, connection, tab.port.clone(), None)).is_err());
    let source = laptop.run(tab.app.connect_anyway()).unwrap();
    assert!(source.is_read_only() && !source.is_in_library());
    assert!(tab.app.offered_anyway().is_none());
    assert!(source.file_format().is_none());
}

#[test]
fn every_file_of_an_unidentified_device_says_so() {
    let laptop = over_iec(IecStation { model: 0x0669, ..IecStation::new() });
    let tab = laptop.open_tab();
    let connection = Pc6806.about().dialects[1].defaults();
    assert!(laptop.run(tab.app.connect(&Pc6806, connection, tab.port.clone(), None)).is_err());
    let source = laptop.run(tab.app.connect_anyway()).unwrap();
    overview(&laptop, &source, ["Ua"]);

    let look = Look { lang: Lang::En, system: UnitSystem::Si };
    let page = &Pc6806.about().pages[0];
    let table = Pc6806.table(Pc6806.about().archives[0].id, &source.capture());
    source.save_json();
    for format in [ExportFormat::Csv(Lang::En), ExportFormat::Json] {
        source.export_page(page, &source.page(page), format, look);
        source.export_table("events", &page.title, &table, format, look);
    }
    let exports = tab.take_saved();
    assert_eq!(exports.len(), 5);
    for (name, bytes) in exports {
        assert!(name.starts_with("unidentified-pc6806-"), "{name}");
        assert!(String::from_utf8(bytes).unwrap().contains("was not identified"), "{name}");
    }

    source.save_recording();
    let (name, recording) = tab.take_saved().remove(0);
    let replayed = shown(&tab, laptop.open_files(&tab, &[(&name, &recording)]));
    assert!(replayed.notices[0].text.en().contains("was not identified"));
    assert!(replayed.file_name(".json").starts_with("unidentified-"));

    source.back_up();
    laptop.finish_job(&source);
    laptop.finish_job(&source);
    let (name, backup) = tab.take_saved().remove(0);
    tab.app.clear_messages();
    laptop.open_files(&tab, &[(&name, &backup)]);
    assert!(name.starts_with("unidentified-pc6806-"), "{name}");
    assert!(tab.app.messages()[0].text.en().contains("was not identified"));
}

#[test]
fn the_heat_report_of_an_unidentified_meter_says_so() {
    let mut capture = Meter::new().with_archive(HOURLY, hours(0..24)).read_whole();
    let choices = ReportChoices { series: Series::Hourly, ..ReportChoices::default() };
    for is_unidentified in [false, true] {
        capture.is_unidentified = is_unidentified;
        let report = choices.report(&MeterData::of(&capture, false), ReportState::Ready).unwrap();
        let printed = format!("{:?}", report.document());
        assert_eq!(printed.contains("was not identified"), is_unidentified);
    }
}
