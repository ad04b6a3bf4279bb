//! Opening and closing a link.

use super::*;
use futures::join;

const CLOSED: Result<Answer, LinkError> = Err(LinkError::Port(PortError::Closed));

#[test]
fn an_exchange_on_a_closed_link_fails_and_leaves_the_port_alone() {
    let (bench, master) = bench(Framing::Rtu);
    bench.run(bench.link.close());
    assert_eq!(bench.run(read(&master, 10, 4)), CLOSED);
    assert!(!bench.is_port_taken() && bench.writes().is_empty());
}

#[test]
fn opening_an_open_link_changes_nothing() {
    let (bench, master) = bench(Framing::Rtu);
    let other = Transport::Serial(Line { baud: 1200, ..LINE });
    let (answer, opened) = bench.run(async { join!(read(&master, 10, 4), bench.link.open(other)) });
    assert_eq!((answer, opened), (Ok(Ok(registers(10, 4))), Ok(())));
    assert_reads(&bench, &master, 20, 4);
}

#[test]
fn a_link_whose_port_will_not_open_stays_closed() {
    let (bench, master) = bench(Framing::Rtu);
    bench.run(bench.link.close());
    bench.unplug();
    assert_eq!(bench.run(bench.link.open(SETTINGS.transport)), Err(PortError::Lost));
    bench.replug();
    assert_eq!(bench.run(read(&master, 10, 4)), CLOSED);
}

#[test]
fn a_close_and_an_open_behind_an_exchange_run_in_the_order_asked() {
    let (bench, master) = bench(Framing::Rtu);
    let link = &bench.link;
    let (before, (), between, opened, after) = bench.run(async {
        join!(
            read(&master, 10, 4),
            link.close(),
            read(&master, 20, 4),
            link.open(SETTINGS.transport),
            read(&master, 30, 4)
        )
    });
    assert_eq!(opened, Ok(()));
    assert_eq!(
        [before, between, after],
        [Ok(Ok(registers(10, 4))), CLOSED, Ok(Ok(registers(30, 4)))]
    );
}

#[test]
fn listening_opens_and_shuts_the_port_for_itself() {
    let (bench, master) = bench(Framing::Rtu);
    bench.run(bench.link.close());
    let goes_on = || {
        assert!(bench.is_port_taken());
        bench.clock.now() < ms(500)
    };
    assert_eq!(bench.run(bench.link.listen(LINE, |_| None, goes_on)), Ok(()));
    assert!(!bench.is_port_taken());
    assert_eq!(bench.run(read(&master, 10, 4)), CLOSED);
}

#[test]
fn a_close_and_an_open_behind_listening_leave_the_link_open() {
    let (bench, master) = bench(Framing::Rtu);
    let link = &bench.link;
    let listening = link.listen(LINE, |_| None, || bench.clock.now() < ms(500));
    let outcomes =
        bench.run(async { join!(listening, link.close(), link.open(SETTINGS.transport)) });
    assert_eq!(outcomes, (Ok(()), (), Ok(())));
    assert!(bench.is_port_taken());
    assert_reads(&bench, &master, 10, 4);
}
