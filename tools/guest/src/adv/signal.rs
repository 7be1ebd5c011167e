// SPDX-License-Identifier: GPL-2.0

//! Standards, lock and events, with INTRQ and by polling.

use super::*;
use crate::subject::{IDLE_MS, LOCK_MS};
use rig::runner::Test;

pub const TESTS: &[Test] = tests![
    each_detected_standard_can_be_set_and_captured,
    standards_that_look_alike_can_be_set,
    a_query_is_right_after_probe_stream_off_and_resume,
    a_query_without_a_signal_says_so_in_bounded_time,
    a_query_disturbs_neither_a_capture_nor_the_standard,
    a_source_of_the_other_rate_is_reported_during_a_stream,
    loss_return_and_a_new_standard_each_raise_an_event,
    a_dropout_between_two_polls_raises_an_event,
    another_reader_does_not_swallow_a_dropout,
    tape_flicker_gives_no_storm,
    the_signal_status_is_on_both_nodes,
];

/// A source, its standard, `VID_SEL` (UG-637 Table 25) and the lines of its longer field.
type Standard = (&'static str, u64, u8, u32);

const DETECTED: [Standard; 7] = [
    ("pal", uapi::STD_PAL, 0x8, 288),
    ("ntsc", uapi::STD_NTSC, 0x5, 254),
    ("secam", uapi::STD_SECAM, 0xe, 288),
    ("pal-60", uapi::STD_PAL_60, 0x6, 254),
    ("pal-nc", uapi::STD_PAL_NC, 0xc, 288),
    ("pal-m", uapi::STD_PAL_M, 0xb, 254),
    ("ntsc-443", uapi::STD_NTSC_443, 0x7, 254),
];

#[track_caller]
fn assert_captures(chip: &Chip, (source, standard, vid_sel, lines): Standard) {
    let node = chip.subdev();
    node.set_std(standard).unwrap();
    assert_eq!(node.std(), Ok(standard));
    let mut stream = chip.stream();
    let field = stream.frame();
    assert_eq!(chip.sim.register("user", 0x02) >> 4, vid_sel, "{source}");
    assert_eq!(field.size(), (720, lines), "{source}");
    assert!(is_whole(&field), "{source}");
    // A pedestal that is wrongly taken off, or left on, moves every level.
    assert_eq!(second_bar(&field), YELLOW, "{source}");
}

fn each_detected_standard_can_be_set_and_captured() {
    for chip in both_parts() {
        for standard in DETECTED {
            chip.sim.write("ain1", standard.0);
            sleep_ms(20);
            assert_eq!(chip.subdev().query_std(), Ok(standard.1), "{}", standard.0);
            assert_captures(&chip, standard);
        }
    }
}

/// The chip does not detect a pedestal.
fn standards_that_look_alike_can_be_set() {
    let chip = mipi();
    for standard in [
        ("ntsc-j", uapi::STD_NTSC_M_JP, 0x4, 254),
        ("pal-n", uapi::STD_PAL_N, 0x9, 288),
    ] {
        chip.sim.write("ain1", standard.0);
        assert_captures(&chip, standard);
    }
    const ATSC: u64 = 0x100_0000;
    assert_eq!(chip.subdev().set_std(ATSC), Err(EINVAL));
    assert_eq!(chip.subdev().std(), Ok(uapi::STD_PAL_N));
}

fn a_query_is_right_after_probe_stream_off_and_resume() {
    for chip in both_parts() {
        chip.sim.write("ain1", "secam");
        chip.rebind();
        let node = chip.subdev();
        assert_eq!(node.query_std(), Ok(uapi::STD_SECAM), "after probe");

        // The stream holds the chip to NTSC.
        chip.sim.write("ain1", "pal-m");
        drop(chip.stream());
        assert_eq!(node.query_std(), Ok(uapi::STD_PAL_M), "after stream-off");

        sleep_ms(IDLE_MS);
        chip.sim.write("ain1", "pal-nc");
        assert_eq!(node.query_std(), Ok(uapi::STD_PAL_NC), "after standby");

        chip.sim.write("ain1", "pal");
        kernel::suspend();
        assert_eq!(node.query_std(), Ok(uapi::STD_PAL), "after resume");
    }
}

fn a_query_without_a_signal_says_so_in_bounded_time() {
    for chip in both_parts() {
        let (found, time) = timed(|| chip.subdev().query_std());
        assert_eq!(found, Ok(uapi::STD_UNKNOWN));
        assert!(time < ms(500), "{time:?}");
    }
}

fn a_query_disturbs_neither_a_capture_nor_the_standard() {
    for chip in both_parts() {
        let node = with_pal(&chip);
        let mut stream = chip.stream();
        sleep_ms(LOCK_MS);
        stream.queue(2).unwrap();
        let before = chip.sim.registers();
        for _ in 0..20 {
            assert_eq!(node.query_std(), Ok(uapi::STD_PAL));
            sleep_ms(3);
        }
        assert!(stream.frames(2).iter().all(is_whole));
        crate::registers::assert_registers(&chip, &before, "after the queries");

        drop(stream);
        change_source(&chip, "ntsc");
        assert_eq!(node.query_std(), Ok(uapi::STD_NTSC));
        assert_eq!(node.std(), Ok(uapi::STD_PAL));
    }
}

/// Whether `AD_RESULT` follows the source under a forced standard is not documented.
fn a_source_of_the_other_rate_is_reported_during_a_stream() {
    for always_detect in [0, 1] {
        let chip = mipi();
        chip.sim.write("always_detect", always_detect);
        let node = with_pal(&chip);
        node.listen();
        let _stream = chip.stream();
        node.events_during(ms(LOCK_MS));
        let format = node.format();

        chip.sim.write("ain1", "ntsc");
        assert!(!node.events_during(ms(LOCK_MS)).is_empty());
        let found = node.query_std().unwrap();
        assert_eq!(found & (uapi::STD_NTSC | uapi::STD_PAL), uapi::STD_NTSC);
        assert_eq!(node.set_std(found), Err(EBUSY));
        assert_eq!((node.format(), node.std()), (format, Ok(uapi::STD_PAL)));
    }
}

/// A subscriber to a steady PAL source.
fn listener(chip: &Chip) -> Node {
    let node = with_pal(chip);
    node.listen();
    node.events_during(secs(1));
    node
}

fn loss_return_and_a_new_standard_each_raise_an_event() {
    for chip in both_parts() {
        let node = listener(&chip);
        let format = node.format();
        for (source, standard) in [
            ("none", uapi::STD_UNKNOWN),
            ("pal", uapi::STD_PAL),
            ("ntsc", uapi::STD_NTSC),
            ("ntsc-443", uapi::STD_NTSC_443),
        ] {
            chip.sim.write("ain1", source);
            let events = node.events_during(secs(1));
            assert!(matches!(events.len(), 1 | 2), "{source}: {events:?}");
            assert_eq!(events[0].changes, uapi::EVENT_SRC_CH_RESOLUTION);
            assert_eq!(node.query_std(), Ok(standard));
        }
        assert_eq!(node.format(), format);
        assert_eq!(node.events_during(secs(5)), []);
    }
}

/// Long enough to cost the lock, which takes 100 lines.
const DROPOUT_MS: u64 = 10;

fn a_dropout_between_two_polls_raises_an_event() {
    for chip in both_parts() {
        let node = listener(&chip);
        // Each lands elsewhere in the polling period.
        for round in 0..9 {
            chip.sim.write("dropout", DROPOUT_MS);
            assert!(!node.events_during(ms(1010)).is_empty(), "round {round}");
        }
    }
}

fn another_reader_does_not_swallow_a_dropout() {
    let chip = parallel();
    let node = listener(&chip);
    let (other, video) = (chip.subdev(), chip.video());
    let readers: [&dyn Fn() -> Result; 5] = [
        &|| other.query_std().map(drop),
        &|| other.try_get("signal_locked").map(drop),
        &|| other.log_status().map(drop),
        &|| other.debug_read(0x10).map(drop),
        &|| video.input_status().map(drop),
    ];
    for (index, read) in readers.iter().enumerate() {
        // Just after a poll, so that the reader comes before the next.
        chip.sim.write("transfers", 0);
        while chip.sim.number("transfers") == 0 {
            sleep_ms(2);
        }
        chip.sim.write("dropout", DROPOUT_MS);
        sleep_ms(70);
        read().unwrap();
        assert!(!node.events_during(secs(1)).is_empty(), "reader {index}");
    }
}

fn tape_flicker_gives_no_storm() {
    for chip in both_parts() {
        let node = listener(&chip);
        chip.sim.write("flicker", "150 20");
        // That is 66 losses and as many returns.
        let events = node.events_during(secs(10)).len();
        assert!((2..=10).contains(&events), "{events} events");

        chip.sim.write("flicker", 0);
        chip.sim.write("ain1", "ntsc");
        let last = node.events_during(secs(3)).pop();
        let locked = chip.sim.pairs("marks")["lock"].parse().unwrap();
        assert!(last.is_some_and(|event| event.time().as_nanos() >= locked));
    }
}

fn the_signal_status_is_on_both_nodes() {
    for chip in both_parts() {
        let (node, video) = (with_pal(&chip), chip.video());
        assert_eq!(
            (node.get("signal_locked"), video.input_status()),
            (1, Ok(0))
        );

        node.listen_to_control("signal_locked");
        sleep_ms(LOCK_MS);
        chip.sim.write("ain1", "none");
        assert_eq!(node.event(ms(200)).map(|event| event.value), Some(0));
        assert_eq!(node.get("signal_locked"), 0);
        let lost = uapi::IN_ST_NO_SIGNAL | uapi::IN_ST_NO_H_LOCK;
        assert_eq!(video.input_status().unwrap() & lost, lost);

        chip.sim.write("ain1", "pal mono");
        assert_eq!(node.event(ms(LOCK_MS)).map(|event| event.value), Some(1));
        sleep_ms(100);
        let status = video.input_status().unwrap();
        assert_eq!(status & (lost | uapi::IN_ST_NO_COLOR), uapi::IN_ST_NO_COLOR);
    }
}
