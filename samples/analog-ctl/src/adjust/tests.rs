// SPDX-License-Identifier: GPL-2.0

//! The whole search, against a synthetic source whose true figures are known.

mod scenes;
mod synthetic;

use super::search::{self, Findings};
use crate::timings::Timings;
use anyhow::Result;
use scenes::Scene;
use synthetic::Synthetic;

/// Active, front porch, sync and back porch, across and down.
fn mode(across: [u32; 4], down: [u32; 4]) -> Timings {
    let mut timings = Timings::default();
    for ((_, length), value) in timings
        .lengths_mut()
        .into_iter()
        .zip([across, down].concat())
    {
        *length = value;
    }
    timings.pixelclock = 31_469 * u64::from(timings.samples_per_line());
    timings
}

fn vga() -> Timings {
    mode([640, 16, 96, 48], [480, 10, 2, 33])
}

fn dos_text() -> Timings {
    mode([720, 18, 108, 54], [400, 12, 2, 35])
}

fn dos_graphics() -> Timings {
    mode([640, 16, 96, 48], [400, 12, 2, 35])
}

/// Starts with `percent` of the true samples per line, and the window off the picture.
fn adjust_from(chip: &mut Synthetic, percent: u32) -> Result<Findings> {
    let start = chip
        .source
        .resampled(chip.source.samples_per_line() * percent / 100);
    let (mut columns, mut rows) = (start.columns(), start.rows());
    columns.start += 7;
    rows.start -= 3;
    search::run(chip, &start.with_window(columns, rows)?, &[], false)
}

/// The first column must be sampled within `best`, in pixels after its edge begins.
#[track_caller]
fn assert_adjusted(chip: &Synthetic, best: std::ops::Range<f32>) {
    let (found, source) = (chip.timings, chip.source);
    assert_eq!(found.samples_per_line(), source.samples_per_line());
    assert_eq!((found.width, found.rows()), (source.width, source.rows()));
    assert!(best.contains(&chip.time(0)), "sampled at {}", chip.time(0));
    for channel in 0..3 {
        let [black, white] = [chip.black, chip.white].map(|l| chip.transfer(channel)(l[channel]));
        assert!(
            black.abs() <= 2.0 && (white - 255.0).abs() <= 2.0,
            "{black} to {white}"
        );
    }
}

/// Two of 64 steps either side of the middle of a [`synthetic::ramp`]'s level part.
const RAMP_BEST: std::ops::Range<f32> = 1.0 - 2.0 / 64.0..1.0 + 2.0 / 64.0;

fn refusal(scene: Scene, percent: u32) -> String {
    let error = adjust_from(&mut Synthetic::new(vga(), scene), percent).err();
    error.expect("a refusal").to_string()
}

#[test]
fn every_scene_is_adjusted_from_15_percent_off() {
    let modes = [vga(), mode([801, 37, 71, 102], [300, 1, 4, 23])];
    let mut skew = 0.0;
    for scene in [scenes::text, scenes::desktop, scenes::pixel_art] {
        for (source, percent) in [(modes[0], 85), (modes[1], 115), (modes[1], 100)] {
            let mut chip = Synthetic::new(source, scene);
            skew += 0.11;
            (chip.skew, chip.white) = (skew, [230.0, 280.0, 251.0]);
            let findings = adjust_from(&mut chip, percent).unwrap();
            assert_adjusted(&chip, RAMP_BEST);
            assert_eq!(findings.notes, [""; 0]);
            assert!(chip.captures as u64 <= search::USUAL_CAPTURES);
        }
    }
}

#[test]
fn the_two_400_line_modes_are_told_apart() {
    let presets = [dos_text(), dos_graphics()];
    for (source, start) in [(presets[0], presets[1]), (presets[1], presets[0])] {
        let mut chip = Synthetic::new(source, scenes::text);
        search::run(&mut chip, &start, &presets, false).unwrap();
        assert_adjusted(&chip, RAMP_BEST);
    }
}

#[test]
fn the_phase_may_run_either_way_and_slip_anywhere() {
    for (direction, slip_at) in [(1.0, 21), (-1.0, 64), (-1.0, 43)] {
        let mut chip = Synthetic::new(dos_text(), scenes::text);
        (chip.direction, chip.slip_at) = (direction, slip_at);
        adjust_from(&mut chip, 93).unwrap();
        assert_adjusted(&chip, RAMP_BEST);
    }
}

#[test]
fn trailing_and_ringing_edges_are_sampled_once_they_have_settled() {
    for settling in [synthetic::trailing, synthetic::ringing] {
        let mut chip = Synthetic::new(vga(), scenes::desktop);
        chip.settling = settling;
        adjust_from(&mut chip, 108).unwrap();
        // Within a tenth of the final level, and clear of the next edge.
        assert_adjusted(&chip, 0.5..0.9);
        assert!((settling(chip.time(0)) - 1.0).abs() < 0.1);
    }
}

#[test]
fn heavy_noise_changes_nothing() {
    let mut chip = Synthetic::new(vga(), scenes::desktop);
    chip.noise = 6.0;
    adjust_from(&mut chip, 90).unwrap();
    assert_adjusted(&chip, RAMP_BEST);
}

#[test]
fn a_raised_black_is_corrected_ahead_of_the_converter() {
    let mut chip = Synthetic::new(vga(), scenes::pixel_art);
    chip.black = [19.0, 6.0, 12.0];
    adjust_from(&mut chip, 104).unwrap();
    assert_adjusted(&chip, RAMP_BEST);
    assert_eq!(chip.controls["ablc"], 0);
}

#[test]
fn an_interlaced_picture_is_placed_in_both_fields() {
    let mut source = mode([720, 19, 62, 57], [480, 4, 3, 15]);
    (source.interlaced, source.il_vfrontporch) = (1, 4);
    (source.il_vsync, source.il_vbackporch) = (3, 16);
    let mut chip = Synthetic::new(source, scenes::text);
    adjust_from(&mut chip, 110).unwrap();
    assert_adjusted(&chip, RAMP_BEST);
    assert_eq!(chip.timings.il_vbackporch, 16);
}

#[test]
fn grey_text_on_black_keeps_the_standard_size_and_the_default_gain() {
    let mut chip = Synthetic::new(dos_text(), scenes::console);
    chip.skew = 0.0;
    let findings = search::run(&mut chip, &dos_graphics(), &[dos_text()], false).unwrap();
    assert_eq!((chip.timings.width, chip.timings.height), (720, 400));
    assert_eq!(chip.timings.samples_per_line(), 900);
    assert_eq!(chip.controls["green_gain"], 85);
    assert_eq!(findings.notes.len(), 3, "{:?}", findings.notes);
}

#[test]
fn ypbpr_keeps_its_levels() {
    let mut chip = Synthetic::new(vga(), scenes::text);
    search::run(&mut chip, &vga().resampled(840), &[], true).unwrap();
    assert_eq!(chip.timings.samples_per_line(), 800);
    assert!(chip.controls.keys().eq(["sampling_phase"]));
}

#[test]
fn a_picture_that_cannot_tell_is_refused_with_the_reason() {
    for (scene, percent, reason) in [
        (scenes::black as Scene, 100, "is black"),
        (scenes::grey, 100, "is flat"),
        (scenes::bars, 95, "is flat"),
        (scenes::scrolling, 100, "is moving"),
        (scenes::prompt, 95, "too little detail"),
        (scenes::desktop, 60, "fit no clock"),
    ] {
        let message = refusal(scene, percent);
        assert!(message.starts_with("cannot adjust, because "), "{message}");
        assert!(message.contains(reason), "{message}, where it {reason}");
    }
}
