// SPDX-License-Identifier: GPL-2.0

//! `analog-ctl status` and `snap`, and the choice of devices.

use super::*;
use serde_json::{json, Value};

pub fn status_tells_signal_and_mode() {
    let isl = Chip::isl();
    isl.sim.write("source1", XGA);
    isl.subdev().set("green_gain", 99);
    let text = ctl("status");
    for part in [
        "1024x768p60",
        "which does not fit",
        "green_gain=99",
        "no signal",
    ] {
        assert!(text.contains(part), "no `{part}` in:\n{text}");
    }

    let chips: Vec<Value> = serde_json::from_str(&ctl("status --json")).unwrap();
    let named = |name: &str| chips.iter().find(|chip| chip["name"] == name).expect(name);
    let (digitizer, decoder) = (named("isl9800x 0-004c"), named("adv728x 0-0021"));
    assert_eq!(digitizer["video"], json!([isl.video_path()]));
    assert_eq!(digitizer["signal"], "locked");
    assert_eq!(digitizer["detected"]["samples_per_line"], 1344);
    assert_eq!(digitizer["mode"]["width"], 640);
    assert_eq!(digitizer["controls"]["green_gain"], 99);
    assert_eq!(
        (&decoder["signal"], &decoder["detected"]),
        (&json!("absent"), &Value::Null)
    );
}

pub fn snap_writes_a_png_of_the_only_live_chip() {
    let (isl, adv) = (Chip::isl(), Chip::adv());
    adv.sim.write("ain1", "pal");
    ctl("follow --once");
    ctl("snap /out/snap-pal.png");
    assert_eq!(png_size("/out/snap-pal.png"), (720, 576));

    isl.sim.write("source1", VGA);
    assert_fails("snap /tmp/either.png", "with --subdev");
    ctl(&format!(
        "snap /out/snap-vga.png --video {}",
        isl.video_path()
    ));
    assert_eq!(png_size("/out/snap-vga.png"), (640, 480));
}

pub fn a_wrong_device_is_named() {
    let (isl, adv) = (Chip::isl(), Chip::adv());
    assert_fails("status --subdev /dev/absent", "cannot open /dev/absent");
    assert_fails("status --subdev /dev/null", "/dev/null is no digitizer");
    assert_fails(
        &format!("adjust --subdev {}", adv.subdev_path()),
        "no sampling clock",
    );
    let crossed = format!(
        "--subdev {} --video {}",
        isl.subdev_path(),
        adv.video_path()
    );
    assert_fails(
        &format!("snap /tmp/none.png {crossed}"),
        "is not linked to isl9800x",
    );
}
