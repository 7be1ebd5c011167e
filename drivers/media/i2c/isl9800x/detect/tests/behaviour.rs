// SPDX-License-Identifier: GPL-2.0

//! Sync choice, events, errors, twins and cost.

use kernel::prelude::*;
use v4l2::timings::Timings;

use super::{
    super::{
        machine::{Signal, Why},
        pins::EdgeLog,
        status::{Status, SyncSource},
        time::{MS, US},
    },
    bench::{Bench, Soc, FASTEST},
    interlaced_preset, keeps_scan, locked, preset,
    sources::MACHINES,
    wave::Wave,
};
use crate::variant::{Part, Variant};

fn vga() -> Wave {
    Wave::of_timings(&preset(640, 480, 60))
}

fn machine(name: &str) -> Wave {
    let found = MACHINES.iter().find(|machine| machine.0.starts_with(name));
    Wave::of_machine(found.unwrap_or(&MACHINES[0]))
}

fn timings_of(signal: Option<Signal>) -> Timings {
    match signal {
        Some(Signal::Locked(timings)) => timings,
        _ => Timings::default(),
    }
}

/// A bench that has detected `wave`.
fn watching(soc: Soc, wave: Wave) -> Bench {
    let mut bench = Bench::new(soc);
    bench.detect(wave);
    bench
}

fn next_vsync_start(wave: &Wave, now: u64) -> u64 {
    let edge = wave.next_vsync_edge(now);
    if wave.in_vsync(now) {
        wave.next_vsync_edge(edge)
    } else {
        edge
    }
}

/// Whether going from `old` to `new`, with VSYNC keeping its phase, is announced within `limit`.
fn notices(soc: Soc, old: Wave, new: Wave, limit: u64) -> bool {
    let mut bench = watching(soc, old);
    bench.event_within(130 * MS);
    let now = bench.now();
    let edge = |wave: &Wave| next_vsync_start(wave, now);
    let old_edge = bench.board.wave.as_ref().map_or(0, edge);
    let phase_ns = edge(&new) + 2 * new.field_ns() - old_edge;
    bench.switch(Some(Wave { phase_ns, ..new }));
    locked(&new, bench.event_within(limit), |t| {
        keeps_scan(t, &new) && u64::from(t.vsync) * 2 == new.vsync_half_lines
    })
}

#[kunit_tests(isl9800x_detect)]
mod tests {
    use super::*;

    #[test]
    fn the_sync_source_follows_table_5() {
        let choice = |hsync, vsync, green| {
            let status = Status {
                hsync,
                vsync,
                green,
                ..Status::default()
            };
            status.activity(None).map(|activity| activity.source)
        };
        for green in [false, true] {
            assert_eq!(choice(true, true, green), Some(SyncSource::Separate));
            assert_eq!(choice(true, false, green), Some(SyncSource::Composite));
        }
        assert_eq!(choice(false, false, true), Some(SyncSource::Green));
        assert_eq!(choice(false, false, false), None);
        assert_eq!(choice(false, true, false), None);
    }

    #[test]
    fn false_sync_on_green_is_ignored_while_hsync_is_active() {
        let mut bench = Bench::new(Soc::QUIET);
        bench.tamper = |status| (status.green, status.trilevel) = (status.hsync, status.hsync);
        assert_eq!(
            bench.detect(vga()),
            Some(Signal::Locked(preset(640, 480, 60)))
        );
        assert_eq!(bench.machine.source(), SyncSource::Separate);
        assert!(!bench.machine.trilevel());
    }

    #[test]
    fn composite_sync_does_not_lock_without_the_csync_bit() {
        let mut bench = Bench::new(Soc::QUIET);
        bench.tamper = |status| status.csync = false;
        let signal = bench.detect(vga().on(SyncSource::Green));
        assert_eq!(signal, Some(Signal::Unstable(Why::NoVerticalSync)));
        bench.tamper = |_| {};
        assert!(matches!(
            bench.event_within(200 * MS),
            Some(Signal::Locked(_))
        ));
    }

