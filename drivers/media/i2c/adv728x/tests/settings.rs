// SPDX-License-Identifier: GPL-2.0

//! Control arithmetic, standards, rasters and the table of parts.

use crate::{
    picture::{Knob, Picture},
    settings::slicer,
    standard::{detected, Raster, Rate, Standard},
    variant::*,
};
use kernel::prelude::*;
use v4l2::uapi;

/// The value of a user register after one adjustment.
fn user(knob: Knob, value: i32, register: u8) -> Result<u8> {
    let mut picture = Picture::DEFAULT;
    picture.set(knob, value)?;
    find(&picture.user_map(), register)
}

fn user2(knob: Knob, value: i32, register: u8) -> Result<u8> {
    let mut picture = Picture::DEFAULT;
    picture.set(knob, value)?;
    find(&picture.user2_map(false), register)
}

fn find(map: &[(u8, u8)], register: u8) -> Result<u8> {
    let entry = map.iter().find(|entry| entry.0 == register);
    entry.map(|entry| entry.1).ok_or(ENOENT)
}

/// A bit for each INSEL code of the part.
fn codes(variant: &Variant) -> u32 {
    variant.inputs().map(|(input, _)| 1 << input.code()).sum()
}

#[kunit_tests(adv728x_settings)]
mod tests {
    use super::*;

    #[test]
    fn brightness_is_signed_and_hue_is_also_inverted() {
        assert_eq!(user(Knob::Brightness, -128, 0x0a), Ok(0x80));
        assert_eq!(user(Knob::Brightness, 127, 0x0a), Ok(0x7f));
        assert_eq!(user(Knob::Hue, -127, 0x0b), Ok(0x7f));
        assert_eq!(user(Knob::Hue, 128, 0x0b), Ok(0x80));
    }

    #[test]
    fn chroma_offsets_are_centred_on_0x80() {
        assert_eq!(user(Knob::BlueBalance, -128, 0xe1), Ok(0x00));
        assert_eq!(user(Knob::RedBalance, 0, 0xe2), Ok(0x80));
        assert_eq!(user(Knob::RedBalance, 127, 0xe2), Ok(0xff));
    }

    #[test]
    fn gains_put_their_high_nibble_first_under_the_timing_bits() {
        assert_eq!(user(Knob::Gain, 0xabc, 0x2f), Ok(0xfa));
        assert_eq!(user(Knob::Gain, 0xabc, 0x30), Ok(0xbc));
        assert_eq!(user(Knob::ChromaGain, 0x123, 0x2d), Ok(0xf1));
        assert_eq!(user(Knob::ChromaGain, 0x123, 0x2e), Ok(0x23));
    }

    #[test]
    fn switches_keep_the_reserved_bits() {
        assert_eq!(user(Knob::AutomaticGain, 0, 0x2c), Ok(0x8e));
        assert_eq!(user(Knob::ChromaAgc, 0, 0x2c), Ok(0xac));
        assert_eq!(user(Knob::ColorKiller, 0, 0x2b), Ok(0xa1));
        assert_eq!(user(Knob::ColorKillerThreshold, 6, 0x3d), Ok(0x62));
        assert_eq!(user(Knob::Cti, 0, 0x4d), Ok(0xee));
        assert_eq!(user(Knob::NoiseReduction, 0, 0x4d), Ok(0xcf));
        assert_eq!(user(Knob::CombFilter, 0, 0x38), Ok(0xa4));
        assert_eq!(user(Knob::CombFilter, 0, 0x39), Ok(0xe4));
        assert_eq!(user2(Knob::Dither, 1, 0x92), Ok(0x07));
    }

    #[test]
    fn ace_fields_share_their_registers() {
        assert_eq!(user2(Knob::Ace, 1, 0x80), Ok(0x80));
        assert_eq!(user2(Knob::AceLumaGain, 31, 0x83), Ok(0x1f));
        assert_eq!(user2(Knob::AceChromaMax, 1, 0x84), Ok(0x18));
        assert_eq!(user2(Knob::AceChromaGain, 1, 0x84), Ok(0x81));
        assert_eq!(user2(Knob::AceResponseSpeed, 2, 0x85), Ok(0x28));
        assert_eq!(user2(Knob::AceGammaGain, 2, 0x85), Ok(0xf2));
    }

    #[test]
    fn values_that_do_not_fit_are_refused() {
        for (knob, value) in [
            (Knob::Brightness, 128),
            (Knob::Hue, i32::MIN),
            (Knob::Contrast, -1),
            (Knob::Gain, 4096),
            (Knob::ColorKillerThreshold, 7),
            (Knob::AceLumaGain, 32),
            (Knob::TestPattern, 5),
        ] {
            let mut picture = Picture::DEFAULT;
            assert!(picture.set(knob, value).is_err());
            assert!(picture == Picture::DEFAULT);
        }
    }

    #[test]
    fn test_patterns_leave_the_input_clamps_on() {
        for (item, clamp) in [(0, 0x10), (1, 0x11), (2, 0x12), (3, 0x15), (4, 0x10)] {
            assert_eq!(user(Knob::TestPattern, item, 0x14), Ok(clamp));
            let free_run = if item == 4 { 0x36 } else { 0x37 };
            assert_eq!(user(Knob::TestPattern, item, 0x0c), Ok(free_run));
        }
        assert_eq!(user(Knob::TestPattern, 2, 0x0d), Ok(0x88));
    }

