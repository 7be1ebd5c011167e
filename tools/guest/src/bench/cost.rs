// SPDX-License-Identifier: GPL-2.0

//! What the drivers cost while nothing happens, for one chip and for ten.

use super::*;
use crate::subject::{Source, Subject, IDLE_MS};
use rig::bench::{median, worst, Row};
use rig::time::cpu_load;

/// The kernel reports idle time to 10 ms, which is 0.01 % of this.
const PERIOD: Duration = secs(100);

const LINES_15_KHZ: &str = "13.5 720 739 801 858 240 244 247 262 -hsync -vsync";
const LINES_100_KHZ: &str = "160 1200 1280 1400 1600 1200 1201 1204 1250 +hsync +vsync";

/// The percentages of one bus and of one CPU that go to `subjects` while nothing changes.
fn load(subjects: &[Subject]) -> [f64; 2] {
    sleep_ms(IDLE_MS);
    for subject in subjects {
        subject.sim.write("bus_bits", 0);
    }
    let (_, cpu) = cpu_load(|| std::thread::sleep(PERIOD));
    let bits: u64 = subjects.iter().map(|s| s.sim.number("bus_bits")).sum();
    [bits as f64 / BUS_HZ / PERIOD.as_secs_f64(), cpu].map(|share| share * 100.0)
}

pub fn watching() {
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
        let [bus, cpu] = load(&[subject]);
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

/// The bytes in slab objects and in `vmalloc` areas.
fn kernel_memory() -> f64 {
    // Freed objects wait for RCU, and then count as used until the caches are shrunk.
    sleep_ms(IDLE_MS);
    kernel::write("/proc/sys/vm/drop_caches", 2);
    sleep_ms(IDLE_MS);
    for cache in kernel::list("/sys/kernel/slab") {
        kernel::write(format!("/sys/kernel/slab/{cache}/shrink"), 1);
    }
    let number =
        |line: &str, index| -> f64 { line.split_whitespace().nth(index).unwrap().parse().unwrap() };
    let slabs = kernel::read("/proc/slabinfo");
    let slabs = slabs
        .lines()
        .skip(2)
        .map(|line| number(line, 1) * number(line, 3));
    let meminfo = kernel::read("/proc/meminfo");
    let vmalloc = meminfo.lines().find(|line| line.starts_with("VmallocUsed"));
    slabs.sum::<f64>() + number(vmalloc.unwrap(), 1) * 1024.0
}

pub fn growth() {
    let subjects = [Subject::isl(0), Subject::adv(0), Subject::adv(1)];
    let _nodes = subjects
        .each_ref()
        .map(|subject| subject.watch(Source::First));
    kernel_memory();
    let before = kernel_memory();
    std::thread::sleep(PERIOD);
    let growth = (kernel_memory() - before).max(0.0) / 1000.0;
    Row::new("Kernel memory gained while watching", "kB", &[growth])
        .floor(0.0)
        .report();
}

const BUSES: u32 = 5;

pub fn memory() {
    for (name, at) in [
        ("ISL", Subject::isl as fn(u32) -> Subject),
        ("ADV", Subject::adv),
    ] {
        let subjects: Vec<_> = (0..BUSES).map(at).collect();
        // The nodes in /dev are the receiver's.
        subjects
            .iter()
            .for_each(|subject| subject.receiver().unbind());
        let samples = [(); 3].map(|()| {
            subjects.iter().for_each(|subject| subject.device.unbind());
            let before = kernel_memory();
            subjects.iter().for_each(|subject| subject.bind().unwrap());
            (kernel_memory() - before) / f64::from(BUSES) / 1000.0
        });
        Row::new(&format!("{name} memory per chip"), "kB", &samples)
            .target(16.0)
            .report();
    }
}

pub fn ten_chips() {
    let subjects: Vec<_> = (0..BUSES)
        .flat_map(|bus| [Subject::isl(bus), Subject::adv(bus)])
        .collect();
    let [isl, adv] = [&subjects[0], &subjects[1]];
    let measure = |subjects: &[Subject]| {
        let nodes: Vec<_> = subjects.iter().map(|s| s.watch(Source::First)).collect();
        let load = load(subjects);
        let isl = isl::detection_times(isl, &nodes[0], true, "separate");
        (load, isl, adv::event_delays(adv, &nodes[1]))
    };
    let (pair, isl_alone, adv_alone) = measure(&subjects[..2]);
    let (ten, isl_among, adv_among) = measure(&subjects);

    for (index, what) in ["bus", "CPU"].into_iter().enumerate() {
        let times = ten[index] / (pair[index] / 2.0);
        let note = format!("{:.3} % for ten, {:.3} % for two", ten[index], pair[index]);
        // The period's ends and the idle time's resolution leave no more than two figures.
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
