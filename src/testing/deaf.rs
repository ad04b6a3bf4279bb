//! A stand-in that lets some requests go unanswered, and what a user then sees.

use super::rig::Rig;
use crate::device::simulator::Simulator;
use crate::device::{Connection, Device, JobState, pages};
use crate::link::Line;
use crate::model::{Civil, Page};
use crate::session::ReadOrder;
use std::pin::pin;

type Test = dyn FnMut(&[u8]) -> bool;

pub struct Deaf<S> {
    pub inner: S,
    /// How many requests it has let pass, retries included.
    pub ignored: usize,
    ignores: Box<Test>,
}

impl<S: Simulator> Simulator for Deaf<S> {
    fn line(&self) -> Line {
        self.inner.line()
    }

    fn receive(&mut self, frame: &[u8], now: Civil) -> Vec<u8> {
        if (self.ignores)(frame) {
            self.ignored += 1;
            return Vec::new();
        }
        self.inner.receive(frame, now)
    }
}

/// Whether an RTU frame reads any of the registers from `first` to `last`.
pub fn reads(frame: &[u8], first: u16, last: u16) -> bool {
    let word = |at: usize| u16::from_be_bytes([frame[at], frame[at + 1]]);
    matches!(frame[1], 3 | 4 | 72) && word(2) <= last && first < word(2) + word(4)
}

impl<S: Simulator + 'static> Rig<Deaf<S>> {
    /// It hears everything until [`Rig::ignore`].
    pub fn deaf(device: &'static dyn Device, connection: Connection, inner: S) -> Self {
        Self::connect(device, connection, Deaf { inner, ignored: 0, ignores: Box::new(|_| false) })
    }

    pub fn ignore(&self, test: impl FnMut(&[u8]) -> bool + 'static) {
        self.bench.device().ignores = Box::new(test);
    }

    pub fn shown(&self, id: &str) -> Page {
        pages::page(self.session.device, &self.session.capture.borrow(), id)
    }

    /// What the page says of its holes.
    pub fn holes(&self, id: &str) -> String {
        self.shown(id).holes.iter().map(|hole| hole.en()).collect()
    }

    /// Downloads a page, and gives the job's remarks.
    #[track_caller]
    pub fn remarks(&self, id: &str) -> String {
        let pages = vec![self.session.device.about().page(id).unwrap()];
        self.fulfil(ReadOrder { pages, ..ReadOrder::default() }).concat()
    }

    pub fn seconds(&self) -> f64 {
        self.bench.link.clock().now().as_secs_f64()
    }

    /// Keeps a page on screen for a while.
    pub fn poll(&self, id: &str, seconds: f64) {
        self.session.watch(self.session.device.about().page(id));
        let polling = pin!(self.session.clone().run());
        self.bench.run(futures::future::select(polling, pin!(self.bench.sleep(seconds))));
    }

    /// The page and its download name a silence at `asked`; polls leave it alone; a dead line is still lost contact;
    /// and a download finds it when it answers again.
    #[track_caller]
    pub fn assert_silent_hole(&self, id: &str, asked: &str) {
        let remarks = self.remarks(id);
        let holes = self.holes(id);
        let why = format!(
            "silent when asked for {asked}. It answers other requests, so the cable is not"
        );
        assert!(holes.starts_with("Missing: “") && holes.contains(&why), "{holes}");
        assert!(remarks.contains(&holes) && !self.session.job().unwrap().is_whole(), "{remarks}");

        let ignored = self.bench.device().ignored;
        self.poll(id, 10.5);
        assert_eq!((self.bench.device().ignored, self.session.trouble()), (ignored, None));
        assert!(self.session.is_fresh(id));

        self.ignore(|_| true);
        self.poll(id, 20.0);
        assert!(self.session.has_lost_contact());
        self.bench.run(self.session.download(ReadOrder::everything(self.session.device.about())));
        assert!(matches!(*self.session.job().unwrap().state.borrow(), JobState::Failed(_)));
        assert_eq!(self.holes(id), holes);

        self.ignore(|_| false);
        assert_eq!((self.remarks(id), self.holes(id)), (String::new(), String::new()));
    }
}
