// SPDX-License-Identifier: GPL-2.0

//! Each control, and the register bits that it stands for.

use super::*;

pub const TESTS: &[Test] = tests![
    probe_leaves_the_reserved_bits_as_each_part_asks,
    the_manual_lists_every_control,
    the_header_has_the_id_of_every_private_control,
    each_control_sets_its_bits_in_one_short_transfer,
    both_channels_of_the_isl98001_follow_the_sync_controls,
    three_gains_take_one_transfer,
    contrast_scales_and_brightness_shifts_all_three_colours,
    automatic_values_are_shown_and_can_be_overridden,
    controls_without_effect_are_inactive,
    forced_sync_overrides_detection,
    input_and_routing_select_the_channel,
    the_isl98002_has_one_input_by_default,
    status_controls_follow_the_source,
    signal_locked_raises_control_events,
    log_status_says_what_the_input_is_and_why_it_is_not_locked,
    debug_access_reaches_documented_registers_only,
    the_isl98001_is_compliant,
    the_isl98002_is_compliant,
];

fn probe_leaves_the_reserved_bits_as_each_part_asks() {
    for (chip, slicer) in [(isl98001(), 0x33), (isl98002(), 0x03)] {
        assert_eq!(registers(&chip, 0x03), [slicer, 0x16, 0x00]);
        assert_eq!(register(&chip, 0x13), 0x88);
        assert_eq!(registers(&chip, 0x1a), [0xff, 0x0f, 0x49]);
        assert_eq!(register(&chip, 0x23), 0x18);
    }
}

fn the_manual_lists_every_control() {
    const MANUAL: &str = include_str!("../../../../Documentation/isl9800x.rst");
    for chip in both_parts() {
        rig::manual::check_controls(MANUAL, &[&chip.subdev()]);
    }
}

fn the_header_has_the_id_of_every_private_control() {
    const HEADER: &str = include_str!("../../../../include/uapi/linux/isl9800x.h");
    const BASE: u32 = 0x0098_0900 + 0x1f00;

    let define = |line: &str| {
        let (name, value) = line
            .strip_prefix("#define V4L2_CID_ISL9800X_")?
            .split_once('\t')?;
        let offset: u32 = value.split_once("+ ")?.1.strip_suffix(')')?.parse().ok()?;
        Some((name.to_lowercase(), BASE + offset))
    };
    let defined: Vec<_> = HEADER.lines().filter_map(define).collect();
    let controls = isl98001().subdev().controls().into_iter();
    let private = controls.filter(|control| (BASE..BASE + 128).contains(&control.id));
    let running: Vec<_> = private.map(|control| (control.name, control.id)).collect();
    assert_eq!(defined, running);
}

fn each_control_sets_its_bits_in_one_short_transfer() {
    const CASES: &[(&str, i64, u8, u8)] = &[
        ("red_gain", 0, 0x06, 0x00),
        ("green_gain", 170, 0x07, 0xaa),
        ("blue_gain", 255, 0x08, 0xff),
        ("red_offset", -128, 0x09, 0x00),
        ("green_offset", 1, 0x0a, 0x81),
        ("blue_offset", 127, 0x0b, 0xff),
        ("offset_range", 1, 0x0c, 0x01),
        ("red_fine_offset", 3, 0x0c, 0x0c),
        ("green_fine_offset", 2, 0x0c, 0x20),
        ("blue_fine_offset", 1, 0x0c, 0x40),
        ("sharpness", 1, 0x0d, 0x10),
        ("sampling_phase", 63, 0x10, 0x3f),
        ("sog_threshold_mv", 300, 0x04, 0x1f),
        ("sog_filter", 0, 0x04, 0x06),
        ("sog_hysteresis", 0, 0x04, 0x36),
        ("clamp_during_coast", 1, 0x05, 0x20),
        ("macrovision_masking", 0, 0x05, 0xc0),
        ("macrovision_masking", 1, 0x05, 0x80),
        ("ablc", 0, 0x17, 0x41),
        ("ablc_width", 1, 0x17, 0x44),
        ("ablc_time_constant", 7, 0x17, 0x70),
        ("vcr_mode", 1, 0x1c, 0x4c),
        ("red_ablc_target", 16, 0x1d, 0x10),
        ("green_ablc_target", 127, 0x1e, 0x7f),
        ("blue_ablc_target", 1, 0x1f, 0x01),
        ("clamp_impedance", 7, 0x23, 0x78),
    ];
    for chip in both_parts() {
        let subdev = chip.subdev();
        let before = chip.sim.registers();
        for &(name, value, address, expected) in CASES {
            let ((), traffic) = chip.sim.traffic(|| subdev.set(name, value));
            assert_eq!((traffic.transfers, traffic.bits), (1, 29), "{name}");
            assert_eq!(register(&chip, address), expected, "{name}");
            let ((), traffic) = chip.sim.traffic(|| subdev.set(name, value));
            assert_eq!(traffic.transfers, 0, "{name} again");
            subdev.set(name, subdev.control(name).default);
        }
        assert_eq!(before.differences(&chip.sim.registers()), []);
    }
}

