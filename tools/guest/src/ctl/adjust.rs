// SPDX-License-Identifier: GPL-2.0

//! `analog-ctl adjust`.

use super::accuracy::{misadjusted, misses, Trial, SCENES};
use super::*;

#[track_caller]
fn assert_accurate(modeline: &str, scene: &str, samples: u32, rng: &mut Rng) {
    let misses = misses(Trial::new(modeline, rng).run(scene, samples, rng));
    assert!(misses.is_empty(), "{modeline}, {scene}: {misses:?}");
}

pub fn each_scene_is_adjusted_from_15_percent_off() {
    let interlaced = "13.5 720 732 795 864 576 580 586 625 -hsync -vsync interlace";
    let mut rng = rng();
    for (scene, (mode, samples)) in SCENES
        .iter()
        .zip([(SVGA, 898), (interlaced, 993), (VGA, 680)])
    {
        assert_accurate(mode, scene, samples, &mut rng);
    }
}

pub fn the_two_400_line_modes_are_told_apart() {
    let mut rng = rng();
    assert_accurate(DOS_TEXT, "text", 800, &mut rng);
    assert_accurate(DOS_GRAPHICS, "text", 900, &mut rng);
}

/// A text screen with every setting wrong.
fn misadjusted_text() -> Chip {
    let isl = Chip::isl();
    isl.sim.write("source1", DOS_TEXT);
    isl.sim.write("scene", "text");
    isl.sim.write("noise", 2);
    let wrong = misadjusted(&Timings::from_modeline(DOS_TEXT), 800);
    isl.subdev().set_timings(wrong).unwrap();
    isl.v4l2_ctl("-c sampling_phase=9,red_gain=50,blue_offset=25,contrast=110,brightness=-4");
    isl
}

/// The timings, the video node's format, and every control that a user can set.
fn settings(isl: &Chip) -> String {
    let node = isl.subdev();
    let mut controls = node.controls();
    controls.retain(|control| !control.is_read_only());
    let values: Vec<_> = controls
        .iter()
        .map(|c| (&c.name, node.try_get(&c.name)))
        .collect();
    format!(
        "{:?} {:?} {values:?}",
        node.timings(),
        isl.video().pix_format()
    )
}

pub fn the_report_shows_before_and_after() {
    let isl = misadjusted_text();
    let blurred = isl.snap().sharpness();
    let printed = ctl("adjust --report /out/adjust");
    let has_row = |row: &str| printed.lines().any(|line| words(line) == words(row));
    assert!(
        has_row("samples per line 800 900") && has_row("size 640x400 720x400"),
        "{printed}"
    );
    assert!(has_row("contrast 110 128"), "{printed}");
    assert_eq!(png_size("/out/adjust/before.png"), (640, 400));
    assert_eq!(png_size("/out/adjust/after.png"), (720, 400));
    assert_eq!(png_size("/out/adjust/phase.png"), (640, 360));
    assert!(isl.snap().sharpness() > 1.5 * blurred);
    assert_eq!(isl.subdev().get("clamp_automatic"), 1);
}

pub fn an_unfit_picture_is_refused_and_changes_nothing() {
    let isl = misadjusted_text();
    let before = settings(&isl);
    for scene in ["black", "flat", "moving"] {
        isl.sim.write("scene", scene);
        assert_fails(
            "adjust",
            &format!("cannot adjust, because the picture is {scene}"),
        );
        assert_eq!(settings(&isl), before);
    }
    isl.sim.write("source1", "none");
    assert_fails(
        "adjust",
        "cannot adjust, because isl9800x 0-004c has no signal",
    );
    assert_eq!(settings(&isl), before);
}

pub fn a_failure_part_way_changes_nothing() {
    let isl = misadjusted_text();
    let before = settings(&isl);
    // Only the very last step fails: no file can be made in /proc.
    assert_fails(
        "adjust --save --settings /proc/saved.toml",
        "cannot write /proc/saved.toml",
    );
    assert_eq!(settings(&isl), before);

    let stream = isl.stream();
    assert_fails("adjust", "another program is using");
    drop(stream);
    assert_eq!(settings(&isl), before);

    let mut tool = Background::start("adjust");
    tool.expect("Finding the phase");
    // The driver's own worker may meet the fault first.
    while tool.0.try_wait().unwrap().is_none() {
        isl.sim.write("fail_at", 1);
        sleep_ms(130);
    }
    isl.sim.write("fail_at", 0);
    tool.expect("Input/output error");
    assert_eq!(tool.0.wait().unwrap().code(), Some(1));
    assert_eq!(settings(&isl), before);

    let mut tool = Background::start("adjust");
    tool.expect("Finding the phase");
    isl.sim.write("source1", SVGA);
    assert_eq!(tool.0.wait().unwrap().code(), Some(1));
    tool.expect("cannot adjust, because the source changed");
    assert_eq!(settings(&isl), before);
}

pub fn ctrl_c_changes_nothing() {
    let isl = misadjusted_text();
    let before = settings(&isl);
    for stage in ["Finding the phase", "Finding the levels"] {
        let mut tool = Background::start("adjust");
        tool.expect(stage);
        assert_fails("adjust", "another analog-ctl is at work");
        sh(&format!("kill -INT {}", tool.0.id()));
        assert_eq!(tool.0.wait().unwrap().code(), Some(128 + libc::SIGINT));
        assert_eq!(settings(&isl), before);
    }
}
