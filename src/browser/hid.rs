//! A device of the WebHID API.

use super::ports::PortHandle;
use super::{property, settled, window};
use crate::link::hid::{Reports, deliver};
use crate::link::{Event, Inbox, PortError};
use crate::protocol::hid::Report;
use async_trait::async_trait;
use js_sys::Uint8Array;
use std::cell::RefCell;
use std::rc::Rc;
use wasm_bindgen::prelude::*;
use web_sys::{HidDevice, HidInputReportEvent};

pub struct WebHid {
    handle: Rc<PortHandle>,
    open: RefCell<Option<Listening>>,
}

struct Listening {
    device: HidDevice,
    _on_report: Closure<dyn Fn(HidInputReportEvent)>,
    on_disconnect: Closure<dyn Fn(JsValue)>,
}

impl WebHid {
    pub fn new(handle: Rc<PortHandle>) -> Self {
        Self { handle, open: RefCell::default() }
    }
}

#[async_trait(?Send)]
impl Reports for WebHid {
    async fn open(&self, inbox: Inbox) -> Result<(), PortError> {
        let device: HidDevice = self.handle.find().await?;
        settled(device.open()).await.map_err(|error| self.handle.refusal(&error))?;
        self.handle.lost.set(false);
        let ours = JsValue::from(device.clone());
        let handle = self.handle.clone();
        let reports = inbox.clone();
        let on_report = Closure::<dyn Fn(_)>::new(move |event: HidInputReportEvent| {
            let data = event.data();
            let bytes = Uint8Array::new_with_byte_offset_and_length(
                &data.buffer(),
                data.byte_offset() as u32,
                data.byte_length() as u32,
            );
            deliver(&reports, event.report_id(), &bytes.to_vec());
        });
        let on_disconnect = Closure::<dyn Fn(_)>::new(move |event: JsValue| {
            if property(&event, "device") == ours {
                handle.lost.set(true);
                inbox.push(Event::Lost);
            }
        });
        device.set_oninputreport(Some(on_report.as_ref().unchecked_ref()));
        _ = window()
            .navigator()
            .hid()
            .add_event_listener_with_callback("disconnect", on_disconnect.as_ref().unchecked_ref());
        self.open.replace(Some(Listening { device, _on_report: on_report, on_disconnect }));
        Ok(())
    }

    async fn send(&self, id: u8, report: &Report) -> Result<(), PortError> {
        let device = self.open.borrow().as_ref().ok_or(PortError::Lost)?.device.clone();
        let sending = device
            .send_report_with_u8_array(id, &Uint8Array::from(&report[..]))
            .map_err(|_| PortError::Lost)?;
        let sent = settled(sending).await;
        self.handle.lost.set(sent.is_err());
        sent.map(drop).map_err(|_| PortError::Lost)
    }

    async fn close(&self) {
        let Some(Listening { device, on_disconnect, _on_report }) = self.open.take() else {
            return;
        };
        device.set_oninputreport(None);
        _ = window().navigator().hid().remove_event_listener_with_callback(
            "disconnect",
            on_disconnect.as_ref().unchecked_ref(),
        );
        _ = settled(device.close()).await;
    }
}
