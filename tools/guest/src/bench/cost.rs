// SPDX-License-Identifier: GPL-2.0

//! What the drivers cost while nothing happens, for one chip and for ten.

use super::*;
use crate::subject::{Source, Subject, IDLE_MS};
use rig::bench::{median, worst, Row};

const PERIOD: Duration = secs(100);

const LINES_15_KHZ: &str = "13.5 720 739 801 858 240 244 247 262 -hsync -vsync";
const LINES_100_KHZ: &str = "160 1200 1280 1400 1600 1200 1201 1204 1250 +hsync +vsync";

/// Measures how much a loop of the lowest priority is slowed down, which takes in interrupts and
/// the simulator's own work. The kernel's idle time is too coarse for tenths of a per cent.
struct Meter {
    undisturbed: Duration,
}

impl Meter {
    /// 4 s under `-icount`, in which the digitizer makes one full measurement.
    const TURNS: u64 = 1_000_000_000;

    /// Nothing may be watching yet.
    fn calibrate() -> Self {
        sleep_ms(IDLE_MS);
        let undisturbed = rig::time::spin(Self::TURNS);
        note!("the loop alone takes {undisturbed:?}");
        Self { undisturbed }
    }

    /// The percentages of one bus and of one CPU that go to `subjects` while nothing changes.
    fn load(&self, subjects: &[Subject]) -> [f64; 2] {
        sleep_ms(IDLE_MS);
        let cpu = 1.0
            - self
                .undisturbed
                .div_duration_f64(rig::time::spin(Self::TURNS));
        for subject in subjects {
            subject.sim.write("bus_bits", 0);
        }
        std::thread::sleep(PERIOD);
        let bits: u64 = subjects.iter().map(|s| s.sim.number("bus_bits")).sum();
        [bits as f64 / BUS_HZ / PERIOD.as_secs_f64(), cpu.max(0.0)].map(|share| share * 100.0)
    }
}

pub fn watching() {
    let meter = Meter::calibrate();
    for (name, subject, source) in [
        ("ISL watching 15 kHz", Subject::isl(0), LINES_15_KHZ),
        ("ISL watching 100 kHz", Subject::isl(0), LINES_100_KHZ),
        ("ADV watching, with INTRQ", Subject::adv(0), "pal"),
        ("ADV watching, by polling", Subject::adv(1), "pal"),
    ] {
        let node = subject.subdev();
        subject.sim.write(subject.input_file(), source);
        node.listen();
        node.events_during(secs(1));
        assert_eq!(node.get("signal_locked"), 1);
        let [bus, cpu] = meter.load(&[subject]);
        assert_eq!(node.event(ms(0)), None);
        Row::new(&format!("{name}: bus"), "%", &[bus])
            .target(0.5)
            .report();
        Row::new(&format!("{name}: CPU"), "%", &[cpu])
            .target(0.5)
            .report();
    }
}

/// The number of timers that belong to the drivers or their wrappers and are waiting.
fn pending_timers() -> usize {
    let timers = kernel::read("/proc/timer_list");
    let ours = ["[v4l2_rust]", "[isl9800x]", "[adv728x]"];
    let is_ours = |line: &&str| ours.iter().any(|module| line.contains(module));
    timers.lines().filter(is_ours).count()
}

pub fn idle() {
    let subjects = [Subject::isl(0), Subject::adv(0), Subject::adv(1)];
    let nodes = subjects
        .each_ref()
        .map(|subject| subject.watch(Source::First));
    assert!(pending_timers() > 0, "the count sees nothing");
    for node in &nodes {
        node.unsubscribe_all().unwrap();
    }
    sleep_ms(IDLE_MS);
    for subject in &subjects {
        subject.sim.write("transfers", 0);
        subject.sim.write("interrupts", 0);
    }
    std::thread::sleep(PERIOD);
    let activity = subjects
        .iter()
        .map(|s| s.sim.number("transfers") + s.interrupts());
    let count = activity.sum::<u64>() as f64 + pending_timers() as f64;
    Row::new(
        "Nobody streams or listens: transfers, interrupts, timers",
        "count",
        &[count],
    )
    .floor(0.0)
    .target(0.0)
    .report();
}

/// The kB in slab objects whose cache's name is `wanted`. The drivers use no other allocator.
fn slab_kb(wanted: impl Fn(&str) -> bool) -> f64 {
    let table = kernel::read("/proc/slabinfo");
    let rows = table.lines().skip(2).map(|line| line.split_whitespace());
    let rows = rows.map(Vec::from_iter).filter(|row| wanted(row[0]));
    let number = |word: &str| word.parse::<f64>().unwrap();
    rows.map(|row| number(row[1]) * number(row[3])).sum::<f64>() / 1000.0
}

