// SPDX-License-Identifier: GPL-2.0

//! Lock, autodetection and interrupts.

use super::*;
use crate::chip::{Edge, Output, US};

/// A line of a 625-line source.
const TV_LINE: Nanos = 64 * US;

const IN_LOCK: u8 = 0x01;
const LOST_LOCK: u8 = 0x02;

/// Sources with status 1 and 3 once all has settled (UG-637 Tables 30, 32 and 33).
const SETTLED: [(&str, [u8; 2]); 10] = [
    ("ntsc", [0x05, 0x61]),
    ("ntsc-j", [0x05, 0x61]),
    ("ntsc-443", [0x15, 0x61]),
    ("pal-m", [0x25, 0xe1]),
    ("pal-60", [0x35, 0xe1]),
    ("pal", [0x45, 0xe5]),
    ("pal-n", [0x45, 0xe5]),
    ("secam", [0x51, 0x65]),
    ("pal-nc", [0x65, 0xe5]),
    ("pal-nc mono", [0xc1, 0x65]),
];

impl Decoder {
    /// Whether `bits` of status 1 change `time` from now, and no earlier.
    fn flips_after(&mut self, bits: u8, time: Nanos) -> Result<bool> {
        let before = self.read(0x10)? & bits;
        self.wait(time - 1);
        let early = self.read(0x10)? & bits != before;
        self.wait(1);
        Ok(!early && self.read(0x10)? & bits != before)
    }

    fn intrq(&self) -> bool {
        self.chip.level(Output::Intrq, self.cx.now)
    }

    /// Locked to PAL and on the interrupt page, after `script` there.
    fn interrupting(script: Script) -> Result<Self> {
        let mut adv = Self::parallel("pal")?;
        adv.read(0x10)?;
        adv.run(&[[0x0e, 0x20]])?;
        adv.run(script)?;
        Ok(adv)
    }
}

#[kunit_tests(analog_sim_adv_status)]
mod tests {
    use super::*;

    #[test]
    fn each_standard_has_its_status() -> Result {
        for (source, status) in SETTLED {
            let mut adv = Decoder::parallel(source)?;
            assert_eq!([adv.read(0x10)?, adv.read(0x13)?], status);
        }
        Ok(())
    }

    #[test]
    fn a_disabled_standard_is_taken_for_one_of_its_rate() -> Result {
        let mut adv = Decoder::parallel("secam-525")?;
        assert_eq!(adv.read(0x10)? & 0x70, 0x00);
        adv.run(&[[0x07, 0xff]])?;
        assert!(adv.flips_after(0x70, 100 * 63_556)?);
        assert_eq!(adv.read(0x10)? & 0x70, 0x70);
        Ok(())
    }

    #[test]
    fn lock_takes_two_fields_and_the_count_into_lock() -> Result {
        let mut adv = Decoder::parallel("none")?;
        assert_eq!(adv.read(0x13)?, 0x10);
        adv.store("ain1", "pal")?;
        assert!(adv.flips_after(IN_LOCK, 40 * MS + 100 * TV_LINE)?);
        assert_eq!(adv.cx.marks.lock, adv.cx.now);
        adv.run(&[[0x51, 0x2c]])?;
        adv.store("ain1", "none")?;
        assert!(adv.flips_after(IN_LOCK, 500 * TV_LINE)?);
        assert_eq!(adv.cx.marks.unlock, adv.cx.now);
        Ok(())
    }

    #[test]
    fn a_fast_switch_takes_100_ms() -> Result {
        let mut adv = Decoder::parallel("pal")?;
        adv.store("ain2", "ntsc")?;
        adv.run(FAST_SWITCH)?;
        adv.run(&[[0x00, 0x01]])?;
        adv.wait(10 * MS);
        assert!(adv.flips_after(IN_LOCK, 90 * MS)?);
        Ok(())
    }

    #[test]
    fn autodetection_takes_100_lines_and_colour_60_more() -> Result {
        let mut adv = Decoder::parallel("pal")?;
        adv.run(&[[0x02, 0x54]])?;
        adv.wait(100 * MS);
        // Locked, but to fields of the wrong length.
        assert_eq!((adv.read(0x10)?, adv.read(0x13)?), (0x81, 0x41));
        adv.run(&[[0x02, 0x04]])?;
        assert!(adv.flips_after(0x70, 100 * TV_LINE)?);
        assert!(adv.flips_after(0x04, 60 * TV_LINE)?);
        Ok(())
    }

    #[test]
    fn always_detect_looks_past_a_forced_standard() -> Result {
        let mut adv = Decoder::parallel("none")?;
        adv.store("always_detect", "1")?;
        adv.run(&[[0x02, 0x84]])?;
        adv.plug("ain1", "secam")?;
        assert!(adv.read(0x10)? == 0xd1 && adv.has("state", "standard=pal"));
        Ok(())
    }

