//! Giving several devices the same settings: one review, then the usual write for each in turn.

mod plan;
mod step;

pub use plan::{Compared, Pattern};
pub use step::Step;

use super::source::NOT_CONNECTED;
use super::{App, Change, Source};
use crate::model::{Level, Notice, Text, Verdict, t, text};
use crate::session::Proposal;
use std::cell::{Cell, RefCell};
use std::rc::Rc;

pub struct JointWrite {
    pub pattern: Pattern,
    /// The device in whose view it began, if that is the pattern.
    pub model: Option<Rc<Source>>,
    /// In the order in which they are written.
    pub members: Vec<Member>,
    stage: Cell<JointStage>,
    is_stop_asked: Cell<bool>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum JointStage {
    Asking,
    Writing,
    Done,
}

pub struct Member {
    pub source: Rc<Source>,
    pub label: Text,
    /// The write that it needs, if any, or why it cannot be given the settings.
    pub plan: Result<Option<Proposal>, Text>,
    step: RefCell<Step>,
    was_in_service_mode: bool,
}

/// What the user has typed for one device.
#[derive(Clone, Default)]
pub struct Answers {
    pub confirmation: String,
    pub inputs: Vec<String>,
}

impl Member {
    pub fn step(&self) -> Step {
        self.step.borrow().clone()
    }

    pub fn proposal(&self) -> Option<&Proposal> {
        self.plan.as_ref().ok()?.as_ref()
    }

    fn check(&self, answers: &Answers) -> Result<(), Text> {
        let Some(proposal) = self.plan.as_ref().map_err(Text::clone)? else { return Ok(()) };
        let session = self.source.session().ok_or(NOT_CONNECTED)?;
        session.check_confirmation(proposal, &answers.confirmation, &answers.inputs)
    }

    async fn take_turn(&self, pattern: &Pattern, answers: &Answers) -> Result<Step, Text> {
        let Some(proposal) = self.proposal().cloned() else {
            self.source.read_for_card().await?;
            return match pattern.proposal_for(&self.source) {
                Ok(None) => Ok(Step::Alike),
                _ => Err(t(
                    "Its settings have changed since the review.",
                    "Его уставки изменились после просмотра.",
                )),
            };
        };
        let work = self.source.begin_write(proposal, &answers.confirmation, &answers.inputs)?;
        let mut lines = work.await;
        if lines.iter().all(|line| line.verdict == Verdict::Confirmed) {
            lines.extend(pattern.departures_in(&self.source));
        }
        Ok(Step::Written(lines))
    }
}

impl JointWrite {
    pub fn stage(&self) -> JointStage {
        self.stage.get()
    }

    fn written(&self) -> impl Iterator<Item = &Source> {
        let members = self.members.iter().filter(|member| member.proposal().is_some());
        members.map(|member| &*member.source)
    }

    pub fn count_to_write(&self) -> usize {
        self.written().count()
    }

    /// Why it cannot be sent, whatever is typed.
    pub fn obstacle(&self) -> Option<Notice> {
        if self.members.iter().any(|member| member.plan.is_err()) {
            return Some(Level::Fault.says(t(
                "Not every device can take these settings, so none is written. Put that right, or leave the device out.",
                "Не все приборы могут принять эти уставки, поэтому запись не начнётся. Устраните причину или исключите прибор.",
            )));
        }
        (self.count_to_write() == 0).then_some(Level::Info.says(t(
            "All of them hold the chosen settings already.",
            "Выбранные уставки уже стоят во всех приборах.",
        )))
    }

    /// Of all the devices that are to be written.
    pub fn is_in_service_mode(&self) -> bool {
        self.count_to_write() > 0 && self.written().all(Source::is_in_service_mode)
    }

    pub fn set_service_mode(&self, on: bool) {
        self.written().for_each(|source| source.set_service_mode(on));
    }

    /// The device that is being written is finished first.
    pub fn stop(&self) {
        self.is_stop_asked.set(true);
    }

