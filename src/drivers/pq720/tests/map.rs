//! Sections 3.1-3.10: where each value lies, and how it is read.

use super::*;
use crate::device::Error;
use crate::device::map::Kind;
use crate::drivers::pq720::pages::ROWS;
use crate::model::Picture;
use crate::session::Session;
use crate::testing::bench::Bench;
use crate::testing::unhex;
use futures::join;
use std::collections::BTreeMap;
use std::collections::BTreeSet;

fn documented() -> BTreeSet<u16> {
    DOCUMENTED.into_iter().flat_map(|(first, last)| first..=last).collect()
}

fn registers_read(rig: &Rig) -> Vec<std::ops::Range<u16>> {
    let meter = rig.bench.device();
    meter
        .requests
        .iter()
        .filter(|pdu| pdu[0] == 3)
        .map(|pdu| word(pdu, 1)..word(pdu, 1) + word(pdu, 3))
        .collect()
}

#[test]
fn the_map_covers_every_documented_register_and_no_two_values_share_a_bit_or_a_key() {
    let mut owners = BTreeMap::new();
    let mut places = BTreeMap::new();
    for row in ROWS.iter().filter(|row| !row.is_derived) {
        assert_eq!(*places.entry(row.key()).or_insert(row.at), row.at, "{}", row.key());
        let bits = match row.kind {
            Kind::Bits { shift, width, .. } => u32::from(shift)..u32::from(shift + width),
            _ => 0..8 * row.length() as u32,
        };
        for bit in bits {
            assert_eq!(*owners.entry(8 * row.span().end - 1 - bit).or_insert(row.key()), row.key());
        }
    }
    assert_eq!(owners.keys().map(|bit| (bit / 16) as u16).collect::<BTreeSet<_>>(), documented());
}

#[test]
fn reads_take_at_most_100_registers_cross_no_gap_and_split_no_value() {
    let mut meter = Meter::new();
    meter.set(0xA10, &[1; 60]);
    let rig = meter.connect();
    assert_eq!(rig.fulfil(all_pages()), [""; 0]);
    let reads = registers_read(&rig);
    assert_eq!(reads.iter().cloned().flatten().collect::<BTreeSet<_>>(), documented());
    for read in reads {
        assert!(read.len() <= 100, "{read:X?}");
        let inside = |edge: u16| {
            ROWS.iter()
                .any(|row| row.at < 2 * u32::from(edge) && 2 * u32::from(edge) < row.span().end)
        };
        assert!(!inside(read.start) && !inside(read.end), "{read:X?}");
    }
    assert_eq!(rig.bench.device().written(), [[0; 0]; 0]);
}

#[test]
fn only_the_page_on_screen_is_polled() {
    for (page, expected) in [
        ("overview", vec![0x06..0x3E, 0xF0..0xF9, 0x56C..0x572, 0x582..0x588]),
        ("oscillograms", vec![0x720..0x784, 0x784..0x7E0]),
    ] {
        let fingerprint = vec![0x550..0x552, 0x710..0x720, 0x804..0x80C];
        let expected = [fingerprint, expected].concat();
        let rig = Meter::new().connect();
        rig.bench.device().requests.clear();
        rig.session.watch(Pq720.about().page(page));
        let scene = async {
            rig.bench.sleep(1.9).await;
            rig.session.close();
        };
        rig.bench.run(async { join!(rig.session.clone().run(), scene) });
        let reads = registers_read(&rig);
        assert!(
            reads.len() > expected.len()
                && reads.chunks(expected.len()).all(|poll| poll == expected),
            "{reads:X?}"
        );
    }
}

