// SPDX-License-Identifier: GPL-2.0

//! The bus, the power sequence and the violations.

use super::*;
use crate::chip::{Input, Supply};

const IO: Input = Input::Supply(Supply::Dvddio);
const CORE: Input = Input::Supply(Supply::Dvdd);

/// INSEL, and the pins on the ADV7282A and on the ADV7282A-M (datasheet Table 13).
const TABLE_13: [(u8, [&str; 2]); 12] = [
    (0x00, ["pins=1", "pins=1"]),
    (0x01, ["pins=2", "pins=2"]),
    (0x02, ["", "pins=3"]),
    (0x03, ["", "pins=4"]),
    (0x06, ["pins=3", "pins=5"]),
    (0x07, ["pins=4", "pins=6"]),
    (0x08, ["pins=1,2", "pins=1,2"]),
    (0x09, ["", "pins=3,4"]),
    (0x0b, ["pins=3,4", "pins=5,6"]),
    (0x0e, ["pins=1,2", "pins=1,2"]),
    (0x0f, ["", "pins=3,4"]),
    (0x11, ["pins=3,4", "pins=5,6"]),
];

const BAD_WRITES: [([u8; 2], &str); 10] = [
    ([0x02, 0x80], "user:02=80: reserved bits"),
    ([0x0f, 0x04], "reserved bits"),
    ([0x52, 0x12], "reserved bits"),
    ([0x09, 0x00], "no such register"),
    ([0x10, 0x00], "no such register"),
    ([0x2c, 0xbe], "reserved code"),
    ([0x3d, 0x72], "reserved code"),
    ([0x14, 0x13], "reserved code"),
    ([0x14, 0x01], "clamps are off"),
    ([0xfe, 0x88], "no such block"),
];

const BAD_TEXTS: [(&str, &str); 12] = [
    ("ain1", ""),
    ("ain1", "pal pal"),
    ("ain1", "pal mono mono"),
    ("ain1", "none mono"),
    ("ain1", "ntsc stripes2 stripes3"),
    ("ain5", "pal"),
    ("diag1", "3601"),
    ("dropout", "-1"),
    ("flicker", "100"),
    ("flicker", "100 100"),
    ("ident", "+3"),
    ("state", "1"),
];

impl Decoder {
    fn drive(&mut self, steps: &[(Input, bool)]) {
        for &(input, high) in steps {
            self.chip.set_input(&mut self.cx, input, high);
        }
    }

    fn switched_off() -> Result<Self> {
        let mut adv = Self::new("adv7282a-m")?;
        adv.drive(&[Input::Reset, Input::PowerDown, CORE, IO].map(|input| (input, false)));
        adv.wait(100 * MS);
        Ok(adv)
    }

    /// ADI's block for differential CVBS, with `pause` for its 25 ms.
    fn go_differential(&mut self, pause: Nanos) -> Result {
        self.run(&[[0x52, 0xc0], [0x00, 0x10], [0x00, 0x0e]])?;
        self.run(CLAMP_RESET)?;
        self.run(&[[0x5a, 0x90], [0x60, 0xa0]])?;
        self.wait(pause);
        self.run(&[[0x60, 0xb0], [0x5f, 0xa8], [0x0e, 0x80]])?;
        self.run(&[[0xb6, 0x08], [0xc0, 0xa0], [0x0e, 0x00]])
    }
}

#[kunit_tests(analog_sim_adv_rules)]
mod tests {
    use super::*;

    #[test]
    fn only_real_parts_exist() -> Result {
        assert_eq!(Decoder::new("adv7281-ma")?.read(0x11)?, 0x42);
        assert_eq!(Decoder::new("adv7280a-m")?.read(0x11)?, 0x43);
        for part in ["adv7282-ma", "adv7282-", "adv7180", "7282"] {
            assert!(Decoder::new(part).is_err());
        }
        assert!(Adv::new("adv7282a", 0x22).is_none());
        Ok(())
    }

    #[test]
    fn every_listed_reset_value_can_be_written_back() -> Result {
        let mut adv = Decoder::new("adv7282a-m")?;
        let mut rows = KVec::with_capacity(256, GFP_KERNEL)?;
        adv.chip.registers(&mut |map, register, value| {
            if map == "user" && !(0x10..=0x13).contains(&register) {
                assert!(rows.push([register, value], GFP_KERNEL).is_ok());
            }
        });
        assert!(rows.is_sorted() && rows.contains(&[0x00, 0x0e]) && rows.contains(&[0x0f, 0x20]));
        adv.run(&rows)?;
        assert!(adv.is_clean());
        Ok(())
    }