    pub fn summary(&self) -> Notice {
        let all = self.members.len();
        let good = self.members.iter().filter(|member| member.step().is_confirmed()).count();
        match self.members.iter().find(|member| !member.step().is_confirmed()) {
            None => Level::Good.says(text!(
                "Devices that read back with the chosen settings: {good} of {all}.",
                "Выбранные уставки подтверждены чтением во всех приборах: {good} из {all}."
            )),
            Some(member) => Level::Fault.says(text!(
                "Stopped at {}. Devices confirmed: {good} of {all}. They keep their new settings.",
                "Остановлено на приборе {}. Подтверждено приборов: {good} из {all}; в них остаются новые уставки.",
                member.label
            )),
        }
    }

    async fn run(&self, answers: &[Answers], tell: impl Fn()) {
        let mut halt = None;
        for (member, answers) in self.members.iter().zip(answers) {
            if self.is_stop_asked.get() {
                halt.get_or_insert(t("You stopped the write.", "Запись остановлена вами."));
            }
            if let Some(why) = &halt {
                member.step.replace(Step::NotSent(why.clone()));
                continue;
            }
            member.step.replace(Step::Working);
            tell();
            let step = member.take_turn(&self.pattern, answers).await.unwrap_or_else(Step::NotSent);
            if !step.is_confirmed() {
                halt = Some(text!("{} was not confirmed.", "Не подтверждён {}.", member.label));
            }
            member.step.replace(step);
        }
    }
}

impl App {
    pub fn joint_write(&self) -> Option<Rc<JointWrite>> {
        self.joint_write.borrow().clone()
    }

    /// Reads each device afresh, and asks the user to confirm what each needs. `model` is the device
    /// that the pattern was taken from, if it was.
    pub async fn review_joint_write(
        &self,
        pattern: Pattern,
        model: Option<Rc<Source>>,
        devices: Vec<Rc<Source>>,
    ) {
        let mut members = Vec::new();
        for source in devices {
            let plan = source.read_for_card().await.and_then(|()| pattern.proposal_for(&source));
            members.push(Member {
                label: self.distinct_label(&source),
                plan,
                step: RefCell::new(Step::Waiting),
                was_in_service_mode: source.is_in_service_mode(),
                source,
            });
        }
        if self.joint_write().is_none() {
            let stage = Cell::new(JointStage::Asking);
            let joint =
                JointWrite { pattern, model, members, stage, is_stop_asked: Cell::new(false) };
            self.joint_write.replace(Some(Rc::new(joint)));
            self.services.notify(Change::JointWrite);
        }
    }

    /// `answers` has one entry for each device. Nothing is sent to any unless all are in order.
    pub fn confirm_joint_write(&self, mut answers: Vec<Answers>) -> Result<(), Text> {
        let asking = self.joint_write().filter(|joint| joint.stage() == JointStage::Asking);
        let Some(joint) = asking else { return Ok(()) };
        answers.resize_with(joint.members.len(), Answers::default);
        for (member, answers) in joint.members.iter().zip(&answers) {
            member.check(answers).map_err(|why| text!("{}: {}", "{}: {}", member.label, why))?;
        }
        joint.stage.set(JointStage::Writing);
        self.services.notify(Change::JointWrite);
        let services = self.services.clone();
        let write_work = services.write_work();
        self.services.spawn(async move {
            joint.run(&answers, || services.notify(Change::JointWrite)).await;
            drop(write_work);
            joint.stage.set(JointStage::Done);
            services.notify(Change::JointWrite);
        });
        Ok(())
    }

    /// Unless it is being written. Service mode goes off where it was switched on for this alone.
    pub fn dismiss_joint_write(&self) {
        let idle = self.joint_write().filter(|joint| joint.stage() != JointStage::Writing);
        let Some(joint) = idle else { return };
        for member in joint.members.iter().filter(|member| !member.was_in_service_mode) {
            member.source.set_service_mode(false);
        }
        self.joint_write.take();
        self.services.notify(Change::JointWrite);
    }
}
