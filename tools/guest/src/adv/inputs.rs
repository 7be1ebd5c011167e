// SPDX-License-Identifier: GPL-2.0

//! The inputs of the datasheet's Table 13.

use super::*;
use crate::registers::assert_registers;
use rig::runner::Test;

pub const TESTS: &[Test] = tests![
    every_input_reaches_its_pins_and_gives_a_picture,
    any_input_to_any_other_ends_as_a_fresh_start_does,
    a_reserved_input_is_refused_and_changes_nothing,
    routing_and_the_control_follow_each_other,
    fast_switching_locks_sooner,
];

/// The INSEL code, the kind of signal, and the pins with luma first.
type Input = (i64, &'static str, &'static str);

const MIPI_INPUTS: &[Input] = &[
    (0x00, "cvbs", "1"),
    (0x01, "cvbs", "2"),
    (0x02, "cvbs", "3"),
    (0x03, "cvbs", "4"),
    (0x06, "cvbs", "5"),
    (0x07, "cvbs", "6"),
    (0x08, "yc", "1,2"),
    (0x09, "yc", "3,4"),
    (0x0b, "yc", "5,6"),
    (0x0c, "ypbpr", "1,2,3"),
    (0x0e, "differential", "1,2"),
    (0x0f, "differential", "3,4"),
    (0x11, "differential", "5,6"),
];

const PARALLEL_INPUTS: &[Input] = &[
    (0x00, "cvbs", "1"),
    (0x01, "cvbs", "2"),
    (0x06, "cvbs", "3"),
    (0x07, "cvbs", "4"),
    (0x08, "yc", "1,2"),
    (0x0b, "yc", "3,4"),
    (0x0c, "ypbpr", "3,4,2"),
    (0x0e, "differential", "1,2"),
    (0x11, "differential", "3,4"),
];

fn parts() -> [(Chip, &'static [Input]); 2] {
    [(mipi(), MIPI_INPUTS), (parallel(), PARALLEL_INPUTS)]
}

/// The model holds each first frame against ADI's script, the 25 ms clamp step included.
fn every_input_reaches_its_pins_and_gives_a_picture() {
    for (chip, inputs) in parts() {
        let node = with_pal(&chip);
        plug_every_pin(&chip, "pal");
        let codes: Vec<_> = inputs.iter().map(|input| input.0).collect();
        assert_eq!(input_codes(&node), codes);
        for &(code, kind, pins) in inputs {
            node.set("input", code);
            let frame = chip.snap();
            assert_eq!([state(&chip, "input"), state(&chip, "pins")], [kind, pins]);
            assert!(is_whole(&frame), "input {code}");
            assert_eq!(second_bar(&frame), YELLOW, "input {code}");
        }
    }
}

fn any_input_to_any_other_ends_as_a_fresh_start_does() {
    for (chip, inputs) in parts() {
        for &(to, ..) in inputs {
            chip.rebind();
            let node = chip.subdev();
            node.set("input", to);
            let _stream = chip.stream();
            let fresh = chip.sim.registers();
            for &(from, ..) in inputs {
                node.set("input", from);
                node.set("input", to);
                assert_registers(&chip, &fresh, &format!("from {from} to {to}"));
            }
        }
    }
}

fn a_reserved_input_is_refused_and_changes_nothing() {
    for (chip, inputs) in parts() {
        let node = chip.subdev();
        node.set("input", 1);
        let ((), traffic) = chip.sim.traffic(|| {
            for code in (0..0x21).filter(|code| inputs.iter().all(|input| input.0 != *code)) {
                let refused = if code > 0x11 { ERANGE } else { EINVAL };
                assert_eq!(node.try_set("input", code), Err(refused), "{code}");
                assert_eq!(chip.route(code as u32), Err(EINVAL), "{code}");
            }
            assert_eq!(chip.route(u32::MAX), Err(EINVAL));
        });
        assert_eq!((node.get("input"), traffic.transfers), (1, 0));
    }
}

fn routing_and_the_control_follow_each_other() {
    let chip = mipi();
    let node = chip.subdev();
    node.listen_to_control("input");
    chip.route(0x09).unwrap();
    assert_eq!(node.event(ms(0)).map(|event| event.value), Some(0x09));
    assert_eq!(chip.sim.register("user", 0x00), 0x09);

    // The control's old value is a change again.
    chip.v4l2_ctl("--set-ctrl input=0");
    assert_eq!(chip.sim.register("user", 0x00), 0x00);
}

fn fast_switching_locks_sooner() {
    let chip = mipi();
    let node = with_pal(&chip);
    plug_every_pin(&chip, "pal");
    node.listen();
    let time_to_switch = |input| {
        sleep_ms(1000);
        let (found, time) = timed(|| {
            node.set("input", input);
            node.query_std()
        });
        assert_eq!(found, Ok(uapi::STD_PAL));
        time
    };
    let normal = time_to_switch(1);
    node.set("fast_switching", 1);
    let fast = time_to_switch(0);
    // The datasheet's figure is 100 ms.
    assert!(fast < ms(115) && fast < normal, "{fast:?}, {normal:?}");

    // ADI offers it for CVBS only.
    let fast_lock = || chip.sim.register("user2", 0xe0);
    assert_eq!(fast_lock(), 0x01);
    node.set("gain_automatic", 0);
    assert_eq!(fast_lock(), 0x05, "manual gain needs bit 2");
    node.set("input", 0x08);
    assert_eq!(fast_lock(), 0x00);
}
