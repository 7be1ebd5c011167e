// SPDX-License-Identifier: GPL-2.0

//! The bytes on the bus, their order, and the waits.

use kernel::prelude::*;
use v4l2::timings::presets;

use super::{preset, recorder::Recorder, settings_for, vga, ISL98001, ISL98002};
use crate::{
    detect::{Status, SyncSource},
    sequence::{
        Chip,
        Switch::{self, Clock, Reset, Supply},
    },
    settings::{Encoding, Power, Settings},
    variant::Channel,
    wiring::{ClockInv, DataBus, Wiring, XclkOut},
};

#[rustfmt::skip]
const EVERY_SWITCH: &[Switch] = &[
    Supply(0), Supply(1), Supply(2), Supply(3), Supply(4), Supply(5), Supply(6), Clock, Reset,
];

const ISL98001_SET_UP: &str = "w03 33 16 00 55 55 55 80 80 80 00 20 03 20 00 00 00 88 00 06 10 \
                               40 00 10 ff 0f 49 00 00 00; w23 18; w25 00;";

fn powered(board: &[Switch]) -> Result<Chip<Recorder>> {
    let mut chip = Chip::new(Recorder::new(board)?);
    chip.power_on()?;
    Ok(chip)
}

/// A chip that holds `settings` and was checked since, with an empty log.
fn holding(settings: &Settings, wiring: &Wiring) -> Result<Chip<Recorder>> {
    let mut chip = powered(&[])?;
    chip.apply(&settings.image(wiring))?;
    chip.was_reset()?;
    chip.bus.clear();
    Ok(chip)
}

/// Whether `change` to the settings after probe writes just `expected`.
fn writes(wiring: &Wiring, change: fn(&mut Settings), expected: &str) -> Result<bool> {
    let mut settings = vga()?;
    let mut chip = holding(&settings, wiring)?;
    change(&mut settings);
    chip.apply(&settings.image(wiring))?;
    Ok(chip.bus.saw(expected))
}

/// The registers that the driver's values differ from after a reset, as the datasheets list them.
fn brown_out(chip: &mut Chip<Recorder>) {
    for (register, value) in [(0x0d, 0x2e), (0x13, 0x04), (0x1a, 0x00), (0x1b, 0x00)] {
        chip.bus.registers[register] = value;
    }
}

#[kunit_tests(isl9800x_sequences)]
mod tests {
    use super::*;

    #[test]
    fn low_voltages_follow_3v3_and_reset_ends_last() -> Result {
        assert!(powered(EVERY_SWITCH)?.bus.saw(
            "+va; +vd; +vx; +vadc; +vcore; +vcoreadc; +vpll; +clock; 10000us; 10us; -reset; 1000us;"
        ));
        Ok(())
    }

    #[test]
    fn power_goes_off_in_reverse_order() -> Result {
        let mut chip = powered(EVERY_SWITCH)?;
        chip.bus.clear();
        chip.power_off()?;
        let expected = "+reset; -clock; -vpll; -vcoreadc; -vcore; -vadc; -vx; -vd; -va;";
        assert!(chip.bus.saw(expected));
        Ok(())
    }

    #[test]
    fn reset_alone_is_held_for_over_a_microsecond_and_not_again() -> Result {
        let mut chip = powered(&[Reset])?;
        assert!(chip.bus.saw("10us; -reset; 1000us;"));
        chip.power_on()?;
        chip.power_off()?;
        assert!(chip.bus.saw(""));
        Ok(())
    }

    #[test]
    fn a_board_without_switches_does_not_wait() -> Result {
        assert!(powered(&[])?.bus.saw(""));
        Ok(())
    }

    #[test]
    fn a_supply_that_fails_leaves_the_others_off() -> Result {
        let mut chip = Chip::new(Recorder::new(EVERY_SWITCH)?);
        chip.bus.stuck = Some(Supply(2));
        assert_eq!(chip.power_on(), Err(EIO));
        assert!(chip.bus.saw("+va; +vd; -vd; -va;") && !chip.is_powered());
        Ok(())
    }

    #[test]
    fn a_supply_that_stays_on_does_not_keep_the_others_on() -> Result {
        let mut chip = powered(&[Supply(0), Supply(1), Clock])?;
        chip.bus.clear();
        chip.bus.stuck = Some(Supply(1));
        assert_eq!(chip.power_off(), Err(EIO));
        assert!(chip.bus.saw("-clock; -va;"));
        Ok(())
    }

