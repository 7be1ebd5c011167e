// SPDX-License-Identifier: GPL-2.0

//! From controls and timings to register values.

use kernel::prelude::*;
use v4l2::timings::{presets, Timings};

use super::{preset, settings_for, vga, ISL98001, ISL98002};
use crate::{
    controls,
    detect::SyncSource,
    mode::{Mode, Unsupported},
    settings::{Encoding, Settings},
    wiring::low_power_multiplier,
};

/// `N` registers from `first` on.
fn registers<const N: usize>(settings: &Settings, first: u8) -> [u8; N] {
    let image = settings.image(&ISL98001);
    core::array::from_fn(|index| image.get(first + index as u8).unwrap_or(0))
}

/// The first pixel of the clamp, and the first after both it and the ABLC's default window.
fn black_window(settings: &Settings) -> (u32, u32) {
    let [msb, lsb, width] = registers(settings, 0x14);
    let start = u32::from(u16::from_be_bytes([msb, lsb]));
    (start, start + u32::from(width).max(16))
}

/// VGA's blanking around as many active pixels as make `htotal`.
fn raster(pixelclock: u64, htotal: u32) -> Result<Timings> {
    Ok(Timings {
        pixelclock,
        width: htotal - 160,
        ..preset(640, 480)?
    })
}

#[kunit_tests(isl9800x_arithmetic)]
mod tests {
    use super::*;

    #[test]
    fn the_default_of_each_control_is_the_default_setting() -> Result {
        let mut manual = vga()?;
        manual.ablc = false;
        manual.clamp.automatic = false;
        manual.coast.automatic = false;
        manual.bandwidth.automatic = false;

        for row in controls::rows() {
            // The switches that differ in `manual` are covered by the first.
            let unchanged = |before: Settings| {
                let mut after = before;
                controls::store(&mut after, row.id, row.default).is_ok()
                    && after.image(&ISL98001).entries() == before.image(&ISL98001).entries()
            };
            assert!(unchanged(vga()?));
            assert!(unchanged(manual) || row.default == 1);
        }
        Ok(())
    }

    #[test]
    fn contrast_scales_the_gain_in_volts_per_volt() -> Result {
        let mut settings = vga()?;
        for gain in (0..=255).step_by(5) {
            for contrast in 0..=255 {
                (settings.green.gain, settings.contrast) = (gain, contrast);
                let [code] = registers(&settings, 0x07);
                // The gain is 0.5 + code / 170. These are in units of 1 / (170 * 128).
                let wanted = (85 + u32::from(gain)) * u32::from(contrast);
                let got = (85 + u32::from(code)) * 128;
                assert!(got.abs_diff(wanted.clamp(85 * 128, 340 * 128)) <= 64);
            }
        }
        Ok(())
    }

    #[test]
    fn offsets_are_centred_on_0x80_and_saturate() -> Result {
        let mut settings = vga()?;
        (settings.red.offset, settings.blue.offset) = (-128, 127);
        for (brightness, expected) in [
            (0, [0x00, 0x80, 0xff]),
            (127, [0x7f, 0xff, 0xff]),
            (-128, [0x00, 0x00, 0x7f]),
        ] {
            settings.brightness = brightness;
            assert_eq!(registers(&settings, 0x09), expected);
        }
        Ok(())
    }

    #[test]
    fn brightness_leaves_colour_differences_alone() -> Result {
        let mut settings = vga()?;
        (settings.encoding, settings.brightness) = (Encoding::Yuv444, 20);
        settings.red.offset = 1;
        assert_eq!(registers(&settings, 0x09), [0x81, 0x94, 0x80]);
        Ok(())
    }

    #[test]
    fn only_colour_differences_have_negative_black_targets() -> Result {
        let mut settings = vga()?;
        (settings.red.black_target, settings.blue.black_target) = (-128, -1);
        settings.green.black_target = 16;
        assert_eq!(registers(&settings, 0x1d), [0x00, 0x10, 0x00]);
        settings.encoding = Encoding::Yuv422;
        assert_eq!(registers(&settings, 0x1d), [0x80, 0x10, 0xff]);
        Ok(())
    }

