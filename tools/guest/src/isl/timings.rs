// SPDX-License-Identifier: GPL-2.0

//! `S_DV_TIMINGS`, its limits, and the formats that follow.

use super::*;

pub const TESTS: &[Test] = tests![
    every_listed_timing_sets_htotal_and_a_clamp_on_black_in_three_transfers,
    timings_at_each_limit_are_taken,
    timings_beyond_a_limit_are_refused_with_nothing_changed,
    timings_and_code_are_fixed_while_streaming,
    the_clamp_follows_the_positive_half_of_trilevel_sync,
    coast_and_its_polarity_follow_the_kind_of_sync,
    each_code_sets_its_mode_and_colorimetry,
    a_tried_format_touches_neither_the_bus_nor_the_active_one,
    interlaced_timings_give_alternate_fields,
];

fn clamp(chip: &Chip) -> (u32, u32) {
    let [msb, lsb, width] = registers(chip, 0x14);
    (u16::from_be_bytes([msb, lsb]).into(), width.into())
}

fn every_listed_timing_sets_htotal_and_a_clamp_on_black_in_three_transfers() {
    for (chip, widest) in [(isl98001(), 2560), (isl98002(), 2048)] {
        let subdev = chip.subdev();
        let listed = subdev.enum_timings().unwrap();
        assert!(listed.len() > 50 && listed.iter().any(|t| t.width == widest));
        for timings in listed {
            let (set, traffic) = chip.sim.traffic(|| subdev.set_timings(timings));
            assert_eq!((set, subdev.timings()), (Ok(timings), Ok(timings)));
            assert!(traffic.transfers <= 3, "{traffic:?} for {timings:?}");
            assert_eq!(subdev.get("pixel_rate") as u64, timings.pixelclock);

            let [msb, lsb, .., clamp_msb, clamp_lsb, width] = registers::<9>(&chip, 0x0e);
            assert_eq!(u32::from(u16::from_be_bytes([msb, lsb])), timings.htotal());
            // ABLC averages 16 pixels from the clamp's position.
            let end = u16::from_be_bytes([clamp_msb, clamp_lsb]) + u16::from(width.max(16));
            assert!(u32::from(end) <= timings.hbackporch, "{timings:?}");
        }
    }
}

/// VGA's blanking around as many active pixels as make `htotal`.
fn raster(pixelclock: u64, htotal: u32) -> Timings {
    Timings {
        pixelclock,
        width: htotal - 160,
        ..Timings::from_modeline(VGA)
    }
}

fn timings_at_each_limit_are_taken() {
    for (chip, fastest) in [(isl98001(), 275_000_000), (isl98002(), 170_000_000)] {
        let subdev = chip.subdev();
        let no_porches = Timings {
            hfrontporch: 0,
            hbackporch: 0,
            ..raster(25_000_000, 900)
        };
        for timings in [
            raster(10_000_000, 512),
            raster(10_000_000, 1000),
            raster(76_800_000, 512),
            raster(fastest, 16383),
            no_porches,
        ] {
            assert_eq!(subdev.set_timings(timings), Ok(timings));
            let htotal = u16::from_be_bytes(registers(&chip, 0x0e));
            assert_eq!(u32::from(htotal), timings.htotal());
            assert_eq!(subdev.format().unwrap().width, timings.width);
        }
    }
}

fn timings_beyond_a_limit_are_refused_with_nothing_changed() {
    let vga = Timings::from_modeline(VGA);
    let edited = |edit: fn(&mut Timings)| {
        let mut timings = vga;
        edit(&mut timings);
        timings
    };
    for (chip, fastest) in [(isl98001(), 275_000_000), (isl98002(), 170_000_000)] {
        let subdev = chip.subdev();
        let before = (subdev.timings(), subdev.format(), subdev.get("pixel_rate"));
        for timings in [
            raster(9_999_999, 800),
            raster(fastest + 1, 2200),
            raster((1 << 32) + 25_175_000, 800),
            raster(25_000_000, 511),
            raster(170_000_000, 16384),
            raster(10_000_000, 1001),
            raster(76_900_000, 512),
            edited(|t| t.height = 0),
            edited(|t| t.width = u32::MAX),
            edited(|t| t.hsync = u32::MAX),
            edited(|t| t.vbackporch = u32::MAX),
            Timings::default(),
        ] {
            let (outcome, traffic) = chip.sim.traffic(|| subdev.set_timings(timings));
            assert_eq!(
                (outcome, traffic.transfers),
                (Err(EINVAL), 0),
                "{timings:?}"
            );
        }
        assert_eq!(
            (subdev.timings(), subdev.format(), subdev.get("pixel_rate")),
            before
        );
    }
}

