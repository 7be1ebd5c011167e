// SPDX-License-Identifier: GPL-2.0

//! The scripts in samples/recipes.

use rig::prelude::*;

/// Runs a recipe, which must capture a picture of `bytes` bytes.
#[track_caller]
fn assert_captures(recipe: &str, devices: &[&str], bytes: usize) {
    let file = format!("/tmp/{recipe}.raw");
    run(
        &format!("/samples/recipes/{recipe}.sh"),
        &[devices, &[&file]].concat(),
    );
    let data = std::fs::read(file).unwrap();
    assert_eq!(data.len(), bytes);
    // Twelve bytes are whole pixels in every format.
    assert!(
        data.chunks(12).any(|chunk| chunk != &data[..12]),
        "the picture is flat"
    );
}

pub fn isl9800x_with_v4l2_ctl() {
    let isl = Chip::isl();
    isl.sim.write("source1", SVGA);
    let devices = [&*isl.subdev_path(), &isl.video_path()];
    assert_captures("isl9800x-v4l2-ctl", &devices, 800 * 600 * 3);
}

pub fn isl9800x_with_media_ctl() {
    let isl = Chip::isl();
    isl.sim.write(
        "source1",
        "27 720 732 796 864 576 581 586 625 sync=green ypbpr",
    );
    let devices = [&isl.media_path(), "isl9800x 0-004c", &isl.video_path()];
    assert_captures("isl9800x-media-ctl", &devices, 720 * 576 * 2);
}

pub fn adv728x_with_v4l2_ctl() {
    let adv = Chip::adv();
    adv.sim.write("ain2", "pal");
    let devices = [&*adv.subdev_path(), &adv.video_path()];
    assert_captures("adv728x-v4l2-ctl", &devices, 2 * 720 * 288 * 2);
}

pub fn adv728x_with_media_ctl() {
    let adv = Chip::adv();
    adv.sim.write("ain1", "pal");
    let devices = [&adv.media_path(), "adv728x 0-0021", &adv.video_path()];
    assert_captures("adv728x-media-ctl", &devices, 720 * 576 * 2);
}