    #[test]
    fn a_forced_source_is_the_only_one_looked_at() {
        let mut bench = watching(Soc::QUIET, vga());
        bench.restart(Some(SyncSource::Green));
        assert_eq!(bench.event_within(100 * MS), Some(Signal::Absent));
        assert_eq!(bench.machine.source(), SyncSource::Green);
    }

    #[test]
    fn trilevel_sync_is_remembered_until_the_source_changes() {
        let mut bench = Bench::new(Soc::QUIET);
        bench.detect(Wave {
            trilevel: true,
            ..vga().on(SyncSource::Green)
        });
        bench.tamper = |status| status.trilevel = false;
        assert_eq!(bench.event_within(200 * MS), None);
        assert!(bench.machine.trilevel());
        assert!(bench.detect(machine("SGI")).is_some());
        assert!(!bench.machine.trilevel());
    }

    #[test]
    fn no_source_is_settled_without_an_event() {
        let mut bench = Bench::new(Soc::QUIET);
        assert!(!bench.machine.is_settled());
        assert_eq!(bench.event_within(20 * MS), None);
        assert!(bench.machine.is_settled());
        assert_eq!(bench.machine.signal(None), Signal::Absent);
    }

    #[test]
    fn unplugging_raises_one_event() {
        let mut bench = watching(Soc::QUIET, vga());
        bench.switch(None);
        assert_eq!(bench.event_within(100 * MS), Some(Signal::Absent));
        assert_eq!(bench.event_within(2000 * MS), None);
    }

    #[test]
    fn a_new_60_hz_source_is_announced_within_120_ms() {
        let mut bench = Bench::new(Soc::QUIET);
        for source in [
            SyncSource::Separate,
            SyncSource::Composite,
            SyncSource::Green,
        ] {
            for wave in [
                vga(),
                machine("NES"),
                Wave::of_timings(&preset(1920, 1080, 60)),
            ] {
                bench.plug(wave.on(source));
                let signal = bench.event_within(120 * MS);
                assert!(locked(&wave, signal, |t| keeps_scan(t, &wave)));
            }
        }
    }

    #[test]
    fn a_change_that_keeps_the_frame_rate_and_phase_is_noticed() {
        let of = |width, height| Wave::of_timings(&preset(width, height, 60));
        let i480 = Wave::of_timings(&interlaced_preset(480));
        let p240 = Wave {
            lines: 262,
            interlaced: false,
            ..i480
        };
        for (a, b) in [
            (of(720, 480), of(1920, 1080).fast_by(-999)),
            (of(720, 480), i480),
            (p240, i480),
            (of(1920, 1080), Wave::of_timings(&interlaced_preset(1080))),
        ] {
            assert!(notices(Soc::QUIET, a, b, 200 * MS));
            assert!(notices(Soc::QUIET, b, a, 200 * MS));
        }
        // A read of these pins is nearly as long as the HSYNC pulse of 480p.
        let slow = Soc {
            read_ns: (2000, 2000),
            ..Soc::QUIET
        };
        assert!(notices(slow, of(720, 480), i480, 300 * MS));
    }

    #[test]
    fn a_timer_interrupt_in_step_with_a_50_hz_source_does_not_hide_it() {
        let hd = preset(1920, 1080, 50);
        let sd = interlaced_preset(576);
        for (timings, carrier) in [
            (hd, SyncSource::Separate),
            (hd, SyncSource::Green),
            (sd, SyncSource::Green),
        ] {
            for offset in (0..600).step_by(15) {
                let mut bench = Bench::new(Soc::QUIET);
                let wave = Wave::of_timings(&timings).on(carrier);
                bench.switch(Some(wave));
                let start = next_vsync_start(&wave, bench.now());
                bench.board.soc.tick = Some((start + offset * US - 60 * US, 40 * US));
                let found = bench.event_within(500 * MS);
                assert!(locked(&wave, found, |found| *found == timings));
                assert!(bench.board.longest_shield.get() <= 100 * US);
            }
        }
    }

