// SPDX-License-Identifier: GPL-2.0

//! The detector, fed with status bytes.

use crate::{
    detect::{Detector, ShortWatch, Status},
    standard::Standard,
};
use kernel::{prelude::*, time::Delta};
use v4l2::uapi;

// Values of STATUS1.
const NOTHING: u8 = 0x00;
const NTSC: u8 = 0x05;
const PAL: u8 = 0x45;
const PAL_WITHOUT_COLOR: u8 = 0x41;
const SECAM: u8 = 0x51;
const LOST_LOCK: u8 = 0x02;

// Values of STATUS3.
const STANDARD_FIELDS: u8 = 0x61;
const OTHER_FIELDS: u8 = 0x41;
const PROGRESSIVE: u8 = 0x01;

/// Feeds in a reading, and returns whether it raises an event.
fn feed(detector: &mut Detector, ms: i64, bytes: [u8; 2], forced: Option<Standard>) -> bool {
    let status = Status {
        first: bytes[0].into(),
        second: 0.into(),
        third: bytes[1].into(),
    };
    detector.observe(Delta::from_millis(ms), status, forced);
    detector.take_event(Delta::from_millis(ms))
}

fn see(detector: &mut Detector, ms: i64, first: u8) -> bool {
    feed(detector, ms, [first, STANDARD_FIELDS], None)
}

fn locked_to_pal() -> Detector {
    let mut detector = Detector::new();
    see(&mut detector, 0, PAL);
    detector
}

#[kunit_tests(adv728x_detect)]
mod tests {
    use super::*;

    #[test]
    fn arrival_change_and_loss_each_raise_one_event() {
        let mut detector = Detector::new();
        assert!(!see(&mut detector, 0, NOTHING));
        for (second, status, standards) in [
            (1, PAL, uapi::V4L2_STD_PAL),
            (2, NTSC, uapi::V4L2_STD_NTSC),
            (3, 0, 0),
        ] {
            assert!(see(&mut detector, second * 1000, status));
            assert_eq!(detector.candidates(), standards);
            assert!(!see(&mut detector, second * 1000 + 90, status));
        }
    }

    #[test]
    fn a_dropout_between_two_readings_raises_an_event() {
        let mut detector = locked_to_pal();
        assert!(see(&mut detector, 1000, PAL | LOST_LOCK));
        assert_eq!(detector.candidates(), uapi::V4L2_STD_PAL);
    }

    #[test]
    fn a_relock_that_the_driver_caused_raises_none() {
        let mut detector = locked_to_pal();
        detector.disturb(Delta::from_millis(1000));
        assert!(!see(&mut detector, 1010, LOST_LOCK));
        assert!(!detector.is_settled());
        assert!(!see(&mut detector, 1100, PAL | LOST_LOCK));
        assert!(detector.is_settled());
    }

    #[test]
    fn the_first_100_lines_after_a_switch_are_not_believed() {
        let mut detector = locked_to_pal();
        detector.disturb(Delta::from_millis(1000));
        see(&mut detector, 1006, PAL);
        assert!(!detector.is_settled());
        assert!(see(&mut detector, 1100, NTSC));
    }

    #[test]
    fn no_lock_in_time_after_a_switch_is_a_loss() {
        let mut detector = locked_to_pal();
        detector.disturb(Delta::from_millis(1000));
        assert!(!see(&mut detector, 1399, NOTHING));
        assert!(see(&mut detector, 1400, NOTHING));
        assert_eq!(detector.candidates(), 0);
    }

    #[test]
    fn flicker_gives_few_events_and_its_end_is_announced() {
        let mut detector = locked_to_pal();
        let mut events = 0;
        for step in 0..250 {
            let status = if step % 2 == 0 { LOST_LOCK } else { PAL };
            events += u32::from(see(&mut detector, 1000 + step * 20, status));
        }
        assert_eq!(events, 6);
        assert!(!see(&mut detector, 6100, PAL));
        assert!(see(&mut detector, 6500, PAL));
        assert!(see(&mut detector, 6600, NOTHING));
    }

    #[test]
    fn the_start_of_a_stream_raises_an_event_only_for_another_standard() {
        for (status, event) in [(PAL, false), (NOTHING, false), (NTSC, true)] {
            let mut detector = Detector::new();
            detector.expect(Some(uapi::V4L2_STD_PAL));
            assert_eq!(see(&mut detector, 1000, status), event);
            assert!(see(&mut detector, 2000, SECAM));
        }
    }

    #[test]
    fn a_short_lasts_until_it_has_not_been_latched_for_100_ms() {
        let mut watch = ShortWatch::default();
        for (ms, latched, shorted) in [
            (0, 0x02, [true, false]),
            (90, 0x08, [true, true]),
            (100, 0x00, [false, true]),
            (190, 0x00, [false, false]),
        ] {
            watch.observe(Delta::from_millis(ms), latched.into());
            assert_eq!(watch.shorted(), shorted);
        }
    }

    #[test]
    fn a_forced_standard_does_not_hide_what_was_detected() {
        let mut detector = locked_to_pal();
        let forced = Some(Standard::NTSC);
        assert!(!feed(&mut detector, 1000, [0x01, OTHER_FIELDS], forced));
        assert_eq!(detector.candidates(), uapi::V4L2_STD_PAL);
    }

    #[test]
    fn a_new_source_under_a_forced_standard_is_known_as_far_as_the_status_tells() {
        let forced = Standard::choose(uapi::V4L2_STD_PAL);
        for (bytes, standards) in [
            ([PAL, STANDARD_FIELDS], uapi::V4L2_STD_PAL),
            ([PAL_WITHOUT_COLOR, STANDARD_FIELDS], uapi::V4L2_STD_625_50),
            ([PAL_WITHOUT_COLOR, OTHER_FIELDS], uapi::V4L2_STD_525_60),
            ([0x01, OTHER_FIELDS], uapi::V4L2_STD_NTSC),
            ([SECAM, STANDARD_FIELDS], uapi::V4L2_STD_SECAM),
            (
                [PAL, PROGRESSIVE],
                uapi::V4L2_STD_525_60 | uapi::V4L2_STD_625_50,
            ),
        ] {
            let mut detector = Detector::new();
            assert!(feed(&mut detector, 1000, bytes, forced));
            assert_eq!(detector.candidates(), standards);
        }
    }
}