fn timings_and_code_are_fixed_while_streaming() {
    let chip = isl98002();
    let subdev = chip.subdev();
    plug(&chip, "source1", VGA);
    let stream = chip.stream();
    assert_eq!(subdev.set_timings(Timings::from_modeline(XGA)), Err(EBUSY));
    assert_eq!(subdev.set_code(uapi::MBUS_YUV8_1X24), Err(EBUSY));
    assert!(subdev.set_timings(subdev.timings().unwrap()).is_ok());
    assert_eq!(registers(&chip, 0x0e), [0x03, 0x20]);
    drop(stream);
    assert!(subdev.set_timings(Timings::from_modeline(XGA)).is_ok());
}

fn the_clamp_follows_the_positive_half_of_trilevel_sync() {
    for chip in both_parts() {
        // The last is too weak for the chip's tri-level bit.
        for (modeline, sync) in [
            (SVGA, "green"),
            (XGA, "trilevel"),
            (HD_720P, "trilevel sync-level=140"),
        ] {
            plug(&chip, "source1", &format!("{modeline} sync={sync}"));
            sleep_ms(300);
            assert_eq!(chip.subdev().get("signal_locked"), 1, "{sync}");
            let timings = Timings::from_modeline(modeline);
            let first_black = if sync == "green" { 0 } else { timings.hsync };
            let (position, width) = clamp(&chip);
            assert!(position > first_black, "{sync}: {position}");
            assert!(position + width.max(16) <= timings.hbackporch, "{sync}");
        }
    }
}

fn coast_and_its_polarity_follow_the_kind_of_sync() {
    let chip = isl98002();
    let coast = |source: &str| {
        plug(&chip, "source1", source);
        sleep_ms(300);
        assert_eq!(chip.subdev().get("signal_locked"), 1, "{source}");
        (registers(&chip, 0x11), register(&chip, 0x25))
    };
    assert_eq!(coast(VGA), ([0, 0], 0x02));
    assert_eq!(coast(SVGA), ([0, 0], 0x00));
    let ([before, after], separator) = coast(&format!("{VGA} sync=composite equalising=6"));
    assert!(
        before >= 3 && after >= 3,
        "three lines of equalising pulses"
    );
    assert_eq!(separator, 0x00);
}

fn each_code_sets_its_mode_and_colorimetry() {
    use uapi::*;
    const FULL_RANGE: u16 = 1;
    const ENCODING_601: u16 = 1;
    const ENCODING_709: u16 = 2;

    for chip in both_parts() {
        let subdev = chip.subdev();
        let codes = [MBUS_RGB888_1X24, MBUS_YUV8_1X24, MBUS_UYVY8_1X16];
        assert_eq!(subdev.codes().unwrap(), codes);
        for (code, modeline, bits, colorspace, encoding) in [
            (
                codes[1],
                VGA,
                (0x04, 0x00),
                COLORSPACE_SMPTE170M,
                ENCODING_601,
            ),
            (
                codes[2],
                HD_720P,
                (0x04, 0x10),
                COLORSPACE_REC709,
                ENCODING_709,
            ),
            (codes[0], XGA, (0x00, 0x00), COLORSPACE_SRGB, ENCODING_601),
        ] {
            subdev.set_code(code).unwrap();
            subdev
                .set_timings(Timings::from_modeline(modeline))
                .unwrap();
            let format = subdev.format().unwrap();
            assert_eq!((format.code, format.colorspace), (code, colorspace));
            assert_eq!(
                (format.ycbcr_enc, format.quantization),
                (encoding, FULL_RANGE)
            );
            assert_eq!((register(&chip, 0x05), register(&chip, 0x18)), bits);
        }
        assert_eq!(subdev.set_code(MBUS_UYVY8_2X8).unwrap().code, codes[0]);
    }
}

fn a_tried_format_touches_neither_the_bus_nor_the_active_one() {
    let chip = isl98002();
    let subdev = chip.subdev();
    let active = subdev.format().unwrap();
    let wanted = MbusFormat {
        code: uapi::MBUS_UYVY8_1X16,
        width: u32::MAX,
        ..active
    };
    let (tried, traffic) = chip.sim.traffic(|| subdev.try_format(wanted).unwrap());
    assert_eq!((tried.code, tried.width), (wanted.code, 640));
    assert_eq!((subdev.format(), traffic.transfers), (Ok(active), 0));
}

fn interlaced_timings_give_alternate_fields() {
    let subdev = isl98002().subdev();
    subdev
        .set_timings(Timings::from_modeline(HD_1080I))
        .unwrap();
    let format = subdev.format().unwrap();
    assert_eq!(
        (format.width, format.height, format.field),
        (1920, 540, uapi::FIELD_ALTERNATE)
    );
}
