// SPDX-License-Identifier: GPL-2.0

//! Formats, the link, and the start of a stream.

use super::*;
use crate::subject::IDLE_MS;
use rig::runner::Test;

pub const TESTS: &[Test] = tests![
    both_parts_are_compliant,
    the_format_has_the_lines_that_the_chip_sends,
    interval_link_frequency_and_pixel_rate_agree,
    trying_a_format_touches_no_bus_and_changes_nothing,
    the_format_is_fixed_during_a_stream,
    each_part_describes_its_link,
    the_output_is_quiet_until_a_stream_starts,
    a_stream_starts_on_a_whole_frame,
    a_stream_starts_in_bounded_time_without_lock_or_colour,
    each_start_resets_the_clamps,
];

fn both_parts_are_compliant() {
    for chip in both_parts() {
        chip.assert_compliant();
        with_pal(&chip);
        chip.assert_compliant();
    }
}

/// Captures in one mode, and checks the sizes and where the picture is.
#[track_caller]
pub(super) fn assert_lines(chip: &Chip, source: &str, field: u32, sent: u32, picture: u32) {
    let node = chip.subdev();
    change_source(chip, source);
    node.set_std(node.query_std().unwrap()).unwrap();
    let format = node.set_field(field).unwrap();
    assert_eq!((format.width, format.height), (720, sent));
    assert_eq!(format.field, field);
    assert_eq!(format.colorspace, uapi::COLORSPACE_SMPTE170M);

    let last = |height| Rect {
        left: 0,
        top: (sent - height) as i32,
        width: 720,
        height,
    };
    assert_eq!(node.selection(uapi::SEL_TGT_CROP_BOUNDS), Ok(last(sent)));
    assert_eq!(
        node.selection(uapi::SEL_TGT_CROP_DEFAULT),
        Ok(last(picture))
    );

    let frame = chip.snap();
    assert!(is_whole(&frame), "{sent} lines");
    assert_eq!(frame.pixel(135, sent - picture), YELLOW);
    if sent > picture {
        assert_eq!(frame.pixel(135, sent - picture - 1), [16, 128, 128]);
    }
}

/// UG-637, page 51.
fn the_format_has_the_lines_that_the_chip_sends() {
    for chip in both_parts() {
        assert_lines(&chip, "ntsc", uapi::FIELD_NONE, 507, 480);
        assert_lines(&chip, "ntsc", uapi::FIELD_ALTERNATE, 254, 240);
        assert_lines(&chip, "pal", uapi::FIELD_NONE, 576, 576);
        assert_lines(&chip, "pal", uapi::FIELD_ALTERNATE, 288, 288);
    }
}

fn interval_link_frequency_and_pixel_rate_agree() {
    let chip = mipi();
    let node = chip.subdev();
    for (source, field, interval, pixel_rate) in [
        ("ntsc", uapi::FIELD_ALTERNATE, (1001, 30_000), 13_500_000),
        ("ntsc", uapi::FIELD_NONE, (1001, 60_000), 27_000_000),
        ("pal", uapi::FIELD_NONE, (1, 50), 27_000_000),
        ("pal", uapi::FIELD_ALTERNATE, (1, 25), 13_500_000),
    ] {
        change_source(&chip, source);
        node.set_std(node.query_std().unwrap()).unwrap();
        node.set_field(field).unwrap();
        assert_eq!(chip.video().frame_interval(), Ok(interval));
        assert_eq!(node.get("pixel_rate"), pixel_rate);
        // 16 bits a pixel, on both edges of the clock.
        let link_hz = (pixel_rate * 8).to_string();
        let index = node.get("link_frequency") as usize;
        assert_eq!(node.menu("link_frequency")[index].1, link_hz);
        assert!(chip.link().ends_with(&format!("link_frequency={link_hz}")));

        let frames = chip.stream().frames(3);
        let period = (frames[2].time - frames[0].time) / (frames[2].sequence - frames[0].sequence);
        let expected = secs(interval.0.into()) / interval.1;
        assert!(period.abs_diff(expected) < ms(1) / 100, "{period:?}");
        assert!(frames.iter().all(is_whole));
    }
}

fn trying_a_format_touches_no_bus_and_changes_nothing() {
    for chip in both_parts() {
        let node = chip.subdev();
        sleep_ms(IDLE_MS);
        let (active, rate) = (node.format().unwrap(), node.get("pixel_rate"));
        let wanted = MbusFormat {
            field: uapi::FIELD_NONE,
            ..Default::default()
        };
        let (tried, traffic) = chip.sim.traffic(|| node.try_format(wanted).unwrap());
        assert_eq!((tried.height, tried.code), (507, active.code));
        assert_eq!(traffic.transfers, 0);
        assert_eq!((node.format(), node.get("pixel_rate")), (Ok(active), rate));
    }
}

