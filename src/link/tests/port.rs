//! The port itself: its errors, its loss, its timing, and HID reports.

use super::*;
use crate::link::hid::{HidPort, Reports, deliver};
use crate::link::virtual_clock::VirtualClock;
use crate::protocol::hid::Report;
use crate::testing::bench::START;
use async_trait::async_trait;
use futures::join;
use std::cell::RefCell;
use std::rc::Rc;

#[test]
fn fault_09_a_wait_that_runs_out_swallows_nothing() {
    let clock = VirtualClock::starting(START);
    let inbox = Inbox::new(clock.shared());
    inbox.push_at(ms(50), Event::Bytes(vec![1]));
    assert_eq!(clock.run(inbox.next(ms(10))), None);
    clock.run(clock.sleep(ms(500)));
    assert_eq!(clock.run(inbox.next(ms(20))), Some((ms(50), Event::Bytes(vec![1]))));
}

#[test]
fn fault_10_a_change_of_speed_closes_and_opens_the_port() {
    let (bench, master) = bench(Framing::Rtu);
    let fast = Master {
        settings: ExchangeSettings {
            transport: Transport::Serial(Line { baud: 19_200, ..LINE }),
            ..SETTINGS
        },
        ..master.clone()
    };
    assert_eq!(bench.run(read(&fast, 10, 4)), Err(LinkError::Silent));
    assert_reads(&bench, &master, 10, 4);
    bench.run(bench.link.close());
    bench.run(bench.link.open(SETTINGS.transport)).unwrap();
    assert_reads(&bench, &master, 20, 4);
}

#[test]
fn fault_12_line_errors_are_survived_and_many_in_a_row_blame_the_settings() {
    let (bench, master) = bench(Framing::Rtu);
    bench.fault_once([Fault::LineErrors(5)]);
    assert_reads(&bench, &master, 10, 4);
    assert_eq!(bench.link.traffic().counts.line_errors, 5);
    bench.faults(|_| vec![Fault::Drop]);
    assert_eq!(bench.run(read(&master, 10, 4)), Err(LinkError::Silent));
    bench.faults(|_| vec![Fault::LineErrors(1), Fault::Flip(30)]);
    assert_eq!(bench.run(read(&master, 10, 4)), Err(LinkError::LineSettings));
}

#[test]
fn fault_13_a_pulled_adapter_fails_at_once_and_works_when_put_back() {
    let (bench, master) = bench(Framing::Rtu);
    let lost = Err(LinkError::Port(PortError::Lost));
    let pull = async {
        bench.sleep(0.1).await;
        bench.unplug();
    };
    assert_eq!(bench.run(async { join!(read(&master, 10, 100), pull).0 }), lost);
    assert_eq!(bench.run(read(&master, 10, 100)), lost);
    assert_eq!((bench.clock.now(), bench.writes().len()), (ms(100), 1));
    bench.replug();
    assert_reads(&bench, &master, 200, 100);
}

#[test]
fn fault_13_a_write_is_never_sent_by_the_path_that_repeats() {
    let (bench, master) = bench(Framing::Rtu);
    for request in [
        Request::WriteRegisters { start: 105, data: vec![0, 1] },
        Request::WriteCoil { coil: 0, on: true },
    ] {
        assert_eq!(bench.run(master.read(request)), Err(LinkError::Unguarded));
    }
    assert_eq!(bench.writes(), []);
}

#[test]
fn fault_14_a_port_that_will_not_open_names_the_likely_causes() {
    let serial = LinkError::Port(PortError::SerialDenied("busy".into())).explain();
    let hid = LinkError::Port(PortError::HidDenied("busy".into())).explain();
    for (words, causes) in
        [(serial, ["dialout", "Windows", "busy"]), (hid, ["udev", "2047:0301", "busy"])]
    {
        assert!(
            causes.iter().all(|cause| words.en().contains(cause) && words.ru().contains(cause))
        );
    }
}

#[test]
fn fault_15_the_time_on_the_wire_is_added_to_the_deadline() {
    let line = Line { baud: 1200, ..LINE };
    for framing in FRAMINGS {
        let bench = Bench::scripted(line, move |wire| answer(framing, wire));
        let master = Master {
            settings: ExchangeSettings { transport: Transport::Serial(line), ..SETTINGS },
            scratch: 0..200,
            ..master(&bench.link, framing)
        };
        // Each frame takes seconds, and the adapter hands the reply over only whole.
        bench.fault_once([Fault::Late(ms(650)), Fault::Pieces(vec![999])]);
        let request = Request::WriteRead {
            read_start: 0,
            read_count: 146,
            write_start: 0,
            data: vec![0; 280],
            number: 1,
        };
        assert_eq!(
            (bench.run(master.read(request)), bench.writes().len()),
            (Ok(Ok(registers(0, 146))), 1)
        );
    }
}

/// A device at address 4 behind HID reports. It notes when each report came.
struct Usb {
    clock: VirtualClock,
    inbox: RefCell<Option<Inbox>>,
    message: RefCell<Vec<u8>>,
    received: Rc<RefCell<Vec<(Duration, u8)>>>,
}

#[async_trait(?Send)]
impl Reports for Usb {
    async fn open(&self, inbox: Inbox) -> Result<(), PortError> {
        self.inbox.replace(Some(inbox));
        Ok(())
    }

    async fn send(&self, id: u8, report: &Report) -> Result<(), PortError> {
        let inbox = self.inbox.borrow().clone().expect("not listening");
        let count = report[1];
        assert_eq!((id, report[0]), (63, count + 1));
        self.received.borrow_mut().push((self.clock.now(), count));
        self.message.borrow_mut().extend(&report[2..][..count.into()]);
        if count < 61 {
            for piece in answer(Framing::Rtu, &self.message.take()).chunks(61) {
                deliver(&inbox, 1, &[62, 2, 0xEE, 0xEE]);
                deliver(
                    &inbox,
                    63,
                    &[&[62, piece.len() as u8], piece, &vec![0xEE; 61 - piece.len()]].concat(),
                );
            }
        }
        Ok(())
    }

    async fn close(&self) {}
}

#[test]
fn fault_18_hid_reports_go_10_ms_apart_and_carry_rtu_frames() {
    let clock = VirtualClock::starting(START);
    let received = Rc::default();
    let usb = Usb {
        clock: clock.clone(),
        inbox: RefCell::default(),
        message: RefCell::default(),
        received: Rc::clone(&received),
    };
    let link = Link::new(Box::new(HidPort::new(usb, clock.shared())), clock.shared());
    clock.run(link.open(Transport::Usb)).unwrap();
    let settings = ExchangeSettings { transport: Transport::Usb, ..SETTINGS };
    let master = Master { settings, scratch: 0..200, ..master(&link, Framing::Rtu) };
    // With its 16 other bytes, this request fills two reports exactly.
    let long = Request::WriteRead {
        read_start: 5,
        read_count: 146,
        write_start: 0,
        data: vec![7; 106],
        number: 1,
    };
    assert_eq!(clock.run(master.read(long)), Ok(Ok(registers(5, 146))));
    assert_eq!(clock.run(read(&master, 9, 28)), Ok(Ok(registers(9, 28))));
    assert_eq!(*received.borrow(), [(ms(0), 61), (ms(10), 61), (ms(20), 0), (ms(30), 8)]);
}
