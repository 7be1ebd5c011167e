// SPDX-License-Identifier: GPL-2.0

//! Faults in what a driver does with no caller to tell: it must recover alone.

use super::state::*;
use super::sweep::{conclude, each_fault};
use crate::subject::{Source, Subject, LOCK_MS};
use rig::prelude::*;
use std::time::Duration;

/// The longest that a driver may take to try again after a failure.
const RETRY: Duration = secs(5);

/// Covers the worker's passes, and the interrupt where there is one.
pub fn a_source_change_is_reported_despite_a_fault(subject: &Subject) {
    let node = subject.watch(Source::First);
    let watching = subject.sim.registers();
    conclude(each_fault(&subject.sim, "a source change", |fault| {
        fault.during(|| {
            subject.plug(Source::Second);
            node.poll(libc::POLLPRI, ms(LOCK_MS));
        });
        subject.expect_event_for(&node, Source::Second, RETRY);
        subject.plug(Source::First);
        subject.expect_event_for(&node, Source::First, RETRY);
        node.events_during(ms(100));
        assert_registers(subject, &watching, "with the first source back");
    }));
}

pub fn a_lost_signal_is_reported_despite_a_fault(subject: &Subject) {
    let node = subject.watch(Source::First);
    conclude(each_fault(&subject.sim, "losing the signal", |fault| {
        fault.during(|| {
            subject.unplug();
            node.poll(libc::POLLPRI, ms(LOCK_MS));
        });
        node.expect_source_change(RETRY);
        assert_eq!(node.get("signal_locked"), 0);
        node.events_during(ms(100));
        subject.plug(Source::First);
        subject.expect_event_for(&node, Source::First, RETRY);
        node.events_during(ms(100));
    }));
}

pub fn a_fault_while_watching_leaves_the_stream_alone(subject: &Subject) {
    let node = subject.watch(Source::First);
    let mut stream = subject.stream();
    let streaming = subject.sim.registers();
    conclude(each_fault(&subject.sim, "watching", |fault| {
        fault.during(|| sleep_ms(1100));
        sleep_ms(1000);
        assert_eq!(subject.detects(&node, Source::First), Ok(true));
        assert_registers(subject, &streaming, "a second later");
    }));
    stream.frame();
}

pub fn runtime_suspend_is_reached_despite_a_fault(subject: &Subject) {
    let node = subject.watch(Source::First);
    drop(subject.stream());
    sleep_ms(LOCK_MS);
    let watching = subject.sim.registers();
    conclude(each_fault(&subject.sim, "runtime suspend", |fault| {
        // A stream first, since a digitizer that only watches is in standby already.
        let mut stream = subject.stream();
        node.unsubscribe_all().unwrap();
        fault.during(|| {
            stream.off().unwrap();
            sleep_ms(1500);
        });
        std::thread::sleep(RETRY);
        assert_eq!(subject.device.runtime_status(), "suspended");
        assert!(subject.sim.read("switches").contains('=') || subject.is_in_standby());
        assert_switched_off(subject);
        node.listen();
        sleep_ms(LOCK_MS);
        assert_registers(subject, &watching, "awake again");
    }));
}

pub fn a_stream_outlasts_a_fault_in_system_sleep(subject: &Subject) {
    let node = subject.watch(Source::First);
    personalise(subject, &node);
    let mut stream = subject.stream();
    let streaming = subject.sim.registers();
    conclude(each_fault(&subject.sim, "suspend and resume", |fault| {
        // A driver may refuse to suspend, if it then carries on as before.
        let _ = fault.during(kernel::try_suspend);
        sleep_ms(1000);
        if !deviations(subject, &streaming).is_empty() {
            std::thread::sleep(RETRY);
            assert_registers(subject, &streaming, "after resume");
        }
    }));
    stream.frame();
}

pub fn a_dead_bus_is_quiet_and_recovers(subject: &Subject) {
    const PERIOD_S: u64 = 30;
    let node = subject.watch(Source::First);
    personalise(subject, &node);
    let watching = subject.sim.registers();
    let watch = || {
        subject
            .sim
            .traffic(|| sleep_ms(PERIOD_S * 1000))
            .1
            .transfers
    };
    let healthy = watch();

    let mut log = Log::start();
    subject.sim.write("dead", 1);
    subject.plug(Source::Second);
    std::thread::sleep(RETRY);
    let dead = watch();
    for value in 1..=100 {
        assert!(node.try_set("brightness", value).is_err());
    }
    assert_eq!(node.get("brightness"), 0);
    assert_eq!(subject.detects(&node, Source::Second), Err(ETIMEDOUT));
    assert!(Stream::start(subject.video()).is_err());
    let messages = log.complaints(&subject.device.name).len() as u64;
    note!("in {PERIOD_S} s: {healthy} transfers alive, {dead} dead; {messages} messages");
    assert!(
        dead <= healthy && dead <= 2 * PERIOD_S,
        "the poll is no slower"
    );
    // The kernel's rate limit is ten messages in five seconds.
    assert!((1..=2 * (PERIOD_S + 10)).contains(&messages));

    node.events_during(ms(0));
    subject.sim.write("dead", 0);
    subject.expect_event_for(&node, Source::Second, RETRY);
    subject.plug(Source::First);
    subject.expect_event_for(&node, Source::First, ms(LOCK_MS));
    assert_registers(subject, &watching, "with the bus back");
}

pub fn a_bad_pin_cannot_livelock_the_cpu(subject: &Subject) {
    const PERIOD_S: u64 = 3;
    let node = subject.watch(Source::First);
    for file in subject.pin_files() {
        for state in ["low", "high", "chatter"] {
            subject.sim.write(file, state);
            subject.sim.write("interrupts", 0);
            let ((events, load), traffic) = subject
                .sim
                .traffic(|| rig::time::cpu_load(|| node.events_during(secs(PERIOD_S)).len()));
            let interrupts = subject.interrupts();
            let (percent, bits) = (load * 100.0, traffic.bits);
            note!("{file} {state}: {interrupts} interrupts, {events} events");
            note!("{bits} bits, {percent:.0} % of a CPU");
            assert!(interrupts < 2000 * PERIOD_S && events < 10 && load < 0.25);
            assert!(bits < 400_000 * PERIOD_S / 10, "over a tenth of the bus");
            node.set("brightness", node.get("brightness") + 1);

            subject.sim.write(file, "normal");
            wait_until("detection", RETRY, || {
                subject.detects(&node, Source::First) == Ok(true)
            });
        }
    }
    node.events_during(ms(LOCK_MS));
    subject.plug(Source::Second);
    subject.expect_event_for(&node, Source::Second, ms(LOCK_MS));
}
