// SPDX-License-Identifier: GPL-2.0

//! Unbinding and unloading while everything is in use.

use super::state::*;
use crate::subject::{Kind, Source, Subject, LOCK_MS};
use rig::kernel::Device;
use rig::prelude::*;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::thread;
use std::time::Duration;

const RECEIVER: &str = "analog-sim-receiver";

/// It detects a source and captures it.
pub fn the_chip_works(subject: &Subject) {
    let node = subject.watch(Source::First);
    subject.plug(Source::Second);
    subject.expect_event_for(&node, Source::Second, secs(5));
    subject.set_mode(&node, Source::Second).unwrap();
    assert!(subject.snap().sharpness() > 0.0);
}

pub fn an_open_node_outlives_its_driver(subject: &Subject) {
    let node = subject.watch(Source::First);
    node.listen_to_control("brightness");
    let mut stream = subject.stream();
    subject.device.unbind();
    assert_eq!(node.try_set("brightness", 1), Err(ENODEV));
    assert_eq!(node.format(), Err(ENODEV));
    assert!(stream.try_frame(ms(LOCK_MS)).is_err());

    // The old node belongs to the old binding, and its last close comes after the new one.
    subject.bind().unwrap();
    assert_eq!(node.format(), Err(ENODEV));
    drop((node, stream));
    the_chip_works(subject);
}

pub fn an_open_node_outlives_its_receiver(subject: &Subject) {
    let node = subject.watch(Source::First);
    personalise(subject, &node);
    let settings = Settings::read(&node, &stored_controls(&node));
    let stream = subject.stream();
    let receiver = subject.receiver();
    receiver.unbind();
    assert_eq!(node.format(), Err(ENODEV));
    receiver.bind(RECEIVER).unwrap();
    drop((node, stream));

    let node = subject.subdev();
    assert_eq!(Settings::read(&node, &stored_controls(&node)), settings);
    the_chip_works(subject);
    sleep_ms(crate::subject::IDLE_MS);
    assert_eq!(subject.device.runtime_status(), "suspended");
}

pub fn unbinding_ends_a_blocking_wait(subject: &Subject) {
    for device in [subject.device.clone(), subject.receiver()] {
        let driver = device.driver().unwrap();
        let node = subject.watch(Source::First);
        let waiter = thread::spawn(move || node.wait_for_event());
        sleep_ms(LOCK_MS);
        assert!(!waiter.is_finished());
        device.unbind();
        wait_until("the end of the wait", secs(1), || waiter.is_finished());
        let event = waiter.join().unwrap().unwrap();
        assert_eq!(event.kind, uapi::EVENT_SOURCE_CHANGE);
        device.bind(&driver).unwrap();
    }
}

pub fn an_open_node_holds_the_module(subject: &Subject) {
    let node = subject.watch(Source::First);
    assert_ne!(try_run("rmmod", &[subject.driver()]).code, Some(0));
    subject.device.unbind();
    assert_ne!(try_run("rmmod", &[subject.driver()]).code, Some(0));
    drop(node);
    kernel::rmmod(subject.driver());
    kernel::modprobe(subject.driver());
    the_chip_works(subject);
}

pub fn every_module_unloads_and_reloads() {
    let subjects = [Subject::isl(0), Subject::adv(0)];
    // A receiver holds the modules of its subdevices.
    let modules = [RECEIVER, "isl9800x", "adv728x", "analog-sim"];
    for _ in 0..2 {
        for subject in &subjects {
            // The worker and the autosuspend timer are still pending.
            drop(subject.watch(Source::First));
        }
        rig::runner::assert_no_violations();
        modules
            .into_iter()
            .chain(["v4l2-rust"])
            .for_each(kernel::rmmod);
        sleep_ms(crate::subject::IDLE_MS);
        modules.into_iter().for_each(kernel::modprobe);
        wait_until("the nodes", secs(5), || {
            subjects.iter().all(|s| s.find_subdev().is_some())
        });
    }
    subjects.iter().for_each(the_chip_works);
}

/// What the threads of a race share.
struct Race {
    subject: Subject,
    receiver: Device,
    controls: Vec<Control>,
    over: AtomicBool,
}

/// One way of using the chip. It returns when its node has gone, and counts what succeeded.
type Racer = fn(&Race, &mut Rng, &AtomicU64) -> Option<()>;

const RACERS: [(&str, Racer); 4] = [
    ("ioctls", Race::make_ioctls),
    ("event waits", Race::wait_for_events),
    ("streams", Race::stream),
    ("source changes", Race::change_source),
];

fn pause(rng: &mut Rng, at_most_us: u64) {
    thread::sleep(Duration::from_micros(rng.u64(..at_most_us)));
}

impl Race {
    /// Opens the one node of a device. Searching by name would take up most of the race.
    fn open(device: &Device) -> Option<Node> {
        let name = kernel::list(device.path("video4linux")).pop()?;
        Node::open(&format!("/dev/{name}")).ok()
    }

