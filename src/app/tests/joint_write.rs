//! One write to several devices.

use super::several_relays::{RATED, Relays, connect_each, laptop_with_relays};
use super::*;
use crate::app::joint_write::{Answers, JointStage, JointWrite, Pattern};
use crate::drivers;
use crate::model::Verdict;

struct Panel {
    laptop: Laptop<Relays>,
    tab: Tab,
    sources: Vec<Rc<Source>>,
}

impl Panel {
    fn new(rated: &[u16]) -> Self {
        let laptop = laptop_with_relays(rated);
        let tab = laptop.open_tab();
        let sources = connect_each(&laptop, &tab);
        Self { laptop, tab, sources }
    }

    /// All that can be copied from the first relay, to the others.
    fn review(&self) -> Rc<JointWrite> {
        let app = &self.tab.app;
        let model = &self.sources[0];
        self.laptop.run(model.read_for_card()).unwrap();
        let pattern = Pattern::of(model, &app.pattern_sets(model)[0]).unwrap();
        self.laptop.run(app.review_joint_write(pattern, None, self.sources[1..].to_vec()));
        app.joint_write().unwrap()
    }

    fn answers(&self) -> Vec<Answers> {
        let answer = |address: usize| Answers { confirmation: address.to_string(), inputs: vec![] };
        (2..=self.sources.len()).map(answer).collect()
    }

    fn write(&self, joint: &JointWrite) -> Vec<(&'static str, Verdict)> {
        joint.set_service_mode(true);
        self.tab.app.confirm_joint_write(self.answers()).unwrap();
        self.results(joint)
    }

    fn results(&self, joint: &JointWrite) -> Vec<(&'static str, Verdict)> {
        self.laptop.wait_until(|| joint.stage() == JointStage::Done);
        let steps = joint.members.iter().map(|member| member.step());
        steps.map(|step| (step.key(), step.verdict().unwrap())).collect()
    }

    fn held(&self, register: u16) -> Vec<u16> {
        self.laptop.bench.device().0.iter().map(|relay| relay.paper.registers[&register]).collect()
    }

    fn writes(&self) -> Vec<usize> {
        self.laptop.bench.device().0.iter().map(|relay| relay.writes).collect()
    }
}

const WRITTEN: (&str, Verdict) = ("written", Verdict::Confirmed);
const NOT_SENT: (&str, Verdict) = ("not-sent", Verdict::Refused);

#[test]
fn each_is_backed_up_written_once_and_journalled_and_keeps_its_calibration() {
    let panel = Panel::new(&[1755, 1600, 1755, 1500]);
    panel.laptop.bench.device().0[0].paper.registers.insert(527, 1234);
    let joint = panel.review();
    assert_eq!(panel.write(&joint), [WRITTEN, ("alike", Verdict::Confirmed), WRITTEN]);
    assert_eq!(panel.held(RATED), [1755; 4]);
    assert_eq!(panel.held(527), [1234, 1001, 1001, 1001]);
    assert_eq!(panel.writes(), [0, 1, 0, 1]);
    assert_eq!(panel.sources[3].capture().backups[0].settings["overload.limit"].value, 150);
    assert_eq!(panel.sources[3].capture().journal[0].new.en(), "175.5 A");
    panel.tab.app.dismiss_joint_write();
    assert!(panel.sources.iter().all(|source| !source.is_in_service_mode()));
}

#[test]
fn the_first_failure_stops_the_rest() {
    for (dies, verdict) in [(false, Verdict::Refused), (true, Verdict::Unknown)] {
        let panel = Panel::new(&[1755, 1600, 1600, 1600]);
        panel.laptop.bench.device().0[2].is_locked = true;
        panel.laptop.bench.device().0[2].dies_at_write = dies;
        let joint = panel.review();
        assert_eq!(panel.write(&joint), [WRITTEN, ("written", verdict), NOT_SENT]);
        assert_eq!(panel.writes(), [0, 1, 1, 0]);
        assert!(joint.summary().text.en().contains("address\u{a0}3. Devices confirmed: 1 of 3"));
    }
}