#[test]
fn each_float_is_read_from_its_documented_address_in_its_unit() {
    let floats = "0006 U1 V|000A U3 V|000C U12 V|0010 U31 V|0012 I1 A|0018 In A|001A P1 kW|0020 P kW|0024 Q2 kvar|\
        0028 Q kvar|002E S3 kVA|0030 S kVA|0032 PF1|0038 PF|003A F Hz|003C EP+ kWh|003E EP- kWh|0040 EQ+ kvarh|\
        0042 EQ- kvarh|0044 ES kVAh|0046 EQL+ kvarh|0048 EQC+ kvarh|004C EQC- kvarh|004E fundamental.EP+ kWh|\
        0054 fundamental.EQ- kvarh|0056 EP+1 kWh|005E EP-2 kWh|0066 EQ+3 kvarh|006C EQ-3 kvarh|006E tariff.all.T0 kWh|\
        0076 tariff.all.T4 kWh|007A tariff.month0.T1 kWh|0082 tariff.month1.T0 kWh|00B6 tariff.month6.T1 kWh|\
        00EE tariff.month11.T4 kWh|0100 max.all.U1 V|0112 max.all.In A|0116 max.all.Q kvar|011C max.all.F Hz|\
        011E min.all.U1 V|0150 max.month0.P kW|0174 min.month0.PF|017E max.month1.U12 V|01EE min.month2.F Hz|\
        0400 demand.I1 A|0416 demand.previous.S kVA|041E demand.max.all.P kW|0424 demand.max.month0.I1 A|\
        0446 demand.max.month2.S kVA|04EE U.positive V|04F2 U.zero V|04F4 U.unbalance raw|04F8 I.negative A|\
        04FE mean.U V|0500 mean.Ull V|0508 mean.S kVA|050A deviation.U1 V|0514 deviation.U31 V|0516 deviation.F Hz|\
        0518 fundamental.U1 V|0522 fundamental.I3 A|0524 harmonics.U1 V|052A harmonics.I1 A|0536 fundamental.P kW|\
        054E fundamental.PF|0554 Pst1|055E Plt3|0560 fluctuation.U1 V|056A RVC3 V";
    let floats: Vec<Vec<&str>> =
        floats.split('|').map(|entry| entry.split(' ').collect()).collect();
    let mut meter = Meter::new();
    let address = |entry: &[&str]| u16::from_str_radix(entry[0], 16).unwrap();
    for entry in &floats {
        meter.put(address(entry), &(f32::from(address(entry)) + 0.5).to_be_bytes());
    }
    let rig = meter.connect();
    rig.fulfil(all_pages());
    let shown = shown(&rig);
    for entry in &floats {
        let mut words = shown[entry[1]].split(' ');
        let found = (words.next().unwrap().parse(), words.next());
        assert_eq!(
            found,
            (Ok(f32::from(address(entry)) + 0.5), entry.get(2).copied()),
            "{entry:?}"
        );
    }
}

