//! Does ahead of time what the first file would wait for. The browser compiles each function when it is first called,
//! so a small file is opened and its views are built, off the page.

use super::prelude::*;
use super::{archive, workspace};
use crate::app::file_kind::Contents;
use crate::browser::{clock, database::Database};
use crate::device::Device;
use crate::drivers::DEVICES;
use crate::store::library::{self, Entry};
use std::time::Duration;
use wasm_bindgen::JsCast;

/// Lets the start screen be painted first.
const DELAY: Duration = Duration::from_millis(150);
/// Memory grows in steps of 64 kB, each a call to the browser, so what a full file needs is taken in one.
const MEMORY: usize = 8 << 20;

pub async fn warm_up() {
    clock().sleep(DELAY).await;
    drop(std::hint::black_box(Vec::<u8>::with_capacity(MEMORY)));
    _ = library::load(&Database, "").await;
    for &device in DEVICES {
        rehearse(device).await;
    }
}

async fn rehearse(device: &'static dyn Device) -> Option<()> {
    let Ok(Contents::Data(_, opened)) =
        crate::app::file_kind::open(&(device.file_format()?.specimen)())
    else {
        return None;
    };
    let capture = Entry::new(device, opened.capture, None, Default::default(), false, "").capture;
    let (source, first) =
        (Source::unlisted(device, Rc::new(capture.into())), device.about().archives.first()?);
    let views = move || {
        (
            workspace::menu(source),
            workspace::heading(source),
            archive::archive(source, first, &Route::default()),
        )
    };
    let mounted = mount_to(document().create_element("div").ok()?.unchecked_into(), views);
    clock().sleep(DELAY).await;
    drop((mounted, source.store.take()));
    Some(())
}
