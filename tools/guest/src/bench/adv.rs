// SPDX-License-Identifier: GPL-2.0

//! The TV decoder, with our driver and with mainline's `adv7180` in turn.

use super::*;
use crate::subject::{Source, Subject, IDLE_MS, LOCK_MS};
use rig::bench::{median, Row};

pub(super) const PEER: &str = "adv7180";
const STATUS_READ_MS: f64 = read_bits(1) / BUS_HZ * 1e3;

/// Runs `measure` with our driver and then with the peer, each newly bound.
fn with_both<T>(measure: impl Fn(&Subject, &str) -> T) -> (T, T) {
    let adv = Subject::adv(0);
    kernel::modprobe(PEER);
    let with = |driver| {
        adv.device.unbind();
        adv.device.bind(driver).unwrap();
        adv.route(0).unwrap();
        measure(&adv, driver)
    };
    let ours = with(adv.driver());
    rig::runner::assert_no_violations();
    let peer = with(PEER);
    adv.device.unbind();
    // The peer's departures from the datasheet are not under test here.
    adv.sim.take_violations();
    (ours, peer)
}

/// A PAL source on the first two inputs, and the format for it.
fn connect_pal(adv: &Subject) {
    adv.sim.write("ain1", "pal");
    adv.sim.write("ain2", "pal");
    adv.subdev().set_std(uapi::STD_PAL).unwrap();
}

/// When the model last noted `what`.
fn mark(chip: &Chip, what: &str) -> Duration {
    Duration::from_nanos(chip.sim.pairs("marks")[what].parse().unwrap())
}

/// Runs `action`, and returns the bits of its writes and of its reads.
fn bits(chip: &Chip, action: impl FnOnce()) -> [f64; 2] {
    chip.sim.write("write_bits", 0);
    let all = chip.sim.traffic(action).1.bits;
    let written = chip.sim.number("write_bits");
    [written as f64, (all - written) as f64]
}

pub fn stream_on() {
    let (ours, peer) = with_both(|adv, _| {
        connect_pal(adv);
        let mut stream = adv.stream();
        trials(|rng| {
            stream.off().unwrap();
            // Awake or asleep. In between, the writes of falling asleep would be counted.
            let from_ms = *pick(rng, &[0, IDLE_MS]);
            pause(rng, from_ms, from_ms + 900);
            stream.queue(1).unwrap();
            let start = now();
            let [written, read] = bits(adv, || stream.on().unwrap());
            let mut frames = std::iter::repeat_with(|| stream.frame()).take(20);
            let good = frames.find(|frame| frame.flags & uapi::BUF_FLAG_ERROR == 0);
            [
                written,
                read,
                millis(good.expect("a good frame").time - start),
            ]
        })
    });
    let row =
        |name, unit, index| Row::new(name, unit, &column(&ours, index)).peer(&column(&peer, index));
    row("ADV stream on: writes", "bits", 0)
        .floor(write_bits(1))
        .target(0.25 * median(&column(&peer, 0)))
        .report();
    row("ADV stream on: reads that wait for lock", "bits", 1).report();
    row("ADV stream on to a good field", "ms", 2)
        .floor(20.0)
        .report();
}

pub fn input_switch() {
    let (ours, peer) = with_both(|adv, _| {
        connect_pal(adv);
        let _stream = adv.stream();
        let mut input = 0;
        trials(|rng| {
            input ^= 1;
            pause(rng, LOCK_MS, 2 * LOCK_MS);
            adv.sim.traffic(|| adv.route(input).unwrap()).1.bits as f64
        })
    });
    Row::new("ADV CVBS to CVBS switch", "bits", &ours)
        .peer(&peer)
        // INSEL, and the two writes of the clamp reset between two changes of page.
        .floor(5.0 * write_bits(1))
        .target(0.4 * median(&peer))
        .report();
}

