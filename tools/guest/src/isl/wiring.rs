// SPDX-License-Identifier: GPL-2.0

//! What the device tree says about the board. The chips are those of `isl-wiring.dts`.

use super::{controls::inactive, *};

pub const TESTS: &[Test] = tests![
    each_compatible_has_its_speed_grade,
    the_48_bit_bus_and_the_other_isl98001_pins_follow_their_properties,
    a_16_bit_bus_carries_only_422,
    clockinv_takes_its_function_from_the_controls_that_it_replaces,
    dc_coupling_leaves_the_clamp_inactive,
    connectors_limit_and_label_the_inputs,
    the_second_input_of_the_isl98002_takes_sync_on_green,
    supplies_go_off_in_sleep_unless_xclkout_is_used,
    the_reference_is_written_only_on_request,
];

pub const BAD_BOARD_TESTS: &[Test] = tests![impossible_wiring_fails_probe_with_its_cause];

/// Longer than the driver stays awake unused.
const IDLE_MS: u64 = 1500;

fn wide() -> Chip {
    Chip::at(0x4c)
}

fn narrow() -> Chip {
    Chip::at(0x4d)
}

fn each_compatible_has_its_speed_grade() {
    for (bus, grades) in (0..).zip([[210, 170], [140, 240], [140, 140], [170, 140]]) {
        for (address, megahertz) in (0x4c..).zip(grades) {
            let limits = Chip::on_bus(bus, address).subdev().timings_cap().unwrap();
            let clocks = (limits.min_pixelclock, limits.max_pixelclock);
            assert_eq!(clocks, (10_000_000, megahertz * 1_000_000));
        }
    }
}

fn the_48_bit_bus_and_the_other_isl98001_pins_follow_their_properties() {
    let chip = wide();
    plug(&chip, "source1", SMALL);
    let mut stream = chip.stream();
    assert_eq!(register(&chip, 0x13), 0x40);
    assert_eq!(registers(&chip, 0x18), [0xe7, 40, 0x00]);
    assert_eq!(register(&chip, 0x25) & 0x80, 0x80);
    assert!(stream.frame().mean()[1] > 20.0);
    assert!(chip.link().starts_with("bus=parallel\nwidth=48\n"));
}

fn a_16_bit_bus_carries_only_422() {
    let chip = narrow();
    let subdev = chip.subdev();
    assert_eq!(subdev.codes().unwrap(), [uapi::MBUS_UYVY8_1X16]);
    let format = subdev.set_code(uapi::MBUS_RGB888_1X24).unwrap();
    assert_eq!(format.code, uapi::MBUS_UYVY8_1X16);

    plug(&chip, "source1", &format!("{SMALL} ypbpr"));
    let mut stream = chip.stream();
    assert_eq!(registers(&chip, 0x18), [0x18, 0x10, 0x3a]);
    assert!(stream.frame().mean()[0] > 20.0);
}

/// The controls that are inactive with every automatic value and ABLC turned off.
fn inactive_when_manual(chip: &Chip) -> String {
    chip.v4l2_ctl("-c clamp_automatic=0,coast_automatic=0,bandwidth_automatic=0");
    inactive(&chip.subdev())
        .replace("red_fine_offset green_fine_offset blue_fine_offset", "")
        .trim()
        .into()
}

fn clockinv_takes_its_function_from_the_controls_that_it_replaces() {
    for (bus, address, misc, replaced) in [
        (1, 0x4c, 0x10, "clamp_automatic clamp_position clamp_width"),
        (1, 0x4d, 0xa0, "coast_automatic pre_coast post_coast"),
        (2, 0x4c, 0xb0, "sampling_phase"),
        (3, 0x4c, 0x88, ""),
    ] {
        let chip = Chip::on_bus(bus, address);
        assert_eq!(register(&chip, 0x13), misc);
        assert_eq!(inactive_when_manual(&chip), replaced);
    }
    assert_eq!(
        register(&Chip::on_bus(1, 0x4d), 0x25),
        0x02,
        "coast polarity"
    );
}

