//! A computer for the app to run on: tabs, a disk and one port with a device behind it, on a virtual clock.

use super::fake_folder::FakeFolder;
use crate::app::files::PickedFile;
use crate::app::platform::{Download, Host, Platform, Ports};
use crate::app::ports::GrantedPort;
use crate::app::{App, Change, Destination, Source};
use crate::device::simulator::Simulator;
use crate::device::{Connection, Device};
use crate::link::TransportKind;
use crate::model::Text;
use crate::store::library::{Storage, StorageError, StorageRow};
use crate::testing::bench::{Bench, START};
use crate::testing::shelf::Shelf;
use async_trait::async_trait;
use futures::future::{LocalBoxFuture, poll_fn};
use std::cell::{Cell, RefCell};
use std::pin::pin;
use std::rc::Rc;
use std::task::Context;

pub struct Laptop<S = Box<dyn Simulator>> {
    pub bench: Bench<S>,
    pub disk: Rc<Disk>,
    pub folder: Rc<FakeFolder>,
    device: &'static dyn Device,
    connection: Connection,
    hosts: RefCell<Vec<Rc<FakeHost>>>,
    names_given: Rc<Cell<u32>>,
}

#[derive(Default)]
pub struct Disk {
    pub shelf: Shelf,
    pub is_full: Cell<bool>,
    /// Before each call, and after each write, is a moment. After this many more, the call under way never returns.
    pub moments_left: Cell<Option<u32>>,
    pub has_hung: Cell<bool>,
}

impl Disk {
    async fn pass_moment(&self) {
        let left = self.moments_left.get();
        self.moments_left.set(left.and_then(|left| left.checked_sub(1)));
        if left == Some(0) {
            self.has_hung.set(true);
            std::future::pending().await
        }
    }
}

pub struct Tab {
    pub app: Rc<App>,
    pub port: Rc<GrantedPort>,
    host: Rc<FakeHost>,
    changes: Rc<RefCell<Vec<Change>>>,
}

struct FakeHost {
    tasks: RefCell<Vec<LocalBoxFuture<'static, ()>>>,
    saved: SavedFiles,
    names_given: Rc<Cell<u32>>,
    is_kept_awake: Cell<bool>,
    is_writing: Cell<bool>,
}

type SavedFiles = Rc<RefCell<Vec<(String, Vec<u8>)>>>;

struct FakeDownload(Vec<u8>, SavedFiles);

struct OnePort(Rc<GrantedPort>);

impl Laptop {
    /// With the device's own simulator on the port.
    pub fn with(device: &'static dyn Device) -> Self {
        let connection = device.about().dialects[0].defaults();
        let simulator = device.simulator(&connection, START);
        Self::with_stand_in(device, connection, simulator)
    }
}

impl<S: Simulator + 'static> Laptop<S> {
    pub fn with_stand_in(device: &'static dyn Device, connection: Connection, stand_in: S) -> Self {
        let bench = Bench::new(stand_in);
        bench.run(bench.link.close());
        Self {
            bench,
            disk: Rc::default(),
            folder: Rc::default(),
            device,
            connection,
            hosts: RefCell::default(),
            names_given: Rc::default(),
        }
    }

    pub fn open_tab(&self) -> Tab {
        let link = self.bench.link.clone();
        let port = GrantedPort::new(TransportKind::Serial, 1, Text::same("COM1"), link);
        let host = Rc::new(FakeHost {
            tasks: RefCell::default(),
            saved: Rc::default(),
            names_given: self.names_given.clone(),
            is_kept_awake: Cell::new(false),
            is_writing: Cell::new(false),
        });
        self.hosts.borrow_mut().push(host.clone());
        let platform = Platform {
            clock: self.bench.clock.shared(),
            ports: Rc::new(OnePort(port.clone())),
            storage: self.disk.clone(),
            folder: self.folder.clone(),
            host: host.clone(),
        };
        let changes = Rc::new(RefCell::new(Vec::new()));
        let told = changes.clone();
        let app = App::new(platform, move |change| told.borrow_mut().push(change));
        app.start_copying_to_folder();
        app.start_loading_shared_notes();
        Tab { app, port, host, changes }
    }

    /// Ends a tab wherever it is, as a crash does, and opens a new one.
    pub fn restart(&self, tab: Tab) -> Tab {
        self.hosts.borrow_mut().retain(|host| !Rc::ptr_eq(host, &tab.host));
        drop(tab.host.tasks.take());
        self.bench.run(self.bench.link.close());
        self.open_tab()
    }

    /// Runs `work` to its end, along with what every tab does in the background.
    pub fn run<T>(&self, work: impl Future<Output = T>) -> T {
        let mut work = pin!(work);
        self.bench.run(poll_fn(|context| {
            let result = work.as_mut().poll(context);
            for host in self.hosts.borrow().iter() {
                host.poll_tasks(context);
            }
            result
        }))
    }

    pub fn wait(&self, seconds: f64) {
        self.run(self.bench.sleep(seconds));
    }

    /// # Panics
    /// If it does not come to hold within a day.
    #[track_caller]
    pub fn wait_until(&self, holds: impl Fn() -> bool) {
        const STEP: f64 = 0.1;
        for _ in 0..(86_400.0 / STEP) as u32 {
            if holds() {
                return;
            }
            self.wait(STEP);
        }
        panic!("it never came to hold");
    }

    #[track_caller]
    pub fn finish_job(&self, source: &Source) {
        self.wait_until(|| !source.is_busy());
    }

    #[track_caller]
    pub fn connect(&self, tab: &Tab) -> Rc<Source> {
        let connection = self.connection.clone();
        self.run(tab.app.connect(self.device, connection, tab.port.clone(), None)).unwrap()
    }

    pub fn open_files(&self, tab: &Tab, files: &[(&str, &[u8])]) -> Option<Destination> {
        let picked = |(name, bytes): &(&str, &[u8])| {
            PickedFile::new(Text::same(name.to_string()), Rc::new(bytes.to_vec()))
        };
        self.run(tab.app.open_files(files.iter().map(picked).collect()))
    }

    /// The keys of the library's devices, with the count of records on each one's card.
    #[track_caller]
    pub fn library(&self, tab: &Tab) -> Vec<(String, usize)> {
        let listing = self.run(tab.app.list_library()).unwrap();
        assert_eq!(listing.damaged, []);
        listing.entries.into_iter().map(|device| (device.key, device.card.records)).collect()
    }
}

