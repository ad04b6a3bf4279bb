//! The ПЦ6806's setpoints, from the form to the device's bytes.

use super::*;
use crate::app::backups::{Comparison, SettingsSet};
use crate::device::simulator::Simulator;
use crate::drivers::pc6806::Pc6806;
use crate::drivers::pc6806::tests::scripted::{PASSWORDS, Scripted};
use crate::export::json;
use crate::model::{Lang, Verdict, Winding};
use crate::session::Work;
use crate::store::backup::Backup;
use crate::testing::bench::START;
use crate::testing::unhex;

/// Saved by the first release from its FT3 demo, after setpoint 3 was set to -50 W for 26/256 s.
const BACKUP: &str = include_str!("../../../tests/fixtures/settings-v1-pc6806.json");
/// The page of setpoints in that release's export, at the same time.
const EXPORT: &str = include_str!("../../../tests/fixtures/export-pc6806-setpoints.json");

/// A transducer whose setpoints have been read.
struct Visit<S> {
    laptop: Laptop<S>,
    source: Rc<Source>,
    password: Vec<String>,
    _tab: Tab,
}

/// Its setpoint N has type N, the code 4095 + N and a delay of 384.
fn scripted() -> Visit<Scripted> {
    Visit::new(0, Scripted::new(), PASSWORDS[0])
}

fn demo(dialect: usize) -> Visit<Box<dyn Simulator>> {
    let connection = Pc6806.about().dialects[dialect].defaults();
    Visit::new(dialect, Pc6806.simulator(&connection, START), "0")
}

impl<S: Simulator + 'static> Visit<S> {
    fn new(dialect: usize, stand_in: S, password: &str) -> Self {
        let connection = Pc6806.about().dialects[dialect].defaults();
        let laptop = Laptop::with_stand_in(&Pc6806, connection, stand_in);
        let tab = laptop.open_tab();
        let source = laptop.connect(&tab);
        laptop.read_page(&source, "setpoints");
        source.set_service_mode(true);
        Self { laptop, source, password: vec![password.into()], _tab: tab }
    }

    /// 10 kV, and a current transformer of so many amperes to 5.
    fn give_ratios(&self, amperes: &str) {
        let keys = ["pt.primary", "pt.secondary", "ct.primary", "ct.secondary"];
        for (key, typed) in keys.into_iter().zip(["10000", "100", amperes, "5"]) {
            set_note(&self.source, key, typed);
        }
    }

    fn enter(&self, key: &str, typed: &str) {
        self.source.set_edit(key.into(), typed.into());
    }

    /// What the control holds, and the code beside it.
    fn form(&self, key: &str) -> (String, Option<String>) {
        let held = self.source.capture().memory.clone();
        let draft = self.source.draft(held, Pc6806.about().page("setpoints").unwrap(), Lang::En);
        let row = draft.groups[0].items().find(|row| row.key() == key).unwrap();
        (draft.text(row, Lang::En), draft.remark(row).map(|remark| remark.code.en().into()))
    }

    /// The new values and the consequences, or the refusal.
    fn review(&self) -> Result<String, String> {
        let refusal = Rc::new(std::cell::RefCell::new(None));
        let told = refusal.clone();
        self.source.review_edits(Lang::En, move |reason| *told.borrow_mut() = Some(reason));
        self.laptop.finish_job(&self.source);
        if let Some(reason) = refusal.take() {
            return Err(reason.en().into());
        }
        let proposal = self.source.pending_write().unwrap().proposal;
        let Work::Settings(changes) = proposal.work else { panic!("not of settings") };
        let values = changes.iter().map(|one| one.new.cell.value.show_exactly(&one.new.field));
        let said: Vec<Text> = values.chain(proposal.conditions.consequences).collect();
        Ok(Text::join(&said, "|").en().into())
    }

    fn confirm(&self) {
        let serial = self.source.session().unwrap().confirmation();
        self.source.confirm_write(&serial, &self.password).unwrap();
        let lines = self.laptop.await_results(&self.source);
        assert!(lines.iter().all(|line| line.verdict == Verdict::Confirmed), "{lines:?}");
    }

    fn write(&self, typed: &[(&str, &str)]) {
        typed.iter().for_each(|(key, typed)| self.enter(key, typed));
        self.review().unwrap();
        self.confirm();
    }

    fn read_after(&self, seconds: f64, page: &str, key: &str) -> Option<i64> {
        self.laptop.wait(seconds);
        self.laptop.read_page(&self.source, page);
        Pc6806.page(page, &self.source.capture()).value(key).code()
    }
}

