// SPDX-License-Identifier: GPL-2.0

//! The digitizer's model records what the datasheets forbid, and nothing that they allow.

use super::{Bench, VGA};
use crate::chip::US;
use kernel::prelude::*;

const BOTH_PARTS: [&str; 2] = ["isl98001-170", "isl98002-170"];

/// Writes that neither "Register Listing" allows, and a word of the complaint.
const FORBIDDEN: [(&[u8], &str); 11] = [
    (&[0x01, 0x00], "read-only"),
    (&[0x20, 0x00], "no such register"),
    (&[0x04, 0x56], "reserved"),
    (&[0x1b, 0x10], "reserved"),
    (&[0x23, 0x10], "reserved"),
    (&[0x0e, 0x01, 0xff], "below 512"),
    (&[0x0d, 0x3e], "peaking"),
    (&[0x16, 0x01], "clamp"),
    (&[0x19, 0x00], "HSOUT"),
    (&[0x1c, 0x4a], "tuning"),
    (&[0x2b, 0x14], "400 MHz"),
];

#[kunit_tests(analog_sim_isl_rules)]
mod tests {
    use super::*;

    #[test]
    fn only_real_parts_exist() {
        for part in [
            "isl98001",
            "isl98001-100",
            "isl98002-210",
            "isl98003-140",
            "",
        ] {
            assert!(Bench::new(part).is_err());
        }
        assert!(crate::socket::Socket::new("isl98001-140", 0x4e).is_err());
    }

    #[test]
    fn a_forbidden_write_is_recorded() -> Result {
        for part in BOTH_PARTS {
            for (bytes, complaint) in FORBIDDEN {
                let mut bench = Bench::new(part)?;
                bench.write(bytes)?;
                assert!(bench.violated(complaint));
            }
        }
        Ok(())
    }

    #[test]
    fn the_isl98002_reserves_what_the_isl98001_uses() -> Result {
        let [mut isl98001, mut isl98002] = [Bench::new(BOTH_PARTS[0])?, Bench::new(BOTH_PARTS[1])?];
        for bytes in [[0x03, 0x33], [0x05, 1], [0x13, 0], [0x18, 1], [0x1a, 0]] {
            isl98001.write(&bytes)?;
            isl98002.write(&bytes)?;
            assert!(isl98001.is_clean());
            assert!(isl98002.violated("reserved"));
        }
        Ok(())
    }

    #[test]
    fn a_capture_with_a_reserved_bit_at_its_reset_value_is_recorded_once() -> Result {
        let mut bench = Bench::with_source(format_args!("{VGA}"))?;
        for _ in 0..2 {
            bench.capture()?;
        }
        assert!(bench.violated("register 0x13"));
        bench.write(&[0x13, 0x00])?;
        bench.capture()?;
        assert!(bench.is_clean());
        Ok(())
    }

    #[test]
    fn htotal_written_in_the_wrong_order_is_recorded_at_a_capture() -> Result {
        let mut bench = Bench::with_source(format_args!("{VGA}"))?;
        for bytes in [[0x13, 0x00], [0x0f, 0x20], [0x0e, 0x04]] {
            bench.write(&bytes)?;
        }
        bench.capture()?;
        assert!(bench.violated("not latched"));
        Ok(())
    }

    #[test]
    fn a_stopped_chip_does_not_answer_and_keeps_registers_only_without_its_clock() -> Result {
        for (input, gain) in [("va", 0x55), ("vpll", 0x55), ("reset", 0x55), ("clock", 1)] {
            let mut bench = Bench::new("isl98002-170")?;
            bench.write(&[0x06, 1])?;
            bench.drive(input, false)?;
            assert!(bench.read(0x00).is_err());
            assert!(bench.violated("bus access"));
            bench.now += US;
            bench.drive(input, true)?;
            assert_eq!(bench.read(0x06)?, gain);
            assert!(bench.is_clean());
        }
        Ok(())
    }

    #[test]
    fn a_reset_pulse_under_a_microsecond_is_recorded() -> Result {
        let mut bench = Bench::new("isl98001-170")?;
        bench.drive("reset", false)?;
        bench.now += US - 1;
        bench.drive("reset", true)?;
        assert!(bench.violated("999 ns"));
        Ok(())
    }

    #[test]
    fn the_isl98001s_core_rail_must_follow_vd() -> Result {
        let mut bench = Bench::new("isl98001-170")?;
        for (order, allowed) in [(["vd", "vcore"], true), (["vcore", "vd"], false)] {
            for high in [false, true] {
                order.iter().try_for_each(|rail| bench.drive(rail, high))?;
            }
            assert_eq!(bench.violated("VD is off"), !allowed);
        }
        Ok(())
    }
}