    #[test]
    fn the_isl98001_is_set_up_in_standby_and_again_after_power_off() -> Result {
        let mut chip = powered(&[])?;
        for _ in 0..2 {
            chip.apply(&vga()?.image(&ISL98001))?;
            assert!(chip.bus.saw(ISL98001_SET_UP));
            chip.power_off()?;
            chip.power_on()?;
        }
        Ok(())
    }

    #[test]
    fn the_isl98002_gets_its_reserved_bits() -> Result {
        let mut chip = powered(&[])?;
        let mut settings = vga()?;
        settings.power = Power::Streaming;
        settings.lock_to_leading_edge = true;
        let wiring = Wiring {
            vsout_active_low: true,
            ..ISL98002
        };
        chip.apply(&settings.image(&wiring))?;
        assert!(chip.bus.saw(
            "w03 03 16 00 55 55 55 80 80 80 00 20 03 20 00 00 00 89 00 06 10 \
             40 00 60 2a 00 49 00 00 00; w23 18; w25 04;"
        ));
        Ok(())
    }

    #[test]
    fn every_wiring_option_reaches_its_bit() -> Result {
        let wiring = Wiring {
            dc_coupled: true,
            clockinv: Some(ClockInv::Coast),
            coast_active_low: true,
            bus: DataBus::Bits48 {
                swapped: true,
                interleaved: false,
            },
            x980xx_uv_order: true,
            sample_on_falling_edge: true,
            hsout_active_low: true,
            hsout_width: 2,
            coast_on_vsout: true,
            xclkout: XclkOut::Half,
            reference_multiplier: Some(0x0c),
            ..ISL98001
        };
        let mut chip = powered(&[])?;
        chip.apply(&vga()?.image(&wiring))?;
        assert!(chip.bus.saw(
            "w03 33 16 02 55 55 55 80 80 80 00 20 03 20 00 00 00 60 00 06 10 \
             40 ad 02 ff 0f 49 00 00 00; w23 18; w25 82; w2b 0c;"
        ));
        Ok(())
    }

    #[test]
    fn unchanged_settings_write_nothing() -> Result {
        assert!(writes(&ISL98001, |_| {}, "")?);
        Ok(())
    }

    #[test]
    fn a_stream_drives_the_wired_buses_in_one_transfer() -> Result {
        let on = |settings: &mut Settings| settings.power = Power::Streaming;
        let wide = DataBus::Bits48 {
            swapped: false,
            interleaved: true,
        };
        for (bus, expected) in [
            (DataBus::Bits16, "w1a 3a 00;"),
            (DataBus::Bits24, "w1a 2a 00;"),
            (wide, "w1a 00 00;"),
        ] {
            assert!(writes(&Wiring { bus, ..ISL98001 }, on, expected)?);
        }
        assert!(writes(&ISL98002, |s| s.power = Power::Pll, "w1b 07;")?);
        Ok(())
    }

    #[test]
    fn encodings_set_the_input_and_the_output_format() -> Result {
        assert!(writes(
            &ISL98002,
            |s| s.encoding = Encoding::Yuv444,
            "w05 04;"
        )?);
        assert!(writes(
            &ISL98002,
            |s| s.encoding = Encoding::Yuv422,
            "w05 04; w18 10;"
        )?);
        Ok(())
    }

    #[test]
    fn composite_sync_selects_its_pin_and_coasts() -> Result {
        let on_hsync = |s: &mut Settings| s.found.source = SyncSource::Composite;
        assert!(writes(&ISL98001, on_hsync, "w05 18; w11 04 04;")?);
        let on_green = |s: &mut Settings| s.found.source = SyncSource::Green;
        assert!(writes(&ISL98001, on_green, "w05 08; w11 04 04;")?);
        Ok(())
    }

    #[test]
    fn channel_2_of_the_isl98002_always_takes_green() -> Result {
        let second = |s: &mut Settings| {
            s.channel = Channel::Two;
            s.forced_sync = Some(SyncSource::Separate);
        };
        assert!(writes(&ISL98001, second, "w05 01;")?);
        assert!(writes(&ISL98002, second, "w05 09; w11 04 04;")?);
        Ok(())
    }