    #[test]
    fn a_change_of_hsync_width_alone_is_found_by_the_audit() {
        let mut bench = watching(Soc::QUIET, Wave::of_timings(&preset(1280, 960, 60)));
        let wide = preset(1600, 900, 60);
        let phase_ns = bench.board.wave.map_or(0, |wave| wave.phase_ns);
        bench.switch(Some(Wave {
            phase_ns,
            ..Wave::of_timings(&wide)
        }));
        assert_eq!(bench.event_within(4500 * MS), Some(Signal::Locked(wide)));
    }

    #[test]
    fn one_wild_status_reading_changes_nothing() {
        let mut bench = watching(Soc::QUIET, vga());
        let wild: [fn(&mut Status); 3] = [
            |status| *status = Status::default(),
            |status| status.vsync = false,
            |status| status.hsync_low = !status.hsync_low,
        ];
        for tamper in wild {
            let (reads, selections) = (bench.status_reads, bench.selections);
            bench.tamper = tamper;
            while bench.status_reads == reads {
                assert_eq!(bench.event_within(200 * US), None);
            }
            bench.tamper = |_| {};
            assert_eq!(bench.event_within(300 * MS), None);
            assert_eq!(bench.selections, selections);
        }
    }

    #[test]
    fn a_jump_in_phase_raises_no_event() {
        let mut bench = watching(Soc::QUIET, vga());
        for _ in 0..10 {
            bench.plug(vga());
            assert_eq!(bench.event_within(300 * MS), None);
        }
    }

    #[test]
    fn a_steady_source_raises_no_event_in_a_minute_of_noise() {
        for wave in [
            machine("PS1 NTSC"),
            Wave::of_timings(&preset(1920, 1200, 60)),
        ] {
            let mut bench = watching(Soc::NOISY, wave);
            assert!(matches!(bench.machine.signal(None), Signal::Locked(_)));
            assert_eq!(bench.event_within(60_000 * MS), None);
        }
    }

    #[test]
    fn a_source_that_changed_during_a_stop_is_announced_and_an_unchanged_one_is_not() {
        let mut bench = watching(Soc::QUIET, vga());
        bench.restart(None);
        assert_eq!(bench.event_within(200 * MS), None);
        assert!(bench.machine.is_settled());
        bench.plug(Wave::of_timings(&preset(800, 600, 60)));
        bench.restart(None);
        let expected = Signal::Locked(preset(800, 600, 60));
        assert_eq!(bench.event_within(200 * MS), Some(expected));
    }

    #[test]
    fn a_wandering_line_rate_is_unstable_and_costs_little() {
        let mut bench = watching(Soc::QUIET, vga());
        let mut events = 0;
        let mut polling = 0;
        for step in 0..375 {
            if step == 125 {
                polling = bench.board.polling.get();
            }
            bench.plug(vga().fast_by(step % 7 * 30_000 - 90_000));
            events += u32::from(bench.event_within(8 * MS).is_some());
        }
        assert_eq!(events, 1);
        assert_eq!(
            bench.machine.signal(None),
            Signal::Unstable(Why::IrregularLines)
        );
        assert!(bench.board.polling.get() - polling < 100 * MS);
        assert!(matches!(bench.detect(vga()), Some(Signal::Locked(_))));
    }

    #[test]
    fn a_mode_above_the_speed_grade_is_out_of_range_with_its_timings() {
        let slowest = Variant::new(Part::Isl98002, 140);
        let mut bench = Bench::build(Soc::QUIET, slowest, true);
        let fast = preset(1920, 1080, 60);
        assert_eq!(
            bench.detect(Wave::of_timings(&fast)),
            Some(Signal::OutOfRange(fast))
        );
    }

    #[test]
    fn a_line_rate_beyond_the_pll_is_out_of_range() {
        for (line_ps, lines) in [(6_000_000, 1400), (110_000_000, 200)] {
            let wave = Wave {
                line_ps,
                lines,
                hsync_ps: line_ps / 16,
                ..vga()
            };
            let signal = Bench::new(Soc::QUIET).detect(wave);
            assert!(matches!(signal, Some(Signal::OutOfRange(t)) if keeps_scan(&t, &wave)));
        }
    }

