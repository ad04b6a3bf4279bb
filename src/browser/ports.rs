//! The serial ports and USB devices that the user has granted, each with the one link that owns it.

use super::hid::WebHid;
use super::serial::WebSerial;
use super::{clock, error_message, error_name, options, property, settled, window};
use crate::app::platform::Ports;
use crate::app::ports::GrantedPort;
use crate::drivers;
use crate::link::hid::HidPort;
use crate::link::modem::Modem;
use crate::link::{Link, Port, PortError, TransportKind, UsbId};
use crate::model::{Text, t, text};
use async_trait::async_trait;
use serde_json::json;
use std::cell::{Cell, RefCell};
use std::rc::Rc;
use wasm_bindgen::prelude::*;
use web_sys::{HidDevice, SerialPort};

pub struct BrowserPorts;

/// The browser's present object for a port. After replugging it is a new one.
pub(super) struct PortHandle {
    kind: TransportKind,
    object: RefCell<JsValue>,
    /// Whether this object has reported that its device is gone.
    pub lost: Cell<bool>,
    /// No new object may take its place.
    retired: Cell<bool>,
}

#[derive(Clone)]
struct KnownPort {
    port: Rc<GrantedPort>,
    handle: Rc<PortHandle>,
}

thread_local! {
    /// Every port that this tab has seen, plugged in or not.
    static KNOWN: RefCell<Vec<KnownPort>> = RefCell::default();
}

#[async_trait(?Send)]
impl Ports for BrowserPorts {
    fn is_supported(&self, kind: TransportKind) -> bool {
        let api = match kind {
            TransportKind::Serial => "serial",
            TransportKind::Usb => "hid",
        };
        property(&window().navigator(), api).is_object()
    }

    async fn granted(&self, kind: TransportKind) -> Vec<Rc<GrantedPort>> {
        plugged_in(kind).await.into_iter().map(|known| known.port).collect()
    }

    async fn choose(&self, kind: TransportKind) -> Result<Option<Rc<GrantedPort>>, Text> {
        match show_chooser(kind).await {
            Ok(object) => {
                let mut present = plugged_in(kind).await.into_iter();
                Ok(present.find(|known| known.handle.object() == object).map(|known| known.port))
            }
            Err(error) if error_name(&error) == "NotFoundError" => Ok(None),
            Err(error) => {
                let detail = error_message(&error);
                Err(text!(
                    "The browser would not show its list of ports. ({detail})",
                    "Браузер не показал список портов. ({detail})"
                ))
            }
        }
    }

    async fn choose_again(&self, port: &Rc<GrantedPort>) -> Result<(), Text> {
        let Some(chosen) = self.choose(port.kind).await? else { return Ok(()) };
        if Rc::ptr_eq(&chosen, port) {
            return Ok(());
        }
        if chosen.is_leased() {
            return Err(t(
                "Another connected device uses that adapter. Choose another, or disconnect that device first.",
                "Этот адаптер занят другим подключённым прибором. Выберите другой или сначала отключите тот прибор.",
            ));
        }
        hand_over(&chosen, port);
        Ok(())
    }
}

/// Gives one port's adapter to another, and forgets the first.
fn hand_over(from: &Rc<GrantedPort>, to: &Rc<GrantedPort>) {
    KNOWN.with_borrow_mut(|all| {
        let Some(place) = all.iter().position(|known| Rc::ptr_eq(&known.port, from)) else {
            return;
        };
        let object = all.remove(place).handle.object();
        if let Some(KnownPort { handle, .. }) = all.iter().find(|known| Rc::ptr_eq(&known.port, to))
        {
            handle.object.replace(object);
            handle.lost.set(false);
            handle.retired.set(false);
        }
    });
}

/// The USB devices that some driver speaks to.
fn wanted_usb_ids() -> Vec<UsbId> {
    let dialects = drivers::all().into_iter().flat_map(|device| device.about().dialects);
    dialects.filter_map(|dialect| dialect.usb_id()).collect()
}

async fn show_chooser(kind: TransportKind) -> Result<JsValue, JsValue> {
    let navigator = window().navigator();
    if kind == TransportKind::Serial {
        return settled(navigator.serial().request_port()).await;
    }
    let filter = |id: UsbId| json!({"vendorId": id.vendor, "productId": id.product});
    let filters: Vec<_> = wanted_usb_ids().into_iter().map(filter).collect();
    let chosen =
        settled(navigator.hid().request_device(&options(json!({"filters": filters})))).await?;
    Ok(js_sys::Array::from(&chosen).get(0))
}

