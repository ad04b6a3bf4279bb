//! The sample file: the demo ТВ7, read whole.

use super::{Order, Session};
use crate::device::simulator::DemoPort;
use crate::device::{Device, Result};
use crate::drivers::tv7::Tv7;
use crate::link::Link;
use crate::link::virtual_clock::VirtualClock;
use crate::model::Civil;

pub fn sample(now: Civil) -> Result<Vec<u8>> {
    let connection = Tv7.about().dialects[0].defaults();
    let clock = VirtualClock::starting(now);
    let link = Link::new(
        Box::new(DemoPort::new(Tv7.simulator(&connection, now), clock.shared())),
        clock.shared(),
    );
    let session = clock.run(Session::connect(&Tv7, connection, link))?;
    clock.run(session.download(Order::everything(Tv7.about())));
    Ok(Tv7.file_format().map(|format| (format.save)(&session.store.borrow())).unwrap_or_default())
}