#[test]
fn each_type_is_typed_in_its_own_unit_and_sent_as_its_code() {
    for (number, winding, typed, sent) in [
        (1, Winding::Primary, "540", "01 00 9411 8000 CDAB"),
        (1, Winding::Secondary, "4,5", "01 00 9411 8000 CDAB"),
        (4, Winding::Primary, "5000", "04 01 F401 8000 CDAB"),
        (6, Winding::Primary, "-600", "06 01 0CFE 8000 CDAB"),
        (7, Winding::Secondary, "25.6", "07 00 0001 8000 CDAB"),
        (9, Winding::Primary, "49152", "09 00 00C0 8000 CDAB"),
        (11, Winding::Primary, "12", "0B 00 6400 8000 CDAB"),
        (13, Winding::Secondary, "15", "0D 00 9600 8000 CDAB"),
        (16, Winding::Primary, "-8", "10 01 00FF 8000 CDAB"),
    ] {
        let visit = scripted();
        visit.give_ratios("600");
        visit.source.set_winding(winding);
        let keys = ["value", "delay"].map(|key| format!("setpoint{number}.{key}"));
        visit.write(&[(&keys[0], typed), (&keys[1], "0.5")]);
        assert_eq!(visit.laptop.bench.device().setpoints[number - 1], unhex(sent), "{number}");
    }
}

#[test]
fn the_review_gives_both_windings_the_code_and_each_rounding() {
    let visit = scripted();
    visit.give_ratios("600");
    visit.enter("setpoint1.value", "500");
    visit.enter("setpoint1.delay", "0.1");
    let said = visit.review().unwrap();
    for words in [
        "500.04 A primary = 4.167 A secondary (code 4167, scale assumed)|0.10156 s (code 26)|",
        "“Setpoint 1 · Value”: 500 is rounded to 500.04 A primary (code 4167).",
        "“Setpoint 1 · Delay”: 0.1 is rounded to 0.10156 s (code 26).",
        "current transformer 600/5 A",
    ] {
        assert!(said.contains(words), "{words}: {said}");
    }
    visit.enter("setpoint1.value", "8000");
    assert!(visit.review().unwrap_err().contains("within 0 … 7864.2"));
}

#[test]
fn what_was_typed_keeps_its_code_in_the_other_winding_and_when_ratios_are_first_given() {
    let visit = scripted();
    visit.enter("setpoint1.value", "3");
    visit.give_ratios("600");
    let beside = Some("360 A primary = 3 A secondary = code 3000".to_owned());
    assert_eq!(visit.form("setpoint1.value"), ("360".into(), beside.clone()));
    visit.source.set_winding(Winding::Secondary);
    assert_eq!(visit.form("setpoint1.value"), ("3".into(), beside));
    assert_eq!(visit.form("setpoint9.value"), ("4104".into(), None));
}

#[test]
fn a_value_typed_for_other_ratios_or_another_type_must_be_typed_again() {
    for (key, change) in [
        ("setpoint1.value", (|visit| visit.give_ratios("300")) as fn(&Visit<Scripted>)),
        ("setpoint1.value", |visit| set_note(&visit.source, "ct.secondary", "")),
        ("setpoint1.value", |visit| visit.enter("setpoint1.type", "3")),
        ("setpoint1.value", |visit| visit.enter("setpoint1.type", "9")),
        ("setpoint9.value", |visit| visit.enter("setpoint9.type", "1")),
    ] {
        let visit = scripted();
        visit.give_ratios("600");
        visit.enter(key, "60");
        change(&visit);
        assert_eq!(visit.form(key), (String::new(), None));
        assert!(visit.review().unwrap_err().contains("type the value again"));
        visit.enter(key, "60");
        assert!(visit.review().is_ok());
    }
}

