// SPDX-License-Identifier: GPL-2.0

//! The digitizer's status registers and sync outputs.

use super::{Bench, HSYNC, SD_480I, VGA, VSYNC};
use crate::chip::{Nanos, MS};
use kernel::prelude::*;

const STATUS: u8 = 0x01;
const POLARITY: u8 = 0x02;
const LOCKED: u8 = 0x40;
const CSYNC: u8 = 0x80;
const SELECT_GREEN: [u8; 2] = [0x05, 0x08];

impl Bench {
    /// The width of the next low pulse, and the time from its start to that of the one after.
    fn low_pulse(&mut self, pin: usize) -> Result<(Nanos, Nanos)> {
        while self.next_edge(pin)? {}
        let start = self.now;
        self.next_edge(pin)?;
        let width = self.now - start;
        self.next_edge(pin)?;
        Ok((width, self.now - start))
    }
}

#[kunit_tests(analog_sim_isl_sync)]
mod tests {
    use super::*;

    #[test]
    fn the_status_follows_table_5() -> Result {
        for (options, activity, polarity) in [
            ("", 0x05, 0x05),
            ("false-sog", 0x15, 0x15),
            ("sync=composite", 0x01, 0x01),
            ("sync=green", 0x10, 0x00),
            ("sync=trilevel", 0x10, 0x10),
        ] {
            let mut bench = Bench::with_source(format_args!("{VGA} {options}"))?;
            assert_eq!(bench.read(STATUS)? & !LOCKED, activity);
            assert_eq!(bench.read(POLARITY)?, polarity);
            bench.plug(format_args!("none"))?;
            assert_eq!(bench.read(STATUS)?, 0);
        }
        Ok(())
    }

    #[test]
    fn composite_sync_is_confirmed_and_locked_to_once_it_is_selected() -> Result {
        let mut bench = Bench::with_source(format_args!("{VGA} sync=green"))?;
        bench.write(&SELECT_GREEN)?;
        assert_eq!(bench.read(STATUS)? & (CSYNC | LOCKED), 0);
        bench.now += 40 * MS;
        assert_eq!(bench.read(STATUS)? & (CSYNC | LOCKED), CSYNC | LOCKED);
        Ok(())
    }

    #[test]
    fn htotal_takes_effect_with_its_lsb() -> Result {
        let mut bench = Bench::with_source(format_args!("{VGA}"))?;
        // 0x3f20 samples of a VGA line would be 508 MHz.
        for (bytes, lock) in [([0x0e, 0x3f], LOCKED), ([0x0f, 0x20], 0)] {
            bench.write(&bytes)?;
            bench.now += 100 * MS;
            assert_eq!(bench.read(STATUS)? & LOCKED, lock);
        }
        Ok(())
    }

    #[test]
    fn the_outputs_have_the_sources_timing_in_standby_too() -> Result {
        let mut bench = Bench::with_source(format_args!("{VGA}"))?;
        bench.write(&[0x1b, 0x0f])?;
        assert_eq!(bench.read(STATUS)?, 0x05);
        let (width, period) = bench.low_pulse(HSYNC)?;
        assert!(width.abs_diff(3_813) <= 1 && period.abs_diff(31_778) <= 1);
        let (width, period) = bench.low_pulse(VSYNC)?;
        assert!(width.abs_diff(63_555) <= 1 && period.abs_diff(16_683_217) <= 10);
        Ok(())
    }

    #[test]
    fn a_clock_error_scales_the_line() -> Result {
        let mut bench = Bench::with_source(format_args!("{VGA}"))?;
        bench.store("clock_error_ppm", "5000")?;
        assert!(bench.low_pulse(HSYNC)?.1.abs_diff(31_620) <= 1);
        Ok(())
    }

    #[test]
    fn interlaced_composite_sync_has_six_broad_and_twelve_equalising_pulses() -> Result {
        let mut bench = Bench::with_source(format_args!("{SD_480I} sync=green"))?;
        bench.write(&SELECT_GREEN)?;
        while bench.next_edge(VSYNC)? {}
        let end = bench.now + 16_680_000;
        let (mut broad, mut equalising) = (0, 0);
        bench.now += MS;
        while bench.now < end + MS {
            while bench.next_edge(HSYNC)? {}
            let start = bench.now;
            bench.next_edge(HSYNC)?;
            broad += u32::from(bench.now - start > 20_000);
            equalising += u32::from(bench.now - start < 3_000);
        }
        assert_eq!((broad, equalising), (6, 12));
        Ok(())
    }

    #[test]
    fn edges_and_levels_agree_on_a_noisy_source() -> Result {
        for options in ["macrovision", "serration=xor", "serration=none", "unstable"] {
            let mut bench = Bench::with_source(format_args!("{SD_480I} sync=green {options}"))?;
            bench.write(&[0x05, 0x88])?;
            bench.store("jitter_ns", "500")?;
            bench.store("stray_pulses", "1000")?;
            bench.store("glitches", "1000")?;
            for _ in 0..600 {
                let before = bench.socket.level(bench.now, HSYNC);
                let rising = bench.next_edge(HSYNC)?;
                assert_eq!(bench.socket.level(bench.now - 1, HSYNC), before);
                assert_eq!(bench.socket.level(bench.now, HSYNC), rising);
                assert!(rising != before);
            }
        }
        Ok(())
    }
}
