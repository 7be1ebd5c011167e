// SPDX-License-Identifier: GPL-2.0

//! Programming the ISL98001 and ISL98002. Register values are the datasheets'.

mod controls;
mod pictures;
mod timings;
mod wiring;

use rig::prelude::*;
use rig::runner::Test;

pub const GROUPS: &[Group] = &[
    Group::new("isl-controls", controls::TESTS).board(BOTH_PARTS),
    Group::new("isl-timings", timings::TESTS).board(BOTH_PARTS),
    Group::new("isl-pictures", pictures::TESTS).board(BOTH_PARTS),
    Group::new("isl-wiring", wiring::TESTS).board("tools/guest/boards/isl-wiring.dts"),
    Group::new("isl-bad-wiring", wiring::BAD_BOARD_TESTS).board("tools/guest/boards/isl-bad.dts"),
];

const BOTH_PARTS: &str = "tools/guest/boards/isl-parts.dts";

/// A mode with few pixels, since each costs the simulator time.
const SMALL: &str = "12.8 320 360 408 512 64 200 203 416 -hsync -vsync";
const HD_720P: &str = "74.25 1280 1390 1430 1650 720 725 730 750 +hsync +vsync";
const HD_1080I: &str = "74.25 1920 2008 2052 2200 1080 1084 1094 1125 +hsync +vsync interlace";

fn isl98001() -> Chip {
    Chip::at(0x4d)
}

fn isl98002() -> Chip {
    Chip::at(0x4c)
}

fn both_parts() -> [Chip; 2] {
    [isl98001(), isl98002()]
}

/// `N` registers from `first` on.
fn registers<const N: usize>(chip: &Chip, first: u8) -> [u8; N] {
    let dump = chip.sim.registers();
    std::array::from_fn(|index| dump.get("main", first + index as u8))
}

fn register(chip: &Chip, address: u8) -> u8 {
    chip.sim.register("main", address)
}

/// Plugs in a source and sets its timings.
fn plug(chip: &Chip, source: &str, modeline: &str) {
    chip.sim.write(source, modeline);
    chip.subdev()
        .set_timings(Timings::from_modeline(modeline))
        .unwrap();
}