    #[test]
    fn lost_lock_outlasts_a_dropout_until_it_is_read() -> Result {
        let mut adv = Decoder::parallel("pal")?;
        // Fewer lines than the count out of lock.
        adv.plug("dropout", "6")?;
        assert_eq!(adv.read(0x10)?, 0x45);
        adv.plug("dropout", "7")?;
        adv.chip.registers(&mut |_, _, _| {});
        assert_eq!(adv.read(0x10)?, 0x45 | LOST_LOCK);
        assert_eq!(adv.read(0x10)?, 0x45);
        Ok(())
    }

    #[test]
    fn flicker_keeps_its_rhythm_over_a_day() -> Result {
        let mut adv = Decoder::parallel("pal")?;
        adv.store("flicker", "200 20")?;
        adv.wait(86_400_000 * MS);
        assert_eq!(adv.read(0x10)? & 3, IN_LOCK | LOST_LOCK);
        assert!(adv.flips_after(IN_LOCK, 100 * TV_LINE)?);
        assert!(adv.flips_after(IN_LOCK, 60 * MS)?);
        Ok(())
    }

    #[test]
    fn power_down_freezes_the_status() -> Result {
        let mut adv = Decoder::parallel("pal")?;
        adv.run(&[[0x0f, 0x20]])?;
        adv.plug("ain1", "ntsc")?;
        assert_eq!(adv.read(0x10)?, 0x45);
        adv.run(&[[0x0f, 0x00]])?;
        assert_eq!(adv.read(0x10)? & 3, LOST_LOCK);
        adv.wait(50 * MS);
        assert_eq!(adv.read(0x10)?, 0x05);
        Ok(())
    }

    #[test]
    fn copy_protection_shows_in_status_2() -> Result {
        for (source, status) in [
            ("ntsc", 0x00),
            ("ntsc macrovision", 0x0c),
            ("ntsc stripes2", 0x01),
            ("ntsc macrovision stripes3", 0x0f),
        ] {
            assert_eq!(Decoder::parallel(source)?.read(0x12)?, status);
        }
        Ok(())
    }

    #[test]
    fn intrq_is_held_until_every_cause_is_cleared() -> Result {
        let mut adv = Decoder::interrupting(&[[0x40, 0xd1], [0x44, 0x03], [0x4c, 0x08]])?;
        assert!(adv.intrq());
        adv.store("ain1", "secam")?;
        let next = adv.chip.next_event().ok_or(ENOENT)?;
        assert!(next <= adv.cx.now + 100 * TV_LINE);
        adv.wait(100 * MS);
        assert_eq!(adv.cx.marks.interrupt, adv.cx.marks.unlock);
        assert_eq!((adv.read(0x42)?, adv.read(0x4a)?), (0x03, 0x08));
        assert_eq!(adv.read(0x49)?, 0x17);
        adv.run(&[[0x43, 0x03]])?;
        assert!(!adv.intrq());
        adv.run(&[[0x4b, 0x08]])?;
        assert!(adv.intrq() && adv.chip.next_event().is_none());
        Ok(())
    }

    #[test]
    fn intrq_pulses_for_three_crystal_periods_by_default() -> Result {
        let mut adv = Decoder::interrupting(&[[0x44, 0x02]])?;
        let start = adv.cx.now;
        adv.plug("ain1", "none")?;
        let edge = |after| adv.chip.next_edge(Output::Intrq, after);
        let (at, rising) = (start + 100 * TV_LINE, false);
        assert_eq!(edge(start), Some(Edge { at, rising }));
        let end = edge(at).ok_or(ENOENT)?;
        assert_eq!((end.at - at, end.rising, edge(end.at)), (105, true, None));
        Ok(())
    }

    #[test]
    fn a_diag_bit_needs_its_comparator_and_more_than_the_slice_level() -> Result {
        let mut adv = Decoder::interrupting(&[[0x40, 0xd1], [0x55, 0x0a]])?;
        adv.plug("diag1", "3000")?;
        adv.plug("diag2", "1125")?;
        adv.run(&[[0x0e, 0x00], [0x5e, 0x1c], [0x0e, 0x20]])?;
        assert_eq!(adv.read(0x53)?, 0x00);
        adv.store("diag2", "1126")?;
        assert!(adv.read(0x53)? == 0x08 && !adv.intrq());
        adv.run(&[[0x54, 0x0a]])?;
        assert!(adv.intrq());
        adv.wait(20 * MS);
        adv.plug("diag2", "0")?;
        assert_eq!(adv.read(0x53)?, 0x08);
        Ok(())
    }
}