#[test]
fn integers_codes_texts_and_settings_are_read_from_their_documented_addresses() {
    let laid = [
        (0x0006, "435C8000 43604CCD 435EB333 7FC00000", "U1=220.5 V|U2=224.3 V|U3=222.7 V|U12=—"),
        (0x00F0, "1A02 0A0C 1E2D 0200", "clock=2026-02-10 12:30:45|weekday=2 raw"),
        (
            0x00F4,
            "00000206 00020001",
            "relays=DO2, X1-DO1, X4-DO2|inputs=DI1, X4-DI4|coils=DO2|discretes=DI1",
        ),
        (
            0x00F8,
            "0041 0004 0108 0B00",
            "alarms=wrong phase sequence, high current|X3.present=yes|X1.present=no",
        ),
        (0x00FA, "0108 0B00", "X1.type=FM1|X2.type=FM8|X3.type=FM11|X4.type=none"),
        (
            0x0305,
            "0002 8001 0004 0FA0",
            "inputs.modules=X1-DI1, X4-DI4|relays.modules=X1-DO1|X1.AO1=4.000 mA",
        ),
        (0x0317, "4E20", "X4.AI2=20.000 mA"),
        (0x0327, "FFF6 00010002", "X4.T2=-10 °C|X1.DI1.pulses=65538"),
        (0x0346, "00000007 00000008 00000009", "X4.DI4.pulses=7|DI1.pulses=8|DI2.pulses=9"),
        (0x03F1, "0001 0005 0031", "fm8.even=connected|ethernet.sockets=1, 3|wifi.state=connected"),
        (
            0x03F4,
            "0012 0002",
            "gprs.working=GPRS and SMS|gprs.state=connected|gprs.signal=2 of 31 (−109 dBm)",
        ),
        (0x04EA, "00000005 00000006", "received=5|sent=6"),
        (0x0550, "0020152A 000037CD", "running=2102570 s|loaded=14285 s"),
        (0x056D, "04B0 FB50 012C", "angle.U2=120.0 °|angle.U3=-120.0 °|angle.I1=30.0 °"),
        (0x0574, "0586 05DC", "crest.U3=1.414|factor.I1=1.500"),
        (0x057B, "03A2 01F4", "derating=93.0 %|load.I1=50.0 %"),
        (0x057F, "0064 03E6 03E8", "load.P=10.0 %|qualified.U=99.8 %|qualified.F=100.0 %"),
        (0x0582, "0230 0172 0096 0001", "THD.U1=5.60 %|THD.U2=3.70 %|THD.U3=1.50 %|THD.I1=0.01 %"),
        (0x0588, "0002", "h2.U1=0.02 %"),
        (0x06B3, "0033", "h51.I3=0.51 %"),
        (0x06FB, "003F", "h63.I3=0.63 %"),
        (0x0710, "312E3200", "model=PQ720|firmware=1.2"),
        (0x073F, "FFFF 0002", "point32.U1=-1 raw|point1.U2=2 raw"),
        (
            0x07E4,
            "1A01 0203 0405 0006",
            "power_off.last=2026-01-02 03:04:05|power_off.count=6|power_on.last=—",
        ),
        (0x07F3, "0009 C001", "energy_reset.count=9|overvoltage.count=192"),
        (
            0x07FA,
            "0100 0200 0300 0400 0500 0106",
            "soe.count=1|swells.count=2|dips.count=3|rvc.count=5|rvc.beyond=262",
        ),
        (
            0x080C,
            "000186A0",
            "speed=9600|pt.primary=10000 V|ct.secondary=5 A|ct.neutral.primary=100000 A",
        ),
        (0x080F, "0001 003C 000F", "demand.mode=fixed block|demand.step=60 s|demand.period=15"),
        (
            0x0816,
            "0001 0096 001C 1388",
            "relay.DO1.mode=alarm|relay.DO1.pulse=1.50 s|relay.DO1.item=Iavg >",
        ),
        (
            0x0819,
            "1388 0064 01F4",
            "relay.DO1.limit=5.000 A|relay.DO1.limit.primary=200.000 A|relay.DO1.delay=5.00 s",
        ),
        (0x081E, "0058 0011 0001", "relay.DO2.limit=X4-DI4|relay.DO2.hysteresis=inverts it"),
        (0x0825, "0001", "input.DI1.mode=state|input.DI2.mode=pulse counter"),
        (
            0x082C,
            "000F 001A 0039",
            "log.interval=15 min|log.channel1=F|log.channel2=I3: fundamental",
        ),
        (0x0837, "0005 0004 0001", "X2.address=5|X2.speed=19200|X2.format=8E1"),
        (0x083F, "0102 0304", "mbus.medium=2 raw|mbus.address=4"),
        (
            0x0870,
            "044C 0014",
            "overvoltage.limit=110.0 V|overvoltage.limit.primary=11000.0 V|overvoltage.hysteresis=2.0 V",
        ),
        (0x087A, "FF9C", "underpower.limit=-100 W|underpower.limit.primary=-400.000 kW"),
        (
            0x087F,
            "1374 0384 0000 044D",
            "qualified.F.low.limit=49.80 Hz|dip.limit=90.0 V|swell.limit=110.1 V",
        ),
        (
            0x088A,
            "1D4C 00C8 0000 0001",
            "trigger.overcurrent.limit=7.500 A|dips.enabled=off|waves.enabled=on",
        ),
        (
            0x08B2,
            "0012 0002 FC18",
            "output.X4-AO2.item=Q|output.X4-AO2.range=4–12–20 mA|output.X4-AO2.low=-1000 var",
        ),
        (0x08BD, "0100", "input.X4-DI3.mode=pulse counter|input.X4-DI4.mode=state"),
        (0x08C4, "002E 0032", "relay.X1-DO1.item=THDu >|relay.X1-DO1.limit=50 raw"),
        (0x08EE, "0057 FFCE", "relay.X4-DO2.item=X4-Pt100 <|relay.X4-DO2.limit=-5.0 °C"),
        (
            0x091D,
            "0A000001 001122334455 003FFFFF",
            "dnp.gateway=10.0.0.1|dnp.mac=00:11:22:33:44:55|bacnet.id=4194303",
        ),
        (
            0x0926,
            "0100 01F6 C0A8010A",
            "ethernet.dhcp=on|ethernet.role=server|ethernet.port=502|ethernet.ip=192.168.1.10",
        ),
        (0x0934, "0050 312E322E332E3400", "wifi.port=80|wifi.ip=1.2.3.4"),
        (0x0958, "0201 4C61 6200", "wifi.mode=access point|wifi.security=WPA/WPA2|wifi.name=Lab"),
        (0x099A, "0100 0100 612E7275", "gprs.enabled=on|gprs.by=domain name|gprs.domain=a.ru"),
        (0x09C8, "2B37", "gprs.user3=+7"),
        (0x0A10, "001B 003E 0050 0065 006D 00C8", "slot1.item=Frequency"),
        (0x0A4B, "0001", "slot60.item=Voltage U1"),
        (0x1000, "42480000 3F800000", "slot1.F=50.00 Hz|slot2.tariff.month0.T4=1.00 kWh"),
        (
            0x1004,
            "40000000 40400000",
            "slot3.demand.max.all.S=2.000 kVA|slot4.deviation.F=3.000 Hz",
        ),
        (0x1008, "0096 0230 01020304", "slot5.THD.U3=1.50 %|slot5.THD.I1=5.60 %|slot6=0x01020304"),
        (0x1076, "435C8000", "slot60.U1=220.5 V"),
    ];
    let mut meter = Meter::new();
    laid.iter().for_each(|(first, hex, _)| _ = meter.put(*first, &unhex(hex)));
    let rig = meter.connect();
    rig.fulfil(all_pages());
    let shown = shown(&rig);
    laid.iter().for_each(|(.., expected)| assert_shows(&shown, expected));
}