    fn make_ioctls(&self, rng: &mut Rng, done: &AtomicU64) -> Option<()> {
        let node = Self::open(&self.subject.device)?;
        for _ in 0..rng.u32(1..30) {
            let control = pick(rng, &self.controls);
            let outcome = match rng.u32(..8) {
                0 => node.read_controls(&self.controls).map(drop),
                1 => self.subject.detects(&node, Source::First).map(drop),
                2 => self.subject.set_mode(&node, Source::First),
                3 => node
                    .format()
                    .and_then(|format| node.try_format(format))
                    .map(drop),
                _ => node.write_controls(&[(control.id, rng.i64(control.min..=control.max))]),
            };
            done.fetch_add(outcome.is_ok().into(), Relaxed);
            pause(rng, 3000);
        }
        Some(())
    }

    fn wait_for_events(&self, rng: &mut Rng, done: &AtomicU64) -> Option<()> {
        let node = Self::open(&self.subject.device)?;
        node.subscribe(uapi::EVENT_SOURCE_CHANGE, 0).ok()?;
        node.subscribe(uapi::EVENT_CTRL, pick(rng, &self.controls).id)
            .ok()?;
        done.fetch_add(1, Relaxed);
        if rng.bool() {
            node.event(ms(rng.u64(..150)));
        } else {
            node.wait_for_event().ok()?;
        }
        Some(())
    }

    fn stream(&self, rng: &mut Rng, done: &AtomicU64) -> Option<()> {
        let mut stream = Stream::start_with_one_buffer(Self::open(&self.receiver)?).ok()?;
        done.fetch_add(1, Relaxed);
        // Drawing a frame takes as long as several rounds.
        if rng.u32(..20) == 0 {
            stream.queue(1).ok()?;
        }
        pause(rng, 150_000);
        Some(())
    }

    fn change_source(&self, rng: &mut Rng, done: &AtomicU64) -> Option<()> {
        match rng.u32(..3) {
            0 => self.subject.unplug(),
            1 => self.subject.plug(Source::First),
            _ => self.subject.plug(Source::Second),
        }
        done.fetch_add(1, Relaxed);
        pause(rng, 200_000);
        Some(())
    }
}

/// Runs two steps one after the other, either way round, or at the same time.
fn in_any_order(rng: &mut Rng, mut steps: [&(dyn Fn() + Sync); 2]) {
    rng.shuffle(&mut steps);
    let [first, second] = steps;
    if rng.u32(..3) == 0 {
        thread::scope(|scope| {
            scope.spawn(first);
            second();
        });
    } else {
        first();
        second();
    }
}

/// Ends the race, and with it any blocking wait, even if the main thread panics.
struct Finish<'a>(&'a Race);

impl Drop for Finish<'_> {
    fn drop(&mut self) {
        self.0.over.store(true, Relaxed);
        self.0.subject.device.unbind();
    }
}

pub fn rebinding_races_with_every_use(subject: &Subject) {
    // The two chips share the 500 rounds.
    let rounds = rounds(500).div_ceil(2);
    assert!(thread::available_parallelism().unwrap().get() >= 2);
    let receiver = subject.receiver();
    let race = Race {
        subject: subject.clone(),
        receiver: receiver.clone(),
        controls: writable_controls(&subject.subdev()),
        over: AtomicBool::new(false),
    };
    let counts = RACERS.map(|_| AtomicU64::new(0));
    let mut rng = rng();
    subject.sim.write("interrupts", 0);

    thread::scope(|scope| {
        let _finish = Finish(&race);
        for ((_, racer), done) in RACERS.into_iter().zip(&counts) {
            let (race, mut rng) = (&race, rng.fork());
            scope.spawn(move || {
                while !race.over.load(Relaxed) {
                    if racer(race, &mut rng, done).is_none() {
                        pause(&mut rng, 100_000);
                    }
                }
            });
        }
        for _ in 0..rounds {
            // Now and then, long enough for the chip to lock and to interrupt.
            let longest_us = if rng.u32(..10) == 0 { 400_000 } else { 60_000 };
            pause(&mut rng, longest_us);
            in_any_order(
                &mut rng,
                [&|| subject.device.unbind(), &|| receiver.unbind()],
            );
            let bind_driver = || subject.bind().unwrap();
            in_any_order(
                &mut rng,
                [&bind_driver, &|| receiver.bind(RECEIVER).unwrap()],
            );
        }
    });
    subject.bind().unwrap();

    note!("{rounds} rounds, {} interrupts", subject.interrupts());
    assert!(subject.interrupts() > 0 || subject.kind == Kind::Isl);
    for ((name, _), count) in RACERS.iter().zip(counts) {
        let count = count.into_inner();
        note!("{count} {name}");
        assert!(count >= rounds / 10, "too few {name} to call it a race");
    }
    drop(subject.stream());
    subject.device.unbind();
    assert_nothing_left(subject);
}