pub fn probe() {
    let (ours, peer) = with_both(|adv, driver| {
        adv.device.unbind();
        let (_, traffic) = adv.sim.traffic(|| {
            adv.device.bind(driver).unwrap();
            adv.route(0).unwrap();
            sleep_ms(IDLE_MS);
        });
        let probe = traffic.bits as f64;
        connect_pal(adv);
        [[probe], [probe + bits(adv, || drop(adv.stream()))[0]]]
    });
    // ADI's script: 11 single writes, one of two registers and one of three.
    let script = 11.0 * write_bits(1) + write_bits(2) + write_bits(3);
    Row::new("ADV probe and first input", "bits", &ours[0])
        .peer(&peer[0])
        .floor(script)
        .target(0.9 * peer[0][0])
        .report();
    Row::new(
        "ADV probe, first input and a first stream's writes",
        "bits",
        &ours[1],
    )
    .peer(&peer[1])
    .report();
}

pub fn query() {
    let (ours, peer) = with_both(|adv, driver| {
        let node = adv.subdev();
        trials(|rng| {
            adv.unplug();
            pause(rng, 300, IDLE_MS);
            let source = *pick(rng, &[Source::First, Source::Second]);
            adv.plug(source);
            let start = now();
            let first = adv.detects(&node, source);
            let end = now();
            let lock = mark(adv, "lock");
            pause(rng, 50, 500);
            let (second, again) = timed(|| adv.detects(&node, source));
            assert!(driver == PEER || (first, second) == (Ok(true), Ok(true)));
            [
                end - start,
                end.saturating_sub(lock),
                lock.saturating_sub(start),
                again,
            ]
            .map(millis)
        })
    });
    Row::new("ADV QUERYSTD of a new source", "ms", &column(&ours, 0))
        .peer(&column(&peer, 0))
        .floor(median(&column(&ours, 2)))
        .report();
    Row::new(
        "ADV QUERYSTD beyond the chip's lock time",
        "ms",
        &column(&ours, 1),
    )
    .floor(STATUS_READ_MS)
    .target(10.0)
    .report();
    Row::new("ADV QUERYSTD of a known source", "ms", &column(&ours, 3))
        .peer(&column(&peer, 3))
        .floor(STATUS_READ_MS)
        .target(1.0)
        .report();
}

/// For sources that come, go and change: the time from the chip's status to the event.
pub(super) fn event_delays(adv: &Subject, node: &Node) -> Vec<f64> {
    let mut present = Some(Source::First);
    adv.plug(Source::First);
    trials(|rng| {
        // Changes in quick succession count as flicker, and are held back.
        pause(rng, 1000, 1500);
        node.events_during(ms(0));
        present = match present {
            Some(_) if rng.bool() => None,
            Some(source) => Some(source.other()),
            None => Some(*pick(rng, &[Source::First, Source::Second])),
        };
        let start = now();
        match present {
            Some(source) => adv.plug(source),
            None => adv.unplug(),
        }
        let event = node.expect_source_change(secs(1)).time();
        let marks = [mark(adv, "unlock"), mark(adv, "lock")].into_iter();
        let shown = marks.filter(|&time| time >= start).min();
        millis(event - shown.expect("a change of the chip's status"))
    })
}

pub fn events() {
    for (bus, name, limit) in [
        (0, "ADV status change to event, with INTRQ", 2.0),
        (1, "ADV status change to event, by polling", 100.0),
    ] {
        let adv = Subject::adv(bus);
        Row::new(name, "ms", &event_delays(&adv, &adv.watch(Source::First)))
            .floor(STATUS_READ_MS)
            .target(limit)
            .note("adv7180 raises no event when a signal comes or goes")
            .report();
    }
}

pub fn controls() {
    let (ours, peer) = with_both(|adv, _| {
        let node = adv.subdev();
        sleep_ms(IDLE_MS);
        trials(|rng| {
            let name = *pick(rng, &["brightness", "contrast", "hue"]);
            [
                control_bits(adv, &node, rng, &[name]),
                unchanged_control_bits(adv, &node, name),
            ]
        })
    });
    for (index, name, least) in [
        (0, "ADV one control", write_bits(1)),
        (1, "ADV control, unchanged", 0.0),
    ] {
        Row::new(name, "bits", &column(&ours, index))
            .peer(&column(&peer, index))
            .floor(least)
            .target(least)
            .report();
    }
}
