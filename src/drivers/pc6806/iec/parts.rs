//! Reading groups and objects. One that the station refuses or leaves unanswered costs only its own values.

use super::master::NO_ANSWER;
use super::{DOUBLE_POINTS, GENERAL, MODEL, Transducer, files, objects_of, place, put_values};
use crate::device::error::{if_served, read_each};
use crate::device::hole::Place;
use crate::device::parts::{Part, read_list};
use crate::device::{Error, Result};
use crate::drivers::pc6806::journals::Journal;
use crate::drivers::pc6806::layout::{Via, directory_entry, object};
use crate::drivers::pc6806::status;
use crate::link::LinkError;
use crate::model::{Text, t, text};
use crate::protocol::iec101::Asdu;
use std::ops::Range;

/// A request that is taken and never answered meets silence as much as one that is not taken.
fn as_silence(error: Error) -> Error {
    if error == Error::Refused(NO_ANSWER) { LinkError::Silent.into() } else { error }
}

fn group_part(name: Text, objects: &Range<u32>) -> Part {
    Part::new(Place::Named(name), place(objects.start).start..place(objects.end).start)
}

impl Transducer {
    /// The silence may have been the cable moving to another transducer. Then contact with ours is lost.
    async fn witness(&self) -> Result<()> {
        let found = self.read_identity().await.map_err(as_silence)?;
        let serial = status::serial(Via::Iec);
        let ours = serial.read(&self.capture.borrow().memory).code();
        let is_ours = ours.is_none() || ours == serial.read(&found).code();
        if is_ours { Ok(()) } else { Err(LinkError::Silent.into()) }
    }

    /// What does not come back never keeps its older value.
    async fn replace_objects(
        &self,
        objects: Range<u32>,
        request: impl Future<Output = Result<Vec<Asdu>>>,
    ) -> Result<()> {
        // An answer comes in many frames, and none is older than the request.
        let asked = self.master.station.link.clock().civil();
        let came = request.await.map_err(as_silence)?;
        self.capture.borrow_mut().dated(asked, |capture| {
            objects.for_each(|object| capture.memory.forget(place(object)));
            for mut asdu in came {
                // The identity is kept only once it has been checked.
                asdu.objects.retain(|object| !objects_of(MODEL).contains(&object.address));
                put_values(&mut capture.memory, &asdu);
            }
        });
        Ok(())
    }

    async fn group_or_general(&self, group: u8) -> Result<Vec<Asdu>> {
        match self.master.interrogate(group).await {
            // Double points may simply not be set up.
            Err(Error::Refused(_)) if !matches!(group, GENERAL | DOUBLE_POINTS) => {
                self.master.interrogate(GENERAL).await
            }
            came => came,
        }
    }

    pub(super) async fn interrogate(&self, groups: &[u8]) -> Result<()> {
        read_each(groups, async |&group| {
            let part = group_part(text!("group {group}", "группа {group}"), &objects_of(group));
            let ask = async || {
                self.replace_objects(objects_of(group), self.group_or_general(group)).await
            };
            part.read(&self.capture, ask, async || self.witness().await).await
        })
        .await
    }

    pub(super) async fn read_counters(&self) -> Result<()> {
        read_each([(1, object::ENERGIES), (2, object::PULSES)], async |(group, objects)| {
            let name = text!("counter group {group}", "группа счётчиков {group}");
            let ask = async || {
                self.replace_objects(objects.clone(), self.master.interrogate_counters(group)).await
            };
            group_part(name, &objects).read(&self.capture, ask, async || self.witness().await).await
        })
        .await
    }

    pub(super) async fn read_objects(&self, objects: impl IntoIterator<Item = u32>) -> Result<()> {
        let objects = Vec::from_iter(objects);
        let part = |&object: &u32| Part::new(Place::Object(object), place(object));
        let parts: Vec<Part> = objects.iter().map(part).collect();
        let ask = async |n: usize| {
            let object = objects[n];
            self.replace_objects(object..object + 1, self.master.read(object)).await
        };
        read_list(&parts, &self.capture, ask, async || self.witness().await).await
    }

    pub(super) async fn read_directory(&self) -> Result<()> {
        let entry =
            |journal: Journal| directory_entry(journal as u8)..directory_entry(journal as u8 + 1);
        let place = Place::Named(t("the directory of files", "каталог файлов"));
        let part = Part { place, spans: Journal::ALL.map(entry).into() };
        // A station that has no files refuses it.
        let ask = async || if_served(files::read_directory(self).await.map_err(as_silence));
        part.read(&self.capture, ask, async || self.witness().await).await
    }
}