fn both_channels_of_the_isl98001_follow_the_sync_controls() {
    for (chip, slicer, pll) in [(isl98001(), 0xd5, 0x8b), (isl98002(), 0x85, 0x89)] {
        chip.v4l2_ctl("-c hsync_threshold_mv=2400,sync_glitch_filter=0,lock_edge=1");
        assert_eq!(register(&chip, 0x03), slicer);
        assert_eq!(register(&chip, 0x13), pll);
    }
}

fn three_gains_take_one_transfer() {
    let chip = isl98002();
    let subdev = chip.subdev();
    let gains = [("red_gain", 1), ("green_gain", 2), ("blue_gain", 3)];
    let ((), traffic) = chip.sim.traffic(|| subdev.try_set_many(&gains).unwrap());
    assert_eq!((traffic.transfers, traffic.bits), (1, 47));
    assert_eq!(registers(&chip, 0x06), [1, 2, 3]);
}

fn contrast_scales_and_brightness_shifts_all_three_colours() {
    let chip = isl98002();
    chip.v4l2_ctl("-c red_gain=17,blue_gain=200,contrast=192");
    // 0.6, 1 and 1.68 V/V, each times 1.5; the last stops at 2 V/V.
    assert_eq!(registers(&chip, 0x06), [68, 170, 255]);
    chip.v4l2_ctl("-c red_offset=-30,blue_offset=120,brightness=10");
    assert_eq!(registers(&chip, 0x09), [0x6c, 0x8a, 0xff]);
}

fn automatic_values_are_shown_and_can_be_overridden() {
    for chip in both_parts() {
        let subdev = chip.subdev();
        subdev.set_timings(Timings::from_modeline(XGA)).unwrap();
        let automatic = chip.sim.registers();
        let shown = ["clamp_position", "clamp_width"].map(|name| subdev.get(name) as u8);
        assert_eq!(shown, registers(&chip, 0x15));
        assert_eq!(
            subdev.get("bandwidth") as u8,
            (register(&chip, 0x0d) >> 1) & 7
        );

        let switches = ["clamp_automatic", "coast_automatic", "bandwidth_automatic"];
        let switch = |on| subdev.try_set_many(&switches.map(|name| (name, on)));
        switch(0).unwrap();
        assert_eq!(automatic.differences(&chip.sim.registers()), []);

        chip.v4l2_ctl(
            "-c clamp_position=4660,clamp_width=9,pre_coast=7,post_coast=200,bandwidth=5",
        );
        subdev.set_timings(Timings::from_modeline(SVGA)).unwrap();
        assert_eq!(register(&chip, 0x0d), 0x2a);
        assert_eq!(registers(&chip, 0x11), [7, 200]);
        assert_eq!(registers(&chip, 0x14), [0x12, 0x34, 9]);

        subdev.set_timings(Timings::from_modeline(XGA)).unwrap();
        switch(1).unwrap();
        assert_eq!(automatic.differences(&chip.sim.registers()), []);
    }
}

/// The names of the inactive controls, in the order of their IDs.
pub fn inactive(subdev: &Node) -> String {
    let controls = subdev.controls().into_iter().filter(Control::is_inactive);
    let names: Vec<_> = controls.map(|control| control.name).collect();
    names.join(" ")
}

fn controls_without_effect_are_inactive() {
    let chip = isl98001();
    let subdev = chip.subdev();
    assert_eq!(
        inactive(&subdev),
        "red_fine_offset green_fine_offset blue_fine_offset bandwidth \
         clamp_position clamp_width pre_coast post_coast"
    );
    chip.v4l2_ctl("-c ablc=0,sync_source=1,clamp_automatic=0,coast_automatic=0");
    assert_eq!(
        inactive(&subdev),
        "sog_threshold_mv sog_filter sog_hysteresis ablc_width ablc_time_constant \
         red_ablc_target green_ablc_target blue_ablc_target bandwidth"
    );
    chip.v4l2_ctl("-c ablc=1,sync_source=3,bandwidth_automatic=0");
    assert_eq!(
        inactive(&subdev),
        "hsync_threshold_mv sync_glitch_filter red_fine_offset green_fine_offset blue_fine_offset"
    );
}

fn forced_sync_overrides_detection() {
    for chip in both_parts() {
        let subdev = chip.subdev();
        chip.sim.write("source1", format!("{VGA} sync=green"));
        for (sync_source, config) in [(1, 0x00), (2, 0x18), (3, 0x08), (1, 0x00), (0, 0x08)] {
            subdev.set("sync_source", sync_source);
            let locked = subdev.get("signal_locked") == 1;
            assert_eq!(locked, config == 0x08, "sync_source={sync_source}");
            assert_eq!(register(&chip, 0x05), config, "sync_source={sync_source}");
        }
    }
}

