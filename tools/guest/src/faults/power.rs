// SPDX-License-Identifier: GPL-2.0

//! Runtime PM, system sleep, and power lost behind the driver's back.

use super::state::*;
use crate::subject::{Kind, Source, Subject, IDLE_MS, LOCK_MS};
use rig::prelude::*;

/// Waits out the autosuspend delay, after which the chip must be in its lowest state.
#[track_caller]
fn assert_falls_asleep(subject: &Subject) {
    sleep_ms(IDLE_MS);
    assert_eq!(subject.device.runtime_status(), "suspended");
    if subject.sim.pairs("switches").is_empty() {
        assert!(subject.is_in_standby());
    }
    assert_switched_off(subject);
}

pub fn an_unused_chip_sleeps_and_is_left_alone(subject: &Subject) {
    let _open = subject.subdev();
    assert_falls_asleep(subject);
    subject.sim.write("interrupts", 0);
    let (_, traffic) = subject.sim.traffic(|| {
        subject.plug(Source::First);
        sleep_ms(10_000);
    });
    assert_eq!((traffic.transfers, subject.interrupts()), (0, 0));
}

pub fn every_use_ends_in_sleep(subject: &Subject) {
    let node = subject.watch(Source::First);
    sleep_ms(IDLE_MS);
    assert_eq!(subject.device.runtime_status(), "active");
    drop(node);
    assert_falls_asleep(subject);

    let node = subject.subdev();
    assert_eq!(subject.detects(&node, Source::First), Ok(true));
    assert_falls_asleep(subject);
    subject.snap();
    assert_falls_asleep(subject);
    node.log_status().unwrap();
    node.read_controls(&node.controls()).unwrap();
    personalise(subject, &node);
    assert_falls_asleep(subject);
    node.listen_to_control("signal_locked");
    node.unsubscribe_all().unwrap();
    assert_falls_asleep(subject);
    kernel::suspend();
    assert_falls_asleep(subject);
}

pub fn a_change_during_sleep_is_reported_to_the_next_listener(subject: &Subject) {
    drop(subject.watch(Source::First));
    assert_falls_asleep(subject);
    subject.plug(Source::Second);
    let node = subject.subdev();
    node.listen();
    subject.expect_event_for(&node, Source::Second, ms(LOCK_MS));
}

pub fn settings_made_in_sleep_reach_the_chip(subject: &Subject) {
    let configure = |node: &Node| {
        personalise(subject, node);
        subject.set_mode(node, Source::Second).unwrap();
    };
    configure(&subject.watch(Source::Second));
    let stream = subject.stream();
    let set_while_awake = subject.sim.registers();
    drop(stream);

    subject.rebind();
    assert_falls_asleep(subject);
    configure(&subject.subdev());
    assert_falls_asleep(subject);
    let _stream = subject.stream();
    sleep_ms(LOCK_MS);
    assert_registers(subject, &set_while_awake, "set in sleep");
}

/// A stream whose input, mode and controls are not the defaults.
struct Running {
    node: Node,
    stream: Stream,
    settings: Settings,
    registers: Registers,
    picture: [f64; 3],
}

impl Running {
    fn start(subject: &Subject) -> Self {
        let node = subject.watch(Source::Second);
        let (file, source) = match subject.kind {
            Kind::Isl => ("source2", SVGA),
            Kind::Adv => ("ain2", "pal"),
        };
        subject.sim.write(file, source);
        subject.unplug();
        node.set("input", 1);
        personalise(subject, &node);
        let mut stream = subject.stream();
        node.events_during(ms(LOCK_MS));
        Self {
            settings: Settings::read(&node, &stored_controls(&node)),
            registers: subject.sim.registers(),
            picture: stream.frame().mean(),
            node,
            stream,
        }
    }

    #[track_caller]
    fn assert_restored(&mut self, subject: &Subject) {
        sleep_ms(LOCK_MS);
        assert_registers(subject, &self.registers, "restored");
        let controls = stored_controls(&self.node);
        assert_eq!(Settings::read(&self.node, &controls), self.settings);
        assert_eq!(subject.detects(&self.node, Source::Second), Ok(true));
        let picture = self.stream.frame().mean();
        for (now, before) in picture.iter().zip(self.picture) {
            assert!(
                (now - before).abs() < 1.0,
                "{picture:?}, was {:?}",
                self.picture
            );
        }
    }
}

pub fn a_stream_is_back_after_system_sleep(subject: &Subject) {
    let mut running = Running::start(subject);
    subject.sim.write("suspend_loses_power", 1);
    kernel::suspend();
    running.assert_restored(subject);
    drop(running);
    assert_falls_asleep(subject);
}

pub fn a_sleeping_chip_keeps_its_settings_over_system_sleep(subject: &Subject) {
    let mut running = Running::start(subject);
    running.stream.off().unwrap();
    running.node.unsubscribe_all().unwrap();
    assert_falls_asleep(subject);
    subject.sim.write("suspend_loses_power", 1);
    kernel::suspend();
    assert_falls_asleep(subject);
    running.stream.on().unwrap();
    running.assert_restored(subject);
}

pub fn a_brown_out_is_repaired_with_an_event(subject: &Subject) {
    let mut running = Running::start(subject);
    subject.sim.write("brown_out", 1);
    running.node.expect_source_change(secs(3));
    sleep_ms(IDLE_MS);
    running.assert_restored(subject);
}

pub fn a_brown_out_in_standby_is_repaired_on_waking(subject: &Subject) {
    let mut running = Running::start(subject);
    running.stream.off().unwrap();
    running.node.unsubscribe_all().unwrap();
    assert_falls_asleep(subject);
    subject.sim.write("brown_out", 1);
    running.stream.on().unwrap();
    assert_registers(subject, &running.registers, "when the stream starts");
    running.assert_restored(subject);
}

pub fn a_write_after_a_brown_out_does_not_hide_it(subject: &Subject) {
    let mut running = Running::start(subject);
    subject.sim.write("brown_out", 1);
    // Either may fail, as long as the driver does not take the chip for intact.
    let _ = running.node.try_set("brightness", 5);
    let _ = running.node.try_set("brightness", 0);
    sleep_ms(IDLE_MS);
    running.node.set("brightness", 0);
    running.assert_restored(subject);
}

pub fn unbinding_switches_everything_off(subject: &Subject) {
    assert!(!subject.sim.pairs("switches").is_empty());
    let unbind = || {
        subject.device.unbind();
        assert_nothing_left(subject);
        subject.bind().unwrap();
    };
    unbind();
    assert_falls_asleep(subject);
    unbind();
    let _node = subject.watch(Source::First);
    unbind();
    let _stream = subject.stream();
    unbind();
    let _node = subject.watch(Source::First);
    subject.sim.write("dead", 1);
    subject.device.unbind();
    assert_nothing_left(subject);
}
