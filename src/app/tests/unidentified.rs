//! Connecting anyway to a device that answers, but not as expected.

use super::variants::{over_iec, overview};
use super::*;
use crate::app::source::Status;
use crate::device::Error;
use crate::drivers::pc6806::Pc6806;
use crate::link::Format;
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
}
