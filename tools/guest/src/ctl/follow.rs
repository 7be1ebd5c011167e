// SPDX-License-Identifier: GPL-2.0

//! `analog-ctl follow`, and the file that `adjust --save` and `save` write for it.

use super::*;
use std::fs;

pub fn each_source_gets_its_saved_settings_back() {
    let (isl, adv) = (Chip::isl(), Chip::adv());
    let (digitizer, decoder) = (isl.subdev(), adv.subdev());
    // The driver takes this source for 720x400.
    let pc = format!("{DOS_GRAPHICS} white=220,230,240 phase=40");
    isl.sim.write("source1", &pc);
    isl.sim.write("scene", "desktop");
    ctl("adjust --save");
    let state = || {
        let controls = ["sampling_phase", "red_gain", "blue_gain"].map(|name| digitizer.get(name));
        (digitizer.timings().unwrap().htotal(), controls)
    };
    let adjusted = state();
    assert!(adjusted.0 == 800 && adjusted.1[1] > 100, "{adjusted:?}");

    adv.sim.write("ain1", "secam");
    ctl(&format!("follow --once --subdev {}", decoder.path()));
    decoder.set("brightness", 17);
    ctl(&format!("save --subdev {}", decoder.path()));
    let text = kernel::read("/etc/analog-ctl.toml").replace('\n', "\r\n");
    fs::write("/etc/analog-ctl.toml", format!("\u{feff}{text}")).unwrap();

    isl.sim.write("source1", SVGA);
    adv.sim.write("ain1", "ntsc");
    let tool = Background::start("follow");
    tool.expect("800x600p60");
    tool.expect("NTSC");
    assert_eq!(state(), (1056, [0, 85, 85]));
    assert_eq!(decoder.std().unwrap() & !uapi::STD_NTSC, 0);
    assert_eq!(decoder.get("brightness"), 0);

    isl.sim.write("source1", &pc);
    adv.sim.write("ain1", "secam");
    tool.expect("MHz), as saved");
    tool.expect("SECAM, as saved");
    assert_eq!(state(), adjusted);
    assert_eq!(decoder.get("brightness"), 17);
    assert_eq!(isl.snap().size(), (640, 400));

    adv.sim.write("ain2", "pal");
    decoder.set("input", 1);
    tool.expect("input 1: PAL");
    isl.sim.write("source1", "none");
    tool.expect("isl9800x 0-004c: input 0: no signal");
    fs::remove_file("/etc/analog-ctl.toml").unwrap();
}

pub fn a_new_mode_waits_for_the_stream_to_stop() {
    let isl = Chip::isl();
    isl.sim.write("source1", VGA);
    let mut tool = Background::start("follow");
    tool.expect("640x480p");
    let stream = isl.stream();
    isl.sim.write("source1", SVGA);
    tool.expect("waiting for a stream to stop");
    drop(stream);
    tool.expect("800x600p");
    assert_eq!(isl.subdev().timings().unwrap().width, 800);

    isl.device.unbind();
    tool.expect("has gone");
    assert_eq!(tool.0.wait().unwrap().code(), Some(1));
}

pub fn a_bad_file_names_its_line_and_is_kept() {
    let example = kernel::read("/samples/analog-ctl/example.toml");
    let line = 1 + example
        .lines()
        .position(|line| line.starts_with("green_gain"))
        .unwrap();
    for (wrong, problem, command) in [
        (
            "green_gain = 256",
            "green_gain is 256, outside 0 to 255",
            "follow",
        ),
        (
            "gren_gain = 91",
            "isl9800x 0-004c has no control gren_gain",
            "follow",
        ),
        ("green_gain = 9 1", "", "adjust --save"),
    ] {
        let text = example.replace("green_gain = 91", wrong);
        fs::write("/tmp/bad.toml", &text).unwrap();
        let cause = format!("/tmp/bad.toml: line {line}: {problem}");
        assert_fails(&format!("{command} --settings /tmp/bad.toml"), &cause);
        assert_eq!(kernel::read("/tmp/bad.toml"), text);
    }
    ctl("follow --once --settings /samples/analog-ctl/example.toml");
}