#[test]
fn a_device_that_has_changed_since_the_review_is_not_written_nor_called_alike() {
    for (rated, step) in [(1600, "written"), (1755, "not-sent")] {
        let panel = Panel::new(&[1755, rated, 1600]);
        let joint = panel.review();
        panel.laptop.bench.device().0[1].paper.registers.insert(RATED, 1400);
        assert_eq!(panel.write(&joint), [(step, Verdict::Refused), NOT_SENT]);
        assert_eq!(panel.writes(), [0; 3]);
    }
}

#[test]
fn a_chosen_setting_that_was_alike_at_the_review_must_still_be_so() {
    let panel = Panel::new(&[1755, 1600, 1600]);
    let joint = panel.review();
    panel.laptop.bench.device().0[1].paper.registers.insert(512, 180);
    assert_eq!(panel.write(&joint), [("written", Verdict::Refused), NOT_SENT]);
}

#[test]
fn nothing_is_sent_to_any_without_service_mode_and_each_ones_own_address() {
    let panel = Panel::new(&[1755, 1600, 1600]);
    let joint = panel.review();
    let refusal = |answers| panel.tab.app.confirm_joint_write(answers).unwrap_err();
    assert!(refusal(panel.answers()).en().ends_with("Service mode is off."));
    joint.set_service_mode(true);
    let same = vec![panel.answers()[0].clone(); 2];
    assert!(refusal(same).en().ends_with("3: To confirm, type 3."));
    panel.laptop.wait(10.0);
    assert_eq!(panel.writes(), [0; 3]);
}

#[test]
fn a_device_that_cannot_be_read_bars_the_whole_write() {
    let panel = Panel::new(&[1755, 1600, 1600]);
    panel.laptop.bench.device().0[2].is_dead = true;
    let joint = panel.review();
    joint.set_service_mode(true);
    assert!(joint.obstacle().is_some());
    assert!(panel.tab.app.confirm_joint_write(panel.answers()).is_err());
}

#[test]
fn a_stop_lets_the_device_in_hand_finish() {
    let panel = Panel::new(&[1755, 1600, 1600]);
    let joint = panel.review();
    joint.set_service_mode(true);
    panel.tab.app.confirm_joint_write(panel.answers()).unwrap();
    panel.laptop.wait(0.01);
    joint.stop();
    assert_eq!(panel.results(&joint), [WRITTEN, NOT_SENT]);
}

#[test]
fn an_opened_backup_is_a_pattern_too() {
    let panel = Panel::new(&[1755, 1600]);
    panel.sources[0].back_up();
    panel.laptop.finish_job(&panel.sources[0]);
    let (name, file) = panel.tab.take_saved().remove(0);
    panel.laptop.open_files(&panel.tab, &[(&name, &file)]);
    let app = &panel.tab.app;
    let pattern = Pattern::of(&panel.sources[1], &app.pattern_sets(&panel.sources[1])[1]).unwrap();
    let pattern = pattern.narrowed(|key| key == "overload.limit");
    panel.laptop.run(app.review_joint_write(pattern, None, panel.sources[1..].to_vec()));
    assert_eq!(panel.write(&app.joint_write().unwrap()), [WRITTEN]);
    assert_eq!(panel.held(RATED), [1755; 2]);
}

#[test]
fn no_device_offers_its_calibration_names_or_link_settings() {
    for id in ["bkze", "pq720", "pc6806", "tv7"] {
        let laptop = Laptop::with(drivers::find(id).unwrap());
        let tab = laptop.open_tab();
        let source = laptop.connect(&tab);
        laptop.run(source.read_for_card()).unwrap();
        let pattern = Pattern::of(&source, &tab.app.pattern_sets(&source)[0]).unwrap();
        assert!(pattern.settings.len() > 20, "{id}");
        let own = ["address", "speed", "calibration", "site", "equipment", "contract", ".ip"];
        for key in pattern.settings.iter().map(|setting| &setting.field.key) {
            assert!(!own.iter().any(|word| key.contains(word)), "{id}: {key}");
        }
    }
}