#[test]
fn a_register_that_the_meter_lacks_is_absent_and_its_neighbours_are_read() {
    let mut meter = Meter::new();
    meter.put(0x16, &1.5f32.to_be_bytes()).registers.remove(&0x18);
    let rig = meter.connect();
    let pages = vec![Pq720.about().page("overview").unwrap()];
    let remarks = rig.fulfil(ReadOrder { pages, ..ReadOrder::default() });
    assert!(matches!(&remarks[..], [only] if only.contains("refused registers 0x0018–0x0019")));
    assert_shows(&shown(&rig), "I3=1.500 A|In=—|P1=0.000 kW");
}

#[test]
fn a_slot_does_not_show_its_old_value_under_a_new_item() {
    let mut meter = Meter::new();
    meter.set(0xA10, &[1]).put(0x1000, &230f32.to_be_bytes());
    let rig = meter.connect();
    rig.read(&["slots", "selection"]);
    assert_shows(&shown(&rig), "slot1.U1=230.0 V");
    rig.write(rig.edit(&[("slot1.item", "7")]), &[]);
    assert_shows(&shown(&rig), "slot1.I1=—");
}

#[test]
fn phasors_lag_whichever_way_the_meter_counts_angles() {
    for angles in [[0, 1200, 2400, 300], [0, 2400, 1200, 3300]] {
        let mut meter = Meter::new();
        meter.set(0x56C, &angles);
        let rig = meter.connect();
        rig.read(&["overview"]);
        let page = Pq720.page("overview", &rig.session.capture.borrow());
        let [Picture::Phasors { arrows, .. }] = &page.pictures[..] else { panic!("no phasors") };
        let degrees: Vec<_> =
            arrows[..4].iter().map(|arrow| arrow.degrees.rem_euclid(360.0)).collect();
        assert_eq!(degrees, [0.0, 240.0, 120.0, 330.0]);
    }
}

#[test]
fn another_modbus_device_is_not_taken_for_the_meter() {
    let bench = Bench::new(Meter::new());
    let mut connection = Pq720.about().dialects[0].defaults();
    bench.device().neighbour = Some(2);
    connection.address = 2;
    assert!(matches!(
        bench.run(Session::connect(&Pq720, connection, bench.link.clone())),
        Err(Error::WrongDevice(_))
    ));
}
