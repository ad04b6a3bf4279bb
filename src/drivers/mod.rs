//! A folder for each device, and the registry of them.

pub mod bkze;
pub mod console;
pub mod pc6806;
pub mod pq720;
#[cfg(test)]
mod tests;
pub mod tv7;

use crate::device::{Device, Protocol};
use crate::protocol::explain::Vocabulary;
use std::cell::{Cell, RefCell};

thread_local! {
    static REGISTERED: RefCell<Vec<&'static dyn Device>> = const { RefCell::new(Vec::new()) };
    static HAS_BUILT_IN: Cell<bool> = const { Cell::new(false) };
}

fn register_built_in() {
    register(Box::new(tv7::Tv7));
    register(Box::new(pq720::Pq720));
    register(Box::new(pc6806::Pc6806));
    register(Box::new(bkze::Bkze));
    register(Box::new(console::Console));
}

/// Adds a type of device, for as long as the tab lasts. An id that is taken stays with its first owner, whose
/// stored data another type would misread.
pub fn register(device: Box<dyn Device>) {
    if find(device.about().id).is_none() {
        REGISTERED.with_borrow_mut(|devices| devices.push(Box::leak(device)));
    }
}

/// In the order in which they were registered, the built-in ones first.
pub fn all() -> Vec<&'static dyn Device> {
    if !HAS_BUILT_IN.replace(true) {
        register_built_in();
    }
    REGISTERED.with_borrow(Vec::clone)
}

pub fn find(id: &str) -> Option<&'static dyn Device> {
    all().into_iter().find(|device| device.about().id == id)
}

/// What to connect with to a device of unknown make that has answered in this protocol.
pub fn for_unknown(protocol: Protocol) -> Option<&'static dyn Device> {
    all().into_iter().find(|device| {
        let mut dialects = device.about().serial_dialects();
        device.speaks_to_unknown() && dialects.any(|dialect| dialect.protocol == protocol)
    })
}

/// That of all devices together, for frames that may be anyone's: pasted and overheard ones.
pub fn vocabulary() -> Vocabulary {
    all().into_iter().map(vocabulary_of).fold(Vocabulary::default(), Vocabulary::join)
}

pub fn vocabulary_of(device: &dyn Device) -> Vocabulary {
    device.vocabulary()
}

/// For a request that holds any device's password: how many of its first bytes give nothing away.
pub fn public_length(frame: &[u8]) -> Option<usize> {
    all().into_iter().filter_map(|device| device.public_length(frame)).min()
}
