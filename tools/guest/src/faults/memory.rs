// SPDX-License-Identifier: GPL-2.0

//! Failed allocations, and allocations where there should be none.

use super::state::*;
use crate::subject::{Kind, Source, Subject};
use rig::prelude::*;
use std::fs::{File, OpenOptions};
use std::io::{self, BufRead, BufReader};
use std::os::unix::fs::FileExt;
use std::panic;
use std::sync::LazyLock;

fn failslab(file: &str) -> String {
    format!("/sys/kernel/debug/failslab/{file}")
}

fn hex(text: &str) -> u64 {
    u64::from_str_radix(text.trim_start_matches("0x"), 16).expect(text)
}

/// Where a module's code begins and ends. It is mapped by itself.
fn text_of(module: &str) -> [u64; 2] {
    let table = kernel::read("/proc/modules");
    let mut rows = table.lines().map(|line| line.split(' '));
    let start = rows.find_map(|mut row| (row.next()? == module).then(|| row.nth(4))?);
    let start = start.expect(module);
    let areas = kernel::read("/proc/vmallocinfo");
    let area = areas.lines().find(|line| line.starts_with(start));
    let end = area.and_then(|line| line.split(['-', ' ']).nth(1));
    [start, end.expect("the module's mapping")].map(hex)
}

/// Where the function begins and ends in which kmemleak adds an allocation to each.
static KMEMLEAK: LazyLock<[u64; 2]> = LazyLock::new(|| {
    let symbols = BufReader::new(File::open("/proc/kallsyms").unwrap());
    let lines = symbols.lines().map(io::Result::unwrap);
    let mut lines = lines.skip_while(|line| !line.ends_with(" __alloc_object"));
    [(); 2].map(|()| hex(&lines.next().expect("kmemleak")[..16]))
});

/// Lets slab allocations fail, silently, if `module` is on the stack.
///
/// The wrappers' entry points are generic, and so part of each driver's module.
fn aim_at(module: &str) {
    let [start, end] = text_of(module);
    for (file, value) in [
        // kmemleak has a reserve for when its own allocation fails.
        ("reject-start", KMEMLEAK[0]),
        ("reject-end", KMEMLEAK[1]),
        ("require-start", start),
        ("require-end", end),
        ("stacktrace-depth", 32),
        ("ignore-gfp-wait", 0),
        ("verbose", 0),
    ] {
        kernel::write(failslab(file), value);
    }
}

/// Probes with the `nth` allocation failing, and says whether there were as many.
fn probe_with_failure(subject: &Subject, fail_nth: &File, nth: u32) -> (Result, bool) {
    fail_nth.write_at(nth.to_string().as_bytes(), 0).unwrap();
    let outcome = subject.bind();
    let mut left = [0];
    fail_nth.read_at(&mut left, 0).unwrap();
    fail_nth.write_at(b"0", 0).unwrap();
    (outcome, left == *b"0")
}

pub fn probe_survives_each_failed_allocation(subject: &Subject) {
    let controls = subject.subdev().controls().len();
    // The receiver's allocations, when it completes, are not the driver's.
    let receiver = subject.receiver();
    receiver.unbind();
    aim_at(subject.driver());
    let mut options = OpenOptions::new();
    let fail_nth = options
        .read(true)
        .write(true)
        .open("/proc/thread-self/fail-nth")
        .unwrap();

    let mut refused = 0;
    for nth in 1.. {
        subject.device.unbind();
        let (outcome, fired) = probe_with_failure(subject, &fail_nth, nth);
        if !fired {
            outcome.unwrap();
            note!("{} allocations, of which {refused} fail probe", nth - 1);
            break;
        }
        if outcome.is_ok() {
            // The driver must be whole without whatever that was.
            receiver.bind("analog-sim-receiver").unwrap();
            assert_eq!(
                subject.subdev().controls().len(),
                controls,
                "allocation {nth}"
            );
            Stream::start_with_one_buffer(subject.video()).unwrap();
            receiver.unbind();
        } else {
            refused += 1;
            assert_eq!(subject.device.driver(), None);
            assert_switched_off(subject);
        }
    }
    assert!(refused > controls, "each control is an allocation");
    subject.device.unbind();
    assert_nothing_left(subject);
    receiver.bind("analog-sim-receiver").unwrap();
}

pub fn a_running_driver_allocates_nothing(subject: &Subject) {
    const BUDGET: i64 = 1000;
    let node = subject.watch(Source::First);
    let _stream = subject.stream();
    aim_at(subject.driver());
    // `times` counts down with each allocation that is made to fail.
    let allocations = |action: &dyn Fn()| {
        kernel::write(failslab("times"), BUDGET);
        kernel::write(failslab("probability"), 100);
        let outcome = panic::catch_unwind(panic::AssertUnwindSafe(action));
        kernel::write(failslab("probability"), 0);
        outcome.expect("it needed an allocation");
        BUDGET - kernel::read(failslab("times")).parse::<i64>().unwrap()
    };
    let running = allocations(&|| {
        sleep_ms(3000);
        subject.plug(Source::Second);
        subject.expect_event_for(&node, Source::Second, secs(1));
        // regmap would take a buffer for a control that has several registers.
        match subject.kind {
            Kind::Isl => node.set("sampling_phase", 9),
            Kind::Adv => node.set("hue", 9),
        }
    });
    assert_eq!(running, 0);

    subject.device.unbind();
    let probing = allocations(&|| assert!(subject.bind().is_err()));
    assert!(probing > 0, "the count sees nothing");
}
