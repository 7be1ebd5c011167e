// SPDX-License-Identifier: GPL-2.0

//! Mainline's `adv7180` and our driver on the same model.

use super::*;
use rig::runner::{assert_no_violations, Test};
use rig::sim::Difference;

pub const TESTS: &[Test] = tests![
    adv7180_captures_from_the_model,
    the_controls_of_adv7180_keep_their_ids_and_ranges,
    registers_differ_only_for_a_listed_reason,
];

const OURS: &str = "adv728x";
const PEER: &str = "adv7180";

/// The bus of each part, and the inputs that both drivers offer on it.
const PARTS: [(u32, &[u32]); 2] = [
    (0, &[0, 1, 2, 3, 6, 7, 8, 9, 11, 14, 15, 17]),
    (1, &[0, 1, 6, 7, 8, 11, 14, 17]),
];

/// The standards that both drivers tell apart, with the model's names for them.
const STANDARDS: [(&str, u64); 8] = [
    ("pal", uapi::STD_PAL),
    ("ntsc", uapi::STD_NTSC_M),
    ("secam", uapi::STD_SECAM),
    ("pal-m", uapi::STD_PAL_M),
    ("pal-n", uapi::STD_PAL_N),
    ("pal-60", uapi::STD_PAL_60),
    ("pal-nc", uapi::STD_PAL_NC),
    ("ntsc-443", uapi::STD_NTSC_443),
];

/// A map, a register, our value, mainline's, and why ours is right.
type Reason = (&'static str, u8, u8, u8, &'static str);

#[rustfmt::skip]
const REASONS: &[Reason] = &[
    ("user", 0x02, 0xb4, 0xa4, "code 0xa is PAL-M without its pedestal (UG-637, page 31)"),
    ("user", 0x04, 0x07, 0x17, "ADI's scripts for the parallel part write 07"),
    ("user", 0x0f, 0x00, 0x04, "bit 2 is reserved as 0 (UG-637 Table 104)"),
    ("user", 0x14, 0x10, 0x00, "ADI's scripts keep the current clamps on"),
    ("user", 0x2f, 0xf5, 0xf0, "the manual luma gain has no reset value (UG-637, page 77)"),
    ("user", 0x30, 0xe2, 0x00, "its low byte"),
    ("user", 0xc3, 0x87, 0x00, "nor have the manual mux's selections, for YPbPr (page 22)"),
    ("user", 0xc4, 0x02, 0x00, "its third channel; bit 7, which switches it on, is clear"),
    ("user2", 0x92, 0x06, 0x00, "ADI's procedure writes 06 for no dither (UG-637, page 50)"),
];

#[derive(Clone, Copy, Debug)]
struct Mode {
    input: u32,
    standard: (&'static str, u64),
    field: u32,
}

/// Gives `driver` a chip that is fresh from power-up, and starts a stream in `mode`.
fn stream_with(adv: &Chip, driver: &str, mode: Mode) -> Stream {
    adv.device.unbind();
    adv.sim.write("brown_out", 1);
    plug_every_pin(adv, mode.standard.0);
    adv.device.bind(driver).unwrap();

    adv.route(mode.input).unwrap();
    let node = adv.subdev();
    node.set_std(mode.standard.1).unwrap();
    assert_eq!(node.set_field(mode.field).unwrap().field, mode.field);
    let stream = adv.stream();
    // Mainline does not wait for the lock.
    sleep_ms(300);
    stream
}

fn adv7180_captures_from_the_model() {
    let mode = Mode {
        input: 1,
        standard: STANDARDS[0],
        field: uapi::FIELD_NONE,
    };
    for (bus, _) in PARTS {
        let adv = Chip::on_bus(bus, 0x21);
        let ours = stream_with(&adv, OURS, mode).frame();
        assert_no_violations();
        let theirs = stream_with(&adv, PEER, mode).frame();
        assert!(is_whole(&theirs));
        assert_eq!(second_bar(&theirs), YELLOW);
        assert!(ours.data == theirs.data, "the pictures differ");

        adv.device.unbind();
        let mut departures = adv.sim.take_violations();
        departures.sort();
        departures.dedup();
        note!("{}", departures.join("\n"));
        assert!(departures
            .iter()
            .any(|line| line.contains("clamps are off")));
    }
}

fn the_controls_of_adv7180_keep_their_ids_and_ranges() {
    let adv = mipi();
    let [ours, theirs] = [OURS, PEER].map(|driver| {
        adv.device.unbind();
        adv.device.bind(driver).unwrap();
        let node = adv.subdev();
        (node.controls(), node.menu("test_pattern"))
    });
    adv.device.unbind();
    adv.sim.take_violations();

    assert_eq!(theirs.0.len(), 6);
    for control in theirs.0 {
        assert!(ours.0.contains(&control), "{control:?}");
    }
    assert_eq!(ours.1, theirs.1);
}

/// Each input and each standard in both field modes. 16 rounds make every combination.
fn modes(inputs: &'static [u32]) -> impl Iterator<Item = Mode> {
    (0..rounds(2) as usize).flat_map(move |round| {
        inputs.iter().enumerate().map(move |(index, &input)| Mode {
            input,
            standard: STANDARDS[(index + round / 2) % STANDARDS.len()],
            field: match round % 2 {
                0 => uapi::FIELD_NONE,
                _ => uapi::FIELD_ALTERNATE,
            },
        })
    })
}

/// Whether the register only selects a page, or records what happened.
fn is_history(difference: &Difference) -> bool {
    matches!(
        (difference.map.as_str(), difference.register),
        ("user", 0x0e | 0x10) | ("irq", 0x42 | 0x45 | 0x46 | 0x4a)
    )
}

fn registers_differ_only_for_a_listed_reason() {
    let mut unused = REASONS.to_vec();
    let mut unexplained = Vec::new();
    for (bus, inputs) in PARTS {
        let adv = Chip::on_bus(bus, 0x21);
        for mode in modes(inputs) {
            let [ours, theirs] = [OURS, PEER].map(|driver| {
                let stream = stream_with(&adv, driver, mode);
                let (state, registers) = (adv.sim.pairs("state"), adv.sim.registers());
                let decoded = &state["standard"];
                assert!(driver == PEER || decoded == mode.standard.0, "{mode:?}");
                assert_eq!(state["locked"], "1", "{driver} {mode:?}");
                drop(stream);
                adv.device.unbind();
                let violations = adv.sim.take_violations();
                assert!(driver == PEER || violations.is_empty(), "{violations:?}");
                registers
            });

            let mut differences = ours.differences(&theirs);
            differences.retain(|difference| {
                let explains = |&(map, register, ours, theirs, _): &Reason| {
                    (difference.map.as_str(), difference.register) == (map, register)
                        && difference.values == (Some(ours), Some(theirs))
                };
                unused.retain(|reason| !explains(reason));
                !is_history(difference) && !REASONS.iter().any(explains)
            });
            if !differences.is_empty() {
                unexplained.push(format!("bus {bus} {mode:?}: {differences:?}"));
            }
        }
    }
    assert!(unexplained.is_empty(), "{}", unexplained.join("\n"));
    assert!(unused.is_empty(), "no longer a difference: {unused:x?}");
}