impl Tab {
    /// The files that it has handed to the user since this was last asked, by name.
    pub fn take_saved(&self) -> Vec<(String, Vec<u8>)> {
        self.host.saved.take()
    }

    /// What its observer was told since this was last asked.
    pub fn take_changes(&self) -> Vec<Change> {
        self.changes.take()
    }

    pub fn is_kept_awake(&self) -> bool {
        self.host.is_kept_awake.get()
    }

    /// Whether a crash now would be said to have cut a write short.
    pub fn is_writing(&self) -> bool {
        self.host.is_writing.get()
    }

    pub fn messages(&self) -> Vec<String> {
        self.app.messages().iter().map(|notice| notice.text.en().to_owned()).collect()
    }
}

impl FakeHost {
    /// Polls every task, and then those that they have spawned.
    fn poll_tasks(&self, context: &mut Context) {
        let mut waiting = Vec::new();
        while !self.tasks.borrow().is_empty() {
            for mut task in self.tasks.take() {
                if task.as_mut().poll(context).is_pending() {
                    waiting.push(task);
                }
            }
        }
        self.tasks.replace(waiting);
    }
}

#[async_trait(?Send)]
impl Host for FakeHost {
    fn spawn(&self, work: LocalBoxFuture<'static, ()>) {
        self.tasks.borrow_mut().push(work);
    }

    fn keep_awake(&self, on: bool) {
        self.is_kept_awake.set(on);
    }

    fn set_writing(&self, on: bool) {
        self.is_writing.set(on);
    }

    fn save_file(&self, name: &str, bytes: &[u8]) {
        self.saved.borrow_mut().push((name.to_owned(), bytes.to_vec()));
    }

    fn begin_download(&self) -> Box<dyn Download> {
        Box::new(FakeDownload(Vec::new(), self.saved.clone()))
    }

    fn unique_name(&self) -> String {
        self.names_given.set(self.names_given.get() + 1);
        format!("{:08}", self.names_given.get())
    }

    async fn ask_for_lasting_storage(&self) -> bool {
        true
    }
}

impl Download for FakeDownload {
    fn add(&mut self, bytes: &[u8]) {
        self.0.extend(bytes);
    }

    fn save(self: Box<Self>, name: &str) -> Result<(), Text> {
        self.1.borrow_mut().push((name.to_owned(), self.0));
        Ok(())
    }
}

#[async_trait(?Send)]
impl Ports for OnePort {
    fn is_supported(&self, kind: TransportKind) -> bool {
        kind == self.0.kind
    }

    async fn granted(&self, _: TransportKind) -> Vec<Rc<GrantedPort>> {
        vec![self.0.clone()]
    }

    async fn choose(&self, _: TransportKind) -> Result<Option<Rc<GrantedPort>>, Text> {
        Ok(Some(self.0.clone()))
    }
}

#[async_trait(?Send)]
impl Storage for Disk {
    async fn read(&self, prefixes: &[String]) -> Result<Vec<StorageRow>, StorageError> {
        self.pass_moment().await;
        self.shelf.read(prefixes).await
    }

    async fn write(&self, removed: &[String], rows: &[StorageRow]) -> Result<(), StorageError> {
        if self.is_full.get() && !rows.is_empty() {
            return Err(StorageError::Full);
        }
        self.pass_moment().await;
        self.shelf.write(removed, rows).await?;
        self.pass_moment().await;
        Ok(())
    }
}