/// The kB that a driver's allocations can end up in: `kmalloc()`, and entries of sysfs and procfs.
fn kernel_memory() -> f64 {
    // Freed objects wait for RCU, and then count as used until the caches are shrunk.
    sleep_ms(IDLE_MS);
    for cache in kernel::list("/sys/kernel/slab") {
        kernel::write(format!("/sys/kernel/slab/{cache}/shrink"), 1);
    }
    let caches = ["kmalloc-", "kernfs_node", "proc_dir_entry", "debugfs_inode"];
    slab_kb(|name| caches.iter().any(|cache| name.starts_with(cache)))
}

pub fn growth() {
    let subjects = [Subject::isl(0), Subject::adv(0), Subject::adv(1)];
    let _nodes = subjects
        .each_ref()
        .map(|subject| subject.watch(Source::First));
    kernel_memory();
    let before = kernel_memory();
    std::thread::sleep(PERIOD);
    let growth = (kernel_memory() - before).max(0.0);
    Row::new("Kernel memory gained while watching", "kB", &[growth])
        .floor(0.0)
        .report();
}

const BUSES: u32 = 5;

/// The kB for each of `subjects` under `driver`: in all, and in the slabs of its controls.
fn memory_per_chip(subjects: &[Subject], driver: &str) -> [[f64; 2]; 5] {
    // The V4L2 core makes one object of each of these sizes for a control.
    let of_controls = |cache: &str| ["kmalloc-256", "kmalloc-64"].contains(&cache);
    let both = || [kernel_memory(), slab_kb(of_controls)];
    [(); 5].map(|()| {
        subjects.iter().for_each(|subject| subject.device.unbind());
        let before = both();
        for subject in subjects {
            subject.device.bind(driver).unwrap();
        }
        let after = both();
        [0, 1].map(|index| (after[index] - before[index]) / f64::from(BUSES))
    })
}

pub fn memory() {
    for (name, at, peer) in [
        ("ISL", Subject::isl as fn(u32) -> Subject, None),
        ("ADV", Subject::adv, Some(adv::PEER)),
    ] {
        let subjects: Vec<_> = (0..BUSES).map(at).collect();
        let controls = subjects[0].subdev().controls().len();
        // The nodes in /dev are the receiver's.
        for subject in &subjects {
            subject.receiver().unbind();
        }
        let ours = memory_per_chip(&subjects, subjects[0].driver());
        let mut theirs = Vec::new();
        if let Some(peer) = peer {
            kernel::modprobe(peer);
            theirs.extend(memory_per_chip(&subjects, peer));
            for subject in &subjects {
                subject.device.unbind();
                subject.sim.take_violations();
            }
        }
        let row = |what: &str, index| {
            Row::new(&format!("{name} {what}"), "kB", &column(&ours, index))
                .peer(&column(&theirs, index))
        };
        row("memory per chip", 0).target(16.0).report();
        row(
            &format!("memory in the slabs of its {controls} controls"),
            1,
        )
        .report();
    }
}

pub fn ten_chips() {
    let subjects: Vec<_> = (0..BUSES)
        .flat_map(|bus| [Subject::isl(bus), Subject::adv(bus)])
        .collect();
    let [isl, adv] = [&subjects[0], &subjects[1]];
    let meter = Meter::calibrate();
    let measure = |subjects: &[Subject]| {
        let nodes: Vec<_> = subjects.iter().map(|s| s.watch(Source::First)).collect();
        let load = meter.load(subjects);
        let isl = isl::detection_times(isl, &nodes[0], true, "separate");
        (load, isl, adv::event_delays(adv, &nodes[1]))
    };
    let (pair, isl_alone, adv_alone) = measure(&subjects[..2]);
    let (ten, isl_among, adv_among) = measure(&subjects);

    for (index, what) in ["bus", "CPU"].into_iter().enumerate() {
        let times = ten[index] / (pair[index] / 2.0);
        let note = format!("{:.3} % for ten, {:.3} % for two", ten[index], pair[index]);
        // The ends of the period leave no more than two figures.
        Row::new(
            &format!("Ten chips: {what}, in chips' worth"),
            "x",
            &[times.round()],
        )
        .target(10.0)
        .note(&note)
        .report();
    }
    let alone = |times: &[f64]| format!("alone: {:.2} / {:.2}", median(times), worst(times));
    Row::new("Ten chips: ISL new source to timings", "ms", &isl_among)
        .target_median(60.0)
        .target(120.0)
        .note(&alone(&isl_alone))
        .report();
    Row::new("Ten chips: ADV status change to event", "ms", &adv_among)
        .target(2.0)
        .note(&alone(&adv_alone))
        .report();
}