/// A built-in port has none.
fn usb_id(kind: TransportKind, object: &JsValue) -> Option<UsbId> {
    match kind {
        TransportKind::Serial => {
            let info = object.unchecked_ref::<SerialPort>().get_info();
            Some(UsbId { vendor: info.get_usb_vendor_id()?, product: info.get_usb_product_id()? })
        }
        TransportKind::Usb => {
            let device = object.unchecked_ref::<HidDevice>();
            Some(UsbId { vendor: device.vendor_id(), product: device.product_id() })
        }
    }
}

async fn plugged_in(kind: TransportKind) -> Vec<KnownPort> {
    let listed = match kind {
        _ if !BrowserPorts.is_supported(kind) => return Vec::new(),
        TransportKind::Serial => settled(window().navigator().serial().get_ports()).await,
        TransportKind::Usb => settled(window().navigator().hid().get_devices()).await,
    };
    let mut objects = listed.map_or(Vec::new(), |list| js_sys::Array::from(&list).to_vec());
    if kind == TransportKind::Usb {
        let wanted = wanted_usb_ids();
        objects.retain(|object| usb_id(kind, object).is_some_and(|id| wanted.contains(&id)));
    }
    objects.iter().map(|object| recognise(kind, object, &objects)).collect()
}

/// A new object takes the place of the only like one that is no longer `present`.
fn recognise(kind: TransportKind, object: &JsValue, present: &[JsValue]) -> KnownPort {
    let mut known = KNOWN.with_borrow(Vec::clone);
    known.retain(|known| known.port.kind == kind);
    if let Some(same) = known.iter().find(|known| known.handle.object() == *object) {
        return same.clone();
    }
    let is_vacant = |known: &&KnownPort| {
        let old = known.handle.object();
        let is_alike = usb_id(kind, &old) == usb_id(kind, object);
        is_alike && !present.contains(&old) && !known.handle.retired.get()
    };
    let vacant: Vec<&KnownPort> = known.iter().filter(is_vacant).collect();
    if let [only] = vacant[..] {
        only.handle.object.replace(object.clone());
        only.handle.lost.set(false);
        return only.clone();
    }
    // Of two like adapters nothing tells which has come back, and a wrong guess would write to the other's device.
    for known in vacant {
        known.handle.retired.set(true);
    }
    let highest = known.iter().map(|known| known.port.number).max();
    add(kind, object, highest.unwrap_or(0) + 1)
}

fn add(kind: TransportKind, object: &JsValue, number: usize) -> KnownPort {
    let handle = Rc::new(PortHandle {
        kind,
        object: RefCell::new(object.clone()),
        lost: Cell::new(false),
        retired: Cell::new(false),
    });
    let port: Box<dyn Port> = match kind {
        TransportKind::Serial => {
            Box::new(Modem::new(Box::new(WebSerial::new(handle.clone())), clock()))
        }
        TransportKind::Usb => Box::new(HidPort::new(WebHid::new(handle.clone()), clock())),
    };
    let port = GrantedPort::new(kind, number, name(kind, object, number), Link::new(port, clock()));
    let known = KnownPort { port, handle };
    KNOWN.with_borrow_mut(|all| all.push(known.clone()));
    known
}

/// Browsers do not tell a port's system name, so it is named by its number here and its chip.
fn name(kind: TransportKind, object: &JsValue, number: usize) -> Text {
    if kind == TransportKind::Usb {
        return text!("USB meter {number}", "USB-прибор {number}");
    }
    let Some(UsbId { vendor, product }) = usb_id(kind, object) else {
        return text!("Port {number}", "Порт {number}");
    };
    let chip = match vendor {
        0x0403 => "FTDI".into(),
        0x067B => "Prolific".into(),
        0x10C4 => "CP210x".into(),
        0x1A86 => "CH34x".into(),
        _ => format!("USB {vendor:04X}:{product:04X}"),
    };
    text!("Port {number} ({chip})", "Порт {number} ({chip})")
}

impl PortHandle {
    fn object(&self) -> JsValue {
        self.object.borrow().clone()
    }

    /// The object to open now.
    pub async fn find<T: JsCast>(self: &Rc<Self>) -> Result<T, PortError> {
        let present = plugged_in(self.kind).await;
        let is_present = present.iter().any(|known| Rc::ptr_eq(&known.handle, self));
        is_present.then(|| self.object().unchecked_into()).ok_or(PortError::Lost)
    }

    /// What a failure to open means.
    pub fn refusal(&self, error: &JsValue) -> PortError {
        match self.kind {
            _ if self.lost.get() => PortError::Lost,
            TransportKind::Serial => PortError::SerialDenied(error_message(error)),
            TransportKind::Usb => PortError::HidDenied(error_message(error)),
        }
    }
}