    #[test]
    fn polarity_separates_the_vga_350_and_400_line_modes() {
        let size = |name| {
            let wave = Wave {
                vsync_half_lines: 4,
                ..machine(name)
            };
            match Bench::new(Soc::QUIET).detect(wave) {
                Some(Signal::Locked(t)) => (t.width, t.height, t.htotal(), t.pixelclock),
                _ => (0, 0, 0, 0),
            }
        };
        assert_eq!(size("VGA 720x400"), (720, 400, 900, 28_322_000));
        assert_eq!(size("VGA 640x350"), (640, 350, 800, 25_175_000));
        assert_eq!(size("VGA 720x350"), (640, 350, 800, 25_175_000));
    }

    #[test]
    fn set_timings_win_over_a_twin_and_over_nothing_else() {
        let wide = Timings {
            pixelclock: 28_322_000,
            width: 720,
            hfrontporch: 18,
            hsync: 108,
            hbackporch: 54,
            ..preset(640, 480, 60)
        };
        let bench = watching(Soc::QUIET, vga());
        assert_eq!(bench.machine.signal(Some(&wide)), Signal::Locked(wide));

        for (source, set) in [
            (preset(640, 480, 60), preset(720, 480, 60)),
            (preset(640, 480, 60), preset(800, 600, 60)),
            (preset(1280, 960, 60), preset(1600, 900, 60)),
            (preset(640, 400, 85), preset(640, 350, 85)),
        ] {
            let bench = watching(Soc::QUIET, Wave::of_timings(&source));
            assert_eq!(bench.machine.signal(Some(&set)), Signal::Locked(source));
        }
    }

    #[test]
    fn a_slow_dot_clock_is_sampled_twice_and_the_true_multiple_can_be_set() {
        let bench = watching(Soc::QUIET, machine("NES/SNES NTSC"));
        let signal = bench.machine.signal(None);
        assert!(matches!(signal, Signal::Locked(t) if (t.width, t.height) == (640, 240)));

        let doubled = Timings {
            pixelclock: 2 * 5_369_318,
            width: 512,
            hfrontporch: 40,
            hsync: 50,
            hbackporch: 80,
            height: 240,
            vfrontporch: 3,
            vsync: 3,
            vbackporch: 16,
            ..Timings::default()
        };
        assert_eq!(
            bench.machine.signal(Some(&doubled)),
            Signal::Locked(doubled)
        );
    }

    #[test]
    fn set_timings_follow_the_line_rate_of_another_console() {
        let mut bench = Bench::new(Soc::QUIET);
        let set = timings_of(bench.detect(machine("NES/SNES NTSC")));
        let slower = machine("MSX1");
        assert!(bench.detect(slower).is_some());
        let signal = bench.machine.signal(Some(&set));
        assert!(locked(&slower, Some(signal), |t| {
            keeps_scan(t, &slower) && t.htotal() == set.htotal()
        }));
    }

    #[test]
    fn set_timings_with_the_true_hsync_width_win_over_a_formula() {
        // The vertical figures are GTF's for 1024x768, whose HSYNC takes 1.6 us and not 1.2.
        let own = Timings {
            pixelclock: 47_700 * 1200,
            width: 960,
            hfrontporch: 60,
            hsync: 68,
            hbackporch: 112,
            height: 768,
            vfrontporch: 1,
            vsync: 3,
            vbackporch: 23,
            ..Timings::default()
        };
        let bench = watching(Soc::QUIET, Wave::of_timings(&own).on(SyncSource::Green));
        assert_eq!(timings_of(Some(bench.machine.signal(None))).width, 1024);
        assert_eq!(bench.machine.signal(Some(&own)), Signal::Locked(own));
    }