fn the_format_is_fixed_during_a_stream() {
    let chip = mipi();
    let node = with_pal(&chip);
    let mut stream = chip.stream();
    assert_eq!(node.set_field(uapi::FIELD_NONE), Err(EBUSY));
    assert_eq!(node.set_std(uapi::STD_NTSC), Err(EBUSY));
    assert!(node.set_field(uapi::FIELD_ALTERNATE).is_ok());
    assert!(is_whole(&stream.frame()));
}

fn each_part_describes_its_link() {
    let (one_by_16, two_by_8) = (uapi::MBUS_UYVY8_1X16, uapi::MBUS_UYVY8_2X8);
    let chip = mipi();
    let node = with_pal(&chip);
    assert_eq!(node.codes(), Ok(vec![one_by_16, two_by_8]));
    assert_eq!(
        chip.link(),
        "bus=csi2\nlanes=1\nflags=0x0\ncode=0x200f\nvirtual_channel=0\ndata_type=0x1e\n\
         link_frequency=108000000"
    );
    assert_eq!(node.set_code(two_by_8).unwrap().code, two_by_8);
    assert_eq!(second_bar(&chip.snap()), YELLOW);

    let chip = parallel();
    assert_eq!(chip.subdev().codes(), Ok(vec![two_by_8]));
    assert_eq!(chip.subdev().set_code(one_by_16).unwrap().code, two_by_8);
    // Master, data active high, sampled on the rising edge.
    assert_eq!(chip.link(), "bus=bt656\nwidth=8\nflags=0x241");
}

/// The receiver gets no frame unless it sees the lanes leave LP-11, and the model checks the
/// pause between the D-PHY and the transmitter.
fn the_output_is_quiet_until_a_stream_starts() {
    for chip in both_parts() {
        let node = with_pal(&chip);
        let starts = || state(&chip, "lane_starts").parse::<u32>().unwrap();
        let before = starts();
        node.listen();
        for field in [uapi::FIELD_NONE, uapi::FIELD_ALTERNATE] {
            node.set_field(field).unwrap();
            node.query_std().unwrap();
            assert_eq!(state(&chip, "output"), "off");
        }
        assert_eq!(starts(), before);

        for _ in 0..2 {
            let mut stream = chip.stream();
            assert_eq!(state(&chip, "output"), "interlaced");
            assert!(is_whole(&stream.frame()));
            stream.off().unwrap();
            assert_eq!(state(&chip, "output"), "off");
            assert_ne!(state(&chip, "lanes"), "hs");
        }
    }
}

fn a_stream_starts_on_a_whole_frame() {
    let mut rng = rng();
    for chip in both_parts() {
        let node = with_pal(&chip);
        for field in [uapi::FIELD_ALTERNATE, uapi::FIELD_NONE] {
            node.set_field(field).unwrap();
            // From standby, and with a source that has only just come.
            for idle_ms in [IDLE_MS, 0] {
                chip.sim.write("ain1", "none");
                sleep_ms(idle_ms + rng.u64(20..60));
                let mut stream = Stream::prepare(chip.video()).unwrap();
                stream.queue(1).unwrap();
                chip.sim.write("ain1", "pal");
                stream.on().unwrap();
                let first = stream.frame();
                assert!(is_whole(&first), "field {field} after {idle_ms} ms");
                assert_eq!(second_bar(&first), YELLOW);
            }
        }
    }
}

fn a_stream_starts_in_bounded_time_without_lock_or_colour() {
    for chip in both_parts() {
        with_pal(&chip);
        for (source, is_blue) in [("none", true), ("pal mono", false)] {
            chip.sim.write("ain1", source);
            let mut stream = Stream::prepare(chip.video()).unwrap();
            let (outcome, time) = timed(|| stream.on());
            assert!(outcome.is_ok() && time < ms(600), "{source}: {time:?}");
            let frame = stream.frame();
            assert!(is_whole(&frame));
            assert_eq!(second_bar(&frame)[1], if is_blue { 0xc0 } else { 0x80 });
        }
    }
}

fn each_start_resets_the_clamps() {
    for chip in both_parts() {
        with_pal(&chip);
        let resets = || state(&chip, "clamp_resets").parse::<u32>().unwrap();
        let mut stream = chip.stream();
        let before = resets();
        stream.off().unwrap();
        stream.on().unwrap();
        assert_eq!(resets(), before + 1);
    }
}
