// SPDX-License-Identifier: GPL-2.0

//! The receiver, with the drivers as its sources.

use rig::prelude::*;
use std::time::Duration;

/// Few pixels, so that many frames are cheap.
const SMALL: &str = "13.5 160 739 801 858 120 244 247 262 -hsync -vsync";
const SMALL_INTERLACED: &str = "13.5 160 739 801 858 120 488 494 525 -hsync -vsync interlace";

fn digitizer(source: &str) -> Chip {
    let chip = Chip::isl();
    chip.sim.write("source1", source);
    let timings = Timings::from_modeline(source);
    chip.subdev().set_timings(timings).unwrap();
    chip
}

/// Frames only: v4l2-compliance 1.30 fails two fields for sharing a number, as V4L2 has them do.
fn assert_compliant_while_streaming(chip: &Chip) {
    compliance(&["-m", &chip.media_path(), "--streaming=4"]);
}

pub fn the_digitizers_nodes_are_compliant_while_streaming() {
    assert_compliant_while_streaming(&digitizer(SMALL));
}

pub fn the_decoders_nodes_are_compliant_while_streaming() {
    let chip = Chip::adv();
    chip.sim.write("ain1", "ntsc");
    chip.subdev().set_std(uapi::STD_NTSC).unwrap();
    chip.subdev().set_field(uapi::FIELD_NONE).unwrap();
    assert_compliant_while_streaming(&chip);
}

pub fn frames_keep_the_sources_rate_and_count_the_missed_ones() {
    let period = Duration::from_secs_f64(858.0 * 262.0 / 13.5e6);
    let mut stream = digitizer(SMALL).stream();
    let mut frames = stream.frames(3);
    assert!(frames.iter().map(|frame| frame.sequence).eq(0..3));
    std::thread::sleep(10 * period);
    frames.push(stream.frame());
    assert!(frames[3].sequence > 12);
    for frame in &frames {
        let expected = frames[0].time + frame.sequence * period;
        assert!(frame.time.abs_diff(expected) < Duration::from_micros(2));
        assert_eq!(frame.flags & uapi::BUF_FLAG_ERROR, 0);
    }
}

pub fn fields_alternate_and_share_a_number() {
    let frames = digitizer(SMALL_INTERLACED).stream().frames(4);
    let fields: Vec<_> = frames.iter().map(|f| (f.sequence, f.field)).collect();
    let (top, bottom) = (uapi::FIELD_TOP, uapi::FIELD_BOTTOM);
    assert_eq!(fields, [(0, top), (0, bottom), (1, top), (1, bottom)]);
    assert_eq!(frames[0].size(), (160, 60));
}

pub fn frames_stop_without_a_source_and_return_with_it() {
    let chip = digitizer(SMALL);
    let mut stream = chip.stream();
    stream.frame();
    chip.sim.write("source1", "none");
    assert_eq!(stream.try_frame(ms(500)).err(), Some(ETIMEDOUT));
    chip.sim.write("source1", SMALL);
    assert!(stream.frame().sharpness() > 0.0);
}

pub fn buffers_too_small_for_a_new_format_do_not_start() {
    let mut stream = Stream::prepare(digitizer(SMALL).video()).unwrap();
    stream.queue(1).unwrap();
    let chip = digitizer(VGA);
    assert_eq!(stream.on(), Err(EPIPE));
    drop(stream);
    assert_eq!(chip.snap().size(), (640, 480));
}

pub fn the_video_node_passes_on_events_and_status() {
    let chip = digitizer(SMALL);
    let stream = chip.stream();
    stream.node.listen();
    stream.node.events_during(ms(500));
    assert_eq!(stream.node.input_status(), Ok(0));
    chip.sim.write("source1", "none");
    stream.node.expect_source_change(secs(1));
    let status = stream.node.input_status().unwrap();
    assert_ne!(status & uapi::IN_ST_NO_SIGNAL, 0);
}

pub fn a_stream_fails_when_either_end_is_unbound() {
    let chip = Chip::isl();
    for (device, error) in [(chip.device.clone(), EIO), (chip.receiver(), ENODEV)] {
        let mut stream = digitizer(SMALL).stream();
        let subdev = chip.subdev();
        stream.queue(2).unwrap();
        let driver = device.driver().unwrap();
        device.unbind();
        assert_eq!(stream.try_frame(secs(1)).err(), Some(error));
        assert_eq!(chip.sim.register("main", 0x1b) & 0x07, 0x07, "the ADCs run");

        // The old nodes are closed after the new ones have come.
        device.bind(&driver).unwrap();
        drop((stream, subdev));
        assert!(digitizer(SMALL).snap().sharpness() > 0.0);
    }
}
