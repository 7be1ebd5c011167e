// SPDX-License-Identifier: GPL-2.0

//! The ADV728x. Expected values are from the ADV7282A datasheet and ADI's manual UG-637.

mod boards;
mod controls;
mod inputs;
mod mainline;
mod output;
mod pins;
mod receivers;
mod signal;

use rig::prelude::*;

pub const GROUPS: &[Group] = &[
    Group::new("adv-inputs", inputs::TESTS).board(BOTH_PARTS),
    Group::new("adv-signal", signal::TESTS).board(BOTH_PARTS),
    Group::new("adv-output", output::TESTS).board(BOTH_PARTS),
    Group::new("adv-controls", controls::TESTS).board(BOTH_PARTS),
    Group::new("adv-pins", pins::TESTS).board(BOTH_PARTS),
    Group::new("adv-wiring", boards::TESTS).board("tools/guest/boards/adv-wiring.dts"),
    Group::new(
        "adv-siblings",
        tests![boards::each_sibling_offers_its_inputs],
    )
    .board("tools/guest/boards/adv-siblings.dts"),
    Group::new("adv-mainline", mainline::TESTS)
        .board("tools/guest/boards/adv-mainline.dts")
        .modules(&["analog-sim", "analog-sim-receiver", "adv728x", "adv7180"]),
    // One test only: these receivers do not survive the rebinding between two.
    Group::new(
        "adv-raspberry-pi",
        tests![receivers::unicam_and_rp1_cfe_start_and_stop_a_stream],
    )
    .board("tools/guest/boards/adv-raspberry-pi.dts")
    .modules(&["analog-sim", "adv728x", "bcm2835-unicam", "rp1-cfe"]),
];

const BOTH_PARTS: &str = "tools/guest/boards/adv-parts.dts";

/// The yellow of 75 % bars (ITU-R BT.801), which is the second bar of the model's card.
const YELLOW: [u8; 3] = [162, 44, 142];

/// The ADV7282A-M, with INTRQ.
fn mipi() -> Chip {
    Chip::on_bus(0, 0x21)
}

/// The ADV7282A, which is polled.
fn parallel() -> Chip {
    Chip::on_bus(1, 0x21)
}

fn both_parts() -> [Chip; 2] {
    [mipi(), parallel()]
}

/// One key of the model's `state` file.
#[track_caller]
fn state(chip: &Chip, key: &str) -> String {
    chip.sim.pairs("state")[key].clone()
}

fn plug_every_pin(chip: &Chip, source: &str) {
    for file in kernel::list(chip.sim.path("")) {
        if file.starts_with("ain") {
            chip.sim.write(&file, source);
        }
    }
}

/// Puts `source` on the first input, and gives the chip its 100 lines to notice.
fn change_source(chip: &Chip, source: &str) {
    chip.sim.write("ain1", source);
    sleep_ms(7);
}

/// Puts PAL on the first input, sets that standard, and returns the subdev.
fn with_pal(chip: &Chip) -> Node {
    chip.sim.write("ain1", "pal");
    let node = chip.subdev();
    node.set_std(uapi::STD_PAL).unwrap();
    node
}

fn is_whole(frame: &Frame) -> bool {
    frame.flags & uapi::BUF_FLAG_ERROR == 0
}

/// Y, Cb and Cr in the middle of the second colour bar.
fn second_bar(frame: &Frame) -> [u8; 3] {
    frame.pixel(135, frame.size().1 / 4)
}

fn input_codes(node: &Node) -> Vec<i64> {
    node.menu("input").iter().map(|item| item.0).collect()
}
