// SPDX-License-Identifier: GPL-2.0

//! The DIAG inputs, the GPOs, and identifying the chip.

use super::*;
use crate::subject::{IDLE_MS, LOCK_MS};
use rig::gpio;
use rig::runner::Test;

pub const TESTS: &[Test] = tests![
    a_short_to_battery_is_read_at_the_boards_level,
    a_short_and_its_end_raise_control_events,
    the_gpos_are_a_gpio_controller,
    an_unknown_ident_is_accepted,
    the_reset_write_goes_unacknowledged,
];

/// The board slices DIAG1 at 1125 mV and DIAG2 at 525 mV.
fn a_short_to_battery_is_read_at_the_boards_level() {
    for chip in both_parts() {
        let node = chip.subdev();
        for (millivolts, expected) in [(1200, [1, 1]), (1100, [0, 1]), (500, [0, 0])] {
            chip.sim.write("diag1", millivolts);
            chip.sim.write("diag2", millivolts);
            let found = ["diag1_short", "diag2_short"].map(|name| node.get(name));
            assert_eq!(found, expected, "{millivolts} mV");
        }
    }
}

fn a_short_and_its_end_raise_control_events() {
    for chip in both_parts() {
        let node = chip.subdev();
        node.listen_to_control("diag1_short");
        node.listen_to_control("diag2_short");
        node.events_during(ms(LOCK_MS));
        for (pin, name) in [("diag1", "diag1_short"), ("diag2", "diag2_short")] {
            for (millivolts, value) in [(3000, 1), (0, 0)] {
                chip.sim.write(pin, millivolts);
                let events = node.events_during(secs(2));
                let events: Vec<_> = events.iter().map(|e| (e.id, e.value)).collect();
                assert_eq!(events, [(node.control(name).id, value)]);
            }
        }
    }
}

fn the_gpos_are_a_gpio_controller() {
    let chip = mipi();
    let drive = |line, high| gpio::drive(&chip.device, line, high);
    let levels = || chip.sim.read("gpo").replace(' ', "");
    assert_eq!(levels(), "zzz");
    let first = drive(0, true).unwrap();
    let others = [drive(1, false).unwrap(), drive(2, true).unwrap()];
    assert_eq!(levels(), "101");
    assert_eq!(drive(3, true).err(), Some(EINVAL));

    // The board could cut the chip's supplies, but for these.
    sleep_ms(IDLE_MS);
    assert_eq!(levels(), "101");
    kernel::suspend();
    assert_eq!(levels(), "101");

    drop(first);
    assert_eq!(levels(), "001");
    drop(others);
    assert_eq!(levels(), "zzz");
    sleep_ms(IDLE_MS);
    assert_eq!(state(&chip, "power"), "off");

    // A line may outlive the driver.
    let _line = drive(1, true).unwrap();
    chip.rebind();
}

fn an_unknown_ident_is_accepted() {
    let chip = parallel();
    for ident in ["42", "7f"] {
        chip.sim.write("ident", ident);
        chip.rebind();
        let log = with_pal(&chip).log_status().unwrap();
        assert!(log.contains(&format!("IDENT 0x{ident}")), "{log}");
        assert_eq!(second_bar(&chip.snap()), YELLOW);
    }
}

fn the_reset_write_goes_unacknowledged() {
    let chip = parallel();
    chip.device.unbind();
    chip.sim.write("trace", 0);
    let mut log = Log::start();
    chip.device.bind("adv728x").unwrap();
    let trace = chip.sim.read("trace");
    let failed: Vec<_> = trace.lines().filter(|line| !line.ends_with("ok")).collect();
    assert!(matches!(failed[..], [line] if line.ends_with("w21:0f80 nak")));
    assert_eq!(log.complaints(&chip.device.name), [""; 0]);
}
