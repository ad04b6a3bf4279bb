//! The delay and the pause that a link learns.

use super::*;
use crate::device::simulator::Simulator;
use crate::model::{Civil, time};

#[test]
fn a_link_with_round_trips_of_five_seconds_needs_no_tuning() {
    let (bench, master) = bench(Framing::Rtu);
    bench.faults(|n| if n == 0 { vec![Fault::Drop] } else { vec![Fault::Late(ms(5000))] });
    for start in 0..10 {
        assert_reads(&bench, &master, start, 4);
    }
    // The first read's two retries, and a marker.
    assert_eq!(bench.writes().len(), 10 + 2 + 1);
    assert!((ms(5000)..ms(5100)).contains(&bench.link.learnt().unwrap().delay));
}

#[test]
fn a_good_line_is_never_hurried() {
    let (bench, master) = bench(Framing::Rtu);
    bench.faults(|n| if n % 10 == 9 { vec![Fault::Late(ms(600))] } else { vec![] });
    for start in 0..100 {
        assert_reads(&bench, &master, start, 4);
    }
    assert_eq!(bench.writes().len(), 100);
}

/// A meter that misses a request which comes too soon after the one before, and may then stay deaf.
struct Slow {
    needs: f64,
    deafness: f64,
    /// Whether it counts from the end of its reply, and not from the request.
    counts_from_reply: bool,
    ready_at: f64,
    deaf_until: f64,
    missed: usize,
}

impl Simulator for Slow {
    fn line(&self) -> Line {
        LINE
    }

    fn receive(&mut self, request: &[u8], now: Civil) -> Vec<u8> {
        let now = time::seconds(now);
        if now < self.ready_at.max(self.deaf_until) {
            if now >= self.deaf_until {
                self.deaf_until = now + self.deafness;
            }
            self.missed += 1;
            return Vec::new();
        }
        let reply = answer(Framing::Rtu, request);
        let exchange = LINE.time(request.len() + reply.len()).as_secs_f64() + 0.02;
        self.ready_at = now + self.needs + if self.counts_from_reply { exchange } else { 0.0 };
        reply
    }
}

#[test]
fn the_pause_that_a_meter_needs_is_learnt_or_can_be_set() {
    for (needs, deafness, counts_from_reply, most_missed) in
        [(0.1, 0.0, true, 6), (0.1, 0.0, false, 9), (0.5, 3.0, true, 20), (0.5, 3.0, false, 20)]
    {
        let missed = |silence: Duration| {
            let meter = Slow {
                needs,
                deafness,
                counts_from_reply,
                ready_at: 0.0,
                deaf_until: 0.0,
                missed: 0,
            };
            let bench = Bench::new(meter);
            let master = Master {
                settings: ExchangeSettings { silence, ..SETTINGS },
                ..master(&bench.link, Framing::Rtu)
            };
            for start in 0..200 {
                let count = 1 + start % 5 * 12;
                assert_eq!(bench.run(read(&master, start, count)), Ok(Ok(registers(start, count))));
            }
            assert!(bench.link.learnt().unwrap().pause.as_secs_f64() <= 1.3 * needs);
            bench.device().missed
        };
        let learning = missed(SETTINGS.silence);
        assert!(learning <= most_missed, "{needs} {counts_from_reply}: {learning}");
        assert_eq!(missed(Duration::from_secs_f64(needs)), 0);
    }
}

#[test]
fn a_reply_lost_by_chance_leaves_no_pause() {
    let (bench, master) = bench(Framing::Rtu);
    bench.faults(|n| if n == 1 { vec![Fault::Drop] } else { vec![] });
    for start in 0..20 {
        assert_reads(&bench, &master, start, 4);
    }
    assert_eq!(bench.link.learnt().unwrap().pause, Duration::ZERO);
}
