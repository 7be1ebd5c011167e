// SPDX-License-Identifier: GPL-2.0

//! Comparing what a driver has written to its chip with an earlier dump.

use rig::prelude::*;
use rig::sim::Difference;

/// Whether the chip itself changes this register, or it only selects a page.
fn is_status(difference: &Difference) -> bool {
    matches!(
        (difference.map.as_str(), difference.register),
        ("main", 0x01 | 0x02)
            | ("user", 0x10 | 0x12 | 0x13)
            | ("irq", 0x42 | 0x45 | 0x46 | 0x49 | 0x4a | 0x4e | 0x53)
            | ("user" | "irq" | "user2" | "hidden", 0x0e)
    )
}

/// How the chip's configuration differs from `expected`.
pub fn deviations(chip: &Chip, expected: &Registers) -> Vec<Difference> {
    let mut differences = chip.sim.registers().differences(expected);
    differences.retain(|difference| !is_status(difference));
    differences
}

#[track_caller]
pub fn assert_registers(chip: &Chip, expected: &Registers, when: &str) {
    let found = deviations(chip, expected);
    assert!(found.is_empty(), "{when}, found/expected: {found:?}");
}