fn dc_coupling_leaves_the_clamp_inactive() {
    let chip = narrow();
    assert_eq!(inactive_when_manual(&chip), "clamp_width clamp_impedance");
    assert_eq!(chip.subdev().debug_read(0x05), Ok(0x06));
}

fn connectors_limit_and_label_the_inputs() {
    let both = [(0, "Front".into()), (1, "Rear".into())];
    assert_eq!(narrow().subdev().menu("input"), both);

    let chip = Chip::on_bus(1, 0x4c);
    let subdev = chip.subdev();
    assert_eq!(subdev.menu("input"), [(1, "PC".into())]);
    assert_eq!((subdev.get("input"), register(&chip, 0x05)), (1, 0x01));
    assert_eq!(subdev.try_set("input", 0), Err(EINVAL));
    assert_eq!(chip.route(0), Err(EINVAL));
}

fn the_second_input_of_the_isl98002_takes_sync_on_green() {
    let chip = narrow();
    let subdev = chip.subdev();
    chip.sim.write("source1", VGA);
    chip.sim.write("source2", format!("{SVGA} sync=green"));
    subdev
        .try_set_many(&[("sync_source", 1), ("input", 1)])
        .unwrap();
    assert!(subdev.control("sync_source").is_inactive());
    assert_eq!(subdev.query_timings().unwrap().vtotal(), 628);
    assert_eq!(register(&chip, 0x05), 0x0f);

    subdev.set("input", 0);
    assert!(!subdev.control("sync_source").is_inactive());
    assert_eq!(subdev.query_timings().unwrap().vtotal(), 525);
}

fn supplies_go_off_in_sleep_unless_xclkout_is_used() {
    let switched_on = |chip: &Chip| {
        let counts = chip.sim.pairs("switches").into_values();
        let is_on = |counts: &String| counts.split_once('/').is_some_and(|(on, off)| on != off);
        counts.filter(is_on).count()
    };
    sleep_ms(IDLE_MS);
    assert_eq!((switched_on(&wide()), register(&wide(), 0x1b)), (4, 0x0f));

    let chip = narrow();
    assert_eq!(switched_on(&chip), 0);
    let ((), traffic) = chip.sim.traffic(|| chip.subdev().set("sampling_phase", 9));
    assert_eq!((traffic.transfers, switched_on(&chip)), (0, 0));
    let _stream = chip.stream();
    // Seven supplies, the clock and RESET.
    assert_eq!((switched_on(&chip), register(&chip, 0x10)), (9, 9));
}

fn the_reference_is_written_only_on_request() {
    // The datasheets' own example for 33 MHz.
    assert_eq!(register(&wide(), 0x2b), 0x0c);

    let chip = Chip::on_bus(3, 0x4d);
    chip.subdev().debug_write(0x2b, 17).unwrap();
    chip.rebind();
    drop(chip.stream());
    assert_eq!(register(&chip, 0x2b), 17);
}

fn impossible_wiring_fails_probe_with_its_cause() {
    const CAUSES: [[&str; 2]; 4] = [
        ["need a bus-width of 48", "bus-width must be"],
        [
            "isil,xclkout-divider must be",
            "has no isil,xclkout-divider",
        ],
        ["isil,hsout-width must be", "pclk-sample must be"],
        ["not 20000000 Hz", "must be given together"],
    ];
    for (bus, causes) in (0..).zip(CAUSES) {
        for (address, cause) in (0x4c..).zip(causes) {
            let chip = Chip::on_bus(bus, address);
            let mut log = Log::start();
            let (outcome, traffic) = chip.sim.traffic(|| chip.device.bind("isl9800x"));
            assert_eq!((outcome, traffic.transfers), (Err(EINVAL), 0), "{cause}");
            let lines = log.complaints(&chip.device.name);
            assert!(lines[0].contains(cause), "{lines:?}");
        }
    }
}
