//! A sample file: a device's demo, read whole.

use super::{ReadOrder, Session};
use crate::device::simulator::DemoPort;
use crate::device::{Device, Error, Result};
use crate::link::virtual_clock::VirtualClock;
use crate::link::{Link, LinkError};
use crate::model::{Civil, t};

/// In the vendor's own file format. Fails for a device that has none.
pub fn sample(device: &'static dyn Device, now: Civil) -> Result<Vec<u8>> {
    let no_format = t(
        "This device has no file format of its own.",
        "У этого прибора нет своего формата файлов.",
    );
    let format = device.file_format().ok_or(Error::Barred(no_format))?;
    let connection = device.about().dialects[0].defaults();
    let clock = VirtualClock::starting(now);
    let port = DemoPort::new(device.simulator(&connection, now), clock.shared());
    let link = Link::new(Box::new(port), clock.shared());
    clock.run(link.open(connection.transport)).map_err(LinkError::Port)?;
    let session = clock.run(Session::connect(device, connection, link))?;
    clock.run(session.download(ReadOrder::everything(device.about())));
    Ok((format.save)(&session.capture.borrow()))
}