    #[test]
    fn the_clamp_of_every_preset_is_on_its_back_porch() {
        for timings in presets() {
            if let Ok(settings) = settings_for(&timings) {
                let (start, end) = black_window(&settings);
                assert!(start >= 3 && end <= timings.hbackporch);
            }
        }
    }

    #[test]
    fn the_clamp_of_hdtv_on_green_follows_the_positive_pulse() -> Result {
        for timings in [preset(1280, 720)?, preset(1920, 1080)?] {
            let mut settings = settings_for(&timings)?;
            settings.found.source = SyncSource::Green;
            let (start, end) = black_window(&settings);
            assert!(start > timings.hsync && end <= timings.hbackporch);
        }
        Ok(())
    }

    #[test]
    fn a_wide_ablc_window_moves_the_clamp_forward() -> Result {
        let mut timings = preset(800, 600)?;
        timings.hbackporch = 136;
        let mut settings = settings_for(&timings)?;
        settings.ablc_width = 3;
        assert!(black_window(&settings).0 + 128 <= 136);
        Ok(())
    }

    #[test]
    fn extreme_porches_keep_the_clamp_within_its_registers() -> Result {
        let mut timings = raster(200_000_000, 800)?;
        (timings.hsync, timings.hbackporch) = (9000, 0);
        let mut settings = settings_for(&timings)?;
        (settings.found.source, settings.found.trilevel) = (SyncSource::Green, true);
        assert_eq!(registers(&settings, 0x14), [0x1f, 0xff, 0x02]);

        (timings.hsync, timings.hbackporch) = (0, 15_000);
        assert_eq!(registers(&settings_for(&timings)?, 0x16), [0xff]);
        Ok(())
    }

    #[test]
    fn coast_polarity_is_that_of_a_separate_vsync_only() -> Result {
        let mut settings = vga()?;
        settings.found.vsync_low = true;
        assert_eq!(registers(&settings, 0x25), [0x02]);
        settings.forced_sync = Some(SyncSource::Composite);
        assert_eq!(registers(&settings, 0x25), [0x00]);
        Ok(())
    }

    #[test]
    fn bandwidth_rises_from_the_lowest_step_to_the_highest() -> Result {
        for (megahertz, expected) in [(10, 0x20), (29, 0x20), (30, 0x22), (150, 0x2e), (275, 0x2e)]
        {
            let timings = raster(megahertz * 1_000_000, megahertz as u32 * 55)?;
            assert_eq!(registers(&settings_for(&timings)?, 0x0d), [expected]);
        }
        Ok(())
    }

    #[test]
    fn refused_timings_name_the_limit() -> Result {
        let verdict = |timings| Mode::new(&timings, &ISL98002.variant).err();
        for (pixelclock, htotal, expected) in [
            (10_000_000, 512, None),
            (170_000_000, 16383, None),
            (9_999_999, 512, Some(Unsupported::PixelClock)),
            (170_000_001, 2200, Some(Unsupported::PixelClock)),
            (u64::MAX, 2200, Some(Unsupported::PixelClock)),
            (25_000_000, 511, Some(Unsupported::SamplesPerLine)),
            (170_000_000, 16384, Some(Unsupported::SamplesPerLine)),
            (10_000_000, 1001, Some(Unsupported::LineRate)),
            (76_900_000, 512, Some(Unsupported::LineRate)),
            (25_000_000, 160, Some(Unsupported::Size)),
        ] {
            assert_eq!(verdict(raster(pixelclock, htotal)?), expected);
        }
        let endless = Timings {
            vsync: u32::MAX,
            ..preset(640, 480)?
        };
        assert_eq!(verdict(endless), Some(Unsupported::Lines));
        Ok(())
    }

    #[test]
    fn the_low_power_reference_is_within_a_tenth_of_400_mhz() {
        assert_eq!(low_power_multiplier(Some(33_000_000)), 0x0c);
        for khz in (23_000..=33_500).step_by(100) {
            let near = |multiplier: u8| (u32::from(multiplier) * khz).abs_diff(400_000) <= 40_000;
            assert!(near(low_power_multiplier(Some(khz * 1000))));
            assert!(near(low_power_multiplier(None)) || khz > 27_000);
        }
    }
}