    #[test]
    fn pages_share_addresses_and_not_values() -> Result {
        let mut adv = Decoder::new("adv7282a")?;
        adv.run(&[[0xe1, 0x33], [0x0e, 0x40]])?;
        assert_eq!((adv.read(0xe1)?, adv.read(0x0e)?), (0x11, 0x40));
        adv.run(&[[0x08, 0x10]])?;
        assert!(adv.broke("user2:08=10: no such register"));
        adv.run(&[[0x0e, 0x00]])?;
        assert_eq!((adv.read(0xe1)?, adv.read(0x08)?), (0x33, 0x80));
        Ok(())
    }

    #[test]
    fn side_addresses_answer_once_programmed() -> Result {
        let mut adv = Decoder::new("adv7282a-m")?;
        assert!(!adv.chip.owns(VPP) && !adv.chip.owns(CSI) && !adv.chip.owns(0));
        adv.send(MAIN, &[0xfd, 0x84, 0x8a])?;
        assert!(adv.chip.owns(VPP) && adv.chip.owns(0x45) && !adv.chip.owns(CSI));
        Ok(())
    }

    #[test]
    fn the_reset_write_is_not_acknowledged_and_takes_time() -> Result {
        let mut adv = Decoder::parallel("none")?;
        adv.run(&[[0x08, 0x10], [0xc3, 0x87]])?;
        assert!(adv.run(&[[0x0f, 0x80]]).is_err() && adv.is_clean());
        adv.wait(MS);
        assert!(adv.read(0x08).is_err() && adv.broke("1000 us after a reset"));
        adv.wait(3 * MS);
        assert!(adv.send(MAIN, &[]).is_ok() && adv.broke("4000 us after a reset"));
        adv.wait(MS);
        // The mux selections have no reset value.
        assert_eq!((adv.read(0x08)?, adv.read(0xc3)?), (0x80, 0x87));
        assert!(adv.is_clean());
        Ok(())
    }

    #[test]
    fn the_optimal_power_sequence_is_clean() -> Result {
        let mut adv = Decoder::switched_off()?;
        adv.drive(&[(IO, true), (CORE, true), (Input::PowerDown, true)]);
        adv.wait(5 * MS);
        adv.drive(&[(Input::Reset, true)]);
        adv.wait(5 * MS);
        adv.run(&[[0x08, 0x10]])?;
        adv.drive(&[(Input::PowerDown, false)]);
        assert_eq!(adv.read(0x08)?, 0x10);
        assert!(adv.is_clean());
        Ok(())
    }

    #[test]
    fn each_misstep_in_the_power_sequence_is_recorded() -> Result {
        let mut adv = Decoder::switched_off()?;
        assert!(adv.read(0x11).is_err() && adv.broke("while DVDDIO is off"));
        adv.drive(&[(CORE, true)]);
        assert!(adv.broke("DVDD rose before DVDDIO"));
        adv.drive(&[(Input::PowerDown, true)]);
        assert!(adv.broke("PWRDWN rose before DVDDIO"));
        adv.drive(&[(IO, true)]);
        assert!(adv.read(0x11).is_err() && adv.broke("while RESET is low"));
        adv.wait(4 * MS);
        adv.drive(&[(Input::Reset, true)]);
        assert!(adv.broke("RESET rose 4000 us after DVDDIO"));
        adv.wait(100 * MS);
        adv.drive(&[(Input::Reset, false), (Input::Reset, true)]);
        assert!(adv.broke("RESET rose 0 us after its fall"));
        adv.drive(&[(IO, false)]);
        assert!(adv.broke("DVDDIO fell before DVDD"));
        adv.drive(&[(IO, true)]);
        assert!(adv.broke("DVDDIO rose while RESET was high"));
        Ok(())
    }

    #[test]
    fn a_brown_out_excuses_writes_until_the_next_set_up() -> Result {
        let mut adv = Decoder::parallel("pal")?;
        adv.run(&[[0xc3, 0x87], [0x0e, 0x20]])?;
        adv.chip.brown_out(&mut adv.cx);
        adv.run(&[[0x43, 0x03]])?;
        assert_eq!((adv.read(0x0f)?, adv.read(0xc3)?), (0x20, 0x00));
        assert!(adv.is_clean());
        adv.run(&[[0x80, 0x51], [0x43, 0x03]])?;
        assert!(adv.broke("no such register"));
        Ok(())
    }

