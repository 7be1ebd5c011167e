// SPDX-License-Identifier: GPL-2.0

//! What the drivers take in time, bus, CPU and memory, beside mainline and the floor.

mod adv;
mod cost;
mod isl;

use rig::prelude::*;
use std::time::Duration;

const BOARD: &str = "tools/guest/boards/bench.dts";

pub const GROUPS: &[Group] = &[
    Group::new(
        "adv",
        tests![
            // First: once adv7180 has changed the interrupt's trigger, it cannot be mapped again.
            adv::events,
            adv::stream_on,
            adv::input_switch,
            adv::probe,
            adv::query,
            adv::controls,
        ],
    )
    .board(BOARD)
    .bench(),
    Group::new("isl", tests![isl::controls, isl::detection, isl::timings])
        .board(BOARD)
        .bench(),
    Group::new("cost", tests![cost::watching, cost::idle, cost::growth])
        .board(BOARD)
        .bench(),
    Group::new("scale", tests![cost::ten_chips, cost::memory])
        .board("tools/guest/boards/ten-chips.dts")
        .bench(),
];

/// The bits of a write of `length` registers: start, stop, and nine for each byte.
const fn write_bits(length: u32) -> f64 {
    (2 + 9 * (2 + length)) as f64
}

/// The bits of a read of `length` registers, which has a second start and address.
const fn read_bits(length: u32) -> f64 {
    write_bits(length) + 10.0
}

const BUS_HZ: f64 = 400e3;

fn millis(duration: Duration) -> f64 {
    duration.as_secs_f64() * 1e3
}

/// One sample from each seeded trial.
fn trials<T>(mut trial: impl FnMut(&mut Rng) -> T) -> Vec<T> {
    let mut rng = rng();
    (0..rounds(30)).map(|_| trial(&mut rng)).collect()
}

/// One quantity from trials that measured several.
fn column<const N: usize>(samples: &[[f64; N]], index: usize) -> Vec<f64> {
    samples.iter().map(|sample| sample[index]).collect()
}

/// Waits a random time, so that a trial starts anywhere in a frame or a poll.
fn pause(rng: &mut Rng, from_ms: u64, to_ms: u64) {
    std::thread::sleep(Duration::from_micros(rng.u64(from_ms * 1000..to_ms * 1000)));
}

/// The bus bits of setting `names` together to new random values.
fn control_bits(chip: &Chip, node: &Node, rng: &mut Rng, names: &[&str]) -> f64 {
    let new_value = |&name| {
        let Control { min, max, .. } = node.control(name);
        // At least a sixteenth of the range away, which changes every register that it scales.
        let span = max - min + 1;
        let step = rng.i64(span / 16..span / 2);
        (name, min + (node.get(name) - min + step) % span)
    };
    let values: Vec<_> = names.iter().map(new_value).collect();
    chip.sim
        .traffic(|| node.try_set_many(&values).unwrap())
        .1
        .bits as f64
}

/// The bus bits of setting a control to the value that it has.
fn unchanged_control_bits(chip: &Chip, node: &Node, name: &str) -> f64 {
    let value = node.get(name);
    chip.sim.traffic(|| node.set(name, value)).1.bits as f64
}
