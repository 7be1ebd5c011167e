// SPDX-License-Identifier: GPL-2.0

//! What a driver reports, what its chip holds, and what it has taken from the board.

pub use crate::registers::{assert_registers, deviations};
use crate::subject::{Kind, Subject};
use rig::prelude::*;

/// All that a user has set, as the driver reports it.
#[derive(Debug, PartialEq)]
pub struct Settings {
    controls: Vec<i64>,
    format: MbusFormat,
    timings: Result<Timings>,
    standard: Result<u64>,
}

impl Settings {
    pub fn read(node: &Node, controls: &[Control]) -> Self {
        Self {
            controls: node.read_controls(controls).unwrap(),
            format: node.format().unwrap(),
            timings: node.timings(),
            standard: node.std(),
        }
    }
}

/// The controls that a user can set.
pub fn writable_controls(node: &Node) -> Vec<Control> {
    let mut controls = node.controls();
    controls.retain(|control| !control.is_read_only() && control.kind != uapi::CTRL_TYPE_BUTTON);
    controls
}

/// The controls whose value is at present the user's, and not the chip's.
pub fn stored_controls(node: &Node) -> Vec<Control> {
    let mut controls = writable_controls(node);
    controls.retain(|control| !control.is_volatile());
    controls
}

/// The values that a control takes, as far as they can be listed; else both ends of its range.
pub fn values_of(node: &Node, control: &Control) -> Vec<i64> {
    if control.is_menu() {
        let items = node.menu(&control.name).into_iter();
        items.map(|(index, _)| index).collect()
    } else {
        vec![control.min, control.max]
    }
}

/// Moves a few controls off their defaults, so that a loss would show.
pub fn personalise(subject: &Subject, node: &Node) {
    let values: &[_] = match subject.kind {
        Kind::Isl => &[("red_gain", 99), ("blue_offset", 9), ("sampling_phase", 23)],
        Kind::Adv => &[("contrast", 99), ("saturation", 77), ("hue", 23)],
    };
    node.try_set_many(values).unwrap();
}

/// Asserts that every supply and clock was switched off as often as on.
#[track_caller]
pub fn assert_switched_off(chip: &Chip) {
    for (name, counts) in chip.sim.pairs("switches") {
        let (on, off) = counts.split_once('/').unwrap();
        assert_eq!(on, off, "times that {name} was switched on and off");
    }
}

/// Asserts that nothing of an unbound driver remains.
#[track_caller]
pub fn assert_nothing_left(chip: &Chip) {
    assert_eq!(chip.device.driver(), None);
    assert_eq!(chip.find_subdev(), None);
    assert_switched_off(chip);

    let name = &chip.device.name;
    for file in ["/proc/interrupts", "/sys/kernel/debug/gpio"] {
        let table = kernel::read(file);
        assert!(!table.contains(name), "{name} is still in {file}:\n{table}");
    }
    let bus = name.split_inclusive('-').next().unwrap();
    let mut leftovers = kernel::list("/sys/bus/i2c/devices");
    leftovers.retain(|client| {
        let is_dummy = || kernel::read(format!("/sys/bus/i2c/devices/{client}/name")) == "dummy";
        client.starts_with(bus) && is_dummy()
    });
    let decoder = kernel::Device {
        bus: "i2c",
        name: format!("{bus}0021"),
    };
    // Side addresses on this bus are the decoder's.
    if decoder.driver().is_none() {
        assert!(leftovers.is_empty(), "side addresses: {leftovers:?}");
    }
    let (_, traffic) = chip.sim.traffic(|| sleep_ms(crate::subject::IDLE_MS));
    assert_eq!(traffic.transfers, 0, "transfers without a driver");
}