    #[test]
    fn the_free_run_colour_is_the_nearest_in_bt601() {
        // Y, Cb and Cr are 52, 192, 112 at reset; 16, 128, 128 for black; 81, 90, 240 for red.
        for (rgb, luma, chroma) in [
            (0x101eab, 0x36, 0x7c),
            (0x000000, 0x12, 0x88),
            (0xffffff, 0xee, 0x88),
            (0xff0000, 0x52, 0xf6),
        ] {
            assert_eq!(user(Knob::FreeRunColor, rgb, 0x0c), Ok(luma));
            assert_eq!(user(Knob::FreeRunColor, rgb, 0x0d), Ok(chroma));
        }
    }

    #[test]
    fn slice_levels_are_those_of_the_data_sheet() {
        assert_eq!(slicer(75_000).map(u8::from), Some(0x21));
        assert_eq!(slicer(525_000).map(u8::from), Some(0x2d));
        assert_eq!(slicer(1_125_000).map(u8::from), Some(0x3d));
        assert!(slicer(500_000).is_none() && slicer(1_275_000).is_none());
    }

    #[test]
    fn each_standard_has_its_vid_sel_code_and_rate() {
        for (set, code, rate) in [
            (uapi::V4L2_STD_NTSC_M_JP, 0x4, Rate::Hz60),
            (uapi::V4L2_STD_NTSC, 0x5, Rate::Hz60),
            (uapi::V4L2_STD_PAL_60, 0x6, Rate::Hz60),
            (uapi::V4L2_STD_NTSC_443, 0x7, Rate::Hz60),
            (uapi::V4L2_STD_PAL, 0x8, Rate::Hz50),
            (uapi::V4L2_STD_PAL_N, 0x9, Rate::Hz50),
            (uapi::V4L2_STD_PAL_M, 0xb, Rate::Hz60),
            (uapi::V4L2_STD_PAL_Nc, 0xc, Rate::Hz50),
            (uapi::V4L2_STD_SECAM, 0xe, Rate::Hz50),
        ] {
            let chosen = Standard::choose(set).map(|s| (s.id(), s.code(), s.rate()));
            assert_eq!(chosen, Some((set, code, rate)));
        }
    }

    #[test]
    fn a_set_of_standards_is_narrowed_to_one_rate() {
        assert_eq!(
            Standard::choose(!0).map(Standard::id),
            Some(uapi::V4L2_STD_PAL)
        );
        assert_eq!(
            Standard::choose(uapi::V4L2_STD_525_60),
            Some(Standard::NTSC)
        );
        assert_eq!(Standard::choose(0), None);
        assert_eq!(Standard::choose(0x0300_0000), None);
    }

    #[test]
    fn whatever_is_detected_can_be_set() {
        for (result, code) in (0..8).zip([0x5, 0x7, 0xb, 0x6, 0x8, 0xe, 0xc, 0x5]) {
            let chosen = Standard::choose(detected(result));
            assert_eq!(chosen.map(Standard::code), Some(code));
        }
    }

    #[test]
    fn heights_are_the_lines_that_the_chip_sends() {
        for (rate, deinterlaced, bt656_4, height, picture, interval) in [
            (Rate::Hz60, true, false, 507, 480, (1001, 60_000)),
            (Rate::Hz60, true, true, 487, 480, (1001, 60_000)),
            (Rate::Hz60, false, false, 254, 240, (1001, 30_000)),
            (Rate::Hz60, false, true, 244, 240, (1001, 30_000)),
            (Rate::Hz50, true, true, 576, 576, (1, 50)),
            (Rate::Hz50, false, false, 288, 288, (1, 25)),
        ] {
            let raster = Raster {
                rate,
                deinterlaced,
                bt656_4,
            };
            assert_eq!(raster.height(), height);
            assert_eq!(raster.picture_height(), picture);
            assert_eq!(raster.frame_interval(), interval);
        }
    }

    #[test]
    fn the_a_parts_have_the_inputs_of_table_13() {
        assert_eq!(codes(&ADV7282A), 0b10_0101_1001_1100_0011);
        assert_eq!(codes(&ADV7282A_M), 0b10_1101_1011_1100_1111);
        assert!(ADV7282A_M.input(0x10).is_none() && ADV7282A_M.input(0x100).is_none());
    }

    #[test]
    fn the_siblings_have_the_inputs_that_adv7180_accepts() {
        assert_eq!(codes(&ADV7280), 0b00_0001_0011_0000_1111);
        assert_eq!(codes(&ADV7280_M), 0b00_0011_1111_1111_1111);
        assert_eq!(codes(&ADV7281), 0b10_0100_1001_1100_0011);
        assert_eq!(codes(&ADV7281_M), 0b10_1101_1011_1100_1111);
        assert_eq!(codes(&ADV7281_MA), 0b11_1111_1111_1111_1111);
    }
}
