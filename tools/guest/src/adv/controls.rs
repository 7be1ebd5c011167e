// SPDX-License-Identifier: GPL-2.0

//! The picture controls, in the registers and in the picture.

use super::*;
use rig::runner::Test;

pub const TESTS: &[Test] = tests![
    the_manual_lists_the_controls,
    the_header_has_the_private_ids,
    each_control_sets_its_field_and_no_other,
    gain_offset_and_phase_change_the_picture,
    an_automatic_gain_reads_what_the_chip_chose_and_keeps_it,
    a_switch_makes_its_parameters_inactive,
    test_patterns_replace_the_source_with_the_clamps_on,
    the_free_run_colour_shows_without_a_source,
    macrovision_is_reported,
    log_status_describes_the_input,
    debug_registers_are_addressed_by_page,
];

fn the_manual_lists_the_controls() {
    let page = include_str!("../../../../Documentation/adv728x.rst");
    rig::manual::check_controls(page, &[&mipi().subdev(), &parallel().subdev()]);
}

fn the_header_has_the_private_ids() {
    let header = include_str!("../../../../include/uapi/linux/adv728x.h");
    let mut private = mipi().subdev().controls();
    private.retain(|control| control.id >> 16 == 0x98 && control.id & 0xffff >= 0x1900);
    assert_eq!(header.matches("V4L2_CID_ADV728X_").count(), private.len());
    for control in private {
        let definition = match control.id - 0x98_0900 {
            0x1070 => "(V4L2_CID_USER_ADV7180_BASE + 0)".into(),
            offset => format!("(V4L2_CID_USER_ADV728X_BASE + {})", offset - 0x1f80),
        };
        let name = format!("V4L2_CID_ADV728X_{}\t", control.name.to_uppercase());
        let line = header.lines().find(|line| line.contains(&name));
        assert!(
            line.is_some_and(|line| line.ends_with(&definition)),
            "{name}"
        );
    }
}