#[test]
fn a_new_type_alone_keeps_the_code_and_says_what_it_will_mean() {
    let visit = scripted();
    visit.enter("setpoint1.type", "2");
    assert!(!visit.review().unwrap().contains("keeps the code"));
    visit.enter("setpoint1.type", "3");
    let meanings =
        "was 4.096 A secondary (code 4096, scale assumed), and will be 409.6 V secondary";
    assert!(visit.review().unwrap().contains(meanings));
    visit.confirm();
    assert_eq!(visit.laptop.bench.device().setpoints[0], unhex("03 00 0010 8001 CDAB"));
}

#[test]
fn nothing_is_sent_if_the_type_has_changed_in_the_device_since_the_review() {
    let visit = scripted();
    visit.enter("setpoint1.value", "3");
    visit.review().unwrap();
    visit.laptop.bench.device().setpoints[0][0] = 3;
    visit.source.confirm_write("123456", &visit.password).unwrap();
    let lines = visit.laptop.await_results(&visit.source);
    assert!(lines[0].remark.en().contains("has changed in the device"), "{lines:?}");
    assert!(visit.laptop.bench.device().written().is_empty());
}

#[test]
fn a_released_backup_restores_to_the_same_codes_under_any_ratios() {
    let backup = Backup::open(BACKUP).unwrap();
    for dialect in [0, 1] {
        let visit = demo(dialect);
        visit.give_ratios("750");
        visit.source.back_up();
        visit.laptop.finish_job(&visit.source);
        let [own, saved] = [None, Some(backup.clone())]
            .map(|backup| SettingsSet { name: Text::default(), backup });
        let differences = Comparison::of(Some(&visit.source), &own, &saved).unwrap().differences;
        let wanted: Vec<_> = differences.into_iter().map(|one| one.new).collect();
        let keys: Vec<&str> = wanted.iter().map(|one| &*one.field.key).collect();
        let expected = "setpoint3.type setpoint3.value setpoint3.delay output1.or output1.hold";
        assert_eq!(keys.join(" "), expected);
        visit.source.propose_restore(&backup, &wanted).unwrap();
        visit.confirm();

        let capture = visit.source.capture().clone();
        let again = Backup::of(&Pc6806, &capture.memory, START);
        assert!(dialect == 1 || again.holds_same(&backup));
        let export = json::device(&Pc6806, &capture, true);
        let page = &export["pages"]["setpoints"];
        let released: serde_json::Map<_, _> = serde_json::from_str(EXPORT).unwrap();
        assert_eq!(released.len(), 64);
        for (key, entry) in released {
            for part in ["name", "value", "unit"] {
                assert_eq!(page[&key][part], entry[part], "{key}");
            }
        }
        assert_eq!(page["setpoint3.value.secondary"]["value"], -50.0);
        assert_eq!(page["setpoint1.value.primary"]["value"], 675.0);
        assert_eq!(page["setpoint1.value.primary"]["mark"], "*");
        assert_eq!(page["setpoint2.delay.seconds"]["value"], 2.0);
    }
}

#[test]
fn a_threshold_of_either_demo_drives_its_output_after_the_delay_and_is_journalled() {
    for dialect in [0, 1] {
        let visit = demo(dialect);
        assert_eq!(visit.read_after(100.0, "overview", "outputs"), Some(0));
        visit.write(&[("setpoint1.value", "1"), ("setpoint1.delay", "60")]);
        assert_eq!(visit.read_after(1.0, "overview", "outputs"), Some(0));
        assert_eq!(visit.read_after(60.0, "overview", "outputs"), Some(1));
        assert_eq!(visit.read_after(0.0, "overview", "setpoints"), Some(1));
        visit.write(&[("setpoint1.value", "4.5")]);
        assert_eq!(visit.read_after(5.0, "overview", "outputs"), Some(0));

        start_reading(&visit.source, "events");
        visit.laptop.finish_job(&visit.source);
        let table = Pc6806.table("events", &visit.source.capture());
        let code = |row: usize, key: &str| {
            let column = table.columns.iter().position(|field| field.key == key).unwrap();
            table.rows[row].cells[column].value.code().unwrap()
        };
        let new = (40..table.rows.len()).map(|row| (code(row, "event"), code(row, "outputs")));
        assert_eq!(new.collect::<Vec<_>>(), [(1, 0), (0x81, 1), (0x81, 0)]);
        assert!((2000..4100).contains(&code(40, "value")));
    }
}