    #[test]
    fn htotal_msb_is_written_before_the_latching_lsb() -> Result {
        let mut chip = holding(&vga()?, &ISL98001)?;
        for (hfrontporch, expected) in [(16 + 0x101, "w0e 04 21;"), (16 + 0x102, "w0f 22;")] {
            let mut timings = preset(640, 480)?;
            timings.hfrontporch = hfrontporch;
            chip.apply(&settings_for(&timings)?.image(&ISL98001))?;
            assert!(chip.bus.saw(expected));
        }
        Ok(())
    }

    #[test]
    fn an_unchanged_lsb_is_written_to_latch_a_new_msb() -> Result {
        let mut chip = holding(&vga()?, &ISL98001)?;
        let mut timings = preset(640, 480)?;
        timings.hfrontporch += 0x100;
        chip.apply(&settings_for(&timings)?.image(&ISL98001))?;
        assert!(chip.bus.saw("w0e 04 20;"));
        Ok(())
    }

    #[test]
    fn any_preset_follows_any_other_in_three_transfers() -> Result {
        // With these, the timings decide the most registers.
        let busiest = |mut settings: Settings| {
            settings.found.source = SyncSource::Green;
            settings.lock_to_leading_edge = true;
            settings.image(&ISL98001)
        };
        let mut images = KVec::new();
        for settings in presets().filter_map(|timings| settings_for(&timings).ok()) {
            images.push(busiest(settings), GFP_KERNEL)?;
        }
        assert!(images.len() > 80);

        let mut chip = holding(&vga()?, &ISL98001)?;
        for (index, first) in images.iter().enumerate() {
            chip.apply(first)?;
            chip.bus.clear();
            for image in images[..index].iter().flat_map(|other| [other, first]) {
                chip.apply(image)?;
                assert!(chip.bus.take_transfers() <= 3);
            }
        }
        Ok(())
    }

    #[test]
    fn after_a_failed_write_every_register_is_written() -> Result {
        let settings = vga()?;
        let mut chip = holding(&settings, &ISL98001)?;
        chip.bus.failing = true;
        let refused = Settings {
            phase: 9,
            ..settings
        };
        assert_eq!(chip.apply(&refused.image(&ISL98001)), Err(EIO));
        assert!(chip.bus.saw("w10 09;"));

        chip.bus.failing = false;
        chip.apply(&settings.image(&ISL98001))?;
        assert!(chip.bus.saw(ISL98001_SET_UP));
        Ok(())
    }

    #[test]
    fn one_register_shows_a_brown_out() -> Result {
        let mut chip = holding(&vga()?, &ISL98001)?;
        assert!(!chip.was_reset()?);
        brown_out(&mut chip);
        assert!(chip.was_reset()?);
        assert!(chip.bus.saw("r13 1; r13 1;"));
        chip.apply(&vga()?.image(&ISL98001))?;
        assert!(chip.bus.saw(ISL98001_SET_UP));
        Ok(())
    }

    #[test]
    fn writing_that_register_does_not_hide_a_brown_out() -> Result {
        let mut settings = vga()?;
        let mut chip = holding(&settings, &ISL98001)?;
        brown_out(&mut chip);
        settings.lock_to_leading_edge = true;
        chip.apply(&settings.image(&ISL98001))?;
        assert!(chip.bus.saw("w13 8b; w19 60; w25 04;"));
        assert!(chip.was_reset()?);
        Ok(())
    }

    #[test]
    fn each_status_bit_belongs_to_its_channel() -> Result {
        let flags = |s: Status| {
            [
                s.hsync,
                s.vsync,
                s.green,
                s.hsync_low,
                s.vsync_low,
                s.trilevel,
            ]
        };
        let mut chip = powered(&[])?;
        for index in 0..12 {
            chip.bus.registers[1..3].fill(0);
            chip.bus.registers[1 + index / 6] = 1 << (index % 6);
            let expected = core::array::from_fn(|flag| flag == index / 2);
            let mut found = [chip.status(Channel::One)?, chip.status(Channel::Two)?].map(flags);
            found.rotate_left(index % 2);
            assert_eq!(found, [expected, [false; 6]]);
            assert!(chip.bus.saw("r01 2; r01 2;"));
        }
        for (bits, expected) in [(0x40, (Some(true), false)), (0x80, (Some(false), true))] {
            chip.bus.registers[1] = bits;
            let status = chip.status(Channel::Two)?;
            assert_eq!((status.pll_locked, status.csync), expected);
        }
        Ok(())
    }
}
