// SPDX-License-Identifier: GPL-2.0

//! What the settings do to the captured picture.

use super::*;

pub const TESTS: &[Test] = tests![
    a_stream_powers_the_chip_and_stopping_it_returns_to_standby,
    a_stream_starts_without_a_source,
    gain_and_offset_change_the_levels,
    the_wrong_phase_blurs,
    every_kind_of_sync_gives_the_same_picture,
    the_leading_lock_edge_keeps_the_picture_in_place,
    htotal_latches_when_only_its_msb_changes,
    yuv_422_has_the_luma_of_444,
    a_new_kind_of_sync_is_followed_while_streaming,
];

/// Plugs in [`SMALL`] with `options`, at its best phase.
fn small_source(chip: &Chip, options: &str) {
    // Polarities that are left out are negative.
    let raster = SMALL.replace("-hsync -vsync", "");
    plug(chip, "source1", &format!("{raster} phase=0 {options}"));
    sleep_ms(100);
}

fn a_stream_powers_the_chip_and_stopping_it_returns_to_standby() {
    for chip in both_parts() {
        small_source(&chip, "");
        let mut stream = chip.stream();
        assert_eq!(register(&chip, 0x01) & 0x40, 0x40, "the PLL's lock");
        assert_eq!(registers(&chip, 0x1a), [0x2a, 0x00]);
        assert_eq!(stream.frame().flags & uapi::BUF_FLAG_ERROR, 0);
        stream.off().unwrap();
        assert_eq!(registers(&chip, 0x1a), [0xff, 0x0f]);
    }
}

fn a_stream_starts_without_a_source() {
    let chip = isl98002();
    let _stream = chip.stream();
    assert_eq!(register(&chip, 0x1b), 0x00);
}

fn gain_and_offset_change_the_levels() {
    for chip in both_parts() {
        chip.sim.write("scene", "flat");
        small_source(&chip, "");
        let [red, green, blue] = chip.snap().mean();
        chip.v4l2_ctl("-c red_gain=0,green_offset=-20");
        let levels = chip.snap().mean();
        for (level, expected) in levels.into_iter().zip([red / 2.0, green - 20.0, blue]) {
            assert!((level - expected).abs() <= 1.0, "{levels:?}");
        }
    }
}

fn the_wrong_phase_blurs() {
    let chip = isl98002();
    chip.sim.write("scene", "text");
    small_source(&chip, "");
    let sharp = chip.snap().sharpness();
    chip.subdev().set("sampling_phase", 32);
    assert!(chip.snap().sharpness() < sharp * 0.8);
}

fn every_kind_of_sync_gives_the_same_picture() {
    for chip in both_parts() {
        small_source(&chip, "");
        let separate = chip.snap();
        for options in [
            "+vsync",
            "sync=composite equalising=6",
            "sync=green macrovision",
            "sync=trilevel",
        ] {
            small_source(&chip, options);
            let difference = chip.snap().difference(&separate);
            assert!(difference < 0.5, "{options}: {difference}");
        }
    }
}

fn the_leading_lock_edge_keeps_the_picture_in_place() {
    let chip = isl98002();
    small_source(&chip, "");
    let trailing = chip.snap();
    chip.subdev().set("lock_edge", 1);
    assert_eq!(chip.snap().difference(&trailing), 0.0);
}

fn htotal_latches_when_only_its_msb_changes() {
    let chip = isl98002();
    small_source(&chip, "");
    let right = chip.snap();
    let subdev = chip.subdev();
    let mut longer = subdev.timings().unwrap();
    longer.hfrontporch += 0x100;
    subdev.set_timings(longer).unwrap();
    assert!(chip.snap().difference(&right) > 1.0);
}

fn yuv_422_has_the_luma_of_444() {
    for chip in both_parts() {
        small_source(&chip, "sync=green ypbpr");
        let mean = |code, pixelformat| {
            chip.subdev().set_code(code).unwrap();
            let frame = chip.snap();
            assert_eq!(frame.format.pixelformat, pixelformat);
            frame.mean()
        };
        let full = mean(uapi::MBUS_YUV8_1X24, uapi::PIX_YUV24);
        let decimated = mean(uapi::MBUS_UYVY8_1X16, uapi::PIX_UYVY);
        assert_eq!(decimated[0], full[0]);
        for chroma in [full[1], full[2], decimated[1], decimated[2]] {
            assert!((chroma - 128.0).abs() < 16.0, "{full:?} {decimated:?}");
        }
    }
}

fn a_new_kind_of_sync_is_followed_while_streaming() {
    let chip = isl98002();
    small_source(&chip, "");
    let mut stream = chip.stream();
    let before = stream.frame();
    small_source(&chip, "sync=green");
    sleep_ms(500);
    assert!(stream.frame().difference(&before) < 0.5);
}
