// SPDX-License-Identifier: GPL-2.0

//! The bytes, order and waits of the data sheet and of ADI's scripts.

use super::recorder::{Fault, Recorder};
use crate::{
    picture::Knob,
    power::{self, Switch},
    sequence::Chip,
    settings::{self, Activity, Lanes, Settings, Wiring},
    standard::Standard,
    variant::{Variant, ADV7281_M, ADV7282A, ADV7282A_M},
};
use kernel::{prelude::*, time::Delta};

/// A chip with the settings last asked of it.
struct Bench {
    chip: Chip<Recorder>,
    settings: Settings,
}

impl Bench {
    fn wired(wiring: Wiring, activity: Activity) -> Result<Self> {
        let mut bench = Self {
            chip: Chip::new(Recorder::new()?, wiring)?,
            settings: Settings::DEFAULT,
        };
        bench.settings.standard = Standard::choose(v4l2::uapi::V4L2_STD_PAL).ok_or(EINVAL)?;
        bench.enter(activity)?;
        Ok(bench)
    }

    fn new(variant: &'static Variant, activity: Activity) -> Result<Self> {
        Self::wired(Wiring::plain(variant), activity)
    }

    fn bus(&mut self) -> &mut Recorder {
        &mut self.chip.registers.bus
    }

    /// Applies the settings, and returns what that alone did.
    fn apply(&mut self) -> Result<&Recorder> {
        self.bus().clear();
        self.chip.apply(&self.settings)?;
        Ok(self.bus())
    }

    fn enter(&mut self, activity: Activity) -> Result<&Recorder> {
        self.settings.activity = activity;
        self.apply()
    }

    fn select(&mut self, code: u32) -> Result<&Recorder> {
        self.settings.input = self.chip.wiring.variant.input(code).ok_or(EINVAL)?;
        self.apply()
    }

    fn turn(&mut self, knob: Knob, value: i32) -> Result<&Recorder> {
        self.settings.picture.set(knob, value)?;
        self.apply()
    }

    fn registers(&mut self) -> &[[u8; 256]] {
        &self.bus().maps
    }
}

/// A board with all that costs transfers: INTRQ and both DIAG pins.
fn full_wiring() -> Result<Wiring> {
    Ok(Wiring {
        interrupt: true,
        slicers: [settings::slicer(1_125_000).ok_or(EINVAL)?; 2],
        ..Wiring::plain(&ADV7282A_M)
    })
}

#[kunit_tests(adv728x_sequence)]
mod tests {
    use super::*;

    #[test]
    fn power_comes_up_in_the_data_sheets_order_and_times() -> Result {
        let mut board = Recorder::new()?;
        power::up(&mut board)?;
        let on = "+Dvddio +Dvdd +Avdd +Pvdd +Mvdd +Clock +PowerdownPin 5ms +ResetPin 10ms";
        assert!(board.is(on));
        Ok(())
    }

    #[test]
    fn a_failed_supply_leaves_everything_off_with_dvddio_last() -> Result {
        let mut board = Recorder::new()?;
        board.broken_switch = Some(Switch::Avdd);
        assert_eq!(power::up(&mut board), Err(EIO));
        assert!(board.is(
            "+Dvddio +Dvdd +Avdd -ResetPin -PowerdownPin -Clock -Mvdd -Pvdd -Avdd -Dvdd -Dvddio"
        ));
        Ok(())
    }

