//! The serial ports and USB devices that the user has granted, each with the one link that owns it.

use super::hid::WebHid;
use super::serial::WebSerial;
use super::{clock, error_message, error_name, options, property, settled, window};
use crate::link::hid::HidPort;
use crate::link::{Link, Port, PortError};
use crate::model::{Text, text};
use crate::protocol::hid::{PRODUCT, VENDOR};
use serde_json::json;
use std::cell::{Cell, RefCell};
use std::rc::Rc;
use wasm_bindgen::prelude::*;
use web_sys::{HidDevice, SerialPort};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bus {
    Serial,
    Hid,
}

/// A port as the user knows it. It stays the same when its adapter is pulled and put back.
pub struct Socket {
    pub number: usize,
    pub link: Link,
    plug: Rc<Plug>,
}

/// The browser's present object for a port. After replugging it is a new one.
pub(super) struct Plug {
    bus: Bus,
    handle: RefCell<JsValue>,
    /// Whether this object has reported that its device is gone.
    pub lost: Cell<bool>,
    /// No new object may take its place.
    retired: Cell<bool>,
}

thread_local! {
    static SOCKETS: RefCell<Vec<Rc<Socket>>> = RefCell::default();
}

impl Bus {
    pub fn is_supported(self) -> bool {
        property(&window().navigator(), if self == Self::Serial { "serial" } else { "hid" })
            .is_object()
    }

    /// The USB vendor and product, which a built-in port lacks.
    fn ids(self, handle: &JsValue) -> Option<(u16, u16)> {
        match self {
            Self::Serial => {
                let info = handle.unchecked_ref::<SerialPort>().get_info();
                info.get_usb_vendor_id().zip(info.get_usb_product_id())
            }
            Self::Hid => Some(handle.unchecked_ref::<HidDevice>())
                .map(|device| (device.vendor_id(), device.product_id())),
        }
    }

    /// The granted ports that are plugged in now.
    pub async fn granted(self) -> Vec<Rc<Socket>> {
        let listed = match self {
            _ if !self.is_supported() => return Vec::new(),
            Self::Serial => settled(window().navigator().serial().get_ports()).await,
            Self::Hid => settled(window().navigator().hid().get_devices()).await,
        };
        let mut handles = listed.map_or(Vec::new(), |list| js_sys::Array::from(&list).to_vec());
        handles
            .retain(|handle| self == Self::Serial || self.ids(handle) == Some((VENDOR, PRODUCT)));
        handles.iter().map(|handle| self.socket(handle, &handles)).collect()
    }

    /// A new object takes the place of the only like one that is no longer `present`.
    fn socket(self, handle: &JsValue, present: &[JsValue]) -> Rc<Socket> {
        let known = SOCKETS.with_borrow(|all| {
            all.iter().filter(|socket| socket.bus() == self).cloned().collect::<Vec<_>>()
        });
        if let Some(same) = known.iter().find(|socket| socket.plug.handle() == *handle) {
            return same.clone();
        }
        let vacant = |old: JsValue| !present.contains(&old) && self.ids(&old) == self.ids(handle);
        let vacant: Vec<_> = known
            .iter()
            .filter(|socket| !socket.plug.retired.get() && vacant(socket.plug.handle()))
            .collect();
        if let [socket] = vacant[..] {
            socket.plug.handle.replace(handle.clone());
            socket.plug.lost.set(false);
            return socket.clone();
        }
        // Of two like adapters nothing tells which has come back, and a wrong guess would write to the other's device.
        vacant.iter().for_each(|socket| socket.plug.retired.set(true));
        let plug = Rc::new(Plug {
            bus: self,
            handle: handle.clone().into(),
            lost: false.into(),
            retired: false.into(),
        });
        let port: Box<dyn Port> = match self {
            Self::Serial => Box::new(WebSerial::new(plug.clone())),
            Self::Hid => Box::new(HidPort::new(WebHid::new(plug.clone()), clock())),
        };
        let socket =
            Rc::new(Socket { number: known.len() + 1, link: Link::new(port, clock()), plug });
        SOCKETS.with_borrow_mut(|all| all.push(socket.clone()));
        socket
    }

    /// Shows the browser's chooser. Closing it without a choice is no error.
    pub async fn choose(self) -> Result<Option<Rc<Socket>>, Text> {
        let filters = json!({"filters": [{"vendorId": VENDOR, "productId": PRODUCT}]});
        let chosen = match self {
            Self::Serial => settled(window().navigator().serial().request_port()).await,
            Self::Hid => (settled(window().navigator().hid().request_device(&options(filters)))
                .await)
                .map(|list| js_sys::Array::from(&list).get(0)),
        };
        match chosen {
            Ok(handle) => {
                Ok(self.granted().await.into_iter().find(|socket| socket.plug.handle() == handle))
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
}

impl Socket {
    pub fn bus(&self) -> Bus {
        self.plug.bus
    }

    /// Browsers do not tell a port's system name, so it is named by its number here and its chip.
    pub fn name(&self) -> Text {
        let number = self.number;
        let chip = match self.bus().ids(&self.plug.handle()) {
            _ if self.bus() == Bus::Hid => {
                return text!("USB meter {number}", "USB-прибор {number}");
            }
            None => return text!("Port {number}", "Порт {number}"),
            Some((0x0403, _)) => "FTDI".into(),
            Some((0x067B, _)) => "Prolific".into(),
            Some((0x10C4, _)) => "CP210x".into(),
            Some((0x1A86, _)) => "CH34x".into(),
            Some((vendor, product)) => format!("USB {vendor:04X}:{product:04X}"),
        };
        text!("Port {number} ({chip})", "Порт {number} ({chip})")
    }
}

impl Plug {
    fn handle(&self) -> JsValue {
        self.handle.borrow().clone()
    }

    /// The object to open now.
    pub async fn find<T: JsCast>(self: &Rc<Self>) -> Result<T, PortError> {
        let present = self.bus.granted().await.iter().any(|socket| Rc::ptr_eq(&socket.plug, self));
        present.then(|| self.handle().unchecked_into()).ok_or(PortError::Lost)
    }

    /// What a failure to open means.
    pub fn refusal(&self, error: &JsValue) -> PortError {
        match self.bus {
            _ if self.lost.get() => PortError::Lost,
            Bus::Serial => PortError::SerialDenied(error_message(error)),
            Bus::Hid => PortError::HidDenied(error_message(error)),
        }
    }
}
