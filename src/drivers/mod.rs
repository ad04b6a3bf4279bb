//! A folder for each device, and the registry of them.

pub mod bkze;
pub mod console;
pub mod pc6806;
pub mod pq720;
pub mod tv7;

use crate::device::Device;

pub static DEVICES: &[&dyn Device] =
    &[&tv7::Tv7, &pq720::Pq720, &pc6806::Pc6806, &bkze::Bkze, &console::Console];

pub fn find(id: &str) -> Option<&'static dyn Device> {
    DEVICES.iter().copied().find(|device| device.about().id == id)
}
