//! A port of the Web Serial API.

use super::ports::PortHandle;
use super::{call, clock, error_name, options, property, settled};
use crate::link::{Event, Format, Inbox, Port, PortError, Transport};
use async_trait::async_trait;
use futures::FutureExt;
use futures::future::RemoteHandle;
use js_sys::Uint8Array;
use serde_json::json;
use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::time::Duration;
use wasm_bindgen::prelude::*;
use web_sys::{ReadableStreamDefaultReader, SerialPort, WritableStreamDefaultWriter};

/// The default of 255 bytes is less than a frame.
const BUFFER: u32 = 65_536;
/// The rest after a failed read. On Windows a noisy line can fail every one.
const AFTER_FAILURE: Duration = Duration::from_millis(100);

pub struct WebSerial {
    handle: Rc<PortHandle>,
    open: RefCell<Option<(Rc<Streams>, RemoteHandle<()>)>>,
}

struct Streams {
    port: SerialPort,
    writer: WritableStreamDefaultWriter,
    reader: RefCell<Option<ReadableStreamDefaultReader>>,
    closing: Cell<bool>,
}

impl WebSerial {
    pub fn new(handle: Rc<PortHandle>) -> Self {
        Self { handle, open: RefCell::default() }
    }

    fn open_port(&self) -> Option<SerialPort> {
        self.open.borrow().as_ref().map(|(streams, _)| streams.port.clone())
    }
}

/// The port's one reader. It ends, with its lock released, when the port is closing or gone.
async fn read(streams: Rc<Streams>, handle: Rc<PortHandle>, inbox: Inbox) {
    // After a line error the port has a new stream; once the device is gone it has none.
    while !streams.closing.get() && property(&streams.port, "readable").is_object() {
        let reader: ReadableStreamDefaultReader =
            streams.port.readable().get_reader().unchecked_into();
        streams.reader.replace(Some(reader.clone()));
        let error = loop {
            match settled(reader.read()).await {
                Ok(piece) if property(&piece, "done").is_truthy() => break None,
                Ok(piece) => inbox.push(Event::Bytes(
                    property(&piece, "value").unchecked_into::<Uint8Array>().to_vec(),
                )),
                Err(error) => break Some(error_name(&error)),
            }
        };
        streams.reader.take();
        reader.release_lock();
        match error.as_deref() {
            None | Some("NetworkError") => break,
            Some("FramingError" | "ParityError" | "BreakError" | "BufferOverrunError") => {
                inbox.push(Event::LineError)
            }
            Some(name) => {
                inbox.push(Event::Failed(name.to_owned()));
                clock().sleep(AFTER_FAILURE).await;
            }
        }
        // A line held in break fails every read at once, which must not freeze the page.
        clock().sleep(Duration::from_millis(1)).await;
    }
    if !streams.closing.get() {
        handle.lost.set(true);
        inbox.push(Event::Lost);
    }
}

#[async_trait(?Send)]
impl Port for WebSerial {
    async fn open(&self, transport: Transport, inbox: Inbox) -> Result<(), PortError> {
        let Some(line) = transport.line() else {
            return Err(PortError::SerialDenied("no speed is given".into()));
        };
        let port: SerialPort = self.handle.find().await?;
        let (parity, stop_bits) = match line.format {
            Format::N1 => ("none", 1),
            Format::E1 | Format::SevenE1 => ("even", 1),
            Format::O1 | Format::SevenO1 => ("odd", 1),
            Format::N2 | Format::SevenN2 => ("none", 2),
        };
        let settings = json!({
            "baudRate": line.baud,
            "dataBits": line.format.data_bits(),
            "parity": parity,
            "stopBits": stop_bits,
            "bufferSize": BUFFER,
        });
        settled(port.open(&options(settings)))
            .await
            .map_err(|error| self.handle.refusal(&error))?;
        self.handle.lost.set(false);
        // Some RS-232 adapters are powered from RTS. A port without modem lines refuses, and works all the same.
        _ = settled(port.set_signals_with_signals(&options(json!({"requestToSend": true})))).await;
        let Ok(writer) = port.writable().get_writer() else {
            _ = settled(port.close()).await;
            return Err(PortError::Lost);
        };
        let streams = Rc::new(Streams {
            port,
            writer,
            reader: RefCell::default(),
            closing: Cell::new(false),
        });
        let (reading, ended) = read(streams.clone(), self.handle.clone(), inbox).remote_handle();
        wasm_bindgen_futures::spawn_local(reading);
        self.open.replace(Some((streams, ended)));
        Ok(())
    }

    async fn write(&self, bytes: &[u8]) -> Result<(), PortError> {
        let writer = self.open.borrow().as_ref().ok_or(PortError::Lost)?.0.writer.clone();
        let written = settled(writer.write_with_chunk(&Uint8Array::from(bytes))).await;
        self.handle.lost.set(written.is_err());
        written.map(drop).map_err(|_| PortError::Lost)
    }

    /// A port with a locked stream refuses to close, and stays held.
    async fn close(&self) {
        let Some((streams, ended)) = self.open.take() else { return };
        streams.closing.set(true);
        if let Some(reader) = streams.reader.take() {
            _ = settled(reader.cancel()).await;
        }
        ended.await;
        streams.writer.release_lock();
        _ = settled(streams.port.close()).await;
    }

    fn is_serial(&self) -> bool {
        true
    }

    async fn has_carrier(&self) -> Option<bool> {
        let port = self.open_port()?;
        let signals = call(&port, "getSignals", &[]).await.ok()?;
        property(&signals, "dataCarrierDetect").as_bool()
    }

    async fn set_ready(&self, is_ready: bool) {
        let Some(port) = self.open_port() else { return };
        let signals = options(json!({"dataTerminalReady": is_ready}));
        _ = settled(port.set_signals_with_signals(&signals)).await;
    }
}