fn input_and_routing_select_the_channel() {
    let chip = isl98001();
    let subdev = chip.subdev();
    chip.sim.write("source1", VGA);
    chip.sim.write("source2", SVGA);
    subdev.listen();
    subdev.expect_source_change(secs(1));

    subdev.set("input", 1);
    assert_eq!(register(&chip, 0x05) & 1, 1);
    subdev.expect_source_change(secs(1));
    assert_eq!(subdev.query_timings().unwrap().vtotal(), 628);

    assert_eq!(chip.route(2), Err(EINVAL));
    assert_eq!(chip.route(0), Ok(()));
    assert_eq!((subdev.get("input"), register(&chip, 0x05) & 1), (0, 0));
    assert_eq!(subdev.query_timings().unwrap().vtotal(), 525);
}

fn the_isl98002_has_one_input_by_default() {
    let chip = isl98002();
    assert_eq!(chip.subdev().menu("input"), [(0, "Channel 1".into())]);
    assert!(chip.subdev().try_set("input", 1).is_err());
    assert_eq!(chip.route(1), Err(EINVAL));
    assert_eq!(register(&chip, 0x05), 0x00);
}

fn status_controls_follow_the_source() {
    let chip = isl98002();
    let (subdev, video) = (chip.subdev(), chip.video());
    let status = || {
        // Long enough for the chip to fall asleep: a read must wake it.
        sleep_ms(1500);
        let locked = subdev.get("signal_locked");
        (
            locked,
            subdev.get("sync_status"),
            video.input_status().unwrap(),
        )
    };
    let (locked, sync, input) = status();
    assert_eq!((locked, sync), (0, 0));
    assert_ne!(input & uapi::IN_ST_NO_SIGNAL, 0);

    chip.sim.write("source1", VGA);
    assert_eq!(status(), (1, 0x33, 0));
    let stream = chip.stream();
    assert_eq!(status(), (1, 0xb3, 0));
    drop(stream);

    chip.sim
        .write("source1", format!("{HD_720P} sync=trilevel"));
    assert_eq!(status(), (1, 0x4c, 0));

    chip.sim.write("source1", format!("{VGA} unstable"));
    let (locked, _, input) = status();
    assert_eq!((locked, input), (0, uapi::IN_ST_NO_H_LOCK));
}

fn signal_locked_raises_control_events() {
    let chip = isl98002();
    let subdev = chip.subdev();
    subdev.listen_to_control("signal_locked");
    for (source, locked) in [(VGA, 1), ("none", 0)] {
        chip.sim.write("source1", source);
        let events = subdev.events_during(secs(1));
        assert_eq!(events.len(), 1, "{events:?}");
        assert_eq!(events[0].kind, uapi::EVENT_CTRL);
        assert_eq!(subdev.get("signal_locked"), locked);
    }
}

fn log_status_says_what_the_input_is_and_why_it_is_not_locked() {
    let chip = isl98002();
    let expect = |source: &str, phrases: &[&str]| {
        chip.sim.write("source1", source);
        sleep_ms(500);
        let log = chip.subdev().log_status().unwrap();
        for phrase in phrases {
            assert!(log.contains(phrase), "no {phrase:?} in:\n{log}");
        }
    };
    expect("none", &["ISL98002", "channel 1", "no signal"]);
    expect(XGA, &["806 lines", "1024x768", "differ from the source"]);
    expect(&format!("{VGA} unstable"), &["not locked"]);
    chip.subdev().set("sync_source", 3);
    expect(VGA, &["forced", "HSYNC active"]);
}

fn debug_access_reaches_documented_registers_only() {
    let chip = isl98002();
    let subdev = chip.subdev();
    assert_eq!(subdev.debug_read(0x00).unwrap() >> 4, 1);
    subdev.debug_write(0x10, 0x2a).unwrap();
    assert_eq!(subdev.debug_read(0x10), Ok(0x2a));
    assert_eq!(register(&chip, 0x10), 0x2a);

    assert_eq!(subdev.debug_read(0x20), Err(EINVAL));
    assert_eq!(subdev.debug_read(0x110), Err(EINVAL));
    assert_eq!(subdev.debug_write(0x01, 0), Err(EINVAL));
    assert_eq!(subdev.debug_write(0x10, 0x100), Err(EINVAL));
}

fn assert_compliant(chip: &Chip) {
    chip.sim.write("source1", VGA);
    chip.assert_compliant();
}

fn the_isl98001_is_compliant() {
    assert_compliant(&isl98001());
}

fn the_isl98002_is_compliant() {
    assert_compliant(&isl98002());
}
