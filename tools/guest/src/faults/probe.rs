// SPDX-License-Identifier: GPL-2.0

//! Boards on which probe must fail, or wait.

use super::lifetimes::the_chip_works;
use super::state::assert_nothing_left;
use crate::subject::{Kind, Subject};
use rig::kernel::Device;
use rig::prelude::*;

/// For each bus of `faults-bad.dts`: what the messages of the digitizer and the decoder name.
const CAUSES: [[&str; 2]; 8] = [
    ["endpoint", "endpoint"],
    ["bus-type", "bus-type"],
    ["bus-width", "lane"],
    ["port@3", "input"],
    ["isil,hsout-width", "adi,diag1-slice-microvolt"],
    ["isil,clockinv-function", "adi,diag2-slice-microvolt"],
    ["answer", "answer"],
    ["not an ISL", "not an ADV"],
];

/// The bus on which each driver has the other's address.
const SWAPPED: u32 = 7;

pub fn a_bad_board_fails_probe_with_one_line() {
    let mut wrong = Vec::new();
    for (bus, causes) in (0..).zip(CAUSES) {
        let mut subjects = [Subject::isl(bus), Subject::adv(bus)];
        if bus == SWAPPED {
            subjects.reverse();
            (subjects[0].kind, subjects[1].kind) = (Kind::Isl, Kind::Adv);
        }
        for (subject, cause) in subjects.iter().zip(causes) {
            let name = &subject.device.name;
            subject.device.unbind();
            let mut log = Log::start();
            let outcome = subject.bind();
            let mut lines = log.complaints(name);
            // The driver core adds a line of its own.
            lines.retain(|line| !line.contains("probe with driver"));
            note!("{name}: {outcome:?} {lines:?}");
            match (outcome, &lines[..]) {
                (Err(_), [line]) if line.contains(cause) => assert_nothing_left(subject),
                _ => wrong.push((name.clone(), cause)),
            }
        }
    }
    assert!(wrong.is_empty(), "no single line for {wrong:?}");
}

fn is_deferred(chip: &Chip) -> bool {
    kernel::read("/sys/kernel/debug/devices_deferred").contains(&chip.device.name)
}

#[track_caller]
fn assert_defers(subject: &Subject) {
    let mut log = Log::start();
    assert_eq!(subject.bind(), Err(EAGAIN));
    // Only the driver core's own attempts put a device on its list.
    kernel::write("/sys/bus/i2c/drivers_probe", &subject.device.name);
    assert!(is_deferred(subject));
    assert_eq!(log.complaints(&subject.device.name), [""; 0]);
    assert_nothing_left(subject);
}

pub fn probe_waits_for_a_supply(subject: &Subject) {
    let regulator = Device {
        bus: "platform",
        name: format!("regulator-{}", subject.driver()),
    };
    subject.device.unbind();
    regulator.unbind();
    assert_defers(subject);

    regulator.bind("reg-fixed-voltage").unwrap();
    wait_until("probe", secs(5), || subject.find_subdev().is_some());
    the_chip_works(subject);
}

pub fn probe_waits_for_a_clock_or_a_pin() {
    for bus in [1, 2] {
        assert_defers(&Subject::isl(bus));
        assert_defers(&Subject::adv(bus));
    }
}