    #[test]
    fn an_interlaced_console_off_the_broadcast_rate_keeps_its_own() {
        // A PAL Mega Drive's lines are 0.44 % longer than television's.
        let wave = Wave {
            line_ps: machine("Mega Drive H40 PAL").line_ps,
            ..Wave::of_timings(&interlaced_preset(576)).on(SyncSource::Composite)
        };
        let signal = Bench::new(Soc::QUIET).detect(wave);
        assert!(locked(&wave, signal, |t| keeps_scan(t, &wave) && t.height == 576));
    }

    #[test]
    fn a_query_right_after_a_change_gets_the_new_source() {
        let mut bench = Bench::new(Soc::QUIET);
        assert_eq!(bench.query(), Signal::Absent);
        for name in [
            "NES/SNES NTSC",
            "PS1 NTSC",
            "Saturn",
            "Sun",
            "SGI",
            "IBM CGA",
        ] {
            let wave = machine(name);
            bench.plug(wave);
            assert!(locked(&wave, Some(bench.query()), |t| keeps_scan(t, &wave)));
        }
        bench.switch(None);
        assert_eq!(bench.query(), Signal::Absent);
    }

    #[test]
    fn the_query_that_follows_an_event_does_not_wait() {
        let mut bench = watching(Soc::QUIET, vga());
        let announced = bench.now();
        assert_eq!(bench.query(), Signal::Locked(preset(640, 480, 60)));
        assert_eq!(bench.now(), announced);
    }

    #[test]
    fn the_slowest_and_the_fastest_line_rate_are_in_range() {
        let mut bench = Bench::new(Soc::QUIET);
        let limits = [(100_000_000, 200), (6_666_667, 1400)];
        for (line_ps, lines) in limits.into_iter().cycle().take(10) {
            let wave = Wave {
                line_ps,
                lines,
                hsync_ps: line_ps / 16,
                ..vga()
            };
            assert!(locked(&wave, bench.detect(wave), |t| keeps_scan(t, &wave)));
        }
    }

    #[test]
    fn without_the_pins_there_are_events_and_no_timings() {
        let mut bench = Bench::build(Soc::QUIET, FASTEST, false);
        assert_eq!(bench.detect(vga()), Some(Signal::Present));
        assert_eq!(
            bench.machine.signal(Some(&preset(640, 480, 60))),
            Signal::Present
        );
        // Other polarities, then another kind of sync.
        let svga = Wave::of_timings(&preset(800, 600, 60));
        assert_eq!(bench.detect(svga), Some(Signal::Present));
        assert_eq!(
            bench.detect(svga.on(SyncSource::Green)),
            Some(Signal::Present)
        );

        bench.tamper = |status| status.pll_locked = Some(false);
        assert_eq!(
            bench.event_within(1000 * MS),
            Some(Signal::Unstable(Why::PllUnlocked))
        );
        bench.tamper = |status| status.pll_locked = Some(true);
        assert_eq!(bench.event_within(200 * MS), Some(Signal::Present));
        bench.switch(None);
        assert_eq!(bench.event_within(100 * MS), Some(Signal::Absent));
        assert_eq!(bench.board.polling.get(), 0);
    }

    #[test]
    fn watching_polls_the_pins_for_under_half_a_percent_of_the_time() {
        for wave in [
            machine("PS1 NTSC"),
            Wave::of_timings(&preset(1600, 1200, 85)),
        ] {
            let mut bench = watching(Soc::QUIET, wave);
            let (polling, reads) = (bench.board.polling.get(), bench.status_reads);
            assert_eq!(bench.event_within(20_000 * MS), None);
            assert!(bench.board.polling.get() - polling < 100 * MS);
            // 0.5 % of 400 kHz for 20 s, at 48 bits a reading.
            assert!((bench.status_reads - reads) * 48 < 40_000);
        }
    }

    #[test]
    fn a_chattering_pin_masks_its_interrupt_and_250_hz_does_not() {
        let edges_taken = |gap: u64| {
            let log = EdgeLog::new();
            let taken = (1..=1000).take_while(|edge| log.record(edge * gap, edge % 2 == 0));
            (taken.count(), log.take_chatter())
        };
        assert_eq!(edges_taken(US), (48, true));
        assert_eq!(edges_taken(2 * MS), (1000, false));
    }
}