    #[test]
    fn insel_follows_table_13() -> Result {
        for (column, part) in ["adv7282a", "adv7282a-m"].into_iter().enumerate() {
            let mut adv = Decoder::new(part)?;
            for (insel, pins) in TABLE_13 {
                adv.run(&[[0x00, insel]])?;
                match pins[column] {
                    "" => assert!(adv.broke("reserved input")),
                    pins => assert!(adv.has("state", pins) && adv.is_clean()),
                }
            }
            for insel in [0x0a, 0x0d, 0x12, 0x1f] {
                adv.run(&[[0x00, insel]])?;
                assert!(adv.broke("reserved input"));
            }
        }
        Ok(())
    }

    #[test]
    fn ypbpr_on_the_parallel_part_needs_the_manual_mux() -> Result {
        let mut adv = Decoder::parallel("none")?;
        adv.run(&[[0x54, 0xc0], [0x00, 0x0c]])?;
        adv.run(CLAMP_RESET)?;
        adv.capture_one()?;
        assert!(adv.broke("the mux does not connect"));
        adv.run(&[[0xc3, 0x87], [0xc4, 0x82]])?;
        adv.capture_one()?;
        assert!(adv.has("state", "pins=3,4,2") && adv.is_clean());
        Ok(())
    }

    #[test]
    fn reserved_bits_and_codes_are_recorded() -> Result {
        let mut adv = Decoder::new("adv7282a")?;
        for (write, complaint) in BAD_WRITES {
            adv.run(&[write])?;
            assert!(adv.broke(complaint));
        }
        Ok(())
    }

    #[test]
    fn the_differential_clamp_step_takes_25_ms() -> Result {
        let mut adv = Decoder::parallel("pal")?;
        adv.go_differential(25 * MS)?;
        adv.capture_one()?;
        assert!(adv.is_clean());
        adv.go_differential(24 * MS)?;
        assert!(adv.broke("less than 25 ms"));
        adv.run(&[[0x00, 0x11]])?;
        adv.capture_one()?;
        assert!(adv.broke("the clamps were not reset"));
        adv.run(CLAMP_RESET)?;
        adv.capture_one()?;
        assert!(adv.broke("clamp step was left out"));
        Ok(())
    }

    #[test]
    fn the_transmitter_starts_after_the_phy_and_the_receiver() -> Result {
        let mut adv = Decoder::scripted("adv7282a-m", "pal")?;
        adv.run_at(CSI, &[[0xde, 0x03], [0x00, 0x00], [0x00, 0x80]])?;
        assert!(adv.broke("before the D-PHY") && adv.has("state", "lanes=off"));
        adv.run_at(CSI, &[[0xde, 0x02], [0x00, 0x00]])?;
        assert!(adv.broke("less than 1 ms") && adv.has("state", "lanes=hs"));
        adv.wait(MS);
        adv.chip.listen(None);
        assert!(adv.chip.next_frame(adv.cx.now).is_none());
        adv.capture_one()?;
        assert!(adv.is_clean());
        Ok(())
    }

    #[test]
    fn a_progressive_capture_needs_all_of_adis_block() -> Result {
        let mut adv = Decoder::scripted("adv7282a-m", "pal")?;
        adv.run(&[[0xfd, 0x84]])?;
        adv.run_at(VPP, I2P)?;
        adv.capture_one()?;
        assert!(adv.broke("capture with csi:1d=00"));
        adv.run_at(CSI, &[[0x1d, 0x80]])?;
        adv.capture_one()?;
        assert!(adv.broke("csi:03=30: too short"));
        adv.send(CSI, &[0x01, 0x20, 0x28, 0x38, 0x30, 0x30, 0x80, 0x70, 0x50])?;
        adv.capture_one()?;
        assert!(adv.is_clean() && adv.has("state", "link_hz=216000000"));
        Ok(())
    }

    #[test]
    fn the_gpos_share_one_enable() -> Result {
        let mut adv = Decoder::new("adv7282a-m")?;
        adv.run(&[[0x59, 0x03]])?;
        assert!(adv.has("gpo", "zzz"));
        adv.run(&[[0x59, 0x13]])?;
        assert!(adv.has("gpo", "110"));
        Ok(())
    }

    #[test]
    fn bad_text_is_refused_and_changes_nothing() -> Result {
        let mut adv = Decoder::parallel("PAL-Nc\tweak  mono")?;
        for (file, text) in BAD_TEXTS {
            assert!(adv.store(file, text).is_err());
        }
        assert!(adv.has("ain1", "pal-nc mono weak") && adv.has("flicker", "0"));
        adv.store("ident", "7F")?;
        assert_eq!(adv.read(0x11)?, 0x7f);
        adv.chip.restore_defaults(&mut adv.cx);
        assert!(adv.has("ain1", "none") && adv.has("ident", "43"));
        Ok(())
    }
}