/// A control, a value, and the registers that change from their reset values (UG-637).
type Field = (&'static str, i64, &'static str, &'static [(u8, u8)]);

const FIELDS: &[Field] = &[
    ("brightness", -128, "user", &[(0x0a, 0x80)]),
    ("contrast", 255, "user", &[(0x08, 0xff)]),
    ("saturation", 3, "user", &[(0xe3, 0x03), (0xe4, 0x03)]),
    ("hue", 128, "user", &[(0x0b, 0x80)]),
    ("hue", -127, "user", &[(0x0b, 0x7f)]),
    ("blue_balance", -128, "user", &[(0xe1, 0x00)]),
    ("red_balance", 127, "user", &[(0xe2, 0xff)]),
    ("sharpness", 200, "user", &[(0xfb, 200)]),
    ("color_killer", 0, "user", &[(0x2b, 0xa1)]),
    ("color_killer_threshold", 6, "user", &[(0x3d, 0x62)]),
    ("cti", 0, "user", &[(0x4d, 0xee)]),
    ("cti_threshold", 99, "user", &[(0x4e, 99)]),
    ("noise_reduction", 0, "user", &[(0x4d, 0xcf)]),
    ("noise_reduction_threshold", 77, "user", &[(0x50, 77)]),
    ("comb_filter", 0, "user", &[(0x38, 0xa4), (0x39, 0xe4)]),
    ("ace", 1, "user2", &[(0x80, 0x80)]),
    ("ace_luma_gain", 31, "user2", &[(0x83, 0x1f)]),
    ("ace_chroma_gain", 1, "user2", &[(0x84, 0x81)]),
    ("ace_chroma_max", 2, "user2", &[(0x84, 0x28)]),
    ("ace_gamma_gain", 3, "user2", &[(0x85, 0xf3)]),
    ("ace_response_speed", 4, "user2", &[(0x85, 0x48)]),
    ("dither", 1, "user2", &[(0x92, 0x07)]),
];

fn each_control_sets_its_field_and_no_other() {
    for chip in both_parts() {
        let node = chip.subdev();
        let before = chip.sim.registers();
        for &(name, value, map, expected) in FIELDS {
            node.set(name, value);
            let found = crate::registers::deviations(&chip, &before);
            assert!(found.iter().all(|found| found.map == map), "{found:?}");
            let found = found.iter().map(|d| (d.register, d.values.0.unwrap()));
            assert_eq!(found.collect::<Vec<_>>(), expected, "{name}");
            node.set(name, node.control(name).default);
        }
    }
}

#[track_caller]
fn assert_near(found: [u8; 3], expected: [u8; 3]) {
    let near = found.iter().zip(expected).all(|(a, b)| a.abs_diff(b) <= 2);
    assert!(near, "{found:?}, not {expected:?}");
}

fn gain_offset_and_phase_change_the_picture() {
    let chip = mipi();
    let node = with_pal(&chip);
    let mut stream = chip.stream();
    // Yellow is 146 above black, with Cb at -84 and Cr at 14.
    for (setting, expected) in [
        ("contrast=64", [16 + 73, 44, 142]),
        ("saturation=64", [162, 128 - 42, 128 + 7]),
        // Half the range is 15 IRE, of 219 codes for 100.
        ("brightness=64", [162 + 33, 44, 142]),
    ] {
        chip.v4l2_ctl(&format!("--set-ctrl {setting}"));
        assert_near(second_bar(&stream.frame()), expected);
        let name = setting.split('=').next().unwrap();
        node.set(name, node.control(name).default);
    }

    node.set("hue", 128);
    let [y, cb, cr] = second_bar(&stream.frame()).map(f64::from);
    let angle = |cb: f64, cr: f64| (cr - 128.0).atan2(cb - 128.0).to_degrees();
    let turn = (angle(cb, cr) - angle(44.0, 142.0)).rem_euclid(360.0);
    assert!(y == 162.0 && (turn - 90.0).abs() < 2.0, "{y}, {turn}");
}

fn an_automatic_gain_reads_what_the_chip_chose_and_keeps_it() {
    let chip = mipi();
    let node = with_pal(&chip);
    chip.sim.write("ain1", "pal weak");
    let mut stream = chip.stream();
    for (automatic, manual) in [("gain_automatic", "gain"), ("chroma_agc", "chroma_gain")] {
        let control = node.control(manual);
        assert!(control.is_inactive() && control.is_volatile());
        // The source has half its amplitude.
        assert_eq!(node.get(manual), 2 * control.default);
        node.set(automatic, 0);
        assert!(!node.control(manual).is_inactive());
        assert_near(second_bar(&stream.frame()), YELLOW);
    }
    for manual in ["gain", "chroma_gain"] {
        node.set(manual, node.control(manual).default);
    }
    assert_near(second_bar(&stream.frame()), [16 + 73, 128 - 42, 128 + 7]);
}

fn a_switch_makes_its_parameters_inactive() {
    let node = mipi().subdev();
    for (switch, parameter) in [
        ("ace", "ace_gamma_gain"),
        ("cti", "cti_threshold"),
        ("noise_reduction", "noise_reduction_threshold"),
        ("color_killer", "color_killer_threshold"),
    ] {
        for on in [node.get(switch), 0, 1] {
            node.set(switch, on);
            assert_eq!(node.control(parameter).is_inactive(), on == 0, "{switch}");
        }
    }
}

fn test_patterns_replace_the_source_with_the_clamps_on() {
    let chip = mipi();
    let node = with_pal(&chip);
    let mut stream = chip.stream();
    let mut show = |item, pattern: u8| {
        node.set("test_pattern", item);
        assert_eq!(chip.sim.register("user", 0x14), 0x10 | pattern);
        sleep_ms(100);
        stream.frame()
    };
    assert_eq!(show(0, 0).sharpness(), 0.0);
    // The yellow of 100 % bars.
    assert_near(second_bar(&show(1, 1)), [210, 16, 146]);
    let ramp = show(2, 2);
    let [dark, light] = [100, 600].map(|x| ramp.pixel(x, 100));
    assert!(dark[0] < light[0] && light[1..] == [128, 128]);
    let border = show(3, 5);
    assert_ne!(border.pixel(360, 0), border.pixel(360, 100));
    assert_eq!(second_bar(&show(4, 0)), YELLOW);
}

fn the_free_run_colour_shows_without_a_source() {
    let chip = parallel();
    let mut stream = chip.stream();
    assert_eq!(second_bar(&stream.frame()), [0x34, 0xc0, 0x70]);
    chip.subdev().set("background_color", 0xff_0000);
    // BT.601's red is 81, 90, 240. The chip keeps six bits of Y and four of Cb and Cr.
    assert_eq!(second_bar(&stream.frame()), [80, 96, 240]);
}

fn macrovision_is_reported() {
    let chip = mipi();
    let node = chip.subdev();
    for (source, detected) in [("ntsc macrovision", 1), ("ntsc", 0), ("ntsc stripes2", 1)] {
        chip.sim.write("ain1", source);
        sleep_ms(500);
        assert_eq!(node.get("macrovision_detected"), detected, "{source}");
    }
    assert_eq!(node.try_set("macrovision_detected", 0), Err(EACCES));
}

fn log_status_describes_the_input() {
    let chip = mipi();
    let node = chip.subdev();
    assert!(node.log_status().unwrap().contains("Signal: none"));
    chip.sim.write("ain2", "pal-m");
    node.set("input", 1);
    let log = node.log_status().unwrap();
    for line in ["ADV7282A-M", "Composite AIN2", "Signal: PAL-M", "720x254"] {
        assert!(log.contains(line), "no {line} in:\n{log}");
    }
}

fn debug_registers_are_addressed_by_page() {
    let chip = mipi();
    let node = chip.subdev();
    assert_eq!(node.debug_read(0x4083), Ok(0x0d));
    node.debug_write(0x4083, 0x11).unwrap();
    assert_eq!(chip.sim.register("user2", 0x83), 0x11);
    assert_eq!(node.debug_write(0x000e, 0x40), Err(EINVAL));
    assert_eq!(node.debug_read(0x1000), Err(EINVAL));
    assert_eq!(node.debug_read(1 << 32), Err(EINVAL));
}