    #[test]
    fn the_csi2_part_starts_with_adis_script_and_ends_in_standby() -> Result {
        let mut bench = Bench::new(&ADV7282A_M, Activity::Standby)?;
        assert!(bench.bus().is("0e? 0e=00 0f=80 10ms 0f? 04? 0f=00
             52=cd,4e,80 5a=d0 5f=f0 00=00 0e=80 9c=00 9c=ff b6=9c c0=00
             d9=c4 0e=40 92=06
             0e=00 80=51,51,68 17=41 02=84,4e,57 13=00 2f=f5,e2
             fd=84,88 vpp:a3=70 csi:de=02 csi:d2=f7 csi:d8=65 csi:e0=09 csi:2c=00
             0f=20"));
        Ok(())
    }

    #[test]
    fn the_parallel_part_drives_its_pins_only_while_streaming() -> Result {
        let mut bench = Bench::new(&ADV7282A, Activity::Standby)?;
        assert!(bench.bus().has("02=84,4c,07 13=00"));
        assert!(bench.enter(Activity::Streaming)?.ends_with("03=0c 1d=40"));
        assert!(bench.enter(Activity::Standby)?.is("03=4c 1d=c0 0f=20"));
        Ok(())
    }

    #[test]
    fn a_part_without_a_deinterlacer_has_no_vpp_map() -> Result {
        let mut bench = Bench::new(&ADV7281_M, Activity::Standby)?;
        assert!(bench.bus().has("2f=f5,e2 fe=88 csi:de=02"));
        Ok(())
    }

    #[test]
    fn a_composite_switch_selects_the_pin_and_resets_the_clamps() -> Result {
        let mut bench = Bench::new(&ADV7282A_M, Activity::Streaming)?;
        assert!(bench.select(1)?.is("00=01 0e=80 9c=00 9c=ff 0e=00"));
        Ok(())
    }

    #[test]
    fn a_differential_input_parks_first_and_clamps_for_25_ms() -> Result {
        let mut bench = Bench::new(&ADV7282A_M, Activity::Detecting)?;
        assert!(bench.select(0x0e)?.is("52=c0 00=10 00=0e 0e=80 9c=00 9c=ff
             0e=00 5a=90 60=a0 25ms 60=b0 5f=a8 0e=80 b6=08 c0=a0 0e=00"));
        Ok(())
    }

    #[test]
    fn a_sleeping_chip_is_woken_for_the_differential_clamp_step() -> Result {
        let mut bench = Bench::new(&ADV7282A_M, Activity::Standby)?;
        let bus = bench.select(0x0e)?;
        assert!(bus.has("0f=00 52=c0") && bus.ends_with("0f=20"));
        Ok(())
    }

    #[test]
    fn s_video_sets_its_bias_and_drops_the_composite_filter() -> Result {
        let mut bench = Bench::new(&ADV7282A_M, Activity::Detecting)?;
        let bus = bench.select(0x08)?;
        assert!(bus.is("52=0b,ce 00=08 0e=80 9c=00 9c=ff 0e=00 17=01"));
        Ok(())
    }

    #[test]
    fn ypbpr_uses_the_manual_mux_on_the_parallel_part_only() -> Result {
        let mut parallel = Bench::new(&ADV7282A, Activity::Detecting)?;
        assert!(parallel.bus().has("c3=87,02"));
        assert!(parallel.select(0x0c)?.has("c0 00=0c c4=82 0e=80"));
        assert!(parallel.select(0x00)?.has("00=00 c4=02 0e=80"));
        let mut csi2 = Bench::new(&ADV7282A_M, Activity::Detecting)?;
        assert!(csi2.select(0x0c)?.has("c0 00=0c 0e=80"));
        Ok(())
    }

    #[test]
    fn fast_switch_lets_a_manual_gain_through() -> Result {
        let mut bench = Bench::new(&ADV7282A_M, Activity::Detecting)?;
        let bus = bench.turn(Knob::FastSwitch, 1)?;
        assert!(bus.is("0e=80 d9=44 0e=40 e0=01 0e=00"));
        let bus = bench.turn(Knob::AutomaticGain, 0)?;
        assert!(bus.is("0e=40 e0=05 0e=00 2c=8e"));
        Ok(())
    }

    #[test]
    fn the_deinterlacer_comes_before_the_lane_timing_and_is_undone() -> Result {
        let mut bench = Bench::new(&ADV7282A_M, Activity::Standby)?;
        bench.bus().maps[6][0x1d] = 0x12;
        bench.settings.deinterlaced = true;
        assert!(bench.apply()?.is("vpp:a3=00 vpp:5b=00 vpp:55=80
             csi:01=20,28,38,30,30,80,70,50 csi:1d? csi:1d=80"));
        bench.settings.deinterlaced = false;
        assert!(bench.apply()?.is("vpp:a3=70 vpp:5b=80 vpp:55=00
             csi:01=18,18,30,20,28,40,58,30 csi:1d=12"));
        Ok(())
    }

    #[test]
    fn board_properties_reach_their_registers() -> Result {
        let wiring = Wiring {
            bt656_4: true,
            inverted_clock: true,
            oscillator: true,
            ..Wiring::plain(&ADV7282A)
        };
        let mut bench = Bench::wired(wiring, Activity::Standby)?;
        assert!(bench.bus().has("02=84,4c,87 13=04 37? 37=08"));
        let mut bench = Bench::wired(full_wiring()?, Activity::Standby)?;
        assert!(bench.bus().has("0e=20 40=d1 44=03 4c=08 55=0a 0e=00"));
        assert!(bench.bus().has("5d=3d,3d"));
        Ok(())
    }

    #[test]
    fn a_stream_resets_the_clamps_and_starts_as_a_frame_does() -> Result {
        let mut bench = Bench::new(&ADV7282A_M, Activity::Standby)?;
        for phase_ms in [0, 9, 18, 27, 36] {
            bench.chip.sleep(Delta::from_millis(phase_ms));
            let bus = bench.enter(Activity::Streaming)?;
            assert!(bus.has("04? 0f=00 0e=80 9c=00 9c=ff 7ms 0e=20 49? 45?"));
            assert!(bus.ends_with("0f? csi:00=00"));
            assert!(bench.chip.now().rem_nanos(40_000_000) < Delta::from_micros(500));
            assert!(bench.enter(Activity::Standby)?.is("csi:00=80 0f=20"));
        }
        Ok(())
    }

    #[test]
    fn a_stream_starts_in_bounded_time_without_colour_or_source() -> Result {
        for (status, limit_ms) in [(0x01, 130), (0x00, 460)] {
            let mut bench = Bench::new(&ADV7282A_M, Activity::Standby)?;
            bench.bus().status = status;
            let start = bench.chip.now();
            assert!(bench.enter(Activity::Streaming)?.ends_with("csi:00=00"));
            assert!(bench.chip.now() - start < Delta::from_millis(limit_ms));
        }
        Ok(())
    }

    #[test]
    fn lanes_on_request_wait_in_lp11_until_the_stream_starts() -> Result {
        let mut bench = Bench::new(&ADV7282A_M, Activity::Detecting)?;
        bench.settings.lanes = Lanes::Awake;
        assert!(bench
            .apply()?
            .is("csi:26=00 csi:26=a0 csi:26=f0 02=84 1ms csi:00=00 1ms"));
        assert!(bench.enter(Activity::Streaming)?.ends_with("0f? csi:26=50"));
        assert!(bench
            .enter(Activity::Detecting)?
            .is("csi:26=00 csi:26=a0 csi:26=f0"));
        bench.settings.lanes = Lanes::Asleep;
        assert!(bench.apply()?.is("csi:00=80 02=04"));
        Ok(())
    }

    #[test]
    fn a_control_costs_one_transfer_and_no_change_none() -> Result {
        let mut bench = Bench::new(&ADV7282A_M, Activity::Streaming)?;
        assert!(bench.turn(Knob::Brightness, -2)?.is("0a=fe"));
        assert!(bench.turn(Knob::Saturation, 7)?.is("e3=07,07"));
        assert!(bench.turn(Knob::Saturation, 7)?.is(""));
        Ok(())
    }

    #[test]
    fn probe_switch_and_stream_keep_to_their_bus_budgets() -> Result {
        let wiring = Wiring {
            interrupt: true,
            ..Wiring::plain(&ADV7282A_M)
        };
        let mut bench = Bench::wired(wiring, Activity::Standby)?;
        let probe = bench.bus().bits;
        let switch = bench.select(1)?.bits;
        assert!((probe + switch) * 10 <= (1064 + 435) * 9);
        assert!(switch * 10 <= 435 * 4);
        bench.settings.lanes = Lanes::Asleep;
        bench.apply()?;
        bench.settings.lanes = Lanes::Awake;
        assert!(bench.enter(Activity::Streaming)?.write_bits * 4 <= 996);
        Ok(())
    }

    #[test]
    fn any_input_to_any_other_ends_as_a_fresh_start_does() -> Result {
        for variant in [&ADV7282A, &ADV7282A_M] {
            let mut bench = Bench::new(variant, Activity::Detecting)?;
            for (to, _) in variant.inputs() {
                bench.chip.forget();
                bench.select(to.code().into())?;
                let mut expected = KVec::new();
                expected.extend_from_slice(bench.registers(), GFP_KERNEL)?;
                for (from, _) in variant.inputs() {
                    bench.select(from.code().into())?;
                    bench.select(to.code().into())?;
                    assert!(bench.registers() == &expected[..]);
                }
            }
        }
        Ok(())
    }

    #[test]
    fn a_chip_that_does_not_reset_is_refused() -> Result {
        let mut bench = Bench::new(&ADV7282A_M, Activity::Standby)?;
        bench.chip.forget();
        bench.bus().fault = Some(Fault {
            transfer: 2,
            taken: false,
        });
        assert_eq!(bench.apply().err(), Some(EIO));
        assert_eq!(bench.chip.mismatch.map(|m| m.register), Some(0x04));
        Ok(())
    }

    #[test]
    fn a_brown_out_in_standby_is_noticed_on_waking() -> Result {
        let mut bench = Bench::new(&ADV7282A_M, Activity::Standby)?;
        bench.bus().reset_chip();
        assert!(bench.enter(Activity::Detecting)?.has("04? 0e? 0f=80"));
        assert!(bench.chip.browned_out);
        Ok(())
    }

    #[test]
    fn each_failed_transfer_is_reported_and_repaired_on_the_right_page() -> Result {
        let run = |fault: Option<Fault>| -> Result<(Bench, Result<u32>)> {
            let mut bench = Bench::wired(full_wiring()?, Activity::Detecting)?;
            bench.settings.deinterlaced = true;
            bench.settings.picture.set(Knob::FastSwitch, 1)?;
            bench.bus().fault = fault;
            let result = bench.select(0x0e).map(|bus| bus.transfers);
            bench.bus().fault = None;
            bench.apply()?;
            Ok((bench, result))
        };
        let (mut good, transfers) = run(None)?;
        for transfer in 1..=transfers? {
            for taken in [false, true] {
                let (mut bench, result) = run(Some(Fault { transfer, taken }))?;
                assert_eq!(result, Err(EIO));
                assert!(bench.registers() == good.registers());
            }
        }
        Ok(())
    }
}
