//! Values whose polling has stood still do not pass for live.

use super::*;
use crate::app::source::{PageState, Status};
use crate::app::{Change, SourceChange};

/// Time passes, and no task of any tab runs.
fn stand_still(laptop: &Laptop, seconds: f64) {
    laptop.bench.run(laptop.bench.sleep(seconds));
}

#[test]
fn values_are_not_live_while_polling_stands_still() {
    let laptop = Laptop::with(&Pq720);
    let tab = laptop.open_tab();
    let source = laptop.connect(&tab);
    let overview = &Pq720.about().pages[0];
    let state = || (source.status(), source.page_state(overview, &source.page(overview)));
    source.poll(Some(overview));
    laptop.wait(30.0);
    stand_still(&laptop, 5.0);
    assert_eq!(state(), (Status::Connected, PageState::Current));

    stand_still(&laptop, 6.0);
    tab.take_changes();
    tab.app.check_ages();
    assert_eq!(tab.take_changes(), [Change::Source(source.id, SourceChange::Values)]);
    assert_eq!(state(), (Status::Overdue, PageState::ReadEarlier));
    let glance = source.glance();
    assert!(glance.values.is_empty());
    assert!(
        glance
            .notice
            .unwrap()
            .text
            .en()
            .contains("not live: the last poll ended on 2026-02-10 12:00:")
    );

    laptop.wait(5.0);
    assert_eq!(state(), (Status::Connected, PageState::Current));
}

#[test]
fn what_is_read_once_or_has_only_just_been_opened_is_not_overdue() {
    let laptop = Laptop::with(&Pq720);
    let tab = laptop.open_tab();
    let source = laptop.connect(&tab);
    let settings = Pq720.about().page("settings").unwrap();
    source.poll(Some(settings));
    laptop.wait(60.0);
    assert!(source.is_fresh(settings));

    source.poll(Pq720.about().pages.first());
    assert_eq!(source.status(), Status::Connected);
    stand_still(&laptop, 11.0);
    assert_eq!(source.status(), Status::Overdue);
}
