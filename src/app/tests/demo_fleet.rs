//! The demo fleet, and calculation sheets through a month's round with it.

use super::*;
use crate::app::month::MonthRow;
use crate::model::{Block, Document};
use crate::reports::heat::month::{Basis, MeterMonth, MonthPeriod, State};
use crate::store::library::Fleet;
use std::sync::Arc;

struct Demo {
    laptop: Laptop<Meter>,
    tab: Tab,
}

impl Demo {
    /// It is 10 February 2026.
    fn new() -> Self {
        let laptop = laptop_with_meter([]);
        Self { tab: laptop.open_tab(), laptop }
    }

    fn make(&self) -> MonthPeriod {
        let period = self.laptop.run(self.tab.app.make_demo_fleet()).unwrap();
        self.tab.app.choose_month_period(Fleet::Demo, period);
        period
    }

    fn rows(&self) -> Vec<Arc<MonthRow>> {
        self.tab.app.refresh_month(Fleet::Demo);
        self.laptop.wait_until(|| !self.tab.app.month_job().unwrap().is_running());
        self.tab.app.shown_month_rows()
    }

    fn months(&self) -> Vec<MeterMonth> {
        self.rows().iter().map(|row| row.month.clone().unwrap()).collect()
    }

    /// Leaves one healthy meter with one heat input.
    fn keep_one(&self) {
        for (key, _) in self.laptop.library(&self.tab) {
            if key != "demo-tv7-99000002" {
                self.laptop.run(self.tab.app.delete_stored(&key)).unwrap();
            }
        }
    }

    fn go_onward(&self, from: &str, to: &str) -> MeterMonth {
        let period = MonthPeriod::typed(Basis::Onward.id(), from, to).unwrap();
        self.tab.app.choose_month_period(Fleet::Demo, period);
        self.months().remove(0)
    }

    fn pages(&self) -> Vec<Document> {
        self.rows();
        let mut pages = Vec::new();
        assert!(self.laptop.run(self.tab.app.month_pages(|page| pages.push(page))));
        pages
    }

    fn share(&self, key: &str, note: &str) {
        self.tab.app.set_shared_note(Fleet::Demo, key, note.into());
    }
}

fn figure(page: &Document, key: &str) -> Option<f64> {
    let mut workings = page.blocks.iter().flat_map(|block| match block {
        Block::Workings(workings) => &workings[..],
        _ => &[],
    });
    workings.find(|working| working.field.key == key)?.cell.value.number()
}

#[test]
fn the_fleet_has_a_leak_a_stoppage_and_two_unread_and_is_the_same_when_made_again() {
    let demo = Demo::new();
    demo.laptop.open_files(&demo.tab, &[("own.tvb", &tvb_of(99_000_001, 0..5))]);
    demo.laptop.wait(1.0);
    let own_rows = || {
        let mut rows = demo.laptop.disk.shelf.0.borrow().clone();
        rows.retain(|key, _| key.contains("/tv7-") || key.starts_with("shared/own/"));
        rows
    };
    let own_before = own_rows();
    let period = demo.make();
    assert_eq!(period.days.describe().en(), "2026-01-01 – 2026-01-31");

    let rows = demo.rows();
    let months = demo.months();
    let with_state = |state| -> Vec<&str> {
        rows.iter().filter(|row| row.state() == Some(state)).map(|row| row.site()).collect()
    };
    assert_eq!(with_state(State::Unread), ["пер. Пробный, 5", "ул. Учебная, 9"]);
    assert_eq!(with_state(State::Findings), ["ул. Примерная, 7", "ул. Учебная, 4"], "{months:#?}");
    let ready = || months.iter().filter(|month| month.state == State::Ready);
    assert_eq!(ready().count(), 8);
    assert!(ready().all(|month| month.finding_key.is_none() && month.previous.heat.is_some()));
    assert_eq!(ready().filter(|month| month.inputs.len() == 2).count(), 2);
    let troubled: Vec<_> = months.iter().filter(|month| month.state == State::Findings).collect();
    assert!(troubled[0].words.text.en().contains("15"), "{:?}", troubled[0].words);
    assert_eq!(troubled[1].amounts.lost_hours, Some(30.0));

    demo.laptop.run(demo.tab.app.hand_in_chosen());
    demo.make();
    assert_eq!(demo.months(), months);
    assert!(!own_before.is_empty() && own_rows() == own_before);

    demo.tab.app.choose_month_period(Fleet::Demo, period.previous());
    assert_eq!(
        demo.months().iter().map(|month| month.state).collect::<Vec<_>>(),
        [State::Ready; 12]
    );
}

#[test]
fn an_estimate_that_was_handed_in_is_reversed_next_month_or_its_absence_is_told() {
    let demo = Demo::new();
    let app = &demo.tab.app;
    demo.make();
    demo.keep_one();
    assert_eq!(demo.go_onward("2025-12-01", "2025-12-22").inputs[0].sheet, None);
    app.add_sheets(Fleet::Demo, true);
    demo.share("calculation/estimate", "period");
    let december = demo.pages().remove(1);
    let estimate = figure(&december, "Q_estimate").unwrap();
    assert!((estimate - figure(&december, "Q_measured").unwrap() / 22.0 * 9.0).abs() < 0.001);
    demo.laptop.run(app.hand_in_chosen());
    let sent = demo.months().remove(0).handed_in.unwrap().inputs[0].sheet.unwrap();
    assert_eq!((sent.estimate, sent.billed), (Some(estimate), figure(&december, "Q_billed")));

    demo.share("calculation/estimate", "none");
    assert_eq!(demo.go_onward("2026-01-01", "2026-01-31").state, State::Ready);
    let january = demo.pages().remove(1);
    assert_eq!(figure(&january, "Q_reversed"), Some(-estimate));
    let measured = figure(&january, "Q_measured").unwrap();
    assert!((figure(&january, "Q_billed").unwrap() - (measured - estimate)).abs() < 1e-9);

    app.add_sheets(Fleet::Demo, false);
    let month = demo.months().remove(0);
    assert_eq!((month.state, month.finding_key), (State::Findings, Some("handed-in-estimate")));
    assert_eq!(demo.pages().len(), 1);
    assert!(demo.tab.messages()[0].starts_with("These reports do not reverse the estimate"));

    // The calendar month lacks the estimated days, so reversing would leave them unbilled.
    app.add_sheets(Fleet::Demo, true);
    let calendar = MonthPeriod::typed("calendar", "2026-01-01", "2026-01-31").unwrap();
    app.choose_month_period(Fleet::Demo, calendar);
    assert_eq!(demo.months()[0].finding_key, Some("handed-in-estimate"));
    assert_eq!(figure(&demo.pages()[1], "Q_reversed"), None);

    demo.share("calculation/cold-water/2025-12", "9");
    let month = demo.go_onward("2025-12-01", "2025-12-22");
    assert_eq!(month.finding_key, Some("handed-in-changed"));
    assert!(month.words.text.en().contains("the calculation sheet's total"));
    assert_eq!(month.handed_in.unwrap().inputs[0].sheet, Some(sent));
}
