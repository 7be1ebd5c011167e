// SPDX-License-Identifier: GPL-2.0

//! The main job on the default board: a source, its event, its mode, a picture.

use rig::prelude::*;

pub const GROUPS: &[Group] = &[Group::new(
    "smoke",
    tests![vga_source_gives_a_picture, pal_source_gives_a_picture],
)];

fn vga_source_gives_a_picture() {
    let isl = Chip::isl();
    let subdev = isl.subdev();
    subdev.listen();
    isl.sim.write("source1", VGA);
    subdev.expect_source_change(secs(1));
    let timings = subdev.query_timings().unwrap();
    assert_eq!((timings.htotal(), timings.vtotal()), (800, 525));
    subdev.set_timings(timings).unwrap();

    let frame = isl.snap();
    assert_eq!(frame.size(), (640, 480));
    assert!(frame.sharpness() > 0.0, "the picture is flat");
}

fn pal_source_gives_a_picture() {
    let adv = Chip::adv();
    let subdev = adv.subdev();
    subdev.listen();
    adv.sim.write("ain1", "pal");
    subdev.expect_source_change(secs(1));
    assert_eq!(subdev.query_std(), Ok(uapi::STD_PAL));
    subdev.set_std(uapi::STD_PAL).unwrap();
    subdev.set_field(uapi::FIELD_NONE).unwrap();

    let frame = adv.snap();
    assert_eq!(frame.size(), (720, 576));
    assert!(frame.sharpness() > 0.0, "the picture is flat");
}
